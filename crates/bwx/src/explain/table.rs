//! The explanation as aligned text.

use super::{Explanation, counted, spell};

const COLUMNS: usize = 12;
const HEADINGS: [&str; COLUMNS] = [
    "row", "string", "suffix", "BWT", "LCP", "LRS", "interval", "BWD", "XBWT", "XBWL", "parent",
    "failure",
];
/// The one column that is aligned left, so that common prefixes show.
const SUFFIX: usize = 2;

pub(super) fn render(explanation: &Explanation) -> String {
    let mut lines = vec![HEADINGS.map(String::from)];
    lines.extend(rows(explanation));
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
        lines.iter().map(|line| line[column].len()).max().unwrap_or(0)
    });

    let mut text = String::new();
    for line in &lines {
        let cells =
            line.iter().zip(widths).enumerate().map(|(column, (cell, width))| match column {
                SUFFIX => format!("{cell:<width$}"),
                _ => format!("{cell:>width$}"),
            });
        text += cells.collect::<Vec<_>>().join("  ").trim_end();
        text.push('\n');
    }
    text + "\n" + &summary(explanation)
}

fn rows(explanation: &Explanation) -> Vec<[String; COLUMNS]> {
    let transform = explanation.chosen();
    let mut lines = Vec::new();
    for (number, interval) in explanation.intervals.iter().enumerate() {
        // Each label stands beside the row that first shows it.
        let mut labels = interval.labels.iter().peekable();
        for row in interval.rows.clone() {
            let (suffix, symbol) = (&explanation.suffixes[row], transform.symbols[row]);
            let is_label = labels.next_if_eq(&&symbol).is_some();
            let shown_if =
                |is_shown: bool, text: String| if is_shown { text } else { String::new() };
            let once = |value: usize| shown_if(row == interval.rows.start, value.to_string());
            lines.push([
                row.to_string(),
                transform.strings[row].to_string(),
                spell(&suffix.letters) + "$",
                explanation.spell_symbol(symbol),
                suffix.lcp.to_string(),
                suffix.letters.len().to_string(),
                once(number),
                once(interval.rows.len()),
                shown_if(is_label, explanation.spell_symbol(symbol)),
                shown_if(is_label, u8::from(labels.peek().is_none()).to_string()),
                once(interval.parent),
                once(interval.failure),
            ]);
        }
    }
    lines
}

fn summary(explanation: &Explanation) -> String {
    let transform = explanation.chosen();
    let bwt: String = transform.symbols.iter().map(|&s| explanation.spell_symbol(s)).collect();
    let runs = explanation.transforms.iter().enumerate().map(|(position, transform)| {
        let runs = transform.runs;
        let runs = if position == 0 { counted(runs, "run") } else { runs.to_string() };
        format!("{runs} in {} order", transform.order.name())
    });
    format!(
        "BWT in {} order: {bwt}\n{}, {}, {}; {}\n",
        transform.order.name(),
        counted(explanation.strings.len(), "string"),
        counted(explanation.suffixes.len(), "row"),
        counted(explanation.intervals.len(), "interval"),
        runs.collect::<Vec<_>>().join(", ")
    )
}
