//! The right half of the picture: the rows, and a column of runs for each order.

use super::svg::{CHARACTER, Canvas, Point, at};
use super::{Explanation, Transform, counted, spell};

const ROW: f64 = 22.0;
const HEADING: f64 = 40.0;
const NUMBER_COLUMN: f64 = 44.0;
const BWT_COLUMN: f64 = 96.0;

/// Draws from the top left `corner`, and returns the size taken.
pub(super) fn draw(explanation: &Explanation, canvas: &mut Canvas, corner: Point) -> Point {
    let suffixes: Vec<_> = explanation.suffixes.iter().map(|s| spell(&s.letters) + "$").collect();
    let longest = suffixes.iter().map(String::len).max().unwrap_or(0).max("suffix".len());
    let suffix_x = 2.0 * NUMBER_COLUMN + 12.0;
    let first_bwt_x = suffix_x + longest as f64 * CHARACTER + 12.0;
    let width = first_bwt_x + explanation.transforms.len() as f64 * BWT_COLUMN;
    let rows = Rows { corner: corner + at(0.0, HEADING) };

    for (number, interval) in explanation.intervals.iter().enumerate() {
        let (first, count) = (interval.rows.start, interval.rows.len());
        if number % 2 == 0 {
            let size = at(width, count as f64 * ROW);
            canvas.block(rows.centre(width / 2.0, first, count), size, r##"fill="#f0f2f5""##);
        }
        canvas.node(rows.centre(1.5 * NUMBER_COLUMN, first, count), 10.0, number);
    }
    let row_x = NUMBER_COLUMN - 12.0;
    for (row, suffix) in suffixes.iter().enumerate() {
        canvas.text(rows.centre(row_x, row, 1), "note end", &row.to_string());
        canvas.text(rows.centre(suffix_x, row, 1), "mono", suffix);
    }
    canvas.text(rows.heading(row_x, 1), "end", "row");
    canvas.text(rows.heading(1.5 * NUMBER_COLUMN, 1), "middle", "node");
    canvas.text(rows.heading(suffix_x, 1), "", "suffix");
    for (column, transform) in explanation.transforms.iter().enumerate() {
        let x = first_bwt_x + (column as f64 + 0.5) * BWT_COLUMN;
        draw_runs(explanation, transform, canvas, &rows, x);
    }
    at(width, HEADING + (suffixes.len() as f64 + 1.5) * ROW)
}

fn draw_runs(
    explanation: &Explanation,
    transform: &Transform,
    canvas: &mut Canvas,
    rows: &Rows,
    x: f64,
) {
    const RUN_WIDTH: f64 = 40.0;
    canvas.text(rows.heading(x, 0), "middle", transform.order.name());
    canvas.text(rows.heading(x, 1), "middle", "order");
    let mut row = 0;
    for run in transform.symbols.chunk_by(|a, b| a == b) {
        let size = at(RUN_WIDTH, run.len() as f64 * ROW - 3.0);
        canvas.symbol_block(rows.centre(x, row, run.len()), size, run[0]);
        for _ in run {
            canvas.text(rows.centre(x, row, 1), "mono middle", &explanation.spell_symbol(run[0]));
            let string = transform.strings[row].to_string();
            canvas.text(rows.centre(x + RUN_WIDTH / 2.0 + 5.0, row, 1), "note", &string);
            row += 1;
        }
    }
    canvas.text(
        rows.centre(x, row, 1) + at(0.0, 6.0),
        "middle strong",
        &counted(transform.runs, "run"),
    );
}

struct Rows {
    corner: Point,
}

impl Rows {
    /// Halfway down `count` rows from `first`.
    fn centre(&self, x: f64, first: usize, count: usize) -> Point {
        self.corner + at(x, (first as f64 + count as f64 / 2.0) * ROW)
    }

    /// The first or second line above the rows.
    fn heading(&self, x: f64, line: u8) -> Point {
        self.corner + at(x, 16.0 * f64::from(line) - 30.0)
    }
}
