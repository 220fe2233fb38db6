//! Writes columns and their slots as a `def-pattern`, with items or as a `text-regex`.

use itertools::Itertools;
use regex_syntax::ast::{Ast, parse::Parser};

use super::column::{Column, Form, Often};
use super::slot::{Slot, strings_item};
use crate::rules::syntax::{
    Bounds, Context, Item, MatchOptions, Pattern, PatternBody, Phraser, Rule, Test, TextPattern,
};
use crate::text::Label;

/// From this many times over, a piece of an expression is written once, with a count.
const LEAST_REPEATS: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) column: &'a Column<'a>,
    pub(super) slot: &'a Slot,
}

/// The pattern for `parts`. An expression can have no contexts, so a rule after it then drops the
/// matches that lack one.
pub(super) fn rules(label: &Label, parts: &[Part<'_>], contexts: &[Context]) -> Vec<Rule> {
    let pattern = |body: PatternBody| {
        Rule::Pattern(Pattern { label: label.clone(), options: MatchOptions::default(), body })
    };
    let items = items(parts).filter(|_| !contexts.is_empty() || reads_better_as_items(parts));
    if let Some(items) = items {
        return vec![pattern(PatternBody::Tokens { items, contexts: contexts.to_vec() })];
    }
    let text = TextPattern { expression: whole_expression(parts), group: 0, parts: Vec::new() };
    let mut rules = vec![pattern(PatternBody::Text(text))];
    for context in contexts {
        rules.push(Rule::Phraser(Phraser {
            labels: vec![label.clone()],
            contexts: vec![Context { is_negated: !context.is_negated, ..context.clone() }],
            bounds: Some(Bounds::Drop),
            ..Phraser::default()
        }));
    }
    rules
}

/// Words and plain numbers do. A code whose parts touch is clearer as one expression.
fn reads_better_as_items(parts: &[Part<'_>]) -> bool {
    let has_words = parts.iter().any(|Part { column, slot }| {
        let is_wordy = matches!(column.form(), Some(Form::Name | Form::Numeral));
        slot.needs_item || slot.is_calendar || (is_wordy && slot.strings.is_empty())
    });
    let is_apart = |part: &Part<'_>| part.column.spacing() != Often::Never;
    let has_split_token = parts[1..].iter().any(|part| token_start(part) != Often::Always);
    let is_plain = parts.iter().all(|part| part.slot.item.is_some());
    has_words || (!has_split_token && (is_plain || parts[1..].iter().all(is_apart)))
}

fn token_start(part: &Part<'_>) -> Often {
    let is_first = part.column.cells.iter().all(|cell| cell.start == 0);
    if is_first { Often::Always } else { part.column.at_start(|atom| atom.starts_token) }
}

/// The items for `parts`, if all the examples are cut into tokens alike.
fn items(parts: &[Part<'_>]) -> Option<Vec<Item>> {
    let mut cells = parts.iter().flat_map(|part| &part.column.cells);
    if cells.any(|cell| cell.example.crosses_sentences)
        || parts.iter().any(|part| token_start(part) == Often::Sometimes)
    {
        return None;
    }
    let tokens = parts.chunk_by(|_, next| token_start(next) == Often::Never);
    let tokens = tokens.collect_vec();
    let mut items = Vec::new();
    for run in tokens.chunk_by(|a, b| presence(a) == presence(b)) {
        let mut own: Vec<Item> = run.iter().map(|token| item(token)).collect::<Option<_>>()?;
        if presence(run[0]).contains(&false) {
            let whole = if own.len() == 1 { own.remove(0) } else { Item::Seq(own) };
            items.push(Item::Opt(Box::new(whole)));
        } else {
            items.extend(own);
        }
    }
    Some(items)
}

/// The item for some parts, of which only the first starts a token.
fn item(parts: &[Part<'_>]) -> Option<Item> {
    if let [Part { slot: Slot { item: Some(item), .. }, .. }] = parts {
        return Some(item.clone());
    }
    let is_fixed = |part: &Part<'_>| {
        part.slot.strings.len() == 1 && part.column.presence == parts[0].column.presence
    };
    if parts.iter().all(is_fixed) {
        return Some(strings_item(vec![parts.iter().map(|part| &part.slot.strings[0]).join("")]));
    }
    let cells = parts.iter().flat_map(|part| &part.column.cells);
    let is_one_token = !cells.flat_map(|cell| &cell.atoms()[1..]).any(|atom| atom.starts_token);
    is_one_token.then(|| Item::Tests(vec![Test::Regex(expression(parts))]))
}

/// For each example, whether it has any of `parts`.
fn presence(parts: &[Part<'_>]) -> Vec<bool> {
    let examples = 0..parts[0].column.presence.len();
    examples.map(|one| parts.iter().any(|part| part.column.presence[one])).collect()
}

fn whole_expression(parts: &[Part<'_>]) -> String {
    // A match that an optional word took into the middle of a token would be lost altogether.
    let last = parts[parts.len() - 1].column;
    let ends_in_word = last.atoms().all(|atom| atom.is_alphanumeric());
    let mut last_option =
        parts.iter().rev().take_while(|part| part.column.presence == last.presence);
    let is_apart = last_option.any(|part| part.column.spacing() != Often::Never);
    expression(parts) + if last.is_optional() && ends_in_word && is_apart { r"\b" } else { "" }
}

fn gap(part: &Part<'_>) -> &'static str {
    match part.column.spacing() {
        Often::Never => "",
        Often::Sometimes => r"\s*",
        Often::Always => r"\s+",
    }
}

fn expression(parts: &[Part<'_>]) -> String {
    let all = presence(parts);
    let runs = parts.chunk_by(|a, b| a.column.presence == b.column.presence).collect_vec();
    let mut expression = String::new();
    // Until something is required, each gap goes with what comes before it.
    let mut is_leading = true;
    for (index, run) in runs.iter().enumerate() {
        let mut pieces =
            run.iter().map(|part| gap(part).to_owned() + &part.slot.expression).collect_vec();
        if is_leading {
            pieces[0].clone_from(&run[0].slot.expression);
        }
        let mut own = with_repeats_counted(&pieces);
        if run[0].column.presence == all {
            is_leading = false;
        } else {
            own += runs.get(index + 1).filter(|_| is_leading).map_or("", |next| gap(&next[0]));
            own = grouped(own) + "?";
        }
        expression += &own;
    }
    expression
}

/// `pieces` in a row, as in `\d+(\.\d+){3}`.
fn with_repeats_counted(mut pieces: &[String]) -> String {
    let mut expression = String::new();
    while let Some(first) = pieces.first() {
        let times = |period: usize| {
            pieces.chunks_exact(period).take_while(|unit| *unit == &pieces[..period]).count()
        };
        // A repeat that starts at a mark or a gap leaves no odd piece at the end.
        let is_even = |period: usize| pieces.get(period * times(period)) != Some(first);
        match [1, 2].into_iter().find(|&period| times(period) >= LEAST_REPEATS && is_even(period)) {
            Some(period) => {
                let count = times(period);
                expression += &format!("{}{{{count}}}", grouped(pieces[..period].concat()));
                pieces = &pieces[period * count..];
            }
            None => {
                expression += first;
                pieces = &pieces[1..];
            }
        }
    }
    expression
}

/// `expression`, as one thing that a count or a `?` may follow.
fn grouped(expression: String) -> String {
    match Parser::new().parse(&expression) {
        Ok(Ast::Concat(_) | Ast::Repetition(_)) => format!("({expression})"),
        _ => expression,
    }
}
