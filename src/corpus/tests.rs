//! Files as tools save them, and round trips through every format that can be read back.

use std::fs;

use itertools::Itertools;
use proptest::prelude::*;

use super::write::{Brat, Conll, Doccano, Jsonl, LabelStudio, Marked, Muc, Sink, Writer, Written};
use super::*;
use crate::text::{Entity, Label, Link, Tokens, any_text, marked, seeded};

pub(super) fn corpus_with(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Corpus> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    fs::write(folder.path().join("a.txt"), "Ada left\r\nLima").unwrap();
    Corpus::from_path_with(folder.path().join(name), options)
}

/// Each document as marked text, and then each warning.
pub(super) fn read_with(
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<(String, String)> {
    let corpus = corpus_with(name, bytes, options)?;
    let as_marked = |document: &Document| marked::write(&document.text, &document.entities);
    Ok((corpus.documents.iter().map(as_marked).join("|"), corpus.warnings.join("\n")))
}

/// An empty `warning` means that there must be none.
#[track_caller]
pub(super) fn assert_reads(name: &str, content: &str, expected: &str, warning: &str) {
    let (found, warnings) = read_with(name, content.as_bytes(), &ReadOptions::new())
        .unwrap_or_else(|error| panic!("{content}: {error}"));
    assert_eq!(found, expected, "{content}");
    let is_as_expected = warnings.contains(warning) && warnings.is_empty() == warning.is_empty();
    assert!(is_as_expected, "{content}: {warnings}");
}

const STUDIO: LabelStudio = LabelStudio { is_gold: true };
const ONE: &str = "[Ada Byron](PER) left\n[Lima](LOC)";

#[test]
fn every_layout_of_columns_reads_alike_however_it_is_saved() {
    let samples = [
        "Ada B-PER\nByron I-PER\nleft O\n\nLima B-LOC\n",
        "Ada NNP I-NP I-PER\nByron NNP I-NP I-PER\nleft VBD I-VP O\n\nLima NNP I-NP I-LOC",
        "# text = Ada\n1\tAda\tB-PER\t-\n2\tByron\tL-PER\t-\n3\tleft\tO\t-\n\n\n1\tLima\tU-LOC\t-\n",
        "My corpus\n\nword;tag\nAda;B-PER\n\"Byron\";E-PER\nleft;O\n;\nLima;S-LOC\n",
        "word, tag\nAda, B-PER\nByron, \"I-PER\"\nleft, O\n\nLima, B-LOC\n",
        "word, tag\nAda, B-PER\nByron, I-PER\nleft, O\n\nLima, B-LOC\n",
        "sentence_id,token,label\n7,Ada,B-PER\n7,Byron,I-PER\n,,\n7,left,O\n8,Lima,B-LOC\n",
        "1\tAda\t_\tPROPN\tNNP\t_\t_\t_\t_\tNER=B-PER\n2\tByron\t_\tPROPN\tNNP\t_\t_\t_\t_\tNER=I-PER\n3\tleft\t_\tVERB\tVBD\t_\t_\t_\t_\t_\n\n1\tLima\t_\tPROPN\tNNP\t_\t_\t_\t_\tNER=B-LOC\n",
    ];
    for sample in samples {
        let utf16 =
            format!("\u{FEFF}{sample}").encode_utf16().flat_map(u16::to_le_bytes).collect_vec();
        for bytes in [
            sample.into(),
            sample.replace('\n', "\r\n").into_bytes(),
            sample.replace('\n', "\r").into_bytes(),
            utf16,
        ] {
            let (found, _) = read_with("corpus", &bytes, &ReadOptions::new()).unwrap();
            assert_eq!(found, ONE, "{sample}");
        }
    }
    let numbered = ReadOptions::new().label_names(["O", "B-PER", "I-PER", "B-LOC"]);
    assert_eq!(read_with("corpus", b"Ada 1\nByron 2\nleft 0\n\nLima 3", &numbered).unwrap().0, ONE);
    let second = ReadOptions::new().tag_column("2");
    let bare = b"Ada PER\nByron PER\nleft O\n\nLima LOC";
    assert_eq!(read_with("corpus", bare, &second).unwrap().0, ONE);
}

#[test]
fn each_tools_records_are_read_and_each_repair_is_reported() {
    let cases = [
        ("x", r#"[["Ada left", {"entities": [[0, 3, "PER"]]}]]"#, "[Ada](PER) left", ""),
        (
            "x",
            r#"{"text": "Ada", "ents": [{"start": 0, "end": 3, "label": "PER"}], "spans": {}}"#,
            "[Ada](PER)",
            "",
        ),
        (
            "x",
            "[\n {\"text\": \"東京へ\",\n \"entities\": [{\"name\": \"東京\", \"span\": [0, 2], \"type\": \"地名\"}]}\n]",
            "[東京](地名)へ",
            "",
        ),
        (
            "x",
            r#"{"text": "🎉 Ada left", "spans": [{"start": 3, "end": 6, "label": "PER", "text": "Ada"}]}"#,
            "🎉 [Ada](PER) left",
            "UTF-16",
        ),
        (
            "x",
            r#"{"text": "Ada left", "spans": [[0, 4, "PER"], [0, 3, "PER"]]}"#,
            "[Ada](PER) left",
            "given twice",
        ),
        (
            "x",
            r#"{"text": "🎉 Ada left Lima", "spans": [[3, 6, "PER"], [12, 16, "LOC"]]}"#,
            "🎉 [Ada](PER) left [Lima](LOC)",
            "UTF-16",
        ),
        (
            "x",
            r#"{"text": "Ada met 🎉 Bo a", "spans": [[0, 3, "PER"], [10, 12, "PER"]]}"#,
            "[Ada](PER) met 🎉 [Bo](PER) a",
            "",
        ),
        (
            "x",
            r#"{"text": "Adam left", "spans": [{"start": 0, "end": 3, "label": "PER", "text": "Ada"}]}"#,
            "[Ada](PER)m left",
            "inside a word",
        ),
        (
            "x",
            "{\"text\": \"a\", \"spans\": [], \"answer\": \"ignore\"}\n{\"text\": \"b\"}",
            "b",
            "rejected or ignored",
        ),
        ("a.ann", "T1\tLOC 9 13\tLima\n", "Ada left\r\n[Lima](LOC)", "CR LF"),
        (
            "x",
            "<DOC><HL><b_timex type=\"D\">May<e_timex></HL><TEXT>\n<b_enamex type=\"O\">A&AMP;B<e_enamex> < 3\n</TEXT></DOC>",
            "[May](D)\n\n[A&B](O) < 3",
            "",
        ),
        (
            "x",
            "Ada B-PER\nin O\nLima I-LOC\n",
            "[Ada](PER) in [Lima](LOC)",
            "does not open with B-",
        ),
        ("x.jsonl", "[\n{\"text\": \"Ada\",\n\"spans\": [[0.0, 3.0, \"P\"]]}]", "[Ada](P)", ""),
        (
            "x",
            "<DOC><KIND>wire</KIND><HEADLINE>\nBo quits\n</HEADLINE><DD><TIMEX TYPE=D>May</TIMEX></DD><TEXT>So.</TEXT></DOC>",
            "Bo quits\n\n[May](D)\n\nSo.",
            "",
        ),
        ("x", "word\tgold\tpredicted\nBo\tB-PER\tB-LOC\nleft\tO\tO\n", "[Bo](PER) left", ""),
        (
            "x",
            "AC B-ORG O\nPisa I-ORG B-LOC\nbeat O O\nBari B-ORG B-LOC\n",
            "[AC Pisa](ORG) beat [Bari](ORG)",
            "could both",
        ),
        ("x.conll", "\n", "", "no text here"),
        ("x", "高 B-N\n勇 E-N\n1 O\n9 O\n年 O\n", "[高勇](N)19年", ""),
        ("x", "\"\tO\n#\tO\n#tag\tB-X\n", "\" # [#tag](X)", ""),
        ("x", "He made a U-turn on I-95", "He made a U-turn on I-95", ""),
        ("x", "see [the site](https://example.org)", r"see \[the site\](https://example.org)", ""),
    ];
    for (name, content, expected, warning) in cases {
        assert_reads(name, content, expected, warning);
    }
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let cases = [
        ("Ada/PERSON left/O for/O Lima/LOCATION ./O\n", "Stanford"),
        ("<START:person> Ada <END> left", "OpenNLP"),
        ("<PERSON>Ada</PERSON> left", "XML elements"),
        ("17|t|Flu\n17|a|It spreads.\n17\t0\t3\tFlu\tDisease\n", "PubTator"),
        ("T1\tProtein 0 3\tp53\n", "BioNLP"),
    ];
    for (content, name) in cases {
        let error = read_with("x", content.as_bytes(), &ReadOptions::new()).unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
    }
}

#[test]
fn a_flag_for_reading_that_no_input_has_a_use_for_gets_a_warning() {
    let idle = [
        (ReadOptions::new().label_names(["O"]), "`label_names`"),
        (ReadOptions::new().offsets([Offsets::Bytes]), "`offsets`"),
    ];
    for (options, flag) in idle {
        let (_, warnings) = read_with("x", b"Ada B-PER\nleft O\n", &options).unwrap();
        assert!(warnings.contains(&format!("{flag} has no effect")), "{warnings}");
    }
}

#[test]
fn a_bad_row_stops_the_run_or_costs_its_sentence() {
    let content = b"Ada B-PER\nwent\n\nto O\nLima B-LOC\n";
    assert_eq!(read_with("x", content, &ReadOptions::new()).unwrap_err().line(), Some(2));
    let (found, warnings) = read_with("x", content, &ReadOptions::new().skip_bad(true)).unwrap();
    assert!(found == "to [Lima](LOC)" && warnings.contains("x:2"), "{found} {warnings}");
}

#[test]
fn markup_keeps_as_text_all_that_is_no_tag_or_reference() {
    let content = "<DOC><TEXT><ENAMEX TYPE=P>Ren&eacute;</ENAMEX> <r@x.org>\r\n?a&copy=1 &XY; a <b <TIMEX type='D'>May&APOS;s</TIMEX></TEXT></DOC>";
    let (found, _) = read_with("x", content.as_bytes(), &ReadOptions::new()).unwrap();
    assert_eq!(found, "[René](P) <r@x.org>\r\n?a&copy=1 &XY; a <b [May's](D)");
}

#[test]
fn a_table_of_texts_has_quoted_cells_and_errors_at_a_rows_first_line() {
    let table = "Title\r\nn;text\r\n\r\n1;\"a;\r\n\r\n\"\"b\"\"\"\r\n;\r\n2;c";
    let read = |content: &str| read_with("x.csv", content.as_bytes(), &ReadOptions::new());
    assert_eq!(read(table).unwrap().0, "a;\r\n\r\n\"b\"|c");
    assert_eq!(read("text,n\r\"a\nb\",1\rc,2").unwrap().0, "a\nb|c");
    assert!(read("text\na\r\"open").is_err());
    for bad_row in ["3;\"open\r\nstill", "3;d;e"] {
        assert_eq!(read(&format!("{table}\r\n\r\n{bad_row}")).unwrap_err().line(), Some(10));
    }
}

#[test]
fn a_tables_columns_get_names_of_their_own_however_its_header_is_typed() {
    let cases = [
        ("ID,Text\nm1,So", ""),
        (" id ,text, year \nm1,So,7", r#","year":"7""#),
        ("id, text, note\nm1, So, \"a,  b\"", r#","note":"a,  b""#),
        ("id,text,,\nm1,So,,x", r#","column_4":"x""#),
        ("id,text,,\nm1,So", ""),
        ("id,text\nm1,So,,", ""),
        ("id,text,n,n,n_2\nm1,So,a,b,c", r#","n":"a","n_2":"b","n_2_2":"c""#),
        ("id,text,id,input_id\nm1,So,a,b", r#","input_id":"a","input_id_2":"b""#),
    ];
    for (table, others) in cases {
        let corpus = corpus_with("x.csv", table.as_bytes(), &ReadOptions::new()).unwrap();
        let expected = format!(r#"{{"id":"m1","text":"So","spans":[],"annotated":false{others}}}"#);
        assert_eq!(corpus.documents[0].to_json(), expected, "{table}");
    }
}

#[test]
fn old_line_ends_and_trailing_spaces_change_no_markup_mail_or_link() {
    let markup = "<DOC>\r<TEXT>\r<ENAMEX TYPE=P>Bo</ENAMEX> ran\r</TEXT>\r</DOC>\r";
    assert_reads("x", markup, "[Bo](P) ran", "");
    assert_reads("x.eml", "Subject: Hi\rX-Mailer: a\r\rBo ran\r", "Subject: Hi\n\nBo ran\n", "");
    let lines = b"T1\tPER 0 3\tAda \nN1\tReference T1 wd:Q1\tAda King \n";
    let corpus = corpus_with("a.ann", lines, &ReadOptions::new()).unwrap();
    assert_eq!(corpus.documents[0].entities[0].links(), [Link::new("wd:Q1", "Ada King")]);
}

fn as_csv(writer: &write::Csv, document: &Document) -> String {
    let mut written = Written::default();
    writer.write(document, &document.entities, &mut written);
    String::from_utf8(written.bytes).unwrap()
}

#[test]
fn no_cell_that_is_written_can_start_a_formula() {
    let document = Document::new("=1 a;=2").with_entity(0..2, "X").unwrap();
    let document = document.with_entity(3..7, "X").unwrap();
    let rows = as_csv(&write::Csv::default(), &document);
    assert_eq!(rows, ",0,2,X,'=1\n\"\",3,7,\"X\",\"a;=2\"\n");
}

#[test]
fn a_signed_number_is_written_as_it_is() {
    let row = |text: &str| {
        let document = Document::new(text).with_entity(0..text.len(), "X").unwrap();
        as_csv(&write::Csv::default(), &document)
    };
    for number in ["-7%", "+3.5", "+1 (555) 010-2030", "-$4 million", "-12 °C", "-1e-5", "-3 €"]
    {
        assert!(!row(number).contains('\''), "{number}");
    }
    for formula in ["-A1", "-2+3", "+SUM(1)", "-1-f(2)", "-2 x|y", "-", "@1", "=5"] {
        assert!(row(formula).contains(",X,'"), "{formula}");
    }
}

/// Two levels of children, one of them as long as its parent, and links at each level.
fn deal() -> Document {
    let text = "So Tarn bought Voss";
    let entity = |range, label, links: &[Link], children| Entity {
        links: links.to_vec().into(),
        children,
        ..Entity::new(text, range, Label::new(label))
    };
    let tarn = [Link::new("007", "Tarn <&> \"Co\""), Link::new("wd:Q1", "Tarn")];
    let buyer = entity(3..7, "BUYER", &[], vec![entity(3..7, "ORG", &tarn, Vec::new())]);
    let bought = entity(15..19, "ORG", &[Link::new("=8", "Voss")], Vec::new());
    let entities = vec![entity(3..19, "DEAL", &[Link::new("d", "d")], vec![buyer, bought])];
    Document { id: Some("d".into()), entities, ..Document::new(text) }
}

fn written_and_read(name: &str, writer: &dyn Writer, document: &Document) -> Document {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let mut sink =
        if name == "brat" { Sink::folder(&path) } else { Sink::new(Some(&path)) }.unwrap();
    let mut written = Written::default();
    writer.write(document, &document.entities, &mut written);
    sink.write(writer.header().as_bytes()).unwrap();
    sink.push(writer, &mut written).unwrap();
    sink.write(writer.footer().as_bytes()).unwrap();
    sink.commit().unwrap();
    Corpus::from_path(&path).unwrap().documents.remove(0)
}

#[test]
fn children_and_links_are_read_back_or_counted_as_lost() {
    let deal = deal();
    let writers: [(&str, &dyn Writer); 4] =
        [("jsonl", &Jsonl), ("studio", &STUDIO), ("muc", &Muc), ("brat", &Brat)];
    for (name, writer) in writers {
        assert_eq!(written_and_read(name, writer, &deal).entities, deal.entities, "{name}");
    }
    let conll = Conll { appends: false, abbreviations: Default::default() };
    for writer in [&Marked as &dyn Writer, &Doccano, &conll] {
        let mut written = Written::default();
        writer.write(&deal, &deal.entities, &mut written);
        assert!(written.warnings.lines().concat().contains("cannot hold links"));
    }
}

#[test]
fn a_row_names_its_parent_and_its_links() {
    let writer = write::Csv { has_parts_and_links: true, ..write::Csv::default() };
    let expected = r#"id,start,end,label,text,number,parent,parent_text,link_id,link_name
d,3,19,DEAL,Tarn bought Voss,1,,,d,d
d,3,7,BUYER,Tarn,2,1,Tarn bought Voss,,
d,3,7,ORG,Tarn,3,2,Tarn,007|wd:Q1,"Tarn <&> ""Co""|Tarn"
d,15,19,ORG,Voss,4,1,Tarn bought Voss,'=8,Voss
"#;
    assert_eq!(writer.header() + &as_csv(&writer, &deal()), expected);
}

#[test]
fn sentence_numbers_are_not_taken_for_missing_words() {
    for table in ["sentence,tag\n1,B-PER\n,O\n", "word,tag\n,B-PER\n,O\n"] {
        let error = read_with("x.csv", table.as_bytes(), &ReadOptions::new());
        assert!(error.unwrap_err().to_string().contains("no column of words"));
    }
}

#[test]
fn health_counts_what_would_hurt_training() {
    let mut document = Document::new("Adam and Ada Ada");
    for (range, label) in [(0..3, "PER"), (0..8, "per"), (9..12, "PER"), (13..16, "LOC")] {
        document = document.with_entity(range, label).unwrap();
    }
    let health = Health::of(&[document]);
    let faults = health.faults.lines().join("\n");
    for fault in ["cuts through a token", "overlaps", "differ only in case"] {
        assert!(faults.contains(fault), "{faults}");
    }
    assert_eq!(health.ambiguous[0].0, "Ada");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn what_is_written_is_read_back(text in any_text(), picks in prop::collection::vec(0..3usize, 60), label in "[A-Z<\"&()]{1,3}") {
        let text = format!("x {text}");
        let mut tokens = Tokens::default();
        tokens.fill_raw(&text, &Default::default());
        let chosen = tokens.list.iter().zip(picks).enumerate().filter(|&(index, (_, pick))| index == 0 || pick == 0);
        let entities = chosen.map(|(_, (token, _))| Entity::new(&text, token.range(), Label::new(&label))).collect_vec();
        let document = Document { id: Some("d".into()), entities: entities.clone(), ..Document::new(&text) };
        let conll = Conll { appends: false, abbreviations: Default::default() };
        let conllu = write::Conllu { abbreviations: Default::default() };
        let writers: [(&str, &dyn Writer); 8] = [("jsonl", &Jsonl), ("doccano", &Doccano), ("studio", &STUDIO), ("marked", &Marked), ("muc", &Muc), ("brat", &Brat), ("conll", &conll), ("conllu", &conllu)];
        for (name, writer) in writers.into_iter().filter(|_| !text.contains('\0')) {
            let back = written_and_read(name, writer, &document);
            if name.starts_with("conll") {
                prop_assert!(back.entities.iter().map(Entity::text).eq(entities.iter().map(Entity::text)));
            } else {
                prop_assert_eq!((&back.text, &back.entities), (&text, &entities), "{}", name);
            }
        }
    }
}
