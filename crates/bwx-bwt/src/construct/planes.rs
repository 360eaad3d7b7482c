//! From small numbers to bit planes.

/// One bit of each of 64 bytes.
#[inline(always)]
pub(super) fn bit_of_each_byte(bytes: &[u8; 64], bit: usize) -> u64 {
    let mut bits = 0;
    for (index, &eight) in bytes.as_chunks().0.iter().enumerate() {
        let lowest = u64::from_le_bytes(eight) >> bit & 0x0101_0101_0101_0101;
        // The product collects the lowest bit of each byte in its top byte.
        bits |= lowest.wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * index);
    }
    bits
}

/// Up to 64 values as bit planes.
pub(super) fn to_planes<const P: usize>(values: &[u16]) -> [u64; P] {
    let mut bytes = [[0u8; 64]; 2];
    for (index, value) in values.iter().enumerate() {
        [bytes[0][index], bytes[1][index]] = value.to_le_bytes();
    }
    std::array::from_fn(|plane| bit_of_each_byte(&bytes[plane / 8], plane % 8))
}
