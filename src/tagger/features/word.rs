//! The features that depend on one word. Each scores in some of seven slots: five offsets from the
//! token being tagged, and either side of its anchor.

use compact_str::CompactString;
use hashbrown::HashMap;
use itertools::Itertools;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::lexicon::{
    Case, KeyId, SortedHashes, Word, WordClasses, character_class, hash_text, lower_case, mix,
    normalize,
};
use crate::sections::{Array, stored_fields};
use crate::text::{Abbreviations, Tokens, is_address, is_unspaced};

pub(in crate::tagger) const SLOTS: usize = 7;
pub(in crate::tagger) const LEFT_OF_ANCHOR: usize = 5;
pub(in crate::tagger) const RIGHT_OF_ANCHOR: usize = 6;
/// Marks the features that join several words, and so belong to no word's slot.
pub(in crate::tagger) const JOINT: usize = 7;

/// Sets of slots, a bit for each.
const OWN: u8 = 0b100;
const NEAR: u8 = 0b1110;
const WINDOW: u8 = 0b1_1111;
const ALL: u8 = 0b111_1111;

/// What an address or a long code is spelt as, for its features.
const STAND_IN: &str = "://";

/// Models store hashes of these numbers, so new ones go at the end.
#[derive(Clone, Copy)]
enum WordTemplate {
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
pub(in crate::tagger) struct Traits {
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
#[derive(Clone, Debug, Default)]
pub(crate) struct WordFeatures {
    pub(crate) classes: Vec<WordClasses>,
    /// The words of the user's lists. For each, a bit for each pair of a list and a place in an entry.
    listed: SortedHashes,
    places: Array<u64>,
}

stored_fields!(WordFeatures { classes: "classes", listed: "listed", places: "places" });

impl WordFeatures {
    /// These features, with more classes and lists. Lists past the sixteenth share bits with earlier ones.
    pub(crate) fn with(&self, more_classes: &[WordClasses], lists: &[Vec<String>]) -> Self {
        let mut classes = self.classes.clone();
        for more in more_classes {
            if !classes.iter().any(|held| held.is_same_as(more)) {
                classes.push(more.clone());
            }
        }
        let mut places: HashMap<u64, u64> =
            self.listed.all().iter().copied().zip(self.places.iter().copied()).collect();
        let used_bits = 64 - places.values().fold(0, |all, bits| all | bits).leading_zeros();
        let mut tokens = Tokens::default();
        for (list, entries) in (used_bits.div_ceil(4) as usize..).zip(lists) {
            for entry in entries {
                tokens.fill_raw(entry, &Abbreviations::default());
                for (index, token) in tokens.list.iter().enumerate() {
                    let goes_on = index + 1 < tokens.list.len();
                    let place = 2 * usize::from(index > 0) + usize::from(goes_on);
                    let key = hash_text(&lower_case(&normalize(&entry[token.range()])));
                    *places.entry(key).or_default() |= 1 << (4 * (list % 16) + place);
                }
            }
        }
        let (listed, places): (_, Vec<u64>) = places.into_iter().sorted_unstable().unzip();
        Self { classes, listed: SortedHashes::new(listed), places: places.into() }
    }

    pub(in crate::tagger) fn of_padding(mut emit: impl FnMut(u64, u8)) {
        emit(mix([WordTemplate::Padding as u64]), ALL);
    }

    /// The hashes by which each of `words` is found in the classes and lists, whose entries it starts to fetch.
    pub(in crate::tagger) fn fetch(&self, words: &[Word], hashes: &mut Vec<SpellingHashes>) {
        hashes.clear();
        hashes.extend(words.iter().map(|word| self.hashes_of(word)));
        self.listed.fetch(hashes.iter().map(|hashes| hashes.lower));
        for classes in &self.classes {
            classes
                .fetch(hashes.iter().flat_map(|hashes| [hashes.exact, hashes.lower, hashes.title]));
        }
    }

    pub(in crate::tagger) fn hashes_of(&self, word: &Word) -> SpellingHashes {
        let is_opaque = is_opaque(word);
        let (text, key) = if is_opaque { (STAND_IN, STAND_IN) } else { (&*word.text, &*word.key) };
        let exact = hash_text(text);
        let needs_title =
            !self.classes.is_empty() && matches!(word.case, Case::Upper | Case::Lower);
        let title = if needs_title { hash_text(&title_case(key)) } else { exact };
        SpellingHashes { exact, lower: hash_text(key), title, is_opaque }
    }

    /// Calls `emit` with each feature of `word` and the slots that it scores in.
    #[inline(always)]
    pub(in crate::tagger) fn of(
        &self,
        word: &Word,
        hashes: SpellingHashes,
        mut emit: impl FnMut(u64, u8),
    ) -> Traits {
        let stand_in;
        let word = if hashes.is_opaque {
            let text = CompactString::const_new(STAND_IN);
            stand_in = Word { key: text.clone(), text, case: Case::Other, ..word.clone() };
            &stand_in
        } else {
            word
        };
        let traits = spelling_features(word, &mut emit);
        for (source, classes) in (0..).zip(&self.classes) {
            class_features(word, hashes, classes, source, &mut emit);
        }
        let listed = self.listed.position(hashes.lower);
        let mut places = listed.and_then(|index| self.places.get(index).copied()).unwrap_or(0);
        while places != 0 {
            let place = places.trailing_zeros().into();
            emit(mix([WordTemplate::List as u64, place, traits.may_be_name().into()]), NEAR);
            places &= places - 1;
        }
        traits
    }
}

/// A word's hashes as it is spelt, in lower case, and with an opening capital if that is asked about.
#[derive(Clone, Copy)]
pub(in crate::tagger) struct SpellingHashes {
    exact: u64,
    lower: u64,
    title: u64,
    is_opaque: bool,
}

fn title_case(key: &str) -> CompactString {
    if key.starts_with(|c: char| c.is_ascii()) {
        let mut title = CompactString::from(key);
        title[..1].make_ascii_uppercase();
        return title;
    }
    let mut letters = key.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Whether `word` is an address or a long code. Whatever names it holds, it is none itself.
fn is_opaque(word: &Word) -> bool {
    let may_be_address = word.text.len() > 5
        && word.text.bytes().any(|byte| matches!(byte, b'@' | b'/'))
        && !word.text.starts_with('@');
    word.text.len() > 200 || (may_be_address && is_address(&word.text))
}

/// The hashes of a word's shape with each run cut to one character, and to four.
fn shapes(word: &Word) -> (u64, u64) {
    let mut shape = WordTemplate::Shape as u64;
    let mut long_shape = WordTemplate::LongShape as u64;
    let mut last = '\0';
    let mut run = 0;
    for class in word.text.chars().map(character_class) {
        run = if class == last { run + 1 } else { 1 };
        last = class;
        if run == 1 {
            shape = mix([shape, class.into()]);
        }
        if run <= 4 {
            long_shape = mix([long_shape, class.into()]);
        }
    }
    (shape, long_shape)
}

#[inline(always)]
fn spelling_features(word: &Word, emit: &mut impl FnMut(u64, u8)) -> Traits {
    let hash =
        |template: WordTemplate, text: &str| xxh3_64_with_seed(text.as_bytes(), template as u64);
    let zeroed: CompactString;
    let key: &str = if word.key.bytes().any(|byte| byte.is_ascii_digit()) {
        zeroed = word.key.chars().map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
        &zeroed
    } else {
        &word.key
    };
    let (shape, long_shape) = shapes(word);
    let traits = Traits {
        key: hash(WordTemplate::Key, key),
        shape,
        key_id: word.key_id,
        case: word.case,
        is_unspaced: key.starts_with(is_unspaced),
    };
    emit(mix([WordTemplate::Bias as u64]), OWN);
    emit(traits.key, ALL);
    emit(shape, ALL);
    emit(long_shape, NEAR);
    emit(hash(WordTemplate::Exact, &word.text), OWN);
    let slots = |length: usize| {
        if length == 3 || (length == 1 && word.case == Case::Caseless) { NEAR } else { OWN }
    };
    for (length, (at, c)) in (1..=4).zip(key.char_indices()) {
        emit(hash(WordTemplate::Prefix, &key[..at + c.len_utf8()]), slots(length));
    }
    for (length, (at, _)) in (1..=5).zip(key.char_indices().rev()) {
        let suffix = hash(WordTemplate::Suffix, &key[at..]);
        emit(mix([suffix, traits.may_be_name().into()]), slots(length));
    }
    match word.case {
        Case::Upper | Case::Title => {
            for (a, b, c) in key.chars().skip(1).tuple_windows().take(15) {
                emit(mix([WordTemplate::Trigram as u64, a.into(), b.into(), c.into()]), OWN);
            }
        }
        Case::Caseless if !traits.is_unspaced => {
            for c in key.chars().take(15) {
                emit(mix([WordTemplate::Character as u64, c.into()]), OWN);
            }
        }
        _ => {}
    }
    traits
}

#[inline(always)]
fn class_features(
    word: &Word,
    hashes: SpellingHashes,
    classes: &WordClasses,
    source: u64,
    emit: &mut impl FnMut(u64, u8),
) {
    let feature = |template: WordTemplate, level: usize, class: u32| {
        mix([template as u64 + 64 * (source + 8 * level as u64), class.into()])
    };
    let exact = || classes.of(hashes.exact);
    let lower = || classes.of(hashes.lower);
    let title = || classes.of(hashes.title);
    let (own, other_case) = match word.case {
        Case::Upper if word.text.len() > 3 => (title().or_else(exact), Some(lower())),
        Case::Upper => (exact().or_else(title), Some(lower())),
        Case::Title => (exact(), Some(lower())),
        Case::Lower => (exact(), Some(title())),
        Case::Caseless | Case::Other => (exact(), None),
    };
    if let Some(row) = other_case {
        let is_lower = word.case == Case::Lower;
        for (level, class) in row.unwrap_or(&[u32::MAX; 2]).iter().enumerate() {
            if level % 2 == 1 || is_lower {
                let marked = class ^ u32::from(is_lower) << 30;
                emit(feature(WordTemplate::OtherCaseClass, level, marked), OWN);
            }
        }
    }
    if let Some(row) = own {
        for (level, &class) in row.iter().enumerate() {
            let slots = match level {
                _ if level == 1 || level == row.len() - 1 => ALL,
                0 | 2 => WINDOW,
                _ => NEAR,
            };
            emit(feature(WordTemplate::Class, level, class), slots);
        }
        return;
    }
    if classes.has_endings {
        let [stem, ending] = classes_of_parts(&word.text, classes);
        for (level, &class) in stem.unwrap_or_default().iter().enumerate().take(3) {
            emit(feature(WordTemplate::StemClass, level, class), OWN);
        }
        for (level, &class) in ending.unwrap_or_default().iter().enumerate().take(3).skip(1) {
            emit(feature(WordTemplate::EndingClass, level, class), OWN);
        }
    }
    emit(mix([WordTemplate::NoClass as u64, source, word.case as u64]), NEAR);
}

/// The classes of an unknown word's longest known stem, and of its longest known ending.
fn classes_of_parts<'a>(text: &str, classes: &'a WordClasses) -> [Option<&'a [u32]>; 2] {
    const MOST_CUTS: usize = 24;
    const LONGEST_ENDING: usize = 8;
    let mut stems = [0; MOST_CUTS];
    let mut endings = [0; LONGEST_ENDING];
    let mut stem_count = 0;
    let mut ending_count = 0;
    let mut marked = [b'#'; 2 + LONGEST_ENDING];
    for (at, _) in text.char_indices().skip(1).take(MOST_CUTS) {
        let (stem, ending) = text.split_at(at);
        stems[stem_count] = hash_text(stem);
        stem_count += 1;
        if let Some(marked) = marked.get_mut(..2 + ending.len()) {
            marked[2..].copy_from_slice(ending.as_bytes());
            endings[ending_count] = hash_text(str::from_utf8(marked).unwrap_or_default());
            ending_count += 1;
        }
    }
    let (stems, endings) = (&stems[..stem_count], &endings[..ending_count]);
    classes.fetch(stems.iter().chain(endings).copied());
    let class_of = |&hash: &u64| classes.of(hash);
    [stems.iter().rev().find_map(class_of), endings.iter().find_map(class_of)]
}
