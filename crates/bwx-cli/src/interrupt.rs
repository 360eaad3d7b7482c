//! Leaving no unfinished output behind on Ctrl-C.

use std::io;

/// On an interrupt or a request to end, removes unfinished outputs and then dies of that signal,
/// which tells a shell loop to stop too.
#[cfg(unix)]
pub(crate) fn clean_up_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    let watcher = std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            bwx::output::remove_unfinished();
            // The default for these two ends the process, and does not return.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    watcher.map(drop)
}

/// Elsewhere an interrupt can leave a hidden temporary file, but never a partial output.
#[cfg(not(unix))]
pub(crate) fn clean_up_on_signals() -> io::Result<()> {
    Ok(())
}
