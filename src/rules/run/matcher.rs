//! Runs a rule's automaton. The best way on from each node at each token is worked out once for a
//! sentence, so the time is linear in its length, however many starts are tried.

use super::judge::Judge;
use crate::lexicon::{Mention, Passage};
use crate::rules::chart::Part;
use crate::rules::compile::{Automaton, CompiledContext, Node, NodeId, Preference, Region};
use crate::rules::syntax::Side;
use crate::text::Span;

/// A node at the gap before a token.
#[derive(Clone, Copy, Default)]
struct State {
    node: NodeId,
    token: u32,
}

/// The best way on from one state.
#[derive(Clone, Copy, Default)]
struct Outcome {
    /// The rest holds only while this is the matcher's own.
    generation: u32,
    /// Where the match ends, if there is one. A context on the left counts back from the sentence's
    /// end, so that there too the greatest is the longest.
    end: Option<u32>,
    next: State,
    /// Where this way leaves the innermost `or` that the state is in.
    join: State,
}

enum Task {
    Visit(State),
    /// Choose among the state's successors, which start at this index and have all been visited.
    Settle(State, usize),
}

/// Its memory is of one automaton, one chart, one sentence and one limit.
#[derive(Default)]
pub(super) struct Matcher {
    /// By token in the sentence, and then by node.
    outcomes: Vec<Outcome>,
    generation: u32,
    nodes: usize,
    /// With `across-lines` it is a paragraph.
    sentence: Span,
    /// No phrase ends after this token.
    limit: usize,
    tasks: Vec<Task>,
    successors: Vec<State>,
    ends: Vec<usize>,
}

impl Matcher {
    /// Must be called before it is used with another automaton or chart.
    pub(super) fn forget(&mut self) {
        self.sentence = Span::default();
    }

    fn turn_to(&mut self, automaton: &Automaton, judge: &Judge<'_>, token: usize, limit: usize) {
        if !self.sentence.range().contains(&token) {
            self.sentence = judge.scope(token, automaton.across_lines);
        } else if self.limit == limit.min(self.sentence.end) {
            return;
        }
        self.limit = limit.min(self.sentence.end);
        self.nodes = automaton.nodes.len();
        if self.generation == u32::MAX {
            self.outcomes.clear();
            self.generation = 0;
        }
        self.generation += 1;
        let size = (self.sentence.len() + 1) * self.nodes;
        if self.outcomes.len() < size {
            self.outcomes.resize(size, Outcome::default());
        }
    }

    fn index(&self, state: State) -> usize {
        (state.token as usize - self.sentence.start) * self.nodes + state.node as usize
    }

    fn outcome(&self, state: State) -> &Outcome {
        &self.outcomes[self.index(state)]
    }

    /// The end of the match from `start`, of those that end by the token `limit`.
    #[inline]
    pub(super) fn longest(
        &mut self,
        judge: &mut Judge<'_>,
        automaton: &Automaton,
        start: usize,
        limit: usize,
    ) -> Option<usize> {
        if !judge.may_start(automaton, start) {
            return None;
        }
        self.turn_to(automaton, judge, start, limit);
        // What must come before a match is usually rarer than the match, so it is tried first.
        let mut needed = automaton.contexts.iter().filter(|context| !context.is_negated);
        needed.all(|context| self.holds(judge, automaton, context, start)).then_some(())?;
        let end = self.solve(judge, automaton, automaton.entry, start)?;
        self.contexts_hold_here(judge, automaton, Side::Left, start).then_some(end)
    }

    /// Whether the contexts of a `def-phraser` hold of a phrase over `span`.
    pub(super) fn contexts_hold(
        &mut self,
        judge: &mut Judge<'_>,
        automaton: &Automaton,
        span: Span,
    ) -> bool {
        if automaton.contexts.is_empty() {
            return true;
        }
        self.turn_to(automaton, judge, span.start, usize::MAX);
        if !self.contexts_hold_here(judge, automaton, Side::Left, span.start) {
            return false;
        }
        self.turn_to(automaton, judge, span.end - 1, usize::MAX);
        self.contexts_hold_here(judge, automaton, Side::Right, span.end)
    }

    /// `span`, with all that a `def-phraser`'s contexts match beside it. They must hold.
    pub(super) fn with_contexts(
        &mut self,
        judge: &mut Judge<'_>,
        automaton: &Automaton,
        span: Span,
    ) -> Span {
        let mut reach = span;
        for context in automaton.contexts.iter().filter(|context| !context.is_negated) {
            let (inner, from) = match context.side {
                Side::Left => (span.start, span.start),
                Side::Right => (span.end - 1, span.end),
            };
            self.turn_to(automaton, judge, inner, usize::MAX);
            match (context.side, self.solve(judge, automaton, context.entry, from)) {
                (Side::Left, Some(end)) => reach.start = reach.start.min(self.sentence.end - end),
                (Side::Right, Some(end)) => reach.end = reach.end.max(end),
                (_, None) => {}
            }
        }
        reach
    }

    fn contexts_hold_here(
        &mut self,
        judge: &mut Judge<'_>,
        automaton: &Automaton,
        side: Side,
        token: usize,
    ) -> bool {
        let mut contexts = automaton.contexts.iter().filter(|context| context.side == side);
        contexts.all(|context| self.holds(judge, automaton, context, token))
    }

    fn holds(
        &mut self,
        judge: &mut Judge<'_>,
        automaton: &Automaton,
        context: &CompiledContext,
        token: usize,
    ) -> bool {
        self.solve(judge, automaton, context.entry, token).is_some() != context.is_negated
    }

    /// The parts of the match that `longest` has just found from `start`.
    pub(super) fn parts(
        &self,
        automaton: &Automaton,
        passage: &Passage<'_>,
        start: usize,
    ) -> Vec<Part> {
        if !automaton.has_parts {
            return Vec::new();
        }
        let mut mentions = Vec::new();
        let mut open = Vec::new();
        let mut state = State { node: automaton.entry, token: start as u32 };
        loop {
            let token = state.token as usize;
            match automaton.nodes[state.node as usize] {
                Node::OpenPart { role, .. } => {
                    open.push(mentions.len());
                    mentions.push(Mention { span: Span::new(token, token), label: role });
                }
                Node::ClosePart { .. } => {
                    if let Some(index) = open.pop() {
                        mentions[index].span.end = token;
                    }
                }
                Node::Accept => break,
                _ => {}
            }
            state = self.outcome(state).next;
        }
        mentions.retain(|mention| mention.span.len() > 0);
        mentions
            .into_iter()
            .map(|mention| Part { mention, bytes: passage.bytes(mention.span) })
            .collect()
    }

    /// A sentence may be too long for the call stack, so this keeps a stack of its own.
    fn solve(
        &mut self,
        judge: &mut Judge<'_>,
        automaton: &Automaton,
        node: NodeId,
        token: usize,
    ) -> Option<usize> {
        if !judge.admits(automaton.gates[node as usize], token) {
            return None;
        }
        let root = State { node, token: token as u32 };
        self.tasks.push(Task::Visit(root));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit(state) if self.outcome(state).generation == self.generation => {}
                Task::Visit(state) => {
                    let first = self.successors.len();
                    self.push_successors(judge, automaton, state);
                    if self.successors.len() == first {
                        self.record(automaton, judge.passage, state, first);
                        continue;
                    }
                    self.tasks.push(Task::Settle(state, first));
                    for &successor in &self.successors[first..] {
                        self.tasks.push(Task::Visit(successor));
                    }
                }
                Task::Settle(state, first) => self.record(automaton, judge.passage, state, first),
            }
        }
        self.outcome(root).end.map(|end| end as usize)
    }

    /// Settles `state`, whose successors start at the index `first`, and is done with those.
    #[inline(always)]
    fn record(&mut self, automaton: &Automaton, passage: &Passage<'_>, state: State, first: usize) {
        let node = &automaton.nodes[state.node as usize];
        let outcome = self.settle(node, passage, state, &self.successors[first..]);
        let index = self.index(state);
        self.outcomes[index] =
            Outcome { generation: self.generation, ..outcome.unwrap_or_default() };
        self.successors.truncate(first);
    }

    fn push_successors(&mut self, judge: &mut Judge<'_>, automaton: &Automaton, state: State) {
        let here = |node: NodeId| State { node, ..state };
        let token = state.token as usize;
        let gate = |node: NodeId| automaton.gates[node as usize];
        match &automaton.nodes[state.node as usize] {
            Node::Test { checks, region, next } => {
                let limit = if *region == Region::Phrase { self.limit } else { self.sentence.end };
                if *region == Region::Context(Side::Left) {
                    if token > self.sentence.start {
                        judge.consume_leftward(checks, token, &mut self.ends);
                    }
                } else if token < limit {
                    judge.consume(checks, token, &mut self.ends);
                }
                // The longest comes first, so that it wins a tie.
                while let Some(end) = self.ends.pop() {
                    if (self.sentence.start..=limit).contains(&end)
                        && judge.admits(gate(*next), end)
                    {
                        self.successors.push(State { node: *next, token: end as u32 });
                    }
                }
            }
            &Node::Gap { min, max, region, next } => {
                let is_leftward = region == Region::Context(Side::Left);
                let room = match region {
                    Region::Phrase => self.limit.saturating_sub(token),
                    Region::Context(Side::Right) => self.sentence.end - token,
                    Region::Context(Side::Left) => token - self.sentence.start,
                };
                for count in min..=max.min(room as u32) {
                    let token = if is_leftward { state.token - count } else { state.token + count };
                    if judge.admits(gate(next), token as usize) {
                        self.successors.push(State { node: next, token });
                    }
                }
            }
            Node::Choice { ways, .. } => {
                for &way in ways {
                    if judge.admits(gate(way), token) {
                        self.successors.push(here(way));
                    }
                }
            }
            Node::Join { next } | Node::OpenPart { next, .. } | Node::ClosePart { next } => {
                self.successors.push(here(*next));
            }
            Node::Require { context, next, .. } => {
                self.successors.extend([here(*context), here(*next)])
            }
            Node::Found(_) | Node::Accept => {}
        }
    }

    fn settle(
        &self,
        node: &Node,
        passage: &Passage<'_>,
        state: State,
        successors: &[State],
    ) -> Option<Outcome> {
        let finished = Outcome { end: Some(state.token), ..Outcome::default() };
        let (ways, preference) = match node {
            Node::Found(Side::Right) => return Some(finished),
            Node::Found(Side::Left) => {
                let end = Some(self.sentence.end as u32 - state.token);
                return Some(Outcome { end, ..finished });
            }
            Node::Accept => return passage.is_boundary(state.token as usize).then_some(finished),
            Node::Require { is_negated, .. } => {
                if self.outcome(successors[0]).end.is_some() == *is_negated {
                    return None;
                }
                (&successors[1..], Preference::First)
            }
            Node::Choice { preference, .. } => (successors, *preference),
            Node::Gap { .. } => (successors, Preference::First),
            _ => (successors, Preference::Longest),
        };
        let rank = |outcome: &Outcome| match preference {
            Preference::First => (None, 0),
            Preference::Longest => (outcome.end, 0),
            Preference::LongestThenLatestJoin => (outcome.end, outcome.join.token),
        };
        let mut best: Option<Outcome> = None;
        for &next in ways {
            let outcome = self.outcome(next);
            if outcome.end.is_some() && best.as_ref().is_none_or(|best| rank(outcome) > rank(best))
            {
                best = Some(Outcome { next, ..*outcome });
            }
        }
        let mut best = best?;
        if matches!(node, Node::Join { .. }) {
            best.join = state;
        } else if preference == Preference::LongestThenLatestJoin {
            best.join = self.outcome(self.outcome(best.join).next).join;
        }
        Some(best)
    }
}
