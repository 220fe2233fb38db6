//! Chooses the field of a record that holds its annotations, and reads it.

use itertools::Itertools;
use serde_json::json;

use super::fields::{AnnotationField, Annotations, Evidence, FieldFinder, GLINER_FIELD};
use super::label_studio::Task;
use super::numbered::name_labels;
use super::offsets::{CountedSpans, OffsetJudge};
use super::own_text;
use super::record::JsonRecord;
use super::span::{is_from_doccano, is_string, join_word_pieces, push_spans};
use super::strings::{StringJudge, quoted};
use super::tokens::TokenList;
use crate::corpus::read::columns::TagReader;
use crate::corpus::read::input::TextInput;
use crate::corpus::read::parser::ReadContext;
use crate::corpus::read::spans::OffsetUnit;
use crate::corpus::read::used::UsedOptions;
use crate::corpus::write::push_field;
use crate::corpus::{Format, ReadOptions};
use crate::error::Result;
use crate::text::Document;

/// What one file's records have shown so far.
#[derive(Default)]
pub(in crate::corpus::read) struct AnnotationReader {
    pub(super) tags: TagReader,
    offsets: OffsetJudge,
    strings: StringJudge,
    /// The field that was last read, if its name alone would not show what it holds.
    own_field: Option<String>,
    /// Whether some record's spans were refused, and yet the reading went on.
    has_failed: bool,
    /// The last record's strings that are not in its text.
    unplaced: Vec<String>,
    /// What the last record's annotations held beside spans, as the fields of a record.
    pub(in crate::corpus::read) leftovers: String,
}

/// A record whose text has been found.
pub(in crate::corpus::read) struct Unread<'a, 'r> {
    pub(in crate::corpus::read) record: &'a mut JsonRecord<'r>,
    pub(in crate::corpus::read) document: Document,
    pub(in crate::corpus::read) tokens: Option<TokenList>,
    pub(in crate::corpus::read) has_text: bool,
}

impl AnnotationReader {
    /// The document with any annotations, unless it is marked as not to be used. The field that
    /// held them is taken out of the record, which is at `place`.
    pub(in crate::corpus::read) fn read(
        &mut self,
        unread: Unread<'_, '_>,
        place: impl Fn() -> String,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        let ReadContext { options, warnings, used, .. } = context;
        if let Some(wanted) = options.tag_column.as_ref().filter(|_| !used.tag_column) {
            used.tag_column = unread.record.has(wanted);
            used.json_fields = Some(unread.record.names());
        }
        let warn = &mut |what: &str| warnings.add(what, place());
        let finder = FieldFinder {
            text: &unread.document.text,
            words: unread.tokens.as_ref().map(|tokens| tokens.words.len()),
            own_field: self.own_field.as_deref(),
            options,
        };
        let mut found = finder.find(unread.record)?;
        let is_idle =
            |field: &AnnotationField| field.evidence == Evidence::Weak && !field.is_known();
        if found.iter().all(is_idle)
            && let Some(fault) = finder.fault(unread.record)
        {
            warn(&fault);
        }
        let chosen = self.choose(&found, options, warn).map(|index| found.remove(index));
        for other in found.iter().filter(|other| !other.is_empty()) {
            let what = if other.is_prediction() { "a model's guesses" } else { "annotations" };
            warn(&format!(
                "`{0}` looks like {what}, and was not read (<opt:tag_column={0}> reads it)",
                other.name
            ));
        }
        let Some(field) = chosen else { return Ok(Some(unread.document)) };
        if field.evidence != Evidence::Places && !field.is_empty() && !field.is_prediction() {
            self.own_field = Some(field.name.clone());
        }
        unread.record.remove(&field.name);
        for emptied in found.iter().filter(|other| other.is_empty() && other.is_known()) {
            if emptied.name != "tags" && emptied.name != "annotations" {
                unread.record.remove(&emptied.name);
            }
        }
        let document = self.read_field(field, unread, options, used, warn)?;
        used.label_names |= self.tags.has_used_names;
        let unplaced = std::mem::take(&mut self.unplaced);
        if let Some(first) = unplaced.first() {
            let example = format!("{}: {}", place(), quoted(first));
            warnings.add_many("left out a string that is not in its text", example, unplaced.len());
        }
        Ok(document)
    }

    /// Ends the file, whose spans as a whole may not fit.
    pub(in crate::corpus::read) fn finish(
        &mut self,
        input: &TextInput,
    ) -> Result<Option<Document>> {
        self.strings.finish().map_err(|error| error.in_file(input.name()))?;
        let has_skipped = std::mem::take(&mut self.has_failed);
        let verdict = self.offsets.cuts.finish().map_err(|error| error.in_file(input.name()));
        if has_skipped { Ok(None) } else { verdict.map(|()| None) }
    }

    /// The index of the field to read.
    fn choose(
        &mut self,
        found: &[AnnotationField],
        options: &ReadOptions,
        warn: &mut impl FnMut(&str),
    ) -> Option<usize> {
        if options.tag_column.is_some() {
            return (!found.is_empty()).then_some(0);
        }
        let is_trusted = |field: &AnnotationField| {
            field.is_known()
                || (options.is_prediction && field.is_prediction())
                || self.own_field.as_ref() == Some(&field.name)
        };
        let is_filled = |field: &AnnotationField| is_trusted(field) && !field.is_empty();
        // A task that nobody has annotated has an empty list, and a class of text may have no `tags`.
        let says_none = |field: &AnnotationField| {
            is_trusted(field) && !matches!(&*field.name, "annotations" | "completions" | "tags")
        };
        if let Some(index) = found.iter().position(is_filled).or(found.iter().position(says_none)) {
            return Some(index);
        }
        let strangers =
            || (0..found.len()).filter(|&index| found[index].evidence != Evidence::Weak);
        let gold = strangers().filter(|&index| !found[index].is_prediction());
        let index = match gold.min_set_by_key(|&index| found[index].evidence)[..] {
            [only] => only,
            [] if options.takes_predictions => {
                strangers().find(|&index| !found[index].is_empty())?
            }
            _ => return None,
        };
        let name = &found[index].name;
        if found[index].is_prediction() {
            warn(&format!("there are no annotations, so a model's `{name}` stand for them"));
        } else {
            warn(&format!("took `{name}` for the annotations (<opt:tag_column> picks)"));
            self.own_field = Some(name.clone());
        }
        Some(index)
    }

    fn read_field(
        &mut self,
        field: AnnotationField,
        unread: Unread<'_, '_>,
        options: &ReadOptions,
        used: &mut UsedOptions,
        warn: &mut impl FnMut(&str),
    ) -> Result<Option<Document>> {
        let Unread { record, mut document, tokens, has_text } = unread;
        let mut is_doccano = options.format == Some(Format::Doccano);
        let mut strings = Vec::new();
        let spans = match field.content {
            Annotations::Tags(cells) => {
                let tokens = tokens.unwrap_or_else(|| TokenList::of_spaced(&document.text));
                self.tags.is_lenient = true;
                let tags =
                    tokens.tags(&field.name, &cells, &mut self.tags, &options.label_names)?;
                self.tags.take_warnings().for_each(&mut *warn);
                record.remove(tokens.field);
                let mut tagged = Document { annotated: true, ..tokens.document(tags) };
                if has_text && !own_text::move_into(&mut tagged, &document.text) {
                    warn(
                        "the tokens do not spell the text, so they stand for it; it is kept as `input_text`",
                    );
                    push_field(&mut self.leftovers, "text", &json!(document.text).to_string());
                }
                return Ok(Some(Document { id: document.id, ..tagged }));
            }
            Annotations::Task(annotations) => {
                let task = Task { text: &document.text, record };
                let Some(spans) = task.spans(annotations, &mut self.leftovers, warn)? else {
                    warn("left out a task that was skipped");
                    return Ok(None);
                };
                spans
            }
            Annotations::Spans(mut items) => {
                for _ in items.extract_if(.., |item| item["answer"] == "reject") {
                    warn("left out a span that was rejected");
                }
                used.label_names |= name_labels(&mut items, options)?;
                strings.extend(items.extract_if(.., |item| is_string(item)));
                is_doccano |= items.first().is_some_and(|item| is_from_doccano(item, &field.name));
                let mut spans = Vec::new();
                push_spans(&items, 0, &mut spans)?;
                join_word_pieces(&items, spans)
            }
        };
        used.offsets = true;
        let counted = CountedSpans {
            spans,
            usual: if is_doccano { OffsetUnit::Utf16 } else { OffsetUnit::CodePoint },
            tokens: tokens.as_ref().map(|tokens| &tokens.words[..]),
            has_only_tokens: !has_text,
            is_prediction: options.is_prediction,
            is_from_gliner: tokens.as_ref().is_some_and(|tokens| tokens.field == GLINER_FIELD),
        };
        let outcome = self.offsets.annotate(&mut document, counted, &options.offsets, warn);
        self.has_failed |= outcome.is_err();
        outcome?;
        if !strings.is_empty() {
            self.unplaced = self.strings.annotate(&mut document, &field.name, &strings, warn);
        }
        Ok(Some(document))
    }
}
