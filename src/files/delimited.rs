//! Finds the header and the delimiter of a table, as spreadsheets save it.

use csv::{ReaderBuilder, StringRecord};

/// In a table of one column the last is chosen, which leaves the commas in its cells alone.
pub(crate) const DELIMITERS: [u8; 4] = [b'|', b';', b',', b'\t'];
/// The most lines with anything in them that may stand above the header.
const MAX_TITLE_LINES: usize = 20;

pub(crate) struct Header {
    pub(crate) cells: StringRecord,
    pub(crate) delimiter: u8,
    pub(crate) line: usize,
}

impl Header {
    /// Of the first `lines`, the one with the most `wanted` columns, and then with the most cells.
    pub(crate) fn find<'a>(
        lines: impl IntoIterator<Item = &'a str>,
        wanted: &[&str],
    ) -> Option<Self> {
        let mut lines = lines.into_iter().peekable();
        let declared = declared_delimiter(lines.peek()?);
        let delimiters = declared.map_or(DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
        let others = (1..).zip(lines).skip(usize::from(declared.is_some()));
        let filled = others.filter(|(_, content)| content.contains(char::is_alphanumeric));
        let mut best: Option<((usize, usize), Self)> = None;
        for (line, content) in filled.take(MAX_TITLE_LINES + 1) {
            let readings = delimiters.iter().map(|&delimiter| {
                let header = Self { cells: cells_of(content, delimiter), delimiter, line };
                let found = wanted.iter().filter(|name| header.position(name).is_some()).count();
                let filled = header.cells.iter().filter(|cell| !cell.trim().is_empty()).count();
                ((found, filled.min(2)), header)
            });
            let (score, header) =
                readings.max_by_key(|(score, header)| (score.0, header.cells.len()))?;
            // A row under a header may hold the word `name`, or more cells than it should.
            if best
                .as_ref()
                .is_none_or(|(best, _)| score.0 > best.0 || (score.0 == 0 && score > *best))
            {
                best = Some((score, header));
            }
            if score.0 == wanted.len() {
                break;
            }
        }
        best.map(|(_, header)| header)
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.cells.iter().position(|cell| is_named(cell, name))
    }

    /// Whether `row` has a cell for each column. Empty cells at the end of either do not count.
    pub(crate) fn fits(&self, row: &StringRecord) -> bool {
        let is_empty_from = |cells: &StringRecord, first| {
            cells.iter().skip(first).all(|cell| cell.trim().is_empty())
        };
        is_empty_from(row, self.cells.len()) && is_empty_from(&self.cells, row.len())
    }
}

/// Where a byte of a table lies.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quoting {
    /// Where a quote opens a cell, or is the second of a pair.
    MayQuote,
    Bare,
    Quoted,
}

impl Quoting {
    pub(crate) fn after(self, byte: u8, delimiter: u8) -> Self {
        match (self, byte) {
            (Self::Quoted, b'"') => Self::MayQuote,
            (Self::Quoted, _) | (Self::MayQuote, b'"') => Self::Quoted,
            _ if [delimiter, b'\n', b'\r'].contains(&byte) => Self::MayQuote,
            _ => Self::Bare,
        }
    }
}

/// Tells the spaces that only follow a delimiter, which `csv` would take for part of a cell.
pub(crate) struct Padding {
    delimiter: u8,
    quoting: Quoting,
    follows_delimiter: bool,
}

impl Padding {
    /// There is none unless each name in the `header` has it.
    pub(crate) fn of(header: &Header) -> Option<Self> {
        let mut names = header.cells.iter().skip(1).filter(|name| !name.is_empty()).peekable();
        let is_padded = names.peek().is_some() && names.all(|name| name.starts_with(' '));
        let delimiter = header.delimiter;
        is_padded.then_some(Self {
            delimiter,
            quoting: Quoting::MayQuote,
            follows_delimiter: false,
        })
    }

    /// Whether the table's next `byte` is such a space.
    pub(crate) fn takes(&mut self, byte: u8) -> bool {
        if self.follows_delimiter && byte == b' ' {
            return true;
        }
        self.follows_delimiter = self.quoting != Quoting::Quoted && byte == self.delimiter;
        self.quoting = self.quoting.after(byte, self.delimiter);
        false
    }
}

pub(crate) fn is_named(header: &str, wanted: &str) -> bool {
    let lower = |text: &str| text.trim().trim_matches('"').to_lowercase();
    header == wanted || lower(header) == lower(wanted)
}

pub(crate) fn dialect(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}

pub(crate) fn cells_of(line: &str, delimiter: u8) -> StringRecord {
    let mut reader = dialect(delimiter).from_reader(line.as_bytes());
    reader.records().flatten().next().unwrap_or_default()
}

/// Excel's `sep=;`.
fn declared_delimiter(line: &str) -> Option<u8> {
    match line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..] if delimiter.is_ascii() => {
            Some(*delimiter)
        }
        _ => None,
    }
}
