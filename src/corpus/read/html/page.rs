//! Lays a page's tree out as plain text.

use ego_tree::Tree;
use ego_tree::iter::Edge;

use super::elements;
use super::style::{Display, Spaces};
use super::tree::{Element, Node};

/// The page's text, with a blank line between blocks.
pub(super) fn visible_text(tree: &Tree<Node>) -> String {
    let mut page = Page::default();
    for edge in tree.root().traverse() {
        match edge {
            Edge::Open(node) => match node.value() {
                Node::Element(element) => page.start(element),
                Node::Text(text) => page.write(text),
                _ => {}
            },
            Edge::Close(node) => {
                if let Node::Element(element) = node.value() {
                    page.end(element);
                }
            }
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

/// How an open element is shown.
#[derive(Clone, Copy, Default)]
struct Shown {
    /// What each of its edges makes.
    edge: Gap,
    /// Whether it is left out with all that it holds.
    is_absent: bool,
    /// Whether its own text is left out. A child's may still be seen.
    is_invisible: bool,
    spaces: Spaces,
    holds_blocks: bool,
}

impl Shown {
    fn of(element: &Element, parent: Self) -> Self {
        let name = &*element.name.local;
        let style = element.style;
        if parent.is_absent || style.display == Some(Display::None) {
            return Self { is_absent: true, ..Self::default() };
        }
        let edge = match style.display {
            _ if name == "br" => Gap::None,
            _ if parent.holds_blocks || style.is_out_of_flow() => Gap::Paragraph,
            Some(Display::Block) => Gap::Paragraph,
            None if elements::is_block(name) => Gap::Paragraph,
            Some(Display::Box) if elements::is_block(name) => Gap::Space,
            _ if elements::is_box(name) => Gap::Space,
            _ => Gap::None,
        };
        let usual_spaces = if elements::keeps_spaces(name) { Spaces::Kept } else { parent.spaces };
        Self {
            edge,
            is_absent: false,
            is_invisible: style.is_visible.map_or(parent.is_invisible, |is_visible| !is_visible),
            spaces: style.spaces.unwrap_or(usual_spaces),
            holds_blocks: style.holds_blocks,
        }
    }
}

#[derive(Default)]
struct Page {
    text: String,
    gap: Gap,
    /// Whether a link or the like has ended since the last word, and whether a `span` has.
    follows_item: bool,
    follows_span: bool,
    open: Vec<Shown>,
}

impl Page {
    fn innermost(&self) -> Shown {
        self.open.last().copied().unwrap_or_default()
    }

    fn start(&mut self, element: &Element) {
        let shown = Shown::of(element, self.innermost());
        self.open.push(shown);
        if shown.is_absent {
            return;
        }
        let name = &*element.name.local;
        let is_seam = match name {
            "sup" => true,
            "span" => self.follows_item,
            _ => elements::is_item(name) && (self.follows_item || self.follows_span),
        };
        if name == "br" {
            self.break_line();
        } else if is_seam {
            self.gap = self.gap.max(Gap::Seam);
        }
        self.gap = self.gap.max(shown.edge);
    }

    fn end(&mut self, element: &Element) {
        let Some(shown) = self.open.pop().filter(|shown| !shown.is_absent) else { return };
        let name = &*element.name.local;
        self.follows_item |= elements::is_item(name);
        self.follows_span |= name == "span";
        self.gap = self.gap.max(shown.edge);
    }

    fn break_line(&mut self) {
        self.gap = if self.gap < Gap::Line { Gap::Line } else { Gap::Paragraph };
    }

    fn write(&mut self, text: &str) {
        let shown = self.innermost();
        if shown.is_absent || shown.is_invisible {
            return;
        }
        match shown.spaces {
            Spaces::Collapsed => self.write_words(text),
            Spaces::LinesKept => {
                for (index, line) in text.split('\n').enumerate() {
                    if index > 0 {
                        self.break_line();
                    }
                    self.write_words(line);
                }
            }
            Spaces::Kept if self.gap == Gap::Paragraph => self.push(text.trim_start_matches('\n')),
            Spaces::Kept => self.push(text),
        }
    }

    fn write_words(&mut self, text: &str) {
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
        self.follows_span = false;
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
        self.text += words;
    }
}

/// Whether two words meet here, as in `By|Ada`, or a word and a footnote's number, but not `km|2`.
fn is_word_break(before: &str, after: &str) -> bool {
    let small_letters = before.chars().rev().take(3).take_while(|c| c.is_lowercase()).count();
    (small_letters > 0 && after.starts_with(char::is_uppercase))
        || (small_letters == 3 && after.starts_with(|c: char| c.is_ascii_digit()))
}
