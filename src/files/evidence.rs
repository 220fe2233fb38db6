//! Weighs whether bytes are UTF-8, perhaps with some damage, or another encoding.
//!
//! `chardetng` rules UTF-8 out at one broken byte, and would so garble every sound character.

/// Counts of what has been seen beyond ASCII.
#[derive(Clone, Copy, Default)]
pub(super) struct Utf8Evidence {
    sound: usize,
    broken: usize,
    sound_lines: usize,
    broken_lines: usize,
    /// Characters that Windows-1252 could have made by chance, and those that it surely did.
    doubtful: usize,
    accidental: usize,
}

impl Utf8Evidence {
    pub(super) fn add(&mut self, sample: &[u8]) {
        for line in sample.split(|byte| matches!(byte, b'\n' | b'\r')) {
            let before = *self;
            for chunk in line.utf8_chunks() {
                self.add_valid(chunk.valid());
                self.broken += usize::from(!chunk.invalid().is_empty());
            }
            if self.broken > before.broken {
                self.broken_lines += 1;
            } else if self.sound > before.sound {
                self.sound_lines += 1;
            }
        }
    }

    fn add_valid(&mut self, text: &str) {
        for (at, c) in text.char_indices().filter(|(_, c)| !c.is_ascii()) {
            let (before, rest) = text.as_bytes().split_at(at);
            match (before, &rest[..c.len_utf8()]) {
                (_, bytes) if !may_end_word(before, bytes) => self.sound += 1,
                // Papers write `TNFɑ` with this letter.
                _ if c == 'ɑ' => self.doubtful += 1,
                (_, [SHARP_S, _]) | ([.., b'A'..=b'Z', b'A'..=b'Z'], [_, _]) => {
                    self.accidental += 1;
                }
                _ => self.doubtful += 1,
            }
        }
    }

    pub(super) fn is_utf8(&self) -> bool {
        if self.broken == 0 {
            return self.sound + self.doubtful > 0 || self.accidental == 0;
        }
        self.sound >= self.broken || self.sound_lines >= self.broken_lines
    }

    /// Whether it is UTF-8 even against the word of a page that names another encoding.
    pub(super) fn is_surely_utf8(&self) -> bool {
        self.sound > 4 * self.broken
    }

    pub(super) fn is_valid(&self) -> bool {
        self.broken == 0
    }

    /// Whether the broken bytes are too few to be sure that they are no strays.
    pub(super) fn is_slight(&self) -> bool {
        self.broken < 1000
    }
}

const SHARP_S: u8 = 0xDF;

/// Whether in Windows-1252 `bytes` are a word's last letter and marks, as in `JOSÉ’S` or `café…”`.
fn may_end_word(before: &[u8], bytes: &[u8]) -> bool {
    // These are È, É, Ë, Ì, Í, Ò, Ó, Ö, Ù, Ú and Ü.
    const CAPITALS: &[u8] = b"\xC8\xC9\xCB\xCC\xCD\xD2\xD3\xD6\xD9\xDA\xDC";
    // These are ß, à, á, è, é, ë, ì and í.
    const SMALL_LETTERS: &[u8] = b"\xDF\xE0\xE1\xE8\xE9\xEB\xEC\xED";
    // These are the ellipsis, quotation marks, dashes, the fixed space and ®.
    const MARKS: &[u8] = b"\x85\x91\x92\x93\x94\x96\x97\xA0\xAB\xAE\xBB";
    let ([.., last], [letter, marks @ ..]) = (before, bytes) else { return false };
    let fits_word = (CAPITALS.contains(letter) && last.is_ascii_uppercase())
        || (SMALL_LETTERS.contains(letter) && last.is_ascii_alphabetic());
    fits_word && marks.iter().all(|mark| MARKS.contains(mark))
}
