//! Canonical Huffman codes over sparse sets of tokens.

use bwx_core::internal::varint;

use super::Result;
use super::payload::Payload;

/// Lengths are stored in five bits. That never binds: a code of 29 bits takes a total frequency
/// above the 2^20 runs of a block.
const LENGTH_BITS: u32 = 5;
pub(super) const MAX_LENGTH: u32 = (1 << LENGTH_BITS) - 1;

/// The code of one token.
#[derive(Clone, Copy)]
pub(super) struct Codeword {
    pub(super) token: usize,
    pub(super) length: u32,
    pub(super) bits: u32,
}

/// The tokens that occur, ascending, each with the length of its code.
pub(super) struct CodeLengths(Vec<(usize, u32)>);

impl CodeLengths {
    /// The best lengths for these frequencies, by token. A lone token still takes one bit, so that
    /// the size of a file bounds the work of decoding it.
    pub(super) fn for_frequencies(frequencies: &[u32]) -> Self {
        let mut tokens: Vec<usize> =
            (0..frequencies.len()).filter(|&token| frequencies[token] > 0).collect();
        tokens.sort_by_key(|&token| frequencies[token]);
        let depths = leaf_depths(tokens.iter().map(|&token| frequencies[token]).collect());
        let mut lengths: Vec<_> =
            tokens.into_iter().zip(depths).map(|(token, depth)| (token, depth.max(1))).collect();
        lengths.sort_unstable();
        Self(lengths)
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        varint::put(out, self.0.len());
        let mut next_token = 0;
        for &(token, length) in &self.0 {
            varint::put(out, (token - next_token) << LENGTH_BITS | length as usize);
            next_token = token + 1;
        }
    }

    /// Accepts the lengths of any prefix code over tokens below `token_count`.
    pub(super) fn read(payload: &mut Payload, token_count: usize) -> Result<Self> {
        let mut lengths = Vec::new();
        let (mut next_token, mut code_space) = (0, 0u64);
        for _ in 0..payload.varint()? {
            let entry = payload.varint()?;
            let (token, length) = (next_token + (entry >> LENGTH_BITS), entry as u32 & MAX_LENGTH);
            code_space += 1 << (MAX_LENGTH - length);
            if token >= token_count || length == 0 || code_space > 1 << MAX_LENGTH {
                return Err(payload.damaged("holds an impossible code table"));
            }
            lengths.push((token, length));
            next_token = token + 1;
        }
        Ok(Self(lengths))
    }

    /// The codes in ascending order, which is by length and then by token.
    pub(super) fn into_codewords(mut self) -> impl Iterator<Item = Codeword> {
        self.0.sort_by_key(|&(_, length)| length);
        self.0.into_iter().scan(0u32, |used_space, (token, length)| {
            let bits = *used_space >> (MAX_LENGTH - length);
            *used_space += 1 << (MAX_LENGTH - length);
            Some(Codeword { token, length, bits })
        })
    }
}

/// The depth of each leaf in a Huffman tree, given the leaves' weights in ascending order.
fn leaf_depths(mut weights: Vec<u32>) -> Vec<u32> {
    let leaves = weights.len();
    let nodes = (2 * leaves).saturating_sub(1);
    let mut parents = vec![0; nodes];
    // Inner nodes arise in ascending order of weight, so two queues do the work of a heap.
    let (mut next_leaf, mut next_inner) = (0, leaves);
    for parent in leaves..nodes {
        let mut weight = 0;
        for _ in 0..2 {
            let take_leaf = next_leaf < leaves
                && (next_inner == parent || weights[next_leaf] <= weights[next_inner]);
            let queue = if take_leaf { &mut next_leaf } else { &mut next_inner };
            parents[*queue] = parent;
            weight += weights[*queue];
            *queue += 1;
        }
        weights.push(weight);
    }
    let mut depths = vec![0; nodes];
    for node in (0..nodes.saturating_sub(1)).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}

/// Finds the code that starts a word, and what the caller keeps for it.
pub(super) struct DecodeTable<T> {
    /// By the first `DIRECT_BITS` bits, for codes no longer than that.
    direct: Box<[Option<T>; 1 << DIRECT_BITS]>,
    /// The longer codes in ascending order, each with the largest word that starts with it.
    long: Vec<(u64, T)>,
}

/// Small enough for the first-level cache, and to fill anew for each block.
const DIRECT_BITS: u32 = 11;

impl<T: Copy> DecodeTable<T> {
    pub(super) fn new(lengths: CodeLengths, entry_for: impl Fn(Codeword) -> T) -> Self {
        let mut table = Self { direct: Box::new([None; _]), long: Vec::new() };
        for code in lengths.into_codewords() {
            if let Some(spare_bits) = DIRECT_BITS.checked_sub(code.length) {
                let first = (code.bits as usize) << spare_bits;
                table.direct[first..first + (1 << spare_bits)].fill(Some(entry_for(code)));
            } else {
                let last_word =
                    u64::from(code.bits) << (64 - code.length) | u64::MAX >> code.length;
                table.long.push((last_word, entry_for(code)));
            }
        }
        table
    }

    /// `None` if no code starts `word`.
    #[inline(always)]
    pub(super) fn find(&self, word: u64) -> Option<T> {
        self.direct[(word >> (64 - DIRECT_BITS)) as usize].or_else(|| self.find_long(word))
    }

    #[cold]
    fn find_long(&self, word: u64) -> Option<T> {
        self.long
            .get(self.long.partition_point(|&(last_word, _)| last_word < word))
            .map(|&(_, entry)| entry)
    }
}
