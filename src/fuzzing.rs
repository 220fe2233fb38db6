//! The parsers that no public item reaches alone, with what must hold of them, for the targets in `fuzz/`.

use serde_json::Value;

use crate::corpus::read_answer;
use crate::rules::Outline;
use crate::text::Label;

/// Reads what a teacher `said` of `text`.
pub fn answer(text: &str, said: &str) {
    let value = serde_json::from_str(said).unwrap_or_else(|_| Value::from(said));
    let labels = ["PER", "LOC"].map(Label::new);
    for labels in [&labels[..], &[]] {
        let Ok(answer) = read_answer(text, &value, labels) else { continue };
        for entity in answer.entities {
            assert_eq!(text.get(entity.range()), Some(entity.text()));
            assert!(!entity.text().is_empty());
            assert!(labels.is_empty() || labels.contains(&entity.label));
        }
    }
}

/// Outlines a rule file, as for an editor.
pub fn outline(source: &str) {
    let outline = Outline::of(source);
    let mut passed = 0;
    for word in &outline.words {
        assert!(passed <= word.span.start && source.get(word.span.clone()).is_some(), "{word:?}");
        passed = word.span.end;
    }
    for form in &outline.forms {
        assert!(source.get(form.clone()).is_some(), "{form:?}");
        outline.words_in(form);
        outline.word_at(form.end);
    }
}
