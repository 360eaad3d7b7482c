//! The formats of other tools: whatever is read must survive being written and read again.

use bwx::bwx_core::{Alphabet, Rank};
use bwx::bwx_io::exchange::{self, Format};

use crate::choices::Choices;

/// Above a block of a vector, so that the run-length layout is reached.
const MAX_SYMBOLS: usize = 1 << 22;

/// Checks `file` as FMD.
pub fn fmd(file: &[u8]) {
    binary(Format::Fmd, file);
}

/// Checks `file` as BRE.
pub fn bre(file: &[u8]) {
    binary(Format::Bre, file);
}

/// Checks `file` as npy.
pub fn npy(file: &[u8]) {
    binary(Format::Npy, file);
}

fn binary(format: Format, file: &[u8]) {
    let Ok(symbols) = exchange::read(format, file, MAX_SYMBOLS) else { return };
    assert!(symbols.len() <= MAX_SYMBOLS);
    for format in [Format::Fmd, Format::Bre, Format::Npy] {
        let mut copy = Vec::new();
        exchange::write(format, &symbols, &mut copy).unwrap();
        assert_eq!(exchange::read(format, &copy[..], MAX_SYMBOLS).unwrap(), symbols, "{format}");
    }
}

/// Checks an alphabet, a terminator and a text.
pub fn text(data: &[u8]) {
    let mut choices = Choices(data);
    let alphabet =
        choices.pick(&[None, Some(Alphabet::Dna), Some(Alphabet::Protein), Some(Alphabet::Bytes)]);
    let (terminator, text) = (choices.byte(), choices.0);
    let Ok(symbols) = exchange::read_text(text, alphabet, terminator, MAX_SYMBOLS) else { return };

    let (line, end) = text.split_at(symbols.len());
    assert!(matches!(end, b"" | b"\n" | b"\r\n"), "symbols were dropped");
    for (symbol, &byte) in symbols.iter().zip(line) {
        let letter =
            if symbols.alphabet() == Alphabet::Bytes { byte } else { byte.to_ascii_uppercase() };
        assert_eq!(symbols.alphabet().decode(symbol), (byte != terminator).then_some(letter));
    }

    let mut copy = Vec::new();
    // Case folding can make a letter of the terminator, which the writer refuses.
    if exchange::write_text(&symbols, terminator, &mut copy).is_ok() {
        let again =
            exchange::read_text(&copy[..], Some(symbols.alphabet()), terminator, MAX_SYMBOLS);
        assert_eq!(again.unwrap(), symbols);
    }
}
