//! How each locale writes dates, numbers and times, and which currencies its signs stand for.

use std::ops::{BitAnd, BitOr};
use std::sync::LazyLock;

use crate::error::{Error, Result};
use crate::vocabulary::Languages;

/// A set of ways to write. A reading needs one of its own, if it has any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Habits(u8);

impl Habits {
    /// What a reading has if it needs none.
    pub(super) const ANY: Self = Self(0);
    pub(super) const DAY_FIRST: Self = Self(1);
    pub(super) const MONTH_FIRST: Self = Self(2);
    pub(super) const YEAR_FIRST: Self = Self(4);
    pub(super) const DECIMAL_POINT: Self = Self(8);
    pub(super) const DECIMAL_COMMA: Self = Self(16);
    pub(super) const HOURS_12: Self = Self(32);
    pub(super) const HOURS_24: Self = Self(64);

    fn named(name: &str) -> Self {
        match name {
            "dmy" => Self::DAY_FIRST,
            "mdy" => Self::MONTH_FIRST,
            "ymd" => Self::YEAR_FIRST,
            "point" => Self::DECIMAL_POINT,
            "comma" => Self::DECIMAL_COMMA,
            "12" => Self::HOURS_12,
            "24" => Self::HOURS_24,
            _ => Self::ANY,
        }
    }

    pub(super) fn count(self) -> u32 {
        self.0.count_ones()
    }
}

impl BitOr for Habits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Habits {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// A language in a country.
#[derive(Debug)]
pub(super) struct Region {
    tag: &'static str,
    language: Languages,
    /// Whether it counts when only the language is known.
    is_major: bool,
    pub(super) habits: Habits,
    /// What signs mean there, as in `kr=SEK $=USD`. Those of other countries' money follow a semicolon.
    signs: &'static str,
}

static REGIONS: LazyLock<Vec<Region>> = LazyLock::new(|| {
    let region = |row: &'static str| {
        let [tag, rank, habits, signs] = row.split('\t').collect::<Vec<_>>()[..] else {
            return None;
        };
        let language = Languages::of(tag.split('-').next()?)?;
        let habits = habits.split(' ').map(Habits::named).fold(Habits::ANY, BitOr::bitor);
        Some(Region { tag, language, is_major: rank == "major", habits, signs })
    };
    let rows = include_str!("../../rules/values/locales.tsv").lines();
    rows.map(|row| region(row).expect("the tests read this file")).collect()
});

/// The major regions of each language.
static MAJOR: LazyLock<Vec<Vec<&Region>>> = LazyLock::new(|| {
    let is_of = |region: &Region, index| region.is_major && region.language.indices().eq([index]);
    let of = |index| REGIONS.iter().filter(|region| is_of(region, index)).collect();
    Languages::ALL.indices().map(of).collect()
});

fn major_regions(languages: Languages) -> impl Iterator<Item = &'static Region> {
    languages.indices().flat_map(|index| MAJOR[index].iter().copied())
}

fn meaning_in(signs: &'static str, sign: &str) -> Option<&'static str> {
    signs.split([' ', ';']).find_map(|pair| pair.strip_prefix(sign)?.strip_prefix('='))
}

impl Region {
    pub(super) fn currency(&self, sign: &str) -> Option<&'static str> {
        meaning_in(self.signs, sign)
    }
}

/// All the habits of those who write `languages`.
pub(super) fn habits_of(languages: Languages) -> Habits {
    major_regions(languages).fold(Habits::ANY, |all, region| all | region.habits)
}

/// The currency of `sign`, if it is the own money of all who write `languages`.
pub(super) fn currency_of(languages: Languages, sign: &str) -> Option<&'static str> {
    let own = |region: &Region| meaning_in(region.signs.split(';').next()?, sign);
    let mut codes = major_regions(languages).map(own);
    let first = codes.next()??;
    codes.all(|code| code == Some(first)).then_some(first)
}

/// What the user said of the text's language, and perhaps of its country.
#[derive(Clone, Copy, Debug)]
pub(super) struct Locale {
    pub(super) language: Languages,
    pub(super) region: Option<&'static Region>,
}

impl Locale {
    /// Reads `de`, `en-GB`, `zh-Hant-TW` or `pt_BR.UTF-8`.
    pub(super) fn parse(tag: &str) -> Result<Self> {
        let lower = tag.trim().to_ascii_lowercase();
        let mut parts = lower.split(['.', '@']).next().unwrap_or_default().split(['-', '_']);
        let code = match parts.next().unwrap_or_default() {
            "no" | "nn" => "nb",
            "tl" => "fil",
            code => code,
        };
        let refusal =
            |cure: String| Error::usage(format!("there is no locale `{tag}`")).with_cure(cure);
        let Some(language) = Languages::of(code) else {
            let known: Vec<&str> = Languages::ALL.codes().collect();
            let cure =
                format!("give <opt:locale> a tag such as en-GB, in one of {}", known.join(", "));
            return Err(refusal(cure));
        };
        // A part of four letters is a script.
        let Some(country) = parts.find(|part| part.len() != 4) else {
            return Ok(Self { language, region: None });
        };
        let wanted = format!("{code}-{}", if country == "uk" { "gb" } else { country });
        match REGIONS.iter().find(|region| region.tag.eq_ignore_ascii_case(&wanted)) {
            Some(region) => Ok(Self { language, region: Some(region) }),
            None => {
                let tags: Vec<&str> = major_regions(language).map(|region| region.tag).collect();
                Err(refusal(format!("give a tag such as {}, or just {code}", tags.join(" or "))))
            }
        }
    }
}
