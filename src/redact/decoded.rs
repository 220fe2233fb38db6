//! Text that remembers where each stretch of it came from, and edits to text.

use std::ops::Range;

/// Whether the mapping may hold what an edit replaces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Undo {
    Yes,
    /// What was masked or dropped is kept nowhere.
    No,
    /// It is made of edits of both kinds.
    Partly,
}

#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub(super) range: Range<usize>,
    pub(super) text: String,
    pub(super) undo: Undo,
}

/// `edits` are in order, and do not overlap.
pub(super) fn apply(text: &str, edits: &[Edit]) -> String {
    let mut edited = String::with_capacity(text.len());
    let mut end = 0;
    for edit in edits {
        edited += &text[end..edit.range.start];
        edited += &edit.text;
        end = edit.range.end;
    }
    edited + &text[end..]
}

#[derive(Default)]
pub(super) struct Decoded {
    pub(super) text: String,
    /// Where each stretch starts in `text`, and its source. One whose source has another length is
    /// an escape, and is replaced whole.
    stretches: Vec<(usize, Range<usize>)>,
}

impl Decoded {
    pub(super) fn verbatim(source: &str, range: Range<usize>) -> Self {
        let mut decoded = Self::default();
        decoded.push(&source[range.clone()], range);
        decoded
    }

    /// Decodes the `range` of `source`. At each `mark`, `escape` may give a text and the length that
    /// it stands for.
    pub(super) fn unescape(
        &mut self,
        source: &str,
        range: Range<usize>,
        marks: &[char],
        escape: impl Fn(&str) -> Option<(compact_str::CompactString, usize)>,
    ) {
        let mut start = range.start;
        for (at, _) in source[range.clone()].match_indices(marks) {
            let at = range.start + at;
            if at >= start
                && let Some((text, length)) = escape(&source[at..range.end])
            {
                self.push(&source[start..at], start..at);
                self.push(&text, at..at + length);
                start = at + length;
            }
        }
        self.push(&source[start..range.end], start..range.end);
    }

    pub(super) fn push(&mut self, text: &str, source: Range<usize>) {
        if !text.is_empty() {
            self.stretches.push((self.text.len(), source));
            self.text += text;
        }
    }

    /// The same change to the source. Markup inside `edit` stays, and the new text goes before it.
    pub(super) fn trace(&self, edit: Edit, traced: &mut Vec<Edit>) {
        let Edit { range, text, undo } = edit;
        let mut sources: Vec<Range<usize>> = Vec::new();
        let first = self.stretches.partition_point(|(start, _)| *start <= range.start) - 1;
        for (index, (start, source)) in self.stretches.iter().enumerate().skip(first) {
            if *start >= range.end {
                break;
            }
            let end = self.stretches.get(index + 1).map_or(self.text.len(), |(next, _)| *next);
            let mut source = source.clone();
            if source.len() == end - start {
                source.start += range.start.saturating_sub(*start);
                source.end -= end.saturating_sub(range.end);
            }
            match sources.last_mut() {
                Some(last) if last.end == source.start => last.end = source.end,
                _ if source.is_empty() => {}
                _ => sources.push(source),
            }
        }
        let mut text = Some(text);
        for range in sources {
            traced.push(Edit { range, text: text.take().unwrap_or_default(), undo });
        }
    }
}
