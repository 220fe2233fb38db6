//! Tags: `O`, and for each label Begin, Inside, Last and Unit.

use crate::lexicon::{LabelId, Mention, Passage};
use crate::text::Span;

/// A token's place in a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Begin,
    Inside,
    Last,
    Unit,
}

/// `O`, or a label with a role.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Tag(u32);

impl Tag {
    pub(crate) const OUTSIDE: Self = Self(0);

    /// The number of tags for `classes` classes, counting `NONE`.
    pub(crate) fn count(classes: usize) -> usize {
        4 * classes - 3
    }

    pub(crate) fn all(classes: usize) -> impl Iterator<Item = Self> + Clone {
        (0..Self::count(classes)).map(Self::from_index)
    }

    pub(crate) fn new(label: LabelId, role: Role) -> Self {
        Self::from_index(4 * label.index() - 3 + role as usize)
    }

    /// The tag of `token`, which lies in `mention`.
    pub(crate) fn within(mention: Mention, token: usize) -> Self {
        let role = match (token == mention.span.start, token + 1 == mention.span.end) {
            (true, true) => Role::Unit,
            (true, false) => Role::Begin,
            (false, false) => Role::Inside,
            (false, true) => Role::Last,
        };
        Self::new(mention.label, role)
    }

    pub(crate) fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn label(self) -> LabelId {
        LabelId::new(self.index().div_ceil(4))
    }

    pub(crate) fn role(self) -> Option<Role> {
        let roles = [Role::Begin, Role::Inside, Role::Last, Role::Unit];
        self.index().checked_sub(1).map(|index| roles[index % 4])
    }

    /// Whether the phrase goes on after this token.
    pub(crate) fn is_open(self) -> bool {
        matches!(self.role(), Some(Role::Begin | Role::Inside))
    }

    /// Whether the phrase began before this token.
    pub(crate) fn continues(self) -> bool {
        matches!(self.role(), Some(Role::Inside | Role::Last))
    }

    /// The tags that may come before this one.
    pub(crate) fn predecessors(self, classes: usize) -> impl Iterator<Item = Self> + Clone {
        let label = self.label();
        let open = self
            .continues()
            .then(|| [Role::Begin, Role::Inside].map(|role| Self::new(label, role)));
        let closed = if self.continues() { 0 } else { 2 * classes - 1 };
        // O, then each label's Last and Unit: 0, 3, 4, 7, 8 and so on.
        let closed = (0..closed).map(|n| Self::from_index(2 * n + n % 2));
        open.into_iter().flatten().chain(closed)
    }

    /// Whether a token can have this tag, given what surrounds it.
    pub(crate) fn is_allowed(self, passage: &Passage<'_>, taken: &[bool], token: usize) -> bool {
        self == Self::OUTSIDE
            || (!taken[token]
                && (self.continues() || passage.is_boundary(token))
                && (self.is_open() || passage.is_boundary(token + 1)))
    }
}

/// Appends the phrases that `tags` spell, the first of them at the token `start`.
pub(crate) fn push_mentions(
    tags: impl IntoIterator<Item = Tag>,
    start: usize,
    found: &mut Vec<Mention>,
) {
    let mut first = start;
    for (token, tag) in (start..).zip(tags) {
        if !tag.continues() {
            first = token;
        }
        if tag != Tag::OUTSIDE && !tag.is_open() {
            found.push(Mention { span: Span::new(first, token + 1), label: tag.label() });
        }
    }
}
