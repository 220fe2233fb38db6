//! Rules out readings, by the locale, by the language and by the rest of the document.

use std::cell::LazyCell;

use super::locale::{Habits, Locale, Region, currency_of, habits_of};
use super::phrase::{Draft, Reading};
use crate::vocabulary::{Guess, Languages};

/// The habit that a phrase with these readings shows its writer to have, as "25/12/2021" does.
pub(super) fn shown_habit(readings: &[Reading]) -> Habits {
    let needed = all_habits(readings);
    if needed.count() == 1 { needed } else { Habits::ANY }
}

fn all_habits(readings: &[Reading]) -> Habits {
    readings.iter().fold(Habits::ANY, |all, reading| all | reading.habits)
}

fn all_languages(readings: &[Reading]) -> Languages {
    readings.iter().fold(Languages::NONE, |all, reading| all | reading.languages)
}

fn is_settled(readings: &[Reading]) -> bool {
    readings.iter().all(|reading| reading.draft == readings[0].draft)
}

/// Keeps the readings that pass `test`, unless none does.
fn prefer(readings: &mut Vec<Reading>, test: impl Fn(&Reading) -> bool) {
    if readings.iter().any(&test) {
        readings.retain(test);
    }
}

/// Who wrote the words round a phrase.
#[derive(Clone, Copy)]
struct Writer {
    /// None, if nothing tells.
    languages: Languages,
    region: Option<&'static Region>,
    /// Whether one short word is all that speaks for the languages.
    is_doubtful: bool,
    /// Whether the user or many words do.
    is_sure: bool,
}

impl Writer {
    /// A locale holds unless the text is plainly in another language, since a feed may mix them.
    fn of(locale: Option<Locale>, guess: Guess) -> Self {
        match locale.filter(|locale| !guess.is_sure() || guess.languages.meets(locale.language)) {
            Some(Locale { language, region }) => {
                Self { languages: language, region, is_doubtful: false, is_sure: true }
            }
            None => Self {
                languages: guess.languages,
                region: None,
                is_doubtful: !guess.is_fair(),
                is_sure: guess.is_sure(),
            },
        }
    }

    /// The languages whose habits the phrase may be taken to follow, given that its words are of `own`.
    fn trusted(self, own: Languages) -> Languages {
        match (self.is_doubtful, self.languages.meets(own)) {
            (true, _) => own,
            (false, true) => self.languages & own,
            (false, false) => self.languages | own,
        }
    }
}

/// What is known beyond a phrase's own words.
pub(super) struct Evidence<'a> {
    pub(super) locale: Option<Locale>,
    /// The habits that the document's other phrases show.
    pub(super) shown: Habits,
    pub(super) guess: &'a dyn Fn() -> Guess,
    /// Whether the phrase is laid out as English would have it.
    pub(super) looks_english: bool,
}

impl Evidence<'_> {
    /// The different drafts that are left of `readings`.
    pub(super) fn settle(&self, mut readings: Vec<Reading>) -> Vec<Draft> {
        let writer = LazyCell::new(|| Writer::of(self.locale, (self.guess)()));
        readings.retain(|reading| match reading.draft {
            Draft::Relative(_) => !writer.is_sure || writer.languages.meets(reading.languages),
            _ => true,
        });
        // A word's sense needs less evidence than a habit does, and English is the likeliest with none.
        let own = all_languages(&readings);
        if !is_settled(&readings) && readings.iter().any(|reading| reading.languages != own) {
            prefer(&mut readings, |reading| reading.languages.meets(writer.languages));
            if !all_languages(&readings).meets(writer.languages) && self.looks_english {
                prefer(&mut readings, |reading| reading.languages.meets(Languages::known(&["en"])));
            }
        }
        if !is_settled(&readings) {
            self.choose_by_habit(&mut readings, *writer);
        }
        let mut drafts = Vec::with_capacity(readings.len());
        for Reading { mut draft, .. } in readings {
            if let Draft::Amount(amount) = &mut draft
                && let Some(code) = amount.sign().and_then(|sign| self.currency(sign, own, &writer))
            {
                amount.unit = Some(code.into());
            }
            if !drafts.contains(&draft) {
                drafts.push(draft);
            }
        }
        if drafts.contains(&Draft::Partial) { Vec::new() } else { drafts }
    }

    fn choose_by_habit(&self, readings: &mut Vec<Reading>, writer: Writer) {
        let in_question = all_habits(readings);
        let usual = match writer.region {
            Some(region) => region.habits,
            None => habits_of(writer.trusted(all_languages(readings))),
        };
        let (usual, shown) = (usual & in_question, self.shown & in_question);
        // If the document goes against its language, neither can be trusted.
        let allowed = match (usual, shown) {
            (only, Habits::ANY) | (Habits::ANY, only) => only,
            _ => usual & shown,
        };
        let is_allowed = |reading: &Reading| {
            reading.habits == Habits::ANY || (reading.habits & allowed) != Habits::ANY
        };
        // Translators often keep the source's marks, so "1,500 $" in French is no sure 1.5.
        let is_unlikely = |reading: &Reading| match &reading.draft {
            Draft::Amount(amount) if amount.has_three_decimals => {
                amount.value.is_integer() || (writer.region.is_none() && shown == Habits::ANY)
            }
            _ => false,
        };
        if !readings.iter().filter(|reading| is_allowed(reading)).any(is_unlikely) {
            prefer(readings, is_allowed);
        }
    }

    fn currency(
        &self,
        sign: &str,
        own: Languages,
        writer: &LazyCell<Writer, impl FnOnce() -> Writer>,
    ) -> Option<&'static str> {
        // No language has the dollar to itself, so only a locale is worth asking.
        if sign == "$" && self.locale.is_none() {
            return None;
        }
        match writer.region {
            Some(region) => region.currency(sign),
            None => currency_of(writer.trusted(own), sign),
        }
    }
}
