//! Lays a page's tokens out as plain text.

use html5gum::{StartTag, Token, Tokenizer};

use super::elements;

/// Elements nested deeper are taken for empty, which bounds the search for an open one.
const MAX_OPEN: usize = 512;

/// The page's text, with a blank line between blocks.
pub(super) fn visible_text(source: &str) -> String {
    let mut page = Page::default();
    let mut tokenizer = Tokenizer::new(source);
    while let Some(Ok(token)) = tokenizer.next() {
        match token {
            Token::StartTag(tag) => {
                let name = String::from_utf8_lossy(&tag.name);
                page.start(&name, &tag);
                if let Some(state) = elements::raw_state(&name).filter(|_| !tag.self_closing) {
                    tokenizer.set_state(state);
                }
            }
            Token::EndTag(tag) => page.end(&String::from_utf8_lossy(&tag.name)),
            Token::String(text) => page.write(&String::from_utf8_lossy(&text)),
            _ => {}
        }
    }
    page.text.truncate(page.text.trim_end().len());
    page.text
}

/// What must come before the next word. Of two gaps, the wider wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    #[default]
    None,
    /// A place that only a style sheet may set apart. See `is_word_break`.
    Seam,
    Space,
    Line,
    Paragraph,
}

/// An element, with what it inherits from those around it.
struct OpenElement {
    name: String,
    is_hidden: bool,
    keeps_spaces: bool,
}

#[derive(Default)]
struct Page {
    text: String,
    gap: Gap,
    /// Whether a link or the like has ended since the last word.
    follows_item: bool,
    open: Vec<OpenElement>,
}

impl Page {
    fn is_hidden(&self) -> bool {
        self.open.last().is_some_and(|element| element.is_hidden)
    }

    fn keeps_spaces(&self) -> bool {
        self.open.last().is_some_and(|element| element.keeps_spaces)
    }

    fn start(&mut self, name: &str, tag: &StartTag<()>) {
        if elements::is_block(name) || matches!(name, "rb" | "rp" | "rt") {
            self.end_implied(name);
        }
        let is_hidden = self.is_hidden() || elements::is_hidden(name, tag);
        if !is_hidden {
            self.part_at(name);
            if name == "sup" || (self.follows_item && elements::may_be_item(name)) {
                self.gap = self.gap.max(Gap::Seam);
            }
        }
        // A script has no elements inside it, and must be left out at any depth.
        let has_room = self.open.len() < MAX_OPEN || elements::raw_state(name).is_some();
        if has_room && !tag.self_closing && !elements::is_void(name) {
            let keeps_spaces = self.keeps_spaces() || elements::keeps_spaces(name);
            self.open.push(OpenElement { name: name.into(), is_hidden, keeps_spaces });
        }
    }

    /// Ends the elements that cannot hold one called `next`.
    fn end_implied(&mut self, next: &str) {
        let inner = self.open.iter().enumerate().rev();
        let within_reach = inner.take_while(|(_, open)| !elements::shields(&open.name, next));
        let ended = within_reach.filter(|(_, open)| elements::is_ended_by(&open.name, next));
        if let Some((depth, _)) = ended.last() {
            self.close_to(depth);
        }
    }

    fn end(&mut self, name: &str) {
        let is_ended = |open: &OpenElement| {
            open.name == name || (elements::is_heading(name) && elements::is_heading(&open.name))
        };
        match self.open.iter().rposition(is_ended) {
            Some(depth) => self.close_to(depth),
            None if !self.is_hidden() => self.part_at(name),
            None => {}
        }
    }

    fn close_to(&mut self, depth: usize) {
        for element in self.open.split_off(depth) {
            if !element.is_hidden {
                self.part_at(&element.name);
                self.follows_item |= elements::may_be_item(&element.name);
            }
        }
    }

    /// Notes the gap that an edge of this element makes.
    fn part_at(&mut self, name: &str) {
        let gap = match name {
            "br" if self.gap < Gap::Line => Gap::Line,
            _ if name == "br" || elements::is_block(name) => Gap::Paragraph,
            _ if elements::is_box(name) => Gap::Space,
            _ => Gap::None,
        };
        self.gap = self.gap.max(gap);
    }

    fn write(&mut self, text: &str) {
        if self.is_hidden() {
            return;
        }
        if self.keeps_spaces() {
            let opens_block = self.gap == Gap::Paragraph;
            self.push(if opens_block { text.trim_start_matches('\n') } else { text });
            return;
        }
        for (index, word) in text.split(|c: char| c.is_ascii_whitespace()).enumerate() {
            if index > 0 {
                self.gap = self.gap.max(Gap::Space);
            }
            self.push(word);
        }
    }

    fn push(&mut self, words: &str) {
        if words.is_empty() {
            return;
        }
        self.follows_item = false;
        let gap = std::mem::take(&mut self.gap);
        if gap == Gap::Paragraph {
            self.text.truncate(self.text.trim_end().len());
        }
        if !self.text.is_empty() {
            self.text += match gap {
                Gap::Seam if is_word_break(&self.text, words) => " ",
                Gap::None | Gap::Seam => "",
                Gap::Space => " ",
                Gap::Line => "\n",
                Gap::Paragraph => "\n\n",
            };
        }
        self.text.extend(words.split('\0'));
    }
}

/// Whether two words meet here, as in `By|Ada`, or a word and a footnote's number, but not `km|2`.
fn is_word_break(before: &str, after: &str) -> bool {
    let small_letters = before.chars().rev().take(3).take_while(|c| c.is_lowercase()).count();
    (small_letters > 0 && after.starts_with(char::is_uppercase))
        || (small_letters == 3 && after.starts_with(|c: char| c.is_ascii_digit()))
}
