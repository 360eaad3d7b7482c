//! The `bwx` program.

fn main() -> std::process::ExitCode {
    bwx_cli::main()
}
