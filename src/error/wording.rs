//! Phrases that many messages share.

use super::warning::Warning;

/// The candidate that `word` most likely misspells, if any is close.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // To compare two words takes time for each pair of their letters.
    const LONGEST_WORD: usize = 256;
    if word.len() > LONGEST_WORD {
        return None;
    }
    let word = word.to_lowercase();
    let reach = word.chars().count().div_ceil(3);
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= reach)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// A warning that `what`, an option and its value, names a `label` which is not among the `known`.
pub(crate) fn unmatched_label(what: &str, label: &str, known: &[&str]) -> Option<Warning> {
    const MOST_LISTED: usize = 12;
    if known.contains(&label) {
        return None;
    }
    // `PERSON` is far from `PER` by its letters.
    let opens = |short: &str, long: &str| {
        short.len() > 1 && long.to_lowercase().starts_with(&short.to_lowercase())
    };
    let longer_or_shorter = known.iter().find(|other| opens(other, label) || opens(label, other));
    let hint = match nearest(label, known.iter().copied()).or(longer_or_shorter.copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if known.is_empty() => "there are none here".into(),
        None if known.len() > MOST_LISTED => {
            format!("there are {}, and more", known[..MOST_LISTED].join(", "))
        }
        None => format!("there are only {}", known.join(", ")),
    };
    Some(format!("{what} matches no label; {hint}").into())
}

/// A warning for each of the named `options` that is marked as given.
pub(crate) fn without_effect<'a>(
    options: impl IntoIterator<Item = (&'a str, bool)>,
    reason: &str,
) -> Vec<Warning> {
    let given = options.into_iter().filter(|&(_, is_given)| is_given);
    given.map(|(name, _)| format!("<opt:{name}> has no effect, since {reason}").into()).collect()
}

/// `count` and `noun`, in the plural unless there is one.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
