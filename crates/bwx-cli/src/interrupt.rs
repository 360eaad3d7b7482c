//! Leaving no unfinished output behind on Ctrl-C.

use std::io;

/// On an interrupt, a hang-up or a request to end, removes unfinished outputs and then dies of that
/// signal, which tells a shell loop to stop too.
///
/// A signal that was ignored at the start stays so: that is how `nohup` and `&` protect a job.
#[cfg(unix)]
pub(crate) fn clean_up_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};

    // Schedulers send the last three shortly before they kill a job.
    let mut fatal = vec![SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGUSR1, SIGUSR2];
    match ignored_signals() {
        Some(ignored) => fatal.retain(|signal| ignored >> (signal - 1) & 1 == 0),
        // Catching a hang-up unseen would defeat `nohup`.
        None => fatal.truncate(2),
    }
    let mut signals = signal_hook::iterator::Signals::new(fatal)?;
    let watcher = std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            bwx::output::remove_unfinished();
            // The default for all of these ends the process, and does not return.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    watcher.map(drop)
}

/// A bit for each ignored signal, where the system tells.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// Elsewhere an interrupt can leave a hidden temporary file, but never a partial output.
#[cfg(not(unix))]
pub(crate) fn clean_up_on_signals() -> io::Result<()> {
    Ok(())
}
