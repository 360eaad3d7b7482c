//! Checks what the searches printed against the strings themselves.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io::BufRead;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::Bench;
use super::data::open;
use crate::process::Run;
use crate::simulate::{create, reverse_complement};

/// The matches that are counted again, each also with a letter more on either side.
const RECOUNTED_MATCHES: usize = 10_000;

pub(super) fn column(table: &Path, column: usize) -> Result<Vec<usize>> {
    let number = |line: &str| line.split('\t').nth(column)?.parse().ok();
    let numbers = fs::read_to_string(table)?.lines().map(number).collect::<Option<_>>();
    numbers.with_context(|| format!("column {column} of {} is not all numbers", table.display()))
}

fn numbers<'a, const N: usize>(fields: &mut impl Iterator<Item = &'a str>) -> Option<[usize; N]> {
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = fields.next()?.parse().ok()?;
    }
    Some(numbers)
}

/// Fails unless the hits are distinct, real, and as many for each pattern as were counted.
pub(super) fn check_hits(
    hits: &Path,
    strings: &Path,
    patterns: &Path,
    counts: &[usize],
) -> Result<()> {
    let (strings, patterns) = (fs::read_to_string(strings)?, fs::read_to_string(patterns)?);
    let [strings, patterns] = [&strings, &patterns].map(|text| text.lines().collect::<Vec<_>>());
    let mut places = vec![Vec::new(); patterns.len()];
    for line in fs::read_to_string(hits)?.lines() {
        let is_real = |&[string, start, end, pattern]: &[usize; 4]| {
            let found = strings.get(string).and_then(|text| text.get(start..end));
            found.is_some() && found == patterns.get(pattern).copied()
        };
        let hit = numbers(&mut line.split('\t')).filter(is_real);
        let [string, start, _, pattern] = hit.with_context(|| format!("`{line}` is no hit"))?;
        places[pattern].push((string, start));
    }
    ensure!(places.iter().map(Vec::len).eq(counts.iter().copied()), "locate and count disagree");
    places.iter_mut().for_each(|places| places.sort_unstable());
    ensure!(places.iter().all(|places| places.is_sorted_by(|a, b| a < b)), "a hit is repeated");
    Ok(())
}

/// FASTA with each sequence on one line, by name.
fn read_queries(fasta: &Path) -> Result<HashMap<String, String>> {
    let lines = open(fasta)?.lines().collect::<Result<Vec<_>, _>>()?;
    Ok(lines.chunks_exact(2).map(|pair| (pair[0][1..].to_owned(), pair[1].clone())).collect())
}

/// A line of `mem`: its read, its start, end and count, and its other fields.
fn parse_match<'a>(
    line: &'a str,
    reads: &'a HashMap<String, String>,
) -> Result<(&'a str, [usize; 3], impl Iterator<Item = &'a str>)> {
    let mut fields = line.split('\t');
    let found = fields.next().and_then(|name| reads.get(name)).zip(numbers(&mut fields));
    let found = found.filter(|(read, [start, end, _])| read.get(*start..*end).is_some());
    let (read, numbers) = found.with_context(|| format!("`{line}` is no match"))?;
    Ok((read, numbers, fields))
}

/// Fails unless the first matches are long enough, have `count`'s counts, and cannot be extended.
pub(super) fn check_matches(
    bench: &Bench,
    index: &Path,
    matches: &Path,
    reads: &Path,
    min_len: usize,
) -> Result<()> {
    let (reads, patterns, mut expected) =
        (read_queries(reads)?, bench.scratch("pieces"), Vec::new());
    create(&patterns, |out| {
        for line in open(matches)?.lines().take(RECOUNTED_MATCHES) {
            let line = line?;
            let (read, [start, end, count], _) = parse_match(&line, &reads)?;
            ensure!(end - start >= min_len && count > 0, "`{line}` is no match");
            let pieces =
                [(start..end, count), (start.wrapping_sub(1)..end, 0), (start..end + 1, 0)];
            for (piece, count) in pieces {
                if let Some(letters) = read.get(piece) {
                    writeln!(out, "{letters}")?;
                    expected.push(count);
                }
            }
        }
        Ok(())
    })?;
    ensure!(!expected.is_empty(), "mem found nothing");
    let counts = bench.scratch("piece-counts");
    bench.bwx.writing("count", index, &counts).arg("--queries").arg(patterns).run()?;
    ensure!(column(&counts, 1)? == expected, "a match is miscounted or not maximal");
    Ok(())
}

/// Fails unless each match lists as many distinct positions as it may, and its letters stand at each.
pub(super) fn check_positions(
    matches: &Path,
    reads: &Path,
    strings: &Path,
    limit: usize,
) -> Result<()> {
    let (reads, strings) = (read_queries(reads)?, fs::read_to_string(strings)?);
    let strings: Vec<&[u8]> = strings.lines().map(str::as_bytes).collect();
    for line in fs::read_to_string(matches)?.lines() {
        let (read, [start, end, count], mut fields) = parse_match(line, &reads)?;
        let forward = &read.as_bytes()[start..end];
        let backward = reverse_complement(forward);
        let holds_match = |position: &&str| {
            let [string, strand, at] = position.split(':').collect::<Vec<_>>()[..] else {
                return false;
            };
            let text = numbers(&mut [string, at].into_iter())
                .and_then(|[string, at]| strings.get(string)?.get(at..));
            text.is_some_and(|text| {
                text.starts_with(if strand == "+" { forward } else { &backward })
            })
        };
        let listed = numbers(&mut fields);
        let real: HashSet<&str> = fields.filter(holds_match).collect();
        ensure!(
            listed == Some([count.min(limit)]) && listed == Some([real.len()]),
            "`{line}` has wrong positions"
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_files(texts: [&str; 3], check: impl Fn([&Path; 3]) -> Result<()>) -> bool {
        let files = texts.map(|text| {
            let file = tempfile::NamedTempFile::new().unwrap();
            fs::write(&file, text).unwrap();
            file
        });
        check(files.each_ref().map(|file| file.path())).is_ok()
    }

    #[test]
    fn a_false_a_repeated_and_a_missing_hit_are_caught() {
        let passes =
            |hits| with_files([hits, "ACA\n", "A\n"], |[a, b, c]| check_hits(a, b, c, &[2]));
        assert!(passes("0\t0\t1\t0\n0\t2\t3\t0\n"));
        assert!(!passes("0\t0\t1\t0\n0\t1\t2\t0\n"));
        assert!(!passes("0\t0\t1\t0\n0\t0\t1\t0\n"));
        assert!(!passes("0\t0\t1\t0\n"));
    }

    #[test]
    fn a_position_must_hold_the_match_on_its_strand() {
        let passes = |positions| {
            let line = format!("q\t0\t2\t2\t{positions}\n");
            with_files([&line, ">q\nAC\n", "ACGT\n"], |[a, b, c]| check_positions(a, b, c, 50))
        };
        assert!(passes("2\t0:+:0\t0:-:2"));
        assert!(!passes("2\t0:+:0\t0:+:2"));
        assert!(!passes("2\t0:+:0\t0:+:0"));
        assert!(!passes("1\t0:+:0"));
    }
}
