//! What the two kinds of rule can look at.

use super::{Choices, Dictionary, TagChange, TagId};
use crate::lexicon::{hash_text, lower_case, mix, shape};

/// One word being tagged.
#[derive(Clone, Copy)]
pub(super) struct WordState {
    pub(super) tag: TagId,
    pub(super) choices: Choices,
    word: u64,
    /// Its capital, whether it is known, and its last two letters.
    look: u64,
}

impl WordState {
    /// How far a template looks. This many edges lie between sentences.
    pub(super) const REACH: usize = 3;
    pub(super) const EDGE: Self = Self { tag: TagId::MAX, choices: 0, word: 0, look: 0 };

    pub(super) fn new(word: &str, tag: TagId, choices: Choices) -> Self {
        let ending = word.char_indices().nth_back(1).map_or(word, |(at, _)| &word[at..]);
        let look = if word.starts_with(char::is_uppercase) { 1 } else { hash_text(ending) };
        Self {
            tag,
            choices,
            word: hash_text(&lower_case(word)),
            look: mix([look, u64::from(choices == Choices::MAX)]),
        }
    }
}

#[derive(Clone, Copy)]
enum Observation {
    Tag(isize),
    Word(isize),
    Look,
}
use Observation::{Look, Tag, Word};

#[derive(Clone, Copy)]
enum ContextTemplate {
    /// Each part is a feature of its own.
    AnyOf(&'static [Observation]),
    /// The parts together are one feature.
    AllOf(&'static [Observation]),
}
use ContextTemplate::{AllOf, AnyOf};

/// Models store a template's index.
#[rustfmt::skip]
const TEMPLATES: [ContextTemplate; 28] = [
    AnyOf(&[Tag(-1), Tag(-2)]), AnyOf(&[Tag(1), Tag(2)]),
    AnyOf(&[Tag(-1), Tag(-2), Tag(-3)]), AnyOf(&[Tag(1), Tag(2), Tag(3)]),
    AnyOf(&[Word(-1), Word(-2)]), AnyOf(&[Word(1), Word(2)]),
    AllOf(&[Tag(-1)]), AllOf(&[Tag(1)]), AllOf(&[Tag(-2)]), AllOf(&[Tag(2)]),
    AllOf(&[Tag(-1), Tag(1)]), AllOf(&[Tag(-1), Tag(-2)]), AllOf(&[Tag(1), Tag(2)]),
    AllOf(&[Word(-1)]), AllOf(&[Word(1)]), AllOf(&[Word(-2)]), AllOf(&[Word(2)]),
    AllOf(&[Word(0), Tag(-1)]), AllOf(&[Word(0), Tag(1)]), AllOf(&[Word(0), Tag(2)]),
    AllOf(&[Word(0), Word(-1)]), AllOf(&[Word(0), Word(1)]), AllOf(&[Word(0), Word(2)]),
    AllOf(&[Word(-1), Tag(1)]), AllOf(&[Tag(-1), Word(1)]),
    AllOf(&[Look, Tag(-1)]), AllOf(&[Look, Tag(1)]), AllOf(&[Look, Tag(-1), Tag(1)]),
];

fn each_feature(template: usize, cells: &[WordState], at: usize, mut visit: impl FnMut(u64)) {
    let value = |part: &Observation| match *part {
        Tag(offset) => cells[at.wrapping_add_signed(offset)].tag.into(),
        Word(offset) => cells[at.wrapping_add_signed(offset)].word,
        Look => cells[at].look,
    };
    match TEMPLATES.get(template) {
        Some(AnyOf(parts)) => {
            for (index, part) in parts.iter().enumerate() {
                if parts[..index].iter().all(|earlier| value(earlier) != value(part)) {
                    visit(value(part));
                }
            }
        }
        Some(AllOf(parts)) => visit(parts.iter().fold(0, |hash, part| mix([hash, value(part)]))),
        None => {}
    }
}

pub(super) fn context_features(cells: &[WordState], at: usize, visit: &mut dyn FnMut(u8, u64)) {
    for template in 0..TEMPLATES.len() {
        each_feature(template, cells, at, |feature| visit(template as u8, feature));
    }
}

pub(super) fn context_holds(rule: &TagChange, cells: &[WordState], at: usize) -> bool {
    let mut holds = false;
    each_feature(rule.template.into(), cells, at, |feature| holds |= feature == rule.feature);
    holds
}

/// What a rule can see of an unknown word. Stored models depend on the numbers.
enum UnknownWordTemplate {
    Shape = 0,
    TagOfLowerCase = 1,
    TagAfterHyphen = 2,
    NonLetter = 3,
    Suffix = 4,
    TagWithoutSuffix = 5,
    Prefix = 6,
    TagWithSuffix = 7,
}

pub(super) fn spelling_features(
    word: &str,
    opens_sentence: bool,
    dictionary: &Dictionary,
) -> Vec<u64> {
    use UnknownWordTemplate::*;

    let lower = lower_case(word);
    let tag_of = |word: &str| dictionary.get(word).map(|(tag, _)| u64::from(tag));
    let mut features = vec![mix([Shape as u64, hash_text(&shape(word))])];
    if let Some(tag) = tag_of(&lower) {
        features.push(mix([TagOfLowerCase as u64, tag, opens_sentence.into()]));
    }
    if let Some(tag) = word.rsplit_once('-').and_then(|(_, last)| tag_of(last)) {
        features.push(mix([TagAfterHyphen as u64, tag]));
    }
    for c in word.chars().filter(|c| !c.is_alphabetic()) {
        let symbol = if c.is_numeric() { '0' } else { c };
        features.push(mix([NonLetter as u64, symbol.into()]));
    }
    for (at, _) in lower.char_indices().rev().take(4).filter(|&(at, _)| at > 0) {
        let suffix = hash_text(&lower[at..]);
        features.push(mix([Suffix as u64, suffix]));
        if let Some(tag) = tag_of(&lower[..at]) {
            features.push(mix([TagWithoutSuffix as u64, suffix, tag]));
        }
    }
    for (at, _) in lower.char_indices().skip(1).take(3) {
        features.push(mix([Prefix as u64, hash_text(&lower[..at])]));
    }
    for suffix in ["s", "d", "ed", "ly"] {
        if let Some(tag) = tag_of(&format!("{lower}{suffix}")) {
            features.push(mix([TagWithSuffix as u64, hash_text(suffix), tag]));
        }
    }
    features.sort_unstable();
    features.dedup();
    features
}
