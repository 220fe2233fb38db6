//! The stretches of several examples that stand in one place, and how many bits describe them.

use itertools::Itertools;

use super::alphabet::Alphabet;
use super::example::{Atom, Example, Kind};
use crate::lexicon::Case;
use crate::text::category::CURRENCY_SIGNS;
use crate::text::is_unspaced;

const DIGIT_BITS: f32 = 3.3;
const LETTER_BITS: f32 = 4.7;
/// For what a person would seldom write.
const STRAY_BITS: f32 = 24.0;
/// One example with this many runs of letters and digits is taken to mix them at random.
const LEAST_RANDOM_RUNS: usize = 5;

/// Some atoms of one example, or none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell<'a> {
    pub(super) example: &'a Example,
    pub(super) start: usize,
    pub(super) end: usize,
}

impl<'a> Cell<'a> {
    pub(super) fn text(self) -> &'a str {
        self.example.text_of(self.start..self.end)
    }

    pub(super) fn atoms(self) -> &'a [Atom] {
        &self.example.atoms[self.start..self.end]
    }

    pub(super) fn length(self) -> usize {
        self.text().chars().count()
    }

    fn kinds(self) -> impl Iterator<Item = Kind> {
        self.atoms().iter().map(|atom| atom.kind)
    }

    /// Whether it is digits, with any groups of thousands and any fraction.
    fn is_number(self) -> bool {
        let alternates = (self.start..self.end).enumerate().all(|(place, index)| match place % 2 {
            0 => self.example.atoms[index].kind == Kind::Digits,
            _ => matches!(self.example.text_at(index), "." | ","),
        });
        let mut inner_groups = (self.start..self.end - 1).skip(2).step_by(2);
        alternates
            && (self.atoms().len() == 1 || !self.is_in_code())
            && self.atoms().len() % 2 == 1
            && !self.text().contains(' ')
            && inner_groups.all(|index| self.example.text_at(index).chars().count() == 3)
            && (self.atoms().len() <= 5 || self.example.text_at(self.start + 1) == ",")
    }

    /// Whether it goes on from a capital, as in `E11.9`, or from or to more dotted digits.
    fn is_in_code(self) -> bool {
        let Self { example, start, end } = self;
        let is_inner = |index: usize| example.atoms.get(index).is_some_and(|it| !it.starts_token);
        let is_lead = |text: &str| {
            text.len() == 1 && text.starts_with(|c: char| c == '.' || c.is_uppercase())
        };
        let follows = is_inner(start) && is_lead(example.text_at(start - 1));
        follows || (example.text_at(end) == "." && is_inner(end + 1))
    }

    pub(super) fn marks(self) -> impl Iterator<Item = &'a str> {
        let indices =
            (self.start..self.end).filter(move |&at| self.example.atoms[at].kind == Kind::Mark);
        indices.map(move |at| self.example.text_at(at))
    }

    /// Whether it could be an entry of a list, as `mg/kg` and `F.3d` could, but not `/kg` or `F. 3`.
    fn is_term(self) -> bool {
        let Self { example, start, end } = self;
        let is_ordinal = |index: usize| {
            index + 1 < end
                && example.atoms[index + 1].case == Case::Lower
                && !example.atoms[index + 1].starts_token
        };
        let last = example.text_at(end - 1);
        !is_separator(example.text_at(start))
            && (!is_separator(last) || matches!(last, "." | ")"))
            && (start..end)
                .all(|index| example.atoms[index].kind != Kind::Digits || is_ordinal(index))
    }

    fn is_in_number_words(self) -> bool {
        let atoms = self.atoms();
        atoms[0].is_number_word
            && atoms[atoms.len() - 1].is_number_word
            && atoms.iter().all(|atom| atom.is_number_word || atom.kind == Kind::Mark)
    }

    fn is_name(self) -> bool {
        self.atoms().iter().all(Atom::is_name_word)
            && self.atoms()[1..].iter().all(|atom| atom.is_spaced)
    }

    /// Whether it is letters and digits, with single marks between them.
    fn is_joined(self) -> bool {
        let atoms = self.atoms();
        atoms[0].is_alphanumeric()
            && atoms[atoms.len() - 1].is_alphanumeric()
            && self.kinds().all(|kind| kind != Kind::Unspaced)
            && self.kinds().tuple_windows().all(|pair: (_, _)| pair != (Kind::Mark, Kind::Mark))
    }
}

/// What all the cells of a column are, apart from their very text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Digits,
    /// Some have a fraction, or groups of thousands.
    Number,
    /// Some are in words.
    Numeral,
    /// One or more words of a name.
    Name,
    /// A run from one alphabet.
    Characters,
    /// Such runs, with marks between them.
    Joined,
}

/// In how many of a column's cells something holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Often {
    Never,
    Sometimes,
    Always,
}

#[derive(Clone, Debug)]
pub(super) struct Column<'a> {
    /// For each example, whether it has a cell here.
    pub(super) presence: Vec<bool>,
    /// The cells of those that do. There is at least one.
    pub(super) cells: Vec<Cell<'a>>,
}

impl<'a> Column<'a> {
    pub(super) fn is_optional(&self) -> bool {
        self.cells.len() < self.presence.len()
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells.iter().map(|cell| cell.text())
    }

    pub(super) fn atoms(&self) -> impl Iterator<Item = &'a Atom> {
        self.cells.iter().flat_map(|cell| cell.atoms())
    }

    /// Each different text in order, with the number of cells that have it.
    pub(super) fn values(&self) -> Vec<(usize, &'a str)> {
        self.texts().sorted().dedup_with_count().collect()
    }

    /// How often `test` holds of a cell's first atom, where that is not its example's first.
    pub(super) fn at_start(&self, test: impl Fn(&Atom) -> bool) -> Often {
        let inner = self.cells.iter().filter(|cell| cell.start > 0);
        match inner.clone().filter(|cell| test(&cell.atoms()[0])).count() {
            0 => Often::Never,
            count if count == inner.count() => Often::Always,
            _ => Often::Sometimes,
        }
    }

    pub(super) fn spacing(&self) -> Often {
        self.at_start(|atom| atom.is_spaced)
    }

    fn has_one_structure(&self) -> bool {
        self.cells.iter().all(|cell| cell.kinds().eq(self.cells[0].kinds()))
    }

    pub(super) fn form(&self) -> Option<Form> {
        let all = |test: fn(Cell<'a>) -> bool| self.cells.iter().copied().all(test);
        if all(|cell| cell.kinds().eq([Kind::Digits])) {
            return Some(Form::Digits);
        } else if all(Cell::is_number) {
            return Some(Form::Number);
        } else if all(|cell| cell.is_number() || cell.is_in_number_words()) {
            return Some(Form::Numeral);
        } else if all(Cell::is_name) {
            return Some(Form::Name);
        } else if self.texts().any(|text| text.contains(' ')) {
            return None;
        }
        if all(|cell| cell.kinds().eq([Kind::Letters]))
            || all(|cell| cell.kinds().all(|kind| kind == Kind::Unspaced))
        {
            return Some(Form::Characters);
        }
        // What has one structure is better said by a column for each of its parts.
        let most_atoms = self.cells.iter().map(|cell| cell.atoms().len()).max().unwrap_or(0);
        if self.atoms().all(Atom::is_alphanumeric) {
            let is_mixed = match most_atoms {
                1 => self.cells.iter().map(|cell| cell.length()).all_equal(),
                LEAST_RANDOM_RUNS.. => true,
                _ => !self.has_one_structure(),
            };
            return is_mixed.then_some(Form::Characters);
        }
        let has_same_marks = self.cells.iter().all(|cell| cell.marks().eq(self.cells[0].marks()));
        let is_joined = self.cells.len() >= 4 && !has_same_marks && all(Cell::is_joined);
        is_joined.then_some(Form::Joined)
    }

    /// Whether a person might list these texts: they are words or marks, and not whole codes.
    fn may_be_listed(&self) -> bool {
        if self.cells.iter().any(|cell| cell.atoms()[0].kind == Kind::Digits) {
            return false;
        }
        if !self.texts().map(is_separator).all_equal() {
            return false;
        }
        let is_words = self.atoms().all(|atom| matches!(atom.kind, Kind::Letters | Kind::Unspaced));
        if is_words || self.cells.iter().all(|cell| cell.atoms().len() == 1) {
            return true;
        }
        let is_abbreviations = self.texts().all(|text| text.ends_with('.'));
        (is_abbreviations || !self.has_one_structure())
            && self.cells.iter().all(|cell| cell.is_term())
    }

    /// The bits of the shorter description of its cells, by their form or by a list, if it has either.
    pub(super) fn bits(&self) -> Option<f32> {
        let by_form = self.form().map(|form| self.bits_by_form(form));
        let by_list = self.may_be_listed().then(|| self.bits_by_list());
        let inner = self.cells.iter().filter(|cell| cell.start > 0);
        let spaces = inner.map(|cell| cell.atoms()[0].is_spaced).sorted().dedup_with_count();
        let spacing = choice_bits(&spaces.map(|(count, _)| count).collect_vec());
        Some(by_form.into_iter().chain(by_list).reduce(f32::min)? + spacing)
    }

    fn bits_by_form(&self, form: Form) -> f32 {
        let cells = self.cells.len() as f32;
        let lengths = self.cells.iter().map(|cell| cell.length());
        let characters = lengths.clone().sum::<usize>() as f32;
        let (shortest, longest) = lengths.minmax().into_option().unwrap_or_default();
        let length_bits = cells * ((longest - shortest + 1) as f32).log2();
        // A short mixture most often has an order, as in `SW1A`, which columns say better.
        let is_mixed = self.atoms().any(|atom| atom.kind == Kind::Digits);
        let mixes_words = !is_mixed && !self.atoms().map(|atom| atom.case).all_equal();
        let character_bits = || characters * Alphabet::of(self.texts()).bits();
        match form {
            Form::Digits => characters * DIGIT_BITS + length_bits,
            Form::Number | Form::Numeral => {
                let bits = self.cells.iter().flat_map(|cell| {
                    (cell.start..cell.end).map(|index| match cell.example.atoms[index].kind {
                        Kind::Digits => plain_bits(cell.example, index),
                        Kind::Mark => 0.0,
                        _ => 8.0,
                    })
                });
                bits.sum::<f32>() + 1.5 * cells
            }
            Form::Name => 4.0 + characters * LETTER_BITS + length_bits,
            Form::Characters if mixes_words || (is_mixed && longest <= 4 && shortest < longest) => {
                2.0 * STRAY_BITS + character_bits() + length_bits
            }
            Form::Characters => 4.0 + character_bits() + length_bits,
            Form::Joined => STRAY_BITS + character_bits() + length_bits,
        }
    }

    fn bits_by_list(&self) -> f32 {
        let values = self.values();
        let has_small_word = self.texts().any(|text| text.starts_with(char::is_lowercase));
        let mut bits = choice_bits(&values.iter().map(|&(count, _)| count).collect_vec());
        for &(count, text) in &values {
            bits += spelling_bits(text);
            // Several words, or a name among ordinary ones, that come once are unlikely to come again.
            let is_capitalized = text.starts_with(char::is_uppercase);
            let is_stray = if is_capitalized {
                has_small_word && text.len() > 3
            } else {
                text.contains([' ', '.'])
            };
            if count == 1 && values.len() > 1 && is_stray {
                bits += STRAY_BITS;
            }
        }
        bits
    }
}

/// A sign may stand for a word, as `%` does, but a slash or a hyphen does not.
fn is_separator(text: &str) -> bool {
    !text.contains(|c: char| c.is_alphanumeric() || "%°§#№×".contains(c) || CURRENCY_SIGNS.has(c))
}

/// The bits of one atom, given its kind and its length.
pub(super) fn plain_bits(example: &Example, index: usize) -> f32 {
    let each = match example.atoms[index].kind {
        Kind::Digits => DIGIT_BITS,
        Kind::Letters | Kind::Mark => LETTER_BITS,
        Kind::Unspaced => 9.0,
    };
    each * example.text_at(index).chars().count() as f32
}

/// The bits of one entry of a list.
pub(super) fn spelling_bits(text: &str) -> f32 {
    let bits = |c: char| match c {
        _ if is_unspaced(c) => 11.0,
        _ if c.is_alphanumeric() => 6.0,
        _ => 8.0,
    };
    2.0 + text.chars().map(bits).sum::<f32>()
}

/// The bits that say which of several things each case is, if each thing has so many cases.
pub(super) fn choice_bits(counts: &[usize]) -> f32 {
    let total = counts.iter().sum::<usize>() as f32;
    counts.iter().map(|&count| count as f32 * (total / count as f32).log2()).sum()
}
