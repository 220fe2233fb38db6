//! What a date, a time or an amount is worth.

use std::fmt;

use compact_str::CompactString;
use itertools::Itertools;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

/// What an entity is worth. Dates and times are in ISO 8601, so they sort as strings.
///
/// If the text can be read in several ways, it has only [`readings`](Self::readings). `Display` gives the
/// short form that `explain` prints and `expect` pins, such as `4200000 GBP`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Value {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) date: Option<CompactString>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) from: Option<CompactString>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) to: Option<CompactString>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) time: Option<CompactString>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) offset: Option<CompactString>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_number")]
    pub(crate) amount: Option<CompactString>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_number")]
    pub(crate) amount_to: Option<CompactString>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) currency: Option<CompactString>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) sign: Option<CompactString>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) readings: Vec<Self>,
}

/// With every digit, which a floating-point number would not keep.
fn as_number<S: Serializer>(digits: &Option<CompactString>, to: S) -> Result<S::Ok, S::Error> {
    let digits = digits.as_deref().unwrap_or_default();
    match digits.parse() {
        Ok(whole) => to.serialize_i64(whole),
        Err(_) => {
            RawValue::from_string(digits.into()).map_err(serde::ser::Error::custom)?.serialize(to)
        }
    }
}

impl Value {
    /// The names of its fields, but for `readings`.
    pub(crate) const FIELDS: [&str; 9] =
        ["date", "from", "to", "time", "offset", "amount", "amount_to", "currency", "sign"];

    /// In the order of `FIELDS`.
    pub(crate) fn fields(&self) -> [Option<&str>; 9] {
        let Self { date, from, to, time, offset, amount, amount_to, currency, sign, .. } = self;
        [date, from, to, time, offset, amount, amount_to, currency, sign].map(Option::as_deref)
    }

    /// A day, week, month, year or decade: `2023-06-09`, `2023-W23`, `2023-06`, `2023` or `202X`. A digit
    /// that the text does not give is an `X`, as in `XXXX-05-03`.
    pub fn date(&self) -> Option<&str> {
        self.date.as_deref()
    }

    /// The first and the last day of a period or a range.
    pub fn period(&self) -> Option<(&str, &str)> {
        self.from.as_deref().zip(self.to.as_deref())
    }

    /// `21:30`, or `14:05:32`.
    pub fn time(&self) -> Option<&str> {
        self.time.as_deref()
    }

    /// How far the time is ahead of UTC, such as `+05:30`.
    pub fn offset(&self) -> Option<&str> {
        self.offset.as_deref()
    }

    /// The code of ISO 4217, such as `GBP`.
    pub fn currency(&self) -> Option<&str> {
        self.currency.as_deref()
    }

    /// If nothing says which currency is meant, what the candidates share: `$`, `kr`, `peso`.
    pub fn sign(&self) -> Option<&str> {
        self.sign.as_deref()
    }

    /// The ways to read a text that leaves its value open.
    pub fn readings(&self) -> &[Self] {
        &self.readings
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.readings.is_empty() {
            return write!(f, "{}", self.readings.iter().format(" or "));
        }
        let period = self.period().map(|(from, to)| format!("{from}..{to}"));
        let time = self.time().map(|time| [time, self.offset().unwrap_or_default()].concat());
        let ends = [&self.amount, &self.amount_to].into_iter().flatten().join("..");
        let words = [
            self.date().or(period.as_deref()),
            time.as_deref(),
            self.amount.as_ref().map(|_| ends.as_str()),
            self.currency().or(self.sign()),
        ];
        write!(f, "{}", words.into_iter().flatten().format(" "))
    }
}
