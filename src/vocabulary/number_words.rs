//! The words of numbers, which every run of `xx` needs, and so are apart from the other words.

use std::ops::Range;
use std::sync::LazyLock;

use compact_str::CompactString;
use hashbrown::HashSet;

use super::atom::{Atom, AtomKind, atoms_in};
use super::language::{Guess, Languages, is_common_word};
use super::meaning::{Meaning, Sense};
use super::table::{Vocabulary, read_row};

const ROWS: &str = include_str!("../../rules/values/number-words.tsv");
/// No one-word number is longer, in bytes.
const LONGEST_COMPOUND: usize = 100;

/// From CLDR's rules for spelling numbers out.
pub(crate) static NUMBER_WORDS: LazyLock<Vocabulary> = LazyLock::new(|| {
    let mut words = Vocabulary::default();
    for row in ROWS.lines() {
        words.add(&read_row(row).expect("the tests read this file"));
    }
    words
});

/// The words that come later in an entry, as "sută" does in "o sută".
static LATER_WORDS: LazyLock<HashSet<CompactString>> = LazyLock::new(|| {
    let entries = ROWS.lines().filter_map(|row| row.split('\t').next());
    let longer = entries.filter(|entry| entry.contains([' ', '-', '\'']) || !entry.is_ascii());
    longer.flat_map(|entry| atoms_in(entry).skip(1)).map(|atom| atom.text).collect()
});

/// The languages that may write several number words as one. A script with no spaces needs no splitting.
static COMPOUNDING: LazyLock<Languages> =
    LazyLock::new(|| Languages::ALL - Languages::known(&["en", "ja", "ko", "th", "zh"]));

/// Each opening of the words of those languages, so that most words are ruled out by their first letters.
static OPENINGS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let openings =
        |word: &'static str| word.char_indices().map(|(at, c)| &word[..at + c.len_utf8()]);
    NUMBER_WORDS.words_of(*COMPOUNDING).flat_map(openings).collect()
});

/// The number words that the folded `word` is made of, as `dreihundertzwanzig` is of three.
pub(crate) fn split_compound(word: &str) -> Option<Vec<Atom>> {
    let mut pieces = Vec::new();
    let is_compound =
        (5..=LONGEST_COMPOUND).contains(&word.len()) && split(word, *COMPOUNDING, &mut pieces);
    is_compound.then_some(pieces)
}

fn split(word: &str, languages: Languages, pieces: &mut Vec<Atom>) -> bool {
    let ends = word.char_indices().map(|(at, c)| at + c.len_utf8());
    let mut longest = None;
    for end in ends.take_while(|&end| OPENINGS.contains(&word[..end])) {
        let fits =
            |sense: &&Sense| end < word.len() || !matches!(sense.meaning, Meaning::Joiner(_));
        let senses = NUMBER_WORDS.senses(&word[..end]).iter().filter(fits);
        let left = senses.fold(Languages::NONE, |all, sense| all | sense.languages) & languages;
        if !left.is_empty() {
            longest = Some((end, left));
        }
    }
    // The longest piece is the right one nearly always, and going back could take for ever.
    let Some((end, left)) = longest else { return false };
    pieces.push(Atom { text: word[..end].into(), kind: AtomKind::Letters });
    end == word.len() || split(&word[end..], left, pieces)
}

/// Whether the folded `word` may be a token of a number in words.
pub(crate) fn is_number_word(word: &str) -> bool {
    // Ukrainian has an apostrophe in "п'ять".
    if word.contains('\'') && word.len() > 3 {
        return is_number_word(&word.replace('\'', ""));
    }
    NUMBER_WORDS.knows(word) || LATER_WORDS.contains(word) || split_compound(word).is_some()
}

/// Whether the bytes `phrase` of `text` are a number in the words of a language that the text may be in.
pub(crate) fn is_spelled_number(text: &str, phrase: Range<usize>) -> bool {
    let mut atoms = Vec::new();
    for atom in atoms_in(&text[phrase.clone()]) {
        match NUMBER_WORDS.knows(&atom.text) {
            true => atoms.push(atom),
            false => atoms.extend(split_compound(&atom.text).unwrap_or_else(|| vec![atom])),
        }
    }
    // For each place, the languages in which a number ends there, and those in which one may go on.
    let mut ends = vec![Languages::NONE; atoms.len() + 1];
    let mut goes_on = ends.clone();
    for at in 0..atoms.len() {
        let here = if at == 0 { Languages::ALL } else { ends[at] | goes_on[at] };
        if at > 0 && atoms[at].is_optional() {
            goes_on[at + 1] = goes_on[at + 1] | here;
        }
        NUMBER_WORDS.each_opening(&atoms[at..], |count, senses| {
            for Sense { meaning, languages } in senses {
                let reached = match meaning {
                    Meaning::Joiner(_) | Meaning::Scale(_) if at == 0 => continue,
                    Meaning::Joiner(_) => &mut goes_on[at + count],
                    _ => &mut ends[at + count],
                };
                *reached = *reached | (here & *languages);
            }
        });
    }
    let languages = ends[atoms.len()];
    // One short word is often an ordinary one in another language, as Danish "to" is.
    match &atoms[..] {
        [word] if !languages.is_empty() && (word.text.len() < 5 || is_common_word(&word.text)) => {
            let around = Guess::around(text, phrase);
            around.languages.meets(languages) || (!around.is_sure() && !is_common_word(&word.text))
        }
        _ => !languages.is_empty(),
    }
}
