//! CoNLL-U, with IOB2 tags under `NE=` in the last of its ten columns.

use compact_str::CompactString;
use itertools::Itertools;

use super::tagged::TaggedTokens;
use super::writer::{Writer, Written};
use crate::corpus::treebank::{self, COLUMNS, MISC, UNIVERSAL_TAGS};
use crate::text::{Abbreviations, Document, Entity, GivenTokens, Lines, Passthrough, Row};

/// The key that spaCy's converter looks for.
const TAG_KEY: &str = "NE=";

pub(crate) struct Conllu {
    /// For cutting raw text into tokens.
    pub(crate) abbreviations: Abbreviations,
}

impl Writer for Conllu {
    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        let TaggedTokens { tokens, tags } =
            TaggedTokens::new(document, entities, &self.abbreviations, out);
        match &document.passthrough {
            Passthrough::Lines(lines) if lines.is_conllu => {
                let key = lines.tag_key.as_deref().unwrap_or(TAG_KEY);
                replace_tags(lines, &notes(key, &tags), out);
            }
            _ => write_anew(document, &tokens, &notes(TAG_KEY, &tags), out),
        }
    }
}

fn notes(key: &str, tags: &[CompactString]) -> Vec<CompactString> {
    // A bar would start another item of the column.
    tags.iter().map(|tag| [key, &tag.replace('|', "_")].concat().into()).collect()
}

/// Gives a treebank's lines back, with the new tags in place of any that they had.
fn replace_tags(lines: &Lines, notes: &[CompactString], out: &mut Written) {
    let mut copied = 0;
    for &(end, row) in &lines.rows {
        let before = &lines.text[copied..end];
        let start = before.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let mut cells = before[start..].split('\t').take(COLUMNS).collect_vec();
        let misc;
        if cells.len() == COLUMNS && row != Row::Header {
            let is_kept =
                |item: &&str| !matches!(*item, "_" | "") && treebank::tag_in(item).is_none();
            let mut items = cells[MISC].split('|').filter(is_kept).collect_vec();
            if let Row::Token(index) = row {
                items.push(&notes[index]);
            }
            misc = items.join("|");
            cells[MISC] = if misc.is_empty() { "_" } else { &misc };
        }
        out.push(&before[..start]);
        out.push(&cells.join("\t"));
        copied = end;
    }
    let rest = &lines.text[copied..];
    out.push(rest);
    // The format ends every sentence with a blank line, the last too.
    if !lines.rows.is_empty() && rest.trim().is_empty() {
        let line_ends = rest.matches('\n').count().max(rest.matches('\r').count());
        out.push(&"\n".repeat(2_usize.saturating_sub(line_ends)));
    }
}

fn write_anew(
    document: &Document,
    tokens: &GivenTokens,
    notes: &[CompactString],
    out: &mut Written,
) {
    let GivenTokens { ranges, parts_of_speech, .. } = tokens;
    let on_one_line = |text: &str| text.split_whitespace().join(" ");
    let id = on_one_line(document.id().unwrap_or("document"));
    let is_universal = parts_of_speech.iter().all(|part| UNIVERSAL_TAGS.contains(&part.as_str()));
    for sentence in tokens.sentences() {
        if sentence.start == 0 {
            out.push(&format!("# newdoc id = {id}\n"));
        }
        let mut text = String::new();
        let mut rows = String::new();
        for (position, index) in (1..).zip(sentence.clone()) {
            let word = on_one_line(&document.text[ranges[index].clone()]);
            let is_joined =
                ranges.get(index + 1).is_some_and(|next| next.start == ranges[index].end);
            text.push_str(&word);
            if !is_joined && index + 1 < sentence.end {
                text.push(' ');
            }
            let part = parts_of_speech.get(index).map_or("_", CompactString::as_str);
            let (universal, own) = if is_universal { (part, "_") } else { ("_", part) };
            let note = &notes[index];
            let spacing = if is_joined { "|SpaceAfter=No" } else { "" };
            rows += &format!(
                "{position}\t{word}\t_\t{universal}\t{own}\t_\t_\t_\t_\t{note}{spacing}\n"
            );
        }
        // No two sentences may have the same id, though their documents may.
        out.push(&format!("# sent_id = {}-", id.replace([' ', '/'], "_")));
        out.push_serial_number();
        out.push(&format!("\n# text = {text}\n{rows}\n"));
    }
}
