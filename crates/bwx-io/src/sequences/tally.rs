//! Brings a reader's records into their alphabet, and counts what that changes.

use bwx_core::Alphabet;

use super::error::quoted;
use super::letters::{self, Census};
use super::notice::Notice;
use super::options::{ReadOptions, Role};
use super::record::RawRecord;

#[derive(Default)]
pub(super) struct Tally {
    are_queries: bool,
    keeps_ambiguous: bool,
    /// Whether folding case loses something. It does not for a query, or beside the record's text.
    loses_case: bool,
    pub(super) blank_lines: u64,
    pub(super) lines_of_spaces: u64,
    replaced: Census,
    lower_case: u64,
    unmatchable: u64,
    first_unmatchable: Option<String>,
}

impl Tally {
    pub(super) fn new(options: &ReadOptions) -> Self {
        let are_queries = options.role == Role::Queries;
        Self {
            are_queries,
            keeps_ambiguous: are_queries && options.keep_ambiguous,
            loses_case: !are_queries && !options.keep_text,
            ..Self::default()
        }
    }

    /// Call it before the case is folded.
    #[inline]
    pub(super) fn count_case(&mut self, alphabet: Alphabet, letters: &[u8]) {
        if self.loses_case && alphabet != Alphabet::Bytes {
            self.lower_case += letters::count_lower_case(letters);
        }
    }

    pub(super) fn normalise(&mut self, alphabet: Alphabet, record: &mut RawRecord) {
        if self.keeps_ambiguous && alphabet == Alphabet::Dna {
            letters::normalise_degenerate(&mut record.letters, &mut self.replaced);
        } else {
            letters::normalise(alphabet, &mut record.letters, &mut self.replaced);
        }
        if self.are_queries
            && let Some(letter) = letters::first_foreign(alphabet, &record.letters)
        {
            self.unmatchable += 1;
            let describe = || format!("{} in {}", quoted(letter), record.place);
            self.first_unmatchable.get_or_insert_with(describe);
        }
    }

    pub(super) fn notices(&self, alphabet: Alphabet) -> impl Iterator<Item = Notice> {
        let queries = self.unmatchable;
        let unmatchable = self.first_unmatchable.clone();
        [
            self.replaced.notice(self.lower_case),
            unmatchable.map(|first| Notice::Unmatchable { queries, alphabet, first }),
            (self.blank_lines > 0).then_some(Notice::BlankLines(self.blank_lines)),
            (self.lines_of_spaces > 0).then_some(Notice::LinesOfSpaces(self.lines_of_spaces)),
        ]
        .into_iter()
        .flatten()
    }
}
