//! What a rule writer is told: the summary of the language, the checks and their hints.

use crate::common::Folder;

#[test]
fn help_on_rules_is_one_screen_and_other_help_is_claps() {
    let folder = Folder::new();
    let screen = folder.ok("phraser help rules");
    assert!(
        screen.lines().count() <= 55 && screen.lines().all(|line| line.chars().count() <= 100),
        "{screen}"
    );
    let table =
        include_str!("../../grammar/reference.txt").lines().filter(|line| !line.starts_with(';'));
    for (usage, _) in table.filter_map(|line| line.split_once(" | ")) {
        assert!(screen.contains(usage), "{usage}");
    }
    for command in ["tag", "rules check"] {
        let help = folder.ok(&format!("phraser help {command}"));
        assert_eq!(help, folder.ok(&format!("phraser {command} --help")));
    }
    assert!(folder.ok("phraser help rules luhn").contains("Luhn's check"));
    assert!(folder.fails(2, "phraser help rules lexem").contains("lexem"));
}

#[test]
fn a_built_in_sets_tests_do_not_judge_my_rules() {
    let folder = Folder::new();
    let own =
        r#"(def-pattern IP text-regex "[0-9]{1,3}(\.[0-9]{1,3}){3}") (expect "at [10.0.0.1](IP)")"#;
    folder.write("own.rules", own);
    folder.write("both.rules", format!("(include \"xx/contacts\") {own}"));
    folder.write("only.rules", "(include \"xx/contacts\")");
    for files in ["both.rules", "xx/contacts own.rules"] {
        let command =
            format!("echo at 10.0.0.1 | phraser rules check -m none --strict --corpus - {files}");
        assert!(folder.ok(&command).contains("; 1 of 1 expectation met"), "{files}");
    }
    assert!(folder.ok("phraser rules check only.rules").contains("; 0 of 0 expectations met"));
    assert!(!folder.ok("phraser rules check -m none xx/contacts").contains(" of 0 "));
}

#[test]
fn hints_on_patterns_lead_the_right_way() {
    let folder = Folder::new();
    let said = |items: &str| {
        folder.write("a.rules", format!("(def-pattern X {items})"));
        folder.ok("phraser rules check -m none --pos en a.rules 2>&1 || true")
    };
    let hints = [
        (r#""Dr" PER"#, "write `(phrase PER)`"),
        ("(star capitalized?)", "`(opt (some …))`; for at most 3, `(repeat 0 3 …)`"),
        (r#"capitalized?+ "joined""#, "write `(some capitalized?)`"),
        (r#"capitalized?? "joined""#, "write `(opt capitalized?)`"),
        ("number?{2,4}", "write `(repeat 2 4 number?)`"),
        (r#""very"+ "old""#, "write `(some …)`"),
        ("(pos VERB)", "write `pos VB VBD VBG VBN VBP VBZ`"),
        (r#"(regex "Acme \w+")"#, "use `text-regex`"),
        (r#"(regex "[A-Z]+\s(Inc|Ltd)")"#, "use `text-regex`"),
    ];
    for (items, hint) in hints {
        assert!(said(items).contains(hint), "{}", said(items));
    }
    for items in [r#"(regex "Acme ?\w+")"#, r#"(regex "a b|c")"#, r#"(lexeme "a b" regex "a b")"#] {
        assert!(said(items).contains("; 0 warnings"), "{}", said(items));
    }
}

#[test]
fn a_text_in_place_of_a_path_is_pointed_to_its_flag() {
    let folder = Folder::new();
    for words in
        ["'Ada left Lima.'", "Ada left Lima", "我们明天去北京", &"Ada\\ left\\ ".repeat(50)]
    {
        assert!(
            folder.fails(1, &format!("phraser tag -m none {words}")).contains("--text"),
            "{words}"
        );
    }
    assert!(!folder.fails(1, "phraser tag -m none corpora/lost").contains("--text"));
}

#[test]
fn explain_names_what_ended_a_sentence() {
    let folder = Folder::new();
    let causes = [
        ("Ada\nByron", "a line break"),
        ("Ada\r\n\r\nByron", "a blank line"),
        ("Ada\tByron", "a tab"),
    ];
    for (text, cause) in causes {
        let said =
            folder.ok(&format!("phraser explain -m none --text '{text} left' --why 'Ada Byron'"));
        assert!(said.contains(cause) && !said.contains("def-abbreviation"), "{said}");
    }
    let said = folder.ok("phraser explain -m none --text 'Ask Adm. The end' --why 'Adm. The'");
    assert!(said.contains("def-abbreviation"), "{said}");
}

#[test]
fn a_rule_that_only_turns_errors_into_others_fixes_nothing_and_comes_later() {
    let folder = Folder::new();
    folder.write(
        "gold.marked",
        "We met at the Stadium today.\nWe met at the [Ajax](ORG) today.\n\
         We met at the [Celtic](ORG) today.\nThey left [Oslo](LOC).\n",
    );
    folder.write("old.rules", r#"(def-name LOC "Stadium" "Ajax" "Celtic")"#);
    folder.write("new.rules", "");
    let diff = folder.ok("phraser diff gold.marked -m none --baseline old.rules -r new.rules");
    assert!(diff.contains("in all: changed 3, fixed 1, broke 0, still wrong 2;"), "{diff}");
    let advice = folder.ok(
        "phraser suggest 'at the [Stadium](NONE) today' -m none -r old.rules --corpus gold.marked",
    );
    let effects: Vec<&str> = advice.lines().filter(|line| line.contains("changes")).collect();
    assert_eq!(effects[0], "; changes nothing else", "{advice}");
    assert!(effects.iter().all(|line| !line.contains("fixes 2")), "{advice}");
}
