//! Gives the entities of a document their values.

use std::ops::Range;
use std::sync::Arc;

use super::calendar::{Day, Year};
use super::locale::{Habits, Locale};
use super::options::ValueOptions;
use super::phrase::{Draft, Kind, Phrase, Reading};
use super::pieces::Words;
use super::settle::{Evidence, shown_habit};
use super::{neighbours, parts, today};
use crate::error::{Error, Result};
use crate::text::{Document, Entity, Value, one_line};
use crate::vocabulary::{Guess, Languages, Vocabulary};

#[derive(Clone, Debug)]
pub(crate) struct ValueReader {
    /// From the lists of the user's rules.
    pub(crate) own_words: Arc<Vocabulary>,
    built_in_words: &'static Vocabulary,
    locale: Option<Locale>,
    today: Option<Day>,
    today_field: Option<String>,
}

/// A phrase that may get a value.
struct Candidate {
    range: Range<usize>,
    readings: Vec<Reading>,
}

impl ValueReader {
    pub(crate) fn new(
        options: &ValueOptions,
        built_in_words: &'static Vocabulary,
        own_words: Arc<Vocabulary>,
    ) -> Result<Self> {
        let locale = options.locale.as_deref().map(Locale::parse).transpose()?;
        let today_field = options.today_field.clone();
        let mut reader = Self { own_words, built_in_words, locale, today: None, today_field };
        if let Some(today) = &options.today {
            let day = reader.read_day(today).map_err(|(cause, cure)| {
                Error::usage(format!("<opt:today> is {cause}")).with_cure(cure)
            })?;
            reader.today = Some(day);
        }
        Ok(reader)
    }

    fn phrase<'a>(
        &'a self,
        text: &'a str,
        range: Range<usize>,
        kind: Kind,
        today: Option<Day>,
    ) -> Phrase<'a> {
        Phrase { text, range, kind, words: self.words(), today }
    }

    fn words(&self) -> Words<'_> {
        Words { own: &self.own_words, built_in: self.built_in_words }
    }

    /// The error is a cause and a cure.
    fn read_day(&self, written: &str) -> Result<Day, (String, &'static str)> {
        let text = today::without_time(written.trim());
        if let Some(day) = today::of_unix_time(text) {
            return Ok(day);
        }
        let readings = self.phrase(text, 0..text.len(), Kind::Date, None).readings();
        let drafts = self.settle(text, Candidate { range: 0..text.len(), readings }, Habits::ANY);
        let day = |draft: &Draft| match draft {
            Draft::Date(fields) if fields.day.is_some() => match fields.year? {
                Year::Full(year) => fields.days_in(year).map(|(first, _)| first),
                Year::Short(_) => None,
            },
            _ => None,
        };
        let shown = one_line(written);
        match drafts.iter().filter_map(day).collect::<Vec<_>>()[..] {
            [day] => Ok(day),
            [] => Err((
                format!("`{shown}`, which is not a day"),
                "write it with its whole year, as 2018-09-25",
            )),
            _ => Err((
                format!("`{shown}`, which may have its day or its month first"),
                "write it as 2018-09-25, or give <opt:locale>",
            )),
        }
    }

    /// The field that `document` should have its day in, and lacks.
    pub(crate) fn lacking_field(&self, document: &Document) -> Option<&str> {
        let field = self.today_field.as_deref().filter(|_| self.today.is_none())?;
        today::field_of(document, field).is_none().then_some(field)
    }

    /// When `document` was written, if that is known.
    pub(crate) fn today_of(&self, document: Option<&Document>) -> Result<Option<Day>> {
        let Some((document, field)) = document.zip(self.today_field.as_ref()) else {
            return Ok(self.today);
        };
        let Some(written) = today::field_of(document, field) else { return Ok(self.today) };
        self.read_day(&written).map(Some).map_err(|(cause, cure)| {
            let record = one_line(document.id().unwrap_or_default());
            Error::input(format!("in the record {record}, the field `{field}` is {cause}"))
                .with_cure(cure)
        })
    }

    /// `document` is the one that `text` is of, if there is one.
    pub(crate) fn add_values(
        &self,
        text: &str,
        document: Option<&Document>,
        entities: &mut [Entity],
    ) {
        let today = self.today_of(document).unwrap_or(None);
        let mut candidates = Vec::new();
        self.gather(text, entities, today, &mut candidates);
        let shown = candidates.iter().fold(Habits::ANY, |all, it| all | shown_habit(&it.readings));
        let ranges: Vec<Range<usize>> = candidates.iter().map(|it| it.range.clone()).collect();
        let mut drafts: Vec<Vec<Draft>> =
            candidates.into_iter().map(|it| self.settle(text, it, shown)).collect();
        let mut periods = vec![None; drafts.len()];
        for next in 1..drafts.len() {
            if let [first, last] = &mut drafts[next - 1..=next]
                && let Some(gap) = text.get(ranges[next - 1].end..ranges[next].start)
                && let Some(period) = neighbours::complete(self.words(), [first, last], gap, today)
            {
                periods[next - 1..=next].fill(Some(period));
            }
        }
        let mut values = drafts.into_iter().zip(periods).map(|(drafts, period)| {
            let value = finish(drafts, today)?;
            Some(match period {
                Some(Value { from, to, .. }) => Value { from, to, ..value },
                None => value,
            })
        });
        hand_out(entities, &mut values);
    }

    /// Adds each phrase that may get a value, parents first.
    fn gather(
        &self,
        text: &str,
        entities: &[Entity],
        today: Option<Day>,
        all: &mut Vec<Candidate>,
    ) {
        for entity in entities {
            let phrase = |kind| self.phrase(text, entity.range(), kind, today);
            if may_have_value(entity) {
                let readings = match parts::gather(entity, |part| self.words().atoms(part)) {
                    Some((kind, atoms)) => {
                        phrase(kind).read_atoms(&atoms, atoms.len(), Languages::ALL)
                    }
                    None => kind_of(entity).map(|kind| phrase(kind).readings()).unwrap_or_default(),
                };
                all.push(Candidate { range: entity.range(), readings });
            }
            self.gather(text, &entity.children, today, all);
        }
    }

    fn settle(
        &self,
        text: &str,
        Candidate { range, readings }: Candidate,
        shown: Habits,
    ) -> Vec<Draft> {
        let looks_english = text[range.clone()].ends_with(|c: char| c.is_ascii_alphanumeric());
        let guess = || Guess::around(text, range.clone());
        Evidence { locale: self.locale, shown, guess: &guess, looks_english }.settle(readings)
    }
}

/// Each number that the bytes `range` of `text` may be as an amount, with both ends of a range.
pub(crate) fn amounts_in(
    text: &str,
    range: Range<usize>,
    built_in_words: &'static Vocabulary,
) -> Vec<f64> {
    let own_words = Arc::default();
    let reader =
        ValueReader { own_words, built_in_words, locale: None, today: None, today_field: None };
    let readings = reader.phrase(text, range.clone(), Kind::Amount, None).readings();
    let Some(value) = finish(reader.settle(text, Candidate { range, readings }, Habits::ANY), None)
    else {
        return Vec::new();
    };
    let ends = value.readings.iter().chain([&value]).flat_map(|it| [&it.amount, &it.amount_to]);
    ends.flatten().filter_map(|digits| digits.parse().ok()).collect()
}

fn kind_of(entity: &Entity) -> Option<Kind> {
    match entity.label() {
        "DATE" => Some(Kind::Date),
        "TIME" => Some(Kind::Time),
        "MONEY" | "PERCENT" => Some(Kind::Amount),
        _ => None,
    }
}

fn may_have_value(entity: &Entity) -> bool {
    kind_of(entity).is_some() || !entity.children.is_empty()
}

/// One value, which has all of `drafts` as its readings if they are several.
fn finish(drafts: Vec<Draft>, today: Option<Day>) -> Option<Value> {
    let mut readings = Vec::with_capacity(drafts.len());
    for draft in drafts {
        let value = match draft {
            Draft::Date(fields) => fields.to_value(today)?,
            Draft::Amount(amount) => amount.to_value(),
            Draft::Relative(value) | Draft::Finished(value) => *value,
            Draft::Partial => return None,
        };
        if !value.readings.is_empty() {
            readings.extend(value.readings);
        } else if !readings.contains(&value) {
            readings.push(value);
        }
    }
    if readings.len() <= 1 {
        return readings.pop();
    }
    readings.sort_by_cached_key(|it| (it.date.clone(), it.time.clone(), it.amount()));
    Some(Value { readings, ..Value::default() })
}

/// `values` are in the order of `gather`.
fn hand_out(entities: &mut [Entity], values: &mut impl Iterator<Item = Option<Value>>) {
    for entity in entities {
        if may_have_value(entity)
            && let Some(value) = values.next().flatten()
        {
            entity.set_value(value);
        }
        hand_out(&mut entity.children, values);
        entity.children.retain(|part| !parts::is_hidden(part));
    }
}
