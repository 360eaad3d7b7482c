//! The baseline for inputs that no peer reads: one libsais call, with no solver and no coding.
//!
//! `libsais-alone LINES OUTPUT THREADS` writes the input-order BWT as `bwx export --to text` does.

#![forbid(unsafe_code)]

use std::{env, fs};

use anyhow::{Result, bail, ensure};
use rayon::prelude::*;

fn main() -> Result<()> {
    let [_, input, output, threads] = &env::args().collect::<Vec<_>>()[..] else {
        bail!("usage: libsais-alone LINES OUTPUT THREADS");
    };
    let threads: u16 = threads.parse()?;
    rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;

    let mut text = fs::read(input)?;
    ensure!(text.last() == Some(&b'\n'), "{input} does not end with a newline");
    ensure!(i32::try_from(text.len()).is_ok(), "{input} needs more than 31 bits a position");
    // libsais separates strings by 0. The last code in DNA is N, as in bwx.
    let is_dna = text.iter().all(|byte| b"ACGTN\n".contains(byte));
    let swaps = [(b'\n', 0), (b'N', if is_dna { b'Z' } else { b'N' })];
    for byte in &mut text {
        *byte = swaps.iter().find(|swap| swap.0 == *byte).map_or(*byte, |swap| swap.1);
    }

    let mut suffixes = vec![0; text.len()];
    let status = libsais_rs::libsais_gsa_omp(&text, &mut suffixes, 0, None, threads.into());
    ensure!(status == 0, "libsais refused {input} with status {status}");

    let letter_before = |&start: &i32| match (start as usize).checked_sub(1).map(|at| text[at]) {
        None | Some(0) => b'$',
        Some(b'Z') if is_dna => b'N',
        Some(letter) => letter,
    };
    let mut bwt = Vec::with_capacity(text.len() + 1);
    bwt.par_extend(suffixes.par_iter().map(letter_before));
    bwt.push(b'\n');
    Ok(fs::write(output, bwt)?)
}
