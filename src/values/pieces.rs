//! Cuts a phrase into digits, marks and meanings, in each way that some language allows.

use std::mem::discriminant;

use crate::vocabulary::{
    Atom, AtomKind, Joiner, Languages, Meaning, NUMBER_WORDS, Sense, Vocabulary, atoms_in,
    split_compound,
};

/// A longer phrase has no value.
const MOST_ATOMS: usize = Vocabulary::MOST_ATOMS;
/// Nor has one whose words have so many senses that they take more steps.
const MOST_STEPS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Piece<'a> {
    Digits(&'a str),
    Mark(char),
    Word(&'a Meaning),
}

impl Piece<'_> {
    pub(super) fn is(self, joiner: Joiner) -> bool {
        self == Piece::Word(&Meaning::Joiner(joiner))
    }
}

/// The user's words, which overrule others of their kind and language, and the built-in ones.
#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    pub(super) own: &'a Vocabulary,
    pub(super) built_in: &'a Vocabulary,
}

impl<'a> Words<'a> {
    fn layers(self) -> [&'a Vocabulary; 3] {
        [&NUMBER_WORDS, self.built_in, self.own]
    }

    pub(super) fn senses(self, word: &str) -> impl Iterator<Item = &'a Sense> {
        self.layers().into_iter().flat_map(move |layer| layer.senses(word))
    }

    /// The atoms of `text`, with numbers that are one word taken apart.
    pub(super) fn atoms(self, text: &str) -> Vec<Atom> {
        let mut atoms = Vec::with_capacity(12);
        for atom in atoms_in(text).take(MOST_ATOMS + 1) {
            let is_unknown =
                atom.kind == AtomKind::Letters && self.senses(&atom.text).next().is_none();
            match is_unknown.then(|| split_compound(&atom.text)).flatten() {
                Some(pieces) => atoms.extend(pieces),
                None => atoms.push(atom),
            }
        }
        atoms
    }

    /// The senses of the longest entry that `atoms` open with in each language, and the atoms it takes.
    pub(super) fn longest(self, atoms: &[Atom]) -> Vec<(usize, &'a Meaning, Languages)> {
        let mut found: Vec<(usize, &Meaning, Languages)> = Vec::new();
        for layer in self.layers() {
            let is_own = std::ptr::eq(layer, self.own);
            layer.each_opening(atoms, |count, senses| {
                let has = senses.iter().fold(Languages::NONE, |all, sense| all | sense.languages);
                let mut outdone = Languages::NONE;
                for (other_count, other, languages) in &mut found {
                    let is_rival =
                        |sense: &Sense| discriminant(&sense.meaning) == discriminant(*other);
                    if *other_count < count
                        || (is_own && *other_count == count && senses.iter().any(is_rival))
                    {
                        *languages = *languages - has;
                    } else if *other_count > count {
                        outdone = outdone | *languages;
                    }
                }
                found.extend(senses.iter().map(|it| (count, &it.meaning, it.languages - outdone)));
            });
        }
        found
    }
}

/// One phrase on its way to being cut.
pub(super) struct Cutting<'a> {
    words: Words<'a>,
    atoms: &'a [Atom],
    /// The atoms past these lie after the phrase. They may only finish its last word.
    own_atoms: usize,
    /// Whether its words may be of different languages.
    is_mixed: bool,
    pieces: Vec<Piece<'a>>,
    steps: usize,
}

impl<'a> Cutting<'a> {
    pub(super) fn new(
        words: Words<'a>,
        atoms: &'a [Atom],
        own_atoms: usize,
        is_mixed: bool,
    ) -> Self {
        Self {
            words,
            atoms,
            own_atoms,
            is_mixed,
            pieces: Vec::with_capacity(atoms.len()),
            steps: 0,
        }
    }

    /// Visits each way, with its languages. Returns whether that was all of them.
    pub(super) fn each(
        mut self,
        languages: Languages,
        visit: &mut dyn FnMut(&[Piece<'a>], Languages),
    ) -> bool {
        if self.own_atoms <= MOST_ATOMS {
            self.go_on(0, languages, visit);
        }
        self.steps <= MOST_STEPS
    }

    fn go_on(
        &mut self,
        at: usize,
        languages: Languages,
        visit: &mut dyn FnMut(&[Piece<'a>], Languages),
    ) {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return;
        }
        if at >= self.own_atoms {
            return visit(&self.pieces, languages);
        }
        let before = self.pieces.len();
        let atom = &self.atoms[at];
        let mut unmatched = languages;
        if atom.kind != AtomKind::Digits {
            for (count, meaning, of_word) in self.words.longest(&self.atoms[at..]) {
                if !of_word.meets(languages) {
                    continue;
                }
                unmatched = unmatched - of_word;
                // Lithuanian's "m." adds nothing to a year, but the "m" of "$1.5m" is no such word.
                let is_money =
                    self.pieces.iter().any(|it| matches!(it, Piece::Word(Meaning::Currency(_))));
                let is_filler = *meaning == Meaning::Joiner(Joiner::Filler);
                if is_filler && is_money && at + count >= self.own_atoms {
                    continue;
                }
                if !is_filler {
                    self.pieces.push(Piece::Word(meaning));
                }
                self.go_on(
                    at + count,
                    if self.is_mixed { languages } else { languages & of_word },
                    visit,
                );
                self.pieces.truncate(before);
            }
        }
        let piece = match (atom.kind, atom.text.chars().next()) {
            (AtomKind::Digits, _) => Piece::Digits(&atom.text),
            (AtomKind::Mark, Some(mark)) if unmatched == languages => Piece::Mark(mark),
            _ => return,
        };
        self.pieces.push(piece);
        self.go_on(at + 1, languages, visit);
        self.pieces.truncate(before);
    }
}
