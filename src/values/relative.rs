//! Reads a date that counts from the day of writing.

use super::calendar::{Day, Fields, Year, period};
use super::date::take_number;
use super::pieces::Piece;
use crate::text::Value;
use crate::vocabulary::{Calendar, Meaning, Unit};

/// A greater number is a year, as in 2018年前, "before 2018".
const MOST_COUNTED: i32 = 999;

#[derive(Default)]
struct Relative {
    near: Option<(Unit, i32)>,
    which: Option<i32>,
    count: Option<i32>,
    unit: Option<Unit>,
    direction: Option<i32>,
    weekday: Option<u8>,
    month: Option<u8>,
}

/// Sets `field`, unless it has another value.
fn set<T: Copy + PartialEq>(field: &mut Option<T>, value: T) -> Option<()> {
    (*field.get_or_insert(value) == value).then_some(())
}

impl Relative {
    fn of(mut pieces: &[Piece<'_>]) -> Option<Self> {
        let mut all = Self::default();
        while let [piece, after @ ..] = pieces {
            if let Some((count, _, rest)) = take_number(pieces) {
                all.count.replace(count).is_none().then_some(())?;
                pieces = rest;
                continue;
            }
            pieces = after;
            let Piece::Word(meaning) = piece else { continue };
            match **meaning {
                Meaning::Near(unit, steps) => set(&mut all.near, (unit, steps))?,
                Meaning::NearWeekday(weekday, weeks) => {
                    set(&mut all.near, (Unit::Week, weeks))?;
                    set(&mut all.weekday, weekday)?;
                }
                Meaning::Which(which) => set(&mut all.which, which)?,
                Meaning::Counted(unit, direction) => {
                    unit.map_or(Some(()), |unit| set(&mut all.unit, unit))?;
                    direction.map_or(Some(()), |direction| set(&mut all.direction, direction))?;
                }
                Meaning::Weekday(weekday) => set(&mut all.weekday, weekday)?,
                Meaning::Month(Calendar::Gregorian, month) => set(&mut all.month, month)?,
                _ => return None,
            }
        }
        Some(all)
    }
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

/// The date that all of `pieces` make. "Next Friday" is the Friday of next week, as in CLDR.
pub(super) fn read(pieces: &[Piece<'_>], today: Day) -> Option<Value> {
    let Relative { mut near, which, count, mut unit, direction, weekday, month } =
        Relative::of(pieces)?;
    if let Some(direction) = direction {
        let start = match near {
            Some((Unit::Day, days)) => today.plus(days.into()),
            None => today,
            Some(_) => return None,
        };
        let count = count.filter(|count| *count <= MOST_COUNTED)?;
        let is_plain = which.is_none() && weekday.is_none() && month.is_none();
        return holding(moved(start, unit?, direction * count).filter(|_| is_plain)?, Unit::Day);
    }
    if let Some(which) = which {
        let (_, this_month, _) = today.fields();
        let step = match (unit.take(), weekday, month) {
            (Some(unit), ..) => (unit, which),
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
    match (near_unit, weekday, month, count) {
        (_, None, None, None) => holding(day, near_unit),
        (Unit::Week, Some(weekday), None, None) => holding(day.on(weekday), Unit::Day),
        (Unit::Year, None, Some(_), _) => {
            let year = Some(Year::Full(day.fields().0));
            let day = count.map(u8::try_from).transpose().ok()?;
            Fields { year, month, day, ..Fields::default() }.to_value(None)
        }
        _ => None,
    }
}
