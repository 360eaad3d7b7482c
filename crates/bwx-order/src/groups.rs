//! The problem in its plain form: groups of symbols, each free to be permuted.

use crate::solver::Chain;

/// Permutes each group so that the groups, written one after the other, have the fewest runs, and
/// returns that number.
///
/// Groups may be empty and may repeat a symbol. The cost is that of sorting each group, plus linear
/// time and memory.
///
/// ```
/// let mut groups = [*b"ab", *b"ac", *b"ad", *b"ae"];
/// assert_eq!(bwx_order::arrange_groups(&mut groups), 6);
/// assert_eq!(groups.concat(), b"baacdaae");
/// ```
#[doc(alias = "Min-Permutation-Table")]
pub fn arrange_groups<T: Ord, G: AsMut<[T]>>(groups: &mut [G]) -> usize {
    let mut groups: Vec<&mut [T]> =
        groups.iter_mut().map(AsMut::as_mut).filter(|group| !group.is_empty()).collect();
    groups.iter_mut().for_each(|group| group.sort());

    let mut chain = Chain::new();
    for group in &groups {
        chain.push(group.chunk_by(T::eq).map(|copies| &copies[0]));
    }
    let runs = chain.solve();
    let ends: Vec<_> = chain.ends().collect();

    for (group, ends) in groups.into_iter().zip(ends) {
        let first = piece(group, ends.first);
        group[..first.end].rotate_right(first.len());
        if ends.first != ends.last {
            // The first piece has jumped over the last one if it stood after it.
            let last = piece(group, ends.last + usize::from(ends.last < ends.first));
            group[last.start..].rotate_left(last.len());
        }
    }
    runs
}

/// Where the run numbered `number` lies.
fn piece<T: Eq>(group: &[T], number: usize) -> std::ops::Range<usize> {
    group
        .chunk_by(T::eq)
        .take(number + 1)
        .fold(0..0, |before, run| before.end..before.end + run.len())
}
