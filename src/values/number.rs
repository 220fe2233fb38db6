//! Reads a number from figures, number words and scales.

use rust_decimal::Decimal;

use super::pieces::Piece;
use crate::vocabulary::{Joiner, Meaning};

const THOUSAND: Decimal = Decimal::ONE_THOUSAND;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number {
    pub(super) value: Decimal,
    /// The product of the scales that it ends with, which the other end of a range may share.
    pub(super) scale: Decimal,
    /// Whether it is figures with just three after the decimal mark.
    pub(super) has_three_decimals: bool,
}

/// The figures that `pieces` open with, where `point` is the decimal mark, and the pieces after them.
fn figures<'a, 'b>(pieces: &'b [Piece<'a>], point: char) -> Option<(Decimal, &'b [Piece<'a>])> {
    let is_point = |mark: char| mark == point || matches!(mark, '٫' | '・' | '·');
    let mut digits = String::new();
    let mut rest = pieces;
    if let [Piece::Digits(first), after @ ..] = rest {
        digits += first;
        rest = after;
        // India groups by two before the last three.
        let may_group = first.len() <= 3 && !first.starts_with('0');
        let mut separator = None;
        let mut last_length = 3;
        loop {
            let (mark, group, after) = match rest {
                [
                    Piece::Mark(mark @ (',' | '.' | '\'' | '٬' | '،')),
                    Piece::Digits(group),
                    after @ ..,
                ] if !is_point(*mark) => (*mark, group, after),
                [Piece::Digits(_), Piece::Mark('/' | '⁄'), ..] => break,
                [Piece::Digits(group), after @ ..] => (' ', group, after),
                _ => break,
            };
            let fits = group.len() == 3 || (group.len() == 2 && mark == ',' && first.len() <= 2);
            if !may_group || !fits || *separator.get_or_insert(mark) != mark {
                return None;
            }
            digits += group;
            last_length = group.len();
            rest = after;
        }
        if last_length != 3 {
            return None;
        }
    }
    if let [Piece::Mark(mark), Piece::Digits(decimals), after @ ..] = rest
        && is_point(*mark)
    {
        digits.push('.');
        digits += decimals;
        rest = after;
    }
    Some((Decimal::from_str_exact(&digits).ok()?, rest))
}

/// `above / below`, if a decimal can hold it exactly.
fn ratio(above: Decimal, below: Decimal) -> Option<Decimal> {
    above.checked_div(below).map(|it| it.normalize()).filter(|it| it.scale() < 12)
}

/// The terms of a number, the greatest first. A scale multiplies all the smaller ones before it.
#[derive(Default)]
struct Terms {
    terms: Vec<Decimal>,
    /// What a further term must be less than.
    room: Option<Decimal>,
    /// The product of the scales since the last term.
    scale: Option<Decimal>,
}

impl Terms {
    fn add(&mut self, term: Decimal, room: Decimal) -> Option<()> {
        if self.room.is_some_and(|room| term >= room) {
            return None;
        }
        self.terms.push(term);
        self.room = Some(room);
        self.scale = None;
        Some(())
    }

    fn multiply(&mut self, scale: Decimal, may_stand_alone: bool) -> Option<()> {
        // The first term may be greater, as in "1,500 million".
        let is_first = self.terms.len() == 1 && self.scale.is_none_or(|last| last <= scale);
        let first = if is_first { 0 } else { self.terms.partition_point(|term| *term >= scale) };
        let is_alone = first == self.terms.len();
        if is_alone && !may_stand_alone {
            return None;
        }
        let count = if is_alone { Decimal::ONE } else { self.terms.drain(first..).sum() };
        let term = count.checked_mul(scale)?;
        if self.terms.last().is_some_and(|greater| *greater <= term) {
            return None;
        }
        self.terms.push(term);
        self.room = Some(scale);
        self.scale =
            Some(self.scale.filter(|_| !is_alone).unwrap_or(Decimal::ONE).checked_mul(scale)?);
        Some(())
    }

    fn add_word(&mut self, word: u64, follows_and: bool) -> Option<()> {
        // German and its like put the unit first: "einundzwanzig".
        if let Some(unit) = self.terms.last_mut().filter(|unit| **unit < Decimal::TEN)
            && follows_and
            && matches!(word, 20..=90)
            && word.is_multiple_of(10)
        {
            *unit += Decimal::from(word);
            return Some(());
        }
        let room = [100, 10].into_iter().find(|&place| word > place && word.is_multiple_of(place));
        // A zero only marks a place that is skipped, as in 一千零五.
        if word == 0 && !self.terms.is_empty() {
            return Some(());
        }
        self.add(word.into(), room.unwrap_or(if word == 10 { 10 } else { 0 }).into())
    }

    /// "A half" alone, "three quarters", "two and a half", "a million and a half".
    fn add_fraction(&mut self, below: u32, is_added: bool) -> Option<()> {
        let part = ratio(Decimal::ONE, below.into())?;
        match &mut self.terms[..] {
            [] => self.terms.push(part),
            [.., last] if is_added => *last += part * self.scale.unwrap_or(Decimal::ONE),
            [count] if *count < Decimal::TEN => *count *= part,
            _ => return None,
        }
        self.room = Some(Decimal::ZERO);
        Some(())
    }
}

/// The digits after a word for the decimal point, and the pieces after them.
fn decimals<'a, 'b>(mut rest: &'b [Piece<'a>]) -> Option<(Decimal, &'b [Piece<'a>])> {
    let mut digits = String::from("0.");
    let mut ends_in_tens = false;
    while let [Piece::Word(&Meaning::Number(word @ 0..100)), ref after @ ..] = *rest {
        if ends_in_tens && word < 10 {
            digits.pop();
        }
        digits += &word.to_string();
        ends_in_tens = word >= 20 && word.is_multiple_of(10);
        rest = after;
    }
    Some((Decimal::from_str_exact(&digits).ok().filter(|_| digits.len() > 2)?, rest))
}

fn is_power_of_ten(number: u64) -> bool {
    number.checked_ilog10().is_some_and(|exponent| 10_u64.pow(exponent) == number)
}

/// The number that all of `pieces` make, where `point` is the decimal mark.
pub(super) fn read(pieces: &[Piece<'_>], point: char) -> Option<Number> {
    let mut terms = Terms::default();
    let mut has_three_decimals = false;
    let mut previous = None;
    let mut rest = pieces;
    while let [piece, after @ ..] = rest {
        let follows_and = previous.is_some_and(|it: Piece<'_>| it.is(Joiner::And));
        let follows_digits = matches!(previous, Some(Piece::Digits(_)));
        let whole = rest;
        rest = after;
        match (*piece, after) {
            (Piece::Digits(above), [Piece::Mark('/' | '⁄'), Piece::Digits(below), after @ ..]) => {
                let part = ratio(above.parse().ok()?, below.parse().ok()?)?;
                let units = terms.terms.pop().unwrap_or_default();
                terms.terms.push(units.checked_add(part)?);
                rest = after;
            }
            (Piece::Digits(_), _) | (Piece::Mark('.' | ','), [Piece::Digits(_), ..]) => {
                let term;
                (term, rest) = figures(whole, point)?;
                has_three_decimals = term.scale() == 3;
                terms.add(term, Decimal::ZERO)?;
            }
            (Piece::Word(&Meaning::Number(word)), _) if word >= 100 && is_power_of_ten(word) => {
                terms.multiply(word.into(), true)?;
            }
            (Piece::Word(&Meaning::Number(word)), _) => terms.add_word(word, follows_and)?,
            (Piece::Word(&Meaning::Ordinal(word)), []) => {
                terms.add_word(word.into(), follows_and)?
            }
            (Piece::Word(&Meaning::Scale(scale)), _) => terms.multiply(scale.into(), false)?,
            (Piece::Word(&Meaning::Fraction(below)), _) => {
                terms.add_fraction(below, follows_and || follows_digits)?;
            }
            (Piece::Mark('・') | Piece::Word(Meaning::Joiner(Joiner::Point)), _) => {
                let part;
                (part, rest) = decimals(after)?;
                let units = terms.terms.pop().unwrap_or_default();
                terms.terms.push(units.checked_add(part)?);
                terms.room = Some(Decimal::ZERO);
            }
            (Piece::Word(Meaning::Joiner(Joiner::And)), [_, ..]) if previous.is_some() => {}
            (Piece::Mark('-' | '.' | ','), _) if previous.is_some() => continue,
            _ => return None,
        }
        previous = Some(*piece);
    }
    let value = terms.terms.iter().try_fold(Decimal::ZERO, |sum, term| sum.checked_add(*term))?;
    let scale = terms.scale.unwrap_or(Decimal::ONE);
    let has_three_decimals = has_three_decimals && scale < THOUSAND;
    (!terms.terms.is_empty()).then_some(Number { value, scale, has_three_decimals })
}

/// Whether a unit follows a scale with nothing between, which in Chinese and Vietnamese is short for
/// the next place down: 一万五 is 15,000.
pub(super) fn is_clipped(pieces: &[Piece<'_>]) -> bool {
    let is_scale =
        |piece| matches!(piece, &Piece::Word(&(Meaning::Number(100..) | Meaning::Scale(_))));
    pieces.windows(2).enumerate().any(|(at, pair)| {
        let is_unit = matches!(pair[1], Piece::Word(Meaning::Number(1..10)))
            || matches!(pair[1], Piece::Digits(digits) if digits.len() == 1);
        let goes_on =
            pieces.get(at + 2).is_some_and(|next| is_scale(next) || *next == Piece::Mark('.'));
        is_scale(&pair[0]) && is_unit && !goes_on
    })
}
