//! Provides what `bwx-sdsl` compiles against.

use std::env;
use std::os::unix::fs::symlink;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::debian;
use crate::process::find_on_path;
use crate::workspace::work_folder;

/// Debian's own `libsdsl-dev` is version 2, under the GPL; SeqAn carries version 3, under BSD.
const PACKAGE: &str = "libseqan3-dev";
const HEADERS: &str = "usr/include/seqan3/submodules/sdsl-lite/include";

/// Makes sure of a C++ compiler and of headers where `SDSL_INCLUDE_DIR` points.
pub(crate) fn provide() -> Result<()> {
    let has_compiler = env::var_os("CXX").is_some() || find_on_path("c++").is_some();
    ensure!(has_compiler, "no C++ compiler: install g++");

    let has_headers = |folder: &Path| folder.join("sdsl/version.hpp").exists();
    let link = work_folder("sdsl")?.join("include");
    let chosen = env::var_os("SDSL_INCLUDE_DIR");
    if has_headers(&link) || chosen.is_some_and(|folder| has_headers(folder.as_ref())) {
        return Ok(());
    }
    debian::unpack(PACKAGE).with_context(|| {
        format!(
            "no sdsl-lite 3: set SDSL_INCLUDE_DIR to its include/ folder, or to that of {PACKAGE}"
        )
    })?;
    if !link.is_symlink() {
        symlink(Path::new("../debian").join(PACKAGE).join(HEADERS), &link)?;
    }
    ensure!(has_headers(&link), "{PACKAGE} has no {HEADERS}: set SDSL_INCLUDE_DIR");
    Ok(())
}
