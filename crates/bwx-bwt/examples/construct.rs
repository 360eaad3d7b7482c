//! Prints the BWT of the words given as arguments, or of a few of its own.

use bwx_bwt::bwx_core::{Alphabet, Strings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut words: Vec<String> = std::env::args().skip(1).collect();
    if words.is_empty() {
        words = ["abaa", "abba", "baba", "bbaa"].map(String::from).into();
    }
    let bwt = bwx_bwt::construct(Strings::from_letters(Alphabet::Bytes, &words)?)?;
    let text: Vec<u8> = bwt.iter().map(|s| Alphabet::Bytes.decode(s).unwrap_or(b'$')).collect();
    println!("{}\t{} runs", text.escape_ascii(), bwt.run_count());
    Ok(())
}
