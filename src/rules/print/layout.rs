//! Sets the words and comments of one form on the page.
//!
//! A form that fits on a line takes one, unless it is a `def-phraser`. Otherwise its header stays on
//! the first line, each clause, test or item starts a line, and strings fill the lines. The result
//! depends on the pieces alone and reads back as the same pieces, so formatting twice changes nothing.

use std::borrow::Cow;

use crate::rules::parse::{
    TERMS_KEYWORDS, can_name, starts_part, starts_support, starts_test, takes_label,
};

const WIDTH: usize = 100;
const INDENT: usize = 2;
/// Where the tests of a `def-phraser` start, after their loci.
const TEST_COLUMN: usize = 16;
const COMMENT_COLUMN: usize = 35;

#[derive(Debug)]
pub(super) enum LayoutPiece<'a> {
    /// A symbol, or a string with its quotes.
    Word(Cow<'a, str>),
    Group(Vec<LayoutPiece<'a>>),
    /// A comment after something else on its line.
    Beside(&'a str),
    /// A comment with a line to itself.
    Alone(&'a str),
    BlankLine,
}

impl LayoutPiece<'_> {
    fn word(&self) -> Option<&str> {
        match self {
            Self::Word(word) => Some(word),
            _ => None,
        }
    }
}

/// The form made of `pieces`, with the comment `remark` on its first line.
pub(super) fn form<'a>(mut pieces: Vec<LayoutPiece<'a>>, remark: Option<&'a str>) -> String {
    let is_phraser = is_phraser(&pieces);
    let mut header = header_len(&pieces);
    if !is_phraser && fits(&pieces, WIDTH - 2) {
        header = pieces.len();
    }
    let is_one_line = header == pieces.len();
    if let Some(remark) = remark.filter(|_| !is_one_line) {
        pieces.insert(header, LayoutPiece::Beside(remark));
    }
    let mut page = Page::default();
    page.block(&pieces, &LineGroup { header, margin: 0, closers: 0, is_phraser });
    if let Some(remark) = remark.filter(|_| is_one_line) {
        push_comment(&mut page.text, remark);
    }
    page.text
}

/// The words and groups of `pieces`, on one line.
pub(super) fn flat(pieces: &[LayoutPiece<'_>]) -> String {
    let words = pieces.iter().filter_map(|piece| match piece {
        LayoutPiece::Group(inner) => Some(format!("({})", flat(inner)).into()),
        _ => piece.word().map(Cow::from),
    });
    words.collect::<Vec<_>>().join(" ")
}

/// `text`, and then `comment` on its last line.
pub(super) fn push_comment(text: &mut String, comment: &str) {
    let column = text.rsplit('\n').next().unwrap_or("").chars().count();
    text.extend(std::iter::repeat_n(' ', COMMENT_COLUMN.saturating_sub(column).max(2)));
    text.push_str(comment);
}

pub(super) fn is_phraser(form: &[LayoutPiece<'_>]) -> bool {
    form.iter().find_map(LayoutPiece::word) == Some("def-phraser")
}

/// How many pieces say which form this is: its first word, name, support, label and options.
pub(super) fn header_len(form: &[LayoutPiece<'_>]) -> usize {
    let word = |index: usize| form.get(index)?.word().filter(|word| !word.contains(['\n', '\r']));
    let Some(head) = word(0) else { return 0 };
    let is_name = |word: &str| !word.starts_with('"') && can_name(head, word);
    let mut len = if word(1) == Some("name") && word(2).is_some_and(is_name) { 3 } else { 1 };
    if starts_support(word(len), word(len + 1)) && word(len + 2).is_some() {
        len += 3;
    }
    if takes_label(head) && word(len).is_some() {
        len += 1;
    }
    let is_short = matches!(head, "include" | "expect" | "learned-on");
    loop {
        match word(len) {
            Some("link-to") if word(len + 1).is_some() => len += 2,
            Some("any-case" | "force" | "longest-first" | "link-only") => len += 1,
            Some("across-lines" | "may-overlap") => len += 1,
            Some(_) if is_short => len += 1,
            _ => return len,
        }
    }
}

fn fits(pieces: &[LayoutPiece<'_>], room: usize) -> bool {
    room_after(pieces, room).is_some()
}

/// What is left of `room` once `pieces` are on one line, if they can be.
fn room_after(pieces: &[LayoutPiece<'_>], room: usize) -> Option<usize> {
    pieces.iter().try_fold(room + 1, |room, piece| match piece {
        LayoutPiece::Word(word) if !word.contains(['\n', '\r']) => {
            room.checked_sub(1 + word.chars().count())
        }
        LayoutPiece::Group(inner) => room_after(inner, room.checked_sub(3)?),
        _ => None,
    })
}

/// Whether `word` is a keyword that reads badly apart from the word after it.
fn takes_argument(word: &str) -> bool {
    starts_part(word)
        || starts_test(word) && word != "edge"
        || matches!(word, "list" | "file" | "table" | "text-regex" | "group" | "across")
}

/// Whether what follows `word` is a value, even if it spells a keyword.
fn takes_value(word: &str) -> bool {
    matches!(
        word,
        "label"
            | "label-action"
            | "embed-action"
            | "phrase"
            | "seen"
            | "runner-up"
            | "tagger-gives"
            | "list"
    )
}

/// Where the items of `pieces` start, if it holds items and some are in parentheses. The short ones
/// must then line up with those, or they read as arguments of what comes before them.
fn first_aligned_item(pieces: &[LayoutPiece<'_>], header: usize) -> Option<usize> {
    if !pieces.iter().any(|piece| matches!(piece, LayoutPiece::Group(_))) {
        return None;
    }
    match pieces.first()?.word()? {
        "def-pattern" | "def-item" => Some(header),
        "as" => Some(2),
        "repeat" => Some(3),
        "or" | "seq" | "preceded-by" | "not-preceded-by" | "followed-by" | "not-followed-by" => {
            Some(1)
        }
        _ => None,
    }
}

fn is_string(piece: &LayoutPiece<'_>) -> bool {
    piece.word().is_some_and(|word| word.starts_with('"'))
}

/// How a form or an item that needs several lines is set.
struct LineGroup {
    /// How many pieces stay on the first line.
    header: usize,
    /// The column of the opening parenthesis.
    margin: usize,
    /// How many parentheses close straight after this one.
    closers: usize,
    is_phraser: bool,
}

#[derive(Default)]
struct Page {
    text: String,
    column: usize,
}

impl Page {
    fn item(&mut self, pieces: &[LayoutPiece<'_>], closers: usize) {
        let is_flat = fits(pieces, WIDTH.saturating_sub(self.column + 2 + closers));
        let header = if is_flat { pieces.len() } else { 0 };
        self.block(pieces, &LineGroup { header, margin: self.column, closers, is_phraser: false });
    }

    fn block(&mut self, pieces: &[LayoutPiece<'_>], block: &LineGroup) {
        let indent = block.margin + INDENT;
        self.push("(");
        self.push(&flat(&pieces[..block.header]));
        // Where the words of the current clause or test go on, if they need another line.
        let mut hang = indent;
        let mut keyword = "";
        let mut must_break = block.header > 0;
        let is_terms = pieces.first().and_then(LayoutPiece::word) == Some("def-terms");
        let first_item = first_aligned_item(pieces, block.header);
        for (index, piece) in pieces.iter().enumerate().skip(block.header) {
            let closers = if index + 1 == pieces.len() { block.closers + 1 } else { 0 };
            match piece {
                // A remark may have been moved up to the place before it.
                LayoutPiece::Beside(comment)
                    if !matches!(pieces[..index].last(), Some(LayoutPiece::Beside(_))) =>
                {
                    push_comment(&mut self.text, comment)
                }
                LayoutPiece::Beside(comment) | LayoutPiece::Alone(comment) => {
                    self.new_line(indent);
                    self.push(comment);
                }
                LayoutPiece::BlankLine => self.text.push('\n'),
                // The groups after `equate` fill their lines, as strings do.
                LayoutPiece::Group(inner) if is_terms => {
                    let follows_comment =
                        !matches!(pieces[index - 1], LayoutPiece::Word(_) | LayoutPiece::Group(_));
                    if follows_comment || !self.has_room(&pieces[index..], block) {
                        self.new_line(hang);
                    } else {
                        self.push(" ");
                    }
                    self.item(inner, closers);
                }
                LayoutPiece::Group(inner) if block.is_phraser && keyword == "label" => {
                    if must_break {
                        self.new_line(hang);
                    } else {
                        self.push(&" ".repeat(TEST_COLUMN.saturating_sub(self.column).max(1)));
                    }
                    self.item(inner, closers);
                    keyword = "";
                }
                LayoutPiece::Group(inner) => {
                    self.new_line(indent);
                    self.item(inner, closers);
                }
                LayoutPiece::Word(word) if first_item.is_some_and(|first| index >= first) => {
                    let follows_string = first_item != Some(index) && is_string(&pieces[index - 1]);
                    if follows_string && is_string(piece) && self.has_room(&pieces[index..], block)
                    {
                        self.push(" ");
                    } else {
                        self.new_line(indent);
                    }
                    self.push(word);
                }
                LayoutPiece::Word(word) => {
                    let is_value = takes_value(keyword);
                    let starts_line = if block.is_phraser {
                        !is_value && starts_part(word)
                    } else if is_terms {
                        TERMS_KEYWORDS.contains(&&**word)
                    } else {
                        keyword.is_empty() && (starts_test(word) || word == "across")
                    };
                    if starts_line {
                        hang =
                            if block.is_phraser { TEST_COLUMN + INDENT } else { indent + INDENT };
                    }
                    if index == 0 {
                        // An item's first word stays with its parenthesis.
                    } else if starts_line {
                        self.new_line(indent);
                    } else if must_break
                        || keyword.is_empty() && !self.has_room(&pieces[index..], block)
                    {
                        self.new_line(hang);
                    } else if block.is_phraser && starts_part(keyword) {
                        self.push(&" ".repeat(TEST_COLUMN.saturating_sub(self.column).max(1)));
                    } else {
                        self.push(" ");
                    }
                    self.push(word);
                    keyword = if !is_value && takes_argument(word) { word } else { "" };
                }
            }
            must_break = piece.word().is_none();
        }
        if let Some(LayoutPiece::Beside(_) | LayoutPiece::Alone(_)) = pieces.last() {
            self.new_line(block.margin);
        }
        self.push(")");
    }

    /// Whether the line has room for the first word of `rest`, with any argument that it takes.
    fn has_room(&self, rest: &[LayoutPiece<'_>], block: &LineGroup) -> bool {
        let has_argument = rest[0].word().is_some_and(takes_argument);
        let count =
            1 + usize::from(has_argument && rest.get(1).and_then(LayoutPiece::word).is_some());
        let closers = if count == rest.len() { block.closers + 1 } else { 0 };
        fits(&rest[..count], WIDTH.saturating_sub(self.column + 1 + closers))
    }

    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => last_line.chars().count(),
            None => self.column + text.chars().count(),
        };
    }

    fn new_line(&mut self, indent: usize) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', indent));
        self.column = indent;
    }
}
