//! SGML and brat's files, as tools write them.

use std::fs;

use itertools::Itertools;
use proptest::prelude::*;

use crate::corpus::Corpus;
use crate::error::Result;
use crate::text::{marked, seeded};

/// Reads the first of `files`.
fn corpus(files: &[(&str, &str)]) -> Result<Corpus> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        fs::write(folder.path().join(name), content).unwrap();
    }
    Corpus::from_path(folder.path().join(files[0].0))
}

#[track_caller]
fn assert_reads(files: &[(&str, &str)], expected: &str, warning: &str) {
    let corpus = corpus(files).unwrap();
    let documents = corpus.documents().iter();
    let found = documents.map(|one| marked::write(&one.text, &one.entities)).join("|");
    let warnings = corpus.warnings().join("\n");
    assert_eq!(found, expected);
    assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{warnings}");
}

#[test]
fn markup_gives_its_words_and_phrases_alone() {
    let cases = [
        ("I saw <ENAMEX\r\n\tTYPE=P>Ada</ENAMEX>", "I saw [Ada](P)", ""),
        ("<s>Bo left</s><s><ENAMEX TYPE=P>Ada</ENAMEX></s> <s>So</s>", "Bo left\n[Ada](P) So", ""),
        ("<w>to</w><w><ENAMEX TYPE=L>Li<b>m</b>a</ENAMEX></w>", "to [Lima](L)", ""),
        (
            "<?xml version='1.0'?><!DOCTYPE d [<!ENTITY a 'b'>]><!-- <NUMEX TYPE=N>1 --><ENAMEX TYPE=P>Ada</ENAMEX><![CDATA[ <b> &amp;]]>",
            "[Ada](P) <b> &amp;",
            "",
        ),
        (
            "in <TIMEX3 tid='t1' type='DATE'>May</TIMEX3><TIMEX3 tid='t2'/>",
            "in [May](DATE)",
            "no words",
        ),
        ("in <TIMEX2 VAL='2001'>2001</TIMEX2>", "in [2001](TIMEX)", ""),
        ("<ENAMEX TYPE=P>Ada</ENAMEX> hit <Enter> <!-- a", "[Ada](P) hit <Enter> <!-- a", ""),
    ];
    for (content, expected, warning) in cases {
        assert_reads(&[("a.sgml", content)], expected, warning);
    }
}

#[test]
fn prose_that_names_a_tag_is_prose() {
    for text in ["a <numex > tag, or <b>", "Write <ENAMEX TYPE=\"X\"> before a <name>."] {
        assert_eq!(corpus(&[("a.txt", text)]).unwrap().documents()[0].text, text);
    }
}

#[test]
fn brat_joins_parts_with_a_space_and_counts_a_byte_order_mark() {
    let cases = [
        ("T1\tX 0 4;5 9\tOslo Lima", "Oslo/Lima", "[Oslo/Lima](X)", "several parts"),
        ("T1\tX 9 13;0 4\tLima Oslo", "Oslo and Lima", "[Oslo and Lima](X)", "several parts"),
        ("T1\tX 0 4;8 12\tOslo Lima", "Oslo\n   Lima", "[Oslo\n   Lima](X)", ""),
        ("T1\tX 4 8\tOslo", "\u{FEFF}to Oslo", "to [Oslo](X)", ""),
        ("T1\tX 3 7\tOslo", "\u{FEFF}to Oslo", "to [Oslo](X)", ""),
        ("T1\tX 0 5\t\u{FEFF}Oslo", "\u{FEFF}Oslo is", "[Oslo](X) is", ""),
        ("T1\tX 1 3;4 6\tab cd", "\u{FEFF}ab-cd", "[ab-cd](X)", "several parts"),
        ("T1\tX 4 8", "\u{FEFF}to Oslo", "to [Oslo](X)", "byte-order mark"),
    ];
    for (annotations, text, expected, warning) in cases {
        assert_reads(&[("a.ann", annotations), ("a.txt", text)], expected, warning);
    }
    assert!(corpus(&[("a.ann", "T1\tX 0 4;5 9\tOslo Rome"), ("a.txt", "Oslo/Lima")]).is_err());
}

fn assert_spans_fit(corpus: Result<Corpus>) {
    for document in corpus.iter().flat_map(Corpus::documents) {
        for entity in &document.entities {
            assert_eq!(document.text.get(entity.range.clone()), Some(entity.text()));
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_markup_is_read_or_refused(
        soup in r"(<TIMEX3 type=D>|</TIMEX3>|</?(s|w|p|TEXT|DOC)>|<!--|-->|<!\[CDATA\[|\]\]>|<\?x|\?>|<!DOCTYPE|&amp;|[<> \né東a]){0,20}",
    ) {
        assert_spans_fit(corpus(&[("a.sgml", &format!("<ENAMEX TYPE=P>é</ENAMEX>{soup}"))]));
    }

    #[test]
    fn any_standoff_is_read_or_refused(
        annotations in "(T1\tX [0-6] [0-9](;[0-9] [0-9]){0,2}(\t[aé ]{0,4})?\n){1,2}",
        text in "\u{FEFF}?[aé🦀 \r\n]{0,12}",
    ) {
        assert_spans_fit(corpus(&[("a.ann", &annotations), ("a.txt", &text)]));
    }
}
