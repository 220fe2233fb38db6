//! Reads one form: its first word, its name, and the body that the word calls for.

mod body;
mod list;

pub(crate) use list::ListPart;

use super::cursor::{Cursor, Keyword, Spanned};
use super::mistake::{ByteRange, Mistake};
use super::tree::{Node, NodeKind};
use super::{item, pattern, support, terms, test};
use crate::rules::syntax::{Item, PinnedValues, Rule, Support};
use crate::text::Document;

const FORMS: [&str; 16] = [
    "def-phraser",
    "def-seed",
    "def-name",
    "def-pattern",
    "def-terms",
    "def-examples",
    "def-propagate",
    "def-vote",
    "def-list",
    "def-item",
    "def-token-split",
    "def-abbreviation",
    "def-sentence-opener",
    "include",
    "expect",
    "learned-on",
];

const NAME_KEYWORDS: [&str; 5] = ["any-case", "force", "longest-first", "link-to", "list"];

#[derive(Debug)]
pub(crate) struct ParsedForm {
    pub(crate) body: FormBody,
    pub(crate) name: Option<String>,
    pub(crate) support: Option<Support>,
    /// The words of the comment on the form's first line.
    pub(crate) remark: Option<String>,
    pub(crate) line: usize,
    pub(crate) span: ByteRange,
    /// Each name after `test` or `list`, without its question mark.
    pub(crate) list_uses: Vec<Spanned>,
    /// Each use of a `def-item`.
    pub(crate) item_uses: Vec<Spanned>,
}

#[derive(Debug)]
pub(crate) enum FormBody {
    /// Each `test NAME?` is still a `Test::List`.
    Rule(Rule),
    Terms(terms::TermsForm),
    List {
        name: Spanned,
        parts: Vec<ListPart>,
    },
    Item {
        name: Spanned,
        items: Vec<Item>,
    },
    TokenSplits(Vec<String>),
    Abbreviations(Vec<String>),
    SentenceOpeners(Vec<String>),
    Include(Spanned),
    Expect(Document, PinnedValues),
    LearnedOn {
        model: String,
        fingerprint: String,
    },
}

pub(super) fn read(group: &Node<'_>, line: usize) -> Result<ParsedForm, Mistake> {
    let (head, rest) = read_head(group)?;
    let read_as = |name: Option<&str>, nodes| {
        let mut cursor = Cursor::new(nodes);
        let support = support::read(&mut cursor, head)?;
        if let Some(mistake) = support::misplaced(cursor.rest()) {
            return Err(mistake);
        }
        let body = body::read(&mut cursor, head)?;
        if let Some(extra) = cursor.peek() {
            let cause = format!("this `{}` is complete before here", head.word);
            return Err(Mistake::new(
                &extra.span,
                cause,
                "remove this, or give it a form of its own",
            ));
        }
        if let FormBody::Rule(rule) = &body {
            item::check_rule(rule, head.span)?;
        }
        let name = name.map(str::to_owned);
        let span = group.span.clone();
        Ok(ParsedForm {
            body,
            name,
            support,
            remark: None,
            line,
            span,
            list_uses: cursor.list_uses,
            item_uses: cursor.item_uses,
        })
    };
    // In `(def-item name capitalized?)`, `name` is what is being defined.
    if head.word == "def-item" {
        return read_as(None, rest);
    }
    let [
        Node { kind: NodeKind::Symbol("name"), .. },
        Node { kind: NodeKind::Symbol(name), .. },
        body @ ..,
    ] = rest
    else {
        return read_as(None, rest);
    };
    if can_name(head.word, name) {
        return read_as(Some(name), body);
    }
    // In `(def-name name force "x")`, `name` is the label.
    read_as(None, rest).or_else(|mistake| read_as(Some(name), body).map_err(|_| mistake))
}

/// Which of `name` and `support` open `rest`, each with its number of words. `rest` follows the first
/// word `form` of `group`, and may be unfinished.
pub(crate) fn headers(
    group: &Node<'_>,
    form: &str,
    rest: &[Node<'_>],
) -> Vec<(&'static str, usize)> {
    let symbol = |index: usize| rest.get(index).and_then(Node::symbol);
    let mut headers = Vec::new();
    let is_name =
        |word| can_name(form, word) || read(group, 0).is_ok_and(|form| form.name.is_some());
    if symbol(0) == Some("name") && symbol(1).is_some_and(is_name) {
        headers.push(("name", 2));
    }
    let next = 2 * headers.len();
    if form != "def-item" && support::starts_support(symbol(next), symbol(next + 1)) {
        headers.push(("support", 3));
    }
    headers
}

/// Whether the symbol `word`, after `name`, is read as the name of a `form`.
pub(crate) fn can_name(form: &str, word: &str) -> bool {
    form != "def-item" && !follows_label(form).contains(&word)
}

/// Whether a `form` opens with a label, or with the name of a list or an item.
pub(crate) fn takes_label(form: &str) -> bool {
    form == "def-item" || !follows_label(form).is_empty()
}

fn read_head<'a>(group: &'a Node<'a>) -> Result<(Keyword<'a>, &'a [Node<'a>]), Mistake> {
    if let NodeKind::Group(nodes) = &group.kind
        && let [Node { kind: NodeKind::Symbol(word), span }, rest @ ..] = nodes.as_slice()
    {
        if !FORMS.contains(word) {
            return Err(Mistake::unknown(span, word, "a form", &FORMS));
        }
        return Ok((Keyword { word, span }, rest));
    }
    let cure = format!("start it with one of {}", FORMS.join(", "));
    Err(Mistake::new(&group.opener(), "this form does not say what it is", cure))
}

/// The keywords that may come after a form's label, or after a list's name.
fn follows_label(form: &str) -> &'static [&'static str] {
    match form {
        "def-seed" => &test::KEYWORDS,
        "def-name" => &NAME_KEYWORDS,
        "def-pattern" => &pattern::KEYWORDS,
        "def-terms" => &terms::KEYWORDS,
        "def-list" => &list::KEYWORDS,
        _ => &[],
    }
}
