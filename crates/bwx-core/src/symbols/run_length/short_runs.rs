//! Lines of 48 short DNA runs. A run is a byte: the symbol, above a length of up to 31.
//!
//! Lines start only at multiples of 32 rows, so one bit for each such *cell* finds a row's line
//! without a search, and a query reads that line alone.

use super::Pieces;
use super::lines::{BODY_BYTES, Counts, DNA_SYMBOLS, Line};
use crate::Symbol;

const LEN_BITS: u32 = 5;
const LONGEST: u8 = (1 << LEN_BITS) - 1;
/// A line can hold the runs of any cell.
const CELL_ROWS: usize = 32;
const CELLS_PER_ENTRY: usize = u32::BITS as usize;

const EACH_BYTE: u64 = u64::MAX / 0xff;
const EACH_PAIR: u64 = u64::MAX / 0xffff;

/// About the bytes for so many runs: a byte each and one for each split, the lines' counts and
/// slack, and the directory.
pub(super) fn memory(symbols: usize, runs: usize) -> usize {
    (runs + symbols / 48) / 32 * 45 + symbols / 128
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The cells at which a line starts.
    starts: u32,
    lines_before: u32,
}

#[derive(Clone)]
pub(super) struct Directory(Box<[Entry]>);

impl Directory {
    #[inline(always)]
    pub(super) fn line(&self, position: usize) -> usize {
        let cell = position / CELL_ROWS;
        let entry = self.0[cell / CELLS_PER_ENTRY];
        let started = entry.starts << (CELLS_PER_ENTRY - 1 - cell % CELLS_PER_ENTRY);
        (entry.lines_before + started.count_ones() - 1) as usize
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

#[inline(always)]
pub(super) fn encode(runs: &[(Symbol, u32)], lines: &mut Vec<Line>) -> Directory {
    let (mut bytes, rows) = run_bytes(runs);
    let mut entries = vec![Entry::default(); rows.div_ceil(CELL_ROWS * CELLS_PER_ENTRY)];
    bytes.extend([0; BODY_BYTES]);
    lines.reserve(bytes.len() / 40);

    let (mut rest, mut before) = (bytes.as_mut_slice(), Counts::default());
    while before.total() < rows {
        let cell = before.total() / CELL_ROWS;
        entries[cell / CELLS_PER_ENTRY].starts |= 1 << (cell % CELLS_PER_ENTRY);
        let mut body: [u8; BODY_BYTES] = std::array::from_fn(|run| rest[run]);
        let end = before.total() + body.iter().map(|run| usize::from(run & LONGEST)).sum::<usize>();

        // Leave what reaches past the last whole cell to the next line.
        let (mut excess, mut taken) =
            (if end < rows { (end % CELL_ROWS) as u8 } else { 0 }, BODY_BYTES);
        while excess > 0 {
            taken -= 1;
            let left = excess.min(body[taken] & LONGEST);
            rest[taken] = rest[taken] & !LONGEST | left;
            body[taken] -= left;
            excess -= left;
        }
        rest = &mut rest[taken..];

        lines.push(Line { before, body });
        for symbol in (0..DNA_SYMBOLS as u16).map(Symbol::new) {
            before.add(symbol, count_in(&body, symbol, BODY_BYTES));
        }
    }
    let mut lines_before = 0;
    for entry in &mut entries {
        entry.lines_before = lines_before;
        lines_before += entry.starts.count_ones();
    }
    Directory(entries.into())
}

/// The runs as bytes, and the number of rows.
#[inline(always)]
fn run_bytes(runs: &[(Symbol, u32)]) -> (Vec<u8>, usize) {
    let rows = runs.iter().map(|run| run.1 as usize).sum::<usize>();
    let mut bytes = Vec::with_capacity(runs.len() + rows / usize::from(LONGEST) + BODY_BYTES);
    for &(symbol, mut len) in runs {
        let symbol = (symbol.code() as u8) << LEN_BITS;
        while len > LONGEST.into() {
            bytes.push(symbol | LONGEST);
            len -= u32::from(LONGEST);
        }
        bytes.push(symbol | len as u8);
    }
    (bytes, rows)
}

#[inline(always)]
fn symbol_of(run: u8) -> Symbol {
    Symbol::new((run >> LEN_BITS).into())
}

/// The rows that hold `symbol` in the first `runs`. It has no branch, and compiles to vector code.
#[inline(always)]
fn count_in(body: &[u8; BODY_BYTES], symbol: Symbol, runs: usize) -> usize {
    const LANES: usize = 16;
    let mut sums = [0u8; LANES];
    for (chunk, part) in body.as_chunks::<LANES>().0.iter().enumerate() {
        for lane in 0..LANES {
            let len = part[lane] ^ (symbol.code() as u8) << LEN_BITS;
            let counts = (len <= LONGEST) & (((chunk * LANES + lane) as i8) < runs as i8);
            sums[lane] += len & u8::from(counts).wrapping_neg();
        }
    }
    sums.iter().map(|&sum| u32::from(sum)).sum::<u32>() as usize
}

/// The number of the run that holds `position`, and the position's offset in that run.
///
/// Eight lengths add up to less than 256, so one multiplication gives a word's running sums.
#[inline(always)]
fn locate(line: &Line, position: usize) -> (usize, usize) {
    let words = line.body.as_chunks::<8>().0;
    let ends_in = |word: usize| {
        (u64::from_le_bytes(words[word]) & (EACH_BYTE * u64::from(LONGEST))).wrapping_mul(EACH_BYTE)
    };
    let offset = (position - line.before.total()) as u64;
    let (mut word, mut word_start, mut end) = (0, 0, 0);
    for passed in 0..words.len() - 1 {
        end += ends_in(passed) >> 56;
        word += usize::from(end <= offset);
        word_start = std::hint::select_unpredictable(end <= offset, end, word_start);
    }

    // Compare the offset with all eight ends, each widened to 16 bits to make room for the borrow.
    let (ends, offset) = (ends_in(word), offset - word_start);
    let reached =
        |ends: u64| ((offset | 0x100) * EACH_PAIR - (ends & (0xff * EACH_PAIR))) >> 8 & EACH_PAIR;
    let run = (reached(ends) + reached(ends >> 8)).wrapping_mul(EACH_PAIR) >> 48;
    let run_start = (ends << 8 >> (8 * run)) & 0xff;
    (8 * word + run as usize, (offset - run_start) as usize)
}

#[inline(always)]
pub(super) fn rank(line: &Line, symbol: Symbol, position: usize) -> usize {
    let (run, offset) = locate(line, position);
    let in_run = std::hint::select_unpredictable(symbol_of(line.body[run]) == symbol, offset, 0);
    line.before.of(symbol) + count_in(&line.body, symbol, run) + in_run
}

#[inline(always)]
pub(super) fn run_at(line: &Line, position: usize) -> (Symbol, usize, usize) {
    let (run, offset) = locate(line, position);
    let symbol = symbol_of(line.body[run]);
    let rank = line.before.of(symbol) + count_in(&line.body, symbol, run) + offset;
    (symbol, rank, usize::from(line.body[run] & LONGEST) - offset)
}

/// Writes the line's runs from `position` on, and returns their number.
#[inline(always)]
pub(super) fn decode(line: &Line, position: usize, pieces: &mut Pieces) -> usize {
    let (first, offset) =
        if position == line.before.total() { (0, 0) } else { locate(line, position) };
    let mut count = 0;
    for (piece, &run) in pieces.iter_mut().zip(&line.body[first..]) {
        *piece = (symbol_of(run), (run & LONGEST).into());
        count += usize::from(run & LONGEST != 0);
    }
    pieces[0].1 -= offset as u32;
    count
}
