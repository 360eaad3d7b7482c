//! Integers in groups, each group as wide as its largest value needs.

use bwx_core::internal::varint;
use rayon::prelude::*;

use super::Result;
use super::bit_stream::{BitReader, BitWriter, MAX_FIELD};
use super::payload::Payload;

/// Few enough that an outlier widens little, and enough to hide the byte that gives the width.
const GROUP: usize = 128;

/// The values of one task, and the tasks that are gathered at a time.
const TASK: usize = 64 * GROUP;
const TASKS: usize = 16;

pub(super) fn encode(mut values: impl Iterator<Item = u64>) -> Vec<Vec<u8>> {
    let (mut count, mut parts, mut gathered) = (0, vec![Vec::new()], Vec::new());
    let encode_task = |values: &[u64]| {
        let mut part = Vec::new();
        values.chunks(GROUP).for_each(|group| encode_group(group, &mut part));
        part.shrink_to_fit();
        part
    };
    loop {
        gathered.clear();
        gathered.extend(values.by_ref().take(TASKS * TASK));
        count += gathered.len();
        parts.par_extend(gathered.par_chunks(TASK).map(encode_task));
        if gathered.len() < TASKS * TASK {
            varint::put(&mut parts[0], count);
            return parts;
        }
    }
}

fn encode_group(group: &[u64], out: &mut Vec<u8>) {
    let width = group.iter().fold(1, |all, value| all | value).ilog2() + 1;
    out.push(width as u8);
    BitWriter::append(out, group.len() * width as usize, |writer| {
        for &value in group {
            if width <= MAX_FIELD {
                writer.put(value, width);
            } else {
                writer.put(value >> 32, width - 32);
                writer.put(value & 0xffff_ffff, 32);
            }
        }
    });
}

pub(super) fn decode<T: TryFrom<u64>>(mut payload: Payload) -> Result<Vec<T>> {
    let count = payload.varint()?;
    payload.expect_bits(count)?;
    payload.expect_memory(count.saturating_mul(size_of::<T>()))?;
    let mut values = Vec::with_capacity(count);
    while values.len() < count {
        let size = GROUP.min(count - values.len());
        let width = u32::from(payload.byte()?);
        if !(1..=64).contains(&width) {
            return Err(payload.damaged("holds integers of an impossible width"));
        }
        let mut reader = BitReader::new(payload.take((size * width as usize).div_ceil(8))?);
        for _ in 0..size {
            let value = if width <= MAX_FIELD {
                reader.take(width)
            } else {
                reader.take(width - 32) << 32 | reader.take(32)
            };
            values.push(
                T::try_from(value)
                    .map_err(|_| payload.damaged("holds a number that is too large"))?,
            );
        }
    }
    payload.expect_end()?;
    Ok(values)
}
