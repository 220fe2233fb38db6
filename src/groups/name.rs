//! A mention's string as words, and whether one name can stand for another.

use compact_str::CompactString;
use itertools::Itertools;
use unicode_script::{Script, UnicodeScript};

use super::gender::Gender;
use super::inflection::{Language, Word};
use crate::lexicon::{comparable, fold, normalize};
use crate::text::Link;

/// A longer mention is joined only to an equal one.
const MOST_WORDS: usize = 12;

/// In these lists, the spellings of one thing are joined by `=`.
const GENERATIONS: &str = "jr=junior=младший sr=senior=старший i ii iii iv vi vii viii";
const LEGAL_FORMS: &str = "inc=incorporated corp=corporation co=company ltd=limited llc llp plc \
    group holdings=holding gmbh ag sa nv bv ab asa oy oyj spa ооо оао=пао=ао зао";

/// An acronym may pass over these.
const SMALL_WORDS: &str =
    "of for and the on in de du des la für und и по в на при для за о об с со";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Person,
    /// Any other name. A part of it is seldom the same thing, as with `York` and `New York`.
    Thing,
    /// No name, but a date, a code or the like.
    Literal,
}

impl Kind {
    pub(super) fn of(label: &str) -> Self {
        let is_in = |labels: &str| labels.split(' ').any(|one| one.eq_ignore_ascii_case(label));
        if is_in("PER PERSON") {
            Self::Person
        } else if is_in("ORG ORGANIZATION ORGANISATION LOC LOCATION GPE PRODUCT") {
            Self::Thing
        } else {
            Self::Literal
        }
    }
}

/// A mention, with what its text and its link say of it.
pub(super) struct Written<'a> {
    pub(super) label: &'a str,
    pub(super) string: &'a str,
    pub(super) gender: Gender,
    pub(super) link: Option<&'a Link>,
}

#[derive(Clone, Debug)]
enum Part {
    Word(Word),
    Initial(char),
}

impl Part {
    fn word(&self) -> Option<&Word> {
        match self {
            Self::Word(word) => Some(word),
            Self::Initial(_) => None,
        }
    }

    fn starts_with(&self, letter: char) -> bool {
        match self {
            Self::Word(word) => word.lemmas().any(|lemma| lemma.starts_with(letter)),
            Self::Initial(own) => *own == letter,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Name<'a> {
    pub(super) label: &'a str,
    pub(super) link: Option<&'a Link>,
    kind: Kind,
    gender: Gender,
    /// At least one is a word.
    parts: Vec<Part>,
    /// A generation or a legal form.
    qualifier: Option<&'static str>,
    /// Its acronyms, or the ends of a name that has no spaces.
    short_forms: Vec<CompactString>,
    /// What it would be among the short forms of another.
    pub(super) as_short_form: Option<CompactString>,
}

impl<'a> Name<'a> {
    pub(super) fn new(written: &Written<'a>, language: Language) -> Self {
        let Written { label, string, gender, link } = *written;
        let mut name = Self {
            label,
            link,
            kind: Kind::of(label),
            gender,
            parts: Vec::new(),
            qualifier: None,
            short_forms: Vec::new(),
            as_short_form: None,
        };
        if name.kind != Kind::Literal && string.split_whitespace().count() <= MOST_WORDS {
            let normal = string.split_whitespace().map(normalize).join(" ");
            if name.kind == Kind::Person {
                name.read_person(&normal, language);
            } else {
                name.read_thing(&normal, language);
            }
        }
        if name.words().next().is_none() || name.parts.len() > MOST_WORDS {
            name.parts = vec![Part::Word(Word::fixed(comparable(string, false)))];
        }
        name
    }

    fn read_person(&mut self, mut string: &str, language: Language) {
        while let Some((first, rest)) = string.split_once([' ', '.'])
            && let Some(gender) = Gender::of_title(first)
            && rest.contains(char::is_alphabetic)
        {
            self.gender = self.gender.and(gender).unwrap_or(gender);
            string = rest.trim_start();
        }
        let mut words = split(string);
        if let [_, .., last] = words[..] {
            // In `Solberg, I.` the last word is an initial.
            let is_initial = last.len() == 1 && string.contains([',', '.']);
            self.qualifier = listed(GENERATIONS, last).filter(|_| !is_initial);
            words.truncate(words.len() - usize::from(self.qualifier.is_some()));
        }
        for word in &words {
            if are_initials(word) {
                self.parts.extend(fold(word).chars().map(Part::Initial));
            } else {
                self.parts.push(Part::Word(Word::new(word, language)));
            }
        }
        if let [word] = words[..] {
            self.read_unspaced(word);
        } else if self.gender == Gender::ANY {
            let surname_words = string.split_once(',').map_or(0, |(before, _)| split(before).len());
            let mut given = self.parts.iter().skip(surname_words).map(Part::word);
            let gender_of = |word: Option<&Word>| Gender::of_given_name(word?.lemmas());
            // Russian also puts the surname first with no comma.
            let tried =
                if string.starts_with(|c: char| c.script() == Script::Cyrillic) { 2 } else { 1 };
            self.gender = given.by_ref().take(tried).find_map(gender_of).unwrap_or(Gender::ANY);
        }
        self.keep_readings_of_gender();
    }

    /// Chinese, Japanese and Korean write a surname and a given name as one word.
    fn read_unspaced(&mut self, word: &str) {
        let is_syllabic = |c: char| matches!(c.script(), Script::Han | Script::Hangul);
        let length = word.chars().count();
        if length > 6 || !word.chars().all(is_syllabic) {
            return;
        }
        self.as_short_form = Some(word.into());
        for (count, (at, _)) in word.char_indices().enumerate().skip(1) {
            self.short_forms.extend((count > 1).then(|| word[..at].into()));
            self.short_forms.extend((length - count > 1).then(|| word[at..].into()));
        }
    }

    fn read_thing(&mut self, string: &str, language: Language) {
        let string = without_dots_between_capitals(string).replace(" & ", " and ");
        let mut words = split(&string);
        if words.len() > 1 && words[0].eq_ignore_ascii_case("the") {
            words.remove(0);
        }
        self.short_forms = acronyms(&words);
        if let [first, .., last] = words[..] {
            if let Some(form) = listed(LEGAL_FORMS, last) {
                self.qualifier = Some(form);
                words.pop();
            } else if let Some(form) = listed(LEGAL_FORMS, first).filter(|form| !form.is_ascii()) {
                self.qualifier = Some(form);
                words.remove(0);
            }
        }
        if self.qualifier.is_some() {
            self.short_forms.extend(acronyms(&words));
        } else if let [word] = words[..] {
            self.as_short_form = as_acronym(word);
        }
        self.parts = words.iter().map(|word| Part::Word(Word::new(word, language))).collect();
    }

    fn keep_readings_of_gender(&mut self) {
        for part in &mut self.parts {
            if let Part::Word(word) = part {
                word.keep_gender(self.gender);
            }
        }
    }

    pub(super) fn words(&self) -> impl Iterator<Item = &Word> {
        self.parts.iter().filter_map(Part::word)
    }

    /// Any name that fits this one has one of these as a lemma, or as its short form.
    pub(super) fn keys(&self) -> impl Iterator<Item = &str> {
        let short_forms = self.short_forms.iter().map(CompactString::as_str);
        self.words().flat_map(Word::lemmas).chain(short_forms)
    }

    /// How much it says. A name can stand only for one that says as much or more.
    pub(super) fn fullness(&self) -> [usize; 5] {
        let syllables = if self.kind == Kind::Person { self.short_forms.len() } else { 0 };
        let has_gender = usize::from(self.gender != Gender::ANY);
        let has_qualifier = usize::from(self.qualifier.is_some());
        [self.words().count(), self.parts.len(), syllables, has_qualifier, has_gender]
    }

    /// How many ways it can be read. A doubt about its gender weighs most.
    pub(super) fn ambiguity(&self) -> (bool, usize) {
        let readings = self.words().map(|word| word.lemmas().count()).sum();
        (self.words().any(Word::has_two_genders), readings)
    }

    /// What is known of this name if `other`, which is no fuller, names the same thing.
    pub(super) fn joined_by(&self, other: &Self) -> Option<Self> {
        if self.link.zip(other.link).is_some_and(|(own, others)| own != others) {
            return None;
        }
        let gender = self.gender.and(other.gender)?;
        let parts = if other.as_short_form.as_ref().is_some_and(|it| self.short_forms.contains(it))
        {
            self.parts.clone()
        } else if !self.allows_qualifier_of(other) {
            return None;
        } else if self.kind == Kind::Person {
            self.parts_holding(other)?
        } else {
            self.parts_equal_to(other)?
        };
        let mut joined = Self {
            link: self.link.or(other.link),
            gender,
            parts,
            qualifier: self.qualifier.or(other.qualifier),
            short_forms: self.short_forms.clone(),
            as_short_form: None,
            ..*self
        };
        if self.kind == Kind::Person {
            joined.keep_readings_of_gender();
        }
        Some(joined)
    }

    /// `Tom Reed` may well be the father of `Tom Reed Jr`, but `Reed` is either.
    fn allows_qualifier_of(&self, other: &Self) -> bool {
        let is_full_name = self.kind == Kind::Person && other.parts.len() > 1;
        self.qualifier == other.qualifier || (other.qualifier.is_none() && !is_full_name)
    }

    fn parts_equal_to(&self, other: &Self) -> Option<Vec<Part>> {
        if self.parts.len() != other.parts.len() {
            return None;
        }
        let pairs = self.words().zip(other.words());
        pairs.map(|(own, others)| own.shared_with(others).map(Part::Word)).collect()
    }

    /// The words of `other` may come in any order. Its initials stand for the parts that are left.
    fn parts_holding(&self, other: &Self) -> Option<Vec<Part>> {
        let mut parts = self.parts.clone();
        let mut unused = (0..parts.len()).collect_vec();
        for word in other.words() {
            let (place, shared) = unused
                .iter()
                .enumerate()
                .find_map(|(place, &at)| Some((place, parts[at].word()?.shared_with(word)?)))?;
            parts[unused.remove(place)] = Part::Word(shared);
        }
        let mut unused = unused.into_iter();
        for part in &other.parts {
            let &Part::Initial(letter) = part else { continue };
            match unused.next() {
                Some(at) if parts[at].starts_with(letter) => {}
                Some(_) => return None,
                None => parts.push(Part::Initial(letter)),
            }
        }
        Some(parts)
    }
}

fn split(string: &str) -> Vec<&str> {
    let words = string.split(|c| " -–—.,\"«»()・·".contains(c)).map(|word| word.trim_matches('\''));
    words.filter(|word| !word.is_empty()).collect()
}

/// The entry of `list` that has `word`.
fn listed(list: &'static str, word: &str) -> Option<&'static str> {
    let word = fold(word);
    list.split_whitespace().find(|entry| entry.split('=').contains(&word.as_str()))
}

/// One letter, or a run such as `JK`.
fn are_initials(word: &str) -> bool {
    match word.chars().at_most_one() {
        Ok(letter) => letter.is_some_and(|c| c.is_uppercase() || c.is_lowercase()),
        Err(_) => {
            let is_consonant = |c: char| c.is_ascii_uppercase() && !"AEIOUY".contains(c);
            word.len() <= 3 && word != "NG" && word.chars().all(is_consonant)
        }
    }
}

/// `U.S. Navy` as `US. Navy`.
fn without_dots_between_capitals(string: &str) -> String {
    let mut plain = String::new();
    let mut pieces = string.split('.').peekable();
    let is_letter = |word: Option<&str>| {
        word.is_some_and(|word| word.chars().exactly_one().is_ok_and(char::is_uppercase))
    };
    while let Some(piece) = pieces.next() {
        plain.push_str(piece);
        let Some(next) = pieces.peek() else { break };
        if !is_letter(piece.rsplit(' ').next()) || !is_letter(next.split(' ').next()) {
            plain.push('.');
        }
    }
    plain
}

/// The first letters of all the words, and of all but the small ones.
fn acronyms(words: &[&str]) -> Vec<CompactString> {
    let all = words.iter();
    let large = words.iter().filter(|word| listed(SMALL_WORDS, word).is_none());
    let letters = |words: Vec<&&str>| {
        let letters: CompactString = words.iter().filter_map(|word| word.chars().next()).collect();
        (words.len() > 1).then(|| fold(&letters))
    };
    letters(all.collect()).into_iter().chain(letters(large.collect())).dedup().collect()
}

/// The letters of `WHO`, `DoJ`, `МИДа` or `EU:n`, without any ending.
fn as_acronym(word: &str) -> Option<CompactString> {
    let letters = word.split(['\'', ':']).next()?.trim_end_matches(char::is_lowercase);
    let capitals = letters.chars().filter(|c| c.is_uppercase()).count();
    (capitals > 1 && letters.chars().count() <= capitals + 1).then(|| fold(letters))
}
