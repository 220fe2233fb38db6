//! What a file held beside a document's text, kept so that a writer can give it back.

use serde_json::value::RawValue;
use serde_json::{Deserializer, json};

/// The parts of a record that Phraser does not read but must not lose.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Passthrough {
    #[default]
    Nothing,
    /// From a JSON record or a table's row.
    Fields {
        /// As JSON, so that a number stays a number.
        id: Option<String>,
        /// Each other field as `,"name":value`.
        others: String,
    },
    Lines(Lines),
}

impl Passthrough {
    /// A record's other fields in their order, each with its value as JSON.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (String, &str)> {
        let others = if let Self::Fields { others, .. } = self { others.as_str() } else { "" };
        fields_in(others).map(|(name, value)| (name, value.get()))
    }

    /// How many bytes a record's other fields take.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Fields { others, .. } => others.len(),
            Self::Nothing | Self::Lines(_) => 0,
        }
    }
}

/// The name and the value of each `,"name":value` in `rest`.
fn fields_in(mut rest: &str) -> impl Iterator<Item = (String, &RawValue)> {
    std::iter::from_fn(move || {
        let mut after = |mark: char| {
            let json = rest.strip_prefix(mark)?;
            let mut values = Deserializer::from_str(json).into_iter::<&RawValue>();
            let value = values.next()?.ok()?;
            rest = &json[values.byte_offset()..];
            Some(value)
        };
        Some((serde_json::from_str(after(',')?.get()).ok()?, after(':')?))
    })
}

/// The rest of such `fields`, if any are left without the one with this `name`.
pub(super) fn without_field(fields: &str, name: &str) -> Option<Box<str>> {
    let kept = fields_in(fields).filter(|(other, _)| other != name);
    let rest: String = kept.map(|(other, value)| format!(",{}:{value}", json!(other))).collect();
    (!rest.is_empty()).then(|| rest.into())
}

/// Lets serde treat a span's other fields as a map.
pub(super) mod other_fields {
    use serde::{Deserialize, Deserializer, Serializer};
    use serde_json::{Map, Value, json};

    pub(crate) fn serialize<S: Serializer>(
        others: &Option<Box<str>>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        to.collect_map(super::fields_in(others.as_deref().unwrap_or_default()))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Option<Box<str>>, D::Error> {
        let mut others = String::new();
        for (name, value) in Map::<String, Value>::deserialize(from)? {
            others += &format!(",{}:{value}", json!(name));
        }
        Ok((!others.is_empty()).then(|| others.into()))
    }
}

/// A document's lines in a column file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Lines {
    pub(crate) text: String,
    /// Where in `text` each row ends, and what a new column holds there.
    pub(crate) rows: Vec<(usize, Row)>,
    pub(crate) separator: char,
    pub(crate) is_conllu: bool,
    /// What stands before each tag in CoNLL-U's notes, such as `name=`, if the file has any.
    pub(crate) tag_key: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Row {
    Header,
    /// A document mark, or a row with no word.
    Other,
    /// CoNLL-U's line for a token of several words, or for a word that is left unsaid.
    NoWord,
    /// The index of a given token.
    Token(usize),
}
