//! Integers in groups, each group as wide as its largest value needs.

use bwx_core::internal::varint;

use super::Result;
use super::bit_stream::{BitReader, BitWriter, MAX_FIELD};
use super::payload::Payload;

/// Few enough that an outlier widens little, and enough to hide the byte that gives the width.
const GROUP: usize = 128;

pub(super) fn encode(mut values: impl Iterator<Item = u64>) -> Vec<Vec<u8>> {
    let (mut count, mut groups) = (0, Vec::new());
    let mut group = Vec::with_capacity(GROUP);
    loop {
        group.clear();
        group.extend(values.by_ref().take(GROUP));
        count += group.len();
        if !group.is_empty() {
            encode_group(&group, &mut groups);
        }
        if group.len() < GROUP {
            let mut head = Vec::new();
            varint::put(&mut head, count);
            return vec![head, groups];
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
