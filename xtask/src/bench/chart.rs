//! Draws the construction tables as an SVG file beside the page.

use std::fmt::Write;
use std::fs;

use anyhow::Result;

use crate::page::{Page, Row, figure};

const LABEL_WIDTH: usize = 130;
const PANEL_WIDTH: usize = 380;
const LONGEST_BAR: f64 = 200.0;
const BAR_HEIGHT: usize = 14;
const ROW_HEIGHT: usize = 42;
const TOP: usize = 40;
const COLOURS: [&str; 2] = ["#0072b2", "#b0b0b0"];

/// Each panel's title, and the columns of the summary that hold our figure and the peer's.
const PANELS: [(&str, [usize; 2]); 2] = [("Time to build", [2, 5]), ("Peak memory", [3, 6])];
const PEER_COLUMN: usize = 4;

/// The chart is drawn from the page, so it also shows rows that this run did not measure.
pub(super) fn draw(page: &Page) -> Result<()> {
    let tables = [page.table("build")?, page.table("repeats")?, page.table("awkward")?];
    let rows: Vec<Row> = tables.into_iter().flatten().flat_map(|table| table.rows).collect();
    Ok(fs::write(page.path().with_extension("svg"), svg(&rows)?)?)
}

fn svg(rows: &[Row]) -> Result<String> {
    let (width, height) =
        (LABEL_WIDTH + PANELS.len() * PANEL_WIDTH, TOP + rows.len() * ROW_HEIGHT + 24);
    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">"#
    )?;
    writeln!(svg, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    for (number, row) in rows.iter().enumerate() {
        let (x, y) = (LABEL_WIDTH - 10, TOP + number * ROW_HEIGHT + BAR_HEIGHT + 5);
        writeln!(svg, r#"<text x="{x}" y="{y}" text-anchor="end">{}</text>"#, row[0])?;
    }
    for (panel, (title, columns)) in PANELS.iter().enumerate() {
        let x = LABEL_WIDTH + panel * PANEL_WIDTH;
        writeln!(svg, r#"<text x="{x}" y="24" font-size="14" font-weight="bold">{title}</text>"#)?;
        for (number, row) in rows.iter().enumerate() {
            draw_pair(&mut svg, row, *columns, (x, TOP + number * ROW_HEIGHT))?;
        }
    }
    let note = "bwx (blue) and the fastest other program (grey). Shorter is better. Each pair has its own scale.";
    writeln!(svg, r##"<text x="{LABEL_WIDTH}" y="{}" fill="#555">{note}</text>"##, height - 12)?;
    Ok(svg + "</svg>\n")
}

fn draw_pair(
    svg: &mut String,
    row: &Row,
    columns: [usize; 2],
    (x, top): (usize, usize),
) -> Result<()> {
    let figures = columns.map(|column| figure(&row[column]));
    let largest = figures.into_iter().flatten().fold(f64::MIN_POSITIVE, f64::max);
    for (side, program) in ["bwx", &row[PEER_COLUMN]].into_iter().enumerate() {
        let Some(figure) = figures[side] else { continue };
        let (y, length) =
            (top + side * (BAR_HEIGHT + 2), (LONGEST_BAR * figure / largest).ceil() as usize);
        writeln!(
            svg,
            r#"<rect x="{x}" y="{y}" width="{length}" height="{BAR_HEIGHT}" fill="{}"/>"#,
            COLOURS[side]
        )?;
        writeln!(
            svg,
            r#"<text x="{}" y="{}">{}, {program}</text>"#,
            x + length + 6,
            y + 11,
            row[columns[side]]
        )?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_are_in_proportion_and_an_absent_peer_has_none() -> Result<()> {
        let row = |cells: [&str; 7]| cells.map(str::to_owned).to_vec();
        let chart = svg(&[
            row(["a", "9", "1.00 s", "2,000 MB", "peer", "4.00 s", "1,000 MB"]),
            row(["b", "9", "1.00 s", "1.0 MB", "none found", "", ""]),
        ])?;
        let bars = chart.lines().filter(|line| line.starts_with("<rect x"));
        let lengths: Vec<_> = bars.filter_map(|bar| bar.split('"').nth(5)).collect();
        assert_eq!(lengths, ["50", "200", "200", "200", "100", "200"]);
        Ok(())
    }
}
