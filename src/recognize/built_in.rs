//! The models that are part of the program. Each is a crate, and so are the vectors that they share.

use std::path::Path;

use crate::lexicon::WordVectors;
use crate::store::{ModelFile, vectors_in};

pub(crate) const BUILT_IN_MODELS: &[&str] = &[
    #[cfg(feature = "english")]
    "en",
    #[cfg(feature = "multilingual")]
    "xx",
];

/// Stands for `en` on English text, and `xx` on any other.
pub(crate) const AUTO: &str = "auto";

pub(crate) fn is_built_in(name: &Path) -> bool {
    BUILT_IN_MODELS.iter().any(|&known| name == Path::new(known))
}

/// The files whose sections the models share. The first has the vectors that rules compare words by.
#[cfg(any(feature = "english", feature = "multilingual"))]
static SHARED: &[&[u8]] = &[phraser_vectors::BYTES, phraser_tuned_vectors::BYTES];
#[cfg(not(any(feature = "english", feature = "multilingual")))]
static SHARED: &[&[u8]] = &[];

/// The vectors that rule files are fitted to, which never change.
pub(crate) fn built_in_vectors() -> Option<WordVectors> {
    vectors_in(SHARED.first()?)
}

pub(super) fn built_in_file(name: &str) -> Option<ModelFile> {
    match name {
        #[cfg(feature = "english")]
        "en" => Some(ModelFile::built_in(phraser_model_en::BYTES, SHARED)),
        #[cfg(feature = "multilingual")]
        "xx" => Some(ModelFile::built_in(phraser_model_xx::BYTES, SHARED)),
        _ => None,
    }
}
