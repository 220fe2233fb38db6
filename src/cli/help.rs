//! `phraser help rules`, which is about the language. clap gives all other help.

use std::ffi::OsString;

use clap::{Command, Subcommand};
use itertools::Itertools;

use super::rules::Rules;
use crate::render::{entry_text, language_summary};
use crate::rules::Entry;

/// The help that `arguments` ask for, if it is on the language.
pub(super) fn on_language(arguments: &[OsString]) -> Option<String> {
    let words: Vec<&str> = arguments.iter().map(|word| word.to_str()).collect::<Option<_>>()?;
    let commands = || Rules::augment_subcommands(Command::new("rules"));
    match words[..] {
        [_, "help", "rules"] => Some(format!(
            "{}\n`phraser help rules WORD` explains a word, or a command: {}.\n",
            language_summary(),
            commands().get_subcommands().map(Command::get_name).join(", ")
        )),
        [_, "help", "rules", word] if !Rules::has_subcommand(word) => {
            let keywords = Entry::all().iter().filter(|entry| entry.word == word);
            let entries = keywords.chain(Entry::of_predicate(word.trim_end_matches('?')));
            Some(entries.dedup().map(entry_text).join("\n")).filter(|text| !text.is_empty())
        }
        _ => None,
    }
}
