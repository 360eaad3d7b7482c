//! Everything that goes to standard error: progress, notices, the closing
//! summary and errors.

use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use bwx::{Control, Event, Notice};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use crate::advice;
use crate::units::{Bytes, Count};

const REDRAW_EVERY: Duration = Duration::from_millis(120);

/// The command's voice on standard error.
pub(crate) struct Console {
    quiet: bool,
    started: Instant,
    /// Present on a terminal only.
    progress: Option<ProgressBar>,
}

impl Console {
    pub(crate) fn new(quiet: bool) -> Self {
        let progress = (!quiet && io::stderr().is_terminal()).then(ProgressBar::new_spinner);
        Self { quiet, started: Instant::now(), progress }
    }

    /// Adds to the progress line how far the library's pass over an index has come.
    pub(crate) fn watch(&self, control: Control) {
        let share = move |_: &ProgressState, line: &mut dyn fmt::Write| {
            if let Some(share) = control.progress() {
                let _ = write!(line, " ({:.0}% of this pass)", 100.0 * share);
            }
        };
        if let Some(progress) = &self.progress {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {msg}{share}");
            progress.set_style(style.expect("the template is valid").with_key("share", share));
        }
    }

    /// Shows what is being done, until the next stage or the end of the command.
    pub(crate) fn stage(&self, doing: impl Display) {
        if let Some(progress) = &self.progress {
            if progress.message().is_empty() {
                progress.enable_steady_tick(REDRAW_EVERY);
            }
            progress.set_message(doing.to_string());
        }
    }

    /// Shows an event from one of the library's pipelines.
    pub(crate) fn show(&self, event: Event<'_>) {
        match event {
            Event::Started(stage) => self.stage(stage),
            Event::Progress { stage, done, total } => {
                self.stage(format_args!("{stage}: {}%", 100 * done / total.max(1)));
            }
            Event::TypedNotice(notice) => self.advise(notice),
            _ => {}
        }
    }

    /// Passes on a notice of the library's, with the flags that bear on it.
    pub(crate) fn advise(&self, notice: &Notice) {
        match advice::for_notice(notice) {
            Some(advice) => self.notice(format_args!("{notice}; {advice}")),
            None => self.notice(notice),
        }
    }

    /// Tells the user something that they may want to act on.
    pub(crate) fn notice(&self, notice: impl Display) {
        if !self.quiet {
            self.print(format_args!("note: {notice}"));
        }
    }

    /// Closes a command with what it achieved, its time and its peak memory.
    pub(crate) fn summary(&self, achieved: impl Display) {
        self.clear();
        if !self.quiet {
            let seconds = self.started.elapsed().as_secs_f64();
            let memory = peak_memory().map(|peak| format!(", {} peak memory", Bytes(peak)));
            self.print(format_args!("{achieved}; {seconds:.2} s{}", memory.unwrap_or_default()));
        }
    }

    /// Reports why the command failed, quiet or not.
    pub(crate) fn error(&self, message: impl Display) {
        self.clear();
        self.print(format_args!("error: {message}"));
    }

    /// Clears the progress line for results on standard output, unless that is a file. Through a
    /// pipe they may reach the screen too, where the line would cut into them.
    pub(crate) fn make_way(&self) {
        let is_file = || std::fs::metadata("/dev/stdout").is_ok_and(|stdout| stdout.is_file());
        if self.progress.as_ref().is_some_and(|progress| !progress.is_finished() && !is_file()) {
            self.clear();
        }
    }

    /// Takes the progress line off the screen for good.
    pub(crate) fn clear(&self) {
        if let Some(progress) = &self.progress {
            progress.finish_and_clear();
        }
    }

    fn print(&self, line: impl Display) {
        let line = format!("bwx: {line}\n");
        // With standard error gone, there is nobody left to tell.
        let write = || drop(io::stderr().write_all(line.as_bytes()));
        match &self.progress {
            Some(progress) => progress.suspend(write),
            None => write(),
        }
    }
}

/// A count of runs, beside an earlier one: `9 runs (11 in input order, 1.22 times as many)`.
pub(crate) fn runs_beside(runs: usize, earlier: Option<usize>, when: &str) -> String {
    let reached = Count(runs, "run");
    match earlier {
        Some(earlier) if earlier == runs => format!("{reached} (as many {when})"),
        Some(earlier) => match format!("{:.2}", earlier as f64 / runs as f64).as_str() {
            "1.00" => format!("{reached} ({} {when})", Count(earlier, "")),
            ratio => format!("{reached} ({} {when}, {ratio} times as many)", Count(earlier, "")),
        },
        None => reached.to_string(),
    }
}

/// The most resident memory that the process has had, where the system tells.
fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_is_given_only_where_it_tells_something() {
        assert_eq!(runs_beside(9, None, "before"), "9 runs");
        assert_eq!(runs_beside(9, Some(9), "before"), "9 runs (as many before)");
        assert_eq!(runs_beside(5000, Some(5010), "before"), "5,000 runs (5,010 before)");
        assert_eq!(runs_beside(9, Some(18), "before"), "9 runs (18 before, 2.00 times as many)");
    }
}
