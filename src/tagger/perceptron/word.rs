//! The features that depend on one word. Each scores in some of seven slots: five offsets from the
//! token being tagged, and either side of its anchor.

use compact_str::CompactString;
use hashbrown::HashMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::lexicon::{
    Case, KeyId, Packed, SortedHashes, Word, WordClasses, character_class, fold_case, hash_text,
    mix, normalize,
};
use crate::text::{Abbreviations, Tokens, is_address, is_unspaced};

pub(super) const SLOTS: usize = 7;
pub(super) const LEFT_OF_ANCHOR: usize = 5;
pub(super) const RIGHT_OF_ANCHOR: usize = 6;
/// Marks the features that join several words, and so belong to no word's slot.
pub(super) const JOINT: usize = 7;

/// Sets of slots, a bit for each.
const OWN: u8 = 0b100;
const NEAR: u8 = 0b1110;
const WINDOW: u8 = 0b1_1111;
const ALL: u8 = 0b111_1111;

/// Models store hashes of these numbers, so new kinds go at the end.
#[derive(Clone, Copy)]
enum Kind {
    Padding,
    Bias,
    Key,
    Shape,
    LongShape,
    Exact,
    Prefix,
    Suffix,
    Trigram,
    Character,
    Class,
    NoClass,
    OtherCaseClass,
    StemClass,
    EndingClass,
    List,
}

/// What the features of a token need to know of each word around it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Traits {
    pub(super) key: u64,
    pub(super) shape: u64,
    pub(super) key_id: KeyId,
    pub(super) case: Case,
    pub(super) is_unspaced: bool,
}

impl Traits {
    /// Of the word that stands beyond each end of a sentence.
    pub(super) const PADDING: Self =
        Self { key: 0, shape: 0, key_id: KeyId::new(0), case: Case::Other, is_unspaced: false };

    pub(super) fn may_be_name(self) -> bool {
        may_be_name(self.case)
    }
}

pub(super) fn may_be_name(case: Case) -> bool {
    matches!(case, Case::Upper | Case::Title | Case::Caseless)
}

/// What is known about words from outside the training text.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Knowledge {
    pub(crate) classes: Vec<WordClasses>,
    /// The words of the user's lists. For each, a bit for each pair of a list and a place in an entry.
    listed: SortedHashes,
    places: Packed<u64>,
}

impl Knowledge {
    /// Lists past the sixteenth share bits with earlier ones.
    pub(crate) fn new(classes: Vec<WordClasses>, lists: &[Vec<String>]) -> Self {
        let (mut places, mut tokens) = (HashMap::<u64, u64>::new(), Tokens::default());
        for (list, entry) in lists
            .iter()
            .enumerate()
            .flat_map(|(list, entries)| entries.iter().map(move |entry| (list, entry)))
        {
            tokens.fill_raw(entry, &Abbreviations::default());
            for (index, token) in tokens.list.iter().enumerate() {
                let place = 2 * usize::from(index > 0) + usize::from(index + 1 < tokens.list.len());
                let key = hash_text(&fold_case(&normalize(&entry[token.range()])));
                *places.entry(key).or_default() |= 1 << (4 * (list % 16) + place);
            }
        }
        let (listed, places) = places.into_iter().sorted_unstable().unzip();
        Self { classes, listed: SortedHashes::new(listed), places: Packed(places) }
    }

    pub(super) fn padding_features(mut emit: impl FnMut(u64, u8)) {
        emit(mix([Kind::Padding as u64]), ALL);
    }

    /// Calls `emit` with each feature of `word` and the slots that it scores in.
    pub(super) fn features(&self, word: &Word, mut emit: impl FnMut(u64, u8)) -> Traits {
        // Whatever names a URL holds, it is none itself.
        let is_address = word.text.len() > 5
            && word.text.contains(['@', '/'])
            && !word.text.starts_with('@')
            && is_address(&word.text);
        let stand_in;
        let word = match is_address || word.text.len() > 200 {
            true => {
                stand_in = Word {
                    text: "://".into(),
                    key: "://".into(),
                    case: Case::Other,
                    ..word.clone()
                };
                &stand_in
            }
            false => word,
        };
        let traits = spelling_features(word, &mut emit);
        for (source, classes) in (0..).zip(&self.classes) {
            class_features(word, classes, source, &mut emit);
        }
        let listed =
            self.listed.position(hash_text(&word.key)).and_then(|index| self.places.get(index));
        let mut places = listed.copied().unwrap_or(0);
        while places != 0 {
            emit(
                mix([
                    Kind::List as u64,
                    places.trailing_zeros().into(),
                    traits.may_be_name().into(),
                ]),
                NEAR,
            );
            places &= places - 1;
        }
        traits
    }
}

fn spelling_features(word: &Word, emit: &mut impl FnMut(u64, u8)) -> Traits {
    let hash = |kind: Kind, text: &str| xxh3_64_with_seed(text.as_bytes(), kind as u64);
    let zeroed: CompactString;
    let key: &str = match word.key.contains(|c: char| c.is_ascii_digit()) {
        true => {
            zeroed = word.key.chars().map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
            &zeroed
        }
        false => &word.key,
    };
    let (mut shape, mut long_shape, mut last, mut run) =
        (Kind::Shape as u64, Kind::LongShape as u64, '\0', 0);
    for class in word.text.chars().map(character_class) {
        run = if class == std::mem::replace(&mut last, class) { run + 1 } else { 1 };
        shape = if run == 1 { mix([shape, class.into()]) } else { shape };
        long_shape = if run <= 4 { mix([long_shape, class.into()]) } else { long_shape };
    }
    let is_unspaced = key.starts_with(is_unspaced);
    let traits = Traits {
        key: hash(Kind::Key, key),
        shape,
        key_id: word.key_id,
        case: word.case,
        is_unspaced,
    };
    emit(mix([Kind::Bias as u64]), OWN);
    emit(traits.key, ALL);
    emit(shape, ALL);
    emit(long_shape, NEAR);
    emit(hash(Kind::Exact, &word.text), OWN);
    let slots = |length: usize| {
        if length == 3 || (length == 1 && word.case == Case::Caseless) { NEAR } else { OWN }
    };
    for (length, (at, c)) in (1..=4).zip(key.char_indices()) {
        emit(hash(Kind::Prefix, &key[..at + c.len_utf8()]), slots(length));
    }
    for (length, (at, _)) in (1..=5).zip(key.char_indices().rev()) {
        emit(mix([hash(Kind::Suffix, &key[at..]), traits.may_be_name().into()]), slots(length));
    }
    match word.case {
        Case::Upper | Case::Title => {
            for (a, b, c) in key.chars().skip(1).tuple_windows().take(15) {
                emit(mix([Kind::Trigram as u64, a.into(), b.into(), c.into()]), OWN);
            }
        }
        Case::Caseless if !is_unspaced => {
            key.chars().take(15).for_each(|c| emit(mix([Kind::Character as u64, c.into()]), OWN));
        }
        _ => {}
    }
    traits
}

fn class_features(word: &Word, classes: &WordClasses, source: u64, emit: &mut impl FnMut(u64, u8)) {
    let mut emit_levels = |kind: Kind, row: &[u32], slots: &dyn Fn(usize) -> u8| {
        for (level, &class) in row.iter().enumerate().filter(|&(level, _)| slots(level) != 0) {
            emit(mix([kind as u64 + 64 * (source + 8 * level as u64), class.into()]), slots(level));
        }
    };
    let title = || {
        let mut letters = word.key.chars();
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        classes.of(&first.chain(letters).collect::<CompactString>())
    };
    let (exact, lower) = (|| classes.of(&word.text), || classes.of(&word.key));
    let (own, other_case) = match word.case {
        Case::Upper if word.text.len() > 3 => (title().or_else(exact), Some(lower())),
        Case::Upper => (exact().or_else(title), Some(lower())),
        Case::Title => (exact(), Some(lower())),
        Case::Lower => (exact(), Some(title())),
        Case::Caseless | Case::Other => (exact(), None),
    };
    let is_lower = word.case == Case::Lower;
    if let Some(row) = other_case {
        let row = row.unwrap_or(&[u32::MAX; 2]);
        let marked: Vec<u32> = row.iter().map(|class| class ^ u32::from(is_lower) << 30).collect();
        emit_levels(Kind::OtherCaseClass, &marked, &|level| {
            if level % 2 == 1 || is_lower { OWN } else { 0 }
        });
    }
    if let Some(row) = own {
        let last = row.len() - 1;
        emit_levels(Kind::Class, row, &|level| {
            if level == 1 || level == last {
                ALL
            } else if level < 3 {
                WINDOW
            } else {
                NEAR
            }
        });
        return;
    }
    if classes.has_endings {
        let cuts = || word.text.char_indices().map(|(at, _)| at).skip(1).take(24);
        let stem =
            cuts().collect_vec().into_iter().rev().find_map(|at| classes.of(&word.text[..at]));
        let ending = |at: usize| classes.of(&(CompactString::const_new("##") + &word.text[at..]));
        let ending = cuts().filter(|at| word.text.len() - at <= 8).find_map(ending);
        emit_levels(Kind::StemClass, stem.unwrap_or_default(), &|level| {
            if level < 3 { OWN } else { 0 }
        });
        emit_levels(Kind::EndingClass, ending.unwrap_or_default(), &|level| {
            if matches!(level, 1 | 2) { OWN } else { 0 }
        });
    }
    emit(mix([Kind::NoClass as u64, source, word.case as u64]), NEAR);
}
