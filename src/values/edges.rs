//! What the words beside a phrase say of it: that it is only a part of a date or an amount, or which
//! part of the day it is in.

use super::locale::Habits;
use super::reading::{Draft, Phrase, Reading};
use crate::vocabulary::{Atom, AtomKind, DayPart, Languages, Meaning, atom_before, atoms_in};

/// The bytes on each side of a phrase that are looked at.
const REACH: usize = 64;

/// The nearest word or number on one side of a phrase.
struct Neighbour {
    atom: Atom,
    /// The mark between them.
    mark: Option<char>,
}

impl Neighbour {
    fn of(mut atoms: impl Iterator<Item = Atom>) -> Option<Self> {
        let first = atoms.next()?;
        match first.text.chars().next().filter(|_| first.kind == AtomKind::Mark) {
            None => Some(Self { atom: first, mark: None }),
            Some(mark @ ('.' | ',' | '\'' | '/')) => {
                Some(Self { atom: atoms.next()?, mark: Some(mark) })
            }
            Some(_) => None,
        }
    }

    fn digits(&self) -> Option<usize> {
        (self.atom.kind == AtomKind::Digits).then_some(self.atom.text.len())
    }

    /// The languages in which it has such a meaning.
    fn means(&self, phrase: &Phrase<'_>, test: impl Fn(&Meaning) -> bool) -> Languages {
        let senses = phrase.words.senses(&self.atom.text).filter(|sense| test(&sense.meaning));
        senses.fold(Languages::NONE, |all, sense| all | sense.languages)
    }
}

impl Phrase<'_> {
    fn line_before(&self) -> &str {
        &self.text
            [self.text.ceil_char_boundary(self.range.start.saturating_sub(REACH))..self.range.start]
    }

    fn line_after(&self) -> &str {
        let after =
            &self.text[self.range.end..self.text.floor_char_boundary(self.range.end + REACH)];
        after.split(['\n', '\t']).next().unwrap_or_default()
    }

    /// From the nearest.
    fn atoms_before(&self) -> impl Iterator<Item = Atom> {
        let mut rest = self.line_before();
        std::iter::from_fn(move || {
            let (before, atom) = atom_before(rest)?;
            rest = before;
            Some(atom)
        })
    }
}

/// The languages in which the amount goes on beyond the phrase.
fn amount_goes_on(phrase: &Phrase<'_>, atoms: &[Atom]) -> Languages {
    let is_number = |meaning: &Meaning| matches!(meaning, Meaning::Number(_) | Meaning::Scale(_));
    let is_scale =
        |meaning: &Meaning| matches!(meaning, Meaning::Number(100..) | Meaning::Scale(_));
    let (Some(first), Some(last)) = (atoms.first(), atoms.last()) else { return Languages::NONE };
    let opening = Neighbour { atom: first.clone(), mark: None };
    let before = Neighbour::of(phrase.atoms_before());
    let touches_before = phrase.line_before().ends_with(['.', ',', '\'']);
    let left =
        match before.filter(|it| it.mark.is_none() || (touches_before && it.digits().is_some())) {
            None => Languages::NONE,
            Some(before) => match (before.digits(), opening.digits()) {
                (Some(_), Some(_)) if before.mark.is_some_and(|mark| mark != ',') => Languages::ALL,
                (Some(..=3), Some(3)) => Languages::ALL,
                (Some(_), Some(_)) => Languages::NONE,
                (Some(_), None) => opening.means(phrase, is_scale),
                (None, Some(_)) if before.atom.text.len() > 2 => before.means(phrase, is_scale),
                (None, None) if before.atom.text.len() > 3 => {
                    before.means(phrase, is_number) & opening.means(phrase, is_number)
                }
                _ => Languages::NONE,
            },
        };
    let after = Neighbour::of(atoms_in(phrase.line_after())).filter(|it| it.mark.is_none());
    let right = match after.filter(|_| last.kind == AtomKind::Digits) {
        Some(after) if after.digits() == Some(3) => Languages::ALL,
        Some(after) => after.means(phrase, is_scale),
        None => Languages::NONE,
    };
    left | right
}

/// The languages in which a date with these fields goes on beyond the phrase.
fn date_goes_on(phrase: &Phrase<'_>, has_year: bool, has_month: bool, has_day: bool) -> Languages {
    let mut languages = Languages::NONE;
    if has_year && has_day {
        return languages;
    }
    let sides =
        [Neighbour::of(phrase.atoms_before()), Neighbour::of(atoms_in(phrase.line_after()))];
    for (is_before, side) in [true, false].into_iter().zip(sides) {
        let Some(side) = side.filter(|side| side.mark != Some('\'')) else { continue };
        let is_month = |meaning: &Meaning| matches!(meaning, Meaning::Month(..) | Meaning::Era(_));
        // A full stop after a year is more often a sentence's end than an ordinal's mark.
        let is_cut_off = !is_before && side.mark.is_some_and(|mark| mark != '/');
        languages = languages
            | match side.digits() {
                Some(..=2) if has_month && !has_day && is_before && side.mark != Some(',') => {
                    Languages::ALL
                }
                Some(..=2) if !has_month && side.mark == Some('/') => Languages::ALL,
                Some(4) if has_month && !has_year && !is_cut_off => Languages::ALL,
                None if !has_month
                    && !is_cut_off
                    && side.mark != Some(',')
                    && side.atom.text.len() > 2 =>
                {
                    side.means(phrase, is_month)
                }
                _ => Languages::NONE,
            };
    }
    languages
}

/// A part of an amount is a wrong number, and a part of a date is a wrong date. So this takes from the
/// `readings` of a phrase of `atoms` the languages in which it is one.
pub(super) fn mark_partial(phrase: &Phrase<'_>, atoms: &[Atom], readings: &mut Vec<Reading>) {
    let partial = match readings.first().map(|reading| &reading.draft) {
        Some(Draft::Amount(_)) => amount_goes_on(phrase, atoms),
        Some(Draft::Date(fields)) if fields.year.is_some() || fields.month.is_some() => {
            date_goes_on(
                phrase,
                fields.year.is_some(),
                fields.month.is_some(),
                fields.day.is_some(),
            )
        }
        _ => return,
    };
    let mut lost = Languages::NONE;
    for reading in readings.iter_mut() {
        lost = lost | (reading.languages & partial);
        reading.languages = reading.languages - partial;
    }
    if !lost.is_empty() {
        readings.retain(|reading| !reading.languages.is_empty());
        readings.push(Reading { draft: Draft::Partial, languages: lost, habits: Habits::ANY });
    }
}

/// The part of the day that is named just before or after the phrase, as in "abends um 8 Uhr".
pub(super) fn day_part_nearby(phrase: &Phrase<'_>, languages: Languages) -> Option<DayPart> {
    const WORDS: usize = 3;
    let is_word = |atom: &Atom| atom.kind == AtomKind::Letters;
    let mut before: Vec<Atom> = phrase.atoms_before().take_while(is_word).take(WORDS).collect();
    before.reverse();
    let after: Vec<Atom> = atoms_in(phrase.line_after()).take_while(is_word).take(WORDS).collect();
    for atoms in [after, before] {
        for at in 0..atoms.len() {
            for (count, meaning, of_word) in phrase.words.longest(&atoms[at..]) {
                // "Am" is a word too.
                let is_long = count > 1 || atoms[at].text.len() > 2;
                if let (Meaning::DayPart(part), true) =
                    (meaning, is_long && of_word.meets(languages))
                {
                    return Some(*part);
                }
            }
        }
    }
    None
}
