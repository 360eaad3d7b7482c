//! The help text, with the commands grouped by purpose.

use std::fmt::Write;

use clap::error::ErrorKind;
use clap::{Command, CommandFactory};

use crate::Cli;

/// The heading of the options that every command takes.
pub(crate) const GENERAL: &str = "General options";

const GROUPS: [(&str, &[&str]); 7] = [
    ("Build", &["build", "reorder", "merge", "optimize"]),
    ("Inspect", &["stats", "extract", "verify", "explain"]),
    ("Search an index", &["count", "locate", "mem", "lookup"]),
    ("Match many patterns", &["dict", "scan"]),
    ("Convert", &["convert", "export", "import"]),
    ("Set up", &["completions", "man"]),
    ("Get help", &["help"]),
];

const EXAMPLE: &str = "\
Example:
  bwx build reads.fq.gz -o reads.bwx
  bwx count reads.bwx GATTACA

A file named - is standard input or output. `bwx COMMAND --help` has examples.";

/// The whole command line. Clap has no headings for subcommands, so the list is made here.
pub(crate) fn command() -> Command {
    let command = Cli::command().arg_required_else_help(true).after_help(EXAMPLE);
    let (header, literal) = (command.get_styles().get_header(), command.get_styles().get_literal());
    let mut template = String::from("{about}\n\n{usage-heading} {usage}\n");
    for (group, names) in GROUPS {
        let _ = writeln!(template, "\n{header}{group}:{header:#}");
        for name in names {
            let about = command.find_subcommand(name).and_then(Command::get_about);
            let about = about.map_or("Print the help of a command".into(), ToString::to_string);
            let _ = writeln!(template, "  {literal}{name:<12}{literal:#} {about}");
        }
    }
    let _ = write!(template, "\n{header}Options:{header:#}\n{{options}}{{after-help}}");
    command.help_template(template)
}

/// An error that ends `subcommand` as wrong usage, for rules that clap cannot state.
pub(crate) fn wrong_usage(subcommand: &str, message: impl std::fmt::Display) -> anyhow::Error {
    let mut command = command();
    command.build();
    let subcommand = command.find_subcommand_mut(subcommand).expect("a command of ours");
    subcommand.error(ErrorKind::ArgumentConflict, message).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definition_is_consistent() {
        command().debug_assert();
    }

    #[test]
    fn every_command_is_in_one_group() {
        let mut command = command();
        command.build();
        let mut defined: Vec<&str> = command.get_subcommands().map(Command::get_name).collect();
        let mut grouped = GROUPS.map(|(_, names)| names).concat();
        defined.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(grouped, defined);
    }

    #[test]
    fn every_command_shows_an_example_of_itself() {
        for subcommand in command().get_subcommands() {
            let name = subcommand.get_name();
            let examples = subcommand.get_after_help().map(ToString::to_string);
            assert!(examples.unwrap_or_default().contains(&format!("bwx {name} ")), "{name}");
        }
    }
}
