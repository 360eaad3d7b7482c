//! The facade's folders use each other in one direction only.

use std::fs;
use std::path::Path;

use bwx_tests::workspace_root;

/// Each module, lowest first, and the names under which the crate's root exports its parts.
const MODULES: [(&str, &str); 11] = [
    ("error", "Error ErrorKind Result"),
    ("event", "Event Notice Observer Stage"),
    ("memory", ""),
    ("catalog", "Catalog Name Origin Origins Strand Summary"),
    ("index", "Index Record SampleRate query"),
    ("trie", "Trie"),
    ("dictionary", "Dictionary lookup"),
    ("store", "Column Notation Stored exchange verify_file"),
    ("build", "Builder fewest_runs_order merge"),
    ("reorder", ""),
    ("explain", ""),
];

/// The code of a module and of those within it, without comments and tests.
fn code_of(path: &Path) -> String {
    let source = fs::read_to_string(path.with_extension("rs")).unwrap();
    let lines = source.lines().take_while(|&line| line != "mod tests {");
    let mut code: String = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
    for inner in fs::read_dir(path).into_iter().flatten().map(|entry| entry.unwrap().path()) {
        if inner.is_file() && !inner.ends_with("tests.rs") {
            code += &code_of(&inner.with_extension(""));
        }
    }
    code
}

/// The first name of each path from the crate's root.
fn names_used(code: &str) -> impl Iterator<Item = &str> {
    code.split("crate::").skip(1).flat_map(|rest| {
        let paths = rest
            .strip_prefix('{')
            .map_or(vec![rest], |list| list[..list.find("};").unwrap()].split(',').collect());
        paths.into_iter().filter_map(|path| {
            path.trim_start()
                .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .next()
        })
    })
}

#[test]
fn no_module_of_the_facade_uses_one_above_it() {
    let (source, mut uses) = (workspace_root().join("crates/bwx/src"), 0);
    for (level, (module, _)) in MODULES.iter().enumerate() {
        for name in names_used(&code_of(&source.join(module))) {
            let holds = |(other, parts): &(&str, &str)| {
                *other == name || parts.split(' ').any(|part| part == name)
            };
            if let Some(used) = MODULES.iter().position(holds).filter(|_| !name.is_empty()) {
                assert!(used <= level, "{module} uses {name}, of {}", MODULES[used].0);
                uses += 1;
            }
        }
    }
    let files =
        fs::read_dir(source).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_file());
    assert!(uses > 100 && files.count() == MODULES.len() + 1, "the list of modules is out of date");
}
