//! What an export for ropebwt3 says of the order, and the list of names that goes with it.

use std::io::read_to_string;

use bwx_tests::{Sandbox, fasta};
use flate2::read::MultiGzDecoder;

const LIST: &str = "s0\t7\ns1\t1\ns2\t4\n";

fn built(options: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", fasta(&["GATTACT", "", "CCCA"]));
    sandbox.ok(&format!("build in.fa {options} -o i"));
    sandbox
}

#[test]
fn a_changed_order_or_direction_draws_a_notice_with_the_remedy() {
    for (options, remedy) in [
        ("--both-strands --names", "export with --order input"),
        ("--order colex", "export with --order input"),
        ("--both-strands --names --forget-order", "build again with --order input"),
        ("--both-strands --names --reverse --order input", "without --reverse"),
    ] {
        let sandbox = built(options);
        let notice = sandbox.run("export i --to fmd -o i.fmd").success().stderr;
        assert!(notice.contains(remedy), "{options}: {notice}");
        assert_eq!(sandbox.files(), ["i", "i.fmd", "in.fa"]);
        assert!(sandbox.fails("export i --to lengths").contains("in input order"));
    }
}

#[test]
fn the_remedy_gives_the_input_order_and_its_list() {
    let sandbox = built("--both-strands --names");
    let notice = sandbox.run("export i --to fmd --order input -o i.fmd").success().stderr;
    assert_eq!(notice, "bwx: note: wrote the names for ropebwt3 to i.fmd.len.gz\n");
    let list = sandbox.read("i.fmd.len.gz");
    assert_eq!(read_to_string(MultiGzDecoder::new(list.as_slice())).unwrap(), LIST);
    assert_eq!(sandbox.ok("export i --to lengths --order input"), LIST);

    let direct = built("--both-strands --order input");
    assert_eq!(direct.run("export i --to fmd -o i.fmd").success().stderr, "");
    assert_eq!(direct.read("i.fmd"), sandbox.read("i.fmd"));
    assert_eq!(direct.files(), ["i", "i.fmd", "in.fa"]);
    assert_eq!(direct.ok("export i --to lengths"), LIST.replace('s', ""));
}
