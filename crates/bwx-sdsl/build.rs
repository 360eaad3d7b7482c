//! Compiles the bridge against the headers of sdsl-lite 3.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "bridge")]
    bridge::compile();
}

#[cfg(feature = "bridge")]
mod bridge {
    use std::path::{Path, PathBuf};
    use std::{env, fs};

    const SYSTEM_FOLDERS: [&str; 5] = [
        "/usr/local/include",
        "/usr/include",
        // Where libseqan3-dev has them in Debian 12, and from Debian 13 on.
        "/usr/include/seqan3/submodules/sdsl-lite/include",
        "/usr/include/seqan3/vendor",
        "/opt/homebrew/include",
    ];

    pub(crate) fn compile() {
        println!("cargo::rerun-if-env-changed=SDSL_INCLUDE_DIR");
        for file in ["bridge.rs", "tree.h", "tree.cc"] {
            println!("cargo::rerun-if-changed=src/{file}");
        }
        // docs.rs links nothing, and has no headers.
        if env::var_os("DOCS_RS").is_some() {
            return;
        }
        let chosen = env::var_os("SDSL_INCLUDE_DIR").map(PathBuf::from);
        let mut folders = chosen.into_iter().chain(SYSTEM_FOLDERS.map(PathBuf::from));
        let Some(headers) = folders.find(|folder| holds_version_3(folder)) else {
            println!(
                "cargo::error=sdsl-lite 3 was not found: set SDSL_INCLUDE_DIR to the folder that \
                 holds sdsl/version.hpp, install Debian's libseqan3-dev, or in a checkout of bwx \
                 run `cargo xtask sdsl`"
            );
            return;
        };
        println!("cargo::rustc-env=BWX_SDSL_HEADERS={}", headers.display());

        let mut build = cxx_build::bridge("src/bridge.rs");
        build.file("src/tree.cc").std("c++17").define("NDEBUG", None);
        // As system headers their warnings stay quiet; naming /usr/include so would break <cstdlib>.
        if headers != Path::new("/usr/include") {
            build.flag("-isystem").flag(&headers);
        }
        // Without this sdsl counts bits in software. `WaveletTree::new` checks the processor.
        if env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86_64") {
            build.flag("-msse4.2").flag("-mpopcnt");
        }
        build.compile("bwx-sdsl");
    }

    /// Version 2 has another interface, and is under the GPL.
    fn holds_version_3(folder: &Path) -> bool {
        let header = fs::read_to_string(folder.join("sdsl/version.hpp"));
        header.is_ok_and(|text| text.contains("#define SDSL_VERSION_MAJOR 3"))
    }
}
