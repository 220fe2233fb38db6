//! What must hold for any record of any format.

use std::fs;
use std::sync::LazyLock;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use itertools::Itertools;
use mail_parser::MessageParser;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use super::{Mapping, Redaction, Redactor};
use crate::corpus::ReadOptions;
use crate::files::decode::encode;
use crate::recognize::Recognizer;
use crate::text::seeded;

static REDACTOR: LazyLock<Redactor> =
    LazyLock::new(|| Redaction::new().jobs(1).build(&Recognizer::auto()).unwrap());

const PLAIN: &[&str] = &[
    "the parcel came late.",
    "it is \"fine\", really; thanks",
    "a line\nand the next",
    "a < b & c \\ d",
    "the café was shut 🦀",
    "12 of 40\tare here",
];
const PERSONAL: &[&str] = &[
    "Ask Ingrid Solberg about it.",
    "that is for SOLBERG, and ingrid knows",
    "Dear José Ruiz, thank you.",
    "Позвоните Анне Петровой. Петрова ждёт.",
    "write to d.okafor@example.org, please",
    "call +44 20 7946 0958, or else 442079460958",
    "the card 4111 1111 1111 1111 failed",
    "we saw <PER_1> and <EMAIL_2> before",
];

#[derive(Clone, Copy, Debug)]
enum Kind {
    Text,
    Utf16,
    Jsonl,
    Json,
    Csv,
    Mbox,
}

type Records = Vec<[String; 2]>;

fn files(phrases: Vec<&'static str>) -> impl Strategy<Value = (Kind, Records)> {
    let text =
        || prop::collection::vec(select(phrases.clone()), 1..3).prop_map(|all| all.join(" "));
    let kinds = [Kind::Text, Kind::Utf16, Kind::Jsonl, Kind::Json, Kind::Csv, Kind::Mbox];
    (select(kinds.to_vec()), prop::collection::vec([text(), text()], 1..4))
}

fn any_files() -> impl Strategy<Value = (Kind, Records)> {
    files([PLAIN, PERSONAL].concat())
}

/// As Python writes JSON, with an escape for each character outside ASCII.
fn ascii_json(value: &Value) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    value.to_string().encode_utf16().map(escape).collect()
}

fn message([first, second]: &[String; 2]) -> String {
    let second = second.replace('&', "&amp;").replace('<', "&lt;").replace('é', "&eacute;");
    format!(
        "From - Mon\nMIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=b\n\n\
        --b\nContent-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: base64\n\n{}\n\
        --b\nContent-Type: text/html; charset=utf-8\n\n<p>{second}</p>\n--b--\n\n",
        BASE64_STANDARD.encode(first)
    )
}

impl Kind {
    fn name(self) -> &'static str {
        ["a.txt", "a.txt", "a.jsonl", "a.json", "a.csv", "a.mbox"][self as usize]
    }

    fn write(self, records: &Records) -> Vec<u8> {
        let objects = records.iter().map(|[a, b]| json!({"note": a, "more": [{"body": b}, 1.50]}));
        let text = records.iter().flatten().join("\r\n\r\n");
        match self {
            Self::Text => text.into(),
            Self::Utf16 => encode(&format!("\u{FEFF}{text}"), encoding_rs::UTF_16LE).0.into(),
            Self::Jsonl => objects.map(|object| ascii_json(&object) + "\n").join("").into(),
            Self::Json => serde_json::to_vec_pretty(&objects.collect_vec()).unwrap(),
            Self::Mbox => records.iter().map(message).join("").into(),
            Self::Csv => {
                let mut table = csv::WriterBuilder::new().delimiter(b';').from_writer(Vec::new());
                table.write_record(["note", "body"]).unwrap();
                records.iter().for_each(|record| table.write_record(record).unwrap());
                table.into_inner().unwrap()
            }
        }
    }

    /// The texts of each record, as another parser reads them.
    fn read(self, bytes: &[u8]) -> Vec<Vec<String>> {
        let of_object = |object: Value| {
            assert_eq!(object["more"][1], 1.5);
            [&object["note"], &object["more"][0]["body"]]
                .map(|text| text.as_str().unwrap().into())
                .into()
        };
        match self {
            Self::Text => vec![vec![str::from_utf8(bytes).unwrap().into()]],
            Self::Utf16 => vec![vec![encoding_rs::UTF_16LE.decode(bytes).0.into()]],
            Self::Jsonl => {
                let lines = str::from_utf8(bytes).unwrap().lines();
                lines.map(|line| of_object(line.parse().unwrap())).collect()
            }
            Self::Json => serde_json::from_slice::<Vec<_>>(bytes)
                .unwrap()
                .into_iter()
                .map(of_object)
                .collect(),
            Self::Csv => {
                let mut table = csv::ReaderBuilder::new().delimiter(b';').from_reader(bytes);
                table.records().map(|row| row.unwrap().iter().map_into().collect()).collect()
            }
            Self::Mbox => {
                let messages = mail_parser::mailbox::mbox::MessageIterator::new(bytes);
                let texts = |raw: &[u8]| {
                    let message = MessageParser::new().parse(raw).unwrap();
                    (0..2).map(|part| message.body_text(part).unwrap().into()).collect()
                };
                messages.map(|message| texts(message.unwrap().contents())).collect()
            }
        }
    }
}

struct Outcome {
    input: Vec<u8>,
    redacted: Vec<u8>,
    restored: Vec<u8>,
    mapping: Mapping,
}

fn there_and_back(kind: Kind, records: &Records) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let [input, redacted, restored, mapping] = ["in", "safe", "back", "map"]
        .map(|name| folder.path().join(format!("{name}-{}", kind.name())));
    fs::write(&input, kind.write(records)).unwrap();
    REDACTOR.redact_files([&input], Some(&redacted), Some(&mapping)).unwrap();
    let mapping = Mapping::from_path(mapping).unwrap();
    mapping.restore_files([&redacted], Some(&restored), &ReadOptions::new()).unwrap();
    let [input, redacted, restored] =
        [input, redacted, restored].map(|path| fs::read(path).unwrap());
    Outcome { input, redacted, restored, mapping }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_file_with_nothing_personal_comes_back_byte_for_byte((kind, records) in files(PLAIN.into())) {
        let outcome = there_and_back(kind, &records);
        prop_assert_eq!(outcome.redacted, outcome.input);
    }

    #[test]
    fn restore_undoes_redact((kind, records) in any_files()) {
        let outcome = there_and_back(kind, &records);
        prop_assert_eq!(outcome.restored, outcome.input);
    }

    #[test]
    fn the_output_parses_as_its_input_did((kind, records) in any_files()) {
        let outcome = there_and_back(kind, &records);
        let shape = |bytes| kind.read(bytes).iter().map(Vec::len).collect_vec();
        prop_assert_eq!(shape(&outcome.redacted), shape(&outcome.input));
    }

    #[test]
    fn no_string_that_was_hidden_is_left_in_its_record((kind, records) in files(PERSONAL.into())) {
        let outcome = there_and_back(kind, &records);
        for record in kind.read(&outcome.redacted).iter().map(|texts| texts.join("\n")) {
            let originals = outcome.mapping.originals();
            for (placeholder, text) in originals.filter(|(key, _)| record.contains(key)) {
                let is_name = placeholder.starts_with("<PER");
                for part in text.split(|c: char| is_name && !c.is_alphabetic()) {
                    let is_left = record.to_lowercase().contains(&part.to_lowercase());
                    prop_assert!(!is_left || part.is_empty() || text.starts_with('<'), "{part} in {record}");
                }
            }
            prop_assert!(!record.contains("okafor") && !record.contains("0958"), "{record}");
        }
    }
}

/// What `text` becomes if `name` is found in it once, and nothing else is.
fn spread(name: &str, text: &str) -> String {
    let rules = format!(r#"(def-pattern PER force (preceded-by "§") "{name}")"#);
    let recognizer = Recognizer::blank().with_rules(&rules.parse().unwrap()).unwrap();
    let redactor = Redaction::new().labels(["PER"]).build(&recognizer).unwrap();
    redactor.redact(&format!("§ {name}. {text}")).replace("§ <PER_1>. ", "").replace("<PER_1>", "#")
}

#[test]
fn each_other_use_of_a_name_is_hidden_and_no_other_word() {
    for (name, text, expected) in [
        (
            "Ingrid Solberg",
            "It is SOLBERG or ingrid, the Solbergs, isolberg, IngridSolberg or ingrid_s92.",
            "It is # or #, the #, #, # or #.",
        ),
        ("Will van Müller", "Will will see Muller in the van.", "# will see # in the van."),
        ("Ana Li", "The Annual list has an a, and Li.", "The Annual list has an a, and #."),
        ("Анна Иванова", "Он писал Анне и ИВАНОВОЙ в Анапу.", "Он писал # и # в Анапу."),
        ("Janem Kowalskim", "To jest list od Jana dla Kowalskiego.", "To jest list od # dla #."),
        ("陈志远", "请问志远在吗", "请问#在吗"),
    ] {
        assert_eq!(spread(name, text), expected);
    }
}
