//! What each word of a rule file is, by its place. Unlike the parser it reads on past any mistake,
//! so it serves a file that is still being typed.

mod slot;

#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::LazyLock;

use regex::Regex;

use super::parse::{self, ByteRange, Node, NodeKind};
use super::reference::{Entry, Kind};
pub(crate) use slot::Slot;
use slot::{Argument, arguments};

/// The keywords whose label a rule gives, and does not merely test.
const GIVERS: [&str; 8] = [
    "def-seed",
    "def-name",
    "def-pattern",
    "def-terms",
    "def-examples",
    "label-action",
    "embed-action",
    "as",
];

/// The label of a mark in a string, or as much of it as has been typed.
static MARK: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"[^\\]\]\(([^()\[\]\\\n]+)").expect("the tests use this expression")
});

/// What has a name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Thing {
    /// Or a predicate, if no list has its name.
    List,
    Item,
    Label,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Keyword(&'static Entry),
    /// For a label, where a rule gives it.
    Definition(Thing),
    Use(Thing),
    /// The path of a rule file.
    Include,
    /// The path of a list or a table.
    DataFile,
    Tag,
    String,
    Number,
    Comment,
    /// A rule's name, or a word that makes no sense here.
    Other,
}

#[derive(Debug)]
pub(crate) struct Word {
    /// For a name or a path, without any quotes or question mark.
    pub(crate) span: ByteRange,
    pub(crate) role: Role,
    /// What a name or a path says, and otherwise nothing.
    pub(crate) name: String,
    /// What may stand here. There are two if the first could have ended before this word.
    pub(crate) slots: [Slot; 2],
}

#[derive(Debug)]
pub(crate) struct Outline {
    /// In order. None overlaps another.
    pub(crate) words: Vec<Word>,
    pub(crate) forms: Vec<ByteRange>,
    /// Whether some punctuation is wrong, so that a word may have been taken for part of a string.
    pub(crate) has_slips: bool,
}

impl Word {
    pub(crate) fn thing(&self) -> Option<Thing> {
        match self.role {
            Role::Definition(thing) | Role::Use(thing) => Some(thing),
            _ => None,
        }
    }
}

impl Outline {
    pub(crate) fn of(source: &str) -> Self {
        let tree = parse::read_loosely(source);
        let mut reader = Reader { words: Vec::new(), form: "", slots: [Slot::Nothing; 2] };
        let mut forms = Vec::new();
        for node in &tree.nodes {
            if let NodeKind::Group(nodes) = &node.kind {
                forms.push(node.span.clone());
                reader.read_form(node, nodes);
            } else {
                reader.form = "";
                reader.read(std::slice::from_ref(node), Slot::Nothing, None);
            }
        }
        reader.slots = [Slot::Nothing; 2];
        for comment in tree.comments {
            reader.push(comment, Role::Comment, "");
        }
        reader.words.sort_by_key(|word| word.span.start);
        Self { words: reader.words, forms, has_slips: tree.has_slips }
    }

    /// The words that start within `bytes`.
    pub(crate) fn words_in(&self, bytes: &ByteRange) -> &[Word] {
        let before = |offset: usize| self.words.partition_point(|word| word.span.start < offset);
        &self.words[before(bytes.start)..before(bytes.end)]
    }

    /// The word that a cursor at `offset` is in, or at the end of.
    pub(crate) fn word_at(&self, offset: usize) -> Option<&Word> {
        let started = self.words_in(&(0..offset + 1));
        let mut touching = started.iter().rev().take(2).filter(|word| offset <= word.span.end);
        // The end of a mark's label is also the start of the rest of its string.
        touching.clone().find(|word| word.role != Role::String).or(touching.next())
    }

    pub(crate) fn form_at(&self, offset: usize) -> Option<&ByteRange> {
        self.forms[..self.forms.partition_point(|form| form.start <= offset)].last()
    }
}

struct Reader {
    words: Vec<Word>,
    /// The first word of the form being read.
    form: &'static str,
    /// Of the word being read.
    slots: [Slot; 2],
}

impl Reader {
    fn read_form(&mut self, group: &Node<'_>, nodes: &[Node<'_>]) {
        let Some((head, mut rest)) = nodes.split_first() else { return };
        let entry = head.symbol().and_then(|word| Slot::Form.keyword(word));
        self.form = "";
        self.read(std::slice::from_ref(head), Slot::Form, None);
        let Some(entry) = entry else { return self.read(rest, Slot::Nothing, None) };
        for (word, length) in parse::headers(group, entry.word, rest) {
            let header = Entry::all().iter().find(|entry| entry.word == word);
            let (own, later) = rest.split_at(length.min(rest.len()));
            self.slots = [Slot::Nothing; 2];
            self.push(own[0].span.clone(), header.map_or(Role::Other, Role::Keyword), "");
            self.read(&own[1..], Slot::Nothing, None);
            rest = later;
        }
        self.form = entry.word;
        self.read(rest, Slot::Body(entry.word), Some(entry));
    }

    /// Reads `nodes`, which follow `keyword`. Those that are no keyword's argument stand in `base`.
    fn read(&mut self, nodes: &[Node<'_>], mut base: Slot, mut keyword: Option<&'static Entry>) {
        let mut wanted: VecDeque<Argument> = keyword.into_iter().flat_map(arguments).collect();
        let mut has_enough = false;
        for node in nodes {
            // These stand among a keyword's arguments.
            let owner = Slot::Body(keyword.map_or("", |entry| entry.word));
            let inner = node.symbol().filter(|&word| matches!(word, "swaps" | "PIECE"));
            if let Some(option) = inner.and_then(|word| owner.keyword(word)) {
                self.push(node.span.clone(), Role::Keyword(option), "");
                continue;
            }
            let is_past_labels =
                has_enough && node.symbol().is_some_and(|word| ends_labels(word, keyword));
            let argument = wanted
                .pop_front()
                .filter(|argument| !(is_past_labels && argument.slot == Slot::Label));
            let slot = argument.map_or(base, |argument| argument.slot);
            self.slots = [slot, if has_enough { base } else { slot }];
            let fitting = argument.filter(|argument| fits(node, argument.slot, keyword));
            has_enough = fitting.is_some_and(|argument| argument.repeats);
            match fitting {
                Some(argument) if argument.repeats => wanted.push_front(argument),
                Some(_) => {}
                None => wanted.clear(),
            }
            let slot = fitting.map_or(base, |argument| argument.slot);
            if let NodeKind::Group(nodes) = &node.kind {
                self.read_group(nodes, slot);
            } else if let Some(entry) = node.symbol().and_then(|word| slot.keyword(word)) {
                self.push(node.span.clone(), Role::Keyword(entry), "");
                if entry.kind != Kind::Fold {
                    keyword = Some(entry);
                    wanted = arguments(entry).collect();
                    has_enough = false;
                }
                if entry.word == "text-regex" {
                    base = Slot::Body(entry.word);
                }
            } else {
                self.read_word(node, slot, keyword.map_or("", |entry| entry.word));
            }
        }
    }

    fn read_group(&mut self, nodes: &[Node<'_>], slot: Slot) {
        let Some((head, rest)) = nodes.split_first() else { return };
        let opening = match slot {
            Slot::Label => Slot::Labels,
            Slot::Body("def-phraser") => Slot::Context,
            Slot::Body("def-pattern") => Slot::Opening { takes_contexts: true },
            Slot::Body("def-list") => {
                // The kind of a value, the value, and its entries.
                let (value, entries) = nodes.split_at(nodes.len().min(2));
                self.slots = [Slot::Nothing; 2];
                // A group is no word, and may hold a comment.
                for node in value.iter().filter(|node| !matches!(node.kind, NodeKind::Group(_))) {
                    self.push(node.span.clone(), Role::Number, "");
                }
                return self.read(entries, Slot::Nothing, None);
            }
            _ if slot.takes_items() => Slot::Opening { takes_contexts: false },
            _ => return self.read(nodes, Slot::Nothing, None),
        };
        self.slots = [opening; 2];
        let word = head.symbol().unwrap_or_default();
        let (entry, base) = match opening {
            Slot::Labels => (Slot::Opening { takes_contexts: false }.keyword(word), Slot::Label),
            _ => (opening.keyword(word), Slot::Item),
        };
        let Some(entry) = entry else {
            self.read(std::slice::from_ref(head), opening, None);
            return self.read(rest, base, None);
        };
        self.push(head.span.clone(), Role::Keyword(entry), "");
        match entry.kind {
            Kind::Test => self.read(rest, Slot::Test, Some(entry)),
            _ => self.read(rest, base, Some(entry)),
        }
    }

    /// Reads a symbol or a string that is no keyword. `keyword` is the last one before it.
    fn read_word(&mut self, node: &Node<'_>, slot: Slot, keyword: &str) {
        let is_string = node.symbol().is_none();
        let text = node.text().unwrap_or_default();
        let mut span = node.span.clone();
        if let NodeKind::String(written) = node.kind {
            span = span.start + 1..span.start + 1 + written.len();
        }
        let is_question = slot == Slot::Question || (slot.takes_items() && !is_string);
        if let Some(name) = text.strip_suffix('?').filter(|_| is_question) {
            return self.push(span.start..span.end - 1, Role::Use(Thing::List), name);
        }
        let role = match slot {
            Slot::Label => label_role(keyword),
            Slot::List | Slot::Question => Role::Use(Thing::List),
            Slot::Name if keyword == "def-list" => Role::Definition(Thing::List),
            Slot::Name if keyword == "def-item" => Role::Definition(Thing::Item),
            Slot::Path if keyword == "include" => Role::Include,
            Slot::Path => Role::DataFile,
            Slot::Tag => Role::Tag,
            _ if is_string => return self.read_string(node),
            _ if slot.takes_items() => Role::Use(Thing::Item),
            _ if is_numeric(&text) => Role::Number,
            _ => Role::Other,
        };
        self.push(span, role, &text);
    }

    fn read_string(&mut self, node: &Node<'_>) {
        let mut start = node.span.start;
        if let NodeKind::String(written) = node.kind
            && matches!(self.form, "expect" | "def-examples")
        {
            let slots = self.slots;
            for label in MARK.captures_iter(written).filter_map(|mark| mark.get(1)) {
                let span = node.span.start + 1 + label.start()..node.span.start + 1 + label.end();
                self.push(start..span.start, Role::String, "");
                start = span.end;
                self.slots = [Slot::Label; 2];
                self.push(span, label_role(self.form), label.as_str());
                self.slots = slots;
            }
        }
        if start < node.span.end {
            self.push(start..node.span.end, Role::String, "");
        }
    }

    fn push(&mut self, span: ByteRange, role: Role, name: &str) {
        self.words.push(Word { span, role, name: name.into(), slots: self.slots });
    }
}

fn label_role(keyword: &str) -> Role {
    if GIVERS.contains(&keyword) { Role::Definition(Thing::Label) } else { Role::Use(Thing::Label) }
}

/// Whether `node` is the argument that `keyword` wants, and not the start of what comes after.
fn fits(node: &Node<'_>, slot: Slot, keyword: Option<&Entry>) -> bool {
    match (&node.kind, slot) {
        (NodeKind::Group(_), _) => keyword.is_some_and(|entry| entry.word == "label"),
        (NodeKind::String(_), Slot::Test | Slot::Bounds | Slot::Fold | Slot::Number) => false,
        (NodeKind::String(_), _) => true,
        (NodeKind::Symbol(_), Slot::String | Slot::Path) => false,
        (NodeKind::Symbol(word), Slot::Test | Slot::Bounds | Slot::Fold) => {
            slot.keyword(word).is_some()
        }
        (NodeKind::Symbol(word), Slot::Number) => is_numeric(word),
        (NodeKind::Symbol(word), Slot::Tag) => !parse::ends_tags(word),
        (NodeKind::Symbol(word), Slot::Label) => !(word.contains('-') && parse::starts_part(word)),
        (NodeKind::Symbol(word), Slot::Question) => !parse::starts_part(word),
        (NodeKind::Symbol(_), _) => true,
    }
}

/// Whether `word` follows the labels of `keyword`, and is not one more of them.
fn ends_labels(word: &str, keyword: Option<&Entry>) -> bool {
    match keyword.map(|entry| entry.word) {
        Some("phrase") => parse::ends_tags(word),
        Some("def-propagate") => word == "any-case",
        _ => false,
    }
}

fn is_numeric(word: &str) -> bool {
    word.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
}
