//! A CSV file with a text in each row. The other columns pass through.

use std::io::{self, Read};

use csv::{ReaderBuilder, StringRecord};

use super::input::{MAX_RECORD_BYTES, TextInput};
use super::parser::{FormatParser, ReadContext};
use crate::corpus::Purpose;
use crate::corpus::write::push_field;
use crate::error::{Error, Result};
use crate::text::{Document, Passthrough};

pub(super) struct TextTable {
    reader: csv::Reader<LineFeed>,
    /// The lines of a title above the header.
    title_lines: usize,
    header: StringRecord,
    field: String,
}

impl TextTable {
    pub(super) fn new(lines: &[&str], context: &ReadContext) -> Result<Self> {
        let field = context.options.field.as_deref().unwrap_or("text");

        let found = lines.iter().take(10).enumerate().find_map(|(index, line)| {
            let separators =
                ['|', '\t', ';', ','].into_iter().filter(|&s| has_column(line, s, field));
            Some((index, separators.max_by_key(|&s| line.matches(s).count())?))
        });
        let Some((title_lines, separator)) = found else {
            let header: String = lines.first().unwrap_or(&"").chars().take(200).collect();
            let cure = format!("name the column of text with --field; the header is: {header}");
            let cause = format!("the table has no column `{field}`, and no column of tags");
            return Err(Error::input(cause).at_line(1).with_cure(cure));
        };
        let feed = LineFeed {
            input: TextInput::new("", Box::new(io::empty()), None)?,
            has_ended: false,
            row_line: None,
            row_bytes: 0,
        };
        let reader = dialect(separator).from_reader(feed);
        Ok(Self { reader, title_lines, header: StringRecord::new(), field: field.into() })
    }

    /// The next row that has something in it.
    fn row(&mut self, input: &mut TextInput) -> Result<Option<TableRow>> {
        let mut cells = StringRecord::new();
        while cells.as_slice().trim().is_empty() {
            self.reader.get_mut().row_line = None;
            self.reader.get_mut().row_bytes = 0;
            // A `csv::Reader` must own its source, so it is lent the input for one row.
            std::mem::swap(&mut self.reader.get_mut().input, input);
            let outcome = self.reader.read_record(&mut cells);
            std::mem::swap(&mut self.reader.get_mut().input, input);
            if !outcome.map_err(|error| input.fatal(from_csv(error)))? {
                return Ok(None);
            }
        }
        let line = self.reader.get_ref().row_line.unwrap_or(input.line());
        Ok(Some(TableRow { cells, line }))
    }
}

struct TableRow {
    cells: StringRecord,
    /// The number of its first line.
    line: usize,
}

/// Gives `csv` a line at a time, to learn where each row starts and whether a quote is left open.
/// `csv` itself accepts an open quote.
struct LineFeed {
    input: TextInput,
    /// Absent until the row has more than line ends.
    row_line: Option<usize>,
    row_bytes: usize,
    has_ended: bool,
}

impl LineFeed {
    /// The rest of the line, or as much of it as fits in `room` bytes.
    fn next_piece(&mut self, room: usize) -> Result<&str> {
        self.input.line_length()?;
        let pending = self.input.pending();
        if pending.is_empty() {
            return self.past_the_end();
        }
        let pending = &pending[..pending.floor_char_boundary(room)];
        let length = match memchr::memchr2(b'\n', b'\r', pending.as_bytes()) {
            Some(at) if pending[at..].starts_with("\r\n") => at + 2,
            Some(at) => at + 1,
            None => pending.len(),
        };
        if !pending.starts_with(['\n', '\r']) {
            self.row_line.get_or_insert(self.input.line());
        }
        if let Some(line) = self.row_line {
            self.row_bytes += length;
            if self.row_bytes > MAX_RECORD_BYTES {
                let error = Error::input("this row is longer than 32 MiB").at_line(line);
                return Err(error.with_cure("close any open quote, or split the text"));
            }
        }
        Ok(self.input.take(length))
    }

    /// One more line end closes the last row, unless a quote in it is open.
    fn past_the_end(&mut self) -> Result<&'static str> {
        if !self.has_ended {
            self.has_ended = true;
            return Ok("\n");
        }
        let Some(line) = self.row_line else { return Ok("") };
        let error = Error::input("a quote in this row is never closed").at_line(line);
        Err(error.with_cure("close it; inside quotes, write a quote twice"))
    }
}

impl Read for LineFeed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let piece = self.next_piece(buffer.len()).map_err(io::Error::other)?;
        piece.as_bytes().read(buffer)
    }
}

/// Unwraps the error that `LineFeed` raised.
fn from_csv(error: csv::Error) -> Error {
    if let csv::ErrorKind::Io(wrapper) = error.kind()
        && let Some(ours) = wrapper.get_ref().and_then(|inner| inner.downcast_ref::<Error>())
    {
        return ours.clone();
    }
    Error::input(error.to_string())
}

fn dialect(separator: char) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator as u8).has_headers(false).flexible(true);
    builder
}

fn has_column(line: &str, separator: char, name: &str) -> bool {
    let mut reader = dialect(separator).from_reader(line.as_bytes());
    reader.records().flatten().any(|row| row.iter().any(|cell| is_named(cell, name)))
}

fn is_named(name: &str, wanted: &str) -> bool {
    name.trim().to_lowercase() == wanted.to_lowercase()
}

impl FormatParser for TextTable {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        if self.header.is_empty() {
            for _ in 0..self.title_lines {
                input.next_line()?;
            }
            context.used.field = true;
            self.header = self.row(input)?.map(|row| row.cells).unwrap_or_default();
            if context.purpose == Purpose::Annotations {
                context.warnings.add("read as a table of texts with no annotations", input.name());
            }
        }
        let Some(TableRow { cells, line }) = self.row(input)? else { return Ok(None) };
        let text_column = self.header.iter().position(|name| is_named(name, &self.field));
        let Some(text_column) = text_column.filter(|_| cells.len() == self.header.len()) else {
            let cause =
                format!("this row has {} cells, and the header {}", cells.len(), self.header.len());
            let cure = "put quotes round any cell that holds the separator or a line break";
            return Err(Error::input(cause).at_line(line).with_cure(cure));
        };
        let mut document = Document { id: Some(input.place(line)), ..Document::default() };
        let mut others = String::new();
        for (column, (name, cell)) in self.header.iter().zip(&cells).enumerate() {
            if column == text_column {
                document.text = cell.into();
            } else if name == "id" {
                document.id = Some(cell.into());
            } else {
                push_field(&mut others, name, &serde_json::Value::from(cell).to_string());
            }
        }
        document.passthrough = Passthrough::Fields { id: None, others };
        Ok(Some(document))
    }
}
