//! What a file held beside a document's text, kept so that a writer can give it back.

/// The parts of a record that Phraser does not read but must not lose.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Passthrough {
    #[default]
    Nothing,
}
