//! Provides what `bwx-sdsl` compiles against.

use std::os::unix::fs::symlink;
use std::path::Path;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::debian;
use crate::process::find_on_path;
use crate::workspace::work_folder;

/// Debian's own `libsdsl-dev` is version 2, under the GPL; SeqAn carries version 3, under BSD.
const PACKAGE: &str = "libseqan3-dev";
/// Where the package has them in Debian 12, and from Debian 13 on.
const HEADERS: [&str; 2] =
    ["usr/include/seqan3/submodules/sdsl-lite/include", "usr/include/seqan3/vendor"];

/// Makes sure of a C++ compiler and of headers where `SDSL_INCLUDE_DIR` points.
pub(crate) fn provide() -> Result<()> {
    let has_compiler = env::var_os("CXX").is_some() || find_on_path("c++").is_some();
    ensure!(has_compiler, "no C++ compiler: install g++");

    let link = work_folder("sdsl")?.join("include");
    let chosen = env::var_os("SDSL_INCLUDE_DIR");
    if has_headers(&link) || chosen.is_some_and(|folder| has_headers(folder.as_ref())) {
        return Ok(());
    }
    let unpacked = debian::unpack(PACKAGE).with_context(|| {
        format!(
            "no sdsl-lite 3: set SDSL_INCLUDE_DIR to its include/ folder, or to that of {PACKAGE}"
        )
    })?;
    let headers = find_headers(&unpacked)
        .with_context(|| format!("this {PACKAGE} has no sdsl/version.hpp: set SDSL_INCLUDE_DIR"))?;
    if link.is_symlink() {
        fs::remove_file(&link)?;
    }
    Ok(symlink(Path::new("../debian").join(PACKAGE).join(headers), &link)?)
}

fn has_headers(folder: &Path) -> bool {
    folder.join("sdsl/version.hpp").exists()
}

fn find_headers(package: &Path) -> Option<&'static str> {
    HEADERS.into_iter().find(|folder| has_headers(&package.join(folder)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_headers_of_debian_13_are_found() -> Result<()> {
        let package = tempfile::tempdir()?;
        let folder = package.path().join("usr/include/seqan3/vendor/sdsl");
        fs::create_dir_all(&folder)?;
        assert_eq!(find_headers(package.path()), None);
        fs::write(folder.join("version.hpp"), "")?;
        assert_eq!(find_headers(package.path()), Some("usr/include/seqan3/vendor"));
        Ok(())
    }
}
