//! Between byte offsets and the protocol's positions, which count lines and UTF-16 code units.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub(super) struct Position {
    pub(super) line: usize,
    pub(super) character: usize,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub(super) struct Extent {
    pub(super) start: Position,
    pub(super) end: Position,
}

/// A text whose every line end is `\n`.
pub(super) struct Text {
    pub(super) source: Arc<str>,
    line_starts: Vec<usize>,
    /// The end of each character that is not ASCII, and how many more bytes than code units lie before it.
    excesses: Vec<(usize, usize)>,
}

impl Text {
    pub(super) fn new(source: Arc<str>) -> Self {
        let mut line_starts = vec![0];
        let mut excesses = Vec::new();
        let mut excess = 0;
        for (at, c) in source.char_indices() {
            if c == '\n' {
                line_starts.push(at + 1);
            } else if !c.is_ascii() {
                excess += c.len_utf8() - c.len_utf16();
                excesses.push((at + c.len_utf8(), excess));
            }
        }
        Self { source, line_starts, excesses }
    }

    /// The bytes of the line `number`, counted from 0, without its end. Past the last, there are none.
    pub(super) fn line(&self, number: usize) -> Range<usize> {
        let length = self.source.len();
        let Some(&start) = self.line_starts.get(number) else { return length..length };
        start..self.line_starts.get(number + 1).map_or(length, |next| next - 1)
    }

    pub(super) fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let character = self.units_before(offset) - self.units_before(self.line_starts[line]);
        Position { line, character }
    }

    pub(super) fn extent(&self, bytes: &Range<usize>) -> Extent {
        Extent { start: self.position(bytes.start), end: self.position(bytes.end) }
    }

    /// A position past the end of its line is at that end, and one inside a character is before it.
    pub(super) fn offset(&self, position: Position) -> usize {
        let line = self.line(position.line);
        let mut units = 0;
        for (at, c) in self.source[line.clone()].char_indices() {
            units += c.len_utf16();
            if units > position.character {
                return line.start + at;
            }
        }
        line.end
    }

    fn units_before(&self, offset: usize) -> usize {
        let passed = self.excesses.partition_point(|&(end, _)| end <= offset);
        offset - self.excesses[..passed].last().map_or(0, |&(_, excess)| excess)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_position_counts_the_code_units_of_its_line(source in "[a\né東𠮷]{0,20}") {
            let text = Text::new(source.as_str().into());
            for offset in (0..=source.len()).filter(|&offset| source.is_char_boundary(offset)) {
                let before = &source[..offset];
                let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
                let position = Position { line: before.matches('\n').count(), character };
                prop_assert_eq!(text.position(offset), position);
                prop_assert_eq!(text.offset(position), offset);
            }
        }
    }
}
