//! Which rule feeds which: one that gives a label feeds the later ones that test it, and one that
//! takes a label away starves them.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::rules::set::Step;
use crate::rules::syntax::{Bounds, Item, Phraser, Rule, Test};
use crate::text::Label;

#[derive(Clone, Debug, PartialEq)]
struct Link {
    label: Label,
    feeds: bool,
}

/// The tagger or a rule, which gives a label or takes it away.
#[derive(Clone, Copy)]
struct LabelOrigin {
    node: NodeIndex,
    feeds: bool,
}

/// Node 0 is the tagger, and node n + 1 is the rule at index n.
pub(crate) struct FeedGraph<'a> {
    graph: DiGraph<Option<&'a Step>, Link>,
    /// For each rule, a label that it needs and that no rule which can fire has left for it.
    starved_of: Vec<Option<&'a Label>>,
}

static UNLABELLED: Label = Label::NONE;

/// The labels of which some phrase must have one.
fn labels_needed_by(test: &Test) -> Option<&[Label]> {
    match test {
        Test::Phrase(labels) => Some(labels),
        Test::Seen(label) => Some(std::slice::from_ref(label)),
        _ => None,
    }
}

fn push_needed_labels<'a>(item: &'a Item, labels: &mut Vec<&'a [Label]>) {
    match item {
        Item::Tests(tests) => labels.extend(tests.iter().filter_map(labels_needed_by)),
        Item::Or(_) | Item::Opt(_) | Item::Repeat { min: 0, .. } => {}
        _ => {
            for inner in item.inner() {
                push_needed_labels(inner, labels);
            }
        }
    }
}

impl Rule {
    fn labels_needed_by_items(&self) -> Vec<&[Label]> {
        let (items, contexts) = self.items_and_contexts();
        let needed = contexts.iter().filter(|context| !context.is_negated);
        let mut labels = Vec::new();
        for item in items.iter().chain(needed.flat_map(|context| &context.items)) {
            push_needed_labels(item, &mut labels);
        }
        labels
    }

    /// It cannot fire without a label from each of these.
    fn required_labels(&self) -> Vec<&[Label]> {
        match self {
            Self::Phraser(Phraser { labels, clauses, .. }) => Some(labels.as_slice())
                .filter(|labels| !labels.is_empty())
                .into_iter()
                .chain(clauses.iter().filter_map(|clause| labels_needed_by(&clause.test)))
                .chain(self.labels_needed_by_items())
                .collect(),
            Self::Seed(seed) if seed.tests.len() == 1 => {
                labels_needed_by(&seed.tests[0]).into_iter().collect()
            }
            Self::Examples(_) => vec![std::slice::from_ref(&UNLABELLED)],
            Self::Pattern(_) => self.labels_needed_by_items(),
            Self::Propagate { labels, .. } => vec![labels],
            _ => Vec::new(),
        }
    }

    pub(in crate::rules) fn tested_labels(&self) -> Vec<&Label> {
        let tested = self.tests().into_iter().filter_map(|test| labels_needed_by(test.core()));
        let listed = match self {
            Self::Vote(labels) => labels.iter().collect(),
            Self::Terms(terms) if terms.link_only => terms.labels().collect(),
            _ => Vec::new(),
        };
        self.required_labels().into_iter().chain(tested).flatten().chain(listed).unique().collect()
    }

    /// A label that it waits for in vain, if only those that pass `is_fed` can reach it.
    fn missing_label(&self, is_fed: impl Fn(&Label) -> bool) -> Option<&Label> {
        self.required_labels().into_iter().find(|labels| !labels.iter().any(&is_fed))?.first()
    }

    /// The labels that it takes off phrases, each with whether off all of them.
    fn takes(&self) -> Vec<(&Label, bool)> {
        if matches!(self, Self::Examples(_)) {
            return vec![(&UNLABELLED, false)];
        }
        let Self::Phraser(Phraser { labels, clauses, contexts, bounds, relabel, .. }) = self else {
            return Vec::new();
        };
        let is_taken = |label: &&Label| {
            *bounds == Some(Bounds::Drop) || relabel.as_ref().is_some_and(|new| new != *label)
        };
        let tests_nothing = clauses.is_empty() && contexts.is_empty();
        let takes_all = tests_nothing && matches!(bounds, None | Some(Bounds::Drop));
        labels.iter().filter(is_taken).map(|label| (label, takes_all)).collect()
    }
}

impl<'a> FeedGraph<'a> {
    /// The tagger gives `given` to the rules from `tagger_at` on. `NONE` is cleared before each of `clearings`.
    pub(crate) fn new(
        steps: &'a [Step],
        given: &[&'a Label],
        tagger_at: usize,
        clearings: &[usize],
    ) -> Self {
        let mut graph = DiGraph::new();
        let mut starved_of = Vec::new();
        let tagger = graph.add_node(None);
        let mut sources: BTreeMap<&Label, Vec<LabelOrigin>> = BTreeMap::new();
        for (index, step) in steps.iter().enumerate() {
            if clearings.contains(&index) {
                sources.remove(&Label::NONE);
            }
            if index == tagger_at {
                for &label in given {
                    sources
                        .entry(label)
                        .or_default()
                        .push(LabelOrigin { node: tagger, feeds: true });
                }
            }
            let node = graph.add_node(Some(step));
            for label in step.rule.tested_labels() {
                // Past this many, more arrows would only hide the picture.
                for &LabelOrigin { node: source, feeds } in
                    sources.get(label).into_iter().flatten().rev().take(50)
                {
                    graph.add_edge(source, node, Link { label: label.clone(), feeds });
                }
            }
            let is_fed = |label: &Label| {
                sources.get(label).is_some_and(|sources| sources.iter().any(|source| source.feeds))
            };
            starved_of.push(step.rule.missing_label(is_fed));
            let is_aside = step.rule.match_options().is_some_and(|options| options.overlap);
            if starved_of[index].is_some() || is_aside {
                continue;
            }
            for (label, takes_all) in step.rule.takes() {
                let sources = sources.entry(label).or_default();
                if takes_all {
                    sources.clear();
                }
                sources.push(LabelOrigin { node, feeds: false });
            }
            for label in step.rule.gives() {
                sources.entry(label).or_default().push(LabelOrigin { node, feeds: true });
            }
        }
        Self { graph, starved_of }
    }

    /// The label that the rule at `index` waits for in vain, and the rule that took it away, if one did.
    pub(in crate::rules) fn hunger(&self, index: usize) -> Option<(&'a Label, Option<&'a Step>)> {
        let label = self.starved_of[index]?;
        let mut links = self.graph.edges_directed(NodeIndex::new(index + 1), Incoming);
        Some((
            label,
            links
                .find(|link| link.weight().label == *label)
                .and_then(|link| self.graph[link.source()]),
        ))
    }

    /// The rules from `first` on, in Graphviz's language. Those before it are drawn as part of the model.
    pub(crate) fn to_dot(&self, first: usize) -> String {
        let quoted = |text: &str| {
            let plain = text.replace(|c: char| c.is_control() && c != '\n', " ");
            format!(
                "\"{}\"",
                plain
                    .replace('\\', "\\\\")
                    .replace('"', "\\\"")
                    .replace('&', "&amp;")
                    .replace('\n', "\\l")
            )
        };
        let name = |node: NodeIndex| {
            if node.index() <= first {
                "model".into()
            } else {
                format!("rule{}", node.index() - first)
            }
        };
        let links = self.graph.edge_references().filter(|link| link.target().index() > first);
        let edges = links.map(|link| {
            let Link { label, feeds } = link.weight();
            let from = name(link.source());
            let to = name(link.target());
            format!(
                "  {from} -> {to} [label={}{}];\n",
                quoted(label.as_str()),
                if *feeds { "" } else { ", style=dashed" }
            )
        });
        let edges = edges.unique().collect_vec();
        let mut dot = String::from("digraph rules {\n  node [shape=box, fontname=monospace];\n");
        if edges.iter().any(|edge| edge.starts_with("  model")) {
            dot += "  model [shape=ellipse];\n";
        }
        for (node, step) in self
            .graph
            .node_indices()
            .skip(first + 1)
            .filter_map(|node| Some((node, self.graph[node]?)))
        {
            let text = step.rule.as_written();
            let lines = text
                .lines()
                .take(8)
                .map(|line| line.chars().take(60).collect::<String>())
                .join("\n");
            let colour =
                if self.starved_of[node.index() - 1].is_some() { ", color=red" } else { "" };
            dot += &format!(
                "  {} [label={}{colour}];\n",
                name(node),
                quoted(&format!("{}\n{lines}\n", step.title()))
            );
        }
        dot + &edges.concat() + "}\n"
    }
}
