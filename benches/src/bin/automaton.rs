//! Our automaton beside aho-corasick and daachorse: build time, memory and overlapping scans.
//!
//! `automaton PATTERNS TEXT RUNS [--no-peers]` takes one pattern a line and prints a table. Each
//! automaton is built once from the patterns in memory, ours on all threads. The scans alternate,
//! and the median of RUNS is given. All must find the same matches. The rows that print make the
//! lines of `bwx scan`, and drop them.

#![forbid(unsafe_code)]

use std::io::{self, Cursor};
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;
use std::{env, fs};

use aho_corasick::AhoCorasick;
use anyhow::{Result, anyhow, bail, ensure};
use bwx::dictionary::{Columns, Search};
use bwx::sequences::{TextOptions, Texts};
use bwx::{Dictionary, Strings};
use bwx_ac::{Alphabet, Automaton, Match, MatchKind, Scanner};
use daachorse::DoubleArrayAhoCorasick;

/// The number of matches, and a hash of them that does not depend on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Tally {
    matches: usize,
    hash: usize,
}

impl Tally {
    #[inline(always)]
    fn with(self, pattern: usize, at: Range<usize>) -> Self {
        let hash = (pattern + 1).wrapping_mul(at.start ^ at.end << 32);
        Self { matches: self.matches + 1, hash: self.hash.wrapping_add(hash) }
    }
}

type Lister<'a> = dyn Fn(&[u8]) -> Tally + 'a;

/// A scan gives its tally, or if it prints the number of its lines.
enum Scan<'a> {
    Lists(Box<Lister<'a>>),
    Prints(Box<dyn Fn(Arc<[u8]>) -> Result<usize> + 'a>),
}

struct Contender<'a> {
    name: String,
    build_seconds: f64,
    load_seconds: Option<f64>,
    bytes: usize,
    scan: Scan<'a>,
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn ours(dictionary: &Dictionary, build_seconds: f64) -> Result<Vec<Contender<'_>>> {
    let automaton = dictionary.automaton();
    let saved = automaton.to_bytes();
    let (loaded, load_seconds) = timed(|| Automaton::from_bytes(&saved));
    ensure!(loaded?.state_count() == automaton.state_count(), "the saved automaton differs");
    let add = |tally: Tally, found: Match| tally.with(found.pattern().index(), found.range());
    let alone =
        move |text: &[u8]| automaton.find_overlapping_iter(text).fold(Tally::default(), add);
    let together = move |text: &[u8]| {
        let mut tally = Tally::default();
        let mut scanner = Scanner::new(automaton, MatchKind::Overlapping, |(), found| {
            tally = add(tally, found);
            Ok::<_, std::convert::Infallible>(())
        });
        let Ok(()) = scanner.start_text(());
        let Ok(()) = scanner.feed(text);
        let Ok(()) = scanner.finish();
        tally
    };
    let (bytes, load_seconds) = (automaton.memory_usage(), Some(load_seconds));
    let contender = |name, scan| Contender { name, build_seconds, load_seconds, bytes, scan };
    let threads = rayon::current_num_threads();
    Ok(vec![
        contender("bwx".into(), Scan::Lists(Box::new(alone))),
        contender(format!("bwx, scan on {threads} threads"), Scan::Lists(Box::new(together))),
        contender("bwx, printing on 1 thread".into(), printing(dictionary, 1)?),
        contender(format!("bwx, printing on {threads} threads"), printing(dictionary, threads)?),
    ])
}

fn printing(dictionary: &Dictionary, threads: usize) -> Result<Scan<'_>> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let matcher = dictionary.matcher(Search::new())?;
    let mut options = TextOptions::default();
    options.one_text = true;
    Ok(Scan::Prints(Box::new(move |text| {
        let alphabet = dictionary.catalog().alphabet();
        let mut texts = Texts::from_reader_with("text", Cursor::new(text), alphabet, &options)?;
        Ok(pool.install(|| matcher.write(&mut texts, Columns::Plain, io::sink()))?.occurrences)
    })))
}

fn aho_corasick(patterns: &[&[u8]]) -> Result<Contender<'static>> {
    let (built, build_seconds) = timed(|| AhoCorasick::new(patterns));
    let automaton = built?;
    let bytes = automaton.memory_usage();
    let scan = Box::new(move |text: &[u8]| {
        let matches = automaton.find_overlapping_iter(text);
        matches.fold(Tally::default(), |tally, m| tally.with(m.pattern().as_usize(), m.range()))
    });
    Ok(Contender {
        name: "aho-corasick".into(),
        build_seconds,
        load_seconds: None,
        bytes,
        scan: Scan::Lists(scan),
    })
}

fn daachorse(patterns: &[&[u8]]) -> Result<Contender<'static>> {
    let (built, build_seconds) = timed(|| DoubleArrayAhoCorasick::<u32>::new(patterns));
    let automaton = built.map_err(|error| anyhow!("daachorse: {error}"))?;
    let saved = automaton.serialize();
    let (loaded, seconds) = timed(|| DoubleArrayAhoCorasick::<u32>::deserialize(&saved));
    ensure!(loaded.is_ok(), "daachorse does not load what it saved");
    let bytes = automaton.heap_bytes();
    let scan = Box::new(move |text: &[u8]| {
        let matches = automaton.find_overlapping_iter(text);
        matches
            .fold(Tally::default(), |tally, m| tally.with(m.value() as usize, m.start()..m.end()))
    });
    Ok(Contender {
        name: "daachorse".into(),
        build_seconds,
        load_seconds: Some(seconds),
        bytes,
        scan: Scan::Lists(scan),
    })
}

fn main() -> Result<()> {
    let mut args: Vec<_> = env::args().skip(1).collect();
    let with_peers = args.pop_if(|last| last == "--no-peers").is_none();
    let [patterns, text, runs] = &args[..] else {
        bail!("usage: automaton PATTERNS TEXT RUNS [--no-peers]");
    };
    let runs = runs.parse::<std::num::NonZeroUsize>()?.get();
    let (lines, text) = (fs::read(patterns)?, Arc::<[u8]>::from(fs::read(text)?));
    let mut patterns: Vec<_> = lines.split(|&byte| byte == b'\n').collect();
    patterns.retain(|pattern| !pattern.is_empty());

    // As DNA, lower case in the text would match for us and not for the peers.
    let is_dna = lines.iter().all(|byte| b"ACGTN\n".contains(byte))
        && !text.iter().any(u8::is_ascii_lowercase);
    let alphabet = if is_dna { Alphabet::Dna } else { Alphabet::Bytes };
    let build = || Dictionary::new(Strings::from_letters(alphabet, &patterns)?);
    let (built, build_seconds) = timed(build);
    let dictionary = built?;
    let mut contenders = ours(&dictionary, build_seconds)?;
    if with_peers {
        contenders.extend([aho_corasick(&patterns)?, daachorse(&patterns)?]);
    }

    let mut seconds = vec![Vec::new(); contenders.len()];
    let mut agreed = None;
    for _ in 0..runs {
        for (contender, seconds) in contenders.iter().zip(&mut seconds) {
            let (tally, elapsed) = timed(|| match &contender.scan {
                Scan::Lists(scan) => Ok(scan(&text)),
                Scan::Prints(scan) => scan(Arc::clone(&text))
                    .map(|matches| Tally { matches, ..agreed.unwrap_or_default() }),
            });
            let tally = tally?;
            let first = *agreed.get_or_insert(tally);
            ensure!(tally == first, "{} found {tally:?}, but bwx {first:?}", contender.name);
            seconds.push(elapsed);
        }
    }

    println!("automaton\tbuild s\tload s\tMB in memory\tscan MB/s\tstates\tmatches");
    for (contender, mut seconds) in contenders.iter().zip(seconds) {
        seconds.sort_by(f64::total_cmp);
        println!(
            "{}\t{:.2}\t{}\t{:.1}\t{:.1}\t{}\t{}",
            contender.name,
            contender.build_seconds,
            contender.load_seconds.map_or("-".into(), |seconds| format!("{seconds:.3}")),
            contender.bytes as f64 / 1e6,
            text.len() as f64 / 1e6 / seconds[runs / 2],
            dictionary.automaton().state_count(),
            agreed.unwrap_or_default().matches,
        );
    }
    Ok(())
}
