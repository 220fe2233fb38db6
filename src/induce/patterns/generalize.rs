//! The slots that a column may become: first what a person would write, and then narrower ones for
//! when the text has look-alikes.

use std::rc::Rc;

use itertools::Itertools;

use super::alphabet::Alphabet;
use super::column::{Column, Form, Often};
use super::example::Kind;
use super::families;
use super::letters::{abbreviation, characters, joined, names};
use super::numbers::{digits, numbers, numeral};
use super::place::{NARROWING_RISK, Place, is_numeric, range};
use super::slot::Slot;
use crate::lexicon::Case;

const LONGEST_LIST: usize = 24;
/// So many words that seldom come twice are no closed list, even where units stand.
const ENDLESS: usize = 10;

/// The slots for the column at `index`. There are none if it is words that no rule may quote.
pub(super) fn slots(columns: &[Rc<Column<'_>>], index: usize) -> Vec<Slot> {
    let place = &Place { columns, index, column: &columns[index] };
    let form = place.column.form();
    let mut slots = match form {
        Some(Form::Digits) => digits(place),
        Some(Form::Number) => numbers(place),
        Some(Form::Numeral) => vec![numeral(place)],
        Some(Form::Name) => names(place),
        Some(Form::Characters) => characters(place),
        Some(Form::Joined) => vec![joined(place)],
        None => Vec::from_iter(abbreviation(place)),
    };
    let Some(list) = list(place) else { return slots };
    let seen = list.strings.iter().map(String::as_str).collect_vec();
    let family = families::complete(&seen)
        .map(|family| Slot { is_calendar: family.is_calendar, ..Slot::list(family.words) });
    // By Good and Turing, new text has as many new values as this has values that come once.
    let singles = place.singles() as f32;
    if let Some(family) = family {
        vec![family, list.with_risk(NARROWING_RISK + singles)]
    } else if !slots.is_empty() && form.is_none_or(|form| is_open(place, form)) {
        slots.push(list.with_risk(NARROWING_RISK + singles));
        slots
    } else if place.singles() >= ENDLESS && 4 * place.singles() > 3 * place.column.cells.len() {
        vec![list.with_risk(singles)]
    } else {
        // An entry that one example brings may be no more than a way to take that example in.
        let once = place.column.values().into_iter().filter(|&(count, _)| count == 1);
        vec![list.with_risk(once.map(|(_, text)| if text.contains(' ') { 0.6 } else { 0.2 }).sum())]
    }
}

fn list(place: &Place<'_>) -> Option<Slot> {
    let values = place.column.values();
    let strings = values.iter().map(|&(_, text)| text.to_owned());
    (place.may_quote() && values.len() <= LONGEST_LIST).then(|| Slot::list(strings.collect()))
}

/// Whether new text is likely to have other values here, so that a list would not do.
fn is_open(place: &Place<'_>, form: Form) -> bool {
    let cells = place.column.cells.len();
    let distinct = place.column.values().len();
    let singles = place.singles();
    let is_mostly_new = cells >= 4 && 2 * singles > cells;
    let has = |case: Case| place.column.atoms().any(|atom| atom.case == case);
    let is_one_letter = range(&place.lengths()).1 == 1;
    if matches!(form, Form::Digits | Form::Number | Form::Joined) {
        true
    } else if distinct == 1 && cells > 1 {
        false
    } else if form == Form::Numeral || Alphabet::of(place.column.texts()).has_digits {
        true
    } else if is_unit(place) {
        is_mostly_new && !has(Case::Lower) && !has(Case::Caseless)
    } else if has(Case::Lower) {
        let is_in_code = place.before().is_some_and(|_| place.column.spacing() == Often::Never);
        let is_one_of_many = distinct > 1 && place.columns.len() > 5;
        is_mostly_new || (is_in_code && (is_one_of_many || (singles > 0 && cells > 1)))
    } else if has(Case::Caseless) {
        let is_inner = place.after().is_some() && place.columns.len() >= 4;
        let ends_word = place
            .before()
            .is_some_and(|it| is_one_letter && it.atoms().all(|one| one.kind == Kind::Unspaced));
        cells > 1 && (4 * singles > cells || (distinct > 2 && is_inner && !ends_word))
    } else {
        singles > 0 || distinct > if is_one_letter { 2 } else { 4 }
    }
}

/// Whether it is the words that follow the last number, as units do.
fn is_unit(place: &Place<'_>) -> bool {
    let follows_number = place.before().is_some_and(is_numeric);
    let is_last = !place.columns[place.index..].iter().any(|column| is_numeric(column));
    let (_, longest) = range(&place.lengths());
    let is_name = place.column.atoms().all(|atom| atom.case == Case::Title) && longest > 3;
    let is_capitals = place.column.atoms().all(|atom| atom.case == Case::Upper);
    let is_in_code = is_capitals && (longest == 1 || place.index > 1);
    let is_long_unspaced = place.column.cells.iter().any(|cell| cell.atoms().len() > 4);
    let is_followed = place.after().is_some_and(|after| {
        after.atoms().all(|atom| atom.kind != Kind::Mark) && !after.is_optional()
    });
    follows_number && is_last && !(is_name || is_in_code || is_long_unspaced || is_followed)
}
