//! Copies the headline figures from the page into the README, so that the two cannot disagree.

use anyhow::{Context, Result};

use crate::page::{Page, Row, Table, figure};

/// A block of the page, the input's row in it, and the job as the README names it.
const BUILDS: [[&str; 3]; 5] = [
    ["build", "reads150", "index 1.5 million reads of 150 bases"],
    ["repeats", "pan100", "index 100 strains of E. coli"],
    ["repeats", "virus", "index 10,000 viral genomes"],
    ["build", "genomes", "index 20 bacterial chromosomes"],
    ["build", "proteins", "index 20,000 proteins"],
];
/// The options of `build`, and their columns among the page's runs and sizes.
const ORDERS: [[&str; 2]; 5] = [
    ["`--order input`", "input order"],
    ["`--order colex`", "colex"],
    ["the default", "optimal"],
    ["`--orient`", "oriented"],
    ["`--both-strands`", "both strands"],
];

pub(super) fn write(page: &Page, readme: &Page) -> Result<()> {
    let mut headline = Table::new("job | bwx | fastest other | speed-up");
    for [block, input, job] in BUILDS {
        let [_, _, time, peak, peer, its_time, its_peak, gain] = cells(page, block, input)?;
        headline.rows.push(contest(job, [&time, &peak], &peer, [&its_time, &its_peak], &gain));
    }
    let [_, _, _, _, time, peak, its_time, its_peak, gain, _] = cells(page, "mem", "pan100")?;
    let job = "maximal matches of 200,000 reads in the 100 strains, one thread";
    headline.rows.push(contest(job, [&time, &peak], "ropebwt3", [&its_time, &its_peak], &gain));
    readme.write("headline", &headline, &page.caption("build")?)?;

    let mut orders = Table::new("`build` with | runs | index");
    for [options, title] in ORDERS {
        let cell = |block| -> Result<String> {
            let (header, row) = find(page, block, "reads150")?;
            let column = header.iter().position(|other| other == title);
            Ok(row[column.with_context(|| format!("measure `orders` again: no {title}"))?].clone())
        };
        orders.rows.push(vec![options.to_owned(), cell("runs")?, cell("sizes")?]);
    }
    readme.write(
        "orders",
        &orders,
        "The 1.5 million reads. Each index gives them back as they came.",
    )
}

fn contest(job: &str, ours: [&str; 2], peer: &str, theirs: [&str; 2], gain: &str) -> Row {
    let theirs = figure(gain).map(|_| format!("{peer}: {}", theirs.join(", ")));
    vec![job.to_owned(), ours.join(", "), theirs.unwrap_or_default(), gain.to_owned()]
}

/// The header of a block, and its first row for an input.
fn find(page: &Page, block: &str, input: &str) -> Result<(Row, Row)> {
    let table = page.table(block)?;
    let found = table.and_then(|table| {
        Some((table.header, table.rows.into_iter().find(|row| row[0] == input)?))
    });
    found.with_context(|| format!("the table `{block}` has no row for {input}: measure it first"))
}

fn cells<const N: usize>(page: &Page, block: &str, input: &str) -> Result<[String; N]> {
    let row = find(page, block, input)?.1.try_into().ok();
    row.with_context(|| format!("the table `{block}` has other columns: measure it again"))
}
