//! Tells from their names whether two reads are the mates of one pair.

use crate::Notice;

/// How the names of a first and a second mate end, in any case. Illumina's older pipelines number
/// the index read 2, and the second mate 3.
const ENDINGS: [(&str, &str); 13] = [
    ("1", "2"),
    ("1", "3"),
    ("r1", "r2"),
    ("r1", "r3"),
    ("read1", "read2"),
    ("mate1", "mate2"),
    ("f", "r"),
    ("fwd", "rev"),
    ("for", "rev"),
    ("forward", "reverse"),
    ("left", "right"),
    ("f3", "r3"),
    ("a", "b"),
];

fn stem<'a>(name: &'a [u8], ending: &str) -> Option<&'a [u8]> {
    let (stem, end) = name.split_at(name.len().checked_sub(ending.len())?);
    // In `read11` and `read12` the digits count reads.
    let is_apart = !stem.last()?.is_ascii_alphanumeric() || ending.as_bytes()[0] > b'9';
    (end.eq_ignore_ascii_case(ending.as_bytes()) && is_apart).then_some(stem)
}

/// Whether the names are the same, or differ only as those of mates do.
fn are_mates(one: &[u8], other: &[u8]) -> bool {
    let in_order = |first, second| {
        ENDINGS.iter().any(|(a, b)| stem(first, a).is_some_and(|it| stem(second, b) == Some(it)))
    };
    one == other || in_order(one, other) || in_order(other, one)
}

/// Looks for pairs among records that are taken to be single.
#[derive(Default)]
pub(super) struct HiddenPairs {
    records: u64,
    pairs: u64,
    /// The name before, unless it ended a pair.
    single: Vec<u8>,
    last_mate: Vec<u8>,
    first: Option<[String; 2]>,
}

impl HiddenPairs {
    /// Enough to tell, and too few to cost time.
    const SAMPLE_RECORDS: u64 = 1 << 16;

    pub(super) fn see(&mut self, name: &[u8]) {
        if self.records == Self::SAMPLE_RECORDS {
            return;
        }
        self.records += 1;
        // Records that all have one name are not pairs.
        if !self.single.is_empty() && are_mates(&self.single, name) && name != self.last_mate {
            self.pairs += 1;
            self.first.get_or_insert_with(|| [shown(&self.single), shown(name)]);
            name.clone_into(&mut self.last_mate);
            self.single.clear();
        } else {
            name.clone_into(&mut self.single);
        }
    }

    /// Most records must have a mate, though trimming may have left some single.
    pub(super) fn notice(self) -> Option<Notice> {
        let [first, second] = self.first?;
        // `reads.1` and `reads.2` may just be the first two.
        let is_plain = first == second || first.ends_with("/1");
        (4 * self.pairs > self.records && (self.pairs > 1 || is_plain))
            .then_some(Notice::InterleavedPairs { first, second })
    }
}

/// Counts the pairs whose names say that they are none.
#[derive(Default)]
pub(super) struct Disagreements {
    pairs: u64,
    first: Option<(u64, [String; 2])>,
}

impl Disagreements {
    /// `pair` counts from 0.
    pub(super) fn see(&mut self, pair: u64, one: &[u8], other: &[u8]) {
        if !one.is_empty() && !other.is_empty() && !are_mates(one, other) {
            self.pairs += 1;
            self.first.get_or_insert_with(|| (pair + 1, [shown(one), shown(other)]));
        }
    }

    pub(super) fn notice(self) -> Option<Notice> {
        let (pair, [first, second]) = self.first?;
        Some(Notice::MatesDisagree { pairs: self.pairs, pair, first, second })
    }
}

fn shown(name: &[u8]) -> String {
    String::from_utf8_lossy(name).replace(char::is_control, "?")
}
