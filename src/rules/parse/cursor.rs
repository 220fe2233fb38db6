//! Reads the words of one form or item in order: strings, labels, names and numbers.

use itertools::Itertools;

use super::keywords::starts_part;
use super::mistake::{ByteRange, Mistake, shown};
use super::tree::{Node, NodeKind};
use crate::error::nearest;
use crate::text::Label;

/// A name or a path that loading may yet find fault with.
#[derive(Debug, Clone)]
pub(crate) struct Spanned {
    pub(crate) text: String,
    pub(crate) span: ByteRange,
}

/// A keyword as it was written, to blame when what it needs is missing.
#[derive(Clone, Copy)]
pub(super) struct Keyword<'a> {
    pub(super) word: &'a str,
    pub(super) span: &'a ByteRange,
}

impl Keyword<'_> {
    /// `example` is what might follow the keyword.
    pub(super) fn needs(self, what: &str, example: &str) -> Mistake {
        let word = self.word;
        let cure = format!("for example: {word} {example}");
        Mistake::new(self.span, format!("`{word}` needs {what}"), cure)
    }
}

pub(super) struct Cursor<'a> {
    rest: &'a [Node<'a>],
    pub(super) list_uses: Vec<Spanned>,
    pub(super) item_uses: Vec<Spanned>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(nodes: &'a [Node<'a>]) -> Self {
        Self { rest: nodes, list_uses: Vec::new(), item_uses: Vec::new() }
    }

    /// Takes over the names that were used in a group.
    pub(super) fn absorb(&mut self, inner: Cursor<'_>) {
        self.list_uses.extend(inner.list_uses);
        self.item_uses.extend(inner.item_uses);
    }

    pub(super) fn rest(&self) -> &'a [Node<'a>] {
        self.rest
    }

    pub(super) fn peek(&self) -> Option<&'a Node<'a>> {
        self.rest.first()
    }

    pub(super) fn next(&mut self) -> Option<&'a Node<'a>> {
        self.rest.split_off_first()
    }

    pub(super) fn next_if(&mut self, wanted: impl Fn(&Node<'a>) -> bool) -> Option<&'a Node<'a>> {
        self.peek().filter(|node| wanted(node)).and_then(|_| self.next())
    }

    /// Takes the next word if it is one of `words`.
    pub(super) fn keyword(&mut self, words: &[&str]) -> Option<Keyword<'a>> {
        let node = self.next_if(|node| node.symbol().is_some_and(|word| words.contains(&word)))?;
        Some(Keyword { word: node.symbol()?, span: &node.span })
    }

    /// Takes the next node if it is a string, which must not be empty.
    pub(super) fn optional_string(&mut self) -> Result<Option<String>, Mistake> {
        self.next_if(|node| matches!(node.kind, NodeKind::String(_))).map(text_of).transpose()
    }

    /// One string, with its node.
    pub(super) fn string(
        &mut self,
        after: Keyword<'_>,
        example: &str,
    ) -> Result<(String, &'a Node<'a>), Mistake> {
        match self.next() {
            Some(node @ Node { kind: NodeKind::String(_), .. }) => Ok((text_of(node)?, node)),
            Some(node @ Node { kind: NodeKind::Symbol(word), .. }) if !starts_part(word) => {
                Err(unquoted(node, &[]))
            }
            _ => Err(after.needs("a string", example)),
        }
    }

    /// One or more strings.
    pub(super) fn strings(
        &mut self,
        after: Keyword<'_>,
        example: &str,
    ) -> Result<Vec<String>, Mistake> {
        let mut strings = vec![self.string(after, example)?.0];
        while let Some(string) = self.optional_string()? {
            strings.push(string);
        }
        Ok(strings)
    }

    /// A symbol or a string, with its node.
    pub(super) fn word(
        &mut self,
        after: Keyword<'_>,
        what: &str,
        example: &str,
    ) -> Result<(String, &'a Node<'a>), Mistake> {
        match self.next_if(|node| !matches!(node.kind, NodeKind::Group(_))) {
            Some(node) => Ok((text_of(node)?, node)),
            None => Err(after.needs(what, example)),
        }
    }

    pub(super) fn label(&mut self, after: Keyword<'_>) -> Result<Label, Mistake> {
        // Were `left-wd-1` taken for a label, the blame would fall on the words after it.
        let next = self.peek().and_then(Node::symbol);
        if next.is_some_and(|word| word.contains('-') && starts_part(word)) {
            return Err(after.needs("a label", "ORG"));
        }
        Ok(Label::new(&self.word(after, "a label", "ORG")?.0))
    }

    /// The different labels up to the closing parenthesis.
    pub(super) fn labels(&mut self, after: Keyword<'_>) -> Result<Vec<Label>, Mistake> {
        let mut labels = Vec::new();
        while self.peek().is_some() {
            labels.push(self.label(after)?);
        }
        Ok(labels.into_iter().unique().collect())
    }

    /// The name of a list, where it takes no question mark.
    pub(super) fn list_name(&mut self, after: Keyword<'_>) -> Result<Spanned, Mistake> {
        let (text, node) = self.word(after, "the name of a list", "country")?;
        if node.symbol().is_some() && text.ends_with('?') {
            let cure = "remove it: only `test` takes one";
            return Err(Mistake::new(&node.span, "a list's name has no question mark here", cure));
        }
        Ok(Spanned { text, span: node.span.clone() })
    }

    pub(super) fn path(&mut self, after: Keyword<'_>, example: &str) -> Result<Spanned, Mistake> {
        let (text, node) = self.string(after, example)?;
        Ok(Spanned { text, span: node.span.clone() })
    }

    /// A number that `accept` takes; `what` says which those are.
    pub(super) fn number<T: std::str::FromStr>(
        &mut self,
        after: Keyword<'_>,
        what: &str,
        example: &str,
        accept: impl Fn(&T) -> bool,
    ) -> Result<T, Mistake> {
        let node = self.next().ok_or_else(|| after.needs(what, example))?;
        let number = node.symbol().and_then(|word| word.parse().ok()).filter(accept);
        number.ok_or_else(|| Keyword { span: &node.span, ..after }.needs(what, example))
    }
}

pub(super) fn set_once<T>(
    slot: &mut Option<T>,
    value: T,
    keyword: Keyword<'_>,
) -> Result<(), Mistake> {
    match slot.replace(value) {
        None => Ok(()),
        Some(_) => Err(Mistake::new(
            keyword.span,
            format!("this rule has a second `{}`", keyword.word),
            "keep one, and write another rule for the other",
        )),
    }
}

/// What a symbol or string says, which must be something.
pub(super) fn text_of(node: &Node<'_>) -> Result<String, Mistake> {
    let text = node.text().filter(|text| !text.is_empty()).map(String::from);
    text.ok_or_else(|| {
        Mistake::new(
            &node.span,
            "this string is empty",
            "put text between the quotes, or remove it",
        )
    })
}

/// `node` stands where only a string or one of `keywords` may.
pub(super) fn unquoted(node: &Node<'_>, keywords: &[&str]) -> Mistake {
    let Some(word) = node.symbol() else {
        let cure = "remove them: strings follow one another with only spaces between";
        return Mistake::new(&node.opener(), "parentheses have no place here", cure);
    };
    let quoted = format!("\"{}\"", shown(word.trim_matches('\'')));
    let cure = match nearest(word, keywords.iter().copied()) {
        Some(meant) => format!("did you mean `{meant}`? If it is text to match, write {quoted}"),
        None => format!("write {quoted}"),
    };
    Mistake::new(&node.span, format!("`{}` needs double quotes", shown(word)), cure)
}
