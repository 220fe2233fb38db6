//! The multilingual model, and what points users to it.

use phraser::Recognizer;

use crate::common::Folder;

const GERMAN: &str = "Die Stadt hat im letzten Jahr eine neue Brücke über den Fluss gebaut.";

#[test]
fn one_document_may_mix_languages_and_scripts() {
    let text = "Katrin Vogel fährt am 9. Juni 2023 nach Dresden.\n\n\
                Ольга Морозова заплатила 300 рублей в Самаре.\n\n\
                佐藤さんは京都に住んでいます。";
    let entities = Recognizer::multilingual().find(text);
    let found: Vec<_> = entities.iter().map(|entity| (entity.text(), entity.label())).collect();
    let expected = [
        ("Katrin Vogel", "PER"),
        ("9. Juni 2023", "DATE"),
        ("Dresden", "LOC"),
        ("Ольга Морозова", "PER"),
        ("300 рублей", "MONEY"),
        ("Самаре", "LOC"),
        ("佐藤", "PER"),
        ("京都", "LOC"),
    ];
    assert_eq!(found, expected);
}

const ENGLISH: &str = "Please ask Laura Jensen about PO-2021-4471 on 3 May.";
const JAPANESE: &str = "佐藤さんは京都に住んでいます。";

#[test]
fn by_default_each_document_goes_to_the_model_for_its_language() {
    let folder = Folder::new();
    let mixed = format!("{ENGLISH} {JAPANESE}");
    let texts =
        [(ENGLISH, "en"), (GERMAN, "xx"), (JAPANESE, "xx"), (ENGLISH, "en"), (&mixed, "xx")];
    folder.write("feed.txt", texts.map(|(text, _)| text).join("\n"));
    let tagged = folder.ok("phraser tag feed.txt --from lines --to marked 2>&1");
    let explained = folder.ok("phraser explain feed.txt --from lines | grep '^model'");
    assert_eq!(tagged.lines().count(), texts.len(), "{tagged}");
    for (((text, model), line), said) in texts.iter().zip(tagged.lines()).zip(explained.lines()) {
        let alone = folder.ok(&format!("phraser tag -m {model} --to marked -t '{text}'"));
        assert_eq!(line, alone.trim_end());
        assert!(said.starts_with(&format!("model: {model}, ")), "{said}");
    }
    let last = tagged.lines().last().unwrap();
    assert!(last.contains("[Laura Jensen](PER)") && last.contains("[京都](LOC)"), "{last}");
}

#[test]
fn a_saved_copy_of_auto_still_chooses_and_runs_its_rules_in_every_language() {
    let rules =
        r#"(def-name X "Laura Jensen" "京都") (def-pattern NOUN (pos "ZZ"))"#.parse().unwrap();
    let original = Recognizer::auto().with_rules(&rules).unwrap();
    let copy = Recognizer::from_bytes(&original.to_bytes()).unwrap();
    for text in [ENGLISH, GERMAN, JAPANESE] {
        assert_eq!(copy.find(text), original.find(text));
    }
    assert!(copy.find(JAPANESE).iter().any(|entity| entity.label() == "X"));
}

#[test]
fn diff_and_check_name_the_users_rule_after_either_model() {
    let folder = Folder::new();
    folder.write("r.rules", "(def-name A \"Laura Jensen\")\n(def-name B \"京都\")\n");
    folder.write("feed.marked", format!("{ENGLISH}\n{JAPANESE}\n"));
    let diff = folder.ok("phraser diff feed.marked --from lines -r r.rules --json");
    let diff: serde_json::Value = serde_json::from_str(&diff).unwrap();
    assert_eq!([0, 1].map(|change| diff["changes"][change]["rule"]["line"].clone()), [1, 2]);
    folder.ok("phraser rules check r.rules --corpus feed.marked --from lines --strict");
}

#[test]
fn the_built_in_rules_give_no_parts_and_ask_for_no_parts_of_speech() {
    // `auto` says both without loading a model.
    let folder = Folder::new();
    let headers = ["auto", "en", "xx"]
        .map(|model| folder.ok(&format!("phraser tag -m {model} --to csv -t a")));
    assert!(headers.iter().all(|header| *header == headers[0]), "{headers:?}");
}

#[test]
fn learned_rules_run_after_the_model_that_they_were_learned_on() {
    let folder = Folder::new();
    folder.ok("phraser learn corpora/dutch.marked | grep -F '(learned-on \"xx\"'");
    folder.ok("mkdir own && phraser train corpora/news.marked --tagger nymble -o own/n.phraser");
    for (model, rules) in [("none", "s.rules"), ("own/n.phraser", "own/s.rules")] {
        folder.ok(&format!("phraser learn corpora/ships.marked -m {model} -o {rules}"));
        let eval = format!("phraser eval corpora/ships-test.marked -r {rules} 2>&1");
        assert_eq!(folder.ok(&eval), folder.ok(&format!("{eval} -m {model}")));
    }
    let said = folder.fails(1, "phraser tag -t x -r s.rules -r own/s.rules");
    assert!(said.contains("s.rules:1") && said.contains("--model"), "{said}");
    let said = folder.fails(1, "rm own/n.phraser; phraser tag -t x -r own/s.rules");
    assert!(said.contains("n.phraser, which is not beside them"), "{said}");
}

#[test]
fn a_languages_name_for_a_model_points_to_xx() {
    let folder = Folder::new();
    for name in ["de", "pt-BR", "German", "fr_core_news_sm"] {
        assert!(
            folder.fails(1, &format!("phraser tag -t x -m {name}")).contains("use xx"),
            "{name}"
        );
    }
    assert!(!folder.fails(1, "phraser tag -t x -m de.phraser").contains("use xx"));
}

#[test]
fn training_and_the_rule_tools_work_from_xx() {
    let folder = Folder::new();
    let said =
        folder.ok("phraser train corpora/dutch.marked --epochs 3 --max-rules 0 -o nl.phraser 2>&1");
    assert!(said.contains("started from the model xx"), "{said}");
    let learned = folder.ok("phraser learn corpora/ships.marked -m xx --min-gain 2");
    assert!(learned.contains("(learned-on \"xx\"") && learned.contains("SHIP"), "{learned}");
    let advice = folder.ok("phraser suggest -m xx 'Wir segeln mit der [Albatros](SHIP) hinaus.'");
    assert!(advice.contains("SHIP"), "{advice}");
    let explanation = folder.ok("phraser explain -m xx -t 'Es kostet 12 Euro.'");
    assert!(
        explanation.contains("[12 Euro](MONEY)") && explanation.contains("<model xx>"),
        "{explanation}"
    );
    assert!(folder.ok("phraser info xx").contains("tagger: network"));
}
