//! What kind of character this is, for tokens and for word shapes.

use unicode_script::{Script, UnicodeScript};

/// Whether `c` is a letter of a script whose words are not set apart by spaces.
///
/// Hangul counts, because a Korean particle is written onto the name before it.
pub(crate) fn is_unspaced(c: char) -> bool {
    match c {
        '\0'..='\u{0DFF}' => false,
        '\u{4E00}'..='\u{9FFF}' | 'ー' | 'ｰ' | '〆' => true,
        _ => {
            matches!(
                c.script(),
                Script::Han
                    | Script::Hiragana
                    | Script::Katakana
                    | Script::Bopomofo
                    | Script::Hangul
                    | Script::Thai
                    | Script::Lao
                    | Script::Khmer
                    | Script::Myanmar
                    | Script::Tibetan
                    | Script::Yi
            ) && c.is_alphabetic()
        }
    }
}
