//! One way to say what a column holds, both as part of an expression and as an item.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::rules::syntax::{Item, Predicate, Test};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Slot {
    pub(super) expression: String,
    /// What says it better than a `regex` test, where the cells are whole tokens.
    pub(super) item: Option<Item>,
    /// Whether the item says more than the expression can.
    pub(super) needs_item: bool,
    /// The strings that it matches, if it is a list.
    pub(super) strings: Vec<String>,
    /// Whether it lists months or days of the week.
    pub(super) is_calendar: bool,
    /// About how many phrases it would lose, in as much new text as it was learned from.
    pub(super) risk: f32,
}

impl Slot {
    pub(super) fn of(expression: String) -> Self {
        Self { expression, ..Self::default() }
    }

    pub(super) fn list(strings: Vec<String>) -> Self {
        Self {
            expression: any_of(&strings),
            item: Some(strings_item(strings.clone())),
            strings,
            ..Self::default()
        }
    }

    pub(super) fn with_item(self, item: Item) -> Self {
        Self { item: Some(item), ..self }
    }

    pub(super) fn with_risk(self, risk: f32) -> Self {
        Self { risk, ..self }
    }
}

pub(super) fn predicate_item(predicate: Predicate) -> Item {
    Item::Tests(vec![Test::Predicate(predicate)])
}

/// Capitals tell `May` and `IN` from ordinary words, so they must match if every string has one.
pub(super) fn strings_item(strings: Vec<String>) -> Item {
    let has_capitals = strings.iter().all(|string| string.contains(char::is_uppercase));
    Item::Tests(vec![if has_capitals { Test::Exact(strings) } else { Test::Lexeme(strings) }])
}

/// An expression for just `text`, with any white space for each space.
pub(super) fn escaped(text: &str) -> String {
    let mut expression = String::new();
    for c in text.chars() {
        match c {
            ' ' => expression += r"\s+",
            // These are special only in a class.
            '-' | '&' | '~' | '#' => expression.push(c),
            _ => expression += &regex::escape(c.encode_utf8(&mut [0; 4])),
        }
    }
    expression
}

/// An expression for any one of `strings`.
pub(super) fn any_of(strings: &[String]) -> String {
    if let [only] = strings {
        return escaped(only);
    }
    if strings.iter().all(|string| string.chars().count() == 1) {
        let member = |string: &String| match string.as_str() {
            "." | "+" | "*" | "(" | ")" | "$" | "#" => string.clone(),
            _ => regex::escape(string),
        };
        return format!("[{}]", strings.iter().map(member).join(""));
    }
    // The first choice that matches is taken, so a string must come before any that it starts with.
    let shorter = |string: &String| strings.iter().filter(|one| string.starts_with(*one)).count();
    let ordered = strings.iter().sorted_by_key(|string| Reverse(shorter(string)));
    format!("({})", ordered.map(|string| escaped(string)).join("|"))
}

/// `class`, from `least` to `most` times.
pub(super) fn repeated(class: &str, (least, most): (usize, usize)) -> String {
    match (least, most) {
        (_, 0) => String::new(),
        (0, 1) => format!("{class}?"),
        (1, 1) => class.to_owned(),
        _ if least == most => format!("{class}{{{most}}}"),
        _ => format!("{class}{{{least},{most}}}"),
    }
}

/// `item`, from `least` to `most` times.
pub(super) fn repeated_item(item: Item, (min, max): (usize, usize)) -> Item {
    if max == 1 { item } else { Item::Repeat { min, max, item: Box::new(item) } }
}
