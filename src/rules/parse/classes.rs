//! Sizes up the classes of a regular expression before they are written out, since each `\w` then
//! takes kilobytes.

use hashbrown::HashMap;
use regex_syntax::ast::parse::Parser;
use regex_syntax::ast::{self, Ast, ClassSetItem, Flag, Flags, Span, Visitor};
use regex_syntax::hir::{Class, HirKind};

/// An expression whose classes have more ranges than this is far too large to compile.
const MOST_RANGES: usize = 1_500_000;
/// A shorter expression cannot have so many.
const SHORT_EXPRESSION: usize = 2000;
/// What a wide range counts as, where it is joined by its other cases.
const FOLDED_RANGES: usize = 400;

/// Whether `expression` is sure to be too large, for its classes alone.
pub(crate) fn has_too_many_classes(expression: &str) -> bool {
    if expression.len() < SHORT_EXPRESSION {
        return false;
    }
    let Ok(parsed) = Parser::new().parse(expression) else { return false };
    let mode = Mode { is_unicode: true, folds_case: false };
    let counter = Counter { expression, sizes: HashMap::new(), ranges: 0, mode, outer: Vec::new() };
    ast::visit(&parsed, counter).is_err()
}

#[derive(Clone, Copy)]
struct Mode {
    is_unicode: bool,
    folds_case: bool,
}

struct TooMany;

struct Counter<'a> {
    expression: &'a str,
    /// The ranges of each named class that has been met.
    sizes: HashMap<&'a str, usize>,
    ranges: usize,
    mode: Mode,
    /// The mode outside each group that is open.
    outer: Vec<Mode>,
}

impl Counter<'_> {
    fn set(&mut self, flags: &Flags) {
        let Mode { is_unicode, folds_case } = &mut self.mode;
        *is_unicode = flags.flag_state(Flag::Unicode).unwrap_or(*is_unicode);
        *folds_case = flags.flag_state(Flag::CaseInsensitive).unwrap_or(*folds_case);
    }

    fn add(&mut self, ranges: usize) -> Result<(), TooMany> {
        self.ranges += if self.mode.is_unicode { ranges } else { 0 };
        if self.ranges > MOST_RANGES { Err(TooMany) } else { Ok(()) }
    }

    fn add_named(&mut self, span: &Span) -> Result<(), TooMany> {
        let name = &self.expression[span.start.offset..span.end.offset];
        let ranges = *self.sizes.entry(name).or_insert_with(|| {
            match regex_syntax::parse(name).map(|parsed| parsed.into_kind()) {
                Ok(HirKind::Class(Class::Unicode(class))) => class.ranges().len(),
                _ => 1,
            }
        });
        self.add(ranges)
    }
}

impl Visitor for Counter<'_> {
    type Output = ();
    type Err = TooMany;

    fn finish(self) -> Result<(), TooMany> {
        Ok(())
    }

    fn visit_pre(&mut self, piece: &Ast) -> Result<(), TooMany> {
        match piece {
            Ast::ClassPerl(_) | Ast::ClassUnicode(_) => self.add_named(piece.span())?,
            Ast::Flags(set) => self.set(&set.flags),
            Ast::Group(group) => {
                self.outer.push(self.mode);
                if let Some(flags) = group.flags() {
                    self.set(flags);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn visit_post(&mut self, piece: &Ast) -> Result<(), TooMany> {
        if matches!(piece, Ast::Group(_)) {
            self.mode = self.outer.pop().unwrap_or(self.mode);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), TooMany> {
        match item {
            ClassSetItem::Perl(_) | ClassSetItem::Unicode(_) => self.add_named(item.span()),
            ClassSetItem::Range(range) if self.mode.folds_case => {
                self.add((range.start.c..=range.end.c).count().min(FOLDED_RANGES))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_wide_classes_in_their_thousands_are_too_many() {
        for (flags, class, is_too_many) in [
            ("", r"\w", true),
            ("", r"[\p{Ll}-]", true),
            ("(?-u:a)", r"\w", true),
            ("(?i)", "[ -힣]", true),
            ("", "[ -힣]", false),
            ("(?-u)", r"\w", false),
            ("", r"\s", false),
            ("", r"\\w", false),
        ] {
            let expression = flags.to_owned() + &class.repeat(4000);
            assert_eq!(has_too_many_classes(&expression), is_too_many, "{flags}{class}");
        }
    }
}
