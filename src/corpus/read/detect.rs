//! Finds a file's format from its opening text. The extension only settles what that leaves open.

use super::columns::{self, ColumnEvidence, ColumnLayout, ColumnParser, PipedParser};
use super::head::{self, is_json_record};
use super::input::{TextInput, content};
use super::json::{JsonLines, JsonValues};
use super::parser::{FormatParser, ReadContext};
use super::plain::{MarkedLines, TextLines, TextPieces};
use super::table::{TextTable, has_entity_column};
use super::{brat, foreign, html, mail, muc, webanno};
use crate::corpus::{Format, Purpose};
use crate::error::Result;
use crate::files::whole::with_plain_line_ends;
use crate::text::marked;

pub(super) const COLUMN_EXTENSIONS: [&str; 9] =
    ["conll", "conllu", "iob", "iob1", "iob2", "bio", "bmes", "bioes", "bilou"];

pub(super) fn parser(
    named: Option<Format>,
    input: &mut TextInput,
    context: &mut ReadContext,
) -> Result<(Format, Box<dyn FormatParser>)> {
    let named = input.keep_bytes_if_mail(named);
    let is_whole = head::read(named, input, &context.options)?;
    let named =
        if named.is_none() && input.skips_first_record()? { Some(Format::Jsonl) } else { named };
    input.learn_line_end();
    let head = with_plain_line_ends(&columns::without_colour(input.pending()));
    let mut lines: Vec<&str> = head.lines().map(content).collect();
    if !is_whole && !head.ends_with('\n') && lines.len() > 1 {
        lines.pop();
    }
    if is_whole && head.trim().is_empty() {
        context.warnings.add("there is no text here", input.name());
    }
    let format = named.unwrap_or_else(|| detect(&lines, &input.extension(), context));
    let is_guessed_text = named.is_none() && format == Format::Text;
    if context.purpose == Purpose::Annotations
        && (is_guessed_text || matches!(format, Format::Csv | Format::Conll))
    {
        columns::refuse_tag_sequences(&lines)?;
    }
    if is_guessed_text && context.purpose == Purpose::Annotations {
        foreign::refuse(&head)?;
    }
    if is_guessed_text && let Some(doubt) = doubt_of_text(&head, &lines) {
        context.warnings.add(&doubt, input.name());
    }
    let parser: Box<dyn FormatParser> = match format {
        Format::Text => Box::new(TextPieces::default()),
        Format::Lines => Box::new(TextLines),
        Format::Marked => Box::new(MarkedLines),
        Format::Jsonl | Format::Doccano => Box::new(JsonLines::default()),
        Format::Json => Box::new(JsonValues::default()),
        Format::Html => Box::new(html::HtmlParser::default()),
        Format::Mail => Box::new(mail::MailParser::default()),
        Format::Brat => Box::new(brat::BratParser::default()),
        Format::Muc => Box::new(muc::MucParser::new(&head)),
        Format::Webanno => Box::new(webanno::WebAnnoParser::default()),
        Format::Csv if !is_token_table(&lines, context) => {
            Box::new(TextTable::new(&lines, context)?)
        }
        Format::Csv | Format::Conll => {
            if let Some(parser) = PipedParser::fitting(&lines) {
                return Ok((Format::Conll, Box::new(parser)));
            }
            let layout = ColumnLayout::find(&lines, input, context)?;
            return Ok((Format::Conll, Box::new(ColumnParser::new(layout))));
        }
    };
    Ok((format, parser))
}

fn detect(lines: &[&str], extension: &str, context: &ReadContext) -> Format {
    let mut filled = lines.iter().map(|line| line.trim()).filter(|line| !line.is_empty());
    let first = filled.next().unwrap_or_default();
    let is_json_name = matches!(extension, "json" | "jsonl" | "ndjson");
    let is_table_name = matches!(extension, "csv" | "tsv");
    if is_json_record(first) {
        Format::Jsonl
    } else if opens_json(lines) {
        let is_broken_record =
            first.starts_with("{\"") && (extension == "jsonl" || filled.any(is_json_record));
        if is_broken_record { Format::Jsonl } else { Format::Json }
    } else if is_json_name {
        if first == "[]" { Format::Json } else { Format::Jsonl }
    } else if webanno::is_webanno(lines) {
        Format::Webanno
    } else if muc::is_markup(lines) {
        Format::Muc
    } else if html::is_page(lines, extension) {
        Format::Html
    } else if is_token_table(lines, context) || COLUMN_EXTENSIONS.contains(&extension) {
        Format::Conll
    } else if is_table_name || context.options.field.is_some() || has_entity_column(lines) {
        Format::Csv
    } else if extension == "marked" || (context.purpose != Purpose::Text && has_marks(lines)) {
        Format::Marked
    } else {
        Format::Text
    }
}

fn is_token_table(lines: &[&str], context: &ReadContext) -> bool {
    let options = &context.options;
    options.field.is_none()
        && (options.tag_column.is_some()
            || !options.label_names.is_empty()
            || PipedParser::fitting(lines).is_some()
            || ColumnEvidence::of(lines) == ColumnEvidence::Sure)
        && !has_entity_column(lines)
}

/// What else a file that was taken for plain text could be.
fn doubt_of_text(head: &str, lines: &[&str]) -> Option<String> {
    let as_columns = "read as plain text (<opt:format=text>), though it could be a token a row (<opt:format=conll>)";
    let is_doubtful = ColumnEvidence::of(lines) == ColumnEvidence::Doubtful;
    foreign::warning(head).or_else(|| is_doubtful.then(|| as_columns.into()))
}

pub(super) fn opens_json(lines: &[&str]) -> bool {
    let characters = lines.iter().flat_map(|line| line.chars());
    let opening: String = characters.filter(|c| !c.is_whitespace()).take(3).collect();
    ["{\"", "[{\"", "[[\""].iter().any(|start| opening.starts_with(start))
}

/// Whether some line has a mark whose label is no link's address.
fn has_marks(lines: &[&str]) -> bool {
    let has_label = |line: &&str| {
        marked::parse(line).is_ok_and(|document| {
            document.entities.iter().any(|entity| !entity.label().contains(['/', '.', '#']))
        })
    };
    lines.iter().filter(|line| line.contains("](")).any(has_label)
}
