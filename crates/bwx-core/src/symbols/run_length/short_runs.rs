//! Lines of 48 short DNA runs. A run is a byte: the symbol, above a length of up to 31.
//!
//! Lines start only at multiples of 32 rows, so one bit for each such *cell* finds a row's line
//! without a search, and a query reads that line alone.

use super::Pieces;
use super::lines::{BODY_BYTES, Counts, DNA_SYMBOLS, Line};
use crate::Symbol;
use crate::internal::kernel::runs::{LEN_BITS, LONGEST, short_rank, short_run_at};

/// A line can hold the runs of any cell.
const CELL_ROWS: usize = 32;
const MOST_ROWS: u16 = BODY_BYTES as u16 * LONGEST as u16;
const CELLS_PER_ENTRY: usize = u32::BITS as usize;

/// About the bytes for so many runs: a byte each and one for each split, the lines' counts and
/// slack, and the directory.
pub(super) fn memory(symbols: usize, runs: usize) -> usize {
    (runs + symbols / 48) / 32 * 45 + symbols / 128
}

/// The directory is a list of these. It fills the block's first lines, and so shares their huge pages.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Entry {
    /// The cells at which a line starts.
    starts: u32,
    lines_before: u32,
}

const ENTRIES_PER_LINE: usize = size_of::<Line>() / size_of::<Entry>();

/// The number of the line that has the entry for `position`.
#[inline(always)]
pub(super) fn directory_line(position: usize) -> usize {
    position / (CELL_ROWS * CELLS_PER_ENTRY * ENTRIES_PER_LINE)
}

/// The number of the line that holds `position`, given the block's lines by number.
#[inline(always)]
pub(super) fn find_line<'a>(line: impl Fn(usize) -> &'a Line, position: usize) -> usize {
    let cell = position / CELL_ROWS;
    let entry = cell / CELLS_PER_ENTRY;
    let entries: &[Entry; ENTRIES_PER_LINE] = bytemuck::cast_ref(line(directory_line(position)));
    let Entry { starts, lines_before } = entries[entry % ENTRIES_PER_LINE];
    let started = starts << (CELLS_PER_ENTRY - 1 - cell % CELLS_PER_ENTRY);
    (lines_before + started.count_ones() - 1) as usize
}

#[inline(always)]
pub(super) fn encode(runs: &[(Symbol, u32)], lines: &mut Vec<Line>) {
    let (mut bytes, rows) = run_bytes(runs);
    let directory_lines = rows.div_ceil(CELL_ROWS * CELLS_PER_ENTRY * ENTRIES_PER_LINE);
    let mut entries = vec![Entry::default(); directory_lines * ENTRIES_PER_LINE];
    bytes.extend([0; BODY_BYTES]);
    lines.reserve(directory_lines + bytes.len() / 40);
    lines.resize(directory_lines, bytemuck::Zeroable::zeroed());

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
            before.add(symbol, short_rank(&body, symbol.code() as u8, MOST_ROWS));
        }
    }
    let mut lines_before = directory_lines as u32;
    for entry in &mut entries {
        entry.lines_before = lines_before;
        lines_before += entry.starts.count_ones();
    }
    bytemuck::cast_slice_mut(&mut lines[..directory_lines]).copy_from_slice(&entries);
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

#[inline(always)]
pub(super) fn rank(line: &Line, symbol: Symbol, position: usize) -> usize {
    line.before.of(symbol) + short_rank(&line.body, symbol.code() as u8, line.offset(position))
}

#[inline(always)]
pub(super) fn run_at(line: &Line, position: usize) -> (Symbol, usize, usize) {
    let (run, offset) = short_run_at(&line.body, line.offset(position));
    let symbol = symbol_of(line.body[run]);
    (symbol, rank(line, symbol, position), ((line.body[run] & LONGEST) - offset).into())
}

/// Writes the line's runs from `position` on, and returns their number.
#[inline(always)]
pub(super) fn decode(line: &Line, position: usize, pieces: &mut Pieces) -> usize {
    let (first, offset) = short_run_at(&line.body, line.offset(position));
    for (piece, &run) in pieces.iter_mut().zip(&line.body[first..]) {
        *piece = (symbol_of(run), (run & LONGEST).into());
    }
    pieces[0].1 -= u32::from(offset);
    let unused = line.body.iter().rev().take_while(|&run| run & LONGEST == 0).count();
    BODY_BYTES - unused - first
}
