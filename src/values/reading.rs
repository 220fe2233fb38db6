//! The ways to read one phrase, before anything has chosen among them.

use super::amount;
use super::calendar::{self, Day, Fields};
use super::locale::Habits;
use super::phrase::{Draft, Kind, Phrase, Reading};
use super::pieces::{Cutting, Piece};
use super::{context, date, edges, number, relative, time};
use crate::text::Value;
use crate::vocabulary::{Atom, Joiner, Languages, Meaning, atoms_in};

/// The languages that write with the digits in `phrase`, where that tells their calendar.
fn languages_of_digits(phrase: &str) -> Languages {
    match phrase.chars().find(|c| c.is_numeric()) {
        Some('۰'..='۹') => Languages::known(&["fa", "ur"]),
        Some('٠'..='٩') => Languages::known(&["ar", "fa", "ur"]),
        _ => Languages::ALL,
    }
}

impl Phrase<'_> {
    pub(super) fn readings(&self) -> Vec<Reading> {
        let own = &self.text[self.range.clone()];
        let mut atoms = self.words.atoms(own);
        let own_atoms = atoms.len();
        if self.kind == Kind::Amount {
            // The words after it may say which dollar it is.
            let after =
                &self.text[self.range.end..self.text.floor_char_boundary(self.range.end + 64)];
            atoms.extend(
                atoms_in(after.split(['\n', '\t', '.', ',']).next().unwrap_or_default()).take(2),
            );
        }
        let mut readings = self.read_atoms(&atoms, own_atoms, languages_of_digits(own));
        if let Some(today) = self.today {
            for Reading { draft, languages, .. } in &mut readings {
                if let Draft::Date(fields @ Fields { year: None, .. }) = draft {
                    fields.is_elsewhen = context::is_elsewhen(self, *languages, today);
                }
            }
        }
        edges::mark_partial(self, &atoms[..own_atoms], &mut readings);
        readings
    }

    /// A phrase that is in no one language may be in several, as "5 million Euro" is.
    pub(super) fn read_atoms(
        &self,
        atoms: &[Atom],
        own_atoms: usize,
        languages: Languages,
    ) -> Vec<Reading> {
        let mut readings = Vec::new();
        for is_mixed in [false, true] {
            let languages = if is_mixed { Languages::ALL } else { languages };
            let cutting = Cutting::new(self.words, atoms, own_atoms, is_mixed);
            let mut read =
                |pieces: &[Piece<'_>], languages| self.read(pieces, languages, &mut readings);
            if !cutting.each(languages, &mut read) {
                return Vec::new();
            }
            // Danish counts back with "for", and English has "days".
            readings.retain(|reading| !is_mixed || !matches!(reading.draft, Draft::Relative(_)));
            if !readings.is_empty() {
                break;
            }
        }
        readings
    }

    fn read(&self, pieces: &[Piece<'_>], languages: Languages, readings: &mut Vec<Reading>) {
        let mut found = |draft, only: Languages, habits| {
            if languages.meets(only) {
                readings.push(Reading { draft, languages: languages & only, habits });
            }
        };
        match self.kind {
            Kind::Amount => read_amount(pieces, &mut found),
            Kind::Time => {
                let nearby = || context::day_part(self, languages);
                time::read(pieces, &nearby, &mut |value, habits| {
                    found(Draft::Finished(value.into()), Languages::ALL, habits);
                });
            }
            Kind::Date => read_date(pieces, self.today, &mut found),
        }
    }
}

type Found<'a> = &'a mut dyn FnMut(Draft, Languages, Habits);

fn read_amount(pieces: &[Piece<'_>], found: Found<'_>) {
    let mut languages = Languages::ALL;
    if number::is_clipped(pieces) {
        let clipping = Languages::known(&["vi", "zh"]);
        found(Draft::Partial, clipping, Habits::ANY);
        languages = languages - clipping;
    }
    let has_mark = pieces.iter().any(|piece| matches!(piece, Piece::Mark('.' | ',')));
    let ways: &[_] = match has_mark {
        true => &[('.', Habits::DECIMAL_POINT), (',', Habits::DECIMAL_COMMA)],
        false => &[('.', Habits::ANY)],
    };
    for &(point, habits) in ways {
        if let Some(amount) = amount::read(pieces, point) {
            found(Draft::Amount(amount), languages, habits);
        }
    }
}

fn read_date(pieces: &[Piece<'_>], today: Option<Day>, found: Found<'_>) {
    if relative::is_relative(pieces) {
        if let Some(value) = today.and_then(|today| relative::read(pieces, today)) {
            found(Draft::Relative(value.into()), Languages::ALL, Habits::ANY);
        }
        return;
    }
    // The `T` of a timestamp.
    if let Some(at) = pieces.iter().position(|piece| piece.is(Joiner::Past)) {
        let Some(time) = time::read_stamp(&pieces[at + 1..]) else { return };
        return date::read(&pieces[..at], &mut |fields, languages, habits| {
            if let Some(Value { date, .. }) =
                fields.to_value(today).filter(|_| fields.day.is_some())
            {
                found(Draft::Finished(Value { date, ..time.clone() }.into()), languages, habits);
            }
        });
    }
    let is_joint = |piece: &Piece<'_>| {
        piece.is(Joiner::To) || matches!(piece, Piece::Mark('-' | '—' | '~' | '〜'))
    };
    let joints: Vec<usize> = (1..pieces.len()).filter(|&at| is_joint(&pieces[at])).collect();
    // "3-5 May" has two days, and "3-May-21" has one.
    let has_month_name =
        pieces.iter().any(|piece| matches!(piece, Piece::Word(Meaning::Month(..))));
    let joins_figures =
        |at: usize| matches!(pieces[at - 1..], [Piece::Digits(_), _, Piece::Digits(_), ..]);
    let mut is_single = false;
    if !matches!(joints[..], [at] if has_month_name && joins_figures(at)) {
        date::read(pieces, &mut |fields, languages, habits| {
            is_single = true;
            found(Draft::Date(fields), languages, habits);
        });
    }
    if let ([at], false) = (&joints[..], is_single) {
        date::read(&pieces[..*at], &mut |first, of_first, habits| {
            date::read(&pieces[at + 1..], &mut |mut last, of_last, other_habits| {
                let mut first = first;
                calendar::share(&mut first, &mut last);
                let agree = (habits | other_habits).count() <= 1;
                if let Some(value) = calendar::range(&first, &last, today).filter(|_| agree) {
                    found(Draft::Finished(value.into()), of_first & of_last, habits | other_habits);
                }
            });
        });
    }
}
