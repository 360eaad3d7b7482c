//! Saves an automaton of primers, loads it again, and finds them in two reads.

use bwx_ac::{Alphabet, Automaton, Error, Match, MatchKind, Scanner};

fn main() -> Result<(), Error> {
    let primers = ["GTGCCAGC", "GGACTAC", "CCAGCAGC"];
    let saved = Automaton::new(Alphabet::Dna, primers)?.to_bytes();
    let automaton = Automaton::from_bytes(&saved)?;
    println!("{} states in {} bytes", automaton.state_count(), saved.len());

    let print = |read: &&str, found: Match| {
        println!("{read}\t{:?}\t{}", found.range(), primers[found.pattern().index()]);
        Ok::<_, Error>(())
    };
    let mut scanner = Scanner::new(&automaton, MatchKind::Overlapping, print);
    for (name, letters) in [("read1", "ttGTGCCAGCAGCcg"), ("read2", "AAGGACTACAA")] {
        scanner.start_text(name)?;
        scanner.feed(letters.as_bytes())?;
    }
    scanner.finish()
}
