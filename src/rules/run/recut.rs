//! How rules change a text's tokens and sentences once it has been cut.

use compact_str::CompactString;
use hashbrown::HashSet;
use regex::{Regex, RegexSet, RegexSetBuilder};

use crate::error::{Error, Result};
use crate::lexicon::{atoms, comparable};
use crate::rules::meaning::whole_match;
use crate::rules::set::RuleSet;
use crate::rules::syntax::Test;
use crate::text::{Span, Tokens};

#[derive(Clone, Debug, Default)]
pub(crate) struct Recutter {
    /// From `def-token-split`, each matching whole tokens.
    splits: Vec<Regex>,
    /// All of them, to pass over most tokens with one search.
    any_split: RegexSet,
    /// The words on either side of a full stop inside a test's string, as in `F. Supp. 2d`. No
    /// sentence ends between them, or the test could never hold.
    inner_stops: HashSet<[CompactString; 2]>,
}

/// The comparable atoms at the end of `before`, less its stop, and at the start of `after`.
fn words_around_stop(before: &str, after: &str) -> Option<[CompactString; 2]> {
    let before = comparable(before.strip_suffix('.')?, false);
    let after = comparable(after, false);
    let pair = [atoms(&before).last()?.into(), atoms(&after).next()?.into()];
    Some(pair)
}

impl Recutter {
    pub(crate) fn new(rules: &RuleSet) -> Result<Self> {
        let mut recutter = Self::default();
        let too_big = |error: regex::Error| {
            Error::rules(error.to_string()).with_cure("simplify the `def-token-split`")
        };
        for expression in &rules.token_splits {
            recutter.splits.push(Regex::new(&whole_match(expression)).map_err(too_big)?);
        }
        let expressions = recutter.splits.iter().map(Regex::as_str);
        let any_split = RegexSetBuilder::new(expressions).size_limit(usize::MAX).build();
        recutter.any_split = any_split.map_err(too_big)?;
        let mut lists_done = HashSet::new();
        for test in rules.steps.iter().flat_map(|step| step.rule.tests()) {
            let strings = match test.core() {
                Test::Lexeme(strings) | Test::Exact(strings) => strings.as_slice(),
                Test::List(name) if lists_done.insert(name) => {
                    rules.lists.get(name).map_or(&[][..], |list| &list.entries)
                }
                _ => continue,
            };
            for string in strings {
                for (at, _) in
                    string.match_indices('.').filter(|&(at, _)| string[at..].starts_with(". "))
                {
                    recutter
                        .inner_stops
                        .extend(words_around_stop(&string[..=at], &string[at + 1..]));
                }
            }
        }
        Ok(recutter)
    }

    /// `is_given` says whether the tokens came from a corpus, so that no phrase may end inside one.
    pub(crate) fn apply(&self, text: &str, tokens: &mut Tokens, is_given: bool) {
        if !self.inner_stops.is_empty() && !is_given {
            self.join_sentences(text, tokens);
        }
        if !self.splits.is_empty() {
            let offsets = self.split_offsets(text, tokens);
            tokens.split_at(&offsets, is_given);
        }
    }

    fn join_sentences(&self, text: &str, tokens: &mut Tokens) {
        let mut joins = Vec::new();
        for sentence in tokens.sentences.iter().skip(1) {
            let first = sentence.start;
            let before = tokens.list[first.saturating_sub(2)].start()..tokens.list[first - 1].end();
            let words = words_around_stop(&text[before], &text[tokens.list[first].range()]);
            if words.is_some_and(|words| self.inner_stops.contains(&words)) {
                joins.push(Span::new(first - 1, first + 1));
            }
        }
        if !joins.is_empty() {
            tokens.join_sentences_within(joins.into_iter());
        }
    }

    /// The ends of the groups of the first expression that matches each token, in order.
    fn split_offsets(&self, text: &str, tokens: &Tokens) -> Vec<usize> {
        let mut offsets = Vec::new();
        for token in &tokens.list {
            let word = &text[token.range()];
            if !self.any_split.is_match(word) {
                continue;
            }
            let split = self.splits.iter().find(|split| split.is_match(word));
            let Some(groups) = split.and_then(|split| split.captures(word)) else { continue };
            let ends = groups.iter().flatten().flat_map(|group| [group.start(), group.end()]);
            offsets.extend(
                ends.filter(|end| (1..word.len()).contains(end)).map(|end| token.start() + end),
            );
        }
        offsets.sort_unstable();
        offsets.dedup();
        offsets
    }
}
