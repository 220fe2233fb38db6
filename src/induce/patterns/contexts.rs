//! The words beside a match that tell a label's phrases from their look-alikes.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::trial::{Ground, Hit, Trial};
use crate::lexicon::{Case, lower_case};
use crate::rules::Site;
use crate::rules::syntax::{Context, Item, Side, Test};
use crate::text::{Span, is_unspaced};

/// How many tokens may lie between a word and the match.
const GAPS: [usize; 3] = [0, 1, 3];
/// These may stand beside anything.
const PLAIN_MARKS: &str = ".,;?!()[]。、\"'“”‘’«»「」";
const MOST_WORDS: usize = 6;
/// New text words things in other ways, so a required context loses about this share of the phrases.
const REWORDED_SHARE: f32 = 0.15;
const GAP_RISK: f32 = 0.15;

/// A context, and about how many phrases it costs beyond those that a trial shows.
pub(super) struct Cue {
    pub(super) context: Context,
    pub(super) risk: f32,
}

/// The contexts that might turn down the wrong matches of `trial`.
pub(super) fn cues(ground: &Ground<'_>, trial: &Trial) -> Vec<Cue> {
    if trial.wrong.len() < 2 {
        return Vec::new();
    }
    let words = ground.documents.iter().flat_map(|document| {
        (0..document.passage.len()).map(|token| document.passage.word(token).key.as_str())
    });
    let uses = words.counts();
    let mut cues = Vec::new();
    for (side, gap) in [Side::Left, Side::Right].into_iter().cartesian_product(GAPS) {
        let beside = |hits: &[Hit]| {
            hits.iter().map(|&hit| words_beside(ground, hit, side, gap)).collect_vec()
        };
        let right = beside(&trial.right);
        let wrong = beside(&trial.wrong);
        for is_negated in [false, true] {
            let (wanted, others) = if is_negated { (&wrong, &right) } else { (&right, &wrong) };
            let (words, mut risk) = cover(wanted, others, &|word, times| {
                let is_next = side == Side::Left && gap <= 1;
                let uses = uses.get(word).copied().unwrap_or(0);
                word_risk(word, times, uses, is_negated)
                    + if times > 1.0 || is_next || is_negated { 0.0 } else { 1.0 }
            });
            if words.is_empty() {
                continue;
            }
            risk += GAP_RISK * gap as f32;
            risk += if is_negated { 0.0 } else { REWORDED_SHARE * right.len() as f32 };
            cues.push(Cue { context: context(side, is_negated, words, gap), risk });
        }
    }
    cues
}

pub(super) fn context(side: Side, is_negated: bool, words: Vec<String>, gap: usize) -> Context {
    let mut items = vec![Item::Tests(vec![Test::Lexeme(words)])];
    items.extend((gap > 0).then_some(Item::Gap { min: 0, max: gap }));
    if side == Side::Right {
        items.reverse();
    }
    Context { side, is_negated, items }
}

/// The words on one side of a match with at most `gap` tokens between, and any mark that touches it.
pub(super) fn words_beside(
    ground: &Ground<'_>,
    (number, span): Hit,
    side: Side,
    gap: usize,
) -> BTreeSet<String> {
    let passage = &ground.documents[number].passage;
    let leftward = side == Side::Left;
    let edge =
        Site { token: if leftward { span.start } else { span.end - 1 }, leftward, within: None };
    let sites = std::iter::successors(edge.next(passage), |site| site.next(passage));
    let mut words = BTreeSet::new();
    for site in sites.take(gap + 1) {
        let word = passage.word(site.token);
        let mut own = Span::at(site.token);
        // One character of an unspaced script says too little.
        if let Some(next) = site.next(passage)
            && [site, next].iter().all(|one| passage.word(one.token).text.starts_with(is_unspaced))
        {
            own = own.union(Span::at(next.token));
        }
        let is_mark = word.case == Case::Other;
        let is_loose = passage.tokens[if leftward { span.start } else { site.token }].is_spaced();
        let is_stop = PLAIN_MARKS.contains(word.text.as_str());
        let is_telling = !is_mark || (gap == 0 && !is_stop && (!is_loose || leftward));
        if is_telling && !word.has_digit && ground.training.may_quote(passage, own) {
            words.insert(lower_case(&passage.spelling(own)).into());
        }
    }
    words
}

/// A few words that are beside most of `wanted` and few of `others`, and the risk of going by them.
fn cover(
    wanted: &[BTreeSet<String>],
    others: &[BTreeSet<String>],
    risk_of: &dyn Fn(&str, f32) -> f32,
) -> (Vec<String>, f32) {
    let mut wanted = wanted.iter().collect_vec();
    let mut others = others.iter().collect_vec();
    let mut words = Vec::new();
    let mut risk = 0.0;
    while words.len() < MOST_WORDS {
        let mut counts: BTreeMap<&String, [f32; 2]> = BTreeMap::new();
        for (kind, matches) in [&wanted, &others].into_iter().enumerate() {
            for word in matches.iter().copied().flatten() {
                counts.entry(word).or_default()[kind] += 1.0;
            }
        }
        let gains = counts.into_iter().map(|(word, [helped, harmed])| {
            let own_risk = risk_of(word, helped);
            (helped - harmed - own_risk, own_risk, word)
        });
        let best = gains.max_by(|a, b| a.0.total_cmp(&b.0).then(a.2.len().cmp(&b.2.len())));
        let Some((_, own_risk, word)) = best.filter(|&(gain, ..)| gain > 0.0) else { break };
        risk += own_risk;
        wanted.retain(|beside| !beside.contains(word));
        others.retain(|beside| !beside.contains(word));
        words.push(word.clone());
    }
    (words, risk)
}

/// The risk of a word that helps so many `times`, of its `uses` in the text. A mark that touches a
/// match shows that it is part of something longer. A word may be beside two look-alikes by chance,
/// and one such as "the" beside any number.
fn word_risk(word: &str, times: f32, uses: usize, is_negated: bool) -> f32 {
    let is_common = word.chars().count() <= 3 && uses as f32 > 1.5 * times;
    if is_negated && !word.contains(char::is_alphabetic) {
        0.3
    } else if is_common {
        1.9 + 0.2 * times
    } else if is_negated {
        1.9
    } else if times > 1.0 {
        0.5
    } else {
        0.9
    }
}
