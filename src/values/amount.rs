//! Reads an amount of money, a percentage or a plain quantity.

use compact_str::{CompactString, ToCompactString};
use rust_decimal::Decimal;

use super::number::{self, Number};
use super::pieces::Piece;
use crate::text::Value;
use crate::vocabulary::{Joiner, Meaning};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Amount {
    pub(super) value: Decimal,
    /// The other end of a range.
    to: Option<Decimal>,
    /// A code, or a sign that several currencies share.
    pub(super) unit: Option<CompactString>,
    /// Whether it is money with three decimals, which few prices have.
    pub(super) has_three_decimals: bool,
}

fn is_code(unit: &str) -> bool {
    unit.len() > 2 && unit.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}

impl Amount {
    /// The sign that it has in place of a code.
    pub(super) fn sign(&self) -> Option<&str> {
        self.unit.as_deref().filter(|unit| !is_code(unit))
    }

    pub(super) fn to_value(&self) -> Value {
        let digits = |number: Decimal| number.normalize().to_compact_string();
        Value {
            amount: Some(digits(self.value)),
            amount_to: self.to.map(digits),
            currency: self.unit.clone().filter(|unit| is_code(unit)),
            sign: self.sign().map(Into::into),
            ..Value::default()
        }
    }
}

impl Value {
    /// The amount, or the first end of a range of them. For a percentage it is the number before the `%`.
    pub fn amount(&self) -> Option<Decimal> {
        self.amount.as_ref()?.parse().ok()
    }

    /// The other end of a range of amounts.
    pub fn amount_to(&self) -> Option<Decimal> {
        self.amount_to.as_ref()?.parse().ok()
    }
}

/// The one currency that `pieces` name, if they name any. A code says which a sign is.
fn unit_of<'a>(pieces: &[Piece<'a>]) -> Option<Option<&'a CompactString>> {
    let mut unit: Option<&CompactString> = None;
    for piece in pieces {
        let Piece::Word(Meaning::Currency(named) | Meaning::Subunit(_, Some(named))) = piece else {
            continue;
        };
        match unit {
            Some(held) if is_code(held) && is_code(named) && held != named => return None,
            Some(held) if is_code(held) => {}
            _ => unit = Some(named),
        }
    }
    Some(unit)
}

fn is_unit(piece: &Piece<'_>) -> bool {
    matches!(piece, Piece::Word(Meaning::Currency(_) | Meaning::Subunit(..) | Meaning::Percent(_)))
}

/// `pieces` without the marks and joiners at their ends that mean nothing there.
fn trimmed<'a, 'b>(mut pieces: &'b [Piece<'a>]) -> &'b [Piece<'a>] {
    while let [rest @ .., Piece::Mark('.' | ',' | '-' | '\'' | '/' | ')')] = pieces {
        pieces = rest;
    }
    match pieces {
        [first, rest @ ..] if first.is(Joiner::And) => rest,
        [Piece::Mark('.' | ','), rest @ ..] if !matches!(rest, [Piece::Digits(_), ..]) => rest,
        _ => pieces,
    }
}

/// One end of a range, or all of a single amount: "-€3.5m", "12€50", "50元6角3分".
fn read_end(mut pieces: &[Piece<'_>], point: char) -> Option<Number> {
    let mut is_negative = false;
    let mut last_unit = None;
    loop {
        match pieces.first()? {
            Piece::Mark('-' | '▲' | '△') | Piece::Word(Meaning::Joiner(Joiner::Minus)) => {
                is_negative = true
            }
            Piece::Mark('+' | '(') => {}
            // The full stop of "Rs. 500" is no decimal point, though that of "$.99" is.
            Piece::Mark('.') if last_unit.is_some_and(|unit: &str| unit != "$") => {}
            Piece::Word(Meaning::Currency(unit)) => last_unit = Some(unit.as_str()),
            Piece::Word(Meaning::Percent(_)) => {}
            _ => break,
        }
        pieces = &pieces[1..];
    }
    // A currency may stand inside its number, as in "75 USD millones".
    let mut joined = Vec::with_capacity(pieces.len());
    for (at, piece) in pieces.iter().enumerate() {
        let next = pieces[at..].iter().find(|next| !is_unit(next));
        if !is_unit(piece)
            || !matches!(next, Some(Piece::Word(Meaning::Scale(_) | Meaning::Number(1000))))
        {
            joined.push(*piece);
        }
    }
    let mut total: Option<Number> = None;
    for run in joined.split_inclusive(is_unit) {
        let (unit, words) = match run.split_last() {
            Some((last, words)) if is_unit(last) => (Some(*last), trimmed(words)),
            _ => (None, trimmed(run)),
        };
        if words.is_empty() && !matches!(unit, Some(Piece::Word(Meaning::Subunit(..)))) {
            continue;
        }
        let mut number = match (number::read(words, point), &mut total) {
            (Some(number), _) => number,
            // "50 euro cents".
            (None, Some(total)) if words.is_empty() => {
                std::mem::replace(total, Number { value: Decimal::ZERO, ..*total })
            }
            _ => return None,
        };
        let is_lone_digit = matches!(words, [Piece::Digits(digits)] if digits.len() != 2);
        let parts = match (unit, total) {
            (Some(Piece::Word(&Meaning::Subunit(parts, _))), _) => parts,
            (None, Some(_)) if !is_lone_digit => 100,
            (_, None) => 1,
            _ => return None,
        };
        number.value = number.value.checked_div(parts.into())?;
        match &mut total {
            Some(total) if total.value.is_zero() || number.value < Decimal::ONE => {
                total.value += number.value
            }
            Some(_) => return None,
            None => total = Some(number),
        }
    }
    total.map(|number| Number {
        value: if is_negative { -number.value } else { number.value },
        ..number
    })
}

fn read_range(pieces: &[Piece<'_>], point: char) -> Option<(Number, Option<Decimal>)> {
    let is_joint = |at: &usize| match pieces[*at] {
        Piece::Mark('-' | '—' | '~' | '〜') => {
            let follows_number =
                pieces[..*at].iter().any(|piece| matches!(piece, Piece::Digits(_)));
            follows_number && pieces[*at..].iter().any(|piece| matches!(piece, Piece::Digits(_)))
        }
        piece => piece.is(Joiner::To),
    };
    let mut joint = (1..pieces.len()).find(is_joint);
    if joint.is_none() {
        if let Some(number) = read_end(pieces, point) {
            return Some((number, None));
        }
        // "Between 4 and 5 thousand".
        joint = pieces.iter().position(|piece| piece.is(Joiner::And));
    }
    let is_between = pieces[joint?].is(Joiner::And);
    let (before, after) = (&pieces[..joint?], &pieces[joint? + 1..]);
    let (mut first, last) = (read_end(before, point)?, read_end(after, point)?);
    // In "$5-10 million" the ends share a scale, and in "$900,000-1 million" they do not.
    let shared = first.value.checked_mul(last.scale)?;
    if first.scale == Decimal::ONE && shared.abs() <= last.value.abs() {
        first.value = shared;
    } else if last.scale > Decimal::ONE
        && first.value.abs() * Decimal::ONE_THOUSAND < last.value.abs()
    {
        return None;
    }
    // "50-60 cents" and "five to ten cents".
    if let Some(&Piece::Word(&Meaning::Subunit(parts, _))) = after.last()
        && !before.iter().any(is_unit)
    {
        first.value = first.value.checked_div(parts.into())?;
    }
    if is_between && first.value >= last.value {
        return None;
    }
    first.has_three_decimals |= last.has_three_decimals;
    Some((first, Some(last.value)))
}

/// The amount that all of `pieces` make, where `point` is the decimal mark.
pub(super) fn read(pieces: &[Piece<'_>], point: char) -> Option<Amount> {
    if pieces.iter().any(|piece| matches!(piece, Piece::Word(Meaning::Ordinal(_)))) {
        return None;
    }
    let unit = unit_of(pieces)?;
    let (number, mut to) = read_range(pieces, point)?;
    let mut value = number.value;
    let per = pieces.iter().find_map(|piece| match piece {
        Piece::Word(Meaning::Percent(per)) => Some(Decimal::from(*per)),
        _ => None,
    });
    if let Some(per) = per {
        let is_money = |piece: &Piece<'_>| {
            is_unit(piece) && !matches!(piece, Piece::Word(Meaning::Percent(_)))
        };
        if pieces.iter().any(is_money) {
            return None;
        }
        let percentage = |number: Decimal| number.checked_mul(Decimal::ONE_HUNDRED / per);
        value = percentage(value)?;
        to = match to {
            Some(to) => Some(percentage(to)?),
            None => None,
        };
    }
    let has_three_decimals = number.has_three_decimals && per.is_none();
    Some(Amount { value, to, unit: unit.cloned(), has_three_decimals })
}
