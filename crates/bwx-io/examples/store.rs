//! Reads a BWT from text, stores it in a container, and writes what comes back as FMD.

use bwx_io::bwx_core::Rank;
use bwx_io::container::{Kind, Metadata, Reader, Tag, Writer};
use bwx_io::exchange::{self, Format};

const BWT: Tag = Tag::new(*b"BWT ");
const LIMIT: usize = 1 << 20;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bwt = exchange::read_text(&b"GC$$GGAA\n"[..], None, b'$', LIMIT)?;

    let mut metadata = Metadata::new(Kind::Bwt, bwt.alphabet());
    (metadata.strings, metadata.symbols, metadata.runs) = (2, bwt.len(), bwt.run_count());
    let mut file = Vec::new();
    let mut writer = Writer::new(&mut file, &metadata)?;
    writer.symbols(BWT, &bwt)?;
    writer.finish()?;

    let reader = Reader::new(file.as_slice())?;
    println!("{} runs in a container of {} bytes", reader.metadata().runs, file.len());
    let stored = reader.sections(LIMIT, |tag| tag == BWT)?.symbols(BWT)?;
    assert_eq!(stored, bwt);

    let mut fmd = Vec::new();
    exchange::write(Format::Fmd, &stored, &mut fmd)?;
    println!("and in an FMD of {} bytes", fmd.len());
    Ok(())
}
