//! A trained model, or learned rules, leave alone what the corpus says nothing of.

use crate::common::{Folder, ROOT};

const PLANTS: &str = "We picked [nettles](PLANT) by the wall.\n\
    The gardener grows [leeks](PLANT) in the yard.\n\
    Do you want [radishes](PLANT)?\n\
    He waters the [ferns](PLANT) every evening.\n\
    There were [thistles](PLANT) in the lane.\n\
    She is fond of [tulips](PLANT).\n";

fn tagged(folder: &Folder, flags: &str, text: &str) -> String {
    folder.ok(&format!("phraser tag {flags} --to text -t '{text}'")).trim_end().to_owned()
}

#[test]
fn a_new_label_is_added_to_what_the_base_finds() {
    let folder = Folder::new();
    folder.write("plants.marked", PLANTS);
    let said = folder.ok("phraser train plants.marked -o p.phraser 2>&1");
    assert!(said.contains("kept its DATE, LOC, MONEY, ORG, PER,"), "{said}");
    assert_eq!(
        tagged(&folder, "-m p.phraser", "Marta Nowak grows leeks in Lisbon for $4 a day."),
        "[Marta Nowak](PER) grows [leeks](PLANT) in [Lisbon](LOC) for [$4](MONEY) a day."
    );
    let story = |model: &str| {
        let others = "grep -v -e PLANT -e ^id";
        folder.ok(&format!(
            "phraser tag corpora/story.txt --confidence --to csv -m {model} | {others}"
        ))
    };
    assert_eq!(story("p.phraser"), story("en"));
    // The two taggers share their vectors.
    let bytes = |model: &str| phraser::Recognizer::load(model).unwrap().to_bytes().len();
    assert!(bytes(folder.path("p.phraser").to_str().unwrap()) < bytes("en") * 3 / 2);
}

#[test]
fn a_new_label_does_not_break_up_a_date_or_an_amount() {
    let folder = Folder::new();
    folder.write("plants.marked", PLANTS);
    folder.ok("phraser train plants.marked -o p.phraser");
    assert_eq!(
        tagged(&folder, "-m p.phraser", "We picked $20 by the wall. She is fond of Monday."),
        "We picked [$20](MONEY) by the wall. She is fond of [Monday](DATE)."
    );
}

#[test]
fn a_label_is_taken_over_by_what_the_base_is_sure_of_and_not_by_its_guesses() {
    let folder = Folder::new();
    let train = |frame: &str, names: &str| {
        let lines = names.split(',').map(|name| frame.replace("{}", name));
        folder.write("c.marked", lines.collect::<String>());
        folder.ok("phraser train c.marked -o m.phraser 2>&1")
    };
    let writers = "Jane Austen,Charles Dickens,Virginia Woolf,James Joyce,Toni Morrison";
    let said = train("It is a novel by [{}](writer).\n", writers);
    assert!(said.contains("did not keep its PER"), "{said}");
    train("The ferry [{}](SHIP) left today.\n", "Kestrel,Aurora,Valentina,Osprey,Marlin,Heron");
    assert_eq!(
        tagged(&folder, "-m m.phraser", "Barack Obama met Angela Merkel."),
        "[Barack Obama](PER) met [Angela Merkel](PER)."
    );
}

#[test]
fn keep_names_the_labels_that_stay() {
    let folder = Folder::new();
    folder.write("plants.marked", PLANTS);
    let text = "Marta Nowak grows leeks in Lisbon on 3 May.";
    for (keep, expected) in [
        ("none", "Marta Nowak grows [leeks](PLANT) in Lisbon on 3 May."),
        ("LOC,DATE", "Marta Nowak grows [leeks](PLANT) in [Lisbon](LOC) on [3 May](DATE)."),
    ] {
        let said =
            folder.ok(&format!("phraser train plants.marked --keep {keep} -o p.phraser 2>&1"));
        assert!(said.contains("did not keep its"), "{said}");
        assert_eq!(tagged(&folder, "-m p.phraser", text), expected);
    }
}

#[test]
fn training_again_keeps_terms_rules_and_labels() {
    let folder = Folder::new();
    folder.write("plants.marked", PLANTS);
    folder.write("fleet.csv", "id,name,label\n9,Zephyr,SHIP\n");
    folder.write("own.rules", r#"(def-pattern BERTH text-regex "B-[0-9]+")"#);
    folder.ok(
        "phraser train corpora/ships.marked --epochs 8 --terms fleet.csv -r own.rules -o 1.phraser",
    );
    folder.ok("phraser train corpora/ships-test.marked --epochs 8 --base 1.phraser -o 2.phraser");
    folder.ok("phraser train plants.marked --base 2.phraser -o 3.phraser");
    let text = "The ferry Zephyr left B-12 for Bergen on 3 May.";
    for model in ["-m 1.phraser", "-m 2.phraser", "-m 3.phraser"] {
        assert_eq!(
            tagged(&folder, model, text),
            "The ferry [Zephyr](SHIP #9) left [B-12](BERTH) for [Bergen](LOC) on [3 May](DATE)."
        );
    }
}

#[test]
fn the_corpus_wins_a_clash_with_the_bases_rules() {
    let folder = Folder::new();
    let line = |day: u8| {
        format!(
            "They sailed on the [{day} May Queen](SHIP) to the coast.\nIt was {day} July 199{day}.\n"
        )
    };
    folder.write("ships.marked", (1..9).map(line).collect::<String>());
    folder.ok("phraser train ships.marked -o s.phraser");
    assert_eq!(
        tagged(
            &folder,
            "-m s.phraser",
            "They sailed on the 12 May Queen to the coast. It was 3 June 2020."
        ),
        "They sailed on the [12 May Queen](SHIP) to the coast. It was [3 June 2020](DATE)."
    );
}

#[test]
fn any_model_can_be_a_base_and_any_tagger_can_have_one() {
    let folder = Folder::new();
    folder.write("plants.marked", PLANTS);
    let old = format!("{ROOT}/tests/released/v1/perceptron.phraser");
    let text = "The schooner Morning Star left Bristol.";
    for (base, tagger) in [(old.as_str(), "network"), ("en", "perceptron")] {
        folder.ok(&format!(
            "phraser train plants.marked --base {base} --tagger {tagger} -o p.phraser"
        ));
        let [own, of_base] =
            ["p.phraser", base].map(|model| tagged(&folder, &format!("-m {model}"), text));
        assert!(own == of_base && own.contains("[Bristol]("), "{own}");
    }
}

#[test]
fn a_bare_list_of_names_makes_a_model_of_just_those_names() {
    let folder = Folder::new();
    folder.write(
        "list.marked",
        "[Zentavir](DRUG)\n[Orlaprex](DRUG)\n[Mivotal](DRUG)\n[Keldorin](DRUG)\n",
    );
    let said = folder.ok("phraser train list.marked -o d.phraser 2>&1");
    assert!(said.contains("--terms") && !said.contains("held-out F1"), "{said}");
    folder.ok("{ echo Drugs; nl -w1 -s'. ' list.marked; } > numbered.marked");
    for list in ["list.marked", "numbered.marked"] {
        assert!(folder.ok(&format!("phraser info {list}")).contains("--terms"));
    }
    assert_eq!(tagged(&folder, "-m d.phraser", "Hello"), "Hello");
    assert_eq!(
        tagged(&folder, "-m d.phraser", "Marta Nowak takes Mivotal."),
        "[Marta Nowak](PER) takes [Mivotal](DRUG)."
    );
}

#[test]
fn learned_rules_spare_the_names_that_the_model_is_sure_of() {
    let folder = Folder::new();
    let words = "gastritis Leukemia dermatitis Anemia bronchitis Septicemia colitis Uremia neuritis \
                 Toxemia cystitis Ischemia";
    let frames = ["He was treated for {} then.", "We think {} is likely.", "Is {} rare here?"];
    let lines = words.split_whitespace().zip(frames.iter().cycle());
    let lines =
        lines.map(|(word, frame)| frame.replace("{}", &format!("[{word}](ILLNESS)")) + "\n");
    folder.write("ill.marked", lines.collect::<String>());
    folder.ok("phraser learn ill.marked -o ill.rules");
    assert_eq!(
        tagged(&folder, "-r ill.rules", "Tony Curtis moved to Bohemia with gastritis."),
        "[Tony Curtis](PER) moved to [Bohemia](LOC) with [gastritis](ILLNESS)."
    );
}

#[test]
fn with_no_lists_no_name_of_the_corpus_is_written() {
    let folder = Folder::new();
    let name = |number: u8| {
        format!("Q{}rvina V{}xley", char::from(b'a' + number), char::from(b'a' + number % 4))
    };
    let illness = |number: u8| ["epilepsy", "asthma", "gout"][usize::from(number % 3)];
    let line =
        |n: u8| format!("We saw [{}](PATIENT) who has [{}](ILLNESS).\n", name(n), illness(n));
    folder.write("ward.marked", (0..24).map(line).collect::<String>());
    let said = folder.ok("phraser learn ward.marked -o all.rules 2>&1");
    assert!(said.contains("hold names from the corpus"), "{said}");
    for script in [
        "phraser learn ward.marked --no-lists",
        "phraser learn ward.marked --no-lists -m none",
        "phraser train ward.marked --no-lists --tagger none -o m.phraser && phraser rules show m.phraser",
    ] {
        let rules = folder.ok(script).to_lowercase();
        assert!(rules.contains("patient"), "{rules}");
        for private in ["rvina", "vaxley", "vbxley", "epilepsy", "asthma", "gout"] {
            assert!(!rules.contains(private), "{rules}");
        }
    }
}

#[test]
fn a_new_label_of_capitalised_words_leaves_other_names_alone() {
    let folder = Folder::new();
    let words = "Gaucher Fabry Pompe Krabbe Canavan Menkes Sandhoff Farber Wolman Danon";
    let frames = ["Patients with {} were tested.", "{} is a rare disorder.", "We study {} here."];
    let lines = words.split(' ').zip(frames.iter().cycle());
    let line = |(word, frame): (&str, &&str)| frame.replace("{}", &format!("[{word}](ILL)")) + "\n";
    folder.write("ill.marked", lines.map(line).collect::<String>());
    folder.ok("phraser train ill.marked --keep PER,ORG,LOC -o m.phraser");
    let people = |model: &str| {
        folder.ok(&format!("phraser tag corpora/news.marked --to csv -m {model} | grep -c ,PER,"))
    };
    assert_eq!(people("m.phraser"), people("en"));
    assert_eq!(
        tagged(&folder, "-m m.phraser", "Patients with Fabry were tested."),
        "Patients with [Fabry](ILL) were tested."
    );
}
