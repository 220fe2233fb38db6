//! Files as INCEpTION exports them.

use crate::corpus::ReadOptions;
use crate::corpus::tests::{assert_reads, corpus_with, read_with};

const FILE: &str = "#FORMAT=WebAnno TSV 3.3
#T_SP=de.dkpro.pos.POS|PosValue
#T_SP=de.dkpro.ner.NamedEntity|identifier|value
#T_SP=webanno.custom.Mood|
#T_RL=webanno.custom.Tie|BT_de.dkpro.ner.NamedEntity


#Text=🎉 Bank of Peru_1
1-1\t0-2\t🎉\tSYM\t_\t_\t*\t_
1-2\t3-7\tBank\tNN\t*[1]\tORG[1]\t_\t_
1-3\t8-10\tof\tIN\t*[1]\tORG[1]\t_\t_
1-4\t11-17\tPeru\\_1\tNNP\t*[1]\tORG[1]\t_\t_
1-4.1\t11-15\tPeru\tNNP\tQ419\tLOC\t_\t_

#Text=Ada
2-1\t18-21\tAda\tNNP\t*|*[2]\tPER|*[2]\t_\t_
";

#[test]
fn every_layer_of_names_is_read_with_its_stacks_parts_of_tokens_and_links() {
    let expected = "[🎉](Mood) [Bank of [Peru](LOC)_1](ORG)\n[Ada](PER)";
    assert_reads("x.tsv", FILE, expected, "has no label");
    let remarked = FILE.replace("identifier|", "Comments|");
    assert_reads("x.tsv", &remarked, expected, "has no label");
    assert_reads("x.tsv", &FILE.repeat(2), &[expected; 2].join("|"), "has no label");
    let corpus = corpus_with("x.tsv", FILE.as_bytes(), &ReadOptions::new()).unwrap();
    assert_eq!(corpus.documents()[0].entities()[2].links()[0].id(), "Q419");
}

#[test]
fn another_layer_can_be_named_and_a_bad_row_is_an_error() {
    let read = |content: &str, options: &ReadOptions| read_with("x", content.as_bytes(), options);
    let (moods, _) = read(FILE, &ReadOptions::new().tag_column("mood")).unwrap();
    assert_eq!(moods, "[🎉](Mood) Bank of Peru_1\nAda");
    let unknown = read(FILE, &ReadOptions::new().tag_column("names")).unwrap_err();
    assert!(unknown.to_string().contains("POS, NamedEntity, Mood"));
    assert_eq!(
        read(&FILE.replace("11-15", "11-25"), &ReadOptions::new()).unwrap_err().line(),
        Some(13)
    );
}

fn file(layer: &str, lines: &str) -> String {
    format!("#FORMAT=WebAnno TSV 3.3\n#T_SP=webanno.custom.{layer}\n\n\n{lines}")
}

#[test]
fn the_text_is_that_of_the_text_lines_at_the_files_offsets() {
    let lines = "#Text=Ada\\r\n#Text=King\\tleft\u{A0}C:\\\\new …\t\t\n\
        1-1\t0-3\tAda\tPER[1]\n1-2\t5-9\tKing\tPER[1]\n1-3\t10-14\tleft\t_  \n1-4\t15-21\tC:\\new\t_\n\n\
        #Text=Not these words\n2-1\t300-302\tSo\t_\n2-2\t304-308\tLima\tLOC\n";
    let expected = format!("Ada\r\nKing\tleft\u{A0}C:\\new …{}So  Lima", "\n".repeat(277));
    let content = file("Name|value", lines);
    let corpus = corpus_with("x", content.as_bytes(), &ReadOptions::new()).unwrap();
    let document = &corpus.documents()[0];
    assert_eq!(document.text(), expected);
    assert!(document.entities().iter().map(|entity| entity.text()).eq(["Ada\r\nKing", "Lima"]));
    let far = file("Name|value", "1-1\t0-2\tSo\t_\n1-2\t9000000000-9000000002\tBo\tPER\n");
    assert_reads("x", &far, "So [Bo](PER)", "very wide gap");
}

#[test]
fn the_feature_of_labels_is_told_by_its_name_and_its_values() {
    let cases = [
        ("Name|why|entityType", "*\tPER", "odd\tLOC", "[Ada](PER) [Lima](LOC)", "`entityType` for"),
        ("Name|why|sort", "*\tPER", "look again\tLOC", "[Ada](PER) [Lima](LOC)", "`sort` for"),
        ("Name|sure|sort", "0.5\tPER", "1\tLOC", "[Ada](PER) [Lima](LOC)", "`sort` for"),
        ("Name|kb|sort", "https://x.org/1\tPER", "*\tLOC", "[Ada](PER) [Lima](LOC)", ""),
        ("Place|isReal", "_", "true", "Ada [Lima](Place)", ""),
    ];
    for (layer, ada, lima, expected, warning) in cases {
        let lines = format!("#Text=Ada Lima\n1-1\t0-3\tAda\t{ada}\n1-2\t4-8\tLima\t{lima}\n");
        assert_reads("x", &file(layer, &lines), expected, warning);
    }
}
