//! A CSV file with a text in each row. One column may hold its entities as JSON, and the
//! others pass through.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read};

use csv::StringRecord;
use serde_json::value::to_raw_value;

use super::input::{MAX_RECORD_BYTES, TextInput, too_long};
use super::json::{AnnotationReader, JsonRecord, Unread, holds_entities};
use super::parser::{FormatParser, ReadContext};
use crate::corpus::Purpose;
use crate::corpus::write::{push_field, written_name};
use crate::error::{Error, Result};
use crate::files::delimited::{Header, Padding, dialect, is_named};
use crate::text::{Document, Passthrough};

pub(super) struct TextTable {
    reader: csv::Reader<LineFeed>,
    header: Header,
    text_column: usize,
    id_column: Option<usize>,
    /// The other columns, each with the name of its field.
    fields: Vec<(usize, String)>,
    has_started: bool,
    annotations: AnnotationReader,
    has_annotations: bool,
}

/// Whether `lines` open a table with a column `text`, and one of entities in JSON.
pub(super) fn has_entity_column(lines: &[&str]) -> bool {
    const SAMPLE_LINES: usize = 200;
    let header = Header::find(lines.iter().copied(), &["text"]);
    let is_table = |header: &Header| header.position("text").is_some() && header.cells.len() > 1;
    let Some(header) = header.filter(is_table) else { return false };
    let sample = lines[header.line..lines.len().min(header.line + SAMPLE_LINES)].join("\n");
    let mut rows =
        dialect(header.delimiter).from_reader(sample.as_bytes()).into_records().flatten();
    rows.any(|row| header.cells.iter().zip(&row).any(|(name, cell)| holds_entities(name, cell)))
}

impl TextTable {
    pub(super) fn new(lines: &[&str], context: &ReadContext) -> Result<Self> {
        let field = context.options.field.as_deref().unwrap_or("text");
        let header = Header::find(lines.iter().copied(), &[field]);
        let text_column = header.as_ref().and_then(|header| header.position(field));
        let Some((header, text_column)) = header.zip(text_column) else {
            let header: String = lines.first().unwrap_or(&"").chars().take(200).collect();
            let cure = format!("name the column of text with <opt:field>; the header is: {header}");
            let cause = format!("the table has no column `{field}`, and no column of tags");
            return Err(Error::input(cause).at_line(1).with_cure(cure));
        };
        let feed = LineFeed {
            input: TextInput::new("", Box::new(io::empty()), Default::default())?,
            has_ended: false,
            row_line: None,
            row_bytes: 0,
            padding: Padding::of(&header),
        };
        // A text may hold a tab with no quotes round it.
        let delimiter = if header.cells.len() == 1 { b',' } else { header.delimiter };
        Ok(Self {
            reader: dialect(delimiter).from_reader(feed),
            header,
            text_column,
            id_column: None,
            fields: Vec::new(),
            has_started: false,
            annotations: AnnotationReader::default(),
            has_annotations: false,
        })
    }

    /// Gives each column a name that no other has, since it becomes a key in JSON.
    fn name_fields(&mut self, tag_column: Option<&str>) {
        self.id_column = self.header.position("id").filter(|&column| column != self.text_column);
        let mut taken = HashSet::new();
        let mut copies: HashMap<String, usize> = HashMap::new();
        for (column, cell) in self.header.cells.iter().enumerate() {
            if column == self.text_column || Some(column) == self.id_column {
                continue;
            }
            let stem =
                match tag_column.filter(|wanted| is_named(cell, wanted)).unwrap_or(cell.trim()) {
                    "" => format!("column_{}", column + 1),
                    name => name.to_owned(),
                };
            let mut name = stem.clone();
            while !taken.insert(written_name(&name)) {
                let count = copies.entry(stem.clone()).or_insert(1);
                *count += 1;
                name = format!("{stem}_{count}");
            }
            self.fields.push((column, name));
        }
    }

    /// The next row that has something in it, and the number of its first line.
    fn row(&mut self, input: &mut TextInput) -> Result<Option<(StringRecord, usize)>> {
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
        Ok(Some((cells, line)))
    }

    /// The document of a row, unless its annotations say that it is not to be used.
    fn document(
        &mut self,
        cells: &StringRecord,
        line: usize,
        input: &TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        let names = &self.header.cells;
        if !self.header.fits(cells) {
            let cause =
                format!("this row has {} cells, and the header {}", cells.len(), names.len());
            let cure = "put quotes round any cell that holds the separator or a line break";
            return Err(Error::input(cause).with_cure(cure));
        }
        let cell = |column: usize| cells.get(column).unwrap_or_default();
        let id = self.id_column.map_or_else(|| input.place(line), |column| cell(column).into());
        let mut document = Document::new(cell(self.text_column)).with_id(id);
        let mut values = Vec::new();
        for &(column, ref name) in &self.fields {
            // A spreadsheet saves columns that were only ever touched.
            if !names[column].trim().is_empty() || !cell(column).trim().is_empty() {
                values.push((name, to_raw_value(cell(column)).expect("JSON holds any string")));
            }
        }
        self.annotations.leftovers.clear();
        let fields = values.iter().map(|(name, value)| (name.as_str().into(), &**value));
        let mut record = JsonRecord { fields: fields.collect() };
        if context.purpose == Purpose::Annotations {
            let unread = Unread { record: &mut record, document, tokens: None, has_text: true };
            match self.annotations.read(unread, || input.place(line), context)? {
                Some(annotated) => document = annotated,
                None => return Ok(None),
            }
        }
        let mut others = String::new();
        for (name, value) in &record.fields {
            push_field(&mut others, name, value.get());
        }
        others += &self.annotations.leftovers;
        document.passthrough = Passthrough::Fields { id: None, others };
        Ok(Some(document))
    }
}

/// Gives `csv` a line at a time, to learn where each row starts and whether a quote is left open.
/// `csv` itself accepts an open quote.
struct LineFeed {
    input: TextInput,
    /// Absent until the row has more than line ends.
    row_line: Option<usize>,
    row_bytes: usize,
    has_ended: bool,
    padding: Option<Padding>,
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
                let error = too_long("row").at_line(line);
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
        loop {
            let piece = self.next_piece(buffer.len()).map_err(io::Error::other)?;
            let length = piece.as_bytes().read(buffer)?;
            let Some(padding) = self.padding.as_mut().filter(|_| length > 0) else {
                return Ok(length);
            };
            let mut kept = buffer[..length].to_vec();
            kept.retain(|&byte| !padding.takes(byte));
            // To give nothing would be to end the file.
            if !kept.is_empty() {
                return kept.as_slice().read(buffer);
            }
        }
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

impl FormatParser for TextTable {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        if !std::mem::replace(&mut self.has_started, true) {
            for _ in 1..self.header.line {
                input.next_line()?;
            }
            context.used.field = true;
            // A name in quotes may go on past its line.
            self.header.cells = self.row(input)?.map(|(cells, _)| cells).unwrap_or_default();
            self.name_fields(context.options.tag_column.as_deref());
        }
        while let Some((cells, line)) = self.row(input)? {
            let read = self.document(&cells, line, input, context);
            if let Some(document) = read.map_err(|error| error.at_line(line))? {
                self.has_annotations |= document.annotated;
                return Ok(Some(document));
            }
        }
        if context.purpose == Purpose::Annotations && !self.has_annotations {
            context.warnings.add("read as a table of texts with no annotations", input.name());
        }
        self.annotations.finish(input)
    }
}
