//! One line of the annotations. It is read by the reader that `train` uses, so both see the same.

use std::collections::BTreeMap;

use serde_json::json;
use serde_json::value::RawValue;

use crate::corpus::read_record;
use crate::corpus::write::{Jsonl, Writer, Written, push_field};
use crate::error::{Error, Result};
use crate::text::{Document, Passthrough};

type Fields<'a> = BTreeMap<String, &'a RawValue>;

#[derive(Clone)]
pub(crate) struct Record {
    /// As it is in the file, with its line break.
    pub(crate) line: String,
    /// Absent for a blank line, or for a task that another tool cancelled.
    pub(crate) document: Option<Document>,
    pub(crate) is_skipped: bool,
    /// The name of the model that gave the answer. A person's has none.
    pub(crate) teacher: Option<String>,
}

impl Record {
    pub(crate) fn parse(line: String) -> Result<Self> {
        let content = line.trim_start_matches('\u{feff}');
        if content.trim().contains('\r') {
            return Err(Error::input("this line ends in a carriage return alone"));
        }
        let mut document = read_record(content)?;
        let is_skipped = document.is_none();
        // The reader leaves a skipped sentence out, but the user may go back to it.
        if is_skipped && let Ok(mut fields) = serde_json::from_str::<Fields<'_>>(content) {
            fields.remove("answer");
            let unanswered = serde_json::to_string(&fields).unwrap_or_default();
            document = read_record(&unanswered).ok().flatten();
        }
        let teacher = document.as_ref().and_then(Document::teacher);
        Ok(Self { line, document, is_skipped, teacher })
    }

    /// The answer of `teacher` or, with none, of a person. A skip is marked as Prodigy does. Any
    /// other fields that `document` came with are kept.
    pub(crate) fn answered(
        mut document: Document,
        is_skipped: bool,
        teacher: Option<&str>,
    ) -> Result<Self> {
        let (id, old) = match std::mem::take(&mut document.passthrough) {
            Passthrough::Fields { id, others } => (id, others),
            _ => (None, String::new()),
        };
        let mut others = String::new();
        let object = format!("{{{}}}", old.trim_start_matches(','));
        for (name, value) in serde_json::from_str::<Fields<'_>>(&object).unwrap_or_default() {
            if name != "answer" && name != Document::TEACHER {
                push_field(&mut others, &name, value.get());
            }
        }
        let answer = if is_skipped { "ignore" } else { "accept" };
        push_field(&mut others, "answer", &json!(answer).to_string());
        if let Some(name) = teacher {
            push_field(&mut others, Document::TEACHER, &json!(name).to_string());
        }
        document.passthrough = Passthrough::Fields { id, others };
        let mut written = Written::default();
        Jsonl.write(&document, &document.entities, &mut written);
        Self::parse(String::from_utf8_lossy(&written.bytes).into_owned())
    }

    /// The line, wherever in the file it stands.
    pub(crate) fn content(&self) -> &str {
        self.line.trim_start_matches('\u{feff}').trim_end()
    }

    pub(crate) fn text(&self) -> Option<&str> {
        self.document.as_ref().map(Document::text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_teachers_answer_names_it() {
        let line =
            r#"{"id":7,"text":"Oslo","spans":[],"round":2,"answer":"accept","teacher":"a \"b\""}"#;
        let taught = Record::parse(format!("{line}\n")).unwrap();
        assert_eq!(taught.teacher.as_deref(), Some("a \"b\""));
        let checked = Record::answered(taught.document.unwrap(), false, None).unwrap();
        assert_eq!(checked.teacher, None);
        assert_eq!(
            checked.line.trim(),
            r#"{"id":7,"text":"Oslo","spans":[],"round":2,"answer":"accept"}"#
        );
        let again = Record::answered(checked.document.unwrap(), false, Some("a \"b\"")).unwrap();
        assert_eq!(again.line, taught.line);
    }
}
