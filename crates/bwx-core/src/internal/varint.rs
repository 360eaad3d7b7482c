//! Unsigned LEB128: seven bits a byte, lowest first, with the top bit set in all but the last.

/// Why bytes hold no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Malformed {
    /// They end within it.
    CutShort,
    /// It has more than 64 bits.
    TooLarge,
}

/// Appends `value`.
#[inline(always)]
pub fn put(bytes: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

/// Takes a number off the front of `bytes`.
#[inline(always)]
pub fn take(bytes: &mut &[u8]) -> Result<usize, Malformed> {
    let (mut value, mut shift) = (0, 0);
    loop {
        let &byte = bytes.split_off_first().ok_or(Malformed::CutShort)?;
        if shift == 63 && byte > 1 {
            return Err(Malformed::TooLarge);
        }
        value |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
        shift += 7;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_come_back_and_others_are_refused() {
        for value in (0..64).flat_map(|bits| [(1 << bits) - 1, 1 << bits]).chain([usize::MAX]) {
            let mut bytes = Vec::new();
            put(&mut bytes, value);
            assert_eq!(take(&mut &bytes[..]), Ok(value));
            assert_eq!(take(&mut &bytes[..bytes.len() - 1]), Err(Malformed::CutShort));
        }
        assert_eq!(take(&mut &[0xff; 11][..]), Err(Malformed::TooLarge));
    }
}
