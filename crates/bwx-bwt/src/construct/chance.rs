//! For tests and fuzzing: construction in ways that tiny input would never be given.

use bwx_core::{Alphabet, InstructionSet, Strings, SymbolVec};

use super::plan::{Plan, Rounds};
use super::repeats::{Parse, Tuning};
use super::suffix_array::WIDEST_NARROW_TEXT;
use super::text::Text;
use super::{Error, run};

fn pick<T: Copy>(choices: &[T], die: u8) -> T {
    choices[usize::from(die) % choices.len()]
}

/// The BWT of the strings of all `parts`, which have one alphabet, on the current pool. An odd first
/// die has them parsed, and the others choose how. All dice give the same symbols.
pub fn construct_by_chance(parts: Vec<Strings>, dice: [u8; 8]) -> Result<SymbolVec, Error> {
    let alphabet = parts.first().map_or(Alphabet::Dna, Strings::alphabet);
    let widest_narrow_text =
        pick(&[WIDEST_NARROW_TEXT, WIDEST_NARROW_TEXT, WIDEST_NARROW_TEXT, 0], dice[1]);
    let mut all = Strings::new(alphabet);
    if dice[0] % 2 == 1 {
        let tuning = Tuning {
            checks: pick(&[2, 3, 4, 5], dice[2]),
            numbers_per_phrase: pick(&[1, 2, 4], dice[3]),
            copies_to_parse_again: pick(&[0, 2, 3, 7], dice[4]),
            shortest_parsed_again: 4,
            task_symbols: pick(&[5, 37, 1000], dice[5]),
            widest_narrow_text,
        };
        let mut parse = Parse::new(alphabet, tuning);
        parts.iter().try_for_each(|part| parse.push(part))?;
        if dice[6] % 8 != 7 {
            return parse.finish(dice[7] % 2 == 1, &mut |_| {});
        }
        all = parse.strings()?;
    } else {
        parts.iter().try_for_each(|part| all.append(part, 0..part.len()))?;
    }

    let text = Text::new(all);
    let ranks = text.symbols.len().clamp(1, 255) as u8;
    let threshold = (u64::from_le_bytes(dice).wrapping_mul(0x9e37_79b9_7f4a_7c15)).to_be_bytes();
    let is_cut = dice[2] % 2 == 1 && text.fits_bytes();
    let plan = Plan {
        cut_below: is_cut.then(|| u64::from_be_bytes(threshold.map(|byte| byte % ranks + 1))),
        rounds: Rounds::AtMost(pick(&[0, 1, 3, 17, 1000], dice[3])),
        slab_limit: pick(&[70, 1000, 1 << 20], dice[4]),
        widest_narrow_text,
        instructions: pick(&Vec::from_iter(InstructionSet::available()), dice[5]),
    };
    run(text, plan, &mut |_| {})
}
