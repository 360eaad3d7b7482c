//! Unicode simple case folding of bytes that need not be UTF-8.

use std::borrow::Cow;

pub(crate) use casefold::simple_fold_char as fold_char;

/// `text` with each character folded. Bytes that are not UTF-8 stay as they are.
pub(crate) fn fold(text: &[u8]) -> Cow<'_, [u8]> {
    if text.iter().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        return Cow::Borrowed(text);
    }
    let mut folded = Vec::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        for character in chunk.valid().chars().map(fold_char) {
            folded.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        folded.extend_from_slice(chunk.invalid());
    }
    Cow::Owned(folded)
}
