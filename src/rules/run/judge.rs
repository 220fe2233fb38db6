//! Decides compiled tests, against the chart as it stands before a pass.

use crate::lexicon::{LabelId, Passage, PassageVectors, fold};
use crate::rules::chart::{Chart, PhraseId};
use crate::rules::compile::{
    Automaton, Check, CompiledClause, FactId, FinalStop, Gate, NodeId, Program, TextHashes,
    TypeFacts,
};
use crate::rules::meaning::built_in_words::is_amount_past;
use crate::rules::meaning::lines::{line_from, line_to};
use crate::rules::meaning::numerals::LONGEST_NUMERAL;
use crate::rules::meaning::seen::DocumentLexicon;
use crate::rules::meaning::spacy_token::{LONGEST_RUN, spacy_token_end};
use crate::rules::meaning::{Evidence, Site, is_name_like, split_stop};
use crate::rules::steps::actions::Match;
use crate::rules::syntax::{Locus, Predicate};
use crate::text::Span;

pub(super) struct Judge<'a> {
    pub(super) passage: &'a Passage<'a>,
    /// Empty, unless the program reads them.
    pub(super) paragraphs: &'a [Span],
    pub(super) chart: &'a Chart,
    pub(super) program: &'a Program,
    pub(super) types: &'a TypeFacts,
    pub(super) hashes: &'a TextHashes,
    /// Empty, unless the program compares words.
    pub(super) vectors: PassageVectors<'a>,
    pub(super) seen: &'a mut DocumentLexicon,
    pub(super) evidence: &'a mut dyn Evidence,
}

impl Judge<'_> {
    /// The sentence or the paragraph that holds `token`, and so bounds a match there.
    pub(super) fn scope(&self, token: usize, across_lines: bool) -> Span {
        let scopes = if across_lines { self.paragraphs } else { self.passage.sentences };
        scopes[scopes.partition_point(|scope| scope.end <= token)]
    }

    fn is_in_phrase(&self, token: usize, labels: &[LabelId]) -> bool {
        self.chart.label_at(token).is_some_and(|label| labels.contains(&label))
    }

    pub(super) fn phrase(&mut self, clauses: &[CompiledClause], id: PhraseId) -> Option<Match> {
        let span = self.chart.is_live(id).then_some(self.chart[id].span)?;
        let mut found = Match { phrase: id, reach: span, cuts: Vec::new() };
        for CompiledClause { locus, check, cuts } in clauses {
            let mut words = span.range().map(|token| Site::inside(token, span));
            match locus {
                Locus::Span => {
                    if !self.of_span(check, span, Some(id)) {
                        return None;
                    }
                }
                Locus::AnyWord if *cuts => {
                    let count = found.cuts.len();
                    found.cuts.extend(words.filter_map(|site| self.at(check, site, Some(id))));
                    if found.cuts.len() == count {
                        return None;
                    }
                }
                Locus::AnyWord => _ = words.find_map(|site| self.at(check, site, Some(id)))?,
                _ => found.reach = found.reach.union(self.at_locus(check, *locus, span, id)?),
            }
        }
        found.cuts.sort_unstable();
        Some(found)
    }

    /// What the test adds to the phrase over `span`, if it holds.
    fn at_locus(&mut self, check: &Check, locus: Locus, span: Span, id: PhraseId) -> Option<Span> {
        match (check, locus.site(self.passage, span)) {
            (Check::Not(check), _) => {
                self.at_locus(check, locus, span, id).is_none().then_some(span)
            }
            (_, None) => (matches!(check, Check::Edge) && locus.is_context()).then_some(span),
            (_, Some(site)) => self.at(check, site, Some(id)).or_else(|| {
                let (Check::Strings(fact), Locus::RightWord1) = (check, locus) else { return None };
                self.longest_string(*fact, split_stop(self.passage, span)?)
                    .filter(|found| found.len() > 1)
                    .map(|_| span)
            }),
        }
    }

    /// Visits each match of a set of strings from `site`, the shortest first.
    #[inline]
    pub(super) fn each_string(
        &self,
        facts: &[FactId],
        site: Site,
        stop: FinalStop,
        mut visit: impl FnMut(Span),
    ) {
        let word = self.passage.words[site.token];
        if facts.iter().any(|&fact| self.types.has(word, fact)) {
            visit(Span::at(site.token));
        }
        if self.types.summary(word).extends(site.leftward) {
            self.program.facts.strings.walk(self.passage, self.hashes, site, stop, |fact, span| {
                if facts.contains(&fact) {
                    visit(span);
                }
            });
        }
    }

    /// Visits each run of tokens from `site` that `check` matches, the shortest first, if it is a
    /// check that can take several. Returns whether it is.
    #[inline]
    pub(super) fn each_run(&self, check: &Check, site: Site, mut visit: impl FnMut(Span)) -> bool {
        match check {
            Check::Strings(fact) | Check::Affix { fact, .. } => {
                self.each_string(&[*fact], site, FinalStop::Needed, visit);
            }
            Check::Numeral(fact, predicate) => {
                let sites = std::iter::successors(Some(site), |at| at.next(self.passage));
                for at in sites.take(LONGEST_NUMERAL).take_while(|at| self.has(at.token, *fact)) {
                    let span = Span::at(site.token).union(Span::at(at.token));
                    if predicate.of_numeral(self.passage, span) {
                        visit(span);
                    }
                }
            }
            Check::Token(Predicate::SpacyToken) => {
                if let Some(span) = self.spacy_token(site) {
                    visit(span);
                }
            }
            Check::Token(Predicate::Line) => {
                let line = if site.leftward { line_to } else { line_from };
                let is_reached = |&span: &Span| site.within.is_none_or(|all| all.contains(span));
                if let Some(span) = line(self.passage, site.token).filter(is_reached) {
                    visit(span);
                }
            }
            _ => return false,
        }
        true
    }

    /// The token of spaCy's that has one of its ends at `site`, and runs the way that it does.
    fn spacy_token(&self, site: Site) -> Option<Span> {
        let mut sites = std::iter::successors(Some(site), |at| at.next(self.passage));
        if !site.leftward {
            let end = spacy_token_end(self.passage, site.token)?;
            return sites.nth(end - site.token - 1).map(|_| Span::new(site.token, end));
        }
        let span_from =
            |at: Site| Some(Span::new(at.token, spacy_token_end(self.passage, at.token)?));
        sites.take(LONGEST_RUN).find_map(span_from).filter(|span| span.end == site.token + 1)
    }

    /// Whether a way through `gate` may go on from the gap before `token`. Few may.
    #[inline(always)]
    pub(super) fn admits(&self, gate: Gate, token: usize) -> bool {
        let token = token.wrapping_sub(usize::from(gate.leftward));
        let Some(&word) = self.passage.words.get(token) else { return gate.is_open() };
        self.types.passes(word, gate) || gate.takes_phrase(|| self.chart.label_at(token))
    }

    /// Whether a match may start at `token`, going by that and the token before it.
    #[inline]
    pub(super) fn may_start(&self, automaton: &Automaton, token: usize) -> bool {
        let admits = |node: NodeId| self.admits(automaton.gates[node as usize], token);
        admits(automaton.entry)
            && automaton.contexts.iter().all(|context| context.is_negated || admits(context.entry))
    }

    /// Fills `ends` with each place at which an item that starts at `token` can end, the nearest first.
    pub(super) fn consume(&mut self, checks: &[Check], token: usize, ends: &mut Vec<usize>) {
        let own = self.chart.owner(token);
        if !self.each_run(&checks[0], Site::open(token), |span| ends.push(span.end)) {
            let span = self.one_token_or_phrase(&checks[0], token);
            ends.extend(span.filter(|span| span.start == token).map(|span| span.end));
        }
        ends.retain(|&end| {
            checks[1..].iter().all(|check| self.of_span(check, Span::new(token, end), own))
        });
    }

    /// Fills `starts` with each place at which an item that ends just before the token `end` can start.
    pub(super) fn consume_leftward(
        &mut self,
        checks: &[Check],
        end: usize,
        starts: &mut Vec<usize>,
    ) {
        let site = Site { token: end - 1, leftward: true, within: None };
        if !self.each_run(&checks[0], site, |span| starts.push(span.start)) {
            let span = self.one_token_or_phrase(&checks[0], end - 1);
            starts.extend(span.filter(|span| span.end == end).map(|span| span.start));
        }
        starts.retain(|&start| {
            let own = self.chart.owner(start);
            checks[1..].iter().all(|check| self.of_span(check, Span::new(start, end), own))
        });
    }

    /// What an item's first `check` takes at `token`: for `phrase` the whole phrase, and else the token.
    fn one_token_or_phrase(&mut self, check: &Check, token: usize) -> Option<Span> {
        let own = self.chart.owner(token);
        let span = self.at(check, Site::open(token), own)?;
        if matches!(check, Check::Phrase(_)) {
            own.map(|id| self.chart[id].span)
        } else {
            Some(span)
        }
    }

    fn longest_string(&self, fact: FactId, site: Site) -> Option<Span> {
        let mut longest = None;
        self.each_string(&[fact], site, FinalStop::Needed, |span| longest = Some(span));
        longest
    }

    fn has(&self, token: usize, fact: FactId) -> bool {
        self.types.has(self.passage.words[token], fact)
    }

    /// The tokens that `check` matches at `site`, if it holds. `own` is the phrase being tested.
    pub(super) fn at(&mut self, check: &Check, site: Site, own: Option<PhraseId>) -> Option<Span> {
        let token = site.token;
        let holds = match check {
            Check::Strings(fact) | Check::Affix { fact, .. } => {
                return self.longest_string(*fact, site);
            }
            Check::Numeral(..) | Check::Token(Predicate::SpacyToken | Predicate::Line) => {
                let mut longest = None;
                self.each_run(check, site, |span| longest = Some(span));
                return longest;
            }
            Check::Word(fact) | Check::Regex(fact, _) => self.has(token, *fact),
            Check::Seen(label) => {
                self.seen.follow(self.passage, self.chart);
                self.seen.has_word(self.passage, self.chart, token, *label, own)
            }
            Check::Not(check) => self.at(check, site, own).is_none(),
            _ => self.of_span(check, Span::at(token), own),
        };
        holds.then_some(Span::at(token))
    }

    /// Whether `check` holds of the whole of `span`.
    pub(super) fn of_span(&mut self, check: &Check, span: Span, own: Option<PhraseId>) -> bool {
        let passage = self.passage;
        let chart = self.chart;
        let own_label = || own.map_or(LabelId::NONE, |id| chart[id].label);
        match check {
            Check::Strings(fact) => {
                self.longest_string(*fact, Site::inside(span.start, span)) == Some(span)
            }
            Check::Affix { is_prefix, affixes, .. } => {
                let spelling = fold(&passage.spelling(span));
                affixes.iter().any(|affix| {
                    if *is_prefix { spelling.starts_with(affix) } else { spelling.ends_with(affix) }
                })
            }
            Check::Word(fact) => span.range().all(|token| self.has(token, *fact)),
            Check::Numeral(_, predicate) => predicate.of_numeral(passage, span),
            Check::Token(predicate) => predicate.of_place(passage, span) == Some(true),
            Check::NameLike(fact) => span.range().all(|token| {
                self.has(token, *fact)
                    && self
                        .program
                        .vectors
                        .as_ref()
                        .is_some_and(|table| is_name_like(passage, table, token))
            }),
            Check::Like(direction, least) => self.vectors.likeness(span, direction) >= *least,
            Check::Shapes(shapes) => shapes.iter().any(|words| {
                words.len() == span.len()
                    && span.range().zip(words).all(|(token, &shape)| self.has(token, shape))
            }),
            Check::Regex(_, Some(regex)) if span.len() > 1 => {
                regex.is_match(&passage.spelling(span))
            }
            Check::Regex(fact, _) => self.has(span.start, *fact),
            Check::Pos(tags) => span.range().all(|token| {
                let found = self.evidence.part_of_speech(token);
                tags.iter().any(|tag| tag == found)
            }),
            Check::Phrase(labels) => span.range().all(|token| self.is_in_phrase(token, labels)),
            Check::Seen(label) => {
                self.seen.follow(passage, chart);
                self.seen.has_span(passage, chart, span, *label, own)
            }
            Check::Length(lengths) => lengths.iter().any(|&length| length as usize == span.len()),
            Check::Amount { is_above, bound } => is_amount_past(passage, span, *is_above, *bound),
            Check::ConfidenceBelow(limit) => {
                self.evidence.mean_posterior(span, own_label()) < *limit
            }
            Check::TaggerGives(label, limit) => self.evidence.mean_posterior(span, *label) > *limit,
            Check::RunnerUp(label) => self.evidence.runner_up(span, own_label()) == Some(*label),
            Check::Edge => false,
            Check::Not(check) => !self.of_span(check, span, own),
        }
    }
}
