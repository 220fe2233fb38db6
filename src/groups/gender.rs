//! What titles, given names and the words nearby say of a person, to keep a family apart.

use std::ops::Range;
use std::sync::LazyLock;

use hashbrown::HashMap;

use crate::lexicon::fold;

/// Who a person may be, as a set. `Mrs Lee` and `Miss Lee` are two people.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Gender(u8);

const TITLES: [(Gender, &str); 5] = [
    (
        Gender::MAN,
        "mr mister sir herr herrn monsieur señor senhor signor dhr herra г-н г-на г-ну г-ном \
         господин господина господину господином господине мистер мистера мистеру сэр",
    ),
    (
        Gender::WOMAN,
        "ms madam madame mme lady dame frau señora senhora sra signora mevrouw rouva pani panią \
         paní г-жа г-жи г-же г-жу г-жой госпожа госпожи госпоже госпожу госпожой леди",
    ),
    (Gender::MRS, "mrs миссис"),
    (Gender::MISS, "miss mlle mademoiselle señorita srta fräulein мисс"),
    (Gender::ANY, "dr doctor prof professor rev mx"),
];

/// These are also names or other words, so they count only before a mention.
const DOUBTFUL_TITLES: [(Gender, &str); 2] = [
    (Gender::MAN, "lord king prince pan pana panu panem"),
    (Gender::WOMAN, "queen princess baroness"),
];

/// How far from a mention its neighbour is sought.
const REACH_BYTES: usize = 64;

fn by_word(
    lists: impl IntoIterator<Item = (Gender, &'static str)>,
) -> HashMap<&'static str, Gender> {
    let words = |(gender, list): (Gender, &'static str)| {
        list.split_whitespace().map(move |word| (word, gender))
    };
    lists.into_iter().flat_map(words).collect()
}

impl Gender {
    pub(super) const MAN: Self = Self(0b001);
    const MRS: Self = Self(0b010);
    const MISS: Self = Self(0b100);
    pub(super) const WOMAN: Self = Self(0b110);
    pub(super) const ANY: Self = Self(0b111);
    /// For a reading that no person's name has.
    pub(super) const NOBODY: Self = Self(0);

    pub(super) fn and(self, other: Self) -> Option<Self> {
        Some(Self(self.0 & other.0)).filter(|both| both.0 != 0)
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn of_title(word: &str) -> Option<Self> {
        static ALL: LazyLock<HashMap<&str, Gender>> = LazyLock::new(|| by_word(TITLES));
        ALL.get(fold(word).as_str()).copied()
    }

    /// Of a word with these lemmas, if any is a common given name.
    pub(super) fn of_given_name<'a>(lemmas: impl Iterator<Item = &'a str>) -> Option<Self> {
        static ALL: LazyLock<HashMap<&str, Gender>> = LazyLock::new(|| {
            let men = (Gender::MAN, include_str!("men.txt"));
            by_word([men, (Gender::WOMAN, include_str!("women.txt"))])
        });
        lemmas.filter_map(|lemma| ALL.get(lemma).copied()).reduce(Self::or)
    }

    /// What the words beside the mention at `range` say.
    pub(super) fn in_context(text: &str, range: Range<usize>) -> Self {
        static DOUBTFUL: LazyLock<HashMap<&str, Gender>> =
            LazyLock::new(|| by_word(DOUBTFUL_TITLES));
        let start = text.ceil_char_boundary(range.start.saturating_sub(REACH_BYTES));
        let before = text[start..range.start].trim_end();
        let after = &text[range.end..text.floor_char_boundary(range.end + REACH_BYTES)];
        if is_russian_woman(before, &text[range], after) {
            return Self::WOMAN;
        }
        let title = before.strip_suffix('.').unwrap_or(before);
        let title = title.rsplit(|c: char| !c.is_alphabetic() && c != '-').next().unwrap_or("");
        // A full stop after a whole word ends a sentence, and `miss` is a verb.
        if (before.ends_with('.') && title.len() > 3) || title == "miss" {
            return Self::ANY;
        }
        let doubtful = || DOUBTFUL.get(fold(title).as_str()).copied();
        Self::of_title(title).or_else(doubtful).unwrap_or(Self::ANY)
    }
}

/// `Иванова` is also a case of `Иванов`, but not when they are coordinated, nor when she opens a
/// clause whose verb is feminine.
fn is_russian_woman(before: &str, name: &str, after: &str) -> bool {
    let is_surname = |stem: &&str| ["ов", "ев", "ёв", "ин"].iter().any(|end| stem.ends_with(end));
    let Some(his) = name.strip_suffix('а').filter(is_surname) else { return false };
    let mut following = after.split_whitespace().map(|word| word.trim_end_matches(['.', ',']));
    let next = following.next().unwrap_or("");
    let follows_him = before.strip_suffix(" и").is_some_and(|rest| rest.ends_with(his));
    let precedes_him = next == "и" && following.next() == Some(his);
    let last = before.rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or("");
    let opens_clause = matches!(last, "" | "а" | "но" | "что");
    let is_verb =
        ["ала", "яла", "ила", "ела", "ыла", "шла", "лась"].iter().any(|end| next.ends_with(end));
    follows_him || precedes_him || (opens_clause && is_verb)
}
