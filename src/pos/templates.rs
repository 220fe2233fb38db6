//! What the two kinds of rule can look at.

use super::{Choices, Dictionary, Rule, TagId};
use crate::lexicon::{fold_case, hash_text, mix, shape};

/// One word being tagged.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) tag: TagId,
    pub(super) choices: Choices,
    word: u64,
    /// Its capital, whether it is known, and its last two letters.
    look: u64,
}

impl Cell {
    /// How far a template looks. This many edges lie between sentences.
    pub(super) const REACH: usize = 3;
    pub(super) const EDGE: Self = Self { tag: TagId::MAX, choices: 0, word: 0, look: 0 };

    pub(super) fn new(word: &str, tag: TagId, choices: Choices) -> Self {
        let ending = word.char_indices().nth_back(1).map_or(word, |(at, _)| &word[at..]);
        let look = if word.starts_with(char::is_uppercase) { 1 } else { hash_text(ending) };
        Self {
            tag,
            choices,
            word: hash_text(&fold_case(word)),
            look: mix([look, u64::from(choices == Choices::MAX)]),
        }
    }
}

#[derive(Clone, Copy)]
enum Part {
    Tag(isize),
    Word(isize),
    Look,
}
use Part::{Look, Tag, Word};

/// Any one of some parts, or all of them together. Models store a template's index.
#[rustfmt::skip]
const TEMPLATES: [(bool, &[Part]); 28] = [
    (true, &[Tag(-1), Tag(-2)]), (true, &[Tag(1), Tag(2)]),
    (true, &[Tag(-1), Tag(-2), Tag(-3)]), (true, &[Tag(1), Tag(2), Tag(3)]),
    (true, &[Word(-1), Word(-2)]), (true, &[Word(1), Word(2)]),
    (false, &[Tag(-1)]), (false, &[Tag(1)]), (false, &[Tag(-2)]), (false, &[Tag(2)]),
    (false, &[Tag(-1), Tag(1)]), (false, &[Tag(-1), Tag(-2)]), (false, &[Tag(1), Tag(2)]),
    (false, &[Word(-1)]), (false, &[Word(1)]), (false, &[Word(-2)]), (false, &[Word(2)]),
    (false, &[Word(0), Tag(-1)]), (false, &[Word(0), Tag(1)]), (false, &[Word(0), Tag(2)]),
    (false, &[Word(0), Word(-1)]), (false, &[Word(0), Word(1)]), (false, &[Word(0), Word(2)]),
    (false, &[Word(-1), Tag(1)]), (false, &[Tag(-1), Word(1)]),
    (false, &[Look, Tag(-1)]), (false, &[Look, Tag(1)]), (false, &[Look, Tag(-1), Tag(1)]),
];

fn each_feature(template: usize, cells: &[Cell], at: usize, mut visit: impl FnMut(u64)) {
    let value = |part: &Part| match *part {
        Tag(offset) => cells[at.wrapping_add_signed(offset)].tag.into(),
        Word(offset) => cells[at.wrapping_add_signed(offset)].word,
        Look => cells[at].look,
    };
    match TEMPLATES.get(template) {
        Some((true, parts)) => {
            let is_new = |&(index, part): &(usize, &Part)| {
                parts[..index].iter().all(|earlier| value(earlier) != value(part))
            };
            parts.iter().enumerate().filter(is_new).for_each(|(_, part)| visit(value(part)));
        }
        Some((false, parts)) => visit(parts.iter().fold(0, |hash, part| mix([hash, value(part)]))),
        None => {}
    }
}

pub(super) fn context_features(cells: &[Cell], at: usize, visit: &mut dyn FnMut(u8, u64)) {
    (0..TEMPLATES.len()).for_each(|template| {
        each_feature(template, cells, at, |feature| visit(template as u8, feature))
    });
}

pub(super) fn context_holds(rule: &Rule, cells: &[Cell], at: usize) -> bool {
    let mut holds = false;
    each_feature(rule.template.into(), cells, at, |feature| holds |= feature == rule.feature);
    holds
}

pub(super) fn spelling_features(
    word: &str,
    opens_sentence: bool,
    dictionary: &Dictionary,
) -> Vec<u64> {
    let lower = fold_case(word);
    let tag_of = |word: &str| dictionary.get(word).map(|(tag, _)| u64::from(tag));
    let mut features = vec![mix([0, hash_text(&shape(word))])];
    features.extend(tag_of(&lower).map(|tag| mix([1, tag, opens_sentence.into()])));
    features
        .extend(word.rsplit_once('-').and_then(|(_, last)| tag_of(last)).map(|tag| mix([2, tag])));
    features.extend(
        word.chars()
            .filter(|c| !c.is_alphabetic())
            .map(|c| mix([3, if c.is_numeric() { '0' } else { c }.into()])),
    );
    for (at, _) in lower.char_indices().rev().take(4).filter(|&(at, _)| at > 0) {
        let (stem, suffix) = (&lower[..at], hash_text(&lower[at..]));
        features.push(mix([4, suffix]));
        features.extend(tag_of(stem).map(|tag| mix([5, suffix, tag])));
    }
    features.extend(
        lower.char_indices().skip(1).take(3).map(|(at, _)| mix([6, hash_text(&lower[..at])])),
    );
    features.extend(["s", "d", "ed", "ly"].iter().filter_map(|suffix| {
        Some(mix([7, hash_text(suffix), tag_of(&format!("{lower}{suffix}"))?]))
    }));
    features.sort_unstable();
    features.dedup();
    features
}
