//! Occurrences as lines of text. A line for each match costs more than finding it, so fields are
//! stored whole words at a time.

use bwx_ac::Match;

use crate::{Catalog, Origins};

/// The fields of a line. All begin with the text's name, the start, the end and the pattern's name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Columns {
    /// The strand follows if the dictionary has both.
    #[default]
    Plain,
    /// BED6: a score of 0 and the strand follow.
    Bed,
}

/// Appends a line for each of `matches`, which lie in `text`.
pub(super) fn append(
    (catalog, origins): (&Catalog, &Origins<'_>),
    columns: Columns,
    text: &[u8],
    matches: &[Match],
    output: &mut Vec<u8>,
) {
    // As a local, its length stays in a register.
    let mut lines = std::mem::take(output);
    for found in matches {
        let origin = origins.get(found.pattern().index() as u32);
        lines.extend_from_slice(text);
        append_field(found.start(), &mut lines);
        append_field(found.end(), &mut lines);
        match catalog.names().and_then(|names| names.get(origin.record as usize)) {
            None | Some([]) => append_field(origin.record as usize, &mut lines),
            Some(name) => {
                lines.push(b'\t');
                lines.extend_from_slice(name);
            }
        }
        let strand = origin.strand.sign() as u8;
        match columns {
            Columns::Bed => lines.extend_from_slice(&[b'\t', b'0', b'\t', strand, b'\n']),
            Columns::Plain if catalog.has_both_strands() => {
                lines.extend_from_slice(&[b'\t', strand, b'\n']);
            }
            Columns::Plain => lines.push(b'\n'),
        }
    }
    *output = lines;
}

const EIGHT_DIGITS: usize = 100_000_000;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// Appends a tab and `number`.
#[inline(always)]
fn append_field(number: usize, lines: &mut Vec<u8>) {
    if number < EIGHT_DIGITS {
        append_short_field(number, lines);
    } else {
        append_long_field(number, lines);
    }
}

#[inline(always)]
fn append_short_field(number: usize, lines: &mut Vec<u8>) {
    let digits = digits_of(number as u64);
    let leading_zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
    let mut field = [b'\t'; 9];
    field[1..].copy_from_slice(&((digits | ZEROS) >> (8 * leading_zeros)).to_le_bytes());
    lines.extend_from_slice(&field);
    lines.truncate(lines.len() - leading_zeros);
}

fn append_long_field(number: usize, lines: &mut Vec<u8>) {
    append_field(number / EIGHT_DIGITS, lines);
    lines.extend_from_slice(&(digits_of((number % EIGHT_DIGITS) as u64) | ZEROS).to_le_bytes());
}

/// The eight digits of a number, the first in the lowest byte. Each step halves every field at
/// once, dividing by a multiplication and a shift.
#[inline(always)]
fn digits_of(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | ((twos - 10 * tens) << 8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_the_decimal_numbers() {
        let round = (0..20).flat_map(|power| [10usize.pow(power) - 1, 10usize.pow(power)]);
        let halves = (0..10_000).flat_map(|half| [half, half * 10_001, half * 1_000_300_007]);
        for number in round.chain(halves).chain([usize::MAX]) {
            let mut line = b"x".to_vec();
            append_field(number, &mut line);
            assert_eq!(line, format!("x\t{number}").into_bytes());
        }
    }
}
