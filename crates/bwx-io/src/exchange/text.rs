//! A BWT as one line of text.

use std::io::{Read, Write};

use bwx_core::{Alphabet, Layout, Rank, Symbol, SymbolVec, accelerated};
use rayon::prelude::*;

use super::{Error, Format, Result};

/// Writes a byte for each symbol, then a newline, and flushes; in linear time and constant memory.
///
/// `terminator` stands for the terminator, and must not occur as a letter. If it is the newline,
/// no other is added.
///
/// # Errors
///
/// [`Error::TerminatorIsLetter`] before anything is written, and [`Error::Io`] if a write fails.
pub fn write_text(symbols: &SymbolVec, terminator: u8, mut output: impl Write) -> Result<()> {
    let alphabet = symbols.alphabet();
    let bytes: Vec<u8> = (0..alphabet.size() as u16)
        .map(|code| alphabet.decode(Symbol::new(code)).unwrap_or(terminator))
        .collect();
    if bytes
        .iter()
        .zip(symbols.counts())
        .skip(1)
        .any(|(&letter, &count)| letter == terminator && count > 0)
    {
        return Err(Error::TerminatorIsLetter(terminator));
    }
    let mut text = Vec::new();
    for start in (0..symbols.len()).step_by(SymbolVec::BLOCK) {
        text.clear();
        symbols.for_each_run(start..start + SymbolVec::BLOCK, |symbol, length| {
            text.resize(text.len() + length, bytes[symbol.index()]);
        });
        output.write_all(&text)?;
    }
    if terminator != b'\n' {
        output.write_all(b"\n")?;
    }
    Ok(output.flush()?)
}

/// Reads a byte for each symbol, in linear time and with the whole text in memory.
///
/// Without an `alphabet`, a text of upper-case `ACGTN` is DNA and any other is bytes. A final
/// newline is not a symbol unless it is the `terminator`; nor is a carriage return before it,
/// except in the bytes alphabet.
///
/// # Errors
///
/// [`Error::TooLarge`] beyond `max_symbols`, [`Error::NotText`] for a binary BWT,
/// [`Error::ForeignLetter`] for a byte outside `alphabet`, and [`Error::Io`] if a read fails.
pub fn read_text(
    input: impl Read,
    alphabet: Option<Alphabet>,
    terminator: u8,
    max_symbols: usize,
) -> Result<SymbolVec> {
    let limit = max_symbols.min(SymbolVec::MAX_LEN);
    let mut file = Vec::new();
    // Room for a line end, and for one byte that shows there is more.
    input.take(limit as u64 + 3).read_to_end(&mut file)?;
    if let (Some(format), None) = (Format::recognize(&file), alphabet) {
        return Err(Error::NotText(format));
    }

    let line = file.strip_suffix(b"\n").filter(|_| terminator != b'\n').unwrap_or(&file);
    let has_line_end = line.len() < file.len();
    let without_return =
        line.strip_suffix(b"\r").filter(|_| has_line_end && terminator != b'\r').unwrap_or(line);
    let is_dna = |&byte: &u8| (byte == terminator) | b"ACGTN".contains(&byte);
    let alphabet = alphabet.unwrap_or_else(|| {
        if without_return.par_iter().all(is_dna) { Alphabet::Dna } else { Alphabet::Bytes }
    });
    let text = if alphabet == Alphabet::Bytes { line } else { without_return };
    if text.len() > limit {
        return Err(Error::TooLarge { limit });
    }
    encode(text, alphabet, terminator)
}

fn encode(text: &[u8], alphabet: Alphabet, terminator: u8) -> Result<SymbolVec> {
    // A code past the alphabet collects the foreign bytes.
    let foreign = Symbol::new(alphabet.size() as u16);
    let mut symbols: [Symbol; 256] =
        std::array::from_fn(|byte| alphabet.encode(byte as u8).unwrap_or(foreign));
    symbols[usize::from(terminator)] = Symbol::TERMINATOR;
    let symbol_of = |byte: u8| symbols[usize::from(byte)];

    let (mut counts, mut runs) = (vec![0; alphabet.size() + 1], 0);
    for run in text.chunk_by(u8::eq) {
        counts[symbol_of(run[0]).index()] += run.len();
        runs += 1;
    }
    if counts.pop() != Some(0)
        && let Some(offset) = text.iter().position(|&byte| symbol_of(byte) == foreign)
    {
        return Err(Error::ForeignLetter { byte: text[offset], offset, alphabet });
    }
    let filled = SymbolVec::from_blocks(
        alphabet,
        &counts,
        Layout::choose(text.len(), runs),
        |rows, sink| {
            accelerated(
                #[inline(always)]
                || {
                    text[rows]
                        .chunk_by(u8::eq)
                        .for_each(|run| sink.push(symbol_of(run[0]), run.len()))
                },
            );
            Ok::<(), bwx_core::Error>(())
        },
    );
    Ok(filled.expect("the counts were taken from the same text"))
}
