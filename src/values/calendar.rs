//! Turns the fields of a date, in any calendar and with any of them missing, into Gregorian days.

use compact_str::{CompactString, format_compact};
use icu_calendar::cal::Hijri;
use icu_calendar::types::RataDie;
use icu_calendar::{Date, Iso};

use crate::text::Value;
use crate::vocabulary::{Calendar, Unit};

/// A count of days, in which 1 is 1 January of the year 1, a Monday.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Day(i64);

impl Day {
    pub(super) fn new(year: i32, month: u8, day: u8) -> Option<Self> {
        Self::in_calendar(Calendar::Gregorian, year, month, day)
    }

    /// A Hijri date is taken to be of Saudi Arabia's calendar, Umm al-Qura.
    fn in_calendar(calendar: Calendar, year: i32, month: u8, day: u8) -> Option<Self> {
        let count = match calendar {
            Calendar::Gregorian => Date::try_new_iso(year, month, day).ok()?.to_rata_die(),
            Calendar::Persian => Date::try_new_persian(year, month, day).ok()?.to_rata_die(),
            Calendar::Hijri => {
                let hijri = Hijri::new_umm_al_qura();
                Date::try_new_hijri_with_calendar(year, month, day, hijri).ok()?.to_rata_die()
            }
        };
        Some(Self(count.to_i64_date()))
    }

    fn date(self) -> Date<Iso> {
        Date::from_rata_die(RataDie::new(self.0), Iso)
    }

    pub(super) fn fields(self) -> (i32, u8, u8) {
        let date = self.date();
        (date.year().extended_year(), date.month().ordinal, date.day_of_month().0)
    }

    pub(super) fn plus(self, days: i64) -> Self {
        Self(self.0 + days)
    }

    /// A day that the new month lacks becomes its last.
    pub(super) fn plus_months(self, months: i32) -> Option<Self> {
        let (year, month, day) = self.fields();
        let count = 12 * year + i32::from(month) - 1 + months;
        let (year, month) = (count.div_euclid(12), count.rem_euclid(12) as u8 + 1);
        (day.min(28)..=day).rev().find_map(|day| Self::new(year, month, day))
    }

    /// Monday is 1.
    pub(super) fn weekday(self) -> u8 {
        (self.0 - 1).rem_euclid(7) as u8 + 1
    }

    /// The day of its week that is `weekday`. A week starts on Monday, as in ISO 8601.
    pub(super) fn on(self, weekday: u8) -> Self {
        self.plus(i64::from(weekday) - i64::from(self.weekday()))
    }

    pub(super) fn iso(self) -> CompactString {
        let (year, month, day) = self.fields();
        format_compact!("{}-{month:02}-{day:02}", iso_year(year))
    }

    pub(super) fn iso_week(self) -> CompactString {
        let week = self.date().week_of_year();
        format_compact!("{}-W{:02}", iso_year(week.iso_year), week.week_number)
    }
}

fn iso_year(year: i32) -> CompactString {
    if year < 0 { format_compact!("-{:04}", -year) } else { format_compact!("{year:04}") }
}

pub(super) fn period(date: Option<CompactString>, first: Day, last: Day) -> Value {
    Value { date, from: Some(first.iso()), to: Some(last.iso()), ..Value::default() }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Year {
    Full(i32),
    /// Only its last two digits.
    Short(i32),
}

/// A date as it is written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Fields {
    pub(super) calendar: Calendar,
    pub(super) year: Option<Year>,
    pub(super) month: Option<u8>,
    pub(super) day: Option<u8>,
    pub(super) weekday: Option<u8>,
    /// A quarter or a half of the year, with its number.
    pub(super) part: Option<(Unit, u8)>,
    /// How many years follow its own: 9 for a decade.
    pub(super) later_years: i32,
    /// A number that only the other end of a range can make sense of.
    pub(super) bare: Option<u8>,
}

impl Fields {
    /// Its first and last days, were it in `year`.
    pub(super) fn days_in(&self, year: i32) -> Option<(Day, Day)> {
        let day = |year, month, day| Day::in_calendar(self.calendar, year, month, day);
        let (first_month, months) = match (self.month, self.part) {
            (Some(month), None) => (month, 1),
            (None, Some((Unit::Quarter, number @ 1..=4))) => (3 * number - 2, 3),
            (None, Some((Unit::Half, number @ 1..=2))) => (6 * number - 5, 6),
            (None, None) => (1, 12),
            _ => return None,
        };
        if let Some(number) = self.day {
            let only = day(year, self.month?, number)?;
            return self.weekday.is_none_or(|it| it == only.weekday()).then_some((only, only));
        }
        let first = day(year, first_month, 1)?;
        let after = match first_month + months {
            13 => day(year + self.later_years + 1, 1, 1),
            month => day(year, month, 1),
        };
        Some((first, after?.plus(-1)))
    }

    /// Whether some year has such a date.
    pub(super) fn can_be(&self) -> bool {
        if self.weekday.is_some()
            && self.day.is_none()
            && (self.year.is_some() || self.month.is_some())
        {
            return false;
        }
        // Without its year or its month, any weekday will do.
        let alone = Self { weekday: None, month: self.month.or(self.day.map(|_| 1)), ..*self };
        match (self.year, self.calendar) {
            (Some(Year::Full(year)), _) => self.days_in(year).is_some(),
            (Some(Year::Short(year)), _) => alone.days_in(2000 + year).is_some(),
            (None, Calendar::Gregorian) => alone.days_in(2000).is_some(),
            (None, _) => self.day.is_none_or(|day| day <= 31),
        }
    }

    /// The year that it has, or that `today` gives it.
    pub(super) fn full_year(&self, today: Option<Day>) -> Option<i32> {
        let this_year = || today.map(|today| today.fields().0);
        match self.year {
            Some(Year::Full(year)) => Some(year),
            // Texts look much further back than ahead.
            Some(Year::Short(digits)) => {
                let latest = this_year().filter(|_| self.calendar == Calendar::Gregorian)? + 20;
                Some(latest - (latest - digits).rem_euclid(100))
            }
            None if self.month.is_none() && self.part.is_none() => None,
            None => {
                let near = match self.calendar {
                    Calendar::Gregorian => this_year()?,
                    Calendar::Persian => this_year()? - 621,
                    Calendar::Hijri => (this_year()? - 622) * 33 / 32,
                };
                let today = today?;
                let distance =
                    |(first, last): (Day, Day)| (today.0 - today.clamp(first, last).0).abs();
                let years = (near - 1..=near + 2)
                    .filter_map(|year| Some((distance(self.days_in(year)?), year)));
                years.min().filter(|(distance, _)| *distance <= 366).map(|(_, year)| year)
            }
        }
    }

    pub(super) fn to_value(self, today: Option<Day>) -> Option<Value> {
        let dated = |date| Some(Value { date: Some(date), ..Value::default() });
        if let Some(year) = self.full_year(today) {
            let (first, last) = self.days_in(year)?;
            let name = match (self.month, self.part, self.later_years) {
                _ if self.day.is_some() => return dated(first.iso()),
                _ if self.calendar != Calendar::Gregorian => None,
                (Some(month), ..) => Some(format_compact!("{}-{month:02}", iso_year(year))),
                (None, None, 0) => Some(iso_year(year)),
                (None, None, 9) if year > 0 => Some(format_compact!("{:03}X", year / 10)),
                _ => None,
            };
            return Some(period(name, first, last));
        }
        let year = match self.year {
            _ if self.calendar != Calendar::Gregorian || self.part.is_some() => return None,
            Some(Year::Short(digits)) if self.later_years == 0 => format_compact!("XX{digits:02}"),
            Some(_) => return None,
            None => "XXXX".into(),
        };
        match (self.month, self.day, self.weekday) {
            (Some(month), Some(day), _) => dated(format_compact!("{year}-{month:02}-{day:02}")),
            (Some(month), None, _) => dated(format_compact!("{year}-{month:02}")),
            (None, Some(day), _) => dated(match self.nearest_day(today) {
                Some(nearest) => nearest.iso(),
                None => format_compact!("{year}-XX-{day:02}"),
            }),
            (None, None, Some(weekday)) => Some(either_side(today?, weekday)),
            (None, None, None) => self.year.and(dated(year)),
        }
    }

    /// For a day with no month. Only its weekday can say which month it is in.
    fn nearest_day(&self, today: Option<Day>) -> Option<Day> {
        let (today, weekday) = today.zip(self.weekday)?;
        let days = (-5..=5).map(|weeks| today.on(weekday).plus(7 * weeks));
        days.filter(|day| Some(day.fields().2) == self.day)
            .min_by_key(|day| (day.0 - today.0).abs())
    }
}

/// A weekday alone is today, or else the last one or the next.
fn either_side(today: Day, weekday: u8) -> Value {
    let dated = |day: Day| Value { date: Some(day.iso()), ..Value::default() };
    let last = today.plus(-(i64::from(today.weekday()) - i64::from(weekday)).rem_euclid(7));
    if last == today {
        return dated(today);
    }
    Value { readings: vec![dated(last), dated(last.plus(7))], ..Value::default() }
}

/// Gives each end of a range what only the other has, as in "3 to 5 May 2024" and "1984-85".
pub(super) fn share(first: &mut Fields, last: &mut Fields) {
    if let Some(number) = first.bare.filter(|_| last.day.is_some()) {
        *first = Fields { day: Some(number), ..Fields::default() };
    }
    match (last.bare, first.year) {
        (Some(number), _) if first.day.is_some() => {
            *last = Fields { day: Some(number), ..Fields::default() };
        }
        (Some(number), Some(Year::Full(year)))
            if first.month.is_none() && year % 100 < number.into() =>
        {
            let year = Some(Year::Full(year - year % 100 + i32::from(number)));
            *last = Fields { year, calendar: first.calendar, ..Fields::default() };
        }
        _ => {}
    }
    if first.month.is_some() != last.month.is_some() && first.day.is_some() && first.day < last.day
    {
        let whole = if first.month.is_some() { *first } else { *last };
        *first = Fields { day: first.day, weekday: first.weekday, ..whole };
        *last = Fields { day: last.day, weekday: last.weekday, ..whole };
    }
    if first.month.is_some() && last.month.is_some() {
        let turns = i32::from((first.month, first.day) > (last.month, last.day));
        match (first.year, last.year) {
            (None, Some(Year::Full(year))) => first.year = Some(Year::Full(year - turns)),
            (Some(Year::Full(year)), None) => last.year = Some(Year::Full(year + turns)),
            _ => {}
        }
    }
}

/// From the first day of one end to the last of the other.
pub(super) fn range(first: &Fields, last: &Fields, today: Option<Day>) -> Option<Value> {
    let days = |end: &Fields| end.days_in(end.full_year(today)?);
    if let Some(((from, _), (_, to))) = days(first).zip(days(last)) {
        return (from <= to).then(|| period(None, from, to));
    }
    let (from, to) = (first.to_value(None)?.date?, last.to_value(None)?.date?);
    Some(Value { from: Some(from), to: Some(to), ..Value::default() })
}
