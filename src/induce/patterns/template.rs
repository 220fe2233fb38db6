//! A pattern in the making: columns, the slot that each has now, and any contexts.

use std::rc::Rc;

use itertools::Itertools;

use super::align::{Alignment, align};
use super::column::Form;
use super::contexts::Cue;
use super::example::Example;
use super::generalize::slots;
use super::slot::Slot;
use super::writing::{self, Part};
use crate::rules::syntax::{Context, Rule, Side};
use crate::text::Label;

// These are against 1 for a phrase that is fixed.
const RULE_COST: f32 = 0.4;
const OPTION_COST: f32 = 0.3;
/// For a pattern that asks for so little that other text is sure to have look-alikes.
const VAGUENESS_COST: f32 = 1.0;

#[derive(Clone)]
pub(super) struct Template<'a> {
    pub(super) alignment: Alignment<'a>,
    /// For each column, the slots that it may have.
    choices: Rc<Vec<Vec<Slot>>>,
    chosen: Vec<usize>,
    contexts: Vec<Context>,
    context_risk: f32,
}

impl<'a> Template<'a> {
    /// What a person would first write for `examples`.
    pub(super) fn of(examples: &[&'a Example]) -> Option<Self> {
        let alignment = align(examples)?;
        let columns = &alignment.columns;
        let choices = (0..columns.len()).map(|index| slots(columns, index)).collect_vec();
        choices.iter().all(|slots| !slots.is_empty()).then(|| Self {
            chosen: vec![0; choices.len()],
            choices: Rc::new(choices),
            alignment,
            contexts: Vec::new(),
            context_risk: 0.0,
        })
    }

    fn parts(&self) -> Vec<Part<'_>> {
        let slots = self.choices.iter().zip(&self.chosen).map(|(slots, &chosen)| &slots[chosen]);
        self.alignment
            .columns
            .iter()
            .zip(slots)
            .map(|(column, slot)| Part { column, slot })
            .collect()
    }

    pub(super) fn rules(&self, label: &Label) -> Vec<Rule> {
        writing::rules(label, &self.parts(), &self.contexts)
    }

    /// Whether it is more than names, which other rules find better, or a list of its examples.
    pub(super) fn is_pattern(&self) -> bool {
        self.parts().iter().filter(|part| !part.column.is_optional()).any(
            |Part { column, slot }| {
                let is_name = column.form() == Some(Form::Name)
                    || column
                        .texts()
                        .all(|text| text.chars().all(|c| c.is_alphabetic() && !c.is_uppercase()));
                let is_numeral = column.form() == Some(Form::Numeral);
                slot.is_calendar || (slot.strings.is_empty() && (is_numeral || !is_name))
            },
        ) || self.has_joined_words()
    }

    /// Whether it has words that marks join, as in `ada@example.org`.
    fn has_joined_words(&self) -> bool {
        let parts = self.parts();
        let is_joint =
            |part: &Part<'_>| matches!(&part.slot.strings[..], [mark] if "@/_:#".contains(mark));
        parts.iter().any(is_joint) && parts.iter().any(|part| part.slot.strings.is_empty())
    }

    /// Whether it asks only for one run of digits or of letters.
    pub(super) fn is_vague(&self) -> bool {
        let parts = self.parts();
        let required = parts.iter().filter(|part| !part.column.is_optional());
        let is_bare =
            |part: &Part<'_>| !part.slot.is_calendar && !part.slot.expression.starts_with("(19|");
        self.contexts.is_empty() && required.exactly_one().is_ok_and(is_bare)
    }

    /// An option that one example has costs double.
    fn options_cost(&self) -> f32 {
        let runs = self.alignment.columns.iter().dedup_by(|a, b| a.presence == b.presence);
        let options = runs.filter(|column| column.is_optional());
        options.map(|column| OPTION_COST * if column.cells.len() == 1 { 2.0 } else { 1.0 }).sum()
    }

    /// What it must fix before it gains anything.
    pub(super) fn cost(&self) -> f32 {
        RULE_COST
            + self.options_cost()
            + self.parts().iter().map(|part| part.slot.risk).sum::<f32>()
            + self.context_risk
            + if self.is_vague() { VAGUENESS_COST } else { 0.0 }
    }

    /// The templates that have a narrower slot for one column.
    pub(super) fn narrower(&self) -> Vec<Self> {
        let mut templates = Vec::new();
        for (index, slots) in self.choices.iter().enumerate() {
            for choice in self.chosen[index] + 1..slots.len() {
                let mut template = self.clone();
                template.chosen[index] = choice;
                templates.push(template);
            }
        }
        templates
    }

    /// The same with `cue`, unless it has a context of that kind.
    pub(super) fn with_cue(&self, Cue { context, risk }: Cue) -> Option<Self> {
        let kind = |context: &Context| (context.side == Side::Right, context.is_negated);
        if self.contexts.iter().any(|own| kind(own) == kind(&context)) {
            return None;
        }
        let mut template = self.clone();
        // A context must pay for itself by the matches that it turns down, so the cost of vagueness stays.
        template.context_risk += risk + if self.is_vague() { VAGUENESS_COST } else { 0.0 };
        template.contexts.push(context);
        template.contexts.sort_by_key(kind);
        Some(template)
    }

    /// The same, with the letters of its first word as the examples have them.
    pub(super) fn with_first_word_kept(&self) -> Option<Self> {
        let has_letters =
            |slot: &Slot| slot.strings.iter().any(|one| one.starts_with(char::is_alphabetic));
        let index = self.choices.iter().position(|slots| slots.iter().any(has_letters))?;
        let mut template = self.clone();
        template.chosen[index] = self.choices[index].iter().position(has_letters)?;
        Some(template)
    }
}
