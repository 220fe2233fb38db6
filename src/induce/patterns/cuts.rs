//! The ways to cut the next cell off the rest of an example.

use itertools::Itertools;

use super::example::{Atom, Example, Kind};
use crate::lexicon::Case;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cut<'a> {
    /// One atom of this kind.
    One(Kind),
    /// One run of capitals.
    Capitals,
    /// One atom with this text.
    Text(&'a str),
    Number,
    /// A number in digits or in words.
    Numeral,
    /// Letters and digits with no space among them.
    Alphanumeric,
    /// A word, with any full stop after it.
    Abbreviation,
    SmallWords,
    /// The words of a name, or letters of an unspaced script, but for so many at the end.
    Name {
        leaving: usize,
    },
    UpToDigits,
    /// Up to digits that are a word of their own.
    UpToNumber,
    UpToSpace,
    UpTo(&'a str),
    Rest,
}

impl<'a> Cut<'a> {
    /// Those that are worth trying where `examples` have been read as far as `places`.
    pub(super) fn all(examples: &[&'a Example], places: &[usize]) -> Vec<Self> {
        if is_random_code(examples, places) {
            return vec![Self::Alphanumeric];
        }
        let mut cuts =
            [Kind::Digits, Kind::Letters, Kind::Unspaced, Kind::Mark].map(Self::One).to_vec();
        cuts.extend([
            Self::Capitals,
            Self::Number,
            Self::Numeral,
            Self::Alphanumeric,
            Self::Abbreviation,
        ]);
        cuts.extend([0, 1, 2].map(|leaving| Self::Name { leaving }));
        cuts.extend([
            Self::SmallWords,
            Self::UpToDigits,
            Self::UpToNumber,
            Self::UpToSpace,
            Self::Rest,
        ]);
        let rests = examples.iter().zip(places).map(|(&example, &place)| {
            let rest = place..example.atoms.len();
            let is_word = move |&index: &usize| example.atoms[index].kind != Kind::Digits;
            (example.text_at(place), rest.filter(is_word).map(move |index| example.text_at(index)))
        });
        let rests = rests.collect_vec();
        let next =
            rests.iter().map(|(next, _)| *next).filter(|next| !next.contains(char::is_numeric));
        for (count, text) in next.sorted().dedup_with_count() {
            let is_little = text.chars().count() <= 3 && !text.contains(char::is_uppercase);
            if !text.is_empty() && (count > 1 || is_little) {
                cuts.push(Self::Text(text));
            }
        }
        let is_shared = |text: &&'a str| rests.iter().all(|(_, rest)| rest.clone().contains(text));
        cuts.extend(rests[0].1.clone().unique().filter(is_shared).take(2).map(Self::UpTo));
        cuts
    }

    /// Where the cell that starts at the atom `start` ends. That is `start`, if it takes nothing.
    pub(super) fn end(self, example: &Example, start: usize) -> usize {
        let atoms = &example.atoms;
        let Some(first) = atoms.get(start) else { return start };
        let run = |test: &dyn Fn(usize, &Atom) -> bool| {
            (start..atoms.len()).find(|&index| !test(index, &atoms[index])).unwrap_or(atoms.len())
        };
        let is_tight = |index: usize| index == start || !atoms[index].is_spaced;
        match self {
            Self::One(kind) => start + usize::from(first.kind == kind),
            Self::Capitals => start + usize::from(first.case == Case::Upper),
            Self::Text(text) => start + usize::from(example.text_at(start) == text),
            Self::Numeral if first.is_number_word => run(&|index, atom| {
                let joins = || atoms.get(index + 1).is_some_and(|next| next.is_number_word);
                atom.is_number_word || (example.text_at(index) == "-" && joins())
            }),
            Self::Number | Self::Numeral => number_end(example, start),
            Self::Alphanumeric => run(&|index, atom| atom.is_alphanumeric() && is_tight(index)),
            Self::Abbreviation if first.kind == Kind::Letters => {
                start + 1 + usize::from(example.text_at(start + 1) == ".")
            }
            Self::Abbreviation => start,
            Self::SmallWords => run(&|_, atom| atom.case == Case::Lower),
            Self::Name { leaving } => {
                let end = match first.kind {
                    Kind::Unspaced => {
                        run(&|index, atom| atom.kind == first.kind && is_tight(index))
                    }
                    _ => run(&|_, atom| atom.is_name_word()),
                };
                end.saturating_sub(leaving).max(start)
            }
            Self::UpToDigits => run(&|_, atom| atom.kind != Kind::Digits),
            Self::UpToNumber => run(&|index, atom| {
                let ends_word = atoms.get(index + 1).is_none_or(|next| next.starts_token);
                !(atom.kind == Kind::Digits && atom.starts_token && ends_word)
            }),
            Self::UpToSpace => run(&|index, _| is_tight(index)),
            Self::UpTo(text) => run(&|index, _| example.text_at(index) != text),
            Self::Rest => atoms.len(),
        }
    }
}

/// Whether runs of one length come next that mix letters and digits in many ways. Any order that a
/// few of those show is chance.
fn is_random_code(examples: &[&Example], places: &[usize]) -> bool {
    let mut lengths = Vec::new();
    let mut structures = Vec::new();
    for (example, &start) in examples.iter().zip(places) {
        let end = Cut::Alphanumeric.end(example, start);
        if end == start {
            return false;
        }
        lengths.push(example.text_of(start..end).chars().count());
        structures.push((end - start, example.atoms[start].kind == Kind::Digits));
    }
    lengths.iter().all_equal() && structures.iter().unique().count() >= 3
}

fn number_end(example: &Example, start: usize) -> usize {
    let atoms = &example.atoms;
    if atoms[start].kind != Kind::Digits {
        return start;
    }
    let mut end = start + 1;
    while matches!(example.text_at(end), "." | ",")
        && atoms.get(end + 1).is_some_and(|next| next.kind == Kind::Digits && !next.starts_token)
    {
        end += 2;
    }
    end
}
