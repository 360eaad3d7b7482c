//! Byte-order marks, and UTF-16 as Windows tools write it.

use std::io::{self, Cursor, Read};

use super::lookahead::Lookahead;

/// Decisions rest on this many bytes, however the reads happen to fall.
pub(super) const HEAD_BYTES: usize = 64 << 10;

pub(super) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

type Unit = fn([u8; 2]) -> u16;

/// Drops what may stand before a header: indentation, or the mark of a file joined with `cat`.
#[inline]
pub(super) fn trim_start(line: &[u8]) -> &[u8] {
    line.strip_prefix(UTF8_MARK).unwrap_or(line).trim_ascii_start()
}

/// Turns UTF-16 with a mark into UTF-8 without one, and leaves all else as it is. Also returns
/// whether it was UTF-16.
pub(super) fn decode_utf16(mut input: Lookahead) -> (Lookahead, bool) {
    let head = input.glance(HEAD_BYTES);
    let unit: Unit = match head {
        [0xff, 0xfe, 0, 0, ..] => return (input, false),
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return (input, false),
    };
    // Raw lines may start with the same two bytes, but their line ends are single bytes.
    let ends_line = |&pair: &[u8; 2]| matches!(unit(pair), 0x0a | 0x0d);
    if head.contains(&b'\n') && !head.as_chunks().0.iter().any(ends_line) {
        return (input, false);
    }
    input.advance(2);
    let is_live = input.is_live();
    (Lookahead::new(Utf16 { input, unit, decoded: Cursor::default() }).live(is_live), true)
}

struct Utf16 {
    input: Lookahead,
    unit: Unit,
    decoded: Cursor<Vec<u8>>,
}

impl Utf16 {
    /// Decodes up to the next invalid unit, which is an error only once it comes first.
    fn decode_more(&mut self) -> io::Result<()> {
        // Wait for one character only, which is two units if the first is a high surrogate.
        let first = self.input.peek(2).first_chunk().map(|&pair| (self.unit)(pair));
        self.input.peek(if matches!(first, Some(0xd800..0xdc00)) { 4 } else { 2 });
        let buffered = self.input.buffered();
        let bytes = &buffered[..buffered.len().min(HEAD_BYTES)];
        let units = bytes.as_chunks().0.iter().map(|&pair| (self.unit)(pair));
        let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
        if text.is_empty() {
            let at_end = bytes.is_empty();
            self.input.check()?;
            if !at_end {
                let message = "the UTF-16 text is damaged or cut short";
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
        }
        self.input.advance(2 * text.encode_utf16().count());
        self.decoded = Cursor::new(text.into_bytes());
        Ok(())
    }
}

impl Read for Utf16 {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.decoded.position() == self.decoded.get_ref().len() as u64 {
            self.decode_more()?;
        }
        self.decoded.read(out)
    }
}
