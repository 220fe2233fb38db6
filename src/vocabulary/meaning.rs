//! The meanings that a word of a date or an amount can have, and how a list spells them.

use compact_str::CompactString;

use super::language::Languages;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Quarter,
    Half,
    Year,
    Decade,
    Century,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Calendar {
    #[default]
    Gregorian,
    Persian,
    Hijri,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Era {
    Of(Calendar),
    BeforeChrist,
    /// Its year plus this is the Gregorian one.
    Offset(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DayPart {
    Am,
    Pm,
    /// Its hours run from before noon to after it.
    Day,
    Evening,
    /// Its hours run from before midnight to after it.
    Night,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Joiner {
    And,
    To,
    Past,
    Point,
    Minus,
    /// It adds nothing, as the "of" of "4th of July".
    Filler,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Meaning {
    /// A power of ten from 100 up also multiplies the number before it.
    Number(u64),
    /// It only multiplies: "millions of" is no number.
    Scale(u64),
    /// One part in this many.
    Fraction(u32),
    Ordinal(u8),
    /// A code in capitals, or else a sign that several currencies share.
    Currency(CompactString),
    /// One part in this many of a currency, which it may name.
    Subunit(u32, Option<CompactString>),
    /// One part in this many.
    Percent(u32),
    Month(Calendar, u8),
    /// Monday is 1.
    Weekday(u8),
    /// A month and a day.
    Holiday(u8, u8),
    /// A quarter or a half of a year, with its number.
    PartOfYear(Unit, u8),
    Era(Era),
    /// It says what the number before it is, as 年 and "Uhr" do.
    Field(Unit),
    Hour(u8),
    DayPart(DayPart),
    /// Minutes ahead of UTC, unless several zones share the name.
    Zone(Option<i32>),
    /// So many of a unit from today, as in "yesterday".
    Near(Unit, i32),
    /// A weekday so many weeks from this one.
    NearWeekday(u8, i32),
    /// "Last", "this" or "next".
    Which(i32),
    /// "Past" or "coming": of weekdays, the nearest on that side.
    Nearest(i32),
    /// What is counted and in which direction, or one of the two, as in "days ago".
    Counted(Option<Unit>, Option<i32>),
    Joiner(Joiner),
}

/// A meaning, as a list gave it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sense {
    pub(crate) meaning: Meaning,
    pub(crate) languages: Languages,
}

const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

const UNITS: [(&str, Unit); 11] = [
    ("second", Unit::Second),
    ("minute", Unit::Minute),
    ("hour", Unit::Hour),
    ("day", Unit::Day),
    ("week", Unit::Week),
    ("month", Unit::Month),
    ("quarter", Unit::Quarter),
    ("half", Unit::Half),
    ("year", Unit::Year),
    ("decade", Unit::Decade),
    ("century", Unit::Century),
];

const JOINERS: [(&str, Joiner); 6] = [
    ("and", Joiner::And),
    ("to", Joiner::To),
    ("past", Joiner::Past),
    ("point", Joiner::Point),
    ("minus", Joiner::Minus),
    ("filler", Joiner::Filler),
];

const DAY_PARTS: [(&str, DayPart); 5] = [
    ("am", DayPart::Am),
    ("pm", DayPart::Pm),
    ("day", DayPart::Day),
    ("evening", DayPart::Evening),
    ("night", DayPart::Night),
];

const ERAS: [(&str, Era); 4] = [
    ("ad", Era::Of(Calendar::Gregorian)),
    ("bc", Era::BeforeChrist),
    ("persian", Era::Of(Calendar::Persian)),
    ("hijri", Era::Of(Calendar::Hijri)),
];

fn named<T: Copy>(names: &[(&str, T)], value: &str) -> Result<T, String> {
    let found = names.iter().find(|(name, _)| *name == value).map(|(_, thing)| *thing);
    found.ok_or_else(|| {
        let names: Vec<&str> = names.iter().map(|(name, _)| *name).collect();
        format!("one of {}", names.join(", "))
    })
}

fn whole<T: TryFrom<i64>>(value: &str, least: i64, most: i64) -> Result<T, String> {
    let number = value.parse().ok().filter(|number| (least..=most).contains(number));
    let number = number.and_then(|number| T::try_from(number).ok());
    number.ok_or_else(|| format!("a whole number from {least} to {most}"))
}

fn holiday(value: &str) -> Result<Meaning, String> {
    let parts = value.split_once('-');
    let fields =
        parts.and_then(|(month, day)| whole(month, 1, 12).ok().zip(whole(day, 1, 31).ok()));
    let (month, day) = fields.ok_or("a month and a day, such as 12-25")?;
    Ok(Meaning::Holiday(month, day))
}

fn zone(value: &str) -> Result<Meaning, String> {
    if value == "open" {
        return Ok(Meaning::Zone(None));
    }
    let parts = value.split_once(':');
    let fields =
        parts.and_then(|(hours, rest)| whole(hours, -14, 14).ok().zip(whole(rest, 0, 59).ok()));
    let (hours, minutes): (i32, i32) = fields.ok_or("an offset such as +05:30, or `open`")?;
    Ok(Meaning::Zone(Some(60 * hours + if value.starts_with('-') { -minutes } else { minutes })))
}

impl Meaning {
    /// The kinds of value that an entry can have.
    pub(crate) const KINDS: &str = "number scale fraction ordinal currency cents tenths percent \
        month persian-month hijri-month weekday holiday quarter half era field hour day-part zone \
        days weeks months years monday tuesday wednesday thursday friday saturday sunday which nearest ago \
        hence unit direction word";

    /// The error says what `value` should have been. `kind` is one of `KINDS`.
    pub(crate) fn parse(kind: &str, value: &str) -> Result<Self, String> {
        const LARGEST: i64 = 1_000_000_000_000_000_000;
        let currency = || Some(CompactString::from(value)).filter(|code| code != "any");
        let side = || named(&[("-1", -1), ("1", 1)], value);
        let steps = || whole(value, -1000, 1000);
        Ok(match kind {
            "number" => Self::Number(whole(value, 0, LARGEST)?),
            "scale" => Self::Scale(whole(value, 1, LARGEST)?),
            "fraction" => Self::Fraction(whole(value, 2, 1000)?),
            "ordinal" => Self::Ordinal(whole(value, 1, 31)?),
            "currency" => Self::Currency(value.into()),
            "cents" => Self::Subunit(100, currency()),
            "tenths" => Self::Subunit(10, currency()),
            "percent" => Self::Percent(whole(value, 1, 1_000_000)?),
            "month" => Self::Month(Calendar::Gregorian, whole(value, 1, 12)?),
            "persian-month" => Self::Month(Calendar::Persian, whole(value, 1, 12)?),
            "hijri-month" => Self::Month(Calendar::Hijri, whole(value, 1, 12)?),
            "weekday" => Self::Weekday(whole(value, 1, 7)?),
            "holiday" => holiday(value)?,
            "quarter" => Self::PartOfYear(Unit::Quarter, whole(value, 1, 4)?),
            "half" => Self::PartOfYear(Unit::Half, whole(value, 1, 2)?),
            "era" => match whole(value, -10_000, 10_000) {
                Ok(offset) => Self::Era(Era::Offset(offset)),
                Err(_) => Self::Era(named(&ERAS, value).map_err(|it| it + ", or years to add")?),
            },
            "field" => Self::Field(named(&UNITS, value)?),
            "hour" => Self::Hour(whole(value, 0, 23)?),
            "day-part" => Self::DayPart(named(&DAY_PARTS, value)?),
            "zone" => zone(value)?,
            "days" => Self::Near(Unit::Day, steps()?),
            "weeks" => Self::Near(Unit::Week, steps()?),
            "months" => Self::Near(Unit::Month, steps()?),
            "years" => Self::Near(Unit::Year, steps()?),
            "which" => Self::Which(whole(value, -1, 1)?),
            "nearest" => Self::Nearest(side()?),
            "ago" => Self::Counted(Some(named(&UNITS, value)?), Some(-1)),
            "hence" => Self::Counted(Some(named(&UNITS, value)?), Some(1)),
            "unit" => Self::Counted(Some(named(&UNITS, value)?), None),
            "direction" => Self::Counted(None, Some(side()?)),
            "word" => Self::Joiner(named(&JOINERS, value)?),
            _ => {
                let day = WEEKDAYS.iter().position(|name| *name == kind).ok_or("a known kind")?;
                Self::NearWeekday(day as u8 + 1, steps()?)
            }
        })
    }

    /// Whether it counts from the day of writing.
    pub(crate) fn is_relative(&self) -> bool {
        matches!(
            self,
            Self::Near(..)
                | Self::NearWeekday(..)
                | Self::Which(_)
                | Self::Nearest(_)
                | Self::Counted(..)
        )
    }
}
