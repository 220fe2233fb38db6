//! A table from words to their meanings.

use compact_str::CompactString;
use hashbrown::HashMap;

use super::atom::{Atom, atoms_in};
use super::language::Languages;
use super::meaning::{Meaning, Sense};

/// A sense, with the words that a list spelt it with.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Wording {
    pub(crate) entry: String,
    pub(crate) kind: CompactString,
    pub(crate) value: CompactString,
    pub(crate) sense: Sense,
}

impl Wording {
    /// The error is a cause and a cure.
    pub(crate) fn new(
        entry: &str,
        kind: &str,
        value: &str,
        languages: Languages,
    ) -> Result<Self, (String, String)> {
        let meaning = Meaning::parse(kind, value).map_err(|wanted| {
            if Meaning::KINDS.split(' ').any(|known| known == kind) {
                (format!("`{value}` is no value for `{kind}`"), format!("give {wanted}"))
            } else {
                let kinds = Meaning::KINDS.replace(' ', ", ");
                (format!("`{kind}` is not a kind of value"), format!("give one of {kinds}"))
            }
        })?;
        let sense = Sense { meaning, languages };
        Ok(Self { entry: entry.into(), kind: kind.into(), value: value.into(), sense })
    }
}

/// Reads a row of a file of values: an entry, a kind, a value and any languages, between tabs.
pub(crate) fn read_row(row: &str) -> Result<Wording, (String, String)> {
    let mut cells = row.split('\t').map(str::trim);
    let (Some(entry), Some(kind), Some(value)) = (cells.next(), cells.next(), cells.next()) else {
        let cure = "give an entry, a kind and a value, with tabs between them";
        return Err(("this row has fewer than three cells".into(), cure.into()));
    };
    let languages = Languages::parse(cells.next().unwrap_or_default())
        .map_err(|cause| (cause, "give codes such as `de fr`, or none for all".into()))?;
    Wording::new(entry, kind, value, languages)
}

#[derive(Clone, Debug, Default)]
struct Entry {
    senses: Vec<Sense>,
    /// Whether a longer entry opens with these atoms.
    opens: bool,
}

/// An entry matches in any case, and whatever its spaces, hyphens and full stops.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    entries: HashMap<CompactString, Entry>,
}

impl Vocabulary {
    /// A phrase with more has no value.
    pub(crate) const MOST_ATOMS: usize = 64;

    pub(crate) fn add(&mut self, Wording { entry, sense, .. }: &Wording) {
        // Each opening is kept, so an entry that could never be read would cost its length squared.
        if atoms_in(entry).filter(|atom| !atom.is_optional()).nth(Self::MOST_ATOMS).is_some() {
            return;
        }
        let mut key = CompactString::default();
        for atom in atoms_in(entry).filter(|atom| !atom.is_optional()) {
            if !key.is_empty() {
                self.entries.entry(key.clone()).or_default().opens = true;
            }
            key += &atom.text;
        }
        let senses = &mut self.entries.entry(key).or_default().senses;
        match senses.iter_mut().find(|held| held.meaning == sense.meaning) {
            Some(held) => held.languages = held.languages | sense.languages,
            None => senses.push(sense.clone()),
        }
    }

    /// The senses of one folded word.
    pub(crate) fn senses(&self, word: &str) -> &[Sense] {
        self.entries.get(word).map_or(&[], |entry| &entry.senses)
    }

    /// The folded entries that any of `languages` has.
    pub(super) fn words_of(&self, languages: Languages) -> impl Iterator<Item = &str> {
        let has =
            move |entry: &Entry| entry.senses.iter().any(|sense| sense.languages.meets(languages));
        self.entries.iter().filter(move |(_, entry)| has(entry)).map(|(word, _)| word.as_str())
    }

    /// Whether the folded `word` is an entry, or opens one.
    pub(super) fn knows(&self, word: &str) -> bool {
        self.entries.contains_key(word)
    }

    /// Visits each entry that `atoms` open with, the shortest first, with how many atoms it takes.
    pub(crate) fn each_opening<'a>(
        &'a self,
        atoms: &[Atom],
        mut visit: impl FnMut(usize, &'a [Sense]),
    ) {
        if self.entries.is_empty() {
            return;
        }
        let mut key = CompactString::default();
        for (count, atom) in (1..).zip(atoms) {
            if count > 1 && atom.is_optional() {
                continue;
            }
            key += &atom.text;
            let Some(entry) = self.entries.get(&key) else { return };
            if !entry.senses.is_empty() {
                visit(count, &entry.senses);
            }
            if !entry.opens {
                return;
            }
        }
    }

    /// The languages in which `phrase` opens and closes with words of relative dates, or with none.
    pub(crate) fn languages_of(&self, phrase: &str) -> Languages {
        let atoms: Vec<Atom> = atoms_in(phrase).collect();
        // For each place, the languages whose entries lead there.
        let mut reached = vec![Languages::NONE; atoms.len() + 1];
        reached[0] = Languages::ALL;
        let mut has_entry = false;
        for at in 0..atoms.len() {
            let here = reached[at];
            let mut is_known = false;
            self.each_opening(&atoms[at..], |count, senses| {
                for sense in senses.iter().filter(|sense| sense.meaning.is_relative()) {
                    is_known = true;
                    reached[at + count] = reached[at + count] | (here & sense.languages);
                }
            });
            has_entry |= is_known;
            // The word of a count may be a relative one in another language.
            if !is_known || (at > 0 && at + 1 < atoms.len()) {
                reached[at + 1] = reached[at + 1] | here;
            }
        }
        if has_entry { reached[atoms.len()] } else { Languages::NONE }
    }
}
