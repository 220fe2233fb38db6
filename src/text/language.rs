//! Which language some texts are in, as far as Phraser needs to know.

use whatlang::Lang;

use super::Document;

const SAMPLES: usize = 16;
const SAMPLE_BYTES: usize = 1000;

/// Whether `documents` are in English, judged on samples from all through them.
pub(crate) fn is_english(documents: &[Document]) -> bool {
    let total: usize = documents.iter().map(|document| document.text.len()).sum();
    let stride = (total / SAMPLES).max(SAMPLE_BYTES);
    let mut sample = String::new();
    let mut offset = 0;
    for character in documents.iter().flat_map(|document| document.text.chars().chain([' '])) {
        if offset % stride < SAMPLE_BYTES {
            sample.push(character);
        }
        offset += character.len_utf8();
    }
    whatlang::detect_lang(&sample) == Some(Lang::Eng)
}
