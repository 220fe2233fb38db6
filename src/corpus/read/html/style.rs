//! What an element's own attributes say of how its text is shown.

use std::sync::LazyLock;

use html5ever::tokenizer::Tag;
use regex::{Captures, Regex};

use super::elements;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Display {
    None,
    Inline,
    /// A box in a line, such as `inline-block`.
    Box,
    Block,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Spaces {
    #[default]
    Collapsed,
    LinesKept,
    Kept,
}

/// What is absent is as usual for the element, or as in its parent.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Style {
    pub(super) display: Option<Display>,
    pub(super) is_visible: Option<bool>,
    pub(super) spaces: Option<Spaces>,
    /// Whether each child is a block, as in a flex box or a grid.
    pub(super) holds_blocks: bool,
    floats: bool,
    is_positioned: bool,
}

impl Style {
    pub(super) fn of(tag: &Tag) -> Self {
        let name = &*tag.name;
        let attribute = |wanted: &str| {
            let found = tag.attrs.iter().find(|found| &*found.name.local == wanted)?;
            Some(&*found.value)
        };
        let mut style = Self::default();
        if attribute("hidden").is_some() || (name == "dialog" && attribute("open").is_none()) {
            style.display = Some(Display::None);
        }
        if let Some(declarations) = attribute("style") {
            style.declare_all(declarations);
        }
        let is_hidden_input = name == "input"
            && attribute("type").is_some_and(|kind| kind.eq_ignore_ascii_case("hidden"));
        if elements::is_unseen(name) || is_hidden_input {
            style.display = Some(Display::None);
        }
        // A page that hides all of itself does so only until its script has run.
        if matches!(name, "html" | "head" | "body") {
            style.display = None;
            style.is_visible = None;
        }
        style
    }

    pub(super) fn hides(self) -> bool {
        self.display == Some(Display::None) || self.is_visible == Some(false)
    }

    /// Whether it is taken out of its line, which makes it a block.
    pub(super) fn is_out_of_flow(self) -> bool {
        self.floats || self.is_positioned
    }

    /// Of a property's declarations the last counts, unless an earlier one is `!important`.
    fn declare_all(&mut self, declarations: &str) {
        // Comments, strings and brackets may hold a semicolon.
        static OPAQUE: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r#"(?s)/\*.*?(?:\*/|$)|("[^"]*"?|'[^']*'?|\([^)]*\)?)"#;
            Regex::new(pattern).expect("the pattern is valid")
        });
        let stand_in = |found: &Captures<'_>| if found.get(1).is_some() { "?" } else { " " };
        let plain = OPAQUE.replace_all(declarations, stand_in).to_ascii_lowercase();
        for wanted in ["", "important"] {
            for (property, value) in plain.split(';').filter_map(|one| one.split_once(':')) {
                let (value, priority) = value.split_once('!').unwrap_or((value, ""));
                if priority.trim() == wanted {
                    self.declare(property.trim(), value.trim());
                }
            }
        }
    }

    /// A value that is not valid changes nothing.
    fn declare(&mut self, property: &str, value: &str) {
        match (property, value) {
            ("display", _) => self.declare_display(value),
            ("visibility", "hidden" | "collapse") => self.is_visible = Some(false),
            ("visibility", "visible" | "initial") => self.is_visible = Some(true),
            ("visibility", "inherit" | "unset") => self.is_visible = None,
            ("float", "left" | "right" | "none") => self.floats = value != "none",
            ("position", "absolute" | "fixed") => self.is_positioned = true,
            ("position", "static" | "relative" | "sticky") => self.is_positioned = false,
            ("white-space" | "white-space-collapse", _) => {
                self.spaces = match value {
                    "pre" | "pre-wrap" | "break-spaces" | "preserve" => Some(Spaces::Kept),
                    "pre-line" | "preserve-breaks" => Some(Spaces::LinesKept),
                    "normal" | "nowrap" | "collapse" | "initial" => Some(Spaces::Collapsed),
                    _ => self.spaces,
                };
            }
            _ => {}
        }
    }

    fn declare_display(&mut self, value: &str) {
        self.display = Some(match value {
            "none" => Display::None,
            "inline" | "contents" | "ruby" | "initial" | "unset" => Display::Inline,
            "inline-block" | "inline-flex" | "inline-grid" | "inline-table" => Display::Box,
            "block" | "flow-root" | "list-item" | "flex" | "grid" | "-webkit-box" => Display::Block,
            _ if value == "table" || value.starts_with("table-") => Display::Block,
            _ => return,
        });
        self.holds_blocks = value.ends_with("flex") || value.ends_with("grid");
    }
}
