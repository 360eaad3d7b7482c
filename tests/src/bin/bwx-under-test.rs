//! The `bwx` program, linked in this package because Cargo builds and locates
//! only a package's own binaries for its tests.

fn main() -> std::process::ExitCode {
    bwx_cli::main()
}
