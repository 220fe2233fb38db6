//! The command line. Data goes to standard output; progress and warnings go to standard error.

mod annotate;
mod assist;
mod common;
mod eval;
mod idle;
mod inspect;
mod learn;
mod output_format;
mod pack;
mod progress;
mod redirect;
mod rules;
mod select;
#[cfg(unix)]
mod signals;
mod tag;
mod train;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::corpus::write::printable;
use crate::error::{Error, ErrorKind, Result};
use crate::files::table_encoding;
use common::print;

/// Finds names, dates and amounts in text, with a fast tagger and rules that people can read.
#[derive(Parser)]
#[command(name = "phraser", bin_name = "phraser", version, max_term_width = 100)]
#[command(
    after_help = "Try: phraser tag --text \"Ada Byron left London on 3 May.\"\n\nExit status: 0 done, 1 bad input or a failed check, 2 bad usage."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find the entities in files, folders, standard input or --text
    Tag(tag::TagCommand),
    /// Choose the sentences that are most worth annotating, and tag them
    Select(select::Select),
    /// Train a tagger on annotated text, and learn rules on top
    Train(train::Train),
    /// Learn the rules to add after a model and your own rules
    Learn(learn::Learn),
    /// Score a model and rules, or another tool's output, against gold labels
    Eval(eval::Eval),
    /// Show what proposed each phrase, and each rule that changed it
    Explain(inspect::Explain),
    /// Show what rules change and, with gold labels, what they fix and break
    Diff(eval::Compare),
    /// Write annotations in another format
    Convert(tag::Convert),
    /// Check, format, draw or print rules
    #[command(subcommand)]
    Rules(rules::Rules),
    /// Describe a model, or a corpus and its faults
    Info(inspect::Info),
    /// Propose rules that would make one correction
    Suggest(assist::Suggest),
    /// Serve a page for writing rules or for annotating, on this machine only
    Workbench(assist::Workbench),
    /// Write the files of a built-in model
    #[command(hide = true)]
    Pack(pack::Pack),
    /// Print the completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man {
        /// A command, for its own page
        command: Option<String>,
    },
}

/// Runs the `phraser` command, and returns its exit status. The first argument is the program's name.
///
/// On Unix it takes over Ctrl-C and the like, so as to remove unfinished output before the process
/// ends. On Linux it leaves alone any signal that is already handled or ignored.
///
/// ```
/// assert_eq!(phraser::run_command_line(["phraser", "rules", "check", "en/names", "--model", "none"]), 0);
/// ```
pub fn run_command_line(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    #[cfg(unix)]
    signals::watch();
    let matches = Arguments::command().try_get_matches_from(arguments.into_iter().map(Into::into));
    let parse = |matches| Ok((Arguments::from_arg_matches(&matches)?, named_encoding(&matches)));
    let outcome = match matches.and_then(parse) {
        Ok((arguments, encoding)) => {
            table_encoding::set(encoding);
            let outcome = arguments.command.dispatch();
            table_encoding::set(None);
            outcome
        }
        Err(error) => {
            _ = error.print();
            return error.exit_code() as u8;
        }
    };
    match outcome {
        Ok(()) => 0,
        // Whoever reads has all that they want.
        Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::BrokenPipe) => 0,
        Err(error) => {
            say("error", &error.to_string());
            1 + u8::from(error.kind() == ErrorKind::Usage)
        }
    }
}

/// The `--encoding` of whichever command was given.
fn named_encoding(matches: &ArgMatches) -> Option<String> {
    match matches.subcommand() {
        Some((_, inner)) => named_encoding(inner),
        None => matches.try_get_one::<String>("encoding").ok()?.cloned(),
    }
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
fn say(kind: &str, message: &str) {
    let separator = if kind.is_empty() { "" } else { ": " };
    _ = writeln!(io::stderr().lock(), "{kind}{separator}{}", printable(message));
}

fn warn(warnings: impl IntoIterator<Item = String>) {
    for warning in warnings {
        say("warning", &warning);
    }
}

impl Command {
    fn dispatch(self) -> Result<()> {
        match self {
            Self::Tag(command) => command.tag(),
            Self::Select(command) => command.select(),
            Self::Train(command) => command.train(),
            Self::Learn(command) => command.learn(),
            Self::Eval(command) => command.evaluate(),
            Self::Explain(command) => command.explain(),
            Self::Diff(command) => command.compare(),
            Self::Convert(command) => command.convert(),
            Self::Rules(command) => command.dispatch(),
            Self::Info(command) => command.describe(),
            Self::Suggest(command) => command.suggest(),
            Self::Workbench(command) => command.serve(),
            Self::Pack(command) => command.pack(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "phraser", &mut script);
                print(None, script)
            }
            Self::Man { command } => man_page(command.as_deref()),
        }
    }
}

fn man_page(name: Option<&str>) -> Result<()> {
    let mut all = Arguments::command();
    all.build();
    let unknown =
        || Error::usage("there is no such command").with_cure("`phraser --help` lists them");
    let command = name.map_or(Some(&all), |name| all.find_subcommand(name)).ok_or_else(unknown)?;
    let mut page = Vec::new();
    clap_mangen::Man::new(command.clone())
        .render(&mut page)
        .map_err(|error| Error::io("write the page", &error))?;
    print(None, page)
}
