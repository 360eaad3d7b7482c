//! The left half of the picture: the trie, root at the top, with its failure links.

use bwx_core::Symbol;

use super::svg::{CHARACTER, Canvas, Point, at};
use super::{Explanation, Interval, spell};

const RADIUS: f64 = 13.0;
const LEAF_HEIGHT: f64 = 20.0;
/// The least and the greatest distance between levels.
const LEVELS: (f64, f64) = (64.0, 96.0);
/// The width of a leaf's lane, if there are few and if there are many.
const LANES: (f64, f64) = (96.0, 56.0);
const FEW_LEAVES: usize = 6;
const CAPTION_LETTERS: usize = 8;

/// The trie's layout, with `x` in pixels and `y` in levels.
pub(super) struct Tree<'a> {
    explanation: &'a Explanation,
    nodes: Vec<Point>,
    leaves: Vec<Leaf>,
    width: f64,
}

/// The end of a `$` edge.
struct Leaf {
    parent: usize,
    position: Point,
    /// The input numbers of the copies of its string.
    strings: String,
    /// The string, or its start if it is long.
    caption: String,
}

impl<'a> Tree<'a> {
    pub(super) fn new(explanation: &'a Explanation) -> Self {
        let intervals = &explanation.intervals;
        let ends = intervals.iter().filter(|node| node.labels.contains(&Symbol::TERMINATOR));
        let lane = if ends.count() <= FEW_LEAVES { LANES.0 } else { LANES.1 };
        let nodes = vec![Point::default(); intervals.len()];
        let mut tree = Tree { explanation, nodes, leaves: Vec::new(), width: 0.0 };
        tree.place(0, 0.0, lane);
        tree
    }

    pub(super) fn width(&self) -> f64 {
        self.width
    }

    /// Gives each leaf below a node the next lane, and centres the node over its edges.
    fn place(&mut self, node: usize, level: f64, lane: f64) -> f64 {
        let explanation = self.explanation;
        let mut ends = Vec::new();
        for &label in &explanation.intervals[node].labels {
            let is_child = |other: &usize| {
                explanation.intervals[*other].parent == node && self.label(*other) == label
            };
            ends.push(match (1..self.nodes.len()).find(is_child) {
                Some(child) => self.place(child, level + 1.0, lane),
                None => self.place_leaf(node, level + 1.0, lane),
            });
        }
        self.nodes[node] = at(ends[0].midpoint(ends[ends.len() - 1]), level);
        self.nodes[node].x
    }

    fn place_leaf(&mut self, parent: usize, level: f64, lane: f64) -> f64 {
        let transform = self.explanation.chosen();
        let rows = self.explanation.intervals[parent].rows.clone();
        let string = &self.explanation.suffixes[rows.start].letters;
        let (shown, rest) = string.split_at(string.len().min(CAPTION_LETTERS));
        let caption = spell(shown) + if rest.is_empty() { "" } else { "..." };
        let ending = rows.filter(|&row| transform.symbols[row] == Symbol::TERMINATOR);
        let numbers: Vec<_> = ending.map(|row| transform.strings[row].to_string()).collect();
        let strings = match &numbers[..] {
            [first, _, _, _, ..] => format!("{first} and {} more", numbers.len() - 1),
            _ => numbers.join(", "),
        };
        let lane = lane.max(box_width(&strings) + 8.0).max(box_width(&caption));
        let position = at(self.width + lane / 2.0, level);
        self.width += lane;
        self.leaves.push(Leaf { parent, position, strings, caption });
        position.x
    }

    /// The label of the edge into a node, which starts its suffix.
    fn label(&self, node: usize) -> Symbol {
        let suffix = &self.explanation.suffixes[self.explanation.intervals[node].rows.start];
        let letter = suffix.letters.first().and_then(|&l| self.explanation.alphabet().encode(l));
        letter.unwrap_or(Symbol::TERMINATOR)
    }

    /// Draws from the top left `corner`, as near to `height` as reads well, and returns the height.
    pub(super) fn draw(&self, canvas: &mut Canvas, corner: Point, height: f64) -> f64 {
        let levels = self.leaves.iter().map(|leaf| leaf.position.y).fold(1.0, f64::max);
        let level = ((height - 2.0 * RADIUS) / levels).clamp(LEVELS.0, LEVELS.1);
        let on_page = |point: Point| corner + at(point.x, RADIUS + point.y * level);
        let nodes: Vec<Point> = self.nodes.iter().copied().map(on_page).collect();
        let intervals = &self.explanation.intervals;

        let to_nodes = (1..nodes.len()).map(|n| (intervals[n].parent, nodes[n], self.label(n)));
        let to_leaves = self
            .leaves
            .iter()
            .map(|leaf| (leaf.parent, on_page(leaf.position), Symbol::TERMINATOR));
        let (mut labels, mut obstacles) = (Vec::new(), vec![nodes[0]]);
        for (parent, end, symbol) in to_nodes.chain(to_leaves) {
            canvas.line(nodes[parent], end, "edge");
            let middle = (nodes[parent] + end) * 0.5;
            labels.push((middle, symbol));
            obstacles.extend([middle, end]);
        }
        for (node, &Interval { failure, .. }) in intervals.iter().enumerate() {
            if failure != 0 {
                canvas.curve(route(nodes[node], nodes[failure], &obstacles), "failure");
            }
        }

        for (middle, symbol) in labels {
            let text = self.explanation.spell_symbol(symbol);
            canvas.symbol_block(middle, at(box_width(&text), 18.0), symbol);
            canvas.text(middle, "mono middle", &text);
        }
        for (number, &centre) in nodes.iter().enumerate() {
            canvas.node(centre, RADIUS, number);
        }
        for Leaf { position, strings, caption, .. } in &self.leaves {
            canvas.block(
                on_page(*position),
                at(box_width(strings), LEAF_HEIGHT),
                r#"class="leaf""#,
            );
            canvas.text(on_page(*position), "note middle", strings);
            canvas.text(on_page(*position) + at(0.0, LEAF_HEIGHT), "mono middle", caption);
        }
        levels * level + 2.0 * RADIUS + LEAF_HEIGHT
    }
}

fn box_width(text: &str) -> f64 {
    text.len() as f64 * CHARACTER + 10.0
}

/// The flattest arc between two nodes that keeps clear of the obstacles, or else the clearest.
fn route(from: Point, to: Point, obstacles: &[Point]) -> [Point; 3] {
    const CLEAR: f64 = RADIUS + 6.0;
    const SAMPLES: u8 = 40;
    let sideways = at(to.y - from.y, from.x - to.x) * (1.0 / from.distance(to));
    let control = |bend: f64| (from + to) * 0.5 + sideways * bend;
    let others = || obstacles.iter().filter(|o| o.distance(from) > 1.0 && o.distance(to) > 1.0);
    let intrusion = |control: Point| -> f64 {
        let along = (1..SAMPLES).map(|step| f64::from(step) / f64::from(SAMPLES));
        let points = along.map(|t| {
            from * ((1.0 - t) * (1.0 - t)) + control * (2.0 * t * (1.0 - t)) + to * (t * t)
        });
        let depths = points.flat_map(|point| others().map(move |o| CLEAR - o.distance(point)));
        depths.map(|depth| depth.max(0.0)).sum()
    };
    let bends = [20.0, 40.0, 60.0, 80.0, 100.0, 120.0].into_iter().flat_map(|bend| [bend, -bend]);
    let scored = bends.map(|bend| (intrusion(control(bend)), control(bend)));
    let control = scored.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(control(0.0), |best| best.1);
    [from.towards(control, RADIUS), control, to.towards(control, RADIUS + 1.0)]
}
