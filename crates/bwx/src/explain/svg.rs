//! The few SVG shapes that the picture is made of.

use std::fmt::Write;
use std::ops::{Add, Mul, Sub};

use bwx_core::Symbol;

/// The width of a character of the `mono` class.
pub(super) const CHARACTER: f64 = 8.5;

/// Light enough for dark text.
const LETTER_COLOURS: [&str; 8] =
    ["#a6d3f5", "#ffd08a", "#b2e3b0", "#f5b5c8", "#cfc0f0", "#f1e98c", "#9fe0da", "#e0c3a6"];
const TERMINATOR_COLOUR: &str = "#d5d9de";

const STYLE: &str = "\
text{font:13px 'DejaVu Sans',Verdana,sans-serif;fill:#1f2328}
.mono{font:14px 'DejaVu Sans Mono',Menlo,Consolas,monospace}
.title{font-size:15px;font-weight:bold}
.strong{font-weight:bold}
.small{font-size:10px}
.note{font-size:11px;fill:#59636e}
.middle{text-anchor:middle}
.end{text-anchor:end}
.node{fill:#fff;stroke:#1f2328;stroke-width:1.4}
.leaf{fill:#fff;stroke:#818b98}
.edge{fill:none;stroke:#59636e;stroke-width:1.4}
.failure{fill:none;stroke:#cf222e;stroke-width:1.3;stroke-dasharray:5 3;marker-end:url(#arrow)}";

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(super) fn at(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub(super) fn distance(self, other: Point) -> f64 {
        let Point { x, y } = self - other;
        (x * x + y * y).sqrt()
    }

    /// The point at `distance` from this one on the way to `goal`.
    pub(super) fn towards(self, goal: Point, distance: f64) -> Point {
        self + (goal - self) * (distance / self.distance(goal))
    }
}

impl Add for Point {
    type Output = Point;
    fn add(self, other: Point) -> Point {
        at(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Point;
    fn sub(self, other: Point) -> Point {
        at(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Point;
    fn mul(self, factor: f64) -> Point {
        at(self.x * factor, self.y * factor)
    }
}

impl std::fmt::Display for Point {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1} {:.1}", self.x, self.y)
    }
}

/// Shapes, in the order of drawing. Each is placed by its centre.
pub(super) struct Canvas {
    body: String,
    /// The letters that occur, ascending, which decides their colours.
    letters: Vec<Symbol>,
}

impl Canvas {
    pub(super) fn new(symbols: &[Symbol]) -> Canvas {
        let mut letters = symbols.to_vec();
        letters.retain(|&symbol| symbol != Symbol::TERMINATOR);
        letters.sort();
        letters.dedup();
        Canvas { body: String::new(), letters }
    }

    fn push(&mut self, element: std::fmt::Arguments) {
        // Writing to a String cannot fail.
        let _ = writeln!(self.body, "{element}");
    }

    /// One line of text, centred on `point` in height, and in width as `class` says.
    pub(super) fn text(&mut self, point: Point, class: &str, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let (x, y) = (point.x, point.y + if class.contains("small") { 3.5 } else { 4.5 });
        self.push(format_args!(r#"<text x="{x:.1}" y="{y:.1}" class="{class}">{text}</text>"#));
    }

    /// A rounded box. `look` is its further attributes.
    pub(super) fn block(&mut self, centre: Point, size: Point, look: &str) {
        let (Point { x, y }, Point { x: width, y: height }) = (centre - size * 0.5, size);
        self.push(format_args!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="4" {look}/>"#
        ));
    }

    /// A box in the colour of a symbol.
    pub(super) fn symbol_block(&mut self, centre: Point, size: Point, symbol: Symbol) {
        let rank = self.letters.binary_search(&symbol);
        let colour =
            rank.map_or(TERMINATOR_COLOUR, |rank| LETTER_COLOURS[rank % LETTER_COLOURS.len()]);
        self.block(centre, size, &format!(r#"fill="{colour}""#));
    }

    /// A circle with a node's number.
    pub(super) fn node(&mut self, centre: Point, radius: f64, number: usize) {
        let Point { x, y } = centre;
        self.push(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" class="node"/>"#));
        let digits = number.to_string();
        let is_tight = digits.len() as f64 * CHARACTER > 1.5 * radius;
        self.text(centre, if is_tight { "middle small" } else { "middle" }, &digits);
    }

    /// A curve that is drawn towards `control` on its way.
    pub(super) fn curve(&mut self, [from, control, to]: [Point; 3], class: &str) {
        self.push(format_args!(r#"<path d="M{from}Q{control} {to}" class="{class}"/>"#));
    }

    pub(super) fn line(&mut self, from: Point, to: Point, class: &str) {
        self.curve([from, (from + to) * 0.5, to], class);
    }

    /// The document, on white so that it can be read on a dark page.
    pub(super) fn finish(self, size: Point, title: &str) -> String {
        let (width, height, body) = (size.x.ceil(), size.y.ceil(), self.body);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img">
<title>{title}</title>
<style>
{STYLE}
</style>
<marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0.5L8 4L0 7.5z" fill="#cf222e"/></marker>
<rect width="{width}" height="{height}" fill="#fff"/>
{body}</svg>
"##
        )
    }
}
