//! Regular expressions for the attributes that spaCy works out from a token's spelling.

use itertools::Itertools;
use serde_json::Value;

use super::condition::{Condition, Reason};
use super::python_regex::literal;

/// spaCy's shape cuts each run of one class to this length.
const LONGEST_RUN: usize = 4;
const SUFFIX_LENGTH: usize = 3;

/// The tokens whose `SHAPE` is `shape`, if there can be any.
pub(super) fn shape(shape: &str) -> Option<String> {
    if shape == "LONG" {
        return Some(".{100,}".into());
    }
    let mut expression = String::new();
    for (count, class) in shape.chars().dedup_with_count() {
        match class {
            'X' => expression.push_str(r"\p{Lu}"),
            'x' => expression.push_str(r"[\p{Ll}\p{Lo}]"),
            'd' => expression.push_str(r"\d"),
            _ if class.is_alphanumeric() || class.is_whitespace() => return None,
            _ => expression.push_str(&literal(class)),
        }
        match count {
            1 => {}
            2..LONGEST_RUN => expression.push_str(&format!("{{{count}}}")),
            LONGEST_RUN => expression.push_str(&format!("{{{count},}}")),
            _ => return None,
        }
    }
    Some(expression).filter(|expression| !expression.is_empty())
}

/// `PREFIX` is a token's first character.
pub(super) fn prefix(prefix: &str) -> Option<String> {
    Some(literal(prefix.chars().exactly_one().ok()?) + ".*")
}

/// `SUFFIX` is a token's last three characters, or all of a shorter one.
pub(super) fn suffix(suffix: &str) -> Option<String> {
    let ending: String = suffix.chars().map(literal).collect();
    match suffix.chars().count() {
        1..SUFFIX_LENGTH => Some(ending),
        SUFFIX_LENGTH => Some(format!(".*{ending}")),
        _ => None,
    }
}

/// `LENGTH`: a number of characters, or comparisons with one.
pub(super) fn length(value: &Value) -> Result<Condition, Reason> {
    let Value::Object(comparisons) = value else { return one_of_lengths([value]) };
    let mut least = 1.0_f64;
    let mut most = f64::INFINITY;
    let mut conditions = Vec::new();
    for (operator, operand) in comparisons {
        match (operator.to_uppercase().as_str(), operand) {
            (">=", _) => least = least.max(number(operand)?.ceil()),
            (">", _) => least = least.max(number(operand)?.floor() + 1.0),
            ("<=", _) => most = most.min(number(operand)?.floor()),
            ("<", _) => most = most.min(number(operand)?.ceil() - 1.0),
            ("==", _) => conditions.push(one_of_lengths([operand])?),
            ("!=", _) => conditions.push(one_of_lengths([operand])?.negated()),
            ("IN" | "IS_SUBSET" | "INTERSECTS", Value::Array(lengths)) => {
                conditions.push(one_of_lengths(lengths)?);
            }
            ("NOT_IN", Value::Array(lengths)) => {
                conditions.push(one_of_lengths(lengths)?.negated());
            }
            _ => return Err(format!("`{operator}` with {operand} is no test of a `LENGTH`")),
        }
    }
    if least > most {
        conditions.push(Condition::NEVER);
    } else if most.is_finite() {
        conditions.push(Condition::regex(format!(".{{{least},{most}}}")));
    } else if least > 1.0 {
        conditions.push(Condition::regex(format!(".{{{least},}}")));
    }
    Ok(Condition::All(conditions))
}

fn one_of_lengths<'a>(lengths: impl IntoIterator<Item = &'a Value>) -> Result<Condition, Reason> {
    let mut expressions = Vec::new();
    for length in lengths {
        let length = number(length)?;
        if length >= 1.0 && length.fract() == 0.0 {
            expressions.push(format!(".{{{length}}}"));
        }
    }
    Ok(any_expression(expressions))
}

/// The tokens that one of `expressions` matches from end to end.
pub(super) fn any_expression(expressions: Vec<String>) -> Condition {
    if expressions.is_empty() { Condition::NEVER } else { Condition::regex(expressions.join("|")) }
}

fn number(value: &Value) -> Result<f64, Reason> {
    value.as_f64().ok_or_else(|| format!("a `LENGTH` is a number, and {value} is not"))
}
