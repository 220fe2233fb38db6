//! Reads a date that counts from the day of writing.

use itertools::Itertools;

use super::calendar::{Day, Fields, Year, period};
use super::date;
use super::pieces::Piece;
use crate::text::Value;
use crate::vocabulary::{Joiner, Meaning, Unit};

/// A greater number is a year, as in 2018年前, "before 2018".
const MOST_COUNTED: i32 = 999;

#[derive(Default)]
struct Relative<'a> {
    near: Option<(Unit, i32)>,
    which: Option<i32>,
    /// Whether `which` asks for the nearest weekday, and not for that of another week.
    is_nearest: bool,
    unit: Option<Unit>,
    direction: Option<i32>,
    weekday: Option<u8>,
    /// What is left: a count, or the fields of a date.
    rest: Vec<Piece<'a>>,
}

/// Sets `field`, unless it has another value.
fn set<T: Copy + PartialEq>(field: &mut Option<T>, value: T) -> Option<()> {
    (*field.get_or_insert(value) == value).then_some(())
}

impl<'a> Relative<'a> {
    fn of(pieces: &[Piece<'a>]) -> Option<Self> {
        let mut all = Self::default();
        for &piece in pieces {
            match piece {
                Piece::Word(&Meaning::Near(unit, steps)) => set(&mut all.near, (unit, steps))?,
                Piece::Word(&Meaning::NearWeekday(weekday, weeks)) => {
                    set(&mut all.near, (Unit::Week, weeks))?;
                    set(&mut all.weekday, weekday)?;
                }
                Piece::Word(meaning @ (&Meaning::Which(which) | &Meaning::Nearest(which))) => {
                    set(&mut all.which, which)?;
                    all.is_nearest = matches!(meaning, Meaning::Nearest(_));
                }
                Piece::Word(&Meaning::Counted(unit, direction)) => {
                    unit.map_or(Some(()), |unit| set(&mut all.unit, unit))?;
                    direction.map_or(Some(()), |direction| set(&mut all.direction, direction))?;
                }
                Piece::Word(&Meaning::Weekday(weekday)) => set(&mut all.weekday, weekday)?,
                Piece::Mark(_) | Piece::Word(Meaning::Joiner(Joiner::To))
                    if all.rest.is_empty() => {}
                _ => all.rest.push(piece),
            }
        }
        Some(all)
    }
}

/// The one date that `pieces` can be.
fn only_date(pieces: &[Piece<'_>]) -> Option<Fields> {
    let mut all = Vec::new();
    date::read(pieces, &mut |fields, _, _| all.push(fields));
    all.into_iter().all_equal_value().ok()
}

fn moved(day: Day, unit: Unit, steps: i32) -> Option<Day> {
    match unit {
        Unit::Day => Some(day.plus(steps.into())),
        Unit::Week => Some(day.plus(7 * i64::from(steps))),
        Unit::Month => day.plus_months(steps),
        Unit::Quarter => day.plus_months(3 * steps),
        Unit::Year => day.plus_months(12 * steps),
        _ => None,
    }
}

/// The day, week, month, quarter or year that has `day` in it.
fn holding(day: Day, unit: Unit) -> Option<Value> {
    let (year, month, _) = day.fields();
    let fields = Fields { year: Some(Year::Full(year)), ..Fields::default() };
    match unit {
        Unit::Day => Some(Value { date: Some(day.iso()), ..Value::default() }),
        Unit::Week => Some(period(Some(day.iso_week()), day.on(1), day.on(7))),
        Unit::Month => Fields { month: Some(month), ..fields }.to_value(None),
        Unit::Quarter => Fields { part: Some((unit, month.div_ceil(3))), ..fields }.to_value(None),
        _ => fields.to_value(None),
    }
}

/// The one day that `pieces` name, outright or from today.
fn start(pieces: &[Piece<'_>], today: Day) -> Option<Day> {
    let value = if is_relative(pieces) {
        read(pieces, today)?
    } else {
        only_date(pieces)?.to_value(Some(today))?
    };
    let (year, month, day) = value.date()?.split('-').collect_tuple()?;
    Day::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?)
}

pub(super) fn is_relative(pieces: &[Piece<'_>]) -> bool {
    pieces.iter().any(|piece| matches!(piece, Piece::Word(meaning) if meaning.is_relative()))
}

/// "Three weeks ago", from `start`.
fn counted(relative: &Relative<'_>, start: Day) -> Option<Value> {
    let Some((count @ ..=MOST_COUNTED, _, [])) = date::take_number(&relative.rest) else {
        return None;
    };
    let start = match (relative.near, relative.which) {
        (Some((Unit::Day, days)), None) => start.plus(days.into()),
        (None, None) => start,
        _ => return None,
    };
    let day = moved(start, relative.unit?, relative.direction? * count)?;
    match (relative.weekday, relative.unit?) {
        (None, _) => holding(day, Unit::Day),
        (Some(weekday), Unit::Week) => holding(day.on(weekday), Unit::Day),
        _ => None,
    }
}

/// The date that all of `pieces` make. "Next Friday" is the Friday of next week, as in CLDR.
pub(super) fn read(pieces: &[Piece<'_>], today: Day) -> Option<Value> {
    // "Two days after 3 May".
    let is_turn = |pair: &[Piece<'_>]| {
        matches!(
            pair,
            [Piece::Word(Meaning::Counted(Some(_), None)), Piece::Word(Meaning::Counted(None, _))]
        )
    };
    if let Some((count, from @ [_, ..])) =
        pieces.windows(2).position(is_turn).map(|at| pieces.split_at(at + 2))
    {
        return counted(&Relative::of(count)?, start(from, today)?);
    }
    let relative = Relative::of(pieces)?;
    if relative.direction.is_some() {
        return counted(&relative, today);
    }
    let Relative { mut near, which, is_nearest, mut unit, weekday, rest, .. } = relative;
    let has_rest = rest.iter().any(|piece| !matches!(piece, Piece::Mark(_)));
    let written =
        if has_rest { Some(only_date(&rest).filter(|it| it.year.is_none())?) } else { None };
    if let Some(which) = which {
        let this_month = today.fields().1;
        let step = match (unit.take(), weekday, written.and_then(|it| it.month)) {
            (Some(unit), ..) => (unit, which),
            (None, Some(weekday), None)
                if is_nearest && today.on(weekday).cmp(&today) == which.cmp(&0) =>
            {
                (Unit::Week, 0)
            }
            (None, Some(_), None) => (Unit::Week, which),
            // "Last March" is the latest that is over, and "next March" the first that is to come.
            (None, None, Some(month)) if which < 0 => (Unit::Year, -i32::from(month >= this_month)),
            (None, None, Some(month)) => (Unit::Year, which.min(i32::from(month <= this_month))),
            _ => return None,
        };
        set(&mut near, step)?;
    }
    let (near_unit, steps) = near.filter(|_| unit.is_none())?;
    let day = moved(today, near_unit, steps)?;
    let (year, month, _) = day.fields();
    let year = Some(Year::Full(year));
    match (near_unit, weekday, written) {
        (_, None, None) => holding(day, near_unit),
        (Unit::Day, Some(weekday), None) if day.weekday() == weekday => holding(day, Unit::Day),
        (Unit::Week, Some(weekday), None) => holding(day.on(weekday), Unit::Day),
        (Unit::Month, None, Some(Fields { month: None, day, bare, .. })) => {
            Fields { year, month: Some(month), day: Some(day.or(bare)?), ..Fields::default() }
                .to_value(None)
        }
        (Unit::Year, _, Some(fields @ Fields { bare: None, .. })) => {
            Fields { year, weekday, ..fields }.to_value(None)
        }
        _ => None,
    }
}
