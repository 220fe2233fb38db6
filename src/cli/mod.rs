//! The command line: its arguments, and the commands that look inside a model or a rule set.

mod annotate;
mod help;
mod info;
mod lsp;
mod pack;
mod rules;
mod serve;
#[cfg(unix)]
mod signals;
mod workbench;

use std::ffi::OsString;
use std::io;

use clap::{CommandFactory, Parser, Subcommand};

use crate::commands::terminal::{as_flag, print, say};
use crate::commands::{diff, eval, explain, learn, redact, select, suggest, tag, teach, train};
use crate::error::{Error, ErrorKind, Result};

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
#[expect(clippy::large_enum_variant, reason = "there is only ever one")]
enum Command {
    /// Find the entities in files, folders, standard input or --text
    Tag(tag::Tag),
    /// Take the personal data out of files, and write the same files back
    Redact(redact::Redact),
    /// Put the originals back in place of the placeholders that redact wrote
    Restore(redact::Restore),
    /// Tag and redact over HTTP, until stopped
    Serve(serve::Serve),
    /// Choose the sentences that are most worth annotating, and tag them
    Select(select::Select),
    /// Train a tagger on annotated text, and learn rules on top
    Train(train::Train),
    /// Have a language model or another teacher label raw text, and train a tagger on its answers
    Teach(teach::Teach),
    /// Learn the rules to add after a model and your own rules
    Learn(learn::Learn),
    /// Score a model and rules, or another tool's output, against gold labels
    Eval(eval::Eval),
    /// Show what proposed each phrase, and each rule that changed it
    Explain(explain::Explain),
    /// Show what rules change and, with gold labels, what they fix and break
    Diff(diff::Compare),
    /// Write annotations in another format
    Convert(tag::Convert),
    /// Check, format, draw or print rules; `phraser help rules` sums up their language
    #[command(subcommand)]
    Rules(rules::Rules),
    /// Describe a model, or a corpus and its faults
    Info(info::Info),
    /// Propose rules that would make one correction
    Suggest(suggest::Suggest),
    /// Serve a page for writing rules or for annotating, on this machine only
    Workbench(workbench::Workbench),
    /// Serve an editor that has rule files open, by the Language Server Protocol
    Lsp(lsp::Lsp),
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
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let has_codes = arguments.iter().any(|word| word.to_string_lossy().contains(char::is_control));
    let outcome = match help::on_language(&arguments) {
        Some(help) => print(None, help),
        None => match Arguments::try_parse_from(arguments) {
            Ok(arguments) => arguments.command.run(),
            Err(error) => {
                // The message may repeat an argument, which may be the name of any file.
                if has_codes && error.use_stderr() {
                    say(error.to_string().trim_end());
                } else {
                    _ = error.print();
                }
                return error.exit_code() as u8;
            }
        },
    };
    match outcome {
        Ok(()) => 0,
        // Whoever reads has all that they want.
        Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::BrokenPipe) => 0,
        Err(error) => {
            say(format!("error: {}", error.spelled(as_flag)));
            1 + u8::from(error.kind() == ErrorKind::Usage)
        }
    }
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Tag(command) => command.run(),
            Self::Redact(command) => command.run(),
            Self::Restore(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::Select(command) => command.run(),
            Self::Train(command) => command.run(),
            Self::Teach(command) => command.run(),
            Self::Learn(command) => command.run(),
            Self::Eval(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Rules(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Suggest(command) => command.run(),
            Self::Workbench(command) => command.run(),
            Self::Lsp(command) => command.run(),
            Self::Pack(command) => command.run(),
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
