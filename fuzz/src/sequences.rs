//! The sequence reader: every way to read a file must give the same strings.

use std::io::{self, Cursor, Read};

use bwx::bwx_core::Alphabet;
use bwx::bwx_io::sequences::{Error, Format, ReadOptions, Reader, Role, TextOptions, Texts};

use crate::choices::Choices;

/// A compressed file that expands past this is left alone, to keep the fuzzer fast.
const MAX_SYMBOLS: usize = 1 << 16;

/// Hands over a few bytes at a time, as a pipe may.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = buffer.len().min(self.1);
        self.0.read(&mut buffer[..wanted])
    }
}

/// Checks five bytes of options and a file.
pub fn check(data: &[u8]) {
    let mut choices = Choices(data);
    let mut options = ReadOptions::default();
    options.format =
        choices.pick(&[None, Some(Format::Fasta), Some(Format::Fastq), Some(Format::Lines)]);
    options.alphabet =
        choices.pick(&[None, Some(Alphabet::Dna), Some(Alphabet::Protein), Some(Alphabet::Bytes)]);
    options.role = choices.pick(&[Role::Collection, Role::Patterns, Role::Queries]);
    let flags = choices.byte();
    let [keep_empty, keep_ambiguous, one_text, line_buffered] =
        [1, 2, 4, 8].map(|bit| flags & bit != 0);
    (options.keep_empty, options.keep_ambiguous) = (keep_empty, keep_ambiguous);
    options.names = true;
    let step = 1 + usize::from(choices.byte());
    let source = |step| Trickle(Cursor::new(choices.0.to_vec()), step);

    let whole = by_batches(source(usize::MAX), &options, MAX_SYMBOLS);
    if whole.iter().flatten().map(|(_, letters)| letters.len() + 1).sum::<usize>() > MAX_SYMBOLS / 2
    {
        return;
    }
    options.keep_text = true;
    let records = by_records(source(step), &options);
    // Queries may keep letters that a batch cannot hold.
    if options.role != Role::Queries {
        assert_eq!(whole.as_ref().ok(), records.as_ref().ok());
        assert_eq!(whole.ok(), by_batches(source(step), &options, step).ok());
    }

    let alphabet = options.alphabet.unwrap_or(Alphabet::Bytes);
    let mut reading = TextOptions::default();
    (reading.format, reading.one_text, reading.line_buffered) =
        (options.format, one_text, line_buffered);
    let [at_once, in_pieces] =
        [MAX_SYMBOLS, step].map(|step| by_pieces(source(step), &reading, alphabet, step).ok());
    // A line-buffered reader guesses the format from as much as has arrived.
    if !line_buffered {
        assert_eq!(at_once, in_pieces);
    }
}

/// Names and letters.
type Records = Vec<(Vec<u8>, Vec<u8>)>;

fn by_batches(source: Trickle, options: &ReadOptions, symbols: usize) -> Result<Records, Error> {
    let mut reader = Reader::from_reader("input", source, options)?;
    let (mut records, mut total) = (Records::new(), 0);
    while total < MAX_SYMBOLS
        && let Some(batch) = reader.next_batch(|size| size.symbols <= symbols)?
    {
        let names = batch.names.expect("names were asked for");
        assert_eq!(names.len(), batch.strings.len());
        records.extend(names.iter().map(<[u8]>::to_vec).zip(batch.strings.iter()));
        total += batch.strings.symbol_count();
    }
    assert!(reader.notices().iter().all(|notice| !notice.to_string().is_empty()));
    Ok(records)
}

fn by_records(source: Trickle, options: &ReadOptions) -> Result<Records, Error> {
    let mut reader = Reader::from_reader("input", source, options)?;
    let mut records = Records::new();
    while let Some(record) = reader.next_record().inspect_err(expect_one_line)? {
        assert_eq!(record.number(), records.len() as u64);
        assert!(record.text().ends_with(b"\n"));
        records.push((record.name().to_vec(), record.letters().to_vec()));
    }
    Ok(records)
}

fn by_pieces(
    source: Trickle,
    options: &TextOptions,
    alphabet: Alphabet,
    step: usize,
) -> Result<Records, Error> {
    let mut texts =
        Texts::from_reader_with("input", source, alphabet, options).inspect_err(expect_one_line)?;
    let mut records = Records::new();
    while let Some(name) = texts.next_text()? {
        let mut letters = Vec::new();
        while texts.read_letters(&mut letters, step)? {}
        records.push((name, letters));
    }
    Ok(records)
}

fn expect_one_line(error: &Error) {
    let message = error.to_string();
    assert!(message.starts_with("input") && !message.contains('\n'), "{message}");
}
