//! Cures for the ways in which other languages of patterns repeat an item.

use super::mistake::shown;

/// What to write for a group that starts with `word`, as `(star …)` does.
pub(super) fn cure_for_operator(word: &str) -> Option<String> {
    let sign = match word {
        "star" | "many" | "zero-or-more" => "*",
        "plus" | "one-or-more" => "+",
        "optional" | "maybe" | "zero-or-one" => "?",
        sign => sign,
    };
    cure_for_sign(sign, "…")
}

/// What to write for a `word` that ends as a repeat does in a regular expression, such as `number?+`.
pub(crate) fn cure_for_suffix(word: &str) -> Option<String> {
    let start = if word.ends_with('}') { word.rfind('{')? } else { word.rfind(['*', '+', '?'])? };
    let (item, sign) = word.split_at(start);
    cure_for_sign(sign, &if item.is_empty() { "…".into() } else { shown(item) })
}

fn cure_for_sign(sign: &str, item: &str) -> Option<String> {
    match sign {
        "+" => Some(format!("for one or more, write `(some {item})`")),
        "?" => Some(format!("for one or none, write `(opt {item})`")),
        "*" => Some(format!(
            "for any number, write `(opt (some {item}))`; for at most 3, `(repeat 0 3 {item})`"
        )),
        _ => {
            let counts = sign.strip_prefix('{')?.strip_suffix('}')?;
            let (least, most) = counts.split_once(',').unwrap_or((counts, counts));
            let least: usize = least.parse().ok()?;
            let most: usize = most.parse().ok()?;
            Some(format!("write `(repeat {least} {most} {item})`"))
        }
    }
}
