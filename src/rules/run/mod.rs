//! Runs a compiled program. Each step has a list of the phrases or tokens that woke it, and a step
//! that nothing woke costs nothing.

mod agenda;
mod judge;
mod matcher;
pub(super) mod recut;
mod search;
mod stock;

use std::ops::Range;

use hashbrown::HashMap;

use super::chart::{Chart, PhraseId};
use super::compile::{CompiledStep, FactId, FinalStop, Labelling, Program, TextHashes, TypeFacts};
use super::syntax::Locus;
use crate::lexicon::{Mention, Passage, UnitVectors};
use crate::rules::meaning::lines::paragraphs;
use crate::rules::meaning::seen::DocumentLexicon;
use crate::rules::meaning::{Evidence, Site, split_stop};
use crate::rules::steps::actions::{Match, Placement, add_bridges};
use crate::terms::TermCache;
use crate::text::Span;
use agenda::Agenda;
use judge::Judge;
use matcher::Matcher;
use search::{Contestant, Search, recurrences};
use stock::Stock;

/// One thread's state for one `Program` and one `Lexicon`.
#[derive(Default)]
pub(crate) struct Runner {
    types: TypeFacts,
    hashes: TextHashes,
    agenda: Agenda,
    /// How many of the chart's phrases have woken their steps.
    announced: usize,
    /// The tokens at which a seed, a name or a pattern may start.
    starts: Vec<usize>,
    seen: DocumentLexicon,
    units: UnitVectors,
    /// For each token, its row in `units`.
    vector_rows: Vec<u32>,
    paragraphs: Vec<Span>,
    matcher: Matcher,
    stock: Stock,
    /// For each `def-terms`, by its step.
    term_caches: HashMap<usize, TermCache>,
    placements: Vec<Placement>,
    matches: Vec<Match>,
    spans: Vec<Span>,
}

impl Runner {
    /// Turns to a new document.
    pub(crate) fn start(&mut self, program: &Program, passage: &Passage<'_>) {
        if let Some(table) = program.vectors.as_ref().filter(|_| program.compares_words) {
            self.units.look_up(table, passage, &mut self.vector_rows);
        }
        if program.reads_paragraphs {
            self.paragraphs = paragraphs(passage);
        }
        let Self { types, hashes, agenda, .. } = self;
        agenda.restart(program.len());
        *hashes = TextHashes::default();
        self.announced = 0;
        self.seen.clear();
        if program.len() == 0 {
            return;
        }
        self.stock.restart();
        types.catch_up(&program.facts, &program.index, &program.gates, passage.lexicon);
        for &step in &program.index.everywhere {
            agenda.wake(step, 0);
        }
        let mut token = 0;
        for (byte, steps) in
            program.index.literals.iter().flat_map(|index| index.find(passage.text))
        {
            while passage.tokens.get(token + 1).is_some_and(|next| next.start() <= byte) {
                token += 1;
            }
            for &step in steps.iter().filter(|_| token < passage.len()) {
                agenda.wake(step, token);
            }
        }
        let whole = Span::new(0, passage.len());
        types.find_starts(passage.words, &mut self.starts);
        for &token in &self.starts {
            let word = passage.words[token];
            let mut wake = |fact: FactId| {
                for &step in &program.index.starters[fact.index()] {
                    agenda.wake(step, token);
                }
            };
            for &fact in types.of(word) {
                wake(fact);
            }
            if types.summary(word).opens_starter() {
                program.facts.strings.walk(
                    passage,
                    hashes,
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
                Some(step) => self.run_step(program, step..end, passage, chart, evidence),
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
        let Self { types, hashes, agenda, .. } = self;
        let watchers = [Some(label), None].map(|label| program.index.watchers(label));
        for &step in watchers.iter().flatten().flat_map(|watchers| &watchers.steps) {
            let is_phraser = matches!(program.steps[step], CompiledStep::Phraser { .. });
            agenda.wake(step, if is_phraser { id.index() } else { span.start });
        }
        for &(locus, last_step) in watchers.iter().flatten().flat_map(|watchers| &watchers.loci) {
            if last_step < agenda.next {
                continue;
            }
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
                let summary = types.summary(word);
                if summary.wakes(locus) {
                    for &fact in types.of(word) {
                        wake(fact);
                    }
                }
                if summary.extends(site.leftward) {
                    program.facts.strings.walk(
                        passage,
                        hashes,
                        site,
                        FinalStop::Needed,
                        |fact, _| wake(fact),
                    );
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

    /// The end of the match of the pattern that is `program`'s first rule, from the token `start`.
    pub(crate) fn match_at(
        &mut self,
        program: &Program,
        start: usize,
        passage: &Passage<'_>,
        chart: &Chart,
        evidence: &mut dyn Evidence,
    ) -> Option<usize> {
        let Some(CompiledStep::Labelling(rule)) = program.steps.first() else { return None };
        self.start(program, passage);
        let vectors = self.units.of_passage(&self.vector_rows);
        let paragraphs = &self.paragraphs;
        let Self { types, hashes, seen, matcher, stock, .. } = self;
        matcher.forget();
        let judge = &mut Judge {
            passage,
            paragraphs,
            chart,
            program,
            types,
            hashes,
            vectors,
            seen,
            evidence,
        };
        Search { judge, matcher, stock }.longest(rule, start, usize::MAX)
    }

    /// Runs the first of `steps`, and any others of them that compete with it.
    fn run_step(
        &mut self,
        program: &Program,
        steps: Range<usize>,
        passage: &Passage<'_>,
        chart: &mut Chart,
        evidence: &mut dyn Evidence,
    ) {
        let vectors = self.units.of_passage(&self.vector_rows);
        let paragraphs = &self.paragraphs;
        let Self {
            types,
            hashes,
            agenda,
            seen,
            matcher,
            stock,
            term_caches,
            placements,
            matches,
            spans,
            ..
        } = self;
        let step = steps.start;
        let judge = &mut Judge {
            passage,
            paragraphs,
            chart,
            program,
            types,
            hashes,
            vectors,
            seen,
            evidence,
        };
        match &program.steps[step] {
            CompiledStep::Phraser { clauses, contexts, takes_in_contexts, actions } => {
                let phrases = agenda.candidates[step].iter().map(|&id| PhraseId::new(id as usize));
                matches.extend(phrases.filter_map(|id| judge.phrase(clauses, id)));
                matches.sort_unstable_by_key(|found| chart[found.phrase].span.start);
                matcher.forget();
                matches.retain_mut(|found| {
                    let span = chart[found.phrase].span;
                    let holds = matcher.contexts_hold(judge, contexts, span);
                    if holds && *takes_in_contexts {
                        found.reach = matcher.with_contexts(judge, contexts, span);
                    }
                    holds
                });
                for found in matches.drain(..) {
                    chart.patch(passage, vectors, step, *actions, &found);
                }
            }
            CompiledStep::Seed { label, checks, across } => {
                let starts = woken_at(agenda, program, step, passage);
                spans.clear();
                spans.extend(starts.iter().filter_map(|&token| judge.seed(checks, token as usize)));
                if let Some(across) = across {
                    add_bridges(passage, judge.chart, spans, |gap| {
                        judge.of_span(across, gap, None)
                    });
                }
                chart.sow(passage, step, *label, spans);
            }
            CompiledStep::Labelling(Labelling { contest_end: Some(end), .. }) => {
                let mut contestants = Vec::new();
                let mut next = Some(step);
                while let Some(step) = next {
                    if let CompiledStep::Labelling(rule) = &program.steps[step] {
                        let woken_at = std::mem::take(woken_at(agenda, program, step, passage));
                        contestants.push(Contestant { step, rule, woken_at });
                    }
                    next = agenda.pop_before(steps.end.min(*end));
                }
                // The winners must wake none of the contest's own rules.
                agenda.next = steps.end.min(*end);
                for (index, found) in (Search { judge, matcher, stock }).contest(&contestants) {
                    let Contestant { step, rule, .. } = contestants[index];
                    chart.place(passage, step, &found, rule.force);
                }
            }
            CompiledStep::Labelling(rule) => {
                let woken_at = woken_at(agenda, program, step, passage);
                Search { judge, matcher, stock }.leftmost_longest(rule, woken_at, placements);
                for found in placements.drain(..) {
                    chart.place(passage, step, &found, rule.force);
                }
            }
            CompiledStep::Terms(terms) => {
                terms.run(step, passage, chart, Some(term_caches.entry(step).or_default()));
            }
            CompiledStep::Propagate { labels, any_case } => {
                let texts = chart.texts_to_propagate(passage, labels, !any_case);
                let found = recurrences(passage, &texts, !any_case);
                chart.propagate(passage, step, labels, &found);
            }
            CompiledStep::Examples(examples) => examples.run(step, passage, vectors, chart),
            CompiledStep::Vote(labels) => chart.vote(passage, step, labels),
        }
        agenda.candidates[step].clear();
    }
}

/// The tokens that woke `step`, in order.
fn woken_at<'a>(
    agenda: &'a mut Agenda,
    program: &Program,
    step: usize,
    passage: &Passage<'_>,
) -> &'a mut Vec<u32> {
    let tokens = &mut agenda.candidates[step];
    if program.index.everywhere.binary_search(&step).is_ok() {
        tokens.clear();
        tokens.extend(0..passage.len() as u32);
    } else if !tokens.is_sorted() {
        tokens.sort_unstable();
    }
    tokens
}
