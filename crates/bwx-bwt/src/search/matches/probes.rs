//! Runs the backward searches that many queries ask for, a step of each in turn.
//!
//! What a query searches next depends on how far the last search came. Each query's logic is
//! therefore a future, which reads as a plain loop and is resumed when its search has ended.

use std::cell::Cell;
use std::ops::Range;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use bwx_core::internal::Stepper;
use bwx_core::{Rank, Symbol, accelerated};

/// A backward search of some letters of the query, for as long as they occur often enough.
#[derive(Clone, Default)]
pub(super) struct Probe {
    pub span: Range<usize>,
    /// Whether it is of their reverse complement, and so takes them from first to last.
    pub is_mirrored: bool,
    pub min_count: usize,
}

/// Where a query leaves its probe, and finds the outcome.
#[derive(Default)]
pub(super) struct Prober {
    probe: Cell<Probe>,
    outcome: Cell<(usize, Range<usize>)>,
}

impl Prober {
    /// The number of letters that the probe took, and their rows.
    pub(super) async fn search(&self, probe: Probe) -> (usize, Range<usize>) {
        self.probe.set(probe);
        let mut is_resumed = false;
        let pause = |_: &mut Context| match std::mem::replace(&mut is_resumed, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        };
        std::future::poll_fn(pause).await;
        self.outcome.take()
    }
}

/// The probe under way.
#[derive(Default)]
struct Search<'a> {
    query: &'a [u8],
    /// The next letter, and what is added to reach the one after it.
    at: usize,
    stride: usize,
    taken: usize,
    len: usize,
    is_mirrored: bool,
    min_count: usize,
    rows: Range<usize>,
}

/// For each byte, its symbol and its complement's. The terminator stands for none.
type Symbols = [[Symbol; 256]; 2];

impl<'a> Search<'a> {
    fn new(query: &'a [u8], probe: Probe, rows: usize) -> Self {
        let Probe { span, is_mirrored, min_count } = probe;
        let (at, stride) =
            if is_mirrored { (span.start, 1) } else { (span.end.wrapping_sub(1), usize::MAX) };
        Self { query, at, stride, taken: 0, len: span.len(), is_mirrored, min_count, rows: 0..rows }
    }

    /// Takes one more letter if it can, and tells whether it might take another.
    #[inline(always)]
    fn step<R: Rank>(&mut self, stepper: &Stepper<R>, symbols: &Symbols) -> bool {
        if self.taken == self.len {
            return false;
        }
        let symbol = symbols[usize::from(self.is_mirrored)][usize::from(self.query[self.at])];
        let rows = stepper.extend(symbol, &self.rows);
        if rows.end - rows.start < self.min_count || symbol == Symbol::TERMINATOR {
            return false;
        }
        (self.rows, self.at, self.taken) =
            (rows, self.at.wrapping_add(self.stride), self.taken + 1);
        true
    }
}

/// Runs `logic` for each query, given its prober and its length.
pub(super) fn run<R: Rank, T: Default>(
    stepper: &Stepper<R>,
    queries: &[&[u8]],
    logic: impl AsyncFn(&Prober, usize) -> T,
) -> Vec<T> {
    type Logic<'a, T> = Option<Pin<Box<dyn Future<Output = T> + 'a>>>;
    let alphabet = stepper.bwt().alphabet();
    let plain = std::array::from_fn(|byte| alphabet.encode(byte as u8).unwrap_or_default());
    let symbols: Symbols = [plain, plain.map(|symbol| alphabet.complement(symbol))];
    let probers: Vec<Prober> = queries.iter().map(|_| Prober::default()).collect();
    let mut results: Vec<T> = queries.iter().map(|_| T::default()).collect();
    accelerated(
        #[inline(always)]
        || {
            stepper.interleave(
                queries.len(),
                #[inline(always)]
                |(search, ..): &(Search, _, _)| [search.rows.start, search.rows.end],
                |job, lane: &mut (Search, usize, Logic<T>)| {
                    let future = Box::pin(logic(&probers[job], queries[job].len()));
                    *lane = (Search::default(), job, Some(future));
                },
                #[inline(always)]
                |(search, job, future)| {
                    if search.step(stepper, &symbols) {
                        return true;
                    }
                    let (prober, context) =
                        (&probers[*job], &mut Context::from_waker(Waker::noop()));
                    prober.outcome.set((search.taken, search.rows.clone()));
                    if let Some(Poll::Ready(result)) =
                        future.as_mut().map(|f| f.as_mut().poll(context))
                    {
                        results[*job] = result;
                        return false;
                    }
                    *search = Search::new(queries[*job], prober.probe.take(), stepper.bwt().len());
                    true
                },
            );
        },
    );
    results
}
