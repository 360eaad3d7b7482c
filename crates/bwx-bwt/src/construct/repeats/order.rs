//! Sorting whole phrases, from their starts or from their ends.

use std::cmp::Ordering;

use bwx_core::prefetch;
use rayon::prelude::*;

use super::dictionary::Lists;

/// What phrases are made of: a letter's place in its alphabet, or a name from the level below.
pub(super) trait Item: Copy + Ord + Send + Sync {
    /// What stands for it in a BWT.
    fn symbol(self) -> u32;
}

impl Item for u8 {
    #[inline(always)]
    fn symbol(self) -> u32 {
        u32::from(self) + 1
    }
}

impl Item for u32 {
    #[inline(always)]
    fn symbol(self) -> u32 {
        self
    }
}

/// The phrases whose ties one task breaks, give or take a tie.
const TASK: usize = 1 << 12;

/// As many items as fit 63 bits, the first in the highest.
#[inline(always)]
fn key<'a, T: Item + 'a>(items: impl Iterator<Item = &'a T>, symbols: usize) -> u64 {
    let bits = symbols.max(2).next_power_of_two().ilog2() as usize;
    let fields = items.zip((0..63 / bits).rev());
    fields.fold(0, |key, (item, field)| key | u64::from(item.symbol()) << (field * bits))
}

type Keyed = (u64, u32);

/// The numbers of the phrases, sorted by a key and, where that ties, by `compare`.
fn sorted<T: Item>(
    phrases: &Lists<T>,
    key: impl Fn(usize) -> u64 + Sync,
    compare: impl Fn(&[T], &[T]) -> Ordering + Sync,
) -> Vec<u32> {
    let phrase = |number: u32| phrases.get(number as usize);
    let prefetch_ties = |task: &[Keyed]| {
        let tied = || task.chunk_by(|a, b| a.0 == b.0).filter(|tie| tie.len() > 1).flatten();
        tied().for_each(|&(_, number)| prefetch(&phrases.bounds[number as usize]));
        tied().filter_map(|&(_, number)| phrase(number).first()).for_each(prefetch);
    };
    sort_numbers(phrases.len(), &key, &prefetch_ties, &|a, b| compare(phrase(a), phrase(b)))
}

/// It is not generic, as each copy of a parallel sort takes long to compile.
fn sort_numbers(
    count: usize,
    key: &(dyn Fn(usize) -> u64 + Sync),
    prefetch_ties: &(dyn Fn(&[Keyed]) + Sync),
    compare: &(dyn Fn(u32, u32) -> Ordering + Sync),
) -> Vec<u32> {
    let mut keyed: Vec<Keyed> =
        (0..count).into_par_iter().map(|number| (key(number), number as u32)).collect();
    keyed.par_sort_unstable_by_key(|&(key, _)| key);
    let (mut tasks, mut rest) = (Vec::new(), keyed.as_mut_slice());
    while let Some(&(last, _)) = rest.get(rest.len().min(TASK).wrapping_sub(1)) {
        tasks.extend(rest.split_off_mut(..rest.partition_point(|&(key, _)| key <= last)));
    }
    tasks.into_par_iter().for_each(|task| {
        bwx_core::internal::checkpoint();
        prefetch_ties(task);
        for tie in task.chunk_by_mut(|a, b| a.0 == b.0).filter(|tie| tie.len() > 1) {
            tie.par_sort_unstable_by(|a, b| compare(a.1, b.1));
        }
    });
    keyed.iter().map(|&(_, number)| number).collect()
}

/// Each phrase's *name*: its place in lexicographic order, from 1. There are `symbols` of the items.
pub(super) fn names<T: Item>(phrases: &Lists<T>, symbols: usize) -> Vec<u32> {
    let order = sorted(phrases, |number| key(phrases.get(number).iter(), symbols), Ord::cmp);
    let mut names = vec![0; order.len()];
    order.into_iter().zip(1..).for_each(|(number, name)| names[number as usize] = name);
    names
}

/// The numbers of the phrases, sorted by their reversals, with all that `go_first` before the others.
pub(super) fn colex_order<T: Item>(
    phrases: &Lists<T>,
    symbols: usize,
    go_first: impl Fn(usize) -> bool + Sync,
) -> Vec<u32> {
    sorted(
        phrases,
        |number| {
            u64::from(!go_first(number)) << 63 | key(phrases.get(number).iter().rev(), symbols)
        },
        |a, b| {
            let common = common_suffix(a, b);
            a[..a.len() - common].last().cmp(&b[..b.len() - common].last())
        },
    )
}

#[inline]
pub(super) fn common_suffix<T: Item>(a: &[T], b: &[T]) -> usize {
    let eights = a.as_rchunks::<8>().1.iter().rev().zip(b.as_rchunks::<8>().1.iter().rev());
    let whole = 8 * eights.take_while(|(a, b)| a == b).count();
    let singles = a[..a.len() - whole].iter().rev().zip(b[..b.len() - whole].iter().rev());
    whole + singles.take_while(|(a, b)| a == b).count()
}
