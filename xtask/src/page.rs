//! Writes measured tables into the marked blocks of a page under docs/.
//!
//! A block lies between `<!-- NAME -->` and `<!-- /NAME -->`. The text around it is left alone.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use anyhow::{Context, Result};

pub(crate) type Row = Vec<String>;

pub(crate) struct Table {
    pub(crate) header: Row,
    pub(crate) rows: Vec<Row>,
}

impl Table {
    /// A table with these `|`-separated column titles.
    pub(crate) fn new(titles: &str) -> Self {
        Self { header: cells(titles), rows: Vec::new() }
    }

    fn parse(markdown: &str) -> Option<Self> {
        let mut lines = markdown.lines().filter(|line| line.starts_with('|')).map(cells);
        Some(Self { header: lines.next()?, rows: lines.skip(1).collect() })
    }

    /// Columns of figures are set flush right.
    pub(crate) fn markdown(&self) -> String {
        let is_figure =
            |cell: &str| cell.chars().next().is_none_or(|c| c.is_ascii_digit() || c == '-');
        let rule = (0..self.header.len()).map(|column| {
            let figures =
                self.rows.iter().filter_map(|row| row.get(column)).all(|cell| is_figure(cell));
            if figures { "--:" } else { "---" }.to_owned()
        });
        let rule = rule.collect();
        let lines = [&self.header, &rule].into_iter().chain(&self.rows);
        lines.map(|row| format!("| {} |\n", row.join(" | "))).collect()
    }

    /// Puts the new rows where old ones with the same first cell stood, or else at the end.
    fn replace_rows(&mut self, new: &[Row]) {
        for group in new.chunk_by(|a, b| a[0] == b[0]) {
            let is_stale = |row: &Row| row[0] == group[0][0];
            let place = self.rows.iter().position(is_stale).unwrap_or(self.rows.len());
            self.rows.retain(|row| !is_stale(row));
            self.rows.splice(place..place, group.iter().cloned());
        }
    }
}

fn cells(line: &str) -> Row {
    let line = line.strip_prefix('|').and_then(|line| line.strip_suffix('|')).unwrap_or(line);
    line.split('|').map(|cell| cell.trim().to_owned()).collect()
}

pub(crate) struct Page {
    path: PathBuf,
}

impl Page {
    pub(crate) fn new(path: PathBuf) -> Self {
        Self { path }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The page's text, and where in it the block lies.
    fn find(&self, block: &str) -> Result<(String, Range<usize>)> {
        let name = self.path.display();
        let text = fs::read_to_string(&self.path).with_context(|| format!("cannot read {name}"))?;
        let opening = format!("<!-- {block} -->\n");
        let range = text.find(&opening).map(|at| at + opening.len()).and_then(|start| {
            Some(start..start + text[start..].find(&format!("<!-- /{block} -->"))?)
        });
        Ok((text, range.with_context(|| format!("{name} has no block `{block}`"))?))
    }

    pub(crate) fn table(&self, block: &str) -> Result<Option<Table>> {
        let (text, range) = self.find(block)?;
        Ok(Table::parse(&text[range]))
    }

    /// The last line of the block.
    pub(crate) fn caption(&self, block: &str) -> Result<String> {
        let (text, range) = self.find(block)?;
        Ok(text[range].trim_end().lines().last().unwrap_or_default().to_owned())
    }

    /// Fills the block, and prints it.
    pub(crate) fn write(&self, block: &str, table: &Table, caption: &str) -> Result<()> {
        let body = format!("\n{}\n{caption}\n\n", table.markdown());
        print!("{body}");
        let (mut text, range) = self.find(block)?;
        text.replace_range(range, &body);
        Ok(fs::write(&self.path, text)?)
    }

    /// The rows under this header. The caption names the machine and the method, so rows under
    /// another one do not count.
    pub(crate) fn rows_like(&self, block: &str, header: &Row, caption: &str) -> Result<Vec<Row>> {
        let (text, range) = self.find(block)?;
        let old = Table::parse(&text[range.clone()]).filter(|old| old.header == *header);
        let old = old.filter(|_| text[range].trim_end().ends_with(caption));
        Ok(old.map_or_else(Vec::new, |old| old.rows))
    }

    /// Like `write`, but keeps the [rows](Self::rows_like) that were not measured again.
    pub(crate) fn update(&self, block: &str, table: &Table, caption: &str) -> Result<()> {
        let rows = self.rows_like(block, &table.header, caption)?;
        let mut kept = Table { header: table.header.clone(), rows };
        kept.replace_rows(&table.rows);
        self.write(block, &kept, caption)
    }
}

pub(crate) fn seconds(seconds: f64) -> String {
    let decimals = [1.0, 10.0, 100.0].iter().filter(|&&limit| seconds < limit).count();
    format!("{seconds:.decimals$} s")
}

pub(crate) fn megabytes(bytes: u64) -> String {
    match bytes {
        ..10_000_000 => format!("{:.2} MB", bytes as f64 / 1e6),
        10_000_000..100_000_000 => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{} MB", grouped((bytes + 500_000) / 1_000_000)),
    }
}

pub(crate) fn times(ratio: f64) -> String {
    format!("{ratio:.2}×")
}

/// The number with commas between thousands.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// The number at the start of a cell.
pub(crate) fn figure(cell: &str) -> Option<f64> {
    cell.replace(',', "").split([' ', '×']).next()?.parse().ok()
}

fn system_field(file: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let line = text.lines().find(|line| line.starts_with(name))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

pub(crate) fn cpu_has(flag: &str) -> bool {
    system_field("/proc/cpuinfo", "flags").is_some_and(|flags| flags.split(' ').any(|f| f == flag))
}

/// The machine, for a caption.
pub(crate) fn hardware() -> String {
    let cpu = |name| system_field("/proc/cpuinfo", name);
    let mut model = cpu("model name").unwrap_or_else(|| std::env::consts::ARCH.to_owned());
    if let (Some(family), Some(number)) = (cpu("cpu family"), cpu("model\t")) {
        model += &format!(" (family {family}, model {number})");
    }
    let vectors = [("avx512_vpopcntdq", " with AVX-512"), ("avx2", " with AVX2")];
    model += vectors.iter().find(|(flag, _)| cpu_has(flag)).map_or("", |(_, name)| name);
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let kind = if cpu_has("hypervisor") { "virtual cores" } else { "cores" };
    let kibibytes = system_field("/proc/meminfo", "MemTotal").and_then(|total| figure(&total));
    let memory = kibibytes.map(|size| format!(", {:.0} GiB", size / f64::from(1 << 20)));
    format!("{model}, {cores} {kind}{}", memory.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(rows: &[&str]) -> Table {
        Table { rows: rows.iter().map(|row| cells(row)).collect(), ..Table::new("input | time") }
    }

    #[test]
    fn an_update_touches_only_its_own_rows() -> Result<()> {
        let file = tempfile::NamedTempFile::new()?;
        fs::write(
            &file,
            "before\n<!-- a -->\nnothing\n<!-- /a -->\n<!-- b -->\nkept\n<!-- /b -->\n",
        )?;
        let page = Page::new(file.path().to_owned());
        page.update("a", &table(&["x | 1", "x | 2", "y | 3"]), "Here.")?;
        page.update("a", &table(&["z | 4", "x | 5"]), "Here.")?;
        assert_eq!(
            fs::read_to_string(&file)?,
            "before\n<!-- a -->\n\n| input | time |\n| --- | --: |\n| x | 5 |\n| y | 3 |\n| z | 4 |\n\n\
             Here.\n\n<!-- /a -->\n<!-- b -->\nkept\n<!-- /b -->\n"
        );

        page.update("a", &table(&["y | 6"]), "On another machine.")?;
        assert_eq!(page.table("a")?.unwrap().rows, [["y", "6"]]);
        assert!(page.write("c", &table(&[]), "").is_err());
        Ok(())
    }

    #[test]
    fn figures_read_back_from_their_cells() {
        assert_eq!(grouped(1_002_030), "1,002,030");
        assert_eq!(figure(&megabytes(1_229_400_000)), Some(1229.0));
        assert_eq!(figure(&seconds(21.84)), Some(21.8));
        assert_eq!(figure(&times(0.5)), Some(0.5));
        assert_eq!(figure("none"), None);
    }
}
