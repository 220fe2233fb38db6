//! Unicode's general categories, from the tables that regular expressions use.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, HirKind};

pub(crate) static DIGITS: Category = Category(LazyLock::new(|| class(r"\p{Nd}")));
pub(crate) static PUNCTUATION: Category = Category(LazyLock::new(|| class(r"\p{P}")));
pub(crate) static CURRENCY_SIGNS: Category = Category(LazyLock::new(|| class(r"\p{Sc}")));
pub(crate) static OTHER_SYMBOLS: Category = Category(LazyLock::new(|| class(r"\p{So}")));

pub(crate) struct Category(LazyLock<ClassUnicode>);

impl Category {
    pub(crate) fn has(&self, c: char) -> bool {
        self.place_in_run(c).is_some()
    }

    /// How many of its characters come straight before `c`, if it has `c`.
    pub(crate) fn place_in_run(&self, c: char) -> Option<u32> {
        let ranges = self.0.ranges();
        let next = ranges.partition_point(|range| range.end() < c);
        u32::from(c).checked_sub(ranges.get(next)?.start().into())
    }
}

fn class(pattern: &str) -> ClassUnicode {
    match regex_syntax::parse(pattern).map(|parsed| parsed.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        _ => unreachable!("{pattern} is a class"),
    }
}
