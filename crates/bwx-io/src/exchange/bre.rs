//! BRE: fixed-width records of a symbol and a length, then three totals.

use std::io::{Read, Write};

use bwx_core::{Rank, SymbolVec};

use super::runs::{Collector, DNA_SYMBOLS, try_for_each_run};
use super::{Format, Result, Source};

/// The code of the alphabet `$ACGTN`.
const DNA6: u8 = 2;

pub(super) fn write(symbols: &SymbolVec, output: &mut impl Write) -> Result<()> {
    output.write_all(Format::Bre.magic())?;
    // The widths that ropebwt3 uses: one byte a symbol and two a length.
    output.write_all(&[1, 2, DNA6, 0])?;
    output.write_all([DNA_SYMBOLS as u64, 0].map(u64::to_le_bytes).as_flattened())?;
    let (mut records, mut runs) = (0, 0);
    try_for_each_run(symbols, |code, mut length| {
        runs += 1;
        while length > 0 {
            let piece = u16::try_from(length).unwrap_or(u16::MAX);
            let [low, high] = piece.to_le_bytes();
            output.write_all(&[code, low, high])?;
            records += 1;
            length -= u64::from(piece);
        }
        Ok(())
    })?;
    output.write_all(&[0; 3])?;
    Ok(output
        .write_all([records, symbols.len() as u64, runs].map(u64::to_le_bytes).as_flattened())?)
}

pub(super) fn read(source: &mut Source<impl Read>, collector: &mut Collector) -> Result<()> {
    let [symbol_bytes, length_bytes, alphabet, _] = source.array()?;
    let [alphabet_size, auxiliary_bytes] = source.words()?;
    if !(1..=8).contains(&symbol_bytes) || !(1..=8).contains(&length_bytes) {
        return Err(source.damaged("its records have an impossible width"));
    }
    if alphabet != DNA6 || alphabet_size != DNA_SYMBOLS as u64 {
        return Err(source.unsupported("an alphabet other than DNA6"));
    }
    source.skip(auxiliary_bytes)?;

    let (mut records, mut runs, mut previous) = (0, 0, None);
    loop {
        match (source.number(symbol_bytes.into())?, source.number(length_bytes.into())?) {
            (0, 0) => break,
            (code, length) if code < DNA_SYMBOLS as u64 && length > 0 => {
                collector.push(code as u8, length)?;
                records += 1;
                runs += u64::from(previous.replace(code) != Some(code));
            }
            _ => return Err(source.damaged("it holds an impossible run")),
        }
    }
    if source.words()? != [records, collector.len(), runs] {
        return Err(source.damaged("its totals differ from its runs"));
    }
    Ok(())
}
