//! Words that a person would add to a list unasked: who has seen some months lists all twelve.

use itertools::Itertools;

/// A family on each line. Those of the calendar come before the blank line.
const FAMILIES: &str = include_str!("families.txt");

pub(super) struct Completion {
    pub(super) words: Vec<String>,
    /// Whether its words are dates even with nothing beside them.
    pub(super) is_calendar: bool,
}

/// The families of the words `seen`, if most of them have one. One word shows a family of the
/// calendar, which takes in no strangers. Two show any other.
pub(super) fn complete(seen: &[&str]) -> Option<Completion> {
    let calendar = FAMILIES.lines().take_while(|line| !line.is_empty()).count();
    let mut left = seen.to_vec();
    let mut words = Vec::new();
    let mut is_calendar = true;
    loop {
        let members = |family: &str| family.split(' ').filter(|word| left.contains(word)).count();
        let shown = FAMILIES.lines().enumerate().filter(|&(line, family)| {
            let is_same_sort = words.is_empty() || is_calendar == (line < calendar);
            is_same_sort && members(family) >= if line < calendar { 1 } else { 2 }
        });
        let Some((line, family)) = shown.min_by_key(|&(_, one)| left.len() - members(one)) else {
            break;
        };
        is_calendar &= line < calendar;
        words.extend(family.split(' '));
        left.retain(|word| !words.contains(word));
    }
    if 2 * left.len() >= seen.len() {
        return None;
    }
    if !is_calendar {
        let is_date =
            |word: &str| FAMILIES.lines().take(calendar).any(|one| one.split(' ').contains(&word));
        words.extend(left.into_iter().filter(|word| !is_date(word)));
    }
    let words = words.into_iter().unique().map(str::to_owned).collect();
    Some(Completion { words, is_calendar })
}
