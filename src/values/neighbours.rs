//! What two phrases in a row give each other: "3-5 May 2024", "9 to 11 am", "3 mai de l'année dernière".

use super::calendar::{self, Day, Fields, Year};
use super::phrase::Draft;
use super::pieces::Words;
use crate::text::Value;
use crate::vocabulary::{Joiner, Meaning};

/// The most bytes between two phrases that belong together.
const WIDEST_GAP: usize = 16;

/// How the words of a `gap` join the phrases on its sides.
fn joiner(words: Words<'_>, gap: &str) -> Option<Joiner> {
    if gap.len() > WIDEST_GAP || gap.contains('\n') {
        return None;
    }
    let atoms = words.atoms(gap.trim_start_matches('.'));
    match &atoms[..] {
        [] => return Some(Joiner::Filler),
        [mark] if matches!(mark.text.as_str(), "-" | "—" | "~" | "〜") => {
            return Some(Joiner::To);
        }
        _ => {}
    }
    let senses = words.longest(&atoms);
    let is = |joiner: &Joiner| {
        senses.iter().any(|it| it.0 == atoms.len() && *it.1 == Meaning::Joiner(*joiner))
    };
    [Joiner::To, Joiner::And, Joiner::Filler].into_iter().find(is)
}

fn give_year(fields: &mut Fields, from: &Value) {
    if fields.year.is_none() && fields.month.is_some() {
        fields.year = from.date().and_then(|date| date.parse().ok()).map(Year::Full);
    }
}

fn time_of(draft: &Draft) -> Option<&str> {
    if let Draft::Finished(value) = draft { value.time() } else { None }
}

/// Completes the drafts of two phrases with the text `gap` between them. If they are the ends of a range
/// of days that share a month, it returns the range.
pub(super) fn complete(
    words: Words<'_>,
    [first, last]: [&mut Vec<Draft>; 2],
    gap: &str,
    today: Option<Day>,
) -> Option<Value> {
    match (&mut first[..], &mut last[..]) {
        ([Draft::Date(first)], [Draft::Date(last)]) => {
            let is_range = joiner(words, gap).filter(|it| *it != Joiner::Filler)? == Joiner::To;
            let had_months = first.month.is_some() && last.month.is_some();
            // In "5 May 2024 and 3 June", only a range would put June in that year.
            if is_range || !had_months || (last.year.is_some() && first.month <= last.month) {
                calendar::share(first, last);
            }
            if is_range && !had_months && first.day.is_some() && last.month.is_some() {
                return calendar::range(first, last, today);
            }
        }
        ([Draft::Date(fields)], [Draft::Relative(year)])
        | ([Draft::Relative(year)], [Draft::Date(fields)]) => {
            joiner(words, gap).filter(|it| *it == Joiner::Filler)?;
            give_year(fields, year);
        }
        // A range of hours starts at the last moment that it can.
        ([_, _], [end]) => {
            let end = time_of(end)?;
            joiner(words, gap).filter(|it| *it == Joiner::To)?;
            let earlier =
                first.iter().filter(|start| time_of(start).is_some_and(|start| start < end));
            *first = vec![earlier.max_by_key(|start| time_of(start))?.clone()];
        }
        _ => {}
    }
    None
}
