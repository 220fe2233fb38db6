//! Labels that are only partly known: unknown tags, `train --partial`, and raw text with terms.

use phraser::{Corpus, Document, Evaluation, Learner, Recognizer, Scoring, TaggerKind, Trainer};

use crate::common::Folder;

const DRUGS: [&str; 12] = [
    "velorin",
    "taxomab",
    "quindrel",
    "borazine",
    "melfutan",
    "zorvex",
    "halpidol",
    "nurasil",
    "dextrafen",
    "pilomycin",
    "corvastin",
    "ubrelex",
];

/// Four sentences for each drug, and as many with none.
fn notes() -> Vec<String> {
    let mut lines = Vec::new();
    for drug in DRUGS {
        lines.push(format!("She was given {drug} twice a day. The ward was quiet."));
        lines.push(format!("We stopped the dose of {drug} last week. He slept well."));
        lines.push(format!("He takes {drug} tablets with food. Her son came to visit."));
        lines.push(format!("A rash followed the {drug} injection. Nothing else has changed."));
    }
    lines
}

fn found(recognizer: &Recognizer, label: &str) -> Vec<String> {
    let text = "She was given ubrelex twice a day. The ward was quiet. He takes corvastin tablets.";
    let entities = recognizer.find(text).into_iter().filter(|entity| entity.label() == label);
    entities.map(|entity| entity.text().to_owned()).collect()
}

fn quick() -> Trainer {
    Trainer::new().base("none").unwrap().epochs(8).learner(Learner::new().max_rules(0))
}

/// The notes with only the first four drugs marked.
fn partly_marked(others_are_unknown: bool) -> Vec<Document> {
    let mut documents = Vec::new();
    for line in notes() {
        let number = DRUGS.iter().position(|drug| line.contains(drug)).unwrap();
        let start = line.find(DRUGS[number]).unwrap();
        let range = start..start + DRUGS[number].len();
        let document = Document::annotated(line);
        documents.push(if number < 4 {
            document.with_entity(range, "DRUG").unwrap()
        } else if others_are_unknown {
            document.with_unknown(range).unwrap()
        } else {
            document
        });
    }
    documents
}

#[test]
fn unmarked_phrases_are_taught_as_none_unless_the_labels_are_partial() {
    let documents = partly_marked(false);
    assert!(found(&quick().train(&documents).unwrap(), "DRUG").is_empty());
    let model = quick().partial(true).train(&documents).unwrap();
    assert_eq!(found(&model, "DRUG"), ["ubrelex", "corvastin"]);
}

#[test]
fn no_tagger_is_taught_that_an_unknown_word_is_no_phrase() {
    let documents = partly_marked(true);
    for kind in [TaggerKind::Network, TaggerKind::Perceptron, TaggerKind::Nymble] {
        let model = quick().tagger(kind).train(&documents).unwrap();
        assert_eq!(found(&model, "DRUG"), ["ubrelex", "corvastin"], "{kind:?}");
    }
}

#[test]
fn what_is_found_in_unknown_text_is_no_mistake_to_score_or_to_mend() {
    let documents = partly_marked(true);
    let rules = format!("(def-name DRUG \"{}\")", DRUGS.join("\" \"")).parse().unwrap();
    let recognizer = Recognizer::blank().with_rules(&rules).unwrap();
    let mut evaluation = Evaluation::new(Scoring::Exact);
    for document in &documents {
        evaluation.add(document, &recognizer.find_in(document));
    }
    assert_eq!((evaluation.total().f1(), evaluation.total().found()), (1.0, 16));
    let learned = Learner::new().learn(&recognizer, &documents).unwrap();
    assert_eq!(found(&recognizer.with_rules(&learned).unwrap(), "DRUG"), ["ubrelex", "corvastin"]);
}

#[test]
fn raw_text_and_a_list_of_names_are_enough() {
    let folder = Folder::new();
    folder.write("notes.txt", notes().join("\n"));
    folder.write("drugs.txt", format!("name\n{}\nxanthine\n", DRUGS[..4].join("\n")));
    let train = "phraser train notes.txt --terms drugs.txt --base none --epochs 8 -o m.phraser";
    assert!(folder.fails(1, train).contains("add --partial"));

    let said = folder.ok(&format!("{train} --partial 2>&1"));
    assert!(said.contains("the terms marked 16 phrases") && !said.contains("held-out"), "{said}");
    let model = Recognizer::load(folder.path("m.phraser")).unwrap();
    assert_eq!(found(&model, "TERM"), ["ubrelex", "corvastin"]);
    assert_eq!(model.find("xanthine")[0].links()[0].id(), "xanthine");

    let said = folder.fails(2, &format!("{train} --partial --tagger perceptron"));
    assert!(said.contains("only the network"), "{said}");
    folder.write("drugs.txt", "name\nxanthine\n");
    assert!(folder.fails(1, &format!("{train} --partial")).contains("the terms mark no phrases"));
}

#[test]
fn unknown_tags_survive_conversion_or_their_loss_is_told() {
    let folder = Folder::new();
    folder.write("a.conll", "Zoë B-PER\nmet -\nBo -\nin O\nLima B-LOC\n\nSo -\n");
    let direct = folder.ok("phraser convert a.conll --to conll");
    assert!(direct.ends_with("Zoë\tB-PER\nmet\t?\nBo\t?\nin\tO\nLima\tB-LOC\n\nSo\t?\n\n"));
    for format in ["conll", "conllu", "jsonl"] {
        folder.ok(&format!("phraser convert a.conll --to {format} -o b.{format}"));
        assert_eq!(
            folder.ok(&format!("phraser convert b.{format} --to conll")),
            direct,
            "{format}"
        );
    }
    let record = folder.read("b.jsonl");
    assert!(record.contains(r#""text":"Lima"}],"unannotated":[[4,10],[19,21]]}"#), "{record}");
    assert!(!folder.ok("phraser tag -m none b.jsonl").contains("unannotated"));
    let said = folder.ok("phraser convert a.conll --to marked 2>&1");
    assert!(said.contains("cannot hold stretches that are not annotated"), "{said}");

    let corpus = Corpus::from_path(folder.path("a.conll")).unwrap();
    let error = quick().tagger(TaggerKind::Perceptron).train(corpus.documents()).unwrap_err();
    assert!(error.to_string().contains("also has words that are not annotated"), "{error}");
}

#[test]
fn a_placeholder_is_unknown_only_where_it_cannot_stand_for_o() {
    let record = |words: &str, tags: &str| {
        let words: Vec<&str> = words.split(' ').collect();
        format!("{{\"tokens\": {words:?}, \"ner_tags\": [{tags}]}}\n")
    };
    let of_tags = |tags: &str| record("Ada met Bo", tags);
    let cases = [
        ("Ada B-PER\nmet -\nBo -\n".into(), "B-PER O O"),
        ("Ada B-PER\nmet O\nBo _\n".into(), "B-PER O O"),
        ("Ada B-PER\nmet ?\nBo -\n".into(), "B-PER ? O"),
        ("Ada B-PER\nmet O\nBo UNK\n".into(), "B-PER O ?"),
        ("Ada PER\nmet O\nBo UNK\nthen O\n".into(), "B-PER O B-UNK O"),
        ("Ada|B-PER met|O Bo|-\n".into(), "B-PER O ?"),
        (of_tags(r#""U-PER", null, "-""#), "B-PER O O"),
        (of_tags(r#""U-PER", "O", null"#), "B-PER O ?"),
        (of_tags(r#""U-PER", "-", "-""#) + &of_tags(r#""O", "O", "U-PER""#), "B-PER ? ? O O B-PER"),
        (
            of_tags(r#"-100, "O", "B-PER""#) + &of_tags(r#""B-PER", -100, "O""#),
            "? O B-PER B-PER ? O",
        ),
        (record("[CLS] A ##da me ##t", r#"-100, "B-PER", -100, "O", -100"#), "O B-PER I-PER O O"),
        (
            r#"{"text": "Ada,  Bo", "tokens": ["Ada", ",", "Bo"], "tags": ["B-PER", "O", "?"]}"#
                .into(),
            "B-PER O ?",
        ),
    ];
    let folder = Folder::new();
    for (content, expected) in cases {
        let name = if content.starts_with('{') { "a.jsonl" } else { "a.iob" };
        folder.write(name, &content);
        let written = folder.ok(&format!("phraser convert {name} --to conll"));
        let rows = written.lines().filter(|line| !line.starts_with("-DOCSTART-"));
        let tags: Vec<&str> = rows.filter_map(|row| Some(row.split_once('\t')?.1)).collect();
        assert_eq!(tags.join(" "), expected, "{content}");
    }
}
