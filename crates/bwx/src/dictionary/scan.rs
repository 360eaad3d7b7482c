//! From texts to occurrences of records.

use std::io::{self, Write};
use std::ops::Range;

use bwx_ac::{Match, MatchKind, Scanner};
use bwx_io::sequences::Texts;

use crate::{Dictionary, Error, ErrorKind, Name, Origin, Result};

const LETTERS_PER_READ: usize = 1 << 16;
const BYTES_PER_WRITE: usize = 1 << 16;

/// A pattern's occurrence in a text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Occurrence<'a> {
    /// The name of the text.
    pub text: &'a [u8],
    /// The offsets of the letters in the text.
    pub range: Range<usize>,
    /// The pattern's record, and which of its strands occurs.
    pub origin: Origin,
    /// The record's stored name, or its number.
    pub name: Name<'a>,
}

impl Dictionary {
    /// Calls `visit` with each occurrence in `texts`, until it fails.
    ///
    /// They come text by text, in the order of `kind`. The time is linear in the texts plus the
    /// occurrences, on all threads, and the memory is that of a [`Scanner`].
    pub fn scan(
        &self,
        texts: &mut Texts,
        kind: MatchKind,
        mut visit: impl FnMut(Occurrence<'_>) -> io::Result<()>,
    ) -> Result<()> {
        let origins = self.origins()?;
        self.for_each_match(texts, kind, |text, found| {
            let origin = origins.get(found.pattern().index() as u32);
            let name = self.catalog.name(origin.record);
            visit(Occurrence { text, range: found.range(), origin, name })
        })
    }

    /// The occurrences of each record in `texts`, on both strands if they are stored. Costs as
    /// [`scan`](Self::scan).
    pub fn count(&self, texts: &mut Texts, kind: MatchKind) -> Result<Vec<u64>> {
        let origins = self.origins()?;
        let mut counts = vec![0; self.catalog.record_count()];
        self.for_each_match(texts, kind, |_, found| {
            counts[origins.get(found.pattern().index() as u32).record as usize] += 1;
            Ok(())
        })?;
        Ok(counts)
    }

    /// Writes a line for each occurrence that [`scan`](Self::scan) finds: text name, start, end,
    /// pattern name, and with both strands the strand. Returns their number.
    pub fn write_occurrences(
        &self,
        texts: &mut Texts,
        kind: MatchKind,
        mut output: impl Write,
    ) -> Result<usize> {
        let (mut digits, mut lines) = (itoa::Buffer::new(), 0);
        // A call into `output` for each field would cost more than finding the match.
        let mut waiting = Vec::new();
        self.scan(texts, kind, |Occurrence { text, range, origin, name }| {
            lines += 1;
            waiting.extend_from_slice(text);
            for offset in [range.start, range.end] {
                waiting.push(b'\t');
                waiting.extend_from_slice(digits.format(offset).as_bytes());
            }
            waiting.push(b'\t');
            name.write_to(&mut waiting)?;
            if self.catalog.both_strands {
                waiting.extend([b'\t', origin.strand.sign() as u8]);
            }
            waiting.push(b'\n');
            if waiting.len() >= BYTES_PER_WRITE {
                output.write_all(&waiting)?;
                waiting.clear();
            }
            Ok(())
        })?;
        output.write_all(&waiting)?;
        Ok(lines)
    }

    /// Refuses an automaton that would find the records backwards, as every scan does. Constant
    /// time.
    pub fn check_direction(&self) -> Result<()> {
        if self.catalog.reversed {
            return Ok(());
        }
        Err(Error::of_kind(ErrorKind::NotReversed, "so this automaton matches them backwards"))
    }

    #[inline]
    fn for_each_match(
        &self,
        texts: &mut Texts,
        kind: MatchKind,
        mut visit: impl FnMut(&[u8], Match) -> io::Result<()>,
    ) -> Result<()> {
        self.check_direction()?;
        let report = |text: &Vec<u8>, found| visit(text, found);
        let mut scanner = Scanner::new(&self.automaton, kind, report);
        let mut letters = Vec::new();
        while let Some(name) = texts.next_text()? {
            scanner.start_text(name)?;
            let mut has_more = true;
            while has_more {
                letters.clear();
                has_more = texts.read_letters(&mut letters, LETTERS_PER_READ)?;
                scanner.feed(&letters)?;
            }
        }
        Ok(scanner.finish()?)
    }
}
