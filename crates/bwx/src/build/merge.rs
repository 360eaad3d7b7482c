//! Joining indexes into the index of all their strings.

use std::path::Path;

use bwx_core::{Alphabet, Layout, Names, Permutation, Rank, SymbolVec};
use bwx_io::container::Order;

use crate::catalog::file;
use crate::index::unreachable_order;
use crate::memory::default_budget;
use crate::memory::layouts::{smallest_layout, union_memory};
use crate::{Catalog, Error, Event, Index, Observer, Result, Stage, Stored};

/// A part waits while the one before it is this many times as large. A merge rewrites both parts,
/// so joining many small ones straight to a large one would take quadratic time.
const MOST_UNEVEN: usize = 16;

/// The index of the records of all `indexes`, in `order`, whatever orders they have.
///
/// Record numbers continue from one index to the next, and names stay with their records. The
/// result is that of building from the records as each index gives them back, except that the
/// records of oriented indexes keep the strands that were chosen for them apart.
///
/// It takes about two LF steps for each symbol outside the largest index and then
/// [`Index::arrange`], on all threads, in the memory of the indexes and a bit a symbol.
///
/// # Errors
///
/// If there is no index, if they differ in alphabet, strands or direction, or if the result would
/// have too many strings or not fit in memory.
///
/// # Examples
///
/// ```
/// use bwx::{Alphabet, Builder, Order, Strings};
///
/// let build = |strings: &[&str]| Builder::new().build(Strings::from_letters(Alphabet::Dna, strings)?);
/// let parts = [build(&["ACAA", "ACCA"])?, build(&["CACA", "CCAA"])?];
/// assert_eq!(bwx::merge::merge(parts, Order::Optimal)?.run_count(), 9);
/// # Ok::<(), bwx::Error>(())
/// ```
pub fn merge(indexes: impl IntoIterator<Item = Index>, order: Order) -> Result<Index> {
    let mut union = Union::new(order)?;
    for index in indexes {
        union.add(index)?;
    }
    union.finish(&|_| ())
}

/// As [`merge`], on `.bwx` files of any kind, which are opened one at a time; `-` is standard input.
///
/// The headers of regular files are compared before any work starts.
///
/// # Errors
///
/// Those of [`merge`] and of [`Stored::open`], with the name of the file at fault.
pub fn merge_files(
    paths: &[impl AsRef<Path>],
    order: Order,
    observer: Observer<'_>,
) -> Result<Index> {
    let mut union = Union::new(order)?;
    let paths = || paths.iter().map(AsRef::as_ref);
    // A pipe can be read only once, so its turn comes later.
    let is_pipe = |path: &Path| path == Path::new("-") || path.exists() && !path.is_file();
    for path in paths().filter(|path| !is_pipe(path)) {
        file::open(path, |reader| {
            let header = reader.metadata();
            union.admit(Form {
                alphabet: header.alphabet,
                both_strands: header.both_strands,
                oriented: header.oriented,
                reversed: header.reversed,
            })
        })?;
    }
    for (done, path) in paths().enumerate() {
        observer(Event::Progress {
            stage: Stage::Merging,
            done: done as u64,
            total: paths().len() as u64,
        });
        let stored = Stored::open(path)?;
        stored
            .into_index()
            .and_then(|index| union.add(index))
            .map_err(|error| error.in_file(path))?;
    }
    union.finish(observer)
}

/// What indexes must share to be merged.
#[derive(Clone, Copy)]
struct Form {
    alphabet: Alphabet,
    both_strands: bool,
    oriented: bool,
    reversed: bool,
}

impl Form {
    fn described(self) -> [String; 3] {
        [
            format!("the {} alphabet", self.alphabet),
            match (self.both_strands, self.oriented) {
                (true, _) => "both strands".into(),
                (_, true) => "oriented strands".into(),
                _ => "one strand".into(),
            },
            if self.reversed { "reversed strings" } else { "forward strings" }.into(),
        ]
    }
}

/// The indexes added so far.
struct Union {
    order: Order,
    form: Option<Form>,
    /// BWTs of consecutive indexes, each far smaller than the one before.
    parts: Vec<SymbolVec>,
    /// The string number at each place.
    numbers: Vec<u32>,
    records: usize,
    names: Option<Names>,
    /// By record; empty unless the indexes are oriented.
    flips: Vec<bool>,
}

impl Union {
    fn new(order: Order) -> Result<Self> {
        if order == Order::Unknown {
            return Err(unreachable_order(order));
        }
        Ok(Union {
            order,
            form: None,
            parts: Vec::new(),
            numbers: Vec::new(),
            records: 0,
            names: None,
            flips: Vec::new(),
        })
    }

    fn admit(&mut self, form: Form) -> Result<()> {
        let first = *self.form.get_or_insert(form);
        match form.described().into_iter().zip(first.described()).find(|(its, first)| its != first)
        {
            Some((its, first)) => Err(Error::refused(format!(
                "an index of {its} cannot be merged with one of {first}"
            ))),
            None => Ok(()),
        }
    }

    fn add(&mut self, mut index: Index) -> Result<()> {
        let Catalog { alphabet, both_strands, reversed, strings, order, .. } = index.catalog;
        let oriented = index.catalog.is_oriented();
        self.admit(Form { alphabet, both_strands, oriented, reversed })?;
        let earlier = self.numbers.len();
        if earlier + strings > u32::MAX as usize {
            return Err(bwx_core::Error::TooManyStrings.into());
        }
        // The other orders leave copies of a string in input order, as a direct build would.
        if matches!(order, Order::Concat | Order::Unknown) && index.catalog.has_input_order() {
            index.arrange(Order::Input)?;
        }
        let origins = index.origins()?;
        self.numbers
            .extend((0..strings as u32).map(|place| earlier as u32 + origins.string_number(place)));
        self.add_names(&index.catalog);
        self.flips.extend(index.catalog.flips().unwrap_or_default());

        let mut part = { index }.bwt;
        while let Some(before) =
            self.parts.pop_if(|before| before.len() <= MOST_UNEVEN * part.len())
        {
            part = join(before, part)?;
        }
        self.parts.push(part);
        Ok(())
    }

    /// Once any index has names, the records of the others get empty ones.
    fn add_names(&mut self, catalog: &Catalog) {
        let nameless = |records| std::iter::repeat_n("", records);
        match (catalog.names(), &mut self.names) {
            (Some(added), names) => {
                names.get_or_insert_with(|| nameless(self.records).collect()).extend(added.iter())
            }
            (None, Some(names)) => names.extend(nameless(catalog.record_count())),
            (None, None) => {}
        }
        self.records += catalog.record_count();
    }

    fn finish(mut self, observer: Observer<'_>) -> Result<Index> {
        let (Some(Form { alphabet, both_strands, oriented, reversed }), Some(last)) =
            (self.form, self.parts.pop())
        else {
            return Err(Error::refused("there is no index to merge"));
        };
        let bwt = self.parts.into_iter().try_rfold(last, |after, before| join(before, after))?;
        let mut catalog = Catalog {
            both_strands,
            reversed,
            names: self.names,
            flips: oriented.then_some(self.flips),
            ..Catalog::new(alphabet, self.numbers.len())
        };
        let numbers = Permutation::new(self.numbers)?;
        if !numbers.is_identity() {
            catalog.follow(numbers, Order::Unknown)?;
        }
        observer(Event::Started(Stage::Ordering));
        let mut index = Index::new(bwt, catalog);
        index.arrange(self.order)?;
        Ok(index)
    }
}

/// Merges into the fastest layout, or the smallest if memory is short.
fn join(first: SymbolVec, second: SymbolVec) -> Result<SymbolVec> {
    let (parts, runs) = ([&first, &second], first.run_count() + second.run_count());
    let layout = if union_memory(Layout::Dense, &parts, runs) > default_budget() / 2 {
        smallest_layout(&parts, runs)
    } else {
        Layout::choose(first.len() + second.len(), runs)
    };
    merge_bwts(first, second, layout)
}

pub(crate) fn merge_bwts(first: SymbolVec, second: SymbolVec, layout: Layout) -> Result<SymbolVec> {
    bwx_bwt::merge::merge(first, second, layout).map_err(|error| match error {
        bwx_bwt::merge::Error::Core(error) => error.into(),
        other => Error::refused(other.to_string()),
    })
}
