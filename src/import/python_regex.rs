//! From an expression of Python's `re.search` to a `regex` test that holds of the same tokens.

use std::str::Chars;

use itertools::Itertools;
use regex::RegexSet;

use super::condition::Reason;
use crate::lexicon::normalize;
use crate::rules::{has_anchor, has_too_many_classes};

/// A class with no member.
const NOTHING: &str = r"[^\s\S]";

/// If `on_lower_case`, spaCy would search the token in lower case.
pub(super) fn translate(expression: &str, on_lower_case: bool) -> Result<String, Reason> {
    let (flags, body) = in_rust_syntax(expression, on_lower_case)?;
    if has_too_many_classes(&body) {
        return Err("its `REGEX` is too large".into());
    }
    let parsed = regex_syntax::parse(&body).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit("error: ").next().unwrap_or_default();
        format!("its `REGEX` is malformed: {cause}")
    })?;
    // A test matches the whole token, unless it has an anchor of its own.
    if has_anchor(&parsed) {
        Ok(format!("{flags}{body}"))
    } else if body.contains('|') {
        Ok(format!("{flags}.*({body}).*"))
    } else {
        Ok(format!("{flags}.*{body}.*"))
    }
}

/// Those of `values` in which one of `expressions` finds a match.
pub(super) fn found_in<'a>(
    expressions: &[&str],
    values: impl Iterator<Item = &'a str>,
) -> Result<Vec<&'a str>, Reason> {
    let translated: Vec<_> = expressions.iter().map(|each| translate(each, false)).try_collect()?;
    let set = RegexSet::new(translated).map_err(|_| "its `REGEX` is too large")?;
    Ok(values.filter(|value| set.is_match(value)).collect())
}

/// An expression for `c` as a test sees it, with straight quotes and plain hyphens.
pub(super) fn literal(c: char) -> String {
    let plain = plain(c);
    if r"\.+*?()|[]{}^$".contains(plain) { format!(r"\{plain}") } else { plain.into() }
}

fn plain(c: char) -> char {
    normalize(&c.to_string()).chars().exactly_one().unwrap_or(c)
}

/// The flags that open the expression, and the rest of it.
fn in_rust_syntax(expression: &str, on_lower_case: bool) -> Result<(&str, String), Reason> {
    let mut flags = String::new();
    let mut rest = expression;
    while let Some((letters, after)) = rest.strip_prefix("(?").and_then(|rest| rest.split_once(')'))
        && letters.chars().all(|letter| "aimsux".contains(letter))
    {
        flags.push_str(letters);
        rest = after;
    }
    let mut scanner = Scanner {
        rest: rest.chars(),
        is_ascii: flags.contains('a'),
        is_verbose: flags.contains('x'),
        drops_capitals: on_lower_case && !flags.contains('i') && !rest.contains("(?i"),
    };
    let any_case = on_lower_case || flags.contains('i');
    Ok((if any_case { "(?i)" } else { "" }, scanner.expression()?))
}

struct Scanner<'a> {
    rest: Chars<'a>,
    is_ascii: bool,
    is_verbose: bool,
    /// A capital matches nothing in a token that was put in lower case.
    drops_capitals: bool,
}

/// What a backslash starts, or a member of a class.
enum Piece {
    Character(char),
    Syntax(String),
}

impl Scanner<'_> {
    fn expression(&mut self) -> Result<String, Reason> {
        let mut out = String::new();
        while let Some(c) = self.rest.next() {
            match c {
                '\\' => match self.escape()? {
                    Piece::Character(c) => out += &self.character(c),
                    Piece::Syntax(syntax) => out += &syntax,
                },
                '[' => out += &self.class()?,
                '(' => out += self.group()?,
                '*' | '+' | '?' => out += &self.quantifier(c.into())?,
                '{' => match self.counts() {
                    Some(counts) => out += &self.quantifier(counts)?,
                    None => out += r"\{",
                },
                '.' | '^' | '$' | '|' | ')' => out.push(c),
                '#' if self.is_verbose => _ = self.rest.find(|&c| c == '\n'),
                _ if self.is_verbose && c.is_ascii_whitespace() => {}
                _ => out += &self.character(c),
            }
        }
        Ok(out)
    }

    fn character(&self, c: char) -> String {
        if self.drops_capitals && c.is_uppercase() {
            NOTHING.into()
        } else if c.is_control() {
            format!(r"\x{:02X}", u32::from(c))
        } else {
            literal(c)
        }
    }

    fn skip(&mut self, prefix: &str) -> bool {
        let Some(after) = self.rest.as_str().strip_prefix(prefix) else { return false };
        self.rest = after.chars();
        true
    }

    fn quantifier(&mut self, quantifier: String) -> Result<String, Reason> {
        if self.skip("+") {
            return Err(lacking("a possessive repeat"));
        }
        Ok(quantifier)
    }

    /// What follows a brace, if it is a counted repeat. Python takes any other brace for itself.
    fn counts(&mut self) -> Option<String> {
        let rest = self.rest.as_str();
        let end = rest.find(|c: char| !c.is_ascii_digit() && c != ',')?;
        let counts = &rest[..end];
        if counts.is_empty() || counts.matches(',').count() > 1 {
            return None;
        }
        self.rest = rest[end..].strip_prefix('}')?.chars();
        Some(format!("{{{}{counts}}}", if counts.starts_with(',') { "0" } else { "" }))
    }

    /// The opening of a group, after its parenthesis.
    fn group(&mut self) -> Result<&'static str, Reason> {
        for (opening, feature) in [
            ("?=", "look-around"),
            ("?!", "look-around"),
            ("?<=", "look-around"),
            ("?<!", "look-around"),
            ("?P=", "a back-reference"),
            ("?(", "a conditional group"),
            ("?>", "an atomic group"),
        ] {
            if self.skip(opening) {
                return Err(lacking(feature));
            }
        }
        if self.skip("?#") {
            self.rest.find(|&c| c == ')');
            return Ok("");
        }
        if self.skip("?P<") {
            self.rest.find(|&c| c == '>');
        }
        Ok(if self.skip("?") { "(?" } else { "(" })
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<Piece, Reason> {
        let c = self.rest.next().ok_or("its `REGEX` ends with a backslash")?;
        let syntax = match c {
            'd' | 's' | 'w' | 'D' | 'S' | 'W' if self.is_ascii => {
                let name = match c.to_ascii_lowercase() {
                    'd' => "digit",
                    's' => "space",
                    _ => "word",
                };
                format!("[[:{}{name}:]]", if c.is_uppercase() { "^" } else { "" })
            }
            'b' if self.is_ascii => r"(?-u:\b)".into(),
            'd' | 's' | 'w' | 'D' | 'S' | 'W' | 'b' | 'B' => format!(r"\{c}"),
            'a' | 'f' | 'n' | 'r' | 't' | 'v' => format!(r"\{c}"),
            'A' => "^".into(),
            'Z' | 'z' => "$".into(),
            'x' => return self.code_point(2),
            'u' => return self.code_point(4),
            'U' => return self.code_point(8),
            '1'..='9' => return Err(lacking("a back-reference")),
            _ if c.is_ascii_alphanumeric() => return Err(lacking(&format!(r"the escape `\{c}`"))),
            _ => return Ok(Piece::Character(c)),
        };
        Ok(Piece::Syntax(syntax))
    }

    fn code_point(&mut self, digits: usize) -> Result<Piece, Reason> {
        let digits: String = self.rest.by_ref().take(digits).collect();
        let character = u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32);
        let character =
            character.ok_or_else(|| format!("in its `REGEX`, {digits:?} is no character"))?;
        Ok(Piece::Character(character))
    }

    /// A class, after its bracket. Python's have no nesting and no operators.
    fn class(&mut self) -> Result<String, Reason> {
        let is_negated = self.skip("^");
        let mut members = String::new();
        loop {
            let first = self.member()?;
            let is_range = !self.rest.as_str().starts_with("-]") && self.skip("-");
            let last = if is_range { Some(self.member()?) } else { None };
            let is_dropped = |c: char| self.drops_capitals && c.is_uppercase();
            match (first, last) {
                (Piece::Syntax(syntax), None) => members += &syntax,
                (Piece::Character(c), None) if is_dropped(c) => {}
                (Piece::Character(c), None) => members += &class_member(plain(c)),
                (Piece::Character(first), Some(Piece::Character(last))) => {
                    if !is_dropped(first) || !is_dropped(last) {
                        members += &format!("{}-{}", class_member(first), class_member(last));
                    }
                }
                _ => return Err("its `REGEX` has a range that starts or ends with a class".into()),
            }
            if self.skip("]") {
                break;
            }
        }
        Ok(match (members.is_empty(), is_negated) {
            (true, true) => ".".into(),
            (true, false) => NOTHING.into(),
            (false, true) => format!("[^{members}]"),
            (false, false) => format!("[{members}]"),
        })
    }

    fn member(&mut self) -> Result<Piece, Reason> {
        match self.rest.next().ok_or("its `REGEX` has a `[` with no `]`")? {
            '\\' if self.skip("b") => Ok(Piece::Character('\u{8}')),
            '\\' => self.escape(),
            c => Ok(Piece::Character(c)),
        }
    }
}

fn class_member(c: char) -> String {
    if r"\[]^-&~".contains(c) {
        format!(r"\{c}")
    } else if c.is_control() {
        format!(r"\x{:02X}", u32::from(c))
    } else {
        c.into()
    }
}

fn lacking(feature: &str) -> Reason {
    format!("its `REGEX` uses {feature}, which a `regex` test lacks")
}
