//! Puts a document's text together from its tokens, their offsets and its `#Text=` lines.

use std::ops::Range;

use super::cell::unescaped;
use crate::corpus::read::spans::OffsetUnit;

#[derive(Default)]
pub(super) struct PageText {
    pub(super) text: String,
    /// How much white space may still be made up to keep the offsets as they were.
    pub(super) room: usize,
    /// Whether a gap was wider than that.
    pub(super) has_cut_gap: bool,
    /// The number of the sentence being read, its text, and how much of that has been used.
    sentence: String,
    spelt: String,
    used: usize,
    /// The text of the next sentence.
    coming: Option<String>,
    /// The last token's place in `text`, and its offsets in the file, which count UTF-16 units.
    token: Range<usize>,
    offsets: Range<usize>,
}

fn units(text: &str) -> usize {
    text.encode_utf16().count()
}

impl PageText {
    pub(super) fn bytes(&self) -> usize {
        self.text.len() + self.coming.as_ref().map_or(0, String::len)
    }

    /// Takes what follows `#Text=`. A sentence has that once for each of its lines.
    pub(super) fn announce(&mut self, line: &str) {
        // A true tab is escaped, so these are a spreadsheet's empty cells.
        let line = unescaped(line.trim_end_matches('\t'));
        match &mut self.coming {
            Some(earlier) => earlier.extend(["\n", &line]),
            None => self.coming = Some(line),
        }
    }

    /// Adds the token in `cell` with what lies before it, and returns its place.
    pub(super) fn push_token(
        &mut self,
        sentence: &str,
        offsets: Range<usize>,
        cell: &str,
    ) -> Range<usize> {
        // Older releases escape nothing in a token.
        let token = if units(cell) == offsets.len() { cell.to_owned() } else { unescaped(cell) };
        let mut gap = offsets.start.saturating_sub(self.offsets.end);
        let mut filling = " ";
        if sentence != self.sentence {
            gap -= self.end_sentence(gap);
            filling = "\n";
            sentence.clone_into(&mut self.sentence);
            self.spelt = self.coming.take().unwrap_or_default();
        }
        let before = self.pass(&token, gap);
        self.fill(filling, gap - units(&self.spelt[before.clone()]));
        self.text += &self.spelt[before];
        self.token = self.text.len()..self.text.len() + token.len();
        self.text += &token;
        self.offsets = offsets;
        self.token.clone()
    }

    /// Moves past `token` in the sentence's text, and returns what lay before it there. A text that
    /// does not have it within the `gap` is of no further use.
    fn pass(&mut self, token: &str, gap: usize) -> Range<usize> {
        let start = self.used;
        let rest = &self.spelt[start..];
        let Some(length) = rest.find(token).filter(|&at| units(&rest[..at]) <= gap) else {
            self.used = self.spelt.len();
            return start..start;
        };
        self.used += length + token.len();
        start..start + length
    }

    /// Adds any text after the sentence's last token, if it fits the `gap`. Returns its width.
    pub(super) fn end_sentence(&mut self, gap: usize) -> usize {
        let spelt = std::mem::take(&mut self.spelt);
        let tail = spelt[std::mem::take(&mut self.used)..].trim_end();
        let tail = if units(tail) <= gap { tail } else { "" };
        self.text += tail;
        units(tail)
    }

    fn fill(&mut self, filling: &str, mut width: usize) {
        if width > self.room {
            self.has_cut_gap = true;
            width = 1;
        }
        self.room = self.room.saturating_sub(width);
        self.text += &filling.repeat(width);
    }

    /// Where the row of a sub-token, which follows its token, lies.
    pub(super) fn part_of_token(&self, offsets: Range<usize>) -> Option<Range<usize>> {
        let start = offsets.start.checked_sub(self.offsets.start)?;
        let token = &self.text[self.token.clone()];
        let bytes = OffsetUnit::Utf16.locate(token, &[start, start + offsets.len()])?;
        Some(self.token.start + bytes[0]..self.token.start + bytes[1])
    }
}
