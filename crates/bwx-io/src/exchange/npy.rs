//! The run-length BWT of msbwt: a NumPy array of bytes, each a symbol and a base-32 digit.

use std::io::{Read, Write};

use bwx_core::SymbolVec;

use super::runs::{Collector, DNA_SYMBOLS, N_AND_T_SWAPPED, try_for_each_run};
use super::{Format, Result, Source};

const SYMBOL_BITS: u32 = 3;
const DIGIT_BITS: u32 = 5;

/// The length of the description, padded, with which the body starts at byte 96.
const DESCRIPTION_BYTES: u16 = 86;

pub(super) fn write(symbols: &SymbolVec, output: &mut impl Write) -> Result<()> {
    // The header gives the size of the body, and the output may be a pipe: hence two passes.
    let mut body_bytes = 0;
    try_for_each_run(symbols, |_, length| {
        body_bytes += u64::from(length.ilog2() / DIGIT_BITS + 1);
        Ok(())
    })?;
    output.write_all(Format::Npy.magic())?;
    output.write_all(b"PY\x01\x00")?;
    output.write_all(&DESCRIPTION_BYTES.to_le_bytes())?;
    let description =
        format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({body_bytes}, ), }}");
    writeln!(output, "{description:width$}", width = usize::from(DESCRIPTION_BYTES) - 1)?;

    try_for_each_run(symbols, |code, mut length| {
        while length > 0 {
            output
                .write_all(&[(length as u8) << SYMBOL_BITS | N_AND_T_SWAPPED[usize::from(code)]])?;
            length >>= DIGIT_BITS;
        }
        Ok(())
    })
}

pub(super) fn read(source: &mut Source<impl Read>, collector: &mut Collector) -> Result<()> {
    let body_bytes = read_header(source)?;
    if body_bytes == 0 {
        return Ok(());
    }
    let mut finish_run = |source: &Source<_>, code: u8, length: u128| {
        if usize::from(code) >= DNA_SYMBOLS || length == 0 {
            return Err(source.damaged("it holds an impossible run"));
        }
        collector
            .push(N_AND_T_SWAPPED[usize::from(code)], u64::try_from(length).unwrap_or(u64::MAX))
    };
    let split =
        |[byte]: [u8; 1]| (byte & ((1 << SYMBOL_BITS) - 1), u128::from(byte >> SYMBOL_BITS));

    let (mut code, mut length) = split(source.array()?);
    let mut shift = DIGIT_BITS;
    for _ in 1..body_bytes {
        let (next_code, digit) = split(source.array()?);
        if next_code != code {
            finish_run(source, code, length)?;
            (code, length, shift) = (next_code, 0, 0);
        } else if shift >= u64::BITS {
            return Err(source.damaged("it holds an impossible run"));
        }
        length |= digit << shift;
        shift += DIGIT_BITS;
    }
    finish_run(source, code, length)
}

/// Returns the size of the body.
fn read_header(source: &mut Source<impl Read>) -> Result<u64> {
    let length_bytes = match source.array()? {
        [b'P', b'Y', 1, _] => 2,
        [b'P', b'Y', 2 | 3, _] => 4,
        [b'P', b'Y', ..] => return Err(source.unsupported("a version above 3")),
        _ => return Err(source.damaged("its header is malformed")),
    };
    let length = u16::try_from(source.number(length_bytes)?)
        .map_err(|_| source.damaged("its header is malformed"))?;
    let mut description = vec![0; length.into()];
    source.fill(&mut description)?;

    // A Python dictionary. Without spaces and quotes, all ways to write it look alike.
    description.retain(|byte| !byte.is_ascii_whitespace() && !b"'\"".contains(byte));
    let description = String::from_utf8_lossy(&description);
    let between = |start: &str, ends: &[char]| {
        description.split_once(start)?.1.split_once(ends).map(|(value, _)| value)
    };
    let (Some(item_type), Some(shape)) =
        (between("descr:", &[',', '}']), between("shape:(", &[')']))
    else {
        return Err(source.damaged("its header is malformed"));
    };
    if item_type.trim_start_matches(['|', '<', '>', '=']) != "u1" {
        return Err(source.unsupported("items other than unsigned bytes"));
    }
    // Python 2 marks long integers with an `L`.
    shape
        .trim_end_matches([',', 'L'])
        .parse()
        .map_err(|_| source.unsupported("a shape other than one length"))
}
