//! Refuses a rule set that would fill the memory, before that memory is spent.

use regex_syntax::hir::{Class, Hir, HirKind};

use crate::error::{Error, Result};
use crate::rules::set::RuleSet;
use crate::rules::syntax::Item;

/// The most items that all the rules may have, once their repeats are written out.
const MAX_ITEMS: usize = 30_000_000;

/// The most that all the `regex` tests may take once they are compiled, by `compiled_bytes`.
const MAX_REGEX_BYTES: usize = 1792 << 20;

pub(super) fn check_items(rules: &RuleSet) -> Result<()> {
    let mut items = 0;
    for step in &rules.steps {
        items += step.rule.items().map(Item::written_out).sum::<usize>();
        if items > MAX_ITEMS {
            let cause = format!(
                "the rules up to here have more than {MAX_ITEMS} items, once repeats are written out"
            );
            let error = Error::rules(cause).in_file(&step.place.file).at_line(step.place.line);
            return Err(error.with_cure("lower their counts, or use `some` or `gap` for `repeat`"));
        }
    }
    Ok(())
}

/// Adds one more `regex` test to the `total` bytes of those so far.
pub(super) fn count_regex(total: &mut usize, expression: &str) -> Result<()> {
    *total += regex_syntax::parse(expression).map_or(0, |parsed| compiled_bytes(&parsed));
    if *total <= MAX_REGEX_BYTES {
        return Ok(());
    }
    let cause =
        format!("the `regex` tests up to here would take more than {} MiB", MAX_REGEX_BYTES >> 20);
    Err(Error::rules(cause)
        .with_cure(r"write `[A-Za-z0-9]` for a wide class such as `\w`, or use lists"))
}

/// An estimate, which errs on the low side.
fn compiled_bytes(expression: &Hir) -> usize {
    const OF_STATE: usize = 48;
    const OF_WIDE_RANGE: usize = 100;
    let inner = expression.kind().subs().iter().map(compiled_bytes).fold(0, usize::saturating_add);
    match expression.kind() {
        HirKind::Literal(literal) => OF_STATE * literal.0.len(),
        HirKind::Class(Class::Unicode(class)) if !class.is_ascii() => {
            OF_WIDE_RANGE * class.ranges().len()
        }
        HirKind::Class(_) => OF_STATE,
        HirKind::Repetition(repeat) => {
            inner.saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize)
        }
        // Words that open alike share their states.
        HirKind::Alternation(_) if expression.properties().is_alternation_literal() => 0,
        _ => inner,
    }
}
