//! Finds the best next pattern for one label: it gathers examples that have one form, and narrows
//! what they have in common against the rest of the text.

use std::cmp::Reverse;

use itertools::Itertools;

use super::contexts::cues;
use super::example::Example;
use super::template::Template;
use super::trial::{Ground, Trial};
use crate::error::Result;
use crate::induce::score::log_likelihood;
use crate::induce::{Objective, Settings};
use crate::rules::syntax::{Pattern, PatternBody, Rule};

/// What a rule of its own would add to the description of some examples.
const RULE_BITS: f32 = 20.0;
const MOST_STARTS: usize = 4;
const MOST_GROUPS: usize = 12;
const MOST_IN_A_GROUP: usize = 30;
const MOST_NARROWINGS: usize = 4;
/// No one would check a longer one.
const LONGEST_EXPRESSION: usize = 160;

pub(super) struct Candidate<'a> {
    pub(super) template: Template<'a>,
    pub(super) rules: Vec<Rule>,
    pub(super) trial: Trial,
    /// What it fixes, less its harm and its cost.
    pub(super) gain: f32,
}

pub(super) struct PatternSearch<'a> {
    pub(super) ground: &'a Ground<'a>,
    pub(super) settings: &'a Settings,
}

fn is_readable(rule: &Rule) -> bool {
    match rule {
        Rule::Pattern(Pattern { body: PatternBody::Text(text), .. }) => {
            text.expression.chars().count() <= LONGEST_EXPRESSION
        }
        _ => true,
    }
}

/// At most `count` of `items`, from all through them.
pub(super) fn spread<T: Clone>(items: &[T], count: usize) -> Vec<T> {
    let count = count.min(items.len());
    (0..count).map(|index| items[index * items.len() / count].clone()).collect()
}

impl PatternSearch<'_> {
    /// Patterns for some or all of `examples`, the best first.
    pub(super) fn candidates<'e>(&self, examples: &'e [Example]) -> Result<Vec<Candidate<'e>>> {
        let by_signature = examples.iter().into_group_map_by(|example| example.signature());
        let groups =
            by_signature.into_iter().sorted_by_key(|(key, all)| (Reverse(all.len()), key.clone()));
        let groups = groups.map(|(_, all)| spread(&all, MOST_IN_A_GROUP)).collect_vec();
        let has_many_forms = groups.len() > 1;
        let groups = groups.into_iter().take(MOST_GROUPS);
        let groups = groups.filter_map(|group| Some((Template::of(&group)?, group))).collect_vec();
        let mut candidates = Vec::new();
        // Codes that mix letters and digits at random have no signature in common.
        if has_many_forms {
            let all = spread(&examples.iter().collect_vec(), MOST_IN_A_GROUP);
            let bits: f32 = groups.iter().map(|(one, _)| one.alignment.bits + RULE_BITS).sum();
            let members: usize = groups.iter().map(|(_, group)| group.len()).sum();
            let is_shorter =
                |one: &Template<'_>| one.alignment.bits * members as f32 <= bits * all.len() as f32;
            candidates.extend(self.try_template(Template::of(&all).filter(is_shorter))?);
        }
        let mut is_taken = vec![false; groups.len()];
        for _ in 0..MOST_STARTS {
            let Some(start) = is_taken.iter().position(|&is_taken| !is_taken) else { break };
            candidates.extend(self.gather(&groups, start, &mut is_taken)?);
        }
        let distinct = candidates.into_iter().unique_by(|one| one.rules[0].one_line());
        let narrowed: Vec<_> = distinct.map(|one| self.narrow(one)).collect::<Result<_>>()?;
        let patterns = narrowed
            .into_iter()
            .filter(|one| one.template.is_pattern() && is_readable(&one.rules[0]));
        Ok(patterns.sorted_by(|a, b| self.rank(b).total_cmp(&self.rank(a))).collect())
    }

    fn rank(&self, Candidate { trial, gain, template, .. }: &Candidate<'_>) -> f32 {
        if self.settings.score != Objective::LogLikelihood || *gain <= 0.0 {
            return *gain;
        }
        let documents = self.ground.documents;
        let gold = documents.iter().flat_map(|document| document.gold);
        let gold = gold.filter(|gold| gold.label == self.ground.label).count();
        let tokens: usize = documents.iter().map(|document| document.passage.len()).sum();
        let matched = [trial.right.len(), trial.wrong.len()];
        let unmatched = [gold - matched[0], tokens.saturating_sub(gold + matched[1])];
        let [matched, unmatched] = [matched, unmatched].map(|pair| pair.map(|count| count as f64));
        log_likelihood(matched, unmatched) as f32 - template.cost()
    }

    fn try_template<'e>(&self, template: Option<Template<'e>>) -> Result<Option<Candidate<'e>>> {
        let Some(template) = template else { return Ok(None) };
        let rules = template.rules(&self.ground.training.labels[self.ground.label]);
        let trial = self.ground.try_rules(&rules)?;
        let gain = trial.fixed.len() as f32 - trial.harm(self.settings) - template.cost();
        Ok(Some(Candidate { template, rules, trial, gain }))
    }

    /// The pattern for the group at `start`, and that for it and each other group that shortens the
    /// description and adds to the gain.
    fn gather<'e>(
        &self,
        groups: &[(Template<'e>, Vec<&'e Example>)],
        start: usize,
        is_taken: &mut [bool],
    ) -> Result<Vec<Candidate<'e>>> {
        let (template, mut members) = groups[start].clone();
        is_taken[start] = true;
        let mut found = Vec::from_iter(self.try_template(Some(template))?);
        for (index, (other, more)) in groups.iter().enumerate().filter(|&(index, _)| index != start)
        {
            let Some(last) = found.last() else { break };
            let together = [&members[..], more].concat();
            let apart = last.template.alignment.bits + other.alignment.bits + RULE_BITS;
            let merged = Template::of(&together).filter(|merged| merged.alignment.bits < apart);
            if let Some(merged) = self.try_template(merged)?.filter(|one| one.gain > last.gain) {
                found.truncate(1);
                found.push(merged);
                members = together;
                is_taken[index] = true;
            }
        }
        Ok(found)
    }

    /// Takes the narrower slot or the context that gains most, for as long as one gains.
    fn narrow<'e>(&self, mut best: Candidate<'e>) -> Result<Candidate<'e>> {
        for _ in 0..MOST_NARROWINGS {
            let harm = best.trial.harm(self.settings);
            if best.trial.fixed.len() < 2 || harm == 0.0 {
                break;
            }
            let mut templates = best.template.narrower();
            let cues = cues(self.ground, &best.trial);
            templates.extend(cues.into_iter().filter_map(|cue| best.template.with_cue(cue)));
            let fixed = best.trial.fixed.len() as f32;
            let gain = best.gain;
            for template in templates.into_iter().sorted_by(|a, b| a.cost().total_cmp(&b.cost())) {
                let hopeful = Some(template).filter(|one| fixed - one.cost() > best.gain.max(0.0));
                if let Some(better) = self.try_template(hopeful)?.filter(|one| one.gain > best.gain)
                {
                    best = better;
                }
            }
            if best.gain <= gain {
                break;
            }
        }
        Ok(best)
    }
}
