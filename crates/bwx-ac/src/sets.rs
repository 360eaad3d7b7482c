//! Sets of parentheses, and the layouts that answer rank on them.

mod bitmaps;
mod buckets;
mod compare;
mod words;

use std::borrow::Cow;

pub(crate) use bitmaps::Bitmaps;
pub(crate) use buckets::Buckets;
pub(crate) use words::{AllWords, UsedWords};

/// A set of parentheses on its way between the builder, a file and a rank layout.
#[derive(Clone, Debug)]
pub(crate) enum ParenSet {
    /// One bit for each parenthesis, lowest bit first.
    Bits(Vec<u8>),
    /// The members, ascending.
    List(Vec<u32>),
}

impl ParenSet {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Bits(bits) => {
                let (words, rest) = bits.as_chunks();
                let in_words = words.iter().map(|&word| u64::from_le_bytes(word).count_ones());
                let in_rest = rest.iter().map(|byte| byte.count_ones());
                in_words.chain(in_rest).map(|ones| ones as usize).sum()
            }
            Self::List(list) => list.len(),
        }
    }

    pub(crate) fn bits(&self, parens: usize) -> Cow<'_, [u8]> {
        match self {
            Self::Bits(bits) => Cow::Borrowed(bits),
            Self::List(list) => {
                let mut bits = vec![0; parens.div_ceil(8)];
                list.iter().for_each(|&paren| bits[paren as usize / 8] |= 1 << (paren % 8));
                Cow::Owned(bits)
            }
        }
    }

    pub(crate) fn list(&self) -> Cow<'_, [u32]> {
        match self {
            Self::Bits(bits) => {
                let mut list = Vec::with_capacity(self.len());
                push_members(bits, 0, &mut list);
                Cow::Owned(list)
            }
            Self::List(list) => Cow::Borrowed(list),
        }
    }
}

/// Appends the place of each set bit, counting from `first`.
fn push_members(bits: &[u8], first: u32, list: &mut Vec<u32>) {
    let (words, rest) = bits.as_chunks();
    let mut last = [0; 8];
    last[..rest.len()].copy_from_slice(rest);
    for (index, &word) in words.iter().chain([&last]).enumerate() {
        let mut word = u64::from_le_bytes(word);
        while word != 0 {
            list.push(first + index as u32 * 64 + word.trailing_zeros());
            word &= word - 1;
        }
    }
}

/// Sets of parentheses laid out one after the other, as rows.
///
/// A query has a stage for each cache miss, so that the caller can take many queries through one
/// stage while memory is fetched for the next.
pub(crate) trait Rows {
    /// The default probe counts nothing.
    type Probe: Copy + Default;

    /// Starts a query for `gap` in `row`.
    fn aim(&self, row: usize, gap: u32) -> Self::Probe;

    /// Finds the memory that holds the answer.
    #[inline(always)]
    fn locate(&self, aimed: Self::Probe) -> Self::Probe {
        aimed
    }

    /// Counts the members before the gap, those of earlier rows included.
    fn count(&self, located: Self::Probe) -> u32;

    /// The members of one row.
    fn row(&self, row: usize, parens: usize) -> ParenSet;

    fn heap_bytes(&self) -> usize;

    #[inline(always)]
    fn rank(&self, row: usize, gap: u32) -> u32 {
        self.count(self.locate(self.aim(row, gap)))
    }
}

/// The lowest bit of each byte of `word`, which the multiplication gathers in the top byte.
#[inline(always)]
pub(crate) fn lowest_bits(word: u64) -> u8 {
    ((word & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// For each count of bits in the last byte: 64 full bytes, that byte, and then empty bytes.
static LOW_BITS: [[u8; 128]; 8] = {
    let mut table = [[0; 128]; 8];
    let mut index = 0;
    while index < 8 * 65 {
        let (bits, byte) = (index / 65, index % 65);
        table[bits][byte] = if byte < 64 { 0xff } else { (1 << bits) - 1 };
        index += 1;
    }
    table
};

/// A mask of `N` bytes whose first `count` bits are set, for a `count` below 512.
#[inline(always)]
fn low_bits<const N: usize>(count: usize) -> &'static [u8; N] {
    let window = &LOW_BITS[count % 8][64 - count / 8 % 64..];
    window.first_chunk().expect("the window is at least 64 bytes long")
}

/// Counts the set bits among the first `count`, with no branch.
#[inline(always)]
fn ones_below<const N: usize>(bits: &[u8; N], count: usize) -> u32 {
    let (words, masks) = (bits.as_chunks().0, low_bits::<N>(count).as_chunks().0);
    let mut ones = 0;
    for (&word, &mask) in words.iter().zip(masks) {
        ones += (u64::from_le_bytes(word) & u64::from_le_bytes(mask)).count_ones();
    }
    ones
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows that are empty, full, sparse and clustered, across several superblocks.
    fn sample_rows(parens: u32) -> Vec<ParenSet> {
        let rules: [fn(u32) -> bool; 5] = [
            |_| false,
            |_| true,
            |paren| paren.wrapping_mul(0x9e37_79b9) >> 29 == 0,
            |paren| paren % 256 < paren / 256 % 40,
            |paren| paren % 9973 == 255,
        ];
        rules.map(|rule| ParenSet::List((0..parens).filter(|&paren| rule(paren)).collect())).into()
    }

    fn check(layout: &impl Rows, rows: &[ParenSet], parens: u32) {
        let mut earlier = 0;
        for (row, set) in rows.iter().enumerate() {
            let list = set.list();
            assert_eq!(layout.row(row, parens as usize).list(), list);
            for gap in 0..=parens {
                let before = list.partition_point(|&paren| paren < gap);
                assert_eq!(layout.rank(row, gap) as usize, earlier + before, "{row} {gap}");
            }
            earlier += list.len();
        }
    }

    #[test]
    fn every_layout_counts_like_a_sorted_list() {
        for parens in [2, 256, 496, 140_002] {
            let rows = sample_rows(parens);
            let borrowed: Vec<_> = rows.iter().collect();
            let used = UsedWords::within(usize::MAX, &borrowed, parens as usize).unwrap();
            check(&used, &rows, parens);
            assert!(UsedWords::within(used.heap_bytes() - 1, &borrowed, parens as usize).is_none());
            for list in rows.iter().map(ParenSet::list) {
                let all = AllWords::new(&list, parens as usize);
                assert_eq!(all.members().list(), list);
                let before = |gap| list.partition_point(|&paren| paren < gap) as u32;
                assert!((0..=parens).all(|gap| all.rank(gap) == before(gap)));
            }
            check(&Bitmaps::new(&borrowed, parens as usize), &rows, parens);
            check(&Buckets::new(&borrowed, parens as usize), &rows, parens);
        }
    }
}
