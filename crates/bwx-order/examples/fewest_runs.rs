//! Gives a table of groups, and then a BWT, their fewest runs.

use bwx_order::bwx_core::{Alphabet, Error, Symbol, SymbolVec};
use bwx_order::{Arrangement, arrange, arrange_groups};

fn main() -> Result<(), Error> {
    let mut groups = [vec!["red", "blue"], vec!["green", "red", "green"], vec!["blue", "green"]];
    let runs = arrange_groups(&mut groups);
    println!("{runs} runs: {groups:?}");

    // The BWT of ACAA, ACCA, CACA and CCAA. The alphabet has no letter for `$`.
    let symbols = b"AAAAACCACCC$$CAAC$A$".map(|letter| Alphabet::Dna.encode(letter));
    let symbols = symbols.map(|symbol| symbol.unwrap_or(Symbol::TERMINATOR));
    let mut bwt = SymbolVec::from_symbols(Alphabet::Dna, symbols)?;
    let before = bwt.run_count();
    let order = arrange(&mut bwt, Arrangement::Optimal)?;
    println!("{before} runs become {} in the order {:?}", bwt.run_count(), order.as_slice());
    Ok(())
}
