//! Letters that look the same in Latin and in Cyrillic or Greek, and so stray into each other's words.

use compact_str::CompactString;
use itertools::Itertools;
use unicode_script::{Script, UnicodeScript};

use crate::text::{is_attached, is_letter};

/// A script's letters, and in the same order the Latin ones that they look like.
const TWINS: [(Script, &str, &str); 2] = [
    (Script::Cyrillic, "аеорсухіјѕАВЕКМНОРСТХІЈЅ", "aeopcyxijsABEKMHOPCTXIJS"),
    (Script::Greek, "οΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "oABEZHIKMNOPTYX"),
];

/// Decomposed `text`, with each run of letters that mixes two scripts put into one, if that leaves
/// it looking the same.
pub(super) fn in_one_script(text: CompactString) -> CompactString {
    let is_greek_or_cyrillic = |c: char| matches!(c, 'Α'..='ӿ');
    if !text.contains(is_greek_or_cyrillic) || !text.contains(|c: char| c.is_ascii_alphabetic()) {
        return text;
    }
    let mut mended = CompactString::default();
    for (_, run) in &text.chars().chunk_by(|&c| is_letter(c) || is_attached(c)) {
        let run: CompactString = run.collect();
        mended.push_str(&unmixed(&run).unwrap_or(run));
    }
    mended
}

fn unmixed(word: &str) -> Option<CompactString> {
    let count = |script: Script| word.chars().filter(|c| c.script() == script).count();
    let &(script, own, latin) = TWINS.iter().find(|(script, ..)| count(*script) > 0)?;
    if count(Script::Latin) == 0 {
        return None;
    }
    let in_latin = respell(word, script, own, latin);
    let in_own = respell(word, Script::Latin, latin, own);
    if count(Script::Latin) >= count(script) { in_latin.or(in_own) } else { in_own.or(in_latin) }
}

/// `word` with each letter of `script` replaced by its twin, if they all have one.
fn respell(word: &str, script: Script, letters: &str, twins: &str) -> Option<CompactString> {
    let twin = |c: char| twins.chars().nth(letters.chars().position(|letter| letter == c)?);
    word.chars().map(|c| if c.script() == script { twin(c) } else { Some(c) }).collect()
}
