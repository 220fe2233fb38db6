//! Which language some texts are in, as far as Phraser needs to know.

use whatlang::{Detector, Lang};

use super::Document;

const SAMPLES: usize = 16;
const SAMPLE_BYTES: usize = 1000;
/// Fewer letters than this may be names alone, whatever their script.
const LEAST_LETTERS: usize = 12;
/// A few words that English prose is full of, and that other languages hardly have.
const ENGLISH_WORDS: [&str; 10] =
    ["the", "and", "that", "with", "from", "this", "said", "were", "they", "you"];

/// Whether most of `documents` is in English, judged on samples from all through them.
pub(crate) fn is_english(documents: &[Document]) -> bool {
    let total: usize = documents.iter().map(|document| document.text.len() + 1).sum();
    let stride = total.div_ceil(SAMPLES).max(SAMPLE_BYTES);
    let mut samples = vec![String::new(); total.div_ceil(stride)];
    let mut offset = 0;
    for character in documents.iter().flat_map(|document| document.text.chars().chain([' '])) {
        if offset % stride < SAMPLE_BYTES {
            samples[offset / stride].push(character);
        }
        offset += character.len_utf8();
    }
    let english = samples.iter().filter(|sample| whatlang::detect_lang(sample) == Some(Lang::Eng));
    2 * english.map(String::len).sum::<usize>() > samples.iter().map(String::len).sum()
}

/// The name of the language of `sample`, if that is beyond doubt not English.
pub(crate) fn plainly_other_language(sample: &str) -> Option<&'static str> {
    let words: Vec<&str> = sample.split_whitespace().collect();
    let is_english = |word: &&&str| ENGLISH_WORDS.iter().any(|one| word.eq_ignore_ascii_case(one));
    if 50 * words.iter().filter(is_english).count() > words.len() {
        return None;
    }
    // Names say nothing of the language around them.
    let common = words.iter().filter(|word| !word.starts_with(char::is_uppercase));
    if common.flat_map(|word| word.chars()).filter(|c| c.is_alphabetic()).count() < LEAST_LETTERS {
        return None;
    }
    // What looks like Latin is far more often English of law or medicine.
    let language =
        whatlang::detect_lang(sample).filter(|found| ![Lang::Eng, Lang::Lat].contains(found))?;
    // The doubt that matters is against English, and not against a close relative.
    let verdict = Detector::with_allowlist(vec![language, Lang::Eng]).detect(sample)?;
    (verdict.lang() == language && verdict.is_reliable()).then(|| language.eng_name())
}

/// Whether `name` is a language's code or English name, or starts as spaCy's models do: `de`, `pt-BR`,
/// `german` or `de_core_news_sm`.
pub(crate) fn names_a_language(name: &str) -> bool {
    let first = name.split(['-', '_']).next().unwrap_or_default();
    let is_code = first.len() == 2 && first.bytes().all(|byte| byte.is_ascii_alphabetic());
    let mut names = Lang::all().iter().flat_map(|language| [language.code(), language.eng_name()]);
    !name.contains(['.', '/', '\\'])
        && (is_code || names.any(|known| known.eq_ignore_ascii_case(name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corpus_is_english_only_if_most_of_it_is() {
        let english =
            Document::new("The ferry left the harbour early, and the wind rose. ".repeat(20));
        let others = [
            "Паром рано вышел из гавани. ",
            "渡轮很早就离开了港口。",
            "غادرت العبارة الميناء مبكرا. ",
        ];
        let mut documents: Vec<Document> =
            others.iter().map(|text| Document::new(text.repeat(25))).collect();
        documents.extend([english.clone(), english.clone()]);
        assert!(!is_english(&documents));
        documents.extend(vec![english; 6]);
        assert!(is_english(&documents));
    }

    #[test]
    fn only_plainly_foreign_text_is_named() {
        for (text, language) in [
            (
                "Die Stadt hat im letzten Jahr eine neue Brücke über den Fluss gebaut.",
                Some("German"),
            ),
            ("Вчера вечером в городе открылся новый мост через реку.", Some("Russian")),
            ("昨天晚上这座城市的新桥正式通车了。", Some("Mandarin")),
            ("Ada Byron left London on 3 May.", None),
            ("José María Fernández, São Paulo, Gerhard Schröder, Zürich", None),
            ("Metastatic carcinoma in situ; familial adenomatous polyposis coli.", None),
            ("Ajax 2 Feyenoord 1 (halftime 1-0). Attendance 41,000", None),
            ("", None),
        ] {
            assert_eq!(plainly_other_language(text), language, "{text}");
        }
    }
}
