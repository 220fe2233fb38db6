//! The dictionary forms that a word of a name may have. Two words are one if they share a form.

use std::sync::LazyLock;

use compact_str::{CompactString, format_compact};
use hashbrown::HashMap;
use itertools::{Itertools, iproduct};

use super::gender::Gender;
use crate::lexicon::{fold, lower_case};

/// Each language of `endings.txt` that has Latin letters, and words that give it away. `Daniela` is a
/// case of `Daniel` in Polish, and someone else in the languages of the first row.
const LANGUAGES: [(&str, &str); 6] = [
    ("plain", "the of and was with that les est une dans el los del que não il della che bir ve"),
    ("germanic", "der und das nicht von mit ist sich für och og att ikke på är av af het een"),
    ("polish", "się że jest przez oraz nie w z dla który była był"),
    ("czech", "že je v byl bol jsou jako ako podle také su koji što tudi"),
    ("finnish", "ja että oli ei mukaan myös ovat hän mutta kanssa"),
    ("hungarian", "az és hogy egy nem volt szerint"),
];

/// So many words of a text are enough to tell its language.
const SAMPLE_WORDS: usize = 500;

/// Where the language is unknown, only an ending of so many letters is taken for one.
const TELLING_LETTERS: usize = 3;
const LONGEST_ENDING: usize = 10;

#[derive(Clone, Copy, Debug)]
pub(super) struct Language(Option<&'static str>);

#[derive(Default)]
pub(super) struct LanguageCounts([usize; LANGUAGES.len()]);

impl LanguageCounts {
    pub(super) fn add(&mut self, text: &str) {
        static ROWS: LazyLock<HashMap<&str, usize>> = LazyLock::new(|| {
            let rows = LANGUAGES.iter().enumerate();
            rows.flat_map(|(row, (_, words))| words.split(' ').map(move |word| (word, row)))
                .collect()
        });
        for word in text.split_whitespace().take(SAMPLE_WORDS) {
            if let Some(&row) = ROWS
                .get(word)
                .or_else(|| ROWS.get(lower_case(word).as_str()).filter(|_| word.len() > 2))
            {
                self.0[row] += 1;
            }
        }
    }

    /// A tie goes to the earlier row.
    pub(super) fn likeliest(&self) -> Language {
        let rows = self.0.iter().zip(LANGUAGES).rev().filter(|(count, _)| **count > 0);
        Language(rows.max_by_key(|(count, _)| **count).map(|(_, (name, _))| name))
    }
}

/// One way to read the end of a word.
struct Ending {
    language: &'static str,
    /// What the dictionary form has in its place.
    base: CompactString,
    gender: Gender,
}

impl Ending {
    fn applies(&self, language: Language, letters: usize) -> bool {
        self.language == "script"
            || language.0.map_or(letters >= TELLING_LETTERS, |name| name == self.language)
    }
}

static ENDINGS: LazyLock<HashMap<CompactString, Vec<Ending>>> = LazyLock::new(|| {
    let mut table: HashMap<_, Vec<_>> = HashMap::new();
    let items = |cell: &'static str| cell.split_whitespace().map(|item| item.trim_matches('-'));
    for line in include_str!("endings.txt").lines().filter(|line| line.contains('|')) {
        let (language, gender, stems, base, endings) =
            line.split('|').map(str::trim).collect_tuple().expect("the tests read each row");
        let gender = match gender {
            "m" => Gender::MAN,
            "f" => Gender::WOMAN,
            "n" => Gender::NOBODY,
            _ => Gender::ANY,
        };
        for (stem, ending) in iproduct!(items(stems), items(endings)) {
            let (own, changed) = stem.split_once('>').unwrap_or((stem, stem));
            let base = format_compact!("{own}{}", base.trim_matches('-'));
            let form = format_compact!("{changed}{ending}");
            table.entry(form).or_default().push(Ending { language, base, gender });
        }
    }
    table
});

/// The readings of a word: each a folded dictionary form, and whose name it would be.
#[derive(Clone, Debug)]
pub(super) struct Word(Vec<(CompactString, Gender)>);

impl Word {
    pub(super) fn fixed(folded: CompactString) -> Self {
        Self(vec![(folded, Gender::ANY)])
    }

    pub(super) fn new(spelling: &str, language: Language) -> Self {
        let spelling = without_marked_ending(spelling);
        let folded: CompactString =
            fold(spelling).chars().map(|c| if c == 'ё' { 'е' } else { c }).collect();
        let length = folded.chars().count();
        if length <= 4 && !spelling.contains(char::is_lowercase) {
            return Self::fixed(folded);
        }
        let mut word = Self(Vec::new());
        for ((at, _), letters) in folded.char_indices().rev().zip(1..=LONGEST_ENDING) {
            let endings = ENDINGS.get(&folded[at..]).into_iter().flatten();
            for ending in endings.filter(|ending| ending.applies(language, letters)) {
                let lemma = format_compact!("{}{}", &folded[..at], ending.base);
                // `Ына` is a form of `Ын`, but `Лю` is none of `Ли`.
                let shortest = if lemma.is_ascii() || length <= 2 { 3 } else { 2 };
                if lemma.chars().count() >= shortest {
                    word.add(lemma, ending.gender);
                }
            }
        }
        // Any word may be a name that does not inflect.
        if !word.lemmas().contains(&folded.as_str()) {
            word.0.push((folded, Gender::ANY));
        }
        word
    }

    fn add(&mut self, lemma: CompactString, gender: Gender) {
        match self.0.iter_mut().find(|(own, _)| *own == lemma) {
            // The narrower row is the better guide.
            Some((_, own)) => *own = own.and(gender).unwrap_or(own.or(gender)),
            None => self.0.push((lemma, gender)),
        }
    }

    pub(super) fn lemmas(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(lemma, _)| lemma.as_str())
    }

    /// Whether it is one form of a man's name and another of a woman's, as `Иванова` is.
    pub(super) fn has_two_genders(&self) -> bool {
        let has = |gender| self.0.iter().any(|(_, own)| *own == gender);
        has(Gender::MAN) && has(Gender::WOMAN)
    }

    /// Drops the readings that cannot be of `gender`, unless that is all of them.
    pub(super) fn keep_gender(&mut self, gender: Gender) {
        let fits = |(_, own): &(CompactString, Gender)| own.and(gender).is_some();
        if self.0.iter().any(fits) {
            self.0.retain(fits);
        }
    }

    pub(super) fn shared_with(&self, other: &Self) -> Option<Self> {
        let shared = self.0.iter().filter(|(lemma, _)| other.lemmas().contains(&lemma.as_str()));
        Some(Self(shared.cloned().collect())).filter(|word| !word.0.is_empty())
    }
}

/// Without the ending of `Solberg's`, `Ankara'da` or `EU:n`. `O'Neill` and `Sa'id` have none.
fn without_marked_ending(word: &str) -> &str {
    let Some((stem, ending)) = word.rsplit_once(['\'', ':']) else { return word };
    let is_stem = stem.chars().count() > 2 || stem.chars().filter(|c| c.is_uppercase()).count() > 1;
    // Ukrainian has an apostrophe within words.
    let is_ending = ending.starts_with(|c: char| c.is_lowercase() && c < 'Ͱ');
    let is_possessive = !stem.is_empty() && ending.eq_ignore_ascii_case("s");
    if (is_stem && is_ending) || is_possessive { stem } else { word }
}
