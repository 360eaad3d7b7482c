//! Byte-order marks, and UTF-16 as Windows tools write it.

use std::io::{self, Cursor, Read};

use super::lookahead::Lookahead;
use super::sniff::HEAD_BYTES;

pub(super) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

type Unit = fn([u8; 2]) -> u16;

/// Turns UTF-16 with a mark into UTF-8 without one, and leaves all else as it is.
pub(super) fn decode_utf16(mut input: Lookahead) -> Lookahead {
    let head = input.peek(HEAD_BYTES);
    let unit: Unit = match head {
        [0xff, 0xfe, 0, 0, ..] => return input,
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return input,
    };
    // Raw lines may start with the same two bytes, but their line ends are single bytes.
    let ends_line = |&pair: &[u8; 2]| matches!(unit(pair), 0x0a | 0x0d);
    if head.contains(&b'\n') && !head.as_chunks().0.iter().any(ends_line) {
        return input;
    }
    input.advance(2);
    Lookahead::new(Utf16 { input, unit, decoded: Cursor::default() })
}

struct Utf16 {
    input: Lookahead,
    unit: Unit,
    decoded: Cursor<Vec<u8>>,
}

impl Utf16 {
    /// Decodes up to the next invalid unit, which is an error only once it comes first.
    fn decode_more(&mut self) -> io::Result<()> {
        let bytes = self.input.peek(HEAD_BYTES);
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
