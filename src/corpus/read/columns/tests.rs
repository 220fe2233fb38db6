//! Column files as other tools write them, and texts that only look like them.

use itertools::Itertools;
use proptest::prelude::*;

use crate::corpus::ReadOptions;
use crate::corpus::tests::{assert_reads, read_with};
use crate::text::seeded;

/// CoNLL-U from lines of an index, a form and the notes.
fn treebank(rows: &str) -> String {
    let line = |row: &str| match row.split(' ').collect_tuple() {
        Some((index, form, notes)) if !row.starts_with('#') => {
            format!("{index}\t{form}\t_\t_\t_\t_\t_\t_\t_\t{notes}\n")
        }
        _ => format!("{row}\n"),
    };
    rows.split(';').map(line).collect()
}

#[test]
fn a_treebanks_ranges_notes_and_comments_are_read_as_its_specification_says() {
    let cases = [
        (
            "1 Banco NER=B-ORG;2-3 del _;2 de NER=I-ORG;3 el NER=I-ORG;4 Sur NER=I-ORG",
            "[Banco de el Sur](ORG)",
            "",
        ),
        ("1 Ada name=B-PER;1.1 ran _;2 King name=I-PER", "[Ada King](PER)", ""),
        ("1-2 Ada's ner=S-PER;1 Ada _;2 's _;3 Lima ner=S-LOC", "[Ada's](PER) [Lima](LOC)", ""),
        ("1-2 fürs SpaceAfter=No;1 für _;2 das _;3 ! NER=_", "für das!", "no entity"),
        ("1 Lima SpaceAfter=No|B-LOC;2 , _;3 Peru B-LOC|Lang=es", "[Lima](LOC), [Peru](LOC)", ""),
        ("#id=1;#;# by group-B;1 Ada NER=B-PER;2 left NER=O", "[Ada](PER) left", ""),
        ("\x1B[2m# text = Ada left\x1B[0m;1 Ada NER=B-PER;2 left _", "[Ada](PER) left", ""),
        ("1 Ada Entity=(e1-person);2 left _", "Ada left", "`Entity=`"),
    ];
    for (rows, expected, warning) in cases {
        assert_reads("x.conllu", &treebank(rows), expected, warning);
    }
}

#[test]
fn tags_are_found_in_any_column_and_scheme() {
    let ada = "[Ada King](PER) left for [Lima](LOC)";
    let cases = [
        ("B-PER\tAda\nI-PER\tKing\nO\tleft\nO\tfor\nB-LOC\tLima\n", ada, ""),
        ("Ada\tPER\nKing\tPER\nleft\tO\nfor\tO\nLima\tLOC\n", ada, ""),
        ("Ada B-PER\nKing I-PER\nleft 0\nfor _\nLima B-LOC\n", ada, "for O"),
        ("Ada,B-PER\nKing,I-PER\nleft,\nfor,\nLima,B-LOC\n", ada, "for O"),
        ("Ada|N|B-PER King|N|I-PER left|V|O for|P|O Lima|N|B-LOC\n", ada, ""),
        ("a|b|O Lima|B-LOC is|O\n\nAda|U-PER\n", "a|b [Lima](LOC) is|[Ada](PER)", ""),
        ("Ada|B-PER is|O ||O\nBo|N|B-PER ||X|O\n||O\n", "[Ada](PER) is |\n[Bo](PER) |\n|", ""),
        ("1\tBern\tB-ORG\tB-LOC\n2\tsiegt\tO\tO\n", "[Bern](ORG) siegt", "took column 3"),
        ("sentence,word,tag\n1,Ada,B-PER\nNA,King,I-PER\n2,So,O\n", "[Ada King](PER)\nSo", ""),
        ("Ada b-per\nKing i-per\nleft o\n", "[Ada King](per) left", ""),
        ("hay B\nfever I\nis O\nflu B\n", "[hay fever](ENTITY) is [flu](ENTITY)", ""),
        ("Ada\tPER\nis\tO\na@b.c\tE-MAIL\n", "[Ada](PER) is [a@b.c](E-MAIL)", ""),
        ("Wort Klasse\nAda S-PER\nging O\n", "[Ada](PER) ging", "for a header"),
        ("###MEDLINE:7\n\nAda B-PER\nleft O\n", "[Ada](PER) left", ""),
        ("Eos -X- _ B-Ship name\nsank -X- _ O\n", "[Eos](Ship name) sank", ""),
        ("word\tner\tchunk\nAda\tB-PER\tB-NP\nleft\tO\tB-VP\n", "[Ada](PER) left", ""),
        ("token,label,predicted\nAda,B-PER,B-ORG\nleft,O,O\n", "[Ada](PER) left", ""),
        (
            "#\tsource\t[2001]\n1\tBank\tB-ORG\tO\n2\tLima\tI-ORG\tB-LOC\n3\tzahlt\tO\tO\n",
            "[Bank Lima](ORG) zahlt",
            "took column 3",
        ),
        (
            "doc_id,sent_id,word,tag\n1,1,Ada,B-PER\n1,1,left,O\n2,1,Lima,B-LOC\n",
            "[Ada](PER) left\n[Lima](LOC)",
            "",
        ),
        (
            "TOKEN\tNE-COARSE-LIT\tNE-NESTED\tMISC\n# language = fr\nLima\tB-loc\tO\tNoSpaceAfter\n\
             .\tO\tO\tEndOfSentence\nOui\tO\tO\t_\n",
            "[Lima](loc).\nOui",
            "",
        ),
    ];
    for (content, expected, warning) in cases {
        assert_reads("corpus", content, expected, warning);
    }
    assert_reads("x.conll", "Ada NNP\nleft VBD\n", "Ada left", "no entity");
}

#[test]
fn a_tools_output_is_read_for_its_last_column() {
    let options = ReadOptions { is_prediction: true, ..ReadOptions::new() };
    let content = b"token,label,predicted\nAda,B-PER,B-ORG\nleft,O,O\n";
    assert_eq!(read_with("x.csv", content, &options).unwrap().0, "[Ada](ORG) left");
}

#[test]
fn ontonotes_has_names_in_brackets_and_a_column_for_each_predicate() {
    let content = "#begin document (a); part 000\n\
        a 0 0 Bank NNP * - - - - (ORG* (A0* -\na 0 1 of IN * - - - - * * -\n\
        a 0 2 Peru NNP * - - - - (GPE)) *) -\n\n\
        a 0 0 Lima NNP * - - - - (GPE) -\n\n#end document\n";
    assert_reads("x", content, "[Bank of Peru](ORG)\n[Lima](GPE)", "");
    let unopened = content.replace("(ORG*", "*");
    assert_eq!(
        read_with("x", unopened.as_bytes(), &ReadOptions::new()).unwrap_err().line(),
        Some(4)
    );
}

#[test]
fn lists_and_tables_of_texts_are_not_taken_for_tokens() {
    let lists = [
        ("Ada King 0\nBo Lind 0\nCy Roth 0\nDi Wu 1\nEd Ng 0\n", "`format(conll)`"),
        ("Ada King O\nBo Lind O\nCy Roth A\n", "`format(conll)`"),
        ("Lima B-12\nOslo E-4\nRiga S-7\n", ""),
    ];
    for (list, warning) in lists {
        assert_reads("x.list", list, list, warning);
    }
    let texts = ["Ada left Lima.", "Bo came.", "It rained all day.", "No.", "Cy wrote to Di."];
    let table = format!("id,text,label\n{}", texts.map(|text| format!("7,{text},0\n")).concat());
    for table in [table.clone(), table.replace(",0", ",S-1"), table.replace("0\n", "0\n  \n")] {
        assert_reads("x.csv", &table, &texts.join("|"), "table of texts");
    }
}

#[test]
fn a_sentence_with_all_its_tags_in_one_cell_is_refused() {
    let tables = ["text,labels\nAda left,B-PER O\n", "\"['Ada', 'left']\";\"['B-PER', 'O']\"\n"];
    for table in tables {
        let error = read_with("x.csv", table.as_bytes(), &ReadOptions::new()).unwrap_err();
        assert!(error.to_string().contains("all its tags in one cell"), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_layout_gives_the_same_names(words in prop::collection::vec(("[a-z]{5,7}", 0..4usize), 1..30)) {
        let mut words = words;
        words.extend([("and".into(), 0), ("lima".into(), 1)]);
        let tag = |kind: usize| ["O", "B-LOC", "B-PER", "O"][kind];
        let bracket = |kind: usize| ["*", "(LOC)", "(PER)", "*"][kind];
        let rows = |row: &dyn Fn(usize, &str, usize) -> String| {
            (1..).zip(&words).map(|(number, (word, kind))| row(number, word, *kind)).join("")
        };
        let layouts = [
            rows(&|_, word, kind| format!("{}\t{word}\n", tag(kind))),
            rows(&|_, word, kind| format!("{word}|X|{} ", tag(kind))),
            rows(&|number, word, kind| format!("{number}\t{word}\t{}\tO\n", tag(kind))),
            rows(&|number, word, kind| format!("d 0 {number} {word} X * - - - - {} -\n", bracket(kind))),
            rows(&|number, word, kind| treebank(&format!("{number} {word} {}", tag(kind)))),
        ];
        let read = |content: &str| read_with("x", content.as_bytes(), &ReadOptions::new()).unwrap().0;
        let expected = read(&rows(&|_, word, kind| format!("{word} {}\n", tag(kind))));
        prop_assert!(expected.ends_with("and [lima](LOC)"));
        for layout in layouts {
            prop_assert_eq!(&read(&layout), &expected, "{}", layout);
        }
    }
}
