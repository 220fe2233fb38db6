//! Learning rules from little text, and the figures that are given for them.

use regex::Regex;

use crate::common::Folder;

/// The numbers in the groups of `expression`, where it first matches `text`.
fn figures(expression: &str, text: &str) -> Vec<f64> {
    let groups = Regex::new(expression).unwrap().captures(text).unwrap_or_else(|| panic!("{text}"));
    groups.iter().skip(1).map(|group| group.unwrap().as_str().parse().unwrap()).collect()
}

fn f1(folder: &Folder, arguments: &str) -> f64 {
    figures(r"\nall +\S+ +\S+ +(\S+)", &folder.ok(&format!("phraser eval {arguments}")))[0]
}

#[test]
fn the_train_figure_is_what_eval_gives() {
    let folder = Folder::new();
    let corpus = "corpora/ships.marked";
    for flags in ["-m none", "-m none --score yield", "-m xx --score log-likelihood"] {
        let report = folder.ok(&format!("phraser learn {corpus} {flags} -o x.rules 2>&1"));
        let said = figures(r"F1 before: train (\S+); after: train (\S+)\n$", &report);
        let model = &flags[..flags.find(" --").unwrap_or(flags.len())];
        let scored = format!("{corpus} {model} --labels LOC,PER,SHIP");
        assert_eq!(said, [f1(&folder, &scored), f1(&folder, &format!("{scored} -r x.rules"))]);
        assert!(said[1] >= 95.0, "{report}");
        let held_out = figures(r"after: (\S+) \(95% interval: (\S+) to (\S+)\)", &report);
        assert!(held_out[1] < held_out[0] && held_out[0] < held_out[2].min(said[1]), "{report}");
    }
}

#[test]
fn thirty_sentences_teach_a_page_of_plain_rules_that_reach_new_names() {
    let folder = Folder::new();
    let rules =
        folder.ok("phraser learn corpora/ships.marked -m none -j1 2>/dev/null | tee x.rules");
    assert_eq!(rules, folder.ok("phraser learn corpora/ships.marked -m none -j3 2>/dev/null"));
    assert!(rules.contains(";;; What might be a name\n(def-seed support"), "{rules}");
    assert!(rules.matches("(def-").count() <= 10 && !rules.contains("def-list"), "{rules}");
    assert!(!rules.contains(" not ") && !rules.contains("ctxt-2"), "{rules}");
    assert!(f1(&folder, "corpora/ships-test.marked -m none -r x.rules") >= 80.0, "{rules}");
    folder.ok("phraser rules check x.rules -m none --strict && phraser rules fmt --check x.rules");
}

#[test]
fn rules_that_do_not_help_are_said_not_to() {
    let folder = Folder::new();
    // Which word is marked follows from nothing, and no word comes twice.
    let line = |number: u32| {
        let word = |place: u32| format!("w{}", (number * 5 + place) * 7919 % 1009);
        let mut words: Vec<String> = (0..5).map(word).collect();
        let marked = &mut words[(number * number % 7 % 5) as usize];
        *marked = format!("[{marked}](X)");
        words.join(" ") + "\n"
    };
    folder.write("noise.marked", (0..12).map(line).collect::<String>());
    let report = folder.ok("phraser learn noise.marked -m none -o x.rules 2>&1");
    assert!(report.contains("note: these rules do not help on held-out text"), "{report}");
    folder.write("one.marked", "We saw [Vega](SHIP).\n");
    let report = folder.ok("phraser learn one.marked -m none 2>&1");
    assert!(report.contains("too little text to hold any out"), "{report}");
    assert!(report.contains(r#"SHIP "Vega")"#), "{report}");
}

#[test]
fn one_correction_reaches_names_like_it() {
    let folder = Folder::new();
    folder.write("more.txt", "She flew from Finland to Sydney and met Anna Weber.\n");
    let advice = folder.ok(r#"phraser suggest "He left [Sweden](COUNTRY)." --corpus more.txt"#);
    assert!(
        advice.contains(r#"like "Sweden""#) && advice.contains("[Finland](COUNTRY)"),
        "{advice}"
    );
    assert!(!advice.contains("[Sydney](COUNTRY)"), "{advice}");
}

/// Ten orders and ten doses, each beside a look-alike.
fn orders_and_doses() -> String {
    let line = |number: usize| {
        let letter =
            |place: usize| char::from(b'A' + ((number * 7 + place * place * 5) % 26) as u8);
        let code: String = (0..3).map(letter).collect();
        let serial = (number + 3) * 7919 % [9_000, 90_000, 900_000][number % 3] + 1000;
        let unit = ["mg", "ml"][number % 2];
        let dose = number * number * 5 + 5;
        format!(
            "Order [{code}-{serial}](ORDER) left by gate {code}-{number}.\n\
             She took [{dose} {unit}](DOSE) for {number} days.\n"
        )
    };
    (0..10).map(line).collect()
}

#[test]
fn codes_and_doses_get_a_pattern_each_with_a_model_or_without() {
    let folder = Folder::new();
    folder.write("train.marked", orders_and_doses());
    let new = "Anna sent [QQP-52201](ORDER) and [2.5 ml](DOSE) to bay KL-2 in 3 days.\n";
    folder.write("new.marked", new);
    for model in ["none", "en"] {
        let rules = folder.ok(&format!("phraser learn train.marked -m {model} | tee x.rules"));
        assert_eq!(rules.matches("(def-").count(), 2, "{rules}");
        assert_eq!(rules.matches("(def-pattern support 10 0").count(), 2, "{rules}");
        assert_eq!(f1(&folder, &format!("new.marked -m {model} -r x.rules")), 100.0, "{rules}");
        folder.ok("phraser rules check x.rules --strict && phraser rules fmt --check x.rules");
    }
}

#[test]
fn one_code_suggests_its_pattern() {
    let folder = Folder::new();
    folder.write("more.txt", "We sent ORD-77120 and INV-20931 on day 12.\n");
    let advice =
        folder.ok(r#"phraser suggest -m none "Is [ORD-48213](ORDER) late?" --corpus more.txt"#);
    assert!(advice.contains(r#"text-regex "ORD-\d{5}""#), "{advice}");
    assert!(advice.contains(r#"text-regex "[A-Z]{3}-\d{5}""#), "{advice}");
    assert!(advice.contains("[ORD-77120](ORDER)"), "{advice}");
    let advice = folder.ok(r#"phraser suggest -m none "Go to room [412](ROOM) now.""#);
    assert!(advice.contains(r#"(preceded-by "room") (regex "\d{3}")"#), "{advice}");
}

/// The rules that mend a tool which finds the second of each pair of lines, where the first is right.
fn corrections(folder: &Folder, lines: &[[String; 2]]) -> String {
    for (side, file) in ["gold.marked", "tool.marked"].into_iter().enumerate() {
        folder
            .write(file, lines.iter().map(|pair| format!("{}\n", pair[side])).collect::<String>());
    }
    folder.ok("phraser learn gold.marked --predicted tool.marked 2>/dev/null")
}

#[test]
fn a_correction_is_a_rule_only_if_it_mends_several_names() {
    let name = |number: u8| {
        format!("K{}{}ra", char::from(b'a' + number % 26), char::from(b'a' + number / 26))
    };
    let pair = |number: u8| {
        let name = name(number);
        match number % 10 {
            0 => [
                format!("On day {number} we left [province of {name}](LOC) again."),
                format!("On day {number} we left province of [{name}](LOC) again."),
            ],
            1 => {
                ["ORG", "LOC"].map(|label| format!("Team {number} beat [Tarnwick]({label}) there."))
            }
            2 => [
                format!("They read Genesis on day {number}."),
                format!("They read [Genesis](LOC) on day {number}."),
            ],
            _ => [(); 2].map(|()| format!("On day {number} she saw [{name}](LOC) again.")),
        }
    };
    let rules = corrections(&Folder::new(), &(0..100).map(pair).collect::<Vec<_>>());
    assert_eq!(rules.matches("(def-phraser").count(), 1, "{rules}");
    assert!(rules.contains(r#""province of""#) && rules.contains("EXTEND-LEFT 2"), "{rules}");
    assert!(rules.contains(r#"(def-name support 10 0 ORG "Tarnwick")"#), "{rules}");
    assert!(rules.contains(r#"(def-name support 10 0 NONE "Genesis")"#), "{rules}");
}

#[test]
fn a_number_takes_the_whole_piece_that_it_counts() {
    let folder = Folder::new();
    let things = ["トンネル", "ロープ", "ケーブル", "パイプ", "レール"];
    let units = "メートル キロ センチ ミリ トン グラム リットル インチ マイル フィート ページ ポイント ボルト ワット";
    let line = |(number, unit): (usize, &str)| {
        let thing = things[number % 5];
        format!("あの{thing}[{}{unit}](SIZE)分がまだとどいていない。\n", 7 * number + 3)
    };
    folder.write("sizes.marked", units.split(' ').enumerate().map(line).collect::<String>());
    let rules = folder.ok("phraser learn sizes.marked -m none 2>/dev/null | tee x.rules");
    assert!(rules.contains("EXTEND-RIGHT PIECE"), "{rules}");
    let tagged = folder
        .ok("phraser tag -m none -r x.rules --to marked --text あのホース980ヤード分がない。");
    assert_eq!(tagged, "あのホース[980ヤード](SIZE)分がない。\n");
}
