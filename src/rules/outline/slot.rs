//! What may stand at a place in a form.

use crate::rules::reference::{Entry, Kind};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slot {
    /// Outside any form, or where no word makes sense.
    Nothing,
    /// The first word of a form.
    Form,
    /// Among the parts of a form, or after `text-regex`: its options, and any clauses, tests or items.
    Body(&'static str),
    Item,
    /// The first word of a group in a pattern, at its top level or inside an item.
    Opening {
        takes_contexts: bool,
    },
    /// The first word of a group among clauses.
    Context,
    /// The first word of a group after `label`.
    Labels,
    Test,
    Bounds,
    Fold,
    Label,
    /// A list's name, with no question mark.
    List,
    /// A list or a predicate, with its question mark.
    Question,
    /// A name that is given here.
    Name,
    Tag,
    Path,
    String,
    Number,
}

/// What a keyword asks for next.
#[derive(Clone, Copy)]
pub(super) struct Argument {
    pub(super) slot: Slot,
    pub(super) repeats: bool,
}

impl Slot {
    /// Whether a keyword of this `kind` may stand here.
    pub(crate) fn takes(self, kind: Kind) -> bool {
        match self {
            Self::Form => kind == Kind::Form,
            Self::Body("def-phraser") => matches!(kind, Kind::Clause | Kind::Action),
            Self::Body("def-seed") if kind == Kind::Test => true,
            Self::Body(owner) => kind.is_option_of(owner),
            Self::Opening { takes_contexts } if kind == Kind::Context => takes_contexts,
            Self::Opening { .. } => matches!(kind, Kind::Item | Kind::Test),
            Self::Context => kind == Kind::Context,
            Self::Test => kind == Kind::Test,
            Self::Bounds => kind == Kind::Bounds,
            Self::Fold => kind == Kind::Fold,
            _ => false,
        }
    }

    /// Whether an item may stand here.
    pub(crate) fn takes_items(self) -> bool {
        matches!(self, Self::Item | Self::Body("def-pattern" | "def-item"))
    }

    pub(super) fn keyword(self, word: &str) -> Option<&'static Entry> {
        Entry::all().iter().find(|entry| entry.word == word && self.takes(entry.kind))
    }
}

/// The arguments that the usage of `entry` starts with.
pub(super) fn arguments(entry: &Entry) -> impl Iterator<Item = Argument> {
    entry.placeholders().map_while(|placeholder| {
        let slot = match placeholder.trim_end_matches('…') {
            "LABEL" => Slot::Label,
            "LIST" => Slot::List,
            "LIST?" => Slot::Question,
            "NAME" => Slot::Name,
            "TAG" => Slot::Tag,
            "TEST" => Slot::Test,
            "BOUNDS" => Slot::Bounds,
            "FOLD" => Slot::Fold,
            "\"PATH\"" => Slot::Path,
            "N" | "P" | "MIN" | "MAX" | "FIXED" | "BROKE" => Slot::Number,
            // A list may go on with `file` as well as with strings, and a name with its options.
            string if string.starts_with('"') && entry.kind != Kind::Form => Slot::String,
            _ => return None,
        };
        Some(Argument { slot, repeats: placeholder.ends_with('…') })
    })
}
