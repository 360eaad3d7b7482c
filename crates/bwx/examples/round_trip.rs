//! Builds an index with the fewest runs, stores it, and gets the strings back from its trie.

use std::io;

use bwx::{Alphabet, Builder, Stored, Strings};

fn main() -> bwx::Result<()> {
    let reads = ["GATTACA", "CATTAGA", "TATTACA", "GATTAGA"];
    let index = Builder::new().build(Strings::from_letters(Alphabet::Dna, reads)?)?;

    let mut file = Vec::new();
    let summary = index.write_to(&mut file)?;
    let input_runs = index.input_run_count().unwrap_or(summary.runs);
    println!("{input_runs} runs in input order, {} in the best", summary.runs);

    let trie = Stored::read_from(file.as_slice())?.into_trie()?;
    println!("{} symbols, {} trie nodes", summary.symbols, trie.xbw().node_count());
    trie.into_index()?.extract(|record| record.write_line(&mut io::stdout()))
}
