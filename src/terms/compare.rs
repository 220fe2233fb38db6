//! Whether some tokens spell a name. This is the definition, and it uses no index.

use std::ops::Range;

use hashbrown::HashSet;
use itertools::Itertools;

use super::capitals::keeps_capitals;
use super::equate::{Equations, Symbol};
use super::marks::{Gap, Spacing, ends_with_sign, keeps_signs, opens_in_fraction, outer_marks};
use super::matching::{
    Atom, CaseFolding, MAX_SKIPPED, Matching, Needs, as_compared, is_punctuation,
};
use super::table::Table;
use super::typos::{is_one_typo, may_be_mistyped};
use crate::lexicon::{AtomHash, Passage, atoms, korean};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Likeness {
    Exact,
    Typo,
}

/// Up to this far into a name, it is quicker to read on twice from one place than to note the places.
const SHORT_NAME: usize = 16;

/// Whether a name may start and end where `span` does.
pub(super) fn has_sound_ends(passage: &Passage<'_>, span: Span) -> bool {
    passage.is_boundary(span.start)
        && passage.is_boundary(span.end)
        && korean::keeps_words_whole(passage, span)
}

/// The same for a `name`, `as_compared`, as for any text that spells it with nothing folded.
pub(super) fn spelling_hash(name: &str) -> u64 {
    AtomHash::of(name.trim_matches(is_punctuation)).value()
}

/// Some tokens, ready to be compared with names. All that it reads of the text must be in their
/// `Fingerprints`.
pub(super) struct Comparison<'a> {
    matching: &'a Matching,
    equations: &'a Equations,
    passage: &'a Passage<'a>,
    span: Span,
    atoms: Vec<Atom>,
    /// For each of `atoms`.
    spacings: Vec<Spacing>,
    /// In `atoms`.
    first_token_end: usize,
    last_token_start: usize,
}

/// How many of a name's symbols and of the text's atoms have been read.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Progress {
    symbol: usize,
    atom: usize,
    /// Whether any atom has been read and not passed over.
    has_started: bool,
    has_typo: bool,
    skipped: u8,
}

impl Progress {
    fn on(self, symbols: usize, atoms: usize) -> Self {
        let has_started = self.has_started || atoms > 0;
        Self {
            symbol: self.symbol + symbols,
            atom: self.atom + atoms,
            has_started,
            skipped: 0,
            ..self
        }
    }

    fn over_typo(self, symbols: usize, atoms: usize) -> Self {
        Self { has_typo: true, ..self.on(symbols, atoms) }
    }
}

#[derive(Default)]
struct Spelling {
    atoms: Vec<Atom>,
    symbols: Vec<Symbol>,
}

impl Spelling {
    /// The atom of a symbol that is no equated word.
    fn plain(&self, symbol: usize) -> Option<&Atom> {
        let symbol = self.symbols.get(symbol).filter(|symbol| symbol.group.is_none())?;
        Some(&self.atoms[symbol.atoms.start])
    }
}

impl<'a> Comparison<'a> {
    /// `None` if no name may lie over `span`.
    pub(super) fn new(
        matching: &'a Matching,
        equations: &'a Equations,
        passage: &'a Passage<'a>,
        span: Span,
    ) -> Option<Self> {
        let inner = &passage.tokens[span.start + 1..span.end];
        if !has_sound_ends(passage, span)
            || inner.iter().any(|token| token.follows_certain_break() || token.starts_cell())
        {
            return None;
        }
        let mut atoms = Vec::new();
        let mut spacings = Vec::new();
        let mut first_token_end = 0;
        let mut last_token_start = 0;
        for token in span.range() {
            last_token_start = atoms.len();
            atoms.extend(matching.atoms(passage.word(token).comparable(true)));
            spacings.push(Spacing {
                is_spaced: passage.tokens[token].is_spaced(),
                starts_line: passage.tokens[token].starts_line(),
                starts_sentence: !passage.continues_at(token),
                starts_token: true,
            });
            spacings.resize(atoms.len(), Spacing::default());
            if token == span.start {
                first_token_end = atoms.len();
            }
        }
        let comparison = Self {
            matching,
            equations,
            passage,
            span,
            atoms,
            spacings,
            first_token_end,
            last_token_start,
        };
        (first_token_end > 0).then_some(comparison)
    }

    /// Those of `names` that the tokens spell best, in the table's order, if they spell any.
    pub(super) fn best_of(
        &self,
        table: &Table,
        mut names: Vec<usize>,
    ) -> Option<(Likeness, Vec<usize>)> {
        names.sort_unstable();
        names.dedup();
        let mut best = Likeness::Typo;
        let mut kept = 0;
        for index in 0..names.len() {
            let Some(likeness) = self.with(table.name(names[index])) else { continue };
            if likeness < best {
                best = likeness;
                kept = 0;
            }
            if likeness == best {
                names[kept] = names[index];
                kept += 1;
            }
        }
        names.truncate(kept);
        // Rows that differ in what is folded may be different things.
        if names.len() > 1 && best == Likeness::Exact {
            names = names.into_iter().max_set_by_key(|&name| self.closeness(table.name(name)));
        }
        (!names.is_empty()).then_some((best, names))
    }

    pub(super) fn with(&self, name: &str) -> Option<Likeness> {
        if self.matching.case == CaseFolding::Smart
            && !keeps_capitals(name, self.passage, self.span)
        {
            return None;
        }
        let (before, words, after) = self.in_context();
        if opens_in_fraction(before, words) && !name.starts_with('.') {
            return None;
        }
        if self.matching.folds_punctuation && !keeps_signs(&as_compared(name), before, words, after)
        {
            return None;
        }
        let has = |needs: Needs| match needs {
            Needs::Nothing => true,
            Needs::BrokenWord => self.span.range().any(|token| self.passage.word(token).is_broken),
            Needs::Hyphen => self.atoms.iter().any(|atom| atom.key == "-"),
        };
        let allows_typo = self.matching.allows_typo_in(name);
        let mut best = None;
        let mut spelling = Spelling::default();
        self.matching.each_spelling(name, |written, needs| {
            if best == Some(Likeness::Exact) || !has(needs) || !self.keeps_korean_words(written) {
                return;
            }
            spelling.atoms = self.matching.atoms(written).collect();
            self.equations.fill_symbols(&spelling.atoms, &mut spelling.symbols);
            best = self.align(&spelling, allows_typo).or(best);
        });
        best
    }

    /// How closely the text spells a `name` that it matches. The greatest is the closest.
    pub(super) fn closeness(&self, name: &str) -> [bool; 3] {
        let name = as_compared(name);
        let (opening, closing) = outer_marks(&name);
        let (before, _, after) = self.in_context();
        let (in_text, Range { start, end }) = self.unfolded();
        let is_spelt_so =
            atoms(name.trim_matches(is_punctuation)).eq(in_text[start..end].iter().copied());
        let has_outer_marks = (start > 0 || before.ends_with(opening))
            && (end < in_text.len() || after.starts_with(closing));
        [ends_with_sign(&name), is_spelt_so, is_spelt_so && has_outer_marks]
    }

    pub(super) fn spelling_hash(&self) -> u64 {
        let (in_text, inner) = self.unfolded();
        let hashes = in_text[inner].iter().map(|atom| AtomHash::of_atom(atom));
        hashes.fold(AtomHash::EMPTY, AtomHash::then).value()
    }

    /// The atoms with nothing folded, and which of them lie within any marks at their ends.
    fn unfolded(&self) -> (Vec<&str>, Range<usize>) {
        let words = self.span.range().map(|token| self.passage.word(token).comparable(true));
        let in_text: Vec<&str> = words.flat_map(atoms).collect();
        let is_mark = |atom: &&&str| atom.starts_with(is_punctuation);
        let start = in_text.iter().take_while(is_mark).count();
        let end = in_text.len() - in_text[start..].iter().rev().take_while(is_mark).count();
        (in_text, start..end)
    }

    /// The text before the span, in it, and after it.
    fn in_context(&self) -> (&str, &str, &str) {
        let bytes = self.passage.bytes(self.span);
        let text = self.passage.text;
        (&text[..bytes.start], &text[bytes.clone()], &text[bytes.end..])
    }

    /// Whether the marks that were passed over since the last word may stand in the name there.
    fn may_go_on(&self, name: &Spelling, at: Progress) -> bool {
        if !self.matching.folds_punctuation || !at.has_started || at.atom >= self.atoms.len() {
            return true;
        }
        let earlier = &name.atoms[..name.symbols[at.symbol].atoms.start];
        let marks = earlier.iter().rev().take_while(|atom| atom.is_skipped).count();
        let place = at.atom - usize::from(at.skipped) - 1..=at.atom;
        let gap = Gap { atoms: &self.atoms[place.clone()], spacings: &self.spacings[place] };
        gap.may_be_crossed(&earlier[earlier.len() - marks..])
    }

    /// Whether the text has no space in a Korean word that the name lacks.
    fn keeps_korean_words(&self, name: &str) -> bool {
        if name.is_ascii() {
            return true;
        }
        // Spaces are compared syllable by syllable, which needs as many on each side.
        let syllables = |text: &str| text.matches(korean::is_syllable).count();
        let in_text: usize = self.atoms.iter().map(|atom| syllables(&atom.key)).sum();
        let spaced = name.replace(|c| self.matching.folds_punctuation && is_punctuation(c), " ");
        in_text != syllables(name) || !korean::adds_space(self.passage, self.span, &spaced)
    }

    fn align(&self, name: &Spelling, allows_typo: bool) -> Option<Likeness> {
        let mut best = None;
        let mut pending = vec![Progress::default()];
        let mut reached = HashSet::new();
        while let Some(at) = pending.pop() {
            let Some(symbol) = name.symbols.get(at.symbol) else {
                if at.has_started && self.may_end_at(at.atom) {
                    if !at.has_typo {
                        return Some(Likeness::Exact);
                    }
                    best = Some(Likeness::Typo);
                }
                continue;
            };
            // Only equated words and typos can lead to one place in many ways.
            let may_recur = symbol.group.is_some() || (at.has_typo && at.symbol > SHORT_NAME);
            if may_recur && !reached.insert(at) {
                continue;
            }
            self.push_skip(at, &mut pending);
            if !self.may_go_on(name, at) {
                continue;
            }
            self.push_exact_steps(name, at, &mut pending);
            if allows_typo && !at.has_typo {
                self.push_typos(name, at, &mut pending);
            }
        }
        best
    }

    /// A name ends in the last token, before any marks that are folded or an abbreviation's stop.
    fn may_end_at(&self, atom: usize) -> bool {
        if atom <= self.last_token_start {
            return false;
        }
        let rest = &self.atoms[atom..];
        let is_final_stop = matches!(rest, [stop] if stop.key == ".")
            && self.atoms[atom - 1].key.ends_with(char::is_alphanumeric);
        is_final_stop || rest.iter().all(|atom| atom.is_skipped)
    }

    fn push_skip(&self, at: Progress, pending: &mut Vec<Progress>) {
        if self.atoms.get(at.atom).is_some_and(|atom| atom.is_skipped)
            && at.skipped < MAX_SKIPPED
            && (at.has_started || at.atom + 1 < self.first_token_end)
        {
            pending.push(Progress { atom: at.atom + 1, skipped: at.skipped + 1, ..at });
        }
    }

    fn push_exact_steps(&self, name: &Spelling, at: Progress, pending: &mut Vec<Progress>) {
        let Some(atom) = self.atoms.get(at.atom) else { return };
        if name.plain(at.symbol).is_some_and(|wanted| wanted.matches(atom)) {
            pending.push(at.on(1, 1));
        }
        for member in self.equations.starting_with(atom.hash) {
            if name.symbols[at.symbol].group == Some(member.group)
                && member.opens(&self.atoms[at.atom..])
            {
                pending.push(at.on(1, member.atoms.len()));
            }
        }
    }

    fn push_typos(&self, name: &Spelling, at: Progress, pending: &mut Vec<Progress>) {
        let wanted = name.plain(at.symbol);
        let found = self.atoms.get(at.atom);
        if let Some(found) = found.filter(|atom| !atom.is_unspaced()) {
            let is_near = |word: &Atom| {
                !word.is_unspaced() && may_be_mistyped(word) && is_one_typo(&word.key, &found.key)
            };
            let keeps_case = |word: &Atom| match (&word.cased, &found.cased) {
                (Some(wanted), Some(found)) => is_one_typo(wanted, found),
                _ => true,
            };
            let is_typo = match name.symbols[at.symbol].group {
                Some(group) => self.equations.single_words[group].iter().any(is_near),
                None => wanted.is_some_and(|word| is_near(word) && keeps_case(word)),
            };
            if is_typo {
                pending.push(at.over_typo(1, 1));
            }
        }

        // In an unspaced script each letter is an atom.
        let wanted = wanted.filter(|atom| atom.is_unspaced() && may_be_mistyped(atom));
        let found = found.filter(|atom| atom.is_unspaced() && may_be_mistyped(atom));
        if wanted.is_some() && at.skipped == 0 {
            pending.push(at.over_typo(1, 0));
        }
        let (Some(wanted), Some(found)) = (wanted, found) else { return };
        pending.push(at.over_typo(1, 1));
        // A letter before the name is just the text around it.
        if at.has_started {
            pending.push(at.over_typo(0, 1));
        }
        let is_swapped = name.plain(at.symbol + 1).is_some_and(|next| next.matches(found))
            && self.atoms.get(at.atom + 1).is_some_and(|next| next.matches(wanted));
        if is_swapped {
            pending.push(at.over_typo(2, 2));
        }
    }
}
