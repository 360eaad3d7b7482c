//! Rank on any alphabet: a line is four words, then a 32-bit count for each code.

use super::dense::{Dense, Shape, code_at, matches};
use crate::Symbol;

#[inline(always)]
pub(super) fn prefetch(dense: &Dense, position: usize) {
    let Shape { planes, stride, .. } = dense.shape;
    let line = &dense.lines[position / 256 * stride..][..stride];
    let half = position / 128 % 2 * 2 * planes;
    // Which count is needed depends on the symbol; the first ones are often all there are.
    for index in [half, half + 2 * planes - 1, 4 * planes, (4 * planes + 8).min(stride - 1)] {
        crate::prefetch(&line[index]);
    }
}

#[inline(always)]
pub(super) fn get(dense: &Dense, position: usize) -> Symbol {
    dense.shape.symbol_of[code_at(dense.word::<0>(position / 64), position % 64)]
}

/// The rank within the position's block.
#[inline(always)]
pub(super) fn rank(dense: &Dense, symbol: Symbol, position: usize) -> usize {
    let Some(code) = dense.shape.code(symbol) else { return 0 };
    let Shape { planes, stride, .. } = dense.shape;
    let line = &dense.lines[position / 256 * stride..][..stride];
    let middle = bytemuck::cast_slice::<u64, u32>(&line[4 * planes..])[usize::from(code)] as usize;

    let (first, second) = line[position / 128 % 2 * 2 * planes..][..2 * planes].split_at(planes);
    let found = u128::from(matches(first, code)) | u128::from(matches(second, code)) << 64;
    let backwards = (position / 128 % 2).wrapping_sub(1);
    let between = ((1 << (position % 128)) - 1) ^ backwards as i64 as u128;
    let found = (found & between).count_ones() as usize;
    middle.wrapping_add((found ^ backwards).wrapping_sub(backwards))
}

#[inline(always)]
pub(super) fn count_block(shape: &Shape, block: &mut [u64]) -> Vec<usize> {
    let codes = shape.symbol_of.len();
    let mut counts = vec![0u32; codes.next_multiple_of(8)];
    for line in block.chunks_exact_mut(shape.stride) {
        let (words, middle) = line.split_at_mut(4 * shape.planes);
        for (index, planes) in words.chunks_exact(shape.planes).enumerate() {
            if index == 2 {
                bytemuck::cast_slice_mut(middle)[..codes].copy_from_slice(&counts[..codes]);
            }
            add_word(&mut counts, planes);
        }
    }
    counts.into_iter().map(|count| count as usize).collect()
}

/// Matches the low three bits once, and the high bits once for every eight codes.
#[inline(always)]
fn add_word(counts: &mut [u32], planes: &[u64]) {
    let low_planes: [u64; 3] = std::array::from_fn(|bit| planes.get(bit).copied().unwrap_or(0));
    let low: [u64; 8] = std::array::from_fn(|code| matches(&low_planes, code as u16));
    for (group, counts) in counts.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let high = matches(&planes[planes.len().min(3)..], group as u16);
        for (count, low) in counts.iter_mut().zip(low) {
            *count += (low & high).count_ones();
        }
    }
}
