//! The reader of each format, and the writers of whatever it gives.

use std::ops::Range;
use std::sync::LazyLock;

use phraser::{
    DocumentReader, DocumentWriter, Entity, OutputFormat, ReadOptions, Recognizer, WriteOptions,
};

use crate::{FOLDER, TEXT};

const OUTPUTS: [OutputFormat; 7] = [
    OutputFormat::Conll,
    OutputFormat::Conllu,
    OutputFormat::Csv,
    OutputFormat::Marked,
    OutputFormat::Muc,
    OutputFormat::LabelStudio,
    OutputFormat::Doccano,
];

fn check(text: &str, entities: &[Entity], within: Range<usize>) {
    for entity in entities {
        let range = entity.range();
        assert_eq!(&text[range.clone()], entity.text());
        assert!(within.start <= range.start && range.start < range.end && range.end <= within.end);
        check(text, entity.children(), range);
    }
}

/// The length of `data` chooses the options. For brat, the text follows a zero byte.
pub fn read(extension: &str, data: &[u8]) {
    static BLANK: LazyLock<Recognizer> = LazyLock::new(Recognizer::blank);
    let path = FOLDER.path().join("input").with_extension(extension);
    let mut content = data;
    if extension == "ann" {
        let mut parts = data.splitn(2, |&byte| byte == 0);
        content = parts.next().unwrap_or_default();
        let text = parts.next().unwrap_or(TEXT.as_bytes());
        std::fs::write(path.with_extension("txt"), text).expect("room for a file");
    }
    std::fs::write(&path, content).expect("room for a file");
    let options = ReadOptions::new().skip_bad(data.len().is_multiple_of(2));
    let reader = match data.len() % 11 {
        0 => DocumentReader::texts([&path], &options),
        1 => DocumentReader::predictions([&path], &options),
        2 => DocumentReader::annotations([&path], &options.label_names(["O", "B-PER", "I-PER"])),
        _ => DocumentReader::annotations([&path], &options),
    };
    let mut reader = reader.expect("the path is no folder");
    let output = WriteOptions::new().output(FOLDER.path().join("output"));
    let output = output.to(OUTPUTS[data.len() % OUTPUTS.len()]);
    let mut writer = DocumentWriter::new(&output).expect("room for a file");
    while let Some(Ok(document)) =
        reader.next().map(|read| read.inspect_err(|error| _ = error.to_string()))
    {
        let text = document.text();
        check(text, document.entities(), 0..text.len());
        for entity in BLANK.patch(&document) {
            assert_eq!(&text[entity.range()], entity.text());
        }
        serde_json::from_str::<&serde_json::value::RawValue>(&document.to_json())
            .expect("valid JSON");
        writer.write(&document).expect("room for a file");
    }
}
