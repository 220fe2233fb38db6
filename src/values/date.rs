//! Reads the fields of a date.

use super::calendar::{Fields, Year};
use super::locale::Habits;
use super::number;
use super::pieces::Piece;
use crate::vocabulary::{Calendar, Era, Joiner, Languages, Meaning, Unit};

/// A number in a date.
#[derive(Clone, Copy)]
struct Figure {
    value: i32,
    /// 0 if it is in words.
    digits: usize,
    /// The mark just before it.
    mark: Option<char>,
}

impl Figure {
    fn small(self) -> Option<u8> {
        u8::try_from(self.value).ok().filter(|_| self.digits <= 2)
    }

    fn short_year(self) -> Option<Year> {
        (self.digits == 2).then_some(Year::Short(self.value))
    }
}

/// A whole number in words. A year may be said in halves, or digit by digit.
fn in_words(pieces: &[Piece<'_>]) -> Option<i32> {
    let whole = |pieces| i32::try_from(number::read(pieces, '.')?.value).ok();
    let digit = |piece: &Piece<'_>| match *piece {
        Piece::Word(&Meaning::Number(digit @ 0..10)) => Some(digit as i32),
        _ => None,
    };
    let by_digits = pieces.iter().take(4).try_fold(0, |sum, piece| Some(10 * sum + digit(piece)?));
    by_digits.filter(|_| pieces.len() == 4).or_else(|| whole(pieces)).or_else(|| {
        let century = whole(&pieces[..1]).filter(|century| (11..=20).contains(century))?;
        let rest = pieces[1..].strip_prefix(&[Piece::Mark('-')]).unwrap_or(&pieces[1..]);
        Some(100 * century + whole(rest).filter(|year| (10..100).contains(year))?)
    })
}

/// The whole number that `pieces` open with, its count of digits, and the pieces after it.
pub(super) fn take_number<'a, 'b>(
    pieces: &'b [Piece<'a>],
) -> Option<(i32, usize, &'b [Piece<'a>])> {
    if let [Piece::Digits(digits), rest @ ..] = pieces {
        return Some((digits.parse().ok()?, digits.len(), rest));
    }
    let mut end = 0;
    for (at, piece) in pieces.iter().enumerate() {
        match piece {
            Piece::Word(Meaning::Number(_) | Meaning::Scale(_)) => end = at + 1,
            Piece::Word(Meaning::Ordinal(_)) => {
                end = at + 1;
                break;
            }
            Piece::Mark('-') | Piece::Word(Meaning::Joiner(Joiner::And)) if at > 0 => {}
            _ => break,
        }
    }
    (end > 0).then(|| Some((in_words(&pieces[..end])?, 0, &pieces[end..])))?
}

fn set<T>(field: &mut Option<T>, value: T) -> Option<()> {
    field.replace(value).is_none().then_some(())
}

/// What a date says outright, and the numbers whose place must be worked out.
#[derive(Default)]
struct Gathered {
    fields: Fields,
    era: Option<Era>,
    century: Option<i32>,
    loose: Vec<Figure>,
}

impl Gathered {
    fn of(mut pieces: &[Piece<'_>]) -> Option<Self> {
        let mut all = Self::default();
        let mut mark = None;
        while let [piece, after @ ..] = pieces {
            if let Some((value, digits, rest)) = take_number(pieces) {
                let figure = Figure { value, digits, mark: mark.take() };
                let marks =
                    rest.iter().take_while(|it| matches!(it, Piece::Mark('.' | '-' | '\'')));
                pieces = match &rest[marks.count()..] {
                    [Piece::Word(Meaning::Field(unit)), rest @ ..] => {
                        all.name(figure, *unit).map(|()| rest)?
                    }
                    _ => {
                        all.loose.push(figure);
                        rest
                    }
                };
                continue;
            }
            pieces = after;
            let fields = &mut all.fields;
            match *piece {
                // The same year by another count, as in 2019年(令和元年).
                Piece::Mark('(') if fields.year.is_some() => {
                    pieces = &after[after.iter().position(|it| *it == Piece::Mark(')'))?..];
                }
                Piece::Mark(other) => mark = Some(other),
                // Arabic may give a month both of its names.
                Piece::Word(&Meaning::Month(_, month)) if fields.month == Some(month) => {}
                Piece::Word(&Meaning::Month(calendar, month)) => {
                    fields.calendar = calendar;
                    set(&mut fields.month, month)?;
                }
                Piece::Word(&Meaning::Holiday(month, day)) => {
                    set(&mut fields.month, month)?;
                    set(&mut fields.day, day)?;
                }
                Piece::Word(&Meaning::Weekday(weekday)) => set(&mut fields.weekday, weekday)?,
                Piece::Word(&Meaning::PartOfYear(unit, number)) => {
                    set(&mut fields.part, (unit, number))?
                }
                Piece::Word(&Meaning::Era(era)) => set(&mut all.era, era)?,
                _ => return None,
            }
        }
        Some(all)
    }

    /// Takes a number whose `unit` is written after it.
    fn name(&mut self, figure: Figure, unit: Unit) -> Option<()> {
        let fields = &mut self.fields;
        let has_era = self.era.is_some();
        match unit {
            Unit::Day => set(&mut fields.day, figure.small()?),
            Unit::Month => set(&mut fields.month, figure.small()?),
            Unit::Quarter | Unit::Half => set(&mut fields.part, (unit, figure.small()?)),
            Unit::Century => set(&mut self.century, figure.small()?.into()),
            Unit::Year if has_era || figure.value >= 1000 => {
                set(&mut fields.year, Year::Full(figure.value))
            }
            Unit::Year => set(&mut fields.year, figure.short_year()?),
            // "The 1900s" may be ten years or a hundred.
            Unit::Decade
                if figure.value % 10 == 0 && (figure.value % 100 != 0 || figure.value == 2000) =>
            {
                fields.later_years = 9;
                let year = match self.century.take() {
                    Some(century) => Year::Full(100 * (century - 1) + figure.value),
                    None if figure.value < 100 => Year::Short(figure.value),
                    None => Year::Full(figure.value),
                };
                set(&mut fields.year, year)
            }
            _ => None,
        }
    }

    /// Takes the year out of the loose numbers. Returns whether it came before the others.
    fn find_year(&mut self) -> bool {
        let is_year = |it: &Figure| it.digits == 4 || (it.digits == 0 && it.value >= 1000);
        let of_era = self.era.and(self.loose.len().checked_sub(1));
        let place = self.loose.iter().position(is_year).or(of_era);
        match place.filter(|_| self.fields.year.is_none() && self.century.is_none()) {
            Some(place) => {
                self.fields.year = Some(Year::Full(self.loose.remove(place).value));
                place == 0
            }
            None => true,
        }
    }

    fn apply_era(&mut self) -> Option<()> {
        let fields = &mut self.fields;
        if let Some(century) = self.century {
            let is_before = self.era.take() == Some(Era::BeforeChrist);
            fields.later_years = 99;
            return set(
                &mut fields.year,
                Year::Full(if is_before { 1 - 100 * century } else { 100 * century - 99 }),
            );
        }
        match (self.era, &mut fields.year) {
            (None, _) => {}
            (Some(Era::Of(calendar)), _)
                if fields.month.is_none() || fields.calendar == calendar =>
            {
                fields.calendar = calendar;
            }
            (Some(Era::BeforeChrist), Some(Year::Full(year))) => *year = 1 - *year,
            // Japan's months were the moon's until 1873.
            (Some(Era::Offset(offset)), Some(Year::Full(year)))
                if *year + offset > 1872 || fields.month.is_none() =>
            {
                *year += offset;
            }
            _ => return None,
        }
        Some(())
    }
}

/// Adds to `found` each way to give the `loose` numbers their places.
fn place(
    fields: Fields,
    loose: &[Figure],
    is_year_first: bool,
    found: &mut impl FnMut(Fields, Habits),
) {
    let mut numeric = |year: Option<Year>, month: Figure, day: Figure, habits| {
        if let (Some(month), Some(day)) = (month.small(), day.small()) {
            found(Fields { year, month: Some(month), day: Some(day), ..fields }, habits);
        }
    };
    let has_year = fields.year.is_some();
    match (fields.month, loose) {
        _ if fields.day.is_some() && loose.len() > usize::from(!has_year) => {}
        (None, &[month, day]) if has_year && is_year_first => {
            numeric(fields.year, month, day, Habits::ANY)
        }
        (None, &[one, other]) => {
            numeric(fields.year, other, one, Habits::DAY_FIRST);
            numeric(fields.year, one, other, Habits::MONTH_FIRST);
        }
        (None, &[one, other, last]) if !has_year => {
            if let Some(year) = last.short_year() {
                numeric(Some(year), other, one, Habits::DAY_FIRST);
                numeric(Some(year), one, other, Habits::MONTH_FIRST);
            }
            if let Some(year) = one.short_year() {
                numeric(Some(year), other, last, Habits::YEAR_FIRST);
            }
        }
        (Some(_), &[one, other]) if !has_year => {
            let (day, year) = if one.value > 31 { (other, one) } else { (one, other) };
            if let (Some(day), Some(year)) = (day.small(), year.short_year()) {
                found(Fields { day: Some(day), year: Some(year), ..fields }, Habits::ANY);
            }
        }
        (_, &[only]) => place_one(fields, only, &mut |fields| found(fields, Habits::ANY)),
        (_, []) => found(fields, Habits::ANY),
        _ => {}
    }
}

fn place_one(fields: Fields, figure: Figure, found: &mut impl FnMut(Fields)) {
    let as_year = figure.short_year().filter(|_| fields.year.is_none());
    let is_year = figure.value > 31 || figure.mark == Some('\'') || fields.day.is_some();
    if fields.month.is_some() || fields.part.is_some() {
        // "Mar-21" is a day to some, and a month to a spreadsheet.
        if as_year.is_some() && (is_year || figure.mark == Some('-') || fields.part.is_some()) {
            found(Fields { year: as_year, ..fields });
        }
        if let Some(day) = figure.small().filter(|_| !is_year && fields.part.is_none()) {
            found(Fields { day: Some(day), ..fields });
        }
    } else if let Some(Year::Full(year)) = fields.year {
        if figure.value == year + 1 || (figure.digits == 2 && figure.value == (year + 1) % 100) {
            found(Fields { later_years: 1, ..fields });
        }
        if let Some(month) = figure.small() {
            found(Fields { month: Some(month), ..fields });
        }
    } else if figure.digits == 8 {
        let [month, day] = [figure.value / 100, figure.value].map(|it| Some((it % 100) as u8));
        found(Fields { year: Some(Year::Full(figure.value / 10_000)), month, day, ..fields });
    } else if let Some(number) = figure.small().filter(|_| fields.year.is_none()) {
        match fields.weekday {
            Some(_) => found(Fields { day: Some(number), ..fields }),
            None => found(Fields { bare: Some(number), ..fields }),
        }
    }
}

/// Adds `fields` to `found` in each calendar that a year with no era may be in, with its languages.
fn in_calendars(fields: Fields, has_month_name: bool, found: &mut impl FnMut(Fields, Languages)) {
    let of = Languages::known;
    match fields.year {
        Some(Year::Full(1300..1500)) if !has_month_name => {
            found(fields, Languages::ALL - of(&["fa"]));
            found(Fields { calendar: Calendar::Persian, ..fields }, of(&["fa"]));
            found(Fields { calendar: Calendar::Hijri, ..fields }, of(&["ar", "ur"]));
        }
        Some(Year::Full(year @ 2400..2700)) => {
            found(Fields { year: Some(Year::Full(year - 543)), ..fields }, Languages::ALL);
        }
        Some(Year::Short(digits)) if fields.day.is_some() => {
            found(fields, Languages::ALL);
            found(Fields { year: Some(Year::Full(2500 + digits - 543)), ..fields }, of(&["th"]));
        }
        // Nepal's own years are some 57 ahead, and its months are not ours.
        Some(Year::Full(2050..)) if !has_month_name => found(fields, Languages::ALL - of(&["ne"])),
        _ => found(fields, Languages::ALL),
    }
}

/// Visits each date that all of `pieces` can be, with the languages and habits that it needs.
pub(super) fn read(pieces: &[Piece<'_>], found: &mut dyn FnMut(Fields, Languages, Habits)) {
    let Some(mut gathered) = Gathered::of(pieces) else { return };
    let is_year_first = gathered.find_year();
    if gathered.apply_era().is_none() {
        return;
    }
    let is_settled = gathered.era.is_some() || gathered.century.is_some();
    let has_month_name = gathered.fields.month.is_some();
    place(gathered.fields, &gathered.loose, is_year_first, &mut |fields, habits| {
        let mut keep = |fields: Fields, languages| {
            if fields != Fields::default() && fields.can_be() {
                found(fields, languages, habits);
            }
        };
        if is_settled || fields.calendar != Calendar::Gregorian {
            keep(fields, Languages::ALL);
        } else {
            in_calendars(fields, has_month_name, &mut keep);
        }
    });
}
