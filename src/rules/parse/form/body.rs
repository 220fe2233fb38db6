//! Reads what follows a form's first word, name and support.

use itertools::Itertools;

use super::{FormBody, NAME_KEYWORDS, list};
use crate::rules::parse::cursor::{Cursor, Keyword, Spanned, unquoted};
use crate::rules::parse::mistake::{ByteRange, Mistake, shown};
use crate::rules::parse::tree::{Node, NodeKind};
use crate::rules::parse::{expression, item, options, pattern, phraser, terms, test};
use crate::rules::syntax::{MatchOptions, Name, PinnedValues, Rule, Seed};
use crate::text::{Document, Label, marked};

/// The time to weigh the examples of a `def-examples` grows as the cube of their number.
const MAX_EXAMPLES: usize = 3000;

pub(super) fn read(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<FormBody, Mistake> {
    Ok(match head.word {
        "def-phraser" => FormBody::Rule(Rule::Phraser(phraser::read(cursor, head)?)),
        "def-seed" => FormBody::Rule(Rule::Seed(read_seed(cursor, head)?)),
        "def-name" => FormBody::Rule(Rule::Name(read_name(cursor, head)?)),
        "def-pattern" => FormBody::Rule(Rule::Pattern(pattern::read(cursor, head)?)),
        "def-examples" => FormBody::Rule(Rule::Examples(read_examples(cursor, head)?)),
        "def-terms" => FormBody::Terms(terms::read(cursor, head)?),
        "def-propagate" => FormBody::Rule(read_propagate(cursor, head)?),
        "def-vote" => FormBody::Rule(Rule::Vote(read_voters(cursor, head)?)),
        "def-list" => FormBody::List { name: cursor.list_name(head)?, parts: list::read(cursor)? },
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
        "expect" => read_expectation(cursor, head)?,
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

fn read_propagate(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<Rule, Mistake> {
    let mut labels = Vec::new();
    let mut any_case = false;
    while cursor.peek().is_some() {
        if cursor.keyword(&["any-case"]).is_some() {
            any_case = true;
        } else {
            labels.push(cursor.label(head)?);
        }
    }
    if labels.is_empty() {
        return Err(head.needs("a label", "ORG LOC"));
    }
    Ok(Rule::Propagate { labels: labels.into_iter().unique().collect(), any_case })
}

fn read_voters(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<Vec<Label>, Mistake> {
    let labels = cursor.labels(head)?;
    if labels.len() < 2 {
        return Err(head.needs("two or more labels", "ORG LOC"));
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

fn read_expectation(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<FormBody, Mistake> {
    let (document, _) = read_marked(cursor, head)?;
    let mut pinned = PinnedValues::default();
    while let Some(keyword) = cursor.keyword(&["today", "locale", "values"]) {
        match keyword.word {
            "today" => pinned.today = Some(cursor.string(keyword, r#""2018-09-25""#)?.0),
            "locale" => pinned.locale = Some(cursor.string(keyword, r#""en-GB""#)?.0),
            _ => pinned.values = Some(cursor.strings(keyword, r#""4200000 GBP""#)?),
        }
    }
    Ok(FormBody::Expect(document, pinned))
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
