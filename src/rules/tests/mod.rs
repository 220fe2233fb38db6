//! One suite of cases for both engines, and a property test that they agree.

mod agreement;
pub(super) mod arbitrary;
mod extraction;
mod likeness;
mod options;
mod sizes;

use std::sync::LazyLock;

use itertools::Itertools;
use proptest::prelude::*;
use unicode_normalization::UnicodeNormalization;

use super::interpret::Interpreter;
use super::*;
use crate::lexicon::{LabelId, Labels, Lexicon, Scan, UnitVectors, WordVectors};
use crate::text::{Abbreviations, Document, Entity, GivenTokens, Label, marked, seeded};

/// People lie along one axis, places along another, and the commonest words along the other two.
static VECTORS: LazyLock<WordVectors> = LazyLock::new(|| {
    let words = ["the of in", "mr said", "Ada Lund Eva", "Oslo Lima US 東京 The"];
    let words = words.map(|words| words.split(' ').map(Into::into).collect_vec());
    let axes = words.iter().enumerate().flat_map(|(axis, words)| words.iter().map(move |_| axis));
    let numbers = axes.flat_map(|axis| (0..4).map(move |column| f32::from(column == axis)));
    WordVectors::new(&words.concat(), &numbers.collect_vec())
});

/// Answers that follow from a token's index.
struct MadeUp;

impl Evidence for MadeUp {
    fn part_of_speech(&mut self, token: usize) -> &str {
        ["NN", "VB"][token % 2]
    }

    fn classes(&self) -> usize {
        3
    }

    fn posterior(&mut self, token: usize, label: LabelId) -> f32 {
        [0.7, 0.2, 0.1, 0.0][if label.index() < 3 { (token + label.index()) % 3 } else { 3 }]
    }
}

/// Runs both engines, checks that they agree after every rule, and returns the marked text.
fn tag_with_both_engines(rules: &str, document: &Document) -> String {
    marked::write(&document.text, &entities_by_both_engines(rules, document))
}

fn assert_marked(cases: &[(&str, &str)]) {
    for &(rules, expected) in cases {
        let text = marked::parse(expected).unwrap().text;
        assert_eq!(tag_with_both_engines(rules, &Document::new(text)), expected, "{rules}");
    }
}

fn entities_by_both_engines(rules: &str, document: &Document) -> Vec<Entity> {
    let rules: RuleSet = rules.parse().unwrap();
    let mut labels = Labels::new(&[Label::new("A"), Label::new("B")]);
    let program = Program::new(&rules, &mut labels, Some(&VECTORS)).unwrap();
    let mut lexicon = Lexicon::default();
    let mut scan = Scan::default();
    let mut abbreviations = Abbreviations::default();
    rules.add_abbreviations(&mut abbreviations);
    scan.tokens.fill(document, &abbreviations);
    Recutter::new(&rules).unwrap().apply(
        &document.text,
        &mut scan.tokens,
        document.given.is_some(),
    );
    scan.look_up(&document.text, &mut lexicon);
    let passage = scan.passage(&document.text, &lexicon);
    let mut chart = Chart::default();
    let mut runner = Runner::default();
    chart.reset(passage.len());
    let mut units = UnitVectors::default();
    let mut rows = Vec::new();
    units.look_up(&VECTORS, &passage, &mut rows);
    let mut plain = Interpreter {
        table: &VECTORS,
        vectors: units.of_passage(&rows),
        rules: &rules,
        labels: &labels,
        passage: &passage,
        chart: chart.clone(),
        evidence: &mut MadeUp,
        regexes: Default::default(),
        answers: Default::default(),
    };
    runner.start(&program, &passage);
    let competes =
        |step: &Step| step.rule.match_options().is_some_and(|options| options.longest_first);
    let mut end = 0;
    for pass in rules.steps.chunk_by(|a, b| competes(a) && competes(b)) {
        end += pass.len();
        runner.run_until(&program, end, &passage, &mut chart, &mut MadeUp);
        plain.run_steps(end - pass.len()..end);
        assert_eq!(chart, plain.chart, "after {}", pass[0]);
    }
    fn entity(chart: &Chart, id: PhraseId, make: &impl Fn(&Phrase) -> Entity) -> Entity {
        let children =
            chart.children(&chart[id]).iter().map(|&child| entity(chart, child, make)).collect();
        Entity { children, links: chart.links(&chart[id]).clone(), ..make(&chart[id]) }
    }
    let make = |phrase: &Phrase| {
        Entity::new(passage.text, phrase.bytes(&passage), labels[phrase.label].clone())
    };
    chart.clear_unlabelled();
    chart.live().map(|id| entity(&chart, id, &make)).collect()
}

/// `text` as a corpus would give it: cut at spaces, in one sentence.
fn given(text: &str) -> Document {
    let start = |word: &str| word.as_ptr() as usize - text.as_ptr() as usize;
    let ranges =
        text.split_whitespace().map(|word| start(word)..start(word) + word.len()).collect();
    Document {
        given: Some(GivenTokens { ranges, sentence_starts: vec![0], ..Default::default() }),
        ..Document::new(text)
    }
}

/// Whether a name that is spelt `string` is found as all of `words`, by both engines.
fn finds(options: &str, string: &str, words: &str) -> bool {
    let rules = format!("(def-name X {options} {})", marked::quoted(string));
    let text = format!("7 {words} 7");
    let whole = Entity::new(&text, 2..text.len() - 2, Label::new("X"));
    tag_with_both_engines(&rules, &Document::new(&text)) == marked::write(&text, &[whole])
}

#[test]
fn a_name_matches_its_other_spellings() {
    for (string, words) in [
        ("عمان", "عُمَـان"),
        ("חיפה", "חֵיפָה"),
        ("Самара", "Сама\u{301}ра"),
        ("Самара", "Самáра"),
        ("Львів", "Львiв"),
        ("Oslo", "\u{41E}slo"),
        ("كرمان", "کرمان"),
        ("Iași", "Iaşi"),
        ("Hawai'i", "Hawaiʻi"),
        ("O'Hara", "O`Hara"),
        ("Rhein-Main", "Rhein–Main"),
        ("น้ำพอง", "น\u{E4D}\u{E49}าพอง"),
        ("Hamburg", "Ham-\nburg"),
        ("Hamburg", "Ham\u{1B}[0mbu\u{200B}rg"),
        ("Park Ji-sung", "Park Ji-\nsung"),
        ("Köln", "Ko\u{308}-\nln"),
        ("5 km", "5㎞"),
        ("Van'ta", "Van’ta"),
    ] {
        assert!(finds("", string, words), "{string} in {words}");
    }
    for (string, words) in
        [("Ji-sung", "Jisung"), ("Горѓи", "Горги"), ("Мой", "Мои"), ("Meißen", "Meissen")]
    {
        assert!(!finds("", string, words), "{string} in {words}");
    }
}

#[test]
fn case_is_folded_in_full() {
    for (lower, upper) in [
        ("Meißen", "MEISSEN"),
        ("Meißen", "MEIẞEN"),
        ("aㄱㅏ", "Aㄱㅏ"),
        ("Iğdır", "IĞDIR"),
        ("izmit", "İZMİT"),
        ("Βόλος", "ΒΟΛΟΣ"),
        ("Ἀχαΐα", "ΑΧΑΪΑ"),
    ] {
        assert!(finds("any-case", lower, upper) && finds("any-case", upper, lower), "{lower}");
    }
    assert!(!finds("any-case", "Peru", "PERÚ"));
}

#[test]
fn a_korean_name_keeps_to_words() {
    let rules = r#"(def-name X "대구" "한국 은행")"#;
    for marked in [
        "[대구](X)에서는 [대구](X)였다",
        "상대구 대구탕 그대 구두",
        "[한국은행](X)의 [한국 은행](X)",
    ] {
        assert_marked(&[(rules, marked)]);
    }
}

/// Words of many scripts, with the characters that normal forms and tokens treat in special ways.
fn any_name() -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        3 => "[A-Za-z]{1,4}|n't|'t|[ -~]|``",
        3 => r"[\p{Thai}\p{Lao}\p{Hangul}\p{Katakana}]|[ำຳㄱㅏ가한ﾊﾟ]",
        3 => r"[\p{Latin}\p{Greek}\p{Cyrillic}\p{Arabic}\p{Hebrew}\p{Devanagari}\p{Tibetan}]",
        2 => r"[ ™²½℃㎞№①ßİıʼ’´…\u{301}\u{AD}\u{200B}\u{200D}]",
        1 => r"[\p{L}\p{M}\p{N}\p{P}\p{S}]",
    ];
    let name = |pieces: Vec<String>| format!("Q{}z", pieces.concat());
    prop::collection::vec(piece, 1..6).prop_map(name)
}

proptest! {
    #![proptest_config(seeded(2048))]

    #[test]
    fn a_string_matches_itself_in_every_normal_form(name in any_name()) {
        let forms = [name.clone(), name.nfc().collect(), name.nfd().collect()];
        for (string, words) in forms.iter().cartesian_product(&forms) {
            prop_assert!(finds("", string, words), "{string:?} in {words:?}");
            prop_assert!(finds("any-case", string, words), "{string:?} in {words:?}, any case");
        }
        for string in [name.nfkc().collect::<String>(), name.nfkd().collect()] {
            prop_assert!(finds("", &string, &string), "{string:?}");
        }
    }
}

const SEED: &str = "(def-seed NONE test capitalized?)";

#[test]
fn each_case_comes_out_as_marked() {
    let cases = [
        (
            r#"(def-phraser right-wd-1 lexeme "ltd." label-action ORG)"#,
            "at [Kite Ltd.](ORG) She left",
        ),
        (
            r#"(def-phraser left-ctxt-1 lexeme "dr." label-action PER) (def-phraser left-wd-1 lexeme "dr." bounds-action SHRINK-LEFT 1 label-action PER)"#,
            "ask Dr. [Ng](PER) now",
        ),
        (
            r#"(def-phraser left-ctxt-1 lexeme "bank of" bounds-action MERGE label-action ORG)"#,
            "the [First Bank of Avon](ORG) fell",
        ),
        (r#"(def-phraser right-ctxt-1 edge label-action X)"#, "Ada met [Tom](X)\n\nEva left"),
        (
            r#"(def-phraser left-wd-2 not test capitalized? label-action X)"#,
            "[Ada](X) met Tom Lund",
        ),
        (
            r#"(def-phraser bounds-action EXTEND-RIGHT 2 label-action X)"#,
            "[Ada of New York](X) saw Tom.",
        ),
        (r#"(def-phraser bounds-action SHRINK-RIGHT 1 label-action X)"#, "Ada saw [Tom](X) Lund"),
        (
            r#"(def-name X "Ada and Tom and Eva") (def-phraser label X wd-any lexeme "and" bounds-action SPLIT)"#,
            "[Ada](X) and [Tom](X) and [Eva](X)",
        ),
        (
            r#"(def-name X "Red Cross Fund") (def-phraser label NONE wd-span seen X label-action Y)"#,
            "[RCF](Y), [Cross Fund](Y), Cross and [Red Cross Fund](X)",
        ),
        (
            r#"(def-name X "Ada") (def-phraser label X wd-span seen X label-action Y)"#,
            "only [Ada](X)",
        ),
        (
            r#"(def-name X "New York Times") (def-name Y "York") (def-name Z force "Times")"#,
            "New York [Times](Z) of [York](Y)",
        ),
        (r#"(def-name X "St. Ives" "Henry V")"#, "[St. Ives](X) saw [Henry V.](X) St.\n\nIves"),
        (
            r#"(def-name P "Ada") (def-name O "Kite") (def-phraser label P right-ctxt-2 phrase O embed-action E) (def-phraser right-ctxt-2 phrase O embed-action E)"#,
            "[[Ada](P) of [Kite](O)](E) of [Kite](O)",
        ),
        (
            r#"(def-pattern N (some (test number?))) (def-pattern M (phrase N) (opt (lexeme "new")) (lexeme "euro" "euro cents"))"#,
            "[3 4 euro cents](M) and [5](N) new",
        ),
        (r#"(def-pattern C text-regex "[a-z]+-[0-9]{2}")"#, "see [cv-21](C), not cv-215"),
        (
            r#"(def-phraser wd-span regex "[A-Z]+" label-action X) (def-phraser wd-span regex "^Mc" label-action Y)"#,
            "[NATO](X) and NATOs and [McCoy Jr](Y)",
        ),
        (
            r#"(def-seed X test han?) (def-phraser right-wd-1 suffix "公司" label-action ORG)"#,
            "[東京](X)の[大同公司](ORG)",
        ),
        (r#"(def-phraser label-action X)"#, "a [Rolls-Royce](X), [Oslo](X)-based, [A](X) - [B](X)"),
    ];
    for (rules, expected) in cases {
        assert_marked(&[(&format!("{SEED} {rules}"), expected)]);
    }
}

#[test]
fn a_corpus_token_is_never_cut_and_its_split_stop_still_matches() {
    let rules = format!(
        r#"{SEED} (def-phraser right-wd-1 lexeme "inc." label-action ORG) (def-name LOC "Oslo" "AT&T")"#
    );
    assert_eq!(
        tag_with_both_engines(&rules, &given("Kite Inc . is Oslo-based , AT & T too")),
        "[Kite Inc](ORG) . is Oslo-based , [AT & T](LOC) too"
    );
}
