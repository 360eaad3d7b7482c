//! What an index knows of its input survives `convert` and `optimize`, whatever the options.

use bwx_tests::model::{self, Collation, Model};
use bwx_tests::random::{self, Rng};
use bwx_tests::{Sandbox, fasta, sorted};

const FLAGS: [&str; 4] = ["--both-strands", "--reverse", "--names", "--forget-order"];

/// Every direct step between two kinds, and `optimize` on each kind that takes it.
const STEPS: [&str; 8] = [
    "convert --to xbw",
    "optimize",
    "convert --to ac",
    "convert --to xbw",
    "convert --to bwt",
    "convert --to ac",
    "convert --to bwt",
    "optimize",
];

/// Splits what `extract` prints into records.
fn records(extracted: &str, has_names: bool) -> Vec<String> {
    let lines: Vec<&str> = extracted.lines().collect();
    lines.chunks(1 + usize::from(has_names)).map(|record| record.join(" ")).collect()
}

#[test]
fn records_survive_every_step_under_every_set_of_options() {
    let sandbox = Sandbox::new();
    for choice in 0..16 {
        let [both_strands, reverse, names, forget] = [0, 1, 2, 3].map(|bit| choice >> bit & 1 == 1);
        let chosen = (0..4).filter(|bit| choice >> bit & 1 == 1).map(|bit| FLAGS[bit]);
        let order = ["lex", "optimal", "input", "rclo", "concat"][choice % 5];
        let options = format!("--order {order} {}", chosen.collect::<Vec<_>>().join(" "));

        let mut reads = random::collection(&mut Rng::with_seed(choice as u64), "ACGTN", 1);
        // A read that is its own reverse complement, and two that are each other's.
        reads.extend(["ACGT", "AAC", "GTT"].map(String::from));
        sandbox.write("in.fa", fasta(&reads));
        let expected = if names { records(&fasta(&reads), true) } else { reads.clone() };

        sandbox.ok(&format!("build in.fa {options} -o 0.bwx"));
        for at in 0..=STEPS.len() {
            let context = format!("{options}, after {:?}", &STEPS[..at]);
            sandbox.ok(&format!("verify {at}.bwx"));
            let found = records(&sandbox.ok(&format!("extract {at}.bwx")), names);
            if forget {
                assert_eq!(sorted(&found), sorted(&expected), "{context}");
            } else {
                assert_eq!(found, expected, "{context}");
            }
            if let Some(step) = STEPS.get(at) {
                sandbox.ok(&format!("{step} {at}.bwx -o {}.bwx", at + 1));
            }
        }

        if reverse {
            reads.iter_mut().for_each(|read| *read = model::reversed(read));
        }
        let stored = if both_strands { model::both_strands(&reads) } else { reads };
        let stats = sandbox.stats(&format!("{}.bwx", STEPS.len()));
        assert_eq!(stats["runs"], Model::new(&stored, Collation::Dna).fewest_runs(), "{options}");
        let flags = ["both_strands", "reversed", "names"].map(|key| stats[key].as_bool());
        assert_eq!(flags, [both_strands, reverse, names].map(Some), "{options}");
    }
}

#[test]
fn the_stored_order_is_that_of_the_bwt_after_every_step() {
    let sandbox = Sandbox::new();
    let words = random::collection(&mut Rng::with_seed(3), "abc", 1);
    sandbox.write("in.fa", fasta(&words));
    sandbox.ok("build in.fa --alphabet bytes --order input -o 0.bwx");
    for (before, step) in STEPS.iter().enumerate() {
        let file = format!("{}.bwx", before + 1);
        sandbox.ok(&format!("{step} {before}.bwx -o {file}"));
        let order: Vec<usize> = sandbox.column(&format!("export {file} --to order"));
        let ordered: Vec<&String> = order.iter().map(|&number| &words[number]).collect();
        let model = Model::new(&ordered, Collation::Ascii);

        let text = sandbox.lines(&format!("export {file} --to text"));
        if sandbox.stats(&file)["kind"] == "bwt" {
            assert_eq!(text, [model.bwt()], "{step}");
        } else {
            assert_eq!(text, <[String; 2]>::from(model.xbw()), "{step}");
        }
        let documents: Vec<usize> = sandbox.column(&format!("export {file} --to da"));
        assert_eq!(documents, model.documents(), "{step}");
        let links = model.links().into_iter().map(|[p, f, depth]| format!("{p}\t{f}\t{depth}"));
        assert_eq!(sandbox.lines(&format!("export {file} --to links")), Vec::from_iter(links));
    }
}

#[test]
fn a_planar_order_comes_back_byte_for_byte() {
    let sandbox = Sandbox::with_fixtures(&["reads.fq.gz"]);
    for order in ["optimal", "colex", "rclo"] {
        sandbox.ok(&format!("build reads.fq.gz --names --order {order} -o i.bwx"));
        let notices = sandbox.run("convert i.bwx --to xbw -o x.bwx").success().stderr;
        assert!(!notices.contains("regrouped"), "{notices}");
        sandbox.ok("convert x.bwx --to bwt -o back.bwx");
        assert!(sandbox.read("back.bwx") == sandbox.read("i.bwx"), "{order}");
    }
}

#[test]
fn another_order_is_regrouped_with_a_notice() {
    let sandbox = Sandbox::with_fixtures(&["reads.fq.gz"]);
    sandbox.ok("build reads.fq.gz --order input -o i.bwx");
    let notices = sandbox.run("convert i.bwx --to xbw -o x.bwx").success().stderr;
    assert!(notices.contains("regrouped"), "{notices}");
    assert_eq!(sandbox.stats("x.bwx")["order"], "unknown");
}

#[test]
fn optimize_gives_the_file_of_a_direct_build() {
    let sandbox = Sandbox::with_fixtures(&["reads.fq.gz"]);
    for options in ["", "--forget-order"] {
        sandbox.ok(&format!("build reads.fq.gz --both-strands {options} -o direct.bwx"));
        sandbox.ok("build reads.fq.gz --both-strands --order lex -o lex.bwx");
        sandbox.ok(&format!("optimize lex.bwx {options} -o optimized.bwx"));
        assert!(sandbox.read("optimized.bwx") == sandbox.read("direct.bwx"), "{options}");
    }
}
