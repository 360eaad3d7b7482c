//! The page: the trie on the left, the BWTs on the right, and a key below.

use super::svg::{Canvas, Point, at};
use super::tree::Tree;
use super::{Explanation, columns};

const MARGIN: f64 = 24.0;
const GUTTER: f64 = 40.0;
const TITLE_HEIGHT: f64 = 28.0;
const KEY_LINE: f64 = 20.0;
/// Room for the title and the key.
const NARROWEST_TREE: f64 = 380.0;

pub(super) fn render(explanation: &Explanation) -> String {
    let mut canvas = Canvas::new(&explanation.chosen().symbols);
    let tree = Tree::new(explanation);
    let tree_width = tree.width().max(NARROWEST_TREE);
    let (left, right) = (MARGIN, MARGIN + tree_width + GUTTER);
    let top = MARGIN + TITLE_HEIGHT;

    canvas.text(at(left, MARGIN), "title", "Trie of the reversed strings");
    canvas.text(at(right, MARGIN), "title", "BWT: a node is an interval of rows");
    let table = columns::draw(explanation, &mut canvas, at(right, top));
    let key_height = 3.0 * KEY_LINE;
    let corner = at(left + (tree_width - tree.width()) / 2.0, top);
    let tree_height = tree.draw(&mut canvas, corner, table.y - key_height - GUTTER / 2.0);
    draw_key(&mut canvas, at(left, top + tree_height + GUTTER / 2.0 + KEY_LINE / 2.0));

    let height = table.y.max(tree_height + GUTTER / 2.0 + key_height);
    let size = at(right + table.x + MARGIN, top + height + MARGIN / 2.0);
    canvas
        .finish(size, "A trie with its failure links, beside its BWT in input and in optimal order")
}

fn draw_key(canvas: &mut Canvas, first: Point) {
    let line = |number: f64| first + at(0.0, number * KEY_LINE);
    canvas.node(line(0.0) + at(15.0, 0.0), 8.0, 0);
    canvas.line(line(1.0), line(1.0) + at(30.0, 0.0), "failure");
    canvas.block(line(2.0) + at(15.0, 0.0), at(16.0, 14.0), r#"class="leaf""#);
    let meanings = [
        "node; the way up to the root spells its suffix",
        "failure link; those to the root are left out",
        "string, by input number; also beside each BWT symbol",
    ];
    for (number, meaning) in (0..).zip(meanings) {
        canvas.text(line(f64::from(number)) + at(40.0, 0.0), "note", meaning);
    }
}
