//! The models that are part of the program. Each is a crate, and so are the vectors that they share.

use std::path::Path;

use crate::lexicon::WordVectors;
use crate::store::ModelFile;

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

pub(super) fn built_in_vectors() -> Option<WordVectors> {
    built_in_file(BUILT_IN_MODELS.first()?)?.shared_vectors()
}

pub(super) fn built_in_file(name: &str) -> Option<ModelFile> {
    match name {
        #[cfg(feature = "english")]
        "en" => Some(ModelFile::built_in(phraser_model_en::BYTES, phraser_vectors::BYTES)),
        #[cfg(feature = "multilingual")]
        "xx" => Some(ModelFile::built_in(phraser_model_xx::BYTES, phraser_vectors::BYTES)),
        _ => None,
    }
}
