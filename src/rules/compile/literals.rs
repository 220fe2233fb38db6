//! Finds what a paragraph must hold for a `text-regex` to match in it.

use aho_corasick::AhoCorasick;
use hashbrown::HashMap;
use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::error::{Error, Result};

/// A literal this long is rare enough, and more of it would only make more of them.
const LONGEST_LITERAL: usize = 12;
const MOST_LITERALS: usize = 64;

/// Byte strings of which every match of `expression` holds one.
pub(super) fn required_literals(expression: &Hir) -> Option<Vec<Vec<u8>>> {
    let pieces = match expression.kind() {
        HirKind::Concat(pieces) => pieces.as_slice(),
        HirKind::Capture(group) => return required_literals(&group.sub),
        HirKind::Repetition(repeat) if repeat.min > 0 => return required_literals(&repeat.sub),
        HirKind::Alternation(branches) => {
            let each: Option<Vec<_>> = branches.iter().map(required_literals).collect();
            return Some(each?.concat());
        }
        _ => return openings(expression),
    };
    let mut sets = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        sets.extend(required_literals(piece));
        // Without regard to case, each letter is a piece of its own.
        let run = &pieces[index..pieces.len().min(index + LONGEST_LITERAL)];
        if matches!(piece.kind(), HirKind::Literal(_) | HirKind::Class(_)) {
            sets.extend(openings(&Hir::concat(run.to_vec())));
        }
    }
    sets.into_iter().min_by(|a, b| frequency(a).total_cmp(&frequency(b)))
}

fn openings(expression: &Hir) -> Option<Vec<Vec<u8>>> {
    let mut extractor = Extractor::new();
    let found =
        extractor.limit_literal_len(LONGEST_LITERAL).limit_total(MOST_LITERALS).extract(expression);
    let literals: Vec<Vec<u8>> =
        found.literals()?.iter().map(|literal| literal.as_bytes().into()).collect();
    literals.iter().all(|literal| !literal.is_empty()).then_some(literals)
}

/// A guess at the chance that one of `literals` starts at a given byte of prose.
pub(super) fn frequency(literals: &[Vec<u8>]) -> f64 {
    let of_byte = |byte: &u8| match byte {
        b' ' => 0.16,
        b'a'..=b'z' | 0x80.. => 0.08,
        b'.' | b',' => 0.02,
        _ => 0.003,
    };
    literals.iter().map(|literal| literal.iter().map(of_byte).product::<f64>()).sum()
}

/// Whether every match of `expression` holds a digit.
pub(super) fn requires_digit(expression: &Hir) -> bool {
    match expression.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            class.ranges().iter().all(|range| (range.start()..=range.end()).all(char::is_numeric))
        }
        HirKind::Class(Class::Bytes(class)) => {
            class.ranges().iter().all(|range| range.start() >= b'0' && range.end() <= b'9')
        }
        HirKind::Literal(literal) => literal.0.iter().any(u8::is_ascii_digit),
        HirKind::Repetition(repeat) => repeat.min > 0 && requires_digit(&repeat.sub),
        HirKind::Alternation(branches) => branches.iter().all(requires_digit),
        kind => kind.subs().iter().any(requires_digit),
    }
}

/// The literals of all of a program's expressions, found in one pass over a text.
#[derive(Clone, Debug)]
pub(in crate::rules) struct LiteralIndex {
    finder: AhoCorasick,
    /// By literal.
    steps: Vec<Vec<usize>>,
}

impl LiteralIndex {
    /// `wanted` pairs a literal with a step that waits for it. With none, there is no index.
    pub(super) fn new(wanted: Vec<(Vec<u8>, usize)>) -> Result<Option<Self>> {
        if wanted.is_empty() {
            return Ok(None);
        }
        let mut by_literal: HashMap<Vec<u8>, Vec<usize>> = HashMap::new();
        for (literal, step) in wanted {
            by_literal.entry(literal).or_default().push(step);
        }
        let (literals, steps): (Vec<_>, Vec<_>) = by_literal.into_iter().unzip();
        let finder = AhoCorasick::new(literals).map_err(|error| {
            Error::rules(error.to_string()).with_cure("use fewer `text-regex` rules")
        })?;
        Ok(Some(Self { finder, steps }))
    }

    /// The last byte of each literal in `text`, in order, with the steps that wait for it.
    pub(in crate::rules) fn find<'a>(
        &'a self,
        text: &'a str,
    ) -> impl Iterator<Item = (usize, &'a [usize])> {
        let hits = self.finder.find_overlapping_iter(text);
        hits.map(|hit| (hit.end() - 1, self.steps[hit.pattern().as_usize()].as_slice()))
    }
}
