//! Puts a BWT into each of sdsl's trees, and queries it.

use bwx_sdsl::bwx_core::{Alphabet, Rank, Select, Symbol, SymbolVec};
use bwx_sdsl::{Shape, WaveletTree};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let dna = Alphabet::Dna;
    let symbol = |letter| dna.encode(letter).unwrap_or(Symbol::TERMINATOR);
    let bwt = SymbolVec::from_symbols(dna, b"ACTGA$TA".map(symbol))?;
    for shape in [Shape::Huffman, Shape::RunLength] {
        let tree = WaveletTree::new(&bwt, shape)?;
        let mut file = Vec::new();
        tree.write_to(&mut file)?;
        println!(
            "{shape:?}: {} A before row 5, the second T in row {:?}, {} bytes as a file",
            tree.rank(symbol(b'A'), 5),
            tree.select(symbol(b'T'), 1),
            file.len(),
        );
    }
    Ok(())
}
