//! A table with an entity or a group in each row, for spreadsheets.

use std::cmp::Reverse;
use std::sync::LazyLock;

use csv::{QuoteStyle, WriterBuilder};
use itertools::Itertools;
use regex::Regex;

use super::writer::{Writer, Written};
use crate::text::{
    CodePoints, Document, Entity, Link, Value, is_unspaced, with_descendants, with_parents,
};

const FIRST_COLUMNS: [&str; 5] = ["id", "start", "end", "label", "text"];
const PARTS_AND_LINKS: [&str; 5] = ["number", "parent", "parent_text", "link_id", "link_name"];
const GROUP_COLUMNS: [&str; 5] = ["id", "group", "label", "name", "mentions"];
const LINKS: [&str; 2] = ["link_id", "link_name"];

#[derive(Default)]
pub(crate) struct Csv {
    pub(crate) has_confidence: bool,
    pub(crate) has_values: bool,
    pub(crate) has_row_per_group: bool,
    /// Add the columns that say which entity is whose part, and what each is linked to.
    pub(crate) has_parts_and_links: bool,
    /// Say that the texts are left out, which someone who converts a corpus may not expect.
    pub(crate) warns_of_text: bool,
    /// The input's fields that get a column, after ours.
    pub(crate) fields: Vec<String>,
    /// The field that holds the text, and so has no column.
    pub(crate) text_field: Option<String>,
}

impl Csv {
    /// The cells of `fields`, which each row of `document` repeats.
    fn field_cells(&self, document: &Document, out: &mut Written) -> Vec<String> {
        let mut cells = vec![None; self.fields.len()];
        let mut has_lost = false;
        for (name, value) in document.passthrough.fields() {
            if document.piece_start.is_some() || self.text_field.as_ref() == Some(&name) {
                continue;
            }
            let column = self.fields.iter().position(|field| *field == name);
            match column.filter(|&column| cells[column].is_none()) {
                Some(column) => cells[column] = Some(cell_of(value)),
                None => has_lost |= !matches!(value, "null" | "\"\"" | "[]" | "{}"),
            }
        }
        out.lose("a record's other fields", usize::from(has_lost), document);
        cells.into_iter().map(Option::unwrap_or_default).collect()
    }

    fn own_columns(&self) -> Vec<&str> {
        let mut names =
            Vec::from(if self.has_row_per_group { GROUP_COLUMNS } else { FIRST_COLUMNS });
        if self.has_confidence {
            names.push("confidence");
        }
        if self.has_parts_and_links {
            names.extend(if self.has_row_per_group { &LINKS[..] } else { &PARTS_AND_LINKS });
        }
        if self.has_values && !self.has_row_per_group {
            names.extend(Value::FIELDS.into_iter().chain(["readings"]));
        }
        names
    }

    /// A group has the confidence of its surest mention.
    fn write_groups(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.lose_values(document, entities);
        let field_cells = self.field_cells(document, out);
        let mentions =
            with_descendants(entities).sorted_by_key(|entity| entity.group).collect_vec();
        for group in mentions.chunk_by(|one, next| one.group == next.group) {
            let mut cells = vec![
                without_formula(document.id().unwrap_or_default()),
                group[0].group.map_or(String::new(), |number| number.to_string()),
                without_formula(group[0].label()),
                without_formula(&fullest_name(group)),
                // Two overlapping facts may hold the same mention.
                group.iter().map(|entity| entity.range()).unique().count().to_string(),
            ];
            if self.has_confidence {
                let surest = group.iter().filter_map(|entity| entity.confidence).reduce(f32::max);
                cells.push(surest.map_or(String::new(), |value| format!("{value:.4}")));
            }
            if self.has_parts_and_links {
                let links = group.iter().flat_map(|entity| &entity.links).unique().collect_vec();
                cells.push(without_formula(&links.iter().map(|link| link.id()).join("|")));
                cells.push(without_formula(&links.iter().map(|link| link.name()).join("|")));
            }
            cells.extend_from_slice(&field_cells);
            push_row(&cells, &mut out.bytes);
            out.make_room();
        }
    }
}

impl Writer for Csv {
    fn header(&self) -> String {
        let mut names = self.own_columns().into_iter().map(String::from).collect_vec();
        for field in &self.fields {
            let mut name = without_formula(field);
            while names.contains(&name) {
                name.insert_str(0, "input_");
            }
            names.push(name);
        }
        let mut bytes = Vec::new();
        push_row(&names, &mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        if self.has_row_per_group {
            return self.write_groups(document, entities, out);
        }
        out.lose("the text around the entities", usize::from(self.warns_of_text), document);
        out.lose_span_fields(document, entities);
        let confident = entities.iter().filter(|entity| entity.confidence.is_some());
        out.lose("confidences", if self.has_confidence { 0 } else { confident.count() }, document);
        let field_cells = self.field_cells(document, out);
        // A row does not hold its piece of a long text, so it points into the whole file.
        let mut id = document.id().unwrap_or_default();
        if document.piece_start.is_some() {
            id = id.rsplit_once('#').map_or(id, |(file, _)| file);
        }
        let first = document.piece_start.unwrap_or(0);
        let mut offsets = CodePoints::new(&document.text);
        let rows = with_parents(entities).collect_vec();
        for (index, &(entity, parent)) in rows.iter().enumerate() {
            let mut cells = vec![
                without_formula(id),
                (first + offsets.before(entity.range.start)).to_string(),
                (first + offsets.before(entity.range.end)).to_string(),
                without_formula(entity.label()),
                without_formula(entity.text()),
            ];
            if self.has_confidence {
                cells.push(entity.confidence.map_or(String::new(), |value| format!("{value:.4}")));
            }
            if self.has_parts_and_links {
                cells.extend([
                    (index + 1).to_string(),
                    parent.map_or(String::new(), |parent| (parent + 1).to_string()),
                    without_formula(parent.map_or("", |parent| rows[parent].0.text())),
                    without_formula(&entity.links.iter().map(Link::id).join("|")),
                    without_formula(&entity.links.iter().map(Link::name).join("|")),
                ]);
            }
            if self.has_values {
                let value = entity.value().cloned().unwrap_or_default();
                let readings = value.readings().iter().join("|");
                let fields = value.fields().map(Option::unwrap_or_default);
                cells.extend(fields.into_iter().chain([readings.as_str()]).map(value_cell));
            }
            cells.extend_from_slice(&field_cells);
            push_row(&cells, &mut out.bytes);
            out.make_room();
        }
    }
}

/// An offset, such as `+05:30`, can call no function.
fn value_cell(text: &str) -> String {
    let is_offset = text.chars().all(|c| c.is_ascii_digit() || "+-:".contains(c));
    if is_offset { text.into() } else { without_formula(text) }
}

/// The mention with the most words and then initials, on one line. Of those the shortest is the
/// likeliest to have no ending.
fn fullest_name(group: &[&Entity]) -> String {
    let rank = |name: &&str| {
        let words = name.split(|c: char| c.is_whitespace() || c == '.');
        let words = words.filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case("the"));
        let whole = words.clone().filter(|word| word.chars().count() > 1).count();
        let syllables = name.chars().filter(|&c| is_unspaced(c)).count();
        (Reverse((syllables, whole, words.count())), name.chars().count())
    };
    let name = group.iter().map(|entity| entity.text()).min_by_key(rank);
    name.unwrap_or_default().split_whitespace().join(" ")
}

fn cell_of(json: &str) -> String {
    match serde_json::from_str::<Option<String>>(json) {
        Ok(text) => without_formula(&text.unwrap_or_default()),
        Err(_) => json.into(),
    }
}

fn push_row(cells: &[String], bytes: &mut Vec<u8>) {
    // Some spreadsheets also split at these, and what follows one could start a formula.
    let may_split = cells.iter().any(|cell| cell.contains([';', '\t']));
    let style = if may_split { QuoteStyle::NonNumeric } else { QuoteStyle::Necessary };
    let mut writer =
        WriterBuilder::new().quote_style(style).buffer_capacity(256).from_writer(bytes);
    writer.write_record(cells).expect("memory takes any row");
}

/// `text` with an apostrophe before anything that could start a formula.
fn without_formula(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula && !is_signed_number(text) { format!("'{text}") } else { text.into() }
}

/// A number, an amount or a telephone number. It can call no function and name no cell.
fn is_signed_number(text: &str) -> bool {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
        let digits = r"\(?[.,]?\d[\d\p{Zs}.,'’()/-]*";
        let with_unit = r"[.,]?\d[\d\p{Zs}.,]*(?:[eE][-+]?\d+|[\p{L}\p{Zs}°]*)";
        let pattern =
            format!(r"^[-+＋－]\p{{Zs}}?\p{{Sc}}?(?:{digits}|{with_unit})[%％‰\p{{Sc}}]?$");
        Regex::new(&pattern).expect("the pattern is valid")
    });
    NUMBER.is_match(text)
}
