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

#[test]
fn the_english_model_warns_once_of_other_text_and_never_of_english() {
    let folder = Folder::new();
    folder.write("de.txt", format!("{GERMAN}\n").repeat(300));
    let warnings = |arguments: &str| folder.ok(&format!("phraser {arguments} 2>&1 >/dev/null"));
    for command in ["tag de.txt --from lines", "explain de.txt"] {
        let said = warnings(command);
        assert!(said.contains("German") && said.matches("--model xx").count() == 1, "{said}");
    }
    for command in
        ["tag de.txt -m xx", "tag de.txt -m none", "tag corpora/story.txt corpora/news.marked"]
    {
        assert!(!warnings(command).contains("--model xx"), "{command}");
    }
    let recognizer = Recognizer::english();
    recognizer.find(GERMAN);
    assert!(recognizer.take_language_warning().is_some());
    recognizer.find(GERMAN);
    assert_eq!(recognizer.take_language_warning(), None);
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
