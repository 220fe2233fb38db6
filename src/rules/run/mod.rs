//! Runs a compiled program. Each step has a list of the phrases or tokens that woke it, and a step
//! that nothing woke costs nothing.

mod judge;
mod search;

use super::actions::{Match, text_matches};
use super::chart::{Chart, PhraseId};
use super::compile::{CompiledStep, FactId, FinalStop, Finder, Program, TypeFacts};
use super::meaning::{Evidence, Site, split_stop};
use super::seen::DocumentLexicon;
use super::syntax::Locus;
use crate::lexicon::{Mention, Passage};
use crate::text::Span;
use judge::Judge;
use search::Frontier;

/// The steps that are still to run, and what woke each.
#[derive(Default)]
struct Agenda {
    /// A bit for each step.
    pending: Vec<u64>,
    /// Phrases for a `def-phraser`; for any other form, the tokens at which it may start.
    candidates: Vec<Vec<u32>>,
    /// The first step that has not run.
    next: usize,
}

impl Agenda {
    #[inline]
    fn wake(&mut self, step: usize, candidate: usize) {
        if step >= self.next && self.candidates[step].last() != Some(&(candidate as u32)) {
            self.candidates[step].push(candidate as u32);
            self.pending[step / 64] |= 1 << (step % 64);
        }
    }

    fn pop_before(&mut self, end: usize) -> Option<usize> {
        let (word, bits) =
            self.pending.iter().enumerate().skip(self.next / 64).find(|(_, bits)| **bits != 0)?;
        let step = Some(64 * word + bits.trailing_zeros() as usize).filter(|&step| step < end)?;
        self.pending[word] &= !(1 << (step % 64));
        self.next = step + 1;
        Some(step)
    }
}

/// One thread's state for one `Program` and one `Lexicon`.
#[derive(Default)]
pub(crate) struct Runner {
    types: TypeFacts,
    agenda: Agenda,
    /// How many of the chart's phrases have woken their steps.
    announced: usize,
    seen: DocumentLexicon,
    frontier: Frontier,
    matches: Vec<Match>,
    spans: Vec<Span>,
}

impl Runner {
    /// Turns to a new document.
    pub(crate) fn start(&mut self, program: &Program, passage: &Passage<'_>) {
        let Self { types, agenda, .. } = self;
        agenda.pending.resize(program.len().div_ceil(64), 0);
        agenda.candidates.resize(program.len(), Vec::new());
        while let Some(left_over) = agenda.pop_before(program.len()) {
            agenda.candidates[left_over].clear();
        }
        agenda.next = 0;
        self.announced = 0;
        self.seen.clear();
        if program.len() == 0 {
            return;
        }
        types.catch_up(&program.facts, &program.index, passage.lexicon);
        for &step in &program.index.everywhere {
            agenda.wake(step, 0);
        }
        let whole = Span::new(0, passage.len());
        for (token, &word) in
            passage.words.iter().enumerate().filter(|(_, word)| types.starts[word.index()])
        {
            let mut wake = |fact: FactId| {
                for &step in &program.index.starters[fact.index()] {
                    agenda.wake(step, token);
                }
            };
            for &fact in types.of(word) {
                wake(fact);
            }
            if types.entries[word.index()].extends[0] {
                program.facts.strings.walk(
                    passage,
                    Site::inside(token, whole),
                    FinalStop::Optional,
                    |fact, _| wake(fact),
                );
            }
        }
    }

    /// Runs the steps up to `end`. The chart may have been added to since the last call.
    pub(crate) fn run_until(
        &mut self,
        program: &Program,
        end: usize,
        passage: &Passage<'_>,
        chart: &mut Chart,
        evidence: &mut dyn Evidence,
    ) {
        while self.agenda.next < end {
            for id in (self.announced..chart.history().len())
                .map(PhraseId::new)
                .filter(|&id| chart.is_live(id))
            {
                self.announce(program, passage, id, chart[id].mention());
            }
            self.announced = chart.history().len();
            match self.agenda.pop_before(end) {
                Some(step) => self.run_step(program, step, passage, chart, evidence),
                None => self.agenda.next = end,
            }
        }
    }

    /// Wakes the later steps that could act on a new phrase.
    fn announce(
        &mut self,
        program: &Program,
        passage: &Passage<'_>,
        id: PhraseId,
        Mention { span, label }: Mention,
    ) {
        let Self { types, agenda, .. } = self;
        for &step in [Some(label), None]
            .iter()
            .filter_map(|label| program.index.by_label.get(label))
            .flatten()
        {
            let is_phraser = matches!(program.steps[step], CompiledStep::Phraser { .. });
            agenda.wake(step, if is_phraser { id.index() } else { span.start });
        }
        for &locus in &program.index.loci {
            let mut look = |site: Site| {
                let mut wake = |fact: FactId| {
                    for anchor in &program.index.anchors[fact.index()] {
                        if anchor.locus == locus
                            && anchor.label.is_none_or(|wanted| wanted == label)
                        {
                            agenda.wake(anchor.step, id.index());
                        }
                    }
                };
                let word = passage.words[site.token];
                let entry = types.entries[word.index()];
                if entry.wakes(locus) {
                    for &fact in types.of(word) {
                        wake(fact);
                    }
                }
                if entry.extends[usize::from(site.leftward)] {
                    program
                        .facts
                        .strings
                        .walk(passage, site, FinalStop::Needed, |fact, _| wake(fact));
                }
            };
            match locus {
                Locus::AnyWord => {
                    for token in span.range() {
                        look(Site::inside(token, span));
                    }
                }
                _ => {
                    if let Some(site) = locus.site(passage, span) {
                        look(site);
                    }
                    if locus == Locus::RightWord1
                        && let Some(site) = split_stop(passage, span)
                    {
                        look(site);
                    }
                }
            }
        }
    }

    fn run_step(
        &mut self,
        program: &Program,
        step: usize,
        passage: &Passage<'_>,
        chart: &mut Chart,
        evidence: &mut dyn Evidence,
    ) {
        let Self { types, agenda, seen, frontier, matches, spans, .. } = self;
        let candidates = &mut agenda.candidates[step];
        let mut judge =
            Judge { passage, chart, strings: &program.facts.strings, types, seen, evidence };
        if let CompiledStep::Phraser { clauses, actions } = &program.steps[step] {
            let phrases = candidates.drain(..).map(|id| PhraseId::new(id as usize));
            matches.extend(phrases.filter_map(|id| judge.phrase(clauses, id)));
            matches.sort_unstable_by_key(|found| chart[found.phrase].span.start);
            for found in matches.drain(..) {
                chart.patch(passage, step, *actions, &found);
            }
            return;
        }
        if program.index.everywhere.binary_search(&step).is_ok() {
            candidates.clear();
            let is_text = matches!(
                program.steps[step],
                CompiledStep::Labelling { finder: Finder::Text(_), .. }
            );
            candidates.extend(0..if is_text { 0 } else { passage.len() as u32 });
        } else if !candidates.is_sorted() {
            candidates.sort_unstable();
        }
        let starts = candidates.drain(..).map(|token| token as usize);
        spans.clear();
        match &program.steps[step] {
            CompiledStep::Seed { label, checks } => {
                spans.extend(starts.filter_map(|token| judge.seed(checks, token)));
                chart.sow(passage, step, *label, spans);
            }
            CompiledStep::Labelling { label, force, finder } => {
                frontier.clear();
                for start in starts.filter(|&token| passage.is_boundary(token)) {
                    if spans.last().is_none_or(|last| last.end <= start) {
                        spans.extend(
                            judge.longest(finder, start, frontier).map(|end| Span::new(start, end)),
                        );
                    }
                }
                if let Finder::Text(regex) = finder {
                    text_matches(passage, regex, spans);
                }
                for &span in spans.iter() {
                    chart.place(step, Mention { span, label: *label }, *force);
                }
            }
            CompiledStep::Phraser { .. } => {}
        }
    }
}
