//! Prints the rank of each letter at each position of a short DNA sequence.

use bwx_core::{Alphabet, Error, Rank, SymbolVec};

fn main() -> Result<(), Error> {
    let letters = b"GATTACA";
    let dna = Alphabet::Dna;
    let symbols = SymbolVec::from_symbols(dna, letters.iter().filter_map(|&l| dna.encode(l)))?;
    for (position, &letter) in letters.iter().enumerate() {
        if let Some((_, rank)) = symbols.symbol_and_rank(position) {
            println!("{position}\t{}\t{rank}", char::from(letter));
        }
    }
    Ok(())
}
