//! From text to nested words, and the slips of punctuation that can spoil that.

use std::borrow::Cow;

use pest::Parser;
use pest::iterators::Pair;

use super::habits::cure_for_suffix;
use super::mistake::{ByteRange, MAX_MISTAKES, Mistake, shown};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/rules.pest"]
pub(super) struct Grammar;

/// pest's name for a production would be confusing here.
pub(super) type Production = Rule;

/// The deepest that parentheses, or `not`s, may nest. The grammar's `too_deep` has the same number.
pub(super) const MAX_DEPTH: usize = 32;

/// How a form starts, or one whose first word is slightly misspelt.
const FORM_STARTS: [&str; 4] = ["(def", "(include", "(expect", "(learned-on"];

const CURLY_DOUBLE_QUOTES: [char; 4] = ['“', '”', '„', '＂'];
const OTHER_OPENING_QUOTES: [char; 3] = ['‘', '’', '«'];

#[derive(Default)]
pub(crate) struct Tree<'a> {
    /// All of them groups.
    pub(crate) forms: Vec<Node<'a>>,
    pub(crate) comments: Vec<ByteRange>,
    /// The slips of punctuation. A form with one is left out of `forms`.
    pub(super) mistakes: Vec<Mistake>,
    /// The text that was left out.
    pub(super) unread: Vec<ByteRange>,
}

pub(crate) struct Node<'a> {
    pub(crate) kind: NodeKind<'a>,
    pub(crate) span: ByteRange,
}

pub(crate) enum NodeKind<'a> {
    Symbol(&'a str),
    /// What lies between the quotes, with its escapes as written.
    String(&'a str),
    Group(Vec<Node<'a>>),
}

impl<'a> Node<'a> {
    pub(crate) fn symbol(&self) -> Option<&'a str> {
        match self.kind {
            NodeKind::Symbol(word) => Some(word),
            _ => None,
        }
    }

    /// What a symbol or a string says.
    pub(crate) fn text(&self) -> Option<Cow<'a, str>> {
        match self.kind {
            NodeKind::String(written) if written.contains('\\') => {
                Some(unescape(written).map(|(_, c)| c).collect())
            }
            NodeKind::Symbol(text) | NodeKind::String(text) => Some(text.into()),
            NodeKind::Group(_) => None,
        }
    }

    /// The node's first byte: a group's opening parenthesis.
    pub(super) fn opener(&self) -> ByteRange {
        self.span.start..self.span.start + 1
    }

    /// Where the bytes `part` of a string's `text` lie in the file.
    pub(super) fn span_of(&self, part: ByteRange) -> ByteRange {
        let NodeKind::String(written) = self.kind else { return self.span.clone() };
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

pub(super) fn read(source: &str) -> Tree<'_> {
    let mut builder = TreeBuilder {
        source,
        tree: Tree::default(),
        base: 0,
        unbalanced: None,
        first_multiline_string: None,
    };
    while builder.base < source.len() {
        // Each pass but the last ends at a mistake, so this also bounds the number of passes.
        if builder.tree.mistakes.len() > MAX_MISTAKES {
            builder.tree.unread.push(builder.base..source.len());
            break;
        }
        builder.base = builder.read_from_base();
    }
    builder.tree
}

/// The start of the first line after `offset` that opens a form, or else the end of `source`.
fn next_form_line(source: &str, offset: usize) -> usize {
    for (at, _) in source[offset..].match_indices(['\n', '\r']) {
        let start = offset + at + 1;
        let line = source[start..].trim_start_matches([' ', '\t']);
        if FORM_STARTS.iter().any(|form| line.starts_with(form)) {
            return start;
        }
    }
    source.len()
}

fn looks_like_comment(word: &str) -> bool {
    word.starts_with(['#', '/'])
}

fn outside_any_form(word: &str, span: &ByteRange) -> Mistake {
    let cure = if looks_like_comment(word) {
        "start a comment with `;`"
    } else {
        "a form starts with `(`: add one, or remove a `)` that comes too early"
    };
    Mistake::new(span, format!("`{}` stands outside any form", shown(word)), cure)
}

struct TreeBuilder<'a> {
    source: &'a str,
    tree: Tree<'a>,
    /// Where this pass began, which is where the grammar's offsets count from.
    base: usize,
    /// The first parenthesis in this form that has no partner. The grammar reads on past it.
    unbalanced: Option<Mistake>,
    /// In this form. After a missing quote, strings and the gaps between them change places, so
    /// the slip shows later than where it was made.
    first_multiline_string: Option<ByteRange>,
}

impl<'a> TreeBuilder<'a> {
    /// Reads forms until a slip leaves the rest in doubt. Returns where to take up reading again.
    fn read_from_base(&mut self) -> usize {
        let Ok(file) = Grammar::parse(Production::file, &self.source[self.base..]) else {
            let cause = "this file cannot be read as rules";
            let mistake = Mistake::new(&(0..0), cause, "check that it is a rule file");
            self.tree.mistakes.push(mistake);
            return self.source.len();
        };
        for pair in file.flat_map(Pair::into_inner) {
            let span = self.span_of(&pair);
            self.first_multiline_string = None;
            let node = self.node(pair, 0);
            match (node, self.unbalanced.take()) {
                (Err(mistake), _) => return self.skip_past(span.start, mistake),
                (Ok(_), Some(mistake)) => {
                    self.tree.mistakes.push(mistake);
                    self.tree.unread.push(span);
                }
                (Ok(Some(node)), None) if matches!(node.kind, NodeKind::Group(_)) => {
                    self.tree.forms.push(node);
                }
                (Ok(Some(_)), None) => return self.skip_stray_word(&span),
                (Ok(None), None) => {}
            }
        }
        self.source.len()
    }

    /// Leaves the text unread from `start` up to the next form after `mistake`, whose start it returns.
    fn skip_past(&mut self, start: usize, mistake: Mistake) -> usize {
        let end = next_form_line(self.source, mistake.start());
        self.tree.mistakes.push(mistake);
        self.tree.unread.push(start..end);
        self.tree.comments.retain(|comment| comment.start < end);
        end
    }

    fn skip_stray_word(&mut self, span: &ByteRange) -> usize {
        let word = &self.source[span.clone()];
        let rest = &self.source[span.start..next_form_line(self.source, span.start)];
        let closes_a_form = rest.matches(')').count() > rest.matches('(').count();
        let sound_from = self.tree.unread.last().map_or(0, |unread| unread.end);
        // The form before was closed too early, and what it then lacks is no second mistake.
        if closes_a_form
            && !looks_like_comment(word)
            && !word.starts_with("def-")
            && let Some(before) = self.tree.forms.pop_if(|form| form.span.start >= sound_from)
        {
            self.tree.unread.push(before.span);
        }
        self.skip_past(span.start, outside_any_form(word, span))
    }

    fn span_of(&self, pair: &Pair<'_, Production>) -> ByteRange {
        self.base + pair.as_span().start()..self.base + pair.as_span().end()
    }

    /// `opener` is where the enclosing group starts.
    fn node(
        &mut self,
        pair: Pair<'a, Production>,
        opener: usize,
    ) -> Result<Option<Node<'a>>, Mistake> {
        let span = self.span_of(&pair);
        let written = &self.source[span.clone()];
        let kind = match pair.as_rule() {
            Production::group => {
                let children = pair.into_inner().map(|child| self.node(child, span.start));
                NodeKind::Group(children.filter_map(Result::transpose).collect::<Result<_, _>>()?)
            }
            Production::symbol => match find_curly_quote(written) {
                None => NodeKind::Symbol(written),
                Some(at) => return Err(curly_quote(self.source, span.start + at)),
            },
            Production::string => {
                self.check_string_end(&span)?;
                NodeKind::String(&written[1..written.len() - 1])
            }
            Production::comment => {
                self.tree.comments.push(span);
                return Ok(None);
            }
            Production::unclosed_string => {
                return Err(
                    self.missing_quote(self.first_multiline_string.as_ref().unwrap_or(&span))
                );
            }
            Production::missing_close => {
                let cause = "this parenthesis is never closed";
                self.unbalanced.get_or_insert(Mistake::new(
                    &(opener..opener + 1),
                    cause,
                    "add the missing `)`",
                ));
                return Ok(None);
            }
            Production::stray_close => {
                self.unbalanced =
                    Some(Mistake::new(&span, "this parenthesis closes nothing", "remove it"));
                return Ok(None);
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
    fn check_string_end(&mut self, span: &ByteRange) -> Result<(), Mistake> {
        let multiline = self.source[span.clone()].contains('\n');
        match self.source[span.end..].chars().next() {
            Some(',') if !multiline => Err(Mistake::new(
                &(span.end..span.end + 1),
                "a comma follows this string",
                "remove it: spaces alone set strings apart",
            )),
            Some(next) if !ends_symbol(next) => {
                Err(self.repeat_sign_after(span).unwrap_or_else(|| self.missing_quote(span)))
            }
            _ => {
                if multiline {
                    self.first_multiline_string.get_or_insert_with(|| span.clone());
                }
                Ok(())
            }
        }
    }

    /// The mistake, if the `string` is followed as in `"very"+`.
    fn repeat_sign_after(&self, string: &ByteRange) -> Option<Mistake> {
        let rest = &self.source[string.end..];
        let sign = rest.split(|c: char| c.is_whitespace() || c == ')').next()?;
        let cure = cure_for_suffix(sign).filter(|_| sign.starts_with(['*', '+', '?', '{']))?;
        let cause = format!("`{}` does not repeat a string", shown(sign));
        Some(Mistake::new(&(string.end..string.end + sign.len()), cause, cure))
    }

    fn missing_quote(&self, string: &ByteRange) -> Mistake {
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
