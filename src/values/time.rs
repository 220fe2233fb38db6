//! Reads a time of day.

use compact_str::{CompactString, format_compact};

use super::locale::Habits;
use super::pieces::Piece;
use crate::text::Value;
use crate::vocabulary::{DayPart, Joiner, Meaning, Unit};

/// A time as it is written.
#[derive(Default)]
struct Clock {
    hour: Option<i32>,
    /// The hour's count of digits, which is 0 for words.
    hour_digits: usize,
    /// They may be negative, as in "a quarter to eight".
    minutes: Option<i32>,
    seconds: Option<i32>,
    /// Whether the next number is taken off the hour.
    subtracts: bool,
    /// Whether there were minutes before the hour, and nothing has said on which side of it they lie.
    lacks_side: bool,
    part: Option<DayPart>,
    /// Minutes ahead of UTC.
    offset: Option<i32>,
}

/// A number up to 59, its count of digits, and the pieces after it. "Dos y veinte" is two of them.
fn take_number<'a, 'b>(pieces: &'b [Piece<'a>]) -> Option<(i32, usize, &'b [Piece<'a>])> {
    match *pieces {
        [Piece::Digits(digits), ref rest @ ..] => Some((digits.parse().ok()?, digits.len(), rest)),
        [Piece::Word(&Meaning::Number(tens @ (20 | 30 | 40 | 50))), ref rest @ ..] => {
            let is_joint =
                |piece: &&Piece<'_>| piece.is(Joiner::And) || **piece == Piece::Mark('-');
            match rest[rest.iter().take_while(is_joint).count()..] {
                [Piece::Word(&Meaning::Number(unit @ 1..10)), ref rest @ ..] => {
                    Some(((tens + unit) as i32, 0, rest))
                }
                _ => Some((tens as i32, 0, rest)),
            }
        }
        [Piece::Word(&Meaning::Number(number @ 0..60)), ref rest @ ..] => {
            Some((number as i32, 0, rest))
        }
        _ => None,
    }
}

/// The offset that ends `pieces`, as in "+05:30", "+0530" and "-5".
fn offset(pieces: &[Piece<'_>]) -> Option<i32> {
    let number = |digits: &str| digits.parse::<i32>().ok();
    let (hours, minutes) = match pieces {
        [Piece::Digits(hours), Piece::Mark(':'), Piece::Digits(minutes)] => {
            (number(hours)?, number(minutes)?)
        }
        [Piece::Digits(both)] if both.len() == 4 => (number(both)? / 100, number(both)? % 100),
        [Piece::Digits(hours)] => (number(hours)?, 0),
        _ => return None,
    };
    (hours <= 14 && minutes < 60).then_some(60 * hours + minutes)
}

impl Clock {
    fn take(&mut self, number: i32, digits: usize, unit: Option<Unit>) -> Option<()> {
        match (unit, self.hour, self.minutes, self.seconds) {
            (Some(Unit::Minute), None, None, _) => {
                self.minutes = Some(number);
                self.lacks_side = true;
            }
            (None | Some(Unit::Hour), None, None, _) if matches!(digits, 3 | 4) => {
                (self.hour, self.minutes) = (Some(number / 100), Some(number % 100));
                self.hour_digits = digits - 2;
            }
            (None, None, None, _) if digits == 6 => {
                self.take(number / 100, 4, None)?;
                self.seconds = Some(number % 100);
            }
            (None | Some(Unit::Hour), None, ..) => {
                (self.hour, self.hour_digits) = (Some(number), digits)
            }
            // One digit after a full stop is a decimal.
            (None | Some(Unit::Hour), _, None, _) if digits == 1 && !self.subtracts => return None,
            (None | Some(Unit::Hour | Unit::Minute), _, None, _) => self.add_minutes(number),
            (None | Some(Unit::Hour | Unit::Second), _, Some(_), None)
                if digits > 0 || unit.is_some() =>
            {
                self.seconds = Some(number)
            }
            // The fraction of a second is left out.
            (None, _, _, Some(_)) if digits > 0 => {}
            _ => return None,
        }
        Some(())
    }

    fn add_minutes(&mut self, minutes: i32) {
        self.minutes = Some(if self.subtracts { -minutes } else { minutes });
    }

    fn of(mut pieces: &[Piece<'_>]) -> Option<Self> {
        let mut clock = Self::default();
        while let [piece, after @ ..] = pieces {
            if let Some((number, digits, rest)) = take_number(pieces) {
                let unit = match *rest {
                    [Piece::Word(&Meaning::Field(unit)), ..] => Some(unit),
                    _ => None,
                };
                clock.take(number, digits, unit)?;
                pieces = rest;
                continue;
            }
            pieces = after;
            match *piece {
                Piece::Mark(sign @ ('+' | '-')) if clock.hour.is_some() => {
                    let minutes =
                        offset(after).filter(|_| clock.offset.is_none_or(|zone| zone == 0))?;
                    clock.offset = Some(if sign == '-' { -minutes } else { minutes });
                    break;
                }
                Piece::Mark(_)
                | Piece::Word(
                    Meaning::Joiner(Joiner::And)
                    | Meaning::Field(Unit::Hour | Unit::Minute | Unit::Second),
                ) => {}
                Piece::Word(&Meaning::DayPart(part)) => clock.part = Some(part),
                Piece::Word(&Meaning::Zone(offset)) => clock.offset = offset,
                Piece::Word(&Meaning::Hour(hour)) if clock.hour.is_none_or(|it| it == 12) => {
                    clock.hour = Some(12);
                    clock.part = Some(if hour == 12 { DayPart::Pm } else { DayPart::Am });
                }
                Piece::Word(&Meaning::Fraction(parts @ (2 | 4))) if clock.minutes.is_none() => {
                    clock.lacks_side = clock.hour.is_none();
                    clock.add_minutes(60 / parts as i32);
                }
                Piece::Word(Meaning::Joiner(Joiner::Minus)) => clock.subtracts = true,
                Piece::Word(Meaning::Joiner(side @ (Joiner::Past | Joiner::To))) => {
                    let minutes = if clock.lacks_side { clock.minutes } else { clock.hour.take() };
                    clock.minutes = Some(if *side == Joiner::To { -minutes? } else { minutes? });
                    clock.lacks_side = false;
                }
                _ => return None,
            }
        }
        let is_sound = |number: Option<i32>| number.is_none_or(|number| number.abs() < 60);
        (is_sound(clock.minutes) && is_sound(clock.seconds) && !clock.lacks_side).then_some(clock)
    }

    fn at(&self, hour: i32) -> Value {
        let minutes = (60 * hour + self.minutes.unwrap_or(0)).rem_euclid(24 * 60);
        let mut time = sixtieths(minutes);
        if let Some(seconds) = self.seconds {
            time += &format_compact!(":{seconds:02}");
        }
        let offset = self
            .offset
            .map(|it| format_compact!("{}{}", if it < 0 { '-' } else { '+' }, sixtieths(it.abs())));
        Value { time: Some(time), offset, ..Value::default() }
    }
}

fn sixtieths(minutes: i32) -> CompactString {
    format_compact!("{:02}:{:02}", minutes / 60, minutes % 60)
}

/// Visits each time that all of `pieces` can be. `nearby` is the part of the day that the words beside
/// them name.
pub(super) fn read(
    pieces: &[Piece<'_>],
    nearby: &dyn Fn() -> Option<DayPart>,
    found: &mut dyn FnMut(Value, Habits),
) {
    let Some(clock) = Clock::of(pieces) else { return };
    let Some(hour @ 0..=24) = clock.hour else { return };
    let is_padded = hour < 10 && clock.hour_digits == 2;
    let is_of_twelve = (1..=12).contains(&hour) && !is_padded;
    match (clock.part.or_else(|| is_of_twelve.then(nearby).flatten()), hour) {
        (Some(DayPart::Am), 13..) => {}
        (None, _) if !is_of_twelve => found(clock.at(hour), Habits::HOURS_24),
        (_, 13..)
        | (Some(DayPart::Night), 0..6)
        | (Some(DayPart::Evening), 0..3)
        | (Some(DayPart::Day), 10..=12) => {
            found(clock.at(hour), Habits::ANY);
        }
        (Some(DayPart::Am), _) | (Some(DayPart::Evening | DayPart::Night), 12) => {
            found(clock.at(hour % 12), Habits::HOURS_12)
        }
        (Some(_), _) => found(clock.at(hour % 12 + 12), Habits::HOURS_12),
        (None, _) => {
            // People say "at three" even where they write 15:00.
            let is_spoken = clock.hour_digits == 0 || (clock.minutes.is_none() && hour <= 6);
            found(clock.at(hour), Habits::HOURS_12 | Habits::HOURS_24);
            let other =
                if is_spoken { Habits::HOURS_12 | Habits::HOURS_24 } else { Habits::HOURS_12 };
            found(clock.at(hour + 12), other);
        }
    }
}

/// The time of an ISO 8601 timestamp, whose hours always run to 24.
pub(super) fn read_stamp(pieces: &[Piece<'_>]) -> Option<Value> {
    let clock = Clock::of(pieces).filter(|clock| clock.part.is_none())?;
    clock.hour.filter(|hour| *hour < 24).map(|hour| clock.at(hour))
}
