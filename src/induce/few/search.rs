//! Finds the one test under which an edit gains most.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::goal::{Edit, Goal, Valuer};
use super::state::Subject;
use crate::induce::Objective;
use crate::induce::features::{Family, Feature, FeatureExtractor, Sighting, join_strings};
use crate::induce::held_out::{self, Outcome};
use crate::induce::likeness::{CLOSE, Likeness, Observation, PLACES, thresholds};
use crate::induce::score::log_likelihood;
use crate::lexicon::LabelId;
use crate::rules::syntax::{Clause, Context, Item, Locus, Phraser, Side, Stride};

const TEST_COST: f32 = 0.5;
const CONTEXT_COST: f32 = 0.5;
const SECOND_WORD_COST: f32 = 1.0;
/// A test must help this many different names, and a suffix or each word of a set one more.
const LEAST_NAMES: usize = 2;
/// What each word of a set must gain.
const LEAST_IN_A_SET: f32 = 1.5;
/// What a correction must gain in the other folds, to count as found there.
const LEAST_ELSEWHERE: f32 = 1.5;
const MOST_EXAMPLES: usize = 5;

pub(super) struct Candidate {
    pub(super) rule: Phraser,
    /// What candidates are ordered by.
    pub(super) rank: f32,
}

/// What one feature's phrases come to.
struct Tally<'a> {
    value: f32,
    helped_names: HashSet<u64>,
    example: (&'a Subject<'a>, Sighting),
}

/// The search for one edit.
pub(super) struct EditSearch<'a> {
    valuer: &'a Valuer<'a>,
    extractor: &'a FeatureExtractor<'a>,
    edit: Edit,
    least_gain: f32,
    /// The phrases that have the edit's label, each with what the edit is worth there.
    subjects: Vec<(&'a Subject<'a>, f32)>,
    best: Option<Candidate>,
}

impl<'a> EditSearch<'a> {
    pub(super) fn best(
        valuer: &'a Valuer<'a>,
        extractor: &'a FeatureExtractor<'a>,
        subjects: &'a [Subject<'a>],
        edit: Edit,
        least_gain: f32,
    ) -> Option<Candidate> {
        let own =
            subjects.iter().filter(|subject| edit.from.is_none_or(|from| subject.label == from));
        let mut subjects = own.map(|subject| (subject, valuer.value(subject, edit))).collect_vec();
        if valuer.training.corrects {
            subjects.retain(|(_, value)| *value != 0.0);
            let mentions =
                subjects.iter().counts_by(|(subject, _)| subject.name_after(edit.action));
            for (subject, value) in &mut subjects {
                *value /= mentions[&subject.name_after(edit.action)] as f32;
            }
        } else {
            for (subject, value) in &mut subjects {
                *value *= subject.weight;
            }
        }
        if subjects.iter().map(|(_, value)| value.max(0.0)).sum::<f32>() < least_gain {
            return None;
        }
        let mut search = Self { valuer, extractor, edit, least_gain, subjects, best: None };
        search.try_features();
        for locus in PLACES {
            if edit.action.moved_locus().is_none_or(|moved| moved == locus)
                && edit.action.stride() != Some(Stride::Tokens(2))
            {
                search.try_likeness(locus);
            }
        }
        // In "province of" and "town of", it is the further word that tells.
        if valuer.training.corrects && edit.action.stride() == Some(Stride::Tokens(2)) {
            match edit.action.moved_locus() {
                Some(Locus::LeftContext1) => search.try_likeness(Locus::LeftContext2),
                Some(Locus::RightContext1) => search.try_likeness(Locus::RightContext2),
                _ => {}
            }
        }
        search.best
    }

    /// A move tests the tokens that it takes in or sheds. A label needs a word, not a mark or a digit.
    fn may_test(&self, subject: &Subject<'_>, sighting: &Sighting) -> bool {
        let document = subject.phrase.document;
        let passage = &document.passage;
        let action = self.edit.action;
        let Feature { family, locus, width, .. } = sighting.feature;
        match (action.stride(), family) {
            (Some(_), _) if action.moved_locus() != Some(locus) => false,
            (Some(Stride::Tokens(count)), _) => width == usize::from(count),
            (Some(Stride::Piece), Family::Lexeme) => {
                sighting.span == document.piece_at(sighting.span.start)
            }
            (Some(Stride::Piece), _) => width == 1,
            (None, Family::Lexeme) => sighting
                .span
                .range()
                .all(|token| passage.word(token).text.contains(char::is_alphabetic)),
            (None, Family::Predicate) => false,
            // That every seed is of one kind is for the examples to say.
            (None, Family::Always) if self.valuer.goal == Goal::SureLabels => {
                self.edit.from.is_some_and(|from| from != LabelId::NONE)
            }
            (None, _) => true,
        }
    }

    fn try_features(&mut self) {
        let mut tallies: HashMap<Feature, Tally<'a>> = HashMap::new();
        for &(subject, _) in self.subjects.iter().filter(|(_, value)| *value > 0.0) {
            let corrects = self.valuer.training.corrects;
            let name =
                if corrects { subject.name_after(self.edit.action) } else { subject.origin.name };
            for &sighting in
                subject.sightings.iter().filter(|sighting| self.may_test(subject, sighting))
            {
                let new = || Tally {
                    value: 0.0,
                    helped_names: HashSet::new(),
                    example: (subject, sighting),
                };
                tallies.entry(sighting.feature).or_insert_with(new).helped_names.insert(name);
            }
        }
        tallies.retain(|feature, tally| {
            tally.helped_names.len() >= LEAST_NAMES + usize::from(feature.family == Family::Suffix)
        });
        for &(subject, value) in self.subjects.iter().filter(|(_, value)| *value != 0.0) {
            for sighting in &subject.sightings {
                if let Some(tally) = tallies.get_mut(&sighting.feature) {
                    tally.value += value;
                }
            }
        }
        let useful = tallies.into_iter().filter(|(_, tally)| tally.value > 0.0);
        let useful = useful.sorted_by_key(|&(feature, _)| feature).collect_vec();
        for alike in useful.chunk_by(|(a, _), (b, _)| Feature { string: a.string, ..*b } == *a) {
            let by_value = alike
                .iter()
                .map(|(_, tally)| tally)
                .sorted_by(|a, b| b.value.total_cmp(&a.value))
                .collect_vec();
            self.try_tallies(&by_value[..1]);
            let set = by_value
                .into_iter()
                .filter(|tally| {
                    tally.helped_names.len() > LEAST_NAMES && tally.value >= LEAST_IN_A_SET
                })
                .collect_vec();
            if set.len() > 1 {
                self.try_tallies(&set);
            }
        }
    }

    /// Tries the test that holds where any of these features does.
    fn try_tallies(&mut self, tallies: &[&Tally<'a>]) {
        let (subject, Sighting { feature, span }) = tallies[0].example;
        let passage = &subject.phrase.document.passage;
        let is_two_words = feature.width > 1
            && (feature.family != Family::Lexeme || passage.spelling(span).contains(' '));
        let cost = match feature.family {
            Family::Always => 0.0,
            _ => cost_at(feature.locus) + if is_two_words { SECOND_WORD_COST } else { 0.0 },
        };
        if tallies.iter().map(|tally| tally.value).sum::<f32>() - cost < self.least_gain {
            return;
        }
        let holds = |subject: &Subject<'_>| {
            let mut wanted = tallies.iter().map(|tally| tally.example.1.feature);
            wanted
                .any(|one| subject.sightings.binary_search_by_key(&one, |own| own.feature).is_ok())
        };
        let matches = self.subjects.iter().map(|(subject, _)| holds(subject)).collect_vec();
        let extractor = self.extractor;
        self.offer(&matches, cost, |rule| add_test(rule, extractor, tallies));
    }

    fn try_likeness(&mut self, locus: Locus) {
        let mut numbers = Vec::new();
        let mut observations = Vec::new();
        for (number, &(subject, value)) in self.subjects.iter().enumerate() {
            let Subject { phrase, span, vector, origin, .. } = subject;
            if let Some(mut one) = Observation::at(locus, phrase.document, *span, vector, *origin) {
                one.value = value;
                numbers.push(number);
                observations.push(one);
            }
        }
        let Some(likeness) = Likeness::fit(self.valuer.training, &observations, MOST_EXAMPLES)
        else {
            return;
        };
        let loosest = if self.valuer.training.corrects { CLOSE } else { 0.0 };
        for least in thresholds().filter(|&least| least >= loosest) {
            let mut matches = vec![false; self.subjects.len()];
            for (&number, &cosine) in numbers.iter().zip(&likeness.cosines) {
                matches[number] = cosine >= least;
            }
            self.offer(&matches, cost_at(locus), |rule| {
                rule.clauses.push(Clause { locus, test: likeness.test(least) })
            });
        }
    }

    fn helps_elsewhere(&self, matches: &[bool], cost: f32) -> bool {
        let action = self.edit.action;
        let matched = self.subjects.iter().zip(matches).filter(|(_, is_match)| **is_match);
        let outcomes = matched.map(|(&(subject, _), _)| {
            let gain = self.valuer.value(subject, self.edit);
            Outcome::of_action(subject.phrase.document, subject.reach(action), action, gain)
        });
        held_out::helps(outcomes, LEAST_ELSEWHERE + cost)
    }

    /// Keeps the rule that `complete` gives its test, if it is the best so far. `matches` are by subject.
    fn offer(&mut self, matches: &[bool], cost: f32, complete: impl FnOnce(&mut Phraser)) {
        // The values helped and harmed, among the phrases that are not matched and those that are.
        let mut sums = [[0.0; 2]; 2];
        let mut counts = [[0.0; 2]; 2];
        for (&(subject, value), &is_match) in
            self.subjects.iter().zip(matches).filter(|((_, value), _)| *value != 0.0)
        {
            sums[usize::from(is_match)][usize::from(value < 0.0)] += value;
            counts[usize::from(is_match)][usize::from(value < 0.0)] += f64::from(subject.weight);
        }
        let gain = sums[1][0] + sums[1][1] - cost;
        let rank = match self.valuer.settings.score {
            Objective::LogLikelihood => log_likelihood(counts[1], counts[0]) as f32 - cost,
            Objective::FBeta | Objective::Yield => gain,
        };
        if gain < self.least_gain || self.best.as_ref().is_some_and(|best| best.rank >= rank) {
            return;
        }
        if self.valuer.training.corrects && !self.helps_elsewhere(matches, cost) {
            return;
        }
        let Edit { from, action } = self.edit;
        let from = from.unwrap_or(LabelId::NONE);
        let labels = self.valuer.training.labels;
        // An edit of any label takes only from those that it is seen to help on.
        let helped = self
            .subjects
            .iter()
            .zip(matches)
            .filter(|((_, value), is_match)| **is_match && *value > 0.0);
        let sources = helped.map(|((subject, _), _)| subject.label);
        let sources = sources.chain((self.valuer.goal == Goal::SureLabels).then_some(from));
        let mut rule = action.rule(labels, from, Vec::new());
        rule.labels = sources.sorted().dedup().map(|label| labels[label].clone()).collect();
        rule.relabel.take_if(|label| rule.labels == [label.clone()]);
        complete(&mut rule);
        self.best = Some(Candidate { rule, rank });
    }
}

/// Gives `rule` the test for `tallies`, whose features differ only in their strings.
fn add_test(rule: &mut Phraser, extractor: &FeatureExtractor<'_>, tallies: &[&Tally<'_>]) {
    let spell = |tally: &Tally<'_>| {
        let (subject, sighting) = tally.example;
        extractor.clauses(subject.phrase, &|feature| feature == sighting.feature)
    };
    let mut clauses = spell(tallies[0]);
    for tally in &tallies[1..] {
        for (old, new) in clauses.iter_mut().zip(spell(tally)) {
            join_strings(&mut old.test, &new.test);
        }
    }
    // The words and phrases beside a phrase read better as a context.
    let Feature { family, locus, .. } = tallies[0].example.1.feature;
    let is_item = matches!(
        family,
        Family::UserList
            | Family::Lexeme
            | Family::Predicate
            | Family::Phrase
            | Family::WordThenPhrase
    );
    if !locus.is_context() || !is_item {
        return rule.clauses.extend(clauses);
    }
    let side = if locus.is_leftward() { Side::Left } else { Side::Right };
    let items = clauses.into_iter().map(|clause| Item::Tests(vec![clause.test])).collect();
    rule.contexts.push(Context { side, is_negated: false, items });
}

fn cost_at(locus: Locus) -> f32 {
    if locus.is_context() { TEST_COST + CONTEXT_COST } else { TEST_COST }
}
