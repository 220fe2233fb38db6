//! What a file held beside a document's text, kept so that a writer can give it back.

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
    /// How many bytes a record's other fields take.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Fields { others, .. } => others.len(),
            Self::Nothing | Self::Lines(_) => 0,
        }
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
