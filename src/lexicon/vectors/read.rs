//! Reads vectors in the text format of word2vec, fastText and GloVe.

use std::fs::File;
use std::path::Path;

use compact_str::CompactString;

use super::table::{MAX_COLUMNS, WordVectors};
use crate::error::{Error, Result, counted};
use crate::files::decode::{Decoder, NamedEncoding};
use crate::files::gzip::unpacked;
use crate::lexicon::normalize;

/// A model carries its vectors, and such files have their commonest words first.
const MAX_WORDS: usize = 250_000;
const MAX_LINE_BYTES: usize = 1 << 20;
const CURE: &str = "write a word and its numbers on each line, as in a .vec file; \
                    a binary file must be saved as text first";

#[derive(Default)]
struct VectorLines {
    words: Vec<CompactString>,
    numbers: Vec<f32>,
    /// Known from the header or from the first word.
    columns: Option<usize>,
    /// What the header promised.
    count: Option<usize>,
    /// How many words are not valid UTF-8. word2vec cuts a long one short, even inside a character.
    damaged: usize,
    line: usize,
}

/// Also returns any warnings.
pub(crate) fn read_vectors(path: &Path) -> Result<(WordVectors, Vec<String>)> {
    let (vectors, warnings) = read(path).map_err(|error| error.in_file(path.display()))?;
    let named = warnings.into_iter().map(|warning| format!("{}: {warning}", path.display()));
    Ok((vectors, named.collect()))
}

fn read(path: &Path) -> Result<(WordVectors, Vec<String>)> {
    let file = File::open(path).map_err(|error| Error::io("open the vectors", &error))?;
    crate::files::audience::note_input(path);
    let source = unpacked(Box::new(file)).map_err(|error| Error::io("read the vectors", &error))?;
    let utf8 = NamedEncoding { name: Some("utf-8"), prefers_utf8: false };
    let mut decoder = Decoder::new(source, utf8)?;
    let mut lines = VectorLines::default();
    let mut text = String::new();
    let mut goes_on = true;
    while goes_on && lines.words.len() <= MAX_WORDS {
        goes_on = decoder.read_marking(&mut text, |_| {}).map_err(|error| error.with_cure(CURE))?;
        let end = if goes_on { text.rfind('\n').map_or(0, |at| at + 1) } else { text.len() };
        for line in text[..end].lines() {
            lines.add(line)?;
        }
        text.drain(..end);
        if text.len() > MAX_LINE_BYTES {
            return Err(lines
                .fault("this line is longer than 1 MiB".into())
                .at_line(lines.line + 1));
        }
    }
    let mut warnings = Vec::from_iter(decoder.take_warning());
    if lines.damaged > 0 {
        warnings.push(format!("left out {} not in valid UTF-8", counted(lines.damaged, "word")));
    }
    let found = lines.words.len();
    if found > MAX_WORDS {
        warnings.push(format!("only the first {MAX_WORDS} words are used"));
        lines.numbers.truncate(lines.numbers.len() / found * MAX_WORDS);
        lines.words.truncate(MAX_WORDS);
    } else if found < 2 {
        return Err(Error::input("there are fewer than two vectors here").with_cure(CURE));
    } else if let Some(count) = lines.count.filter(|&count| count != found + lines.damaged) {
        warnings.push(format!("the first line promises {count} words, and there are {found}"));
    }
    Ok((WordVectors::new(&lines.words, &lines.numbers), warnings))
}

impl VectorLines {
    fn fault(&self, cause: String) -> Error {
        Error::input(cause).at_line(self.line).with_cure(CURE)
    }

    fn add(&mut self, line: &str) -> Result<()> {
        self.line += 1;
        let fields: Vec<&str> = line.split_ascii_whitespace().collect();
        if fields.is_empty() {
            return Ok(());
        }
        if let (None, [count, columns]) = (self.columns, &fields[..])
            && let (Ok(count), Ok(columns)) = (count.parse(), columns.parse())
        {
            self.count = Some(count);
            self.columns = Some(columns);
            return Ok(());
        }
        let columns = *self.columns.get_or_insert(fields.len() - 1);
        if !(1..=MAX_COLUMNS).contains(&columns) {
            let limit = format!("a vector may have 1 to {MAX_COLUMNS}");
            return Err(self.fault(format!("this word has {columns} numbers, and {limit}")));
        }
        // A few published tables have words with spaces in them.
        let (word, numbers) = fields.split_at(fields.len().saturating_sub(columns));
        if word.is_empty() || word[1..].iter().any(|field| field.parse::<f32>().is_ok()) {
            let found = fields.len() - 1;
            return Err(self.fault(format!("this word has {found} numbers, and not {columns}")));
        }
        if word.iter().any(|part| part.contains(char::REPLACEMENT_CHARACTER)) {
            self.damaged += 1;
            return Ok(());
        }
        for field in numbers {
            match field.parse::<f32>() {
                Ok(number) if number.abs() < 1e9 => self.numbers.push(number),
                _ => return Err(self.fault(format!("{field:?} is not a usable number"))),
            }
        }
        // The table holds two numbers in a byte.
        if !columns.is_multiple_of(2) {
            self.numbers.push(0.0);
        }
        self.words.push(normalize(&word.join(" ")));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_text(text: impl AsRef<[u8]>) -> Result<(WordVectors, Vec<String>)> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        read_vectors(file.path())
    }

    #[test]
    fn a_header_tabs_and_windows_line_ends_make_no_difference() {
        let texts = [
            "2 3\nOslo 0.5 1 -2e-1 \nNew York 1 2 3\n",
            "Oslo 0.5 1 -0.2\nNew York 1 2 3",
            "\u{FEFF}\r\nOslo\t0.5\t1\t-0.2\r\n\r\nNew York\t1\t2\t3\r\n",
        ];
        let stored = texts.map(|text| {
            let (vectors, warnings) = read_text(text).unwrap();
            assert_eq!((vectors.word_count(), vectors.columns(), warnings.len()), (2, 4, 0));
            let mut parts = crate::sections::Parts::default();
            crate::sections::Stored::write(&vectors, "vectors", &mut parts);
            parts.sections
        });
        assert!(stored[0] == stored[1] && stored[1] == stored[2]);
    }

    #[test]
    fn a_word_that_is_cut_inside_a_character_is_left_out_and_gzip_is_read() {
        for other in ["Köln", "Bonn"] {
            let text = [b"3 1\nM\xC3 1\nOslo 2\n", other.as_bytes(), b" 3\n"].concat();
            let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
            std::io::Write::write_all(&mut packer, &text).unwrap();
            for bytes in [text, packer.finish().unwrap()] {
                let (vectors, warnings) = read_text(bytes).unwrap();
                assert_eq!((vectors.word_count(), warnings.len()), (2, 1));
                assert!(warnings[0].ends_with("left out 1 word not in valid UTF-8"));
            }
        }
    }

    #[test]
    fn each_fault_names_its_line_and_cause() {
        for (text, line, cause) in [
            ("a 1 2\nb 1\n", Some(2), "has 1 numbers, and not 2"),
            ("a 1 2\nb 1 2 3\n", Some(2), "has 3 numbers, and not 2"),
            ("a 1 2\n\nb 1,5 2\n", Some(3), "\"1,5\" is not"),
            ("a 1 2\nb NaN 2\n", Some(2), "\"NaN\" is not"),
            ("word\n", Some(1), "has 0 numbers"),
            ("", None, "fewer than two"),
        ] {
            let error = read_text(text).unwrap_err();
            assert!(error.line() == line && error.to_string().contains(cause), "{error}");
        }
        assert!(read_text("9 1\na 1\nb 2\n").unwrap().1[0].contains("promises 9 words"));
    }
}
