//! Whether the words beside a phrase show it to be only a part of a date, a time or an amount.

use itertools::Itertools;

use super::calendar::Fields;
use super::locale::Habits;
use super::phrase::{Draft, Kind, Phrase, Reading};
use crate::vocabulary::{
    Atom, AtomKind, Joiner, Languages, Meaning, Unit, atoms_in, is_common_word,
};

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

fn is_scale(meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Number(100..) | Meaning::Scale(_))
}

/// The languages in which the amount that opens with `first` has begun before the phrase.
fn amount_has_begun(phrase: &Phrase<'_>, first: &Neighbour) -> Languages {
    let is_number = |meaning: &Meaning| {
        matches!(meaning, Meaning::Number(_) | Meaning::Scale(_) | Meaning::Halves(_))
    };
    let is_minus = |meaning: &Meaning| *meaning == Meaning::Joiner(Joiner::Minus);
    let touching = phrase.line_before().strip_suffix(['.', ',', '\'']);
    // The decimal mark of ",5%".
    if first.digits().is_some()
        && touching.is_some_and(|before| before.is_empty() || before.ends_with(' '))
    {
        return if phrase.line_before().ends_with('\'') { Languages::NONE } else { Languages::ALL };
    }
    // "2 milhões e 500 mil", and the cents of "500 and 50/100".
    if let Some((and, earlier)) =
        phrase.atoms_before().map(|atom| Neighbour { atom, mark: None }).next_tuple()
    {
        let joins = and.means(phrase, |it| *it == Meaning::Joiner(Joiner::And));
        if phrase.text[phrase.range.clone()].contains("/100") && !joins.is_empty() {
            return Languages::ALL;
        }
        let of_sum = joins & earlier.means(phrase, is_scale);
        if !of_sum.is_empty() && first.atom.kind != AtomKind::Mark && earlier.atom.text.len() > 2 {
            return of_sum;
        }
    }
    let before = Neighbour::of(phrase.atoms_before());
    let Some(before) =
        before.filter(|it| it.mark.is_none() || (touching.is_some() && it.digits().is_some()))
    else {
        return Languages::NONE;
    };
    match (before.digits(), first.digits()) {
        (Some(_), Some(_)) if before.mark.is_some_and(|mark| mark != ',') => Languages::ALL,
        (Some(..=3), Some(3)) => Languages::ALL,
        (Some(_), Some(_)) => Languages::NONE,
        (Some(_), None) => first.means(phrase, is_scale),
        (None, None) if first.atom.text == "و" => before.means(phrase, is_scale),
        // A shorter word is too often an ordinary one.
        (None, _) if before.atom.text.len() < 3 => Languages::NONE,
        (None, Some(_)) => before.means(phrase, |it| is_scale(it) || is_minus(it)),
        (None, None) => {
            before.means(phrase, |it| is_number(it) || is_minus(it))
                & first.means(phrase, is_number)
        }
    }
}

/// The languages in which the amount of these `atoms` goes on beyond the phrase.
fn amount_goes_on(phrase: &Phrase<'_>, atoms: &[Atom]) -> Languages {
    let (Some(first), Some(last)) = (atoms.first(), atoms.last()) else { return Languages::NONE };
    // Between plain digits, the wide comma of Chinese parts two numbers.
    let own = &phrase.text[phrase.range.clone()];
    if own.contains('，') && own.contains(|c: char| c.is_ascii_digit()) {
        return Languages::ALL;
    }
    let last = Neighbour { atom: last.clone(), mark: None };
    // The minus of a ledger.
    let ends_in_dash = phrase
        .line_after()
        .strip_prefix('-')
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(' '));
    if ends_in_dash && last.digits() == Some(2) && own.contains(['.', ',']) {
        return Languages::ALL;
    }
    let mut later = atoms_in(phrase.line_after()).map(|atom| Neighbour { atom, mark: None });
    let is_currency = |meaning: &Meaning| matches!(meaning, Meaning::Currency(_));
    let right = match (last.atom.kind, later.next()) {
        (AtomKind::Digits, Some(next)) if next.digits() == Some(3) => Languages::ALL,
        // A long word is a scale whatever the language round it.
        (AtomKind::Digits, Some(next)) => match next.means(phrase, is_scale) {
            languages if !languages.is_empty() && next.atom.text.len() > 5 => Languages::ALL,
            languages => languages,
        },
        (AtomKind::Mark, Some(next)) if next.atom.text.len() > 3 => {
            last.means(phrase, is_currency)
                & next.means(phrase, |it| matches!(it, Meaning::Scale(_)))
        }
        // Two figures after a currency may be its cents, unless they are another amount's.
        (AtomKind::Letters, Some(next)) if next.digits() == Some(2) => {
            let is_ordinary = |word: Neighbour| {
                word.atom.kind == AtomKind::Letters && word.means(phrase, |_| true).is_empty()
            };
            if later.next().is_none_or(is_ordinary) {
                last.means(phrase, is_currency)
            } else {
                Languages::NONE
            }
        }
        _ => Languages::NONE,
    };
    right | amount_has_begun(phrase, &Neighbour { atom: first.clone(), mark: None })
}

/// The languages in which the time has minutes outside the phrase: "Viertel nach 8 Uhr", "9: 00".
fn time_goes_on(phrase: &Phrase<'_>) -> Languages {
    let word = |atom| Neighbour { atom, mark: None };
    let before: Vec<Neighbour> = phrase.atoms_before().take(2).map(word).collect();
    if matches!(&before[..], [mark, hour] if mark.atom.text == ":" && matches!(hour.digits(), Some(..=2)))
    {
        return Languages::ALL;
    }
    let is_minutes =
        |it: &Meaning| matches!(it, Meaning::Fraction(_) | Meaning::Field(Unit::Minute));
    let words = before.iter().take_while(|it| it.atom.kind == AtomKind::Letters);
    let mut languages = words.fold(Languages::NONE, |all, it| all | it.means(phrase, is_minutes));
    if let Some((and, next)) = atoms_in(phrase.line_after()).map(word).next_tuple() {
        let is_count = |it: &Meaning| matches!(it, Meaning::Fraction(_) | Meaning::Number(2..60));
        languages = languages
            | (and.means(phrase, |it| *it == Meaning::Joiner(Joiner::And))
                & next.means(phrase, is_count));
    }
    let is_minus = |it: &Meaning| *it == Meaning::Joiner(Joiner::Minus);
    let minus = atoms_in(phrase.line_after()).next().map(|atom| word(atom).means(phrase, is_minus));
    let past = before.first().filter(|it| it.atom.text == "past").map(|_| Languages::ALL);
    // English names a part of a game or a meeting so: "the first half at 8 pm".
    (languages - Languages::known(&["en"])) | minus.unwrap_or_default() | past.unwrap_or_default()
}

/// What lies on one side of a date, up to the first word that has no place in one.
#[derive(Default)]
struct Side {
    /// The languages in which there is a month or an era.
    month: Languages,
    /// The languages in which there is a day, in figures or in words.
    day: Languages,
    small_numbers: usize,
    has_year: bool,
    has_comma: bool,
}

impl Side {
    /// `atoms` start with the nearest.
    fn of(phrase: &Phrase<'_>, atoms: impl Iterator<Item = Atom>) -> Self {
        let mut side = Self::default();
        let mut is_apart = false;
        let mut fillers = 0;
        for atom in atoms.take(7) {
            let word = Neighbour { atom, mark: None };
            let is_first = side.day.is_empty() && side.month.is_empty();
            match (word.atom.kind, word.atom.text.as_str()) {
                (AtomKind::Mark, mark @ ("." | ",")) => {
                    is_apart = true;
                    side.has_comma |= mark == "," && is_first;
                }
                (AtomKind::Mark, "/" | "'") => {}
                (AtomKind::Mark, ":" | "%") => return Self { day: Languages::NONE, ..side },
                (AtomKind::Mark, _) => break,
                (AtomKind::Digits, digits) if digits.len() <= 2 => {
                    side.day = Languages::ALL;
                    side.small_numbers += usize::from(!is_apart && fillers == 0);
                }
                (AtomKind::Digits, digits) => {
                    side.has_year = digits.len() == 4 && !is_apart && is_first;
                    break;
                }
                (AtomKind::Letters, text) => {
                    let means = |test: fn(&Meaning) -> bool| word.means(phrase, test);
                    let month = means(|it| matches!(it, Meaning::Month(..) | Meaning::Era(_)));
                    let day = means(|it| matches!(it, Meaning::Ordinal(_)));
                    if text.len() > 2 && !(month | day).is_empty() {
                        side.month = side.month | month;
                        side.day = side.day | day;
                        continue;
                    }
                    // One filler may be a number's ending, as in "1e". A word such as "in" joins nothing.
                    fillers += 1;
                    let is_filler = !means(|it| *it == Meaning::Joiner(Joiner::Filler)).is_empty();
                    if fillers > 1
                        || !is_filler
                        || is_common_word(text) && text.len() > 1 && text != "de"
                    {
                        break;
                    }
                }
            }
        }
        // Beyond a mark, a month alone may be of another sentence or another item of a list.
        if is_apart && side.day.is_empty() {
            side.month = Languages::NONE;
        }
        side
    }
}

/// Whether two figures follow that are no day, and that count nothing.
fn ends_in_short_year(phrase: &Phrase<'_>) -> bool {
    let mut later = atoms_in(phrase.line_after());
    let is_year = later.next().is_some_and(|atom| {
        atom.text.len() == 2 && atom.text.parse().is_ok_and(|year: u8| year > 31)
    });
    is_year && later.next().is_none_or(|atom| matches!(atom.text.as_str(), "." | "," | ")"))
}

/// The languages in which a date with these `fields` goes on beyond the phrase.
fn date_goes_on(phrase: &Phrase<'_>, fields: &Fields) -> Languages {
    if fields.year.is_some() && fields.day.is_some() {
        return Languages::NONE;
    }
    let before = Side::of(phrase, phrase.atoms_before());
    let after = Side::of(phrase, atoms_in(phrase.line_after()));
    // Telugu puts a comma after the day.
    let day_before =
        before.day & if before.has_comma { Languages::known(&["te"]) } else { Languages::ALL };
    match (fields.year, fields.month, fields.day) {
        (Some(_), None, _) if before.small_numbers > 1 || after.small_numbers > 1 => Languages::ALL,
        (Some(_), None, _) => before.month | after.month,
        (None, Some(_), _) if before.has_year || after.has_year => Languages::ALL,
        (None, Some(_), Some(_)) if ends_in_short_year(phrase) => Languages::ALL,
        (None, Some(_), None) if after.small_numbers > 0 => Languages::ALL,
        (_, Some(_), None) if before.month.is_empty() => day_before,
        _ => Languages::NONE,
    }
}

/// A part of an amount is a wrong number, and a part of a date is a wrong date. So this takes from the
/// `readings` of a phrase of `atoms` the languages in which it is one.
pub(super) fn mark_partial(phrase: &Phrase<'_>, atoms: &[Atom], readings: &mut Vec<Reading>) {
    let partial = match readings.first().map(|reading| &reading.draft) {
        Some(Draft::Amount(_)) => amount_goes_on(phrase, atoms),
        Some(Draft::Date(fields)) => date_goes_on(phrase, fields),
        Some(Draft::Finished(_)) if phrase.kind == Kind::Time => time_goes_on(phrase),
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
