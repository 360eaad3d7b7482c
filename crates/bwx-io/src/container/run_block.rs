//! One block of runs, Huffman-coded with a table of its own.
//!
//! A run becomes one token and some plain bits. The token joins a class of lengths with the
//! *choice* of symbol: 0 if it is that of the run before last, as after a sequencing error, and
//! otherwise its rank by frequency among the symbols that the last two runs do not have.

use std::cmp::Reverse;
use std::num::NonZeroU8;
use std::ops::Range;

use bwx_core::internal::varint;
use bwx_core::{RunSink, Symbol, SymbolVec};

use super::Result;
use super::bit_stream::{BitReader, BitWriter, top_bits};
use super::huffman::{CodeLengths, DecodeTable};
use super::payload::Payload;

/// The rows of a block, and so the longest run.
pub(super) const BLOCK_ROWS: usize = 1 << 20;

/// Lengths up to 8 have a class each, and every further doubling has four.
const CLASSES: usize = 76;
const MAX_PLAIN_BITS: u32 = 17;

/// The class of a run length, and the plain bits that pick it within the class.
#[inline(always)]
fn classify(length: usize) -> (usize, usize) {
    let value = length - 1;
    let plain_bits = (value | 4).ilog2() as usize - 2;
    (4 * plain_bits + (value >> plain_bits), value & ((1 << plain_bits) - 1))
}

fn plain_bits(class: usize) -> u32 {
    (class as u32 / 4).saturating_sub(1)
}

fn shortest_length(class: usize) -> usize {
    let plain_bits = plain_bits(class) as usize;
    ((class - 4 * plain_bits) << plain_bits) + 1
}

/// The symbols by descending count, so that leaving two out barely shifts the others' odds.
pub(super) struct Ranking {
    symbols: Vec<Symbol>,
    ranks: Vec<usize>,
}

impl Ranking {
    pub(super) fn new(counts: &[usize]) -> Self {
        let mut symbols: Vec<_> = (0..counts.len() as u16).map(Symbol::new).collect();
        symbols.sort_by_key(|symbol| Reverse(counts[symbol.index()]));
        let mut ranks = vec![0; counts.len()];
        symbols.iter().enumerate().for_each(|(rank, symbol)| ranks[symbol.index()] = rank);
        Self { symbols, ranks }
    }

    fn token_count(&self) -> usize {
        (self.symbols.len() + 1) * CLASSES
    }

    /// Ranks that no symbol has stand for the runs before a block.
    fn empty_history(&self) -> History {
        History { last: self.symbols.len(), before_last: self.symbols.len() + 1 }
    }
}

/// The ranks of the symbols of the last two runs.
struct History {
    last: usize,
    before_last: usize,
}

impl History {
    #[inline(always)]
    fn choice_for(&mut self, rank: usize) -> usize {
        let among_others =
            rank - usize::from(rank > self.last) - usize::from(rank > self.before_last);
        let choice = std::hint::select_unpredictable(rank == self.before_last, 0, among_others + 1);
        *self = Self { last: rank, before_last: self.last };
        choice
    }

    #[inline(always)]
    fn rank_for(&mut self, choice: usize) -> usize {
        let (low, high) = (self.last.min(self.before_last), self.last.max(self.before_last));
        let other = choice
            .wrapping_sub(1)
            .wrapping_add(usize::from(choice > low) + usize::from(choice >= high));
        let rank = std::hint::select_unpredictable(choice == 0, self.before_last, other);
        *self = Self { last: rank, before_last: self.last };
        rank
    }
}

/// Encodes blocks one after another, reusing its memory.
pub(super) struct Encoder<'a> {
    ranking: &'a Ranking,
    /// For each run, its token above its plain bits.
    runs: Vec<u32>,
    frequencies: Vec<u32>,
    /// For each token, its code with room for the plain bits, above a byte that gives the width.
    fields: Vec<u64>,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(ranking: &'a Ranking) -> Self {
        let tokens = ranking.token_count();
        Self { ranking, runs: Vec::new(), frequencies: vec![0; tokens], fields: vec![0; tokens] }
    }

    /// The block as it stands in the file: its size, its number of runs, the table and the codes.
    #[inline(always)]
    pub(super) fn encode(&mut self, symbols: &SymbolVec, rows: Range<usize>) -> Vec<u8> {
        self.tokenize(symbols, rows);
        let lengths = CodeLengths::for_frequencies(&self.frequencies);
        let mut table = Vec::new();
        varint::put(&mut table, self.runs.len());
        lengths.write(&mut table);

        let mut bits = 0;
        for code in lengths.into_codewords() {
            let plain_bits = plain_bits(code.token % CLASSES);
            let width = code.length + plain_bits;
            self.fields[code.token] = u64::from(code.bits) << plain_bits << 8 | u64::from(width);
            bits += self.frequencies[code.token] as usize * width as usize;
        }

        let size = table.len() + bits.div_ceil(8);
        let mut block = Vec::with_capacity(size + 16);
        varint::put(&mut block, size);
        block.append(&mut table);
        let (runs, fields) = (self.runs.as_slice(), self.fields.as_slice());
        BitWriter::append(
            &mut block,
            bits,
            #[inline(always)]
            |writer| {
                for &run in runs {
                    let field = fields[(run >> MAX_PLAIN_BITS) as usize];
                    writer.put(
                        field >> 8 | u64::from(run & ((1 << MAX_PLAIN_BITS) - 1)),
                        field as u32 & 63,
                    );
                }
            },
        );
        block
    }

    #[inline(always)]
    fn tokenize(&mut self, symbols: &SymbolVec, rows: Range<usize>) {
        let (runs, frequencies, ranks) =
            (&mut self.runs, self.frequencies.as_mut_slice(), &self.ranking.ranks[..]);
        runs.clear();
        frequencies.fill(0);
        let mut history = self.ranking.empty_history();
        symbols.for_each_run(
            rows,
            #[inline(always)]
            |symbol, length| {
                let (class, plain) = classify(length);
                let token = history.choice_for(ranks[symbol.index()]) * CLASSES + class;
                frequencies[token] += 1;
                runs.push((token << MAX_PLAIN_BITS | plain) as u32);
            },
        );
    }
}

/// What the decoder needs of a token, in one word.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
struct Entry {
    /// Of the code and the plain bits together.
    width: NonZeroU8,
    plain_bits: u8,
    choice: u16,
    shortest_length: u32,
}

/// A block whose number of runs has been read.
pub(super) struct Block<'a> {
    pub(super) runs: usize,
    rest: Payload<'a>,
}

impl<'a> Block<'a> {
    pub(super) fn split_off(payload: &mut Payload<'a>) -> Result<Self> {
        let mut rest = payload.part()?;
        let runs = rest.varint()?;
        rest.expect_bits(runs)?;
        Ok(Self { runs, rest })
    }

    /// Pushes exactly `rows` symbols, or fails.
    #[inline(always)]
    pub(super) fn decode(
        &self,
        ranking: &Ranking,
        mut rows: usize,
        sink: &mut RunSink,
    ) -> Result<()> {
        let mut block = self.rest;
        let table =
            DecodeTable::new(CodeLengths::read(&mut block, ranking.token_count())?, |code| {
                let class = code.token % CLASSES;
                Entry {
                    width: NonZeroU8::MIN
                        .saturating_add((code.length - 1 + plain_bits(class)) as u8),
                    plain_bits: plain_bits(class) as u8,
                    choice: (code.token / CLASSES) as u16,
                    shortest_length: shortest_length(class) as u32,
                }
            });
        let mut reader = BitReader::new(block.rest());
        let mut history = ranking.empty_history();
        let symbols = ranking.symbols.as_slice();
        for _ in 0..self.runs {
            let word = reader.peek();
            let Some(entry) = table.find(word) else {
                return Err(block.damaged("holds a code that is not in its table"));
            };
            let width = u32::from(entry.width.get());
            reader.skip(width);
            let plain = top_bits(word, width) & ((1 << entry.plain_bits) - 1);
            let length = entry.shortest_length as usize + plain as usize;
            let symbol = symbols.get(history.rank_for(usize::from(entry.choice)));
            let (Some(&symbol), Some(rows_left)) = (symbol, rows.checked_sub(length)) else {
                return Err(block.damaged("holds an impossible run"));
            };
            rows = rows_left;
            sink.push(symbol, length);
        }
        if rows == 0 && reader.is_at_end() {
            Ok(())
        } else {
            Err(block.damaged("holds a block of the wrong size"))
        }
    }
}
