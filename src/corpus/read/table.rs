//! A CSV file with a text in each row. The other columns pass through.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};
use itertools::Itertools;

use super::input::{Input, MAX_RECORD_BYTES};
use super::{Context, Parser};
use crate::corpus::Purpose;
use crate::corpus::write::push_field;
use crate::error::{Error, Result};
use crate::text::{Document, Passthrough};

pub(super) struct Table {
    reader: Reader,
    /// The lines of a title above the header.
    title_lines: usize,
    header: Vec<String>,
    field: String,
}

impl Table {
    pub(super) fn new(lines: &[&str], context: &Context) -> Result<Self> {
        let field = context.options.field.as_deref().unwrap_or("text");
        let names_field = |line: &str, separator: char| {
            line.split(separator).any(|cell| is_named(cell.trim_matches([' ', '"']), field))
        };
        let found = lines.iter().take(10).enumerate().find_map(|(index, line)| {
            let separators = ['|', '\t', ';', ','].into_iter().filter(|&s| names_field(line, s));
            Some((index, separators.max_by_key(|&s| line.matches(s).count())?))
        });
        let Some((title_lines, separator)) = found else {
            let header: String = lines.first().unwrap_or(&"").chars().take(200).collect();
            let cure = format!("name the column of text with --field; the header is: {header}");
            let cause = format!("the table has no column `{field}`, and no column of tags");
            return Err(Error::input(cause).at_line(1).with_cure(cure));
        };
        let reader = ReaderBuilder::new().delimiter(separator as u8).build();
        Ok(Self { reader, title_lines, header: Vec::new(), field: field.into() })
    }

    /// The next row that has something in it, and the number of its first line.
    fn row(&mut self, input: &mut Input) -> Result<Option<(Vec<String>, usize)>> {
        let (mut bytes, mut ends) = (Vec::new(), Vec::new());
        let mut first = input.line();
        while let Some((line, number)) = input.next_line()? {
            // Given an end, only a line inside quotes leaves the record open.
            let line = if line.ends_with(['\n', '\r']) { line.into() } else { format!("{line}\n") };
            let (length, count) = (bytes.len(), ends.len());
            bytes.resize(length + line.len(), 0);
            ends.resize(count + line.len(), 0);
            let (result, _, written, ended) =
                self.reader.read_record(line.as_bytes(), &mut bytes[length..], &mut ends[count..]);
            bytes.truncate(length + written);
            ends.truncate(count + ended);
            if result == ReadRecordResult::Record && !bytes.is_empty() {
                let cell = |(start, end)| String::from_utf8_lossy(&bytes[start..end]).into_owned();
                let cells = [0].into_iter().chain(ends.iter().copied()).tuple_windows().map(cell);
                return Ok(Some((cells.collect(), first)));
            } else if bytes.is_empty() && (result == ReadRecordResult::Record || ends.is_empty()) {
                ends.clear();
                first = number + 1;
            } else if bytes.len() > MAX_RECORD_BYTES {
                break;
            }
        }
        if bytes.is_empty() {
            return Ok(None);
        }
        let error = Error::input("a quote in this row is never closed").at_line(first);
        Err(input.fatal(error.with_cure("close it; inside quotes, write a quote twice")))
    }
}

fn is_named(name: &str, wanted: &str) -> bool {
    name.trim().to_lowercase() == wanted.to_lowercase()
}

impl Parser for Table {
    fn next(&mut self, input: &mut Input, context: &mut Context) -> Result<Option<Document>> {
        if self.header.is_empty() {
            for _ in 0..self.title_lines {
                input.next_line()?;
            }
            self.header = self.row(input)?.map(|(cells, _)| cells).unwrap_or_default();
            if context.purpose == Purpose::Annotations {
                context.warnings.add("read as a table of texts with no annotations", input.name());
            }
        }
        let Some((cells, line)) = self.row(input)? else { return Ok(None) };
        let text_column = self.header.iter().position(|name| is_named(name, &self.field));
        let Some(text_column) = text_column.filter(|_| cells.len() == self.header.len()) else {
            let cause =
                format!("this row has {} cells, and the header {}", cells.len(), self.header.len());
            let cure = "put quotes round any cell that holds the separator or a line break";
            return Err(Error::input(cause).at_line(line).with_cure(cure));
        };
        let mut document = Document { id: Some(input.place(line)), ..Document::default() };
        let mut others = String::new();
        for (column, (name, cell)) in self.header.iter().zip(cells).enumerate() {
            if column == text_column {
                document.text = cell;
            } else if name == "id" {
                document.id = Some(cell);
            } else {
                push_field(&mut others, name, &serde_json::Value::String(cell).to_string());
            }
        }
        document.passthrough = Passthrough::Fields { id: None, others };
        Ok(Some(document))
    }
}
