//! The floor for compressed input: decompression with the library that bwx uses, and nothing else.
//!
//! `gunzip-alone FILE.gz` prints the number of bytes inside.

#![forbid(unsafe_code)]

use std::fs::File;
use std::io::{self, BufReader};

use anyhow::{Context, Result};
use flate2::bufread::MultiGzDecoder;

const BUFFER: usize = 1 << 18;

fn main() -> Result<()> {
    let path = std::env::args_os().nth(1).context("usage: gunzip-alone FILE.gz")?;
    let decoder = MultiGzDecoder::new(BufReader::with_capacity(BUFFER, File::open(path)?));
    println!("{}", io::copy(&mut BufReader::with_capacity(BUFFER, decoder), &mut io::sink())?);
    Ok(())
}
