//! The slots for a column of digits or of numbers.

use itertools::Itertools;

use super::column::{Column, Form, Often};
use super::example::{Kind, is_year};
use super::place::{LEAST_FOR_AFFIX, NARROWING_RISK, Place, is_numeric, range};
use super::slot::{Slot, escaped, predicate_item, repeated};
use crate::lexicon::Case;
use crate::rules::syntax::Predicate;
use crate::text::category::CURRENCY_SIGNS;
use crate::text::is_unspaced;

pub(super) fn digits(place: &Place<'_>) -> Vec<Slot> {
    let cells = place.column.cells.len();
    if 10 * place.column.texts().filter(|text| is_year(text)).count() >= 9 * cells {
        return vec![Slot::of(r"(19|20)\d\d".into())];
    }
    let (least, most) = range(&place.lengths());
    // Nine in ten numbers below a power of ten have one length, so few examples show no shorter.
    let is_serial = most >= 3 && !has_leading_zero(place);
    let mut slots = Vec::new();
    if is_quantity(place) {
        slots.push(number(place));
    } else if let Some(most) = longest_dotted_run(place) {
        slots.push(Slot::of(repeated(r"\d", (1, most))));
    } else if is_serial && is_anchored(place) && !has_twin(place) {
        slots.push(Slot::of(r"\d+".into()));
    } else if is_serial && least == most && most >= 4 && (2..8).contains(&cells) {
        slots.push(Slot::of(repeated(r"\d", (least - 1, most))));
    }
    place.push_runs(r"\d", &mut slots);
    let firsts = place.column.texts().filter_map(|text| text.chars().next());
    if let Some((low, high)) = firsts.minmax().into_option()
        && (1..=2).contains(&(high as u32 - low as u32))
        && least == most
        && place.column.cells.len() >= 2 * LEAST_FOR_AFFIX
    {
        let rest = repeated(r"\d", (most - 1, most - 1));
        slots.push(Slot::of(format!("[{low}-{high}]{rest}")).with_risk(1.0));
    }
    slots
}

pub(super) fn numbers(place: &Place<'_>) -> Vec<Slot> {
    let halves = place.column.texts().map(|text| text.split_once(['.', ',']));
    let halves: Option<Vec<(&str, &str)>> = halves.collect();
    let Some(halves) = halves.filter(|all| all.iter().all(|(_, end)| !end.contains(['.', ','])))
    else {
        return vec![number(place)];
    };
    let mark = if place.column.texts().any(|text| text.contains(',')) { "[.,]" } else { r"\." };
    let digits = |lengths: Vec<usize>| repeated(r"\d", range(&lengths));
    let wholes = digits(halves.iter().map(|(whole, _)| whole.chars().count()).collect());
    let fractions = digits(halves.iter().map(|(_, end)| end.chars().count()).collect());
    let mut slots = vec![
        number(place),
        Slot::of(format!(r"\d+{mark}\d+")).with_risk(NARROWING_RISK),
        Slot::of(format!(r"\d+{mark}{fractions}")).with_risk(2.0 * NARROWING_RISK),
        Slot::of(format!("{wholes}{mark}{fractions}")).with_risk(3.0 * NARROWING_RISK),
    ];
    if place.columns.len() == 1 {
        slots.remove(0);
    }
    slots
}

pub(super) fn numeral(place: &Place<'_>) -> Slot {
    let words = place.column.texts().filter(|text| !text.contains(|c: char| c.is_ascii_digit()));
    let words = words.filter(|_| place.may_quote()).sorted_by_key(|word| word.len()).rev();
    let choices = words.unique().map(escaped).chain([number(place).expression]).join("|");
    Slot::of(format!("({choices})")).with_item(predicate_item(Predicate::NumberWord))
}

/// Any number. Its expression allows the marks that the examples' numbers have.
fn number(place: &Place<'_>) -> Slot {
    let numbers = place.columns.iter().filter(|column| is_numeric(column)).collect_vec();
    let has = |mark: char| numbers.iter().any(|one| one.texts().any(|it| it.contains(mark)));
    let expression = if has(',') {
        r"\d+([.,]\d+)*"
    } else if has('.') || (numbers.len() == 1 && place.after().is_some_and(is_measure)) {
        r"\d+(\.\d+)?"
    } else {
        r"\d+"
    };
    Slot::of(expression.into()).with_item(predicate_item(Predicate::Number))
}

fn has_leading_zero(place: &Place<'_>) -> bool {
    place.column.texts().any(|text| text.len() > 1 && text.starts_with('0'))
}

/// Whether its digits count something, so that any number may stand there.
fn is_quantity(place: &Place<'_>) -> bool {
    let follows_measure = place.before().is_some_and(is_measure);
    let is_free_before = place.before().is_none_or(|before| {
        place.column.spacing() != Often::Never || before.is_optional() || follows_measure
    });
    let has_measure = place.after().is_some_and(is_measure);
    let is_free_after = place
        .after()
        .is_none_or(|after| after.spacing() != Often::Never || after.is_optional() || has_measure);
    let (least, most) = range(&place.lengths());
    let is_amount = place.before().is_some_and(is_currency) || has_measure;
    is_free_before
        && is_free_after
        && place.columns.len() > 1
        && !has_leading_zero(place)
        && (least < most || is_amount || follows_measure)
        && (least <= 3 || (is_amount && place.columns.len() <= 3))
}

/// In `10.0.12.7`, each run of digits may be as long as any other. This gives their most digits.
fn longest_dotted_run(place: &Place<'_>) -> Option<usize> {
    let is_stop = |column: &Column<'_>| column.texts().all(|text| text == ".");
    let is_dotted = place.before().is_some_and(is_stop) || place.after().is_some_and(is_stop);
    let runs = place.columns.iter().filter(|column| column.form() == Some(Form::Digits));
    let lengths = runs.clone().flat_map(|run| &run.cells).map(|cell| cell.length());
    let (least, most) = range(&lengths.collect_vec());
    let is_counted = !has_leading_zero(place) && most <= 3 && (least < most || most == 1);
    (is_dotted && is_counted && runs.count() >= 3).then_some(most.max(2))
}

/// Whether a word or a sign that stays the same marks the phrase, so that lengths need not.
fn is_anchored(place: &Place<'_>) -> bool {
    place.columns.iter().filter(|column| !column.is_optional()).any(|column| {
        let is_telling = |text: &str| {
            text.starts_with(['§', '№', '#'])
                || text.starts_with(is_unspaced)
                || text.chars().filter(|c| c.is_alphabetic()).count() >= 2
        };
        let values = column.values();
        let is_steady =
            (values.len() == 1 && column.cells.len() > 1) || 3 * values.len() <= column.cells.len();
        is_steady && values.iter().all(|(_, text)| is_telling(text))
    })
}

/// Whether another column has digits of just these lengths, as the groups of a card number do.
fn has_twin(place: &Place<'_>) -> bool {
    let lengths = |column: &Column<'_>| column.cells.iter().map(|cell| cell.length()).collect_vec();
    let runs = place
        .columns
        .iter()
        .filter(|column| column.form() == Some(Form::Digits) && !column.texts().all(is_year));
    runs.filter(|column| lengths(column) == place.lengths()).count() > 1
}

/// Whether it holds what may stand after a quantity, even with no space.
fn is_measure(column: &Column<'_>) -> bool {
    column.texts().any(|text| text.contains(char::is_lowercase))
        || column.atoms().all(|atom| atom.kind == Kind::Unspaced || atom.case == Case::Caseless)
        || column.texts().all(|text| text.starts_with(['%', '°', '×', '"', '″']))
        || is_currency(column)
}

fn is_currency(column: &Column<'_>) -> bool {
    column.texts().all(|text| text.ends_with(|c| CURRENCY_SIGNS.has(c)))
}
