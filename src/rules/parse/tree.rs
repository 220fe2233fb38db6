//! From text to nested words, and the slips of punctuation that can spoil that.

use std::borrow::Cow;

use pest::Parser;
use pest::iterators::Pair;

use super::{MAX_DEPTH, Mistake, Span, shown};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/rules.pest"]
struct Grammar;

/// pest's name for a production would be confusing here.
type Production = Rule;

const CURLY_DOUBLE_QUOTES: [char; 4] = ['“', '”', '„', '＂'];
const OTHER_OPENING_QUOTES: [char; 3] = ['‘', '’', '«'];

pub(crate) struct Tree<'a> {
    /// All of them groups.
    pub(crate) forms: Vec<Node<'a>>,
    pub(crate) comments: Vec<Span>,
}

pub(crate) struct Node<'a> {
    pub(crate) kind: Kind<'a>,
    pub(crate) span: Span,
}

pub(crate) enum Kind<'a> {
    Symbol(&'a str),
    /// What lies between the quotes, with its escapes as written.
    String(&'a str),
    Group(Vec<Node<'a>>),
}

impl<'a> Node<'a> {
    pub(super) fn symbol(&self) -> Option<&'a str> {
        match self.kind {
            Kind::Symbol(word) => Some(word),
            _ => None,
        }
    }

    /// What a symbol or a string says.
    pub(super) fn text(&self) -> Option<Cow<'a, str>> {
        match self.kind {
            Kind::String(written) if written.contains('\\') => {
                Some(unescape(written).map(|(_, c)| c).collect())
            }
            Kind::Symbol(text) | Kind::String(text) => Some(text.into()),
            Kind::Group(_) => None,
        }
    }

    /// The node's first byte: a group's opening parenthesis.
    pub(super) fn opener(&self) -> Span {
        self.span.start..self.span.start + 1
    }

    /// Where the bytes `part` of a string's `text` lie in the file.
    pub(super) fn span_of(&self, part: Span) -> Span {
        let Kind::String(written) = self.kind else { return self.span.clone() };
        let locate = |offset: usize| {
            let mut passed = 0;
            let found = unescape(written).find(|(_, c)| {
                passed += c.len_utf8();
                passed > offset
            });
            self.span.start + 1 + found.map_or(written.len(), |(at, _)| at)
        };
        locate(part.start)..locate(part.end)
    }
}

/// The characters that a string stands for, each with the offset where it was written.
fn unescape(written: &str) -> impl Iterator<Item = (usize, char)> {
    let mut chars = written.char_indices().peekable();
    std::iter::from_fn(move || {
        let (at, c) = chars.next()?;
        let escaped = chars.next_if(|&(_, next)| c == '\\' && matches!(next, '\\' | '"'));
        Some((at, escaped.map_or(c, |(_, next)| next)))
    })
}

/// Whether `text` reads back as one symbol when it is written with no quotes.
pub(crate) fn is_symbol(text: &str) -> bool {
    !text.is_empty() && !text.contains(ends_symbol) && find_curly_quote(text).is_none()
}

fn ends_symbol(c: char) -> bool {
    c.is_whitespace() || matches!(c, '(' | ')' | '"' | ';' | '\u{FEFF}')
}

fn find_curly_quote(word: &str) -> Option<usize> {
    if word.starts_with(OTHER_OPENING_QUOTES) { Some(0) } else { word.find(CURLY_DOUBLE_QUOTES) }
}

pub(super) fn read(source: &str) -> Result<Tree<'_>, Mistake> {
    let file = Grammar::parse(Production::file, source).map_err(|_| {
        Mistake::new(&(0..0), "this file cannot be read as rules", "check that it is a rule file")
    })?;
    let mut reader = Reader { source, comments: Vec::new(), first_multiline_string: None };
    let mut forms = Vec::new();
    for pair in file.flat_map(Pair::into_inner) {
        reader.first_multiline_string = None;
        match reader.node(pair, 0)? {
            Some(node) if matches!(node.kind, Kind::Group(_)) => forms.push(node),
            Some(node) => return Err(outside_any_form(&source[node.span.clone()], &node.span)),
            None => {}
        }
    }
    Ok(Tree { forms, comments: reader.comments })
}

fn outside_any_form(word: &str, span: &Span) -> Mistake {
    let cure = if word.starts_with(['#', '/']) {
        "start a comment with `;`"
    } else {
        "a form starts with `(`: add one, or remove a `)` that comes too early"
    };
    Mistake::new(span, format!("`{}` stands outside any form", shown(word)), cure)
}

struct Reader<'a> {
    source: &'a str,
    comments: Vec<Span>,
    /// In this form. After a missing quote, strings and the gaps between them change places, so
    /// the slip shows later than where it was made.
    first_multiline_string: Option<Span>,
}

impl<'a> Reader<'a> {
    /// `opener` is where the enclosing group starts.
    fn node(
        &mut self,
        pair: Pair<'a, Production>,
        opener: usize,
    ) -> Result<Option<Node<'a>>, Mistake> {
        let span = pair.as_span().start()..pair.as_span().end();
        let written = &self.source[span.clone()];
        let kind = match pair.as_rule() {
            Production::group => {
                let children = pair.into_inner().map(|child| self.node(child, span.start));
                Kind::Group(children.filter_map(Result::transpose).collect::<Result<_, _>>()?)
            }
            Production::symbol => match find_curly_quote(written) {
                None => Kind::Symbol(written),
                Some(at) => return Err(curly_quote(self.source, span.start + at)),
            },
            Production::string => {
                self.check_string_end(&span)?;
                Kind::String(&written[1..written.len() - 1])
            }
            Production::comment => {
                self.comments.push(span);
                return Ok(None);
            }
            Production::unclosed_string => {
                return Err(
                    self.missing_quote(self.first_multiline_string.as_ref().unwrap_or(&span))
                );
            }
            Production::missing_close => {
                return Err(Mistake::new(
                    &(opener..opener + 1),
                    "this parenthesis is never closed",
                    "add the missing `)`",
                ));
            }
            Production::stray_close => {
                return Err(Mistake::new(&span, "this parenthesis closes nothing", "remove it"));
            }
            Production::too_deep => {
                return Err(Mistake::new(
                    &(span.start..span.start + 1),
                    format!("parentheses are nested more than {MAX_DEPTH} deep"),
                    "flatten the pattern: `or` and `seq` take any number of items",
                ));
            }
            _ => return Ok(None),
        };
        Ok(Some(Node { kind, span }))
    }

    /// A word hard against a closing quote shows that the quote was meant to open a string.
    fn check_string_end(&mut self, span: &Span) -> Result<(), Mistake> {
        let multiline = self.source[span.clone()].contains('\n');
        match self.source[span.end..].chars().next() {
            Some(',') if !multiline => Err(Mistake::new(
                &(span.end..span.end + 1),
                "a comma follows this string",
                "remove it: spaces alone set strings apart",
            )),
            Some(next) if !ends_symbol(next) => Err(self.missing_quote(span)),
            _ => {
                if multiline {
                    self.first_multiline_string.get_or_insert_with(|| span.clone());
                }
                Ok(())
            }
        }
    }

    fn missing_quote(&self, string: &Span) -> Mistake {
        let quote = string.start..string.start + 1;
        let first_line = self.source[string.clone()].lines().next().unwrap_or("");
        if self.source[..string.start].ends_with(|c| !ends_symbol(c)) {
            let cure = "add `\"` where the string starts";
            return Mistake::new(&quote, "this quote closes a string that was never opened", cure);
        }
        if let Some(at) = first_line.rfind(CURLY_DOUBLE_QUOTES) {
            return curly_quote(self.source, string.start + at);
        }
        let cure = if first_line.contains("\\\"") {
            r#"add the closing `"`; a backslash that ends a string is written `\\`"#
        } else {
            r#"add the closing `"`; a quote inside a string is written `\"`"#
        };
        Mistake::new(&quote, "this string is never closed", cure)
    }
}

fn curly_quote(source: &str, at: usize) -> Mistake {
    Mistake::new(
        &(at..source.ceil_char_boundary(at + 1)),
        "this is a typographic quote, as a word processor makes",
        "write strings between straight quotes: \"…\"",
    )
}
