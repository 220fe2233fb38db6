//! What the words near a phrase add to it: its part of the day, or that it is far from today.

use super::calendar::Day;
use super::phrase::Phrase;
use crate::vocabulary::{Atom, AtomKind, DayPart, Joiner, Languages, Meaning, Unit, atoms_in};

/// The words straight before the phrase and straight after it, so many atoms of each, in their order.
fn words_beside(phrase: &Phrase<'_>, [back, ahead]: [usize; 2]) -> [Vec<Atom>; 2] {
    let is_word = |atom: &Atom| atom.kind == AtomKind::Letters || atom.text == "'";
    let mut before: Vec<Atom> = phrase.atoms_before().take_while(is_word).take(back).collect();
    before.reverse();
    [before, atoms_in(phrase.line_after()).take_while(is_word).take(ahead).collect()]
}

/// The meanings of the entries in `atoms`, but for those of one or two letters, which may be any word.
fn meanings<'a>(phrase: &Phrase<'a>, atoms: &[Atom], languages: Languages) -> Vec<&'a Meaning> {
    let mut found = Vec::new();
    for at in 0..atoms.len() {
        for (count, meaning, of_word) in phrase.words.longest(&atoms[at..]) {
            if (count > 1 || atoms[at].text.len() > 2) && of_word.meets(languages) {
                found.push(meaning);
            }
        }
    }
    found
}

/// The part of the day that is named just after or before the phrase, as in "abends um 8 Uhr".
pub(super) fn day_part(phrase: &Phrase<'_>, languages: Languages) -> Option<DayPart> {
    let sides = words_beside(phrase, [3, 3]);
    let mut all = sides.iter().rev().flat_map(|atoms| meanings(phrase, atoms, languages));
    all.find_map(|meaning| if let Meaning::DayPart(part) = meaning { Some(*part) } else { None })
}

/// Whether a date with no year may be other than the nearest to `today`: "every Monday", "the last
/// Friday in March", "3 May of that year".
pub(super) fn is_elsewhen(phrase: &Phrase<'_>, languages: Languages, today: Day) -> bool {
    let [before, after] = words_beside(phrase, [3, 5]);
    let of_year = |meaning: &Meaning| {
        matches!(
            meaning,
            Meaning::Near(Unit::Year, _)
                | Meaning::Counted(Some(Unit::Year), _)
                | Meaning::Joiner(Joiner::Elsewhen)
        )
    };
    let of_order =
        |meaning: &Meaning| matches!(meaning, Meaning::Which(-1 | 1) | Meaning::Nearest(_));
    // In a script with no spaces, an atom is a character.
    let nearest = if before.last().is_some_and(|atom| atom.text.len() == 3) { 2 } else { 1 };
    let adjacent = [&before[before.len().saturating_sub(nearest)..], &after[..after.len().min(2)]];
    let is_named = [&before[..], &after]
        .iter()
        .any(|atoms| meanings(phrase, atoms, languages).into_iter().any(of_year))
        || adjacent
            .iter()
            .any(|atoms| meanings(phrase, atoms, languages).into_iter().any(of_order));
    let this_year = today.fields().0;
    let is_far_year = |digits: &str| {
        digits.len() == 4
            && digits
                .parse()
                .is_ok_and(|year: i32| (1000..2100).contains(&year) && (year - this_year).abs() > 1)
    };
    is_named
        || [phrase.line_before(), phrase.line_after()]
            .iter()
            .any(|side| side.split(|c: char| !c.is_ascii_digit()).any(is_far_year))
}
