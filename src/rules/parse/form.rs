//! Reads one form: its first word, its name, and the body that the word calls for.

use itertools::Itertools;

use super::cursor::{Cursor, Keyword, Spanned, unquoted};
use super::mistake::{ByteRange, Mistake, shown};
use super::tree::{Node, NodeKind};
use super::{expression, item, options, pattern, phraser, support, terms, test};
use crate::rules::syntax::{Item, MatchOptions, Name, Rule, Seed, Support};
use crate::text::{Document, Label, marked};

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

/// The time to weigh the examples of a `def-examples` grows as the cube of their number.
const MAX_EXAMPLES: usize = 3000;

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
    Expect(Document),
    LearnedOn {
        model: String,
        fingerprint: String,
    },
}

#[derive(Debug)]
pub(crate) enum ListPart {
    Entry(String),
    File(Spanned),
}

pub(super) fn read(group: &Node<'_>, line: usize) -> Result<ParsedForm, Mistake> {
    let (head, rest) = read_head(group)?;
    let read_as = |name: Option<&str>, nodes| {
        let mut cursor = Cursor::new(nodes);
        let support = support::read(&mut cursor, head)?;
        if let Some(mistake) = support::misplaced(cursor.rest()) {
            return Err(mistake);
        }
        let body = read_body(&mut cursor, head)?;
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
        "def-list" => &["file"],
        _ => &[],
    }
}

fn read_body(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<FormBody, Mistake> {
    Ok(match head.word {
        "def-phraser" => FormBody::Rule(Rule::Phraser(phraser::read(cursor, head)?)),
        "def-seed" => FormBody::Rule(Rule::Seed(read_seed(cursor, head)?)),
        "def-name" => FormBody::Rule(Rule::Name(read_name(cursor, head)?)),
        "def-pattern" => FormBody::Rule(Rule::Pattern(pattern::read(cursor, head)?)),
        "def-examples" => FormBody::Rule(Rule::Examples(read_examples(cursor, head)?)),
        "def-terms" => FormBody::Terms(terms::read(cursor, head)?),
        "def-propagate" => FormBody::Rule(Rule::Propagate(read_labels(cursor, head, 1)?)),
        "def-vote" => FormBody::Rule(Rule::Vote(read_labels(cursor, head, 2)?)),
        "def-list" => read_list(cursor, head)?,
        "def-item" => read_item_definition(cursor, head)?,
        "def-token-split" => {
            let mut expressions = vec![expression::read_split(cursor, head)?];
            while cursor.peek().is_some() {
                expressions.push(expression::read_split(cursor, head)?);
            }
            FormBody::TokenSplits(expressions)
        }
        "def-abbreviation" => FormBody::Abbreviations(read_abbreviations(cursor, head)?),
        "def-sentence-opener" => FormBody::SentenceOpeners(read_words(cursor, head, r#""The""#)?),
        "include" => FormBody::Include(cursor.path(head, r#""names.rules""#)?),
        "expect" => FormBody::Expect(read_marked(cursor, head)?.0),
        _ => {
            let mut string = || cursor.string(head, r#""en" "3f9c1a7e""#).map(|(text, _)| text);
            FormBody::LearnedOn { model: string()?, fingerprint: string()? }
        }
    })
}

fn read_seed(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<Seed, Mistake> {
    let first = cursor.peek().and_then(Node::symbol);
    let label = cursor.label(head)?;
    let is_test = |word: Option<&str>| word.is_some_and(|word| test::KEYWORDS.contains(&word));
    if is_test(first) && !is_test(cursor.peek().and_then(Node::symbol)) {
        return Err(head.needs("a label before its tests", "NONE test capitalized?"));
    }
    let mut seed = Seed { label, tests: test::read_all(cursor, head)?, across: Vec::new() };
    while let Some(keyword) = cursor.keyword(&["across"]) {
        seed.across.extend(cursor.strings(keyword, r#""de" "de la""#)?);
        if let Some(node) = cursor.peek().filter(|node| node.symbol() != Some("across")) {
            if !is_test(node.symbol()) {
                return Err(unquoted(node, &[]));
            }
            seed.tests.extend(test::read_all(cursor, head)?);
        }
    }
    Ok(seed)
}

/// A string with `[marks](LABEL)`, and its place.
fn read_marked(
    cursor: &mut Cursor<'_>,
    head: Keyword<'_>,
) -> Result<(Document, ByteRange), Mistake> {
    let (text, node) = cursor.string(head, r#""She flew to [Oslo](LOC).""#)?;
    let bad_mark =
        |bad: marked::BadMark| Mistake::new(&node.span_of(bad.fault), bad.cause, bad.cure);
    Ok((marked::parse(&text).map_err(bad_mark)?, node.span.clone()))
}

fn read_examples(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<Vec<Document>, Mistake> {
    let mut examples = Vec::new();
    let mut marks = 0;
    while examples.is_empty() || cursor.peek().is_some() {
        let (example, span) = read_marked(cursor, head)?;
        if example.entities.is_empty() {
            let cure =
                r#"mark its phrase, as in "to [Oslo](LOC) by"; what is no name is marked `NONE`"#;
            return Err(Mistake::new(&span, "this example marks no phrase", cure));
        }
        marks += example.entities.len();
        if marks > MAX_EXAMPLES {
            let cause = format!("this form has more than {MAX_EXAMPLES} examples");
            return Err(Mistake::new(
                &span,
                cause,
                "keep a few dozen for each label, and put names in a `def-name`",
            ));
        }
        examples.push(example);
    }
    Ok(examples)
}

fn read_name(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<Name, Mistake> {
    if let [Node { kind: NodeKind::Symbol(option @ ("any-case" | "force")), span }, next, ..] =
        cursor.rest()
        && let Some(label) = next.symbol().filter(|word| !NAME_KEYWORDS.contains(word))
    {
        let cure = format!("write `{} {option}`", shown(label));
        return Err(Mistake::new(span, format!("`{option}` goes after the label"), cure));
    }
    let label = cursor.label(head)?;
    let options = MatchOptions::default();
    let mut name = Name { label, any_case: false, options, strings: vec![], lists: vec![] };
    while let Some(node) = cursor.peek() {
        if let Some(string) = cursor.optional_string()? {
            name.strings.push(string);
            continue;
        }
        if options::read(cursor, &mut name.options)? {
            continue;
        }
        let keyword =
            cursor.keyword(&NAME_KEYWORDS).ok_or_else(|| unquoted(node, &NAME_KEYWORDS))?;
        match keyword.word {
            "any-case" => name.any_case = true,
            _ => {
                let list = cursor.list_name(keyword)?;
                name.lists.push(list.text.clone());
                cursor.list_uses.push(list);
            }
        }
    }
    if name.strings.is_empty() && name.lists.is_empty() {
        return Err(head.needs("a label and then a string or a list", r#"ORG "Acme Widgets""#));
    }
    Ok(name)
}

/// At least `least` different labels, up to the end of the form.
fn read_labels(
    cursor: &mut Cursor<'_>,
    head: Keyword<'_>,
    least: usize,
) -> Result<Vec<Label>, Mistake> {
    let mut labels = Vec::new();
    while cursor.peek().is_some() {
        labels.push(cursor.label(head)?);
    }
    let labels = labels.into_iter().unique().collect_vec();
    if labels.len() < least {
        return Err(
            head.needs(if least == 1 { "a label" } else { "two or more labels" }, "ORG LOC")
        );
    }
    Ok(labels)
}

fn read_item_definition(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<FormBody, Mistake> {
    let missing = || head.needs("a name and then an item", r#"dose number? "mg""#);
    let node = cursor.next().ok_or_else(missing)?;
    let word = node.symbol().filter(|_| cursor.peek().is_some()).ok_or_else(missing)?;
    if word.ends_with('?') {
        let cure = "remove it: only lists and predicates take one";
        return Err(Mistake::new(&node.span, "an item's name has no question mark", cure));
    }
    if item::is_operator(word) || pattern::KEYWORDS.contains(&word) {
        let cause = format!("`{word}` is a keyword of patterns, so it cannot name an item");
        return Err(Mistake::new(&node.span, cause, "choose another name"));
    }
    let items = item::read_some(cursor, head)?;
    item::check_size(&items, &node.span)?;
    Ok(FormBody::Item { name: Spanned { text: word.to_owned(), span: node.span.clone() }, items })
}

fn read_list(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<FormBody, Mistake> {
    let name = cursor.list_name(head)?;
    let mut parts = Vec::new();
    while let Some(node) = cursor.peek() {
        if let Some(entry) = cursor.optional_string()? {
            parts.push(ListPart::Entry(entry));
        } else {
            let keyword = cursor.keyword(&["file"]).ok_or_else(|| unquoted(node, &["file"]))?;
            parts.push(ListPart::File(cursor.path(keyword, r#""countries.txt""#)?));
        }
    }
    Ok(FormBody::List { name, parts })
}

fn read_abbreviations(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<Vec<String>, Mistake> {
    let nodes = cursor.rest();
    let words = read_words(cursor, head, r#""approx.""#)?;
    match words.iter().zip(nodes).find(|(word, _)| word.ends_with(char::is_alphanumeric)) {
        None => Ok(words),
        Some((word, node)) => Err(Mistake::new(
            &node.span,
            "this abbreviation has no full stop",
            format!("write \"{}.\"", shown(word)),
        )),
    }
}

/// Strings up to the end of the form.
fn read_words(
    cursor: &mut Cursor<'_>,
    head: Keyword<'_>,
    example: &str,
) -> Result<Vec<String>, Mistake> {
    let words = cursor.strings(head, example)?;
    cursor.peek().map_or(Ok(words), |node| Err(unquoted(node, &[])))
}
