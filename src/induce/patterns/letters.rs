//! The slots for a column of words, or of letters with any digits among them.

use itertools::Itertools;

use super::alphabet::Alphabet;
use super::column::Cell;
use super::example::Kind;
use super::place::{LEAST_FOR_AFFIX, NARROWING_RISK, Place, is_numeric, range, widened};
use super::slot::{Slot, any_of, predicate_item, repeated, repeated_item};
use crate::lexicon::Case;
use crate::rules::syntax::{Item, Predicate, Test};

const ENDING_LETTERS: usize = 3;

pub(super) fn names(place: &Place<'_>) -> Vec<Slot> {
    let is_caseless = place.column.atoms().all(|atom| atom.case == Case::Caseless);
    let (word, predicate) = if is_caseless {
        (Alphabet::of(place.column.texts()).expression() + "+", Predicate::Caseless)
    } else {
        (r"\p{Lu}\p{L}+".to_owned(), Predicate::Capitalized)
    };
    let run = |(least, most): (usize, usize)| {
        let more = repeated(&format!(r"(\s+{word})"), (least - 1, most - 1));
        let item = repeated_item(predicate_item(predicate), (least, most));
        Slot::of(format!("{word}{more}")).with_item(item)
    };
    let counts = place.column.cells.iter().map(|cell| cell.atoms().len()).collect_vec();
    let (least, most) = range(&counts);
    // A name that words or numbers close in on both sides can run on without harm.
    let is_closed = place.before().is_some() && place.after().is_some() && !is_caseless;
    let wide = if is_closed { (1, most + 1) } else { (least, widened(&counts).1) };
    let mut slots = vec![run(wide)];
    if wide != (least, most) {
        slots.push(run((least, most)).with_risk(NARROWING_RISK));
    }
    slots.extend(endings(place).filter(|_| most == 1 && !is_caseless));
    slots
}

/// Words that end as these do, as `Lindenweg` and `Hauptstraße` end as streets do.
fn endings(place: &Place<'_>) -> Option<Slot> {
    let values = place.column.values();
    let mut endings = Vec::new();
    let mut unshared = 0;
    for &(_, word) in &values {
        let tails = word.char_indices().skip(2).map(|(start, _)| &word[start..]);
        let tails = tails.filter(|tail| tail.chars().count() >= ENDING_LETTERS).collect_vec();
        let holders = |tail: &str| values.iter().filter(|(_, it)| it.ends_with(tail)).count();
        let most = holders(tails.last()?);
        unshared += usize::from(most == 1);
        let shared = tails.iter().find(|tail| most > 1 && holders(tail) == most);
        let ending = shared.or(tails.last())?;
        // The `en` of `Lindenweg` and `Birkenweg` only joins.
        let bare = ending.strip_prefix("en").filter(|bare| tails.contains(bare));
        endings.push(bare.unwrap_or(ending).to_owned());
    }
    let endings = endings.into_iter().sorted().dedup().collect_vec();
    let slot = Slot::of(format!(r"\p{{Lu}}\p{{L}}+{}", any_of(&endings)));
    let tests = vec![Test::Predicate(Predicate::Capitalized), Test::Suffix(endings)];
    (place.may_quote() && values.len() >= LEAST_FOR_AFFIX)
        .then(|| slot.with_item(Item::Tests(tests)).with_risk(NARROWING_RISK + unshared as f32))
}

pub(super) fn characters(place: &Place<'_>) -> Vec<Slot> {
    let alphabet = Alphabet::of(place.column.texts());
    let class = alphabet.expression();
    if place.column.atoms().all(|atom| atom.kind == Kind::Unspaced) {
        let counts = place.column.cells.iter().map(|cell| cell.atoms().len()).collect_vec();
        // At either end, a longer run would take in the words beside the phrase.
        let is_closed = place.before().is_some() && place.after().is_some();
        let times = |counts: &[usize]| if is_closed { widened(counts) } else { range(counts) };
        let scripts = alphabet.scripts.iter().map(|&one| predicate_item(Predicate::Script(one)));
        let letter = scripts.exactly_one().unwrap_or_else(|all| Item::Or(all.collect()));
        let slot = Slot::of(repeated(&class, times(&place.lengths())));
        return vec![slot.with_item(repeated_item(letter, times(&counts)))];
    }
    let mut slots = Vec::new();
    let (least, most) = range(&place.lengths());
    if least < most && most > 4 && place.column.atoms().all(|atom| atom.case == Case::Lower) {
        slots.push(Slot::of(format!("{class}+")).with_item(predicate_item(Predicate::LowerCase)));
    }
    place.push_runs(&class, &mut slots);
    if alphabet.has_digits {
        if place.common_prefix().chars().count() >= 2 {
            let prefixed = slots.pop().unwrap_or_default();
            return vec![prefixed.with_risk(0.0)];
        }
        let not_number = Test::Not(Box::new(Test::Predicate(Predicate::Number)));
        let has_digit = Test::Predicate(Predicate::HasDigit);
        for more in [vec![has_digit.clone()], vec![not_number.clone()], vec![has_digit, not_number]]
        {
            let risk = NARROWING_RISK * more.len() as f32;
            let tests = [Test::Regex(slots[0].expression.clone())].into_iter().chain(more);
            let slot = slots[0].clone().with_item(Item::Tests(tests.collect()));
            slots.push(Slot { needs_item: true, risk, ..slot });
        }
    }
    slots
}

/// Any abbreviation, if several stand between numbers, as law reports do in citations.
pub(super) fn abbreviation(place: &Place<'_>) -> Option<Slot> {
    let is_inner = place.before().is_some_and(is_numeric) && place.after().is_some_and(is_numeric);
    let is_abbreviation =
        |text: &str| text.starts_with(|c: char| c.is_ascii_uppercase()) && text.contains('.');
    let is_varied = place.column.values().len() > 2 || !place.may_quote();
    (is_inner && is_varied && place.column.texts().all(is_abbreviation))
        .then(|| Slot::of(r"[A-Z][a-z]*\.(\s?([A-Z][a-z]*\.|\d[a-z]+))*".into()))
}

pub(super) fn joined(place: &Place<'_>) -> Slot {
    let class = Alphabet::of(place.column.texts()).expression();
    let marks = place.column.cells.iter().flat_map(|cell| cell.marks());
    let mark = any_of(&marks.sorted().dedup().map(str::to_owned).collect_vec());
    let has_mark = |cell: &Cell<'_>| cell.marks().next().is_some();
    let is_required = place.columns.len() == 1 && place.column.cells.iter().all(has_mark);
    Slot::of(format!("{class}+({mark}{class}+){}", if is_required { '+' } else { '*' }))
}
