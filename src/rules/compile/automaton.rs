//! The items of one rule as a graph, after Thompson. No path returns to a node without taking a
//! token, so the best way on from a node at a token is well defined, and is worked out only once.

use std::sync::Arc;

use hashbrown::HashMap;

use super::check::Check;
use super::gate::Gate;
use crate::error::Result;
use crate::lexicon::LabelId;
use crate::rules::syntax::{Context, Item, Side, Test};
use crate::text::Label;

pub(in crate::rules) type NodeId = u32;

/// Where a test looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::rules) enum Region {
    Phrase,
    /// A context on the left is read from right to left.
    Context(Side),
}

/// Which of several ways on is taken, of those that lead to a match.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::rules) enum Preference {
    /// The first.
    First,
    /// The one whose match ends last, and of those the first.
    Longest,
    /// The one whose match ends last, and of those the one that reaches its `Join` last.
    LongestThenLatestJoin,
}

#[derive(Clone, Debug)]
pub(in crate::rules) enum Node {
    /// The first check decides how many tokens are taken.
    Test {
        checks: Arc<[Check]>,
        region: Region,
        next: NodeId,
    },
    /// Takes as few tokens as lead to a match. It takes at least one.
    Gap {
        min: u32,
        max: u32,
        region: Region,
        next: NodeId,
    },
    Choice {
        ways: Box<[NodeId]>,
        preference: Preference,
    },
    /// The end of an `or` in a pattern that has parts.
    Join {
        next: NodeId,
    },
    OpenPart {
        role: LabelId,
        next: NodeId,
    },
    ClosePart {
        next: NodeId,
    },
    /// Goes on only if the graph at `context` matches from here, or if `is_negated` does not.
    Require {
        context: NodeId,
        is_negated: bool,
        next: NodeId,
    },
    /// The end of a context.
    Found(Side),
    /// The end of a phrase.
    Accept,
}

/// The root of a context's graph.
#[derive(Clone, Copy, Debug)]
pub(in crate::rules) struct CompiledContext {
    pub(in crate::rules) entry: NodeId,
    pub(in crate::rules) side: Side,
    pub(in crate::rules) is_negated: bool,
}

#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct Automaton {
    pub(in crate::rules) nodes: Vec<Node>,
    /// One for each node.
    pub(in crate::rules) gates: Vec<Gate>,
    /// Where a pattern starts. Its contexts on the right are part of that graph.
    pub(in crate::rules) entry: NodeId,
    /// The contexts that are tested apart: a pattern's on the left, and all of a `def-phraser`'s.
    pub(in crate::rules) contexts: Vec<CompiledContext>,
    pub(in crate::rules) has_parts: bool,
    pub(in crate::rules) across_lines: bool,
}

/// What building a graph needs of the compiler.
pub(super) trait Vocabulary<'a> {
    /// The checks of one item, which may be read `leftward`.
    fn checks(&mut self, tests: &'a [Test], leftward: bool) -> Result<Vec<Check>>;

    fn label(&mut self, label: &Label) -> LabelId;

    fn gates(&mut self, nodes: &[Node]) -> Vec<Gate>;
}

impl Automaton {
    /// With no `items` it is a `def-phraser`'s, and has only contexts.
    pub(super) fn new<'a>(
        items: &'a [Item],
        contexts: &'a [Context],
        vocabulary: &mut dyn Vocabulary<'a>,
    ) -> Result<Self> {
        let automaton = Self { has_parts: items.iter().any(Item::has_parts), ..Self::default() };
        let mut builder =
            Builder { automaton, vocabulary, region: Region::Phrase, checks: HashMap::new() };
        let mut end = builder.add(Node::Accept);
        for Context { side, is_negated, items: inner } in contexts {
            builder.region = Region::Context(*side);
            let found = builder.add(Node::Found(*side));
            let entry = builder.sequence(inner, found)?;
            if *side == Side::Right && !items.is_empty() {
                end = builder.add(Node::Require {
                    context: entry,
                    is_negated: *is_negated,
                    next: end,
                });
            } else {
                let context = CompiledContext { entry, side: *side, is_negated: *is_negated };
                builder.automaton.contexts.push(context);
            }
        }
        builder.region = Region::Phrase;
        let entry = builder.sequence(items, end)?;
        let mut automaton = Self { entry, ..builder.automaton };
        automaton.nodes.shrink_to_fit();
        automaton.gates = vocabulary.gates(&automaton.nodes);
        Ok(automaton)
    }
}

/// Builds from the end backwards: each method is given the node that follows, and returns its own first.
struct Builder<'v, 'a> {
    automaton: Automaton,
    vocabulary: &'v mut dyn Vocabulary<'a>,
    region: Region,
    /// For each item, by its address. The copies that a repeat makes share them.
    checks: HashMap<*const Item, Arc<[Check]>>,
}

impl<'a> Builder<'_, 'a> {
    fn add(&mut self, node: Node) -> NodeId {
        self.automaton.nodes.push(node);
        self.automaton.nodes.len() as NodeId - 1
    }

    fn choice(&mut self, ways: Vec<NodeId>, preference: Preference) -> NodeId {
        self.add(Node::Choice { ways: ways.into(), preference })
    }

    fn is_leftward(&self) -> bool {
        self.region == Region::Context(Side::Left)
    }

    fn sequence(&mut self, items: &'a [Item], mut next: NodeId) -> Result<NodeId> {
        for index in 0..items.len() {
            let index = if self.is_leftward() { index } else { items.len() - 1 - index };
            next = self.item(&items[index], next)?;
        }
        Ok(next)
    }

    fn item(&mut self, item: &'a Item, next: NodeId) -> Result<NodeId> {
        Ok(match item {
            Item::Tests(tests) => {
                let address = std::ptr::from_ref(item);
                let checks = match self.checks.get(&address) {
                    Some(checks) => Arc::clone(checks),
                    None => self.vocabulary.checks(tests, self.is_leftward())?.into(),
                };
                self.checks.insert(address, Arc::clone(&checks));
                self.add(Node::Test { checks, region: self.region, next })
            }
            Item::Part(role, items) if self.region == Region::Phrase => {
                let close = self.add(Node::ClosePart { next });
                let next = self.sequence(items, close)?;
                let role = self.vocabulary.label(role);
                self.add(Node::OpenPart { role, next })
            }
            Item::Seq(items) | Item::Named(_, items) | Item::Part(_, items) => {
                self.sequence(items, next)?
            }
            Item::Or(items) => self.alternatives(items, next)?,
            Item::Opt(item) => self.repeat(item, 0, 1, next)?,
            Item::Repeat { min, max, item } => self.repeat(item, *min, *max, next)?,
            Item::Some(item) => self.some(item, next)?,
            &Item::Gap { min, max } => {
                let region = self.region;
                let gap =
                    self.add(Node::Gap { min: min.max(1) as u32, max: max as u32, region, next });
                if min == 0 { self.choice(vec![next, gap], Preference::First) } else { gap }
            }
        })
    }

    fn alternatives(&mut self, items: &'a [Item], next: NodeId) -> Result<NodeId> {
        // Only parts can show which alternative was taken, where the match is the same.
        let (next, preference) = if self.automaton.has_parts && self.region == Region::Phrase {
            (self.add(Node::Join { next }), Preference::LongestThenLatestJoin)
        } else {
            (next, Preference::Longest)
        };
        let ways = items.iter().map(|item| self.item(item, next)).collect::<Result<_>>()?;
        Ok(self.choice(ways, preference))
    }

    fn repeat(&mut self, item: &'a Item, min: usize, max: usize, next: NodeId) -> Result<NodeId> {
        let mut entry = next;
        for count in (0..max).rev() {
            entry = self.item(item, entry)?;
            if count >= min {
                entry = self.choice(vec![entry, next], Preference::Longest);
            }
        }
        Ok(entry)
    }

    fn some(&mut self, item: &'a Item, next: NodeId) -> Result<NodeId> {
        let again = self.choice(Vec::new(), Preference::Longest);
        let mut round = self.item(item, again)?;
        if item.may_be_empty() {
            round = self.taking_a_token(round, again);
        }
        self.automaton.nodes[again as usize] =
            Node::Choice { ways: [round, next].into(), preference: Preference::Longest };
        Ok(if item.may_be_empty() { again } else { round })
    }

    /// A copy of the graph from `entry`, without the paths that reach `end` having taken no token.
    /// That graph's nodes are all those after `end`.
    fn taking_a_token(&mut self, entry: NodeId, end: NodeId) -> NodeId {
        let dead_end = self.choice(Vec::new(), Preference::First);
        let first_copy = dead_end + 1;
        // The originals of the copies, in order.
        let mut originals = Vec::new();
        let mut copies = vec![None; (dead_end - end) as usize];
        copies[0] = Some(dead_end);
        let mut copy_of = |id: NodeId, originals: &mut Vec<NodeId>| {
            *copies[(id - end) as usize].get_or_insert_with(|| {
                originals.push(id);
                first_copy + originals.len() as NodeId - 1
            })
        };
        let new_entry = copy_of(entry, &mut originals);
        let mut done = 0;
        while let Some(&original) = originals.get(done) {
            let mut node = self.automaton.nodes[original as usize].clone();
            match &mut node {
                Node::Choice { ways, .. } => {
                    for way in ways {
                        *way = copy_of(*way, &mut originals);
                    }
                }
                Node::Join { next } | Node::OpenPart { next, .. } | Node::ClosePart { next } => {
                    *next = copy_of(*next, &mut originals);
                }
                Node::Test { .. } | Node::Gap { .. } => {}
                Node::Require { .. } | Node::Found(_) | Node::Accept => {}
            }
            self.add(node);
            done += 1;
        }
        new_entry
    }
}
