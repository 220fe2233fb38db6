//! Tells English from the other languages, which is all that Phraser needs to know.
//!
//! Each sentence has log odds of being English: the sum of a weight for each of its words, and for
//! each three letters in them. `models/recipe/language.py` fits the weights, and hashes as this does.

use itertools::Itertools;

use super::{Document, is_attached, is_letter};

static WEIGHTS: &[u8; 1 << 16] = include_bytes!("language.weights");
/// Log odds are in eighths. A sentence is read only until it is this surely one thing or the other.
const SURE: i32 = 56;
const LIKELY: i32 = 40;
/// A text is English unless its sentences together lean the other way by this much.
const LEANING: i32 = 10;
/// A text mixes languages if the sentences with at most such odds make such a share of it.
const MIXED: [(i32, f32); 2] = [(-SURE, 0.01), (-LIKELY, 0.15)];
/// So much of a corpus settles its language.
const SAMPLE_BYTES: usize = 1 << 20;

/// Whether `text` is English all through, or says nothing of its language, as names and numbers do.
pub(crate) fn is_english(text: &str) -> bool {
    let mut total = 0;
    let mut foreign_bytes = [0; MIXED.len()];
    for sentence in sentences(text) {
        let odds = log_odds(sentence);
        total += i64::from(odds);
        for (bytes, (limit, _)) in foreign_bytes.iter_mut().zip(MIXED) {
            *bytes += usize::from(odds <= limit) * sentence.len();
        }
    }
    let mut tiers = foreign_bytes.into_iter().zip(MIXED);
    let is_mixed = tiers.any(|(bytes, (_, share))| bytes as f32 > share * text.len() as f32);
    total > i64::from(-LEANING) && !is_mixed
}

/// Whether there is more English than not, judged on documents from all through `documents`.
pub(crate) fn is_mostly_english(documents: &[Document]) -> bool {
    let bytes: usize = documents.iter().map(|document| document.text.len()).sum();
    let sample = documents.iter().step_by(1 + bytes / SAMPLE_BYTES);
    let weight = |sentence: &str| i64::from(log_odds(sentence)) * sentence.len() as i64;
    sample.flat_map(|document| sentences(&document.text)).map(weight).sum::<i64>() >= 0
}

/// Rough ones, since the tokeniser would cost ten times as much.
fn sentences(text: &str) -> impl Iterator<Item = &str> {
    let ends = text.bytes().positions(|byte| matches!(byte, b'.' | b'?' | b'\n'));
    // A full stop inside an address or a number ends nothing, nor does that of "3. Mai".
    let is_end = |&at: &usize| {
        let (before, rest) = text.as_bytes().split_at(at);
        let is_ordinal =
            matches!(before, [.., b' ', b'0'..=b'9'] | [.., b' ', b'1'..=b'3', b'0'..=b'9']);
        rest[0] == b'\n' || !(is_ordinal || rest.get(1).is_some_and(u8::is_ascii_alphanumeric))
    };
    let mut start = 0;
    let ends = ends.filter(is_end).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end)..end])
}

fn log_odds(sentence: &str) -> i32 {
    // An English sentence may give a name in its own script too.
    let other_bytes = if sentence.is_ascii() { 0 } else { bytes_of_other_scripts(sentence) };
    if other_bytes > 0 && 4 * other_bytes >= sentence.len() {
        return if 3 * other_bytes >= 2 * sentence.len() { -SURE } else { -LIKELY };
    }
    let mut odds = 0;
    for chunk in sentence.split_ascii_whitespace().filter(|chunk| !is_code(chunk)) {
        for word in chunk.split(|c| !is_latin_letter(c)).filter(|word| !word.is_empty()) {
            odds += weight_of(word);
        }
        // A few foreign words may open an English sentence, so it takes twice as much to give up.
        if odds >= SURE || odds <= -2 * SURE {
            break;
        }
    }
    odds.clamp(-SURE, SURE)
}

fn is_latin_letter(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(c, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='\u{2AF}' | '\u{1E00}'..='\u{1EFF}')
}

/// One letter alone is a symbol, as `α` is, and does not count.
fn bytes_of_other_scripts(sentence: &str) -> usize {
    let is_other = |&c: &char| {
        let is_styled_latin = matches!(c, '\u{2100}'..='\u{24FF}' | '\u{1D400}'..='\u{1F1FF}');
        c >= '\u{370}' && !is_latin_letter(c) && !is_styled_latin && is_letter(c)
    };
    let letters = sentence.chars().filter(is_other);
    let is_word = letters.clone().filter(|&c| !is_attached(c)).nth(1).is_some();
    if is_word { letters.map(char::len_utf8).sum() } else { 0 }
}

/// An address, a handle, a path or an id, which belongs to no language.
fn is_code(chunk: &str) -> bool {
    chunk.bytes().any(|byte| matches!(byte, b'0'..=b'9' | b'@' | b'#' | b'/' | b'_' | b'='))
}

/// Capitalised words have weights of their own, since a name says little of the text around it.
fn weight_of(word: &str) -> i32 {
    let weight =
        |hash: u32| i32::from(WEIGHTS[(hash.wrapping_mul(0x9E37_79B1) >> 16) as usize] as i8);
    let has_capital = word.starts_with(char::is_uppercase);
    let is_title = has_capital && word.ends_with(char::is_lowercase);
    let mut whole = 1 + u32::from(is_title);
    let mut last_three = 0;
    let mut sum = 0;
    for letter in word.chars().map(|c| u32::from(c.to_ascii_lowercase())).chain([0]) {
        whole = (whole ^ letter).wrapping_mul(0x0100_0193);
        last_three = (last_three << 10 | letter & 0x3FF) & 0x3FFF_FFFF;
        sum += weight(last_three | u32::from(has_capital) << 30);
    }
    sum + weight(whole)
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
            "Die Fähre hat den Hafen früh verlassen. ",
        ];
        let mut documents: Vec<Document> =
            others.iter().map(|text| Document::new(text.repeat(25))).collect();
        documents.extend([english.clone(), english.clone()]);
        assert!(!is_mostly_english(&documents));
        documents.extend(vec![english; 6]);
        assert!(is_mostly_english(&documents));
    }

    #[test]
    fn short_english_is_english_whatever_names_and_codes_it_has() {
        for text in [
            "Please look at PO-2021-4471 today.",
            "Ada Byron left London on 3 May.",
            "Ask José María Fernández about São Paulo.",
            "Metastatic carcinoma in situ; familial adenomatous polyposis coli.",
            "Ajax 2 Feyenoord 1 (halftime 1-0). Attendance 41,000",
            "lol ok see u at priya's https://example.com/de/über-uns",
            "angela merkel flew to canada.",
            &format!("{} Mayor Park (박원순, 朴元淳).", "The ferry left early today. ".repeat(20)),
            "TNF-α rose by 5 μg.",
            "Oslo",
            "",
        ] {
            assert!(is_english(text), "{text}");
        }
    }

    #[test]
    fn short_and_mixed_text_in_other_languages_is_not() {
        let english = "The ferry left the harbour early, and the wind rose. ".repeat(8);
        for text in [
            "Wir fahren morgen nach Wien.",
            "Bonjour Marie, merci pour ton message",
            "Ana vive en Sevilla.",
            "Вчера открылся мост.",
            "北京",
            "She wrote back: 佐藤さんは京都に住んでいます。",
            &format!("{english}Morgen spricht die Ministerin mit Herrn Weber in Köln. {english}"),
            &format!("{english}Jana Becker wohnt seit dem 12. Juni in der Stadt Bonn."),
            &format!("{}佐藤さんは京都に住んでいます。", english.repeat(5)),
        ] {
            assert!(!is_english(text), "{text}");
        }
    }
}
