//! Finds a name that two records share, without a table of all names.

use std::hash::BuildHasher;

use bwx_core::Names;
use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::Catalog;

impl Catalog {
    /// The first stored name that an earlier record has too. Nameless records do not count.
    ///
    /// It takes about two passes over the names, and under three bytes for each.
    pub fn repeated_name(&self) -> Option<&[u8]> {
        first_repeat(self.names.as_ref()?)
    }
}

/// A Bloom filter clears nearly every name. The few that it suspects are then looked for exactly.
fn first_repeat(names: &Names) -> Option<&[u8]> {
    const NAMES_A_WORD: usize = 4;
    let mut filter = vec![0u64; names.len() / NAMES_A_WORD + 1];
    // Each suspect, and whether it has been met.
    let mut suspects = HashMap::default();
    let most_suspects = names.len() / 128 + 16;
    for (number, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        let hash = FixedState::default().hash_one(name);
        let bits = (0..4).fold(0, |bits, part| bits | 1 << (hash >> (6 * part) & 63));
        let word = ((u128::from(hash) * filter.len() as u128) >> 64) as usize;
        if filter[word] & bits == bits {
            suspects.insert(name, false);
        }
        filter[word] |= bits;
        if suspects.len() == most_suspects
            && let Some(repeat) = confirm(names, number + 1, &mut suspects)
        {
            return Some(repeat);
        }
    }
    confirm(names, names.len(), &mut suspects)
}

/// The first of `suspects` to occur twice among the first `count` names. It clears them.
fn confirm<'a>(
    names: &'a Names,
    count: usize,
    suspects: &mut HashMap<&'a [u8], bool>,
) -> Option<&'a [u8]> {
    let was_met =
        |name: &&[u8]| suspects.get_mut(*name).is_some_and(|m| std::mem::replace(m, true));
    let repeat = names.iter().take(count).find(was_met);
    suspects.clear();
    repeat
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_true_repeat_is_found_and_it_is_the_first() {
        let distinct = || (0..50_000).map(|number| format!("read{number}"));
        let first_of = |names: Names| first_repeat(&names).map(<[u8]>::to_vec);
        assert_eq!(first_of(distinct().chain([String::new(), String::new()]).collect()), None);
        let late = distinct().chain(["read777".into(), "read3".into()]).collect();
        assert_eq!(first_of(late).unwrap(), b"read777");
        assert_eq!(first_of(distinct().chain(distinct()).collect()).unwrap(), b"read0");
    }
}
