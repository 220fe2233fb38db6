//! The indexed search, against a plain one that counts everything again.

use itertools::Itertools;
use proptest::prelude::*;

use super::effects::{Action, Change, MOVES};
use super::features::{FeatureExtractor, PhraseInContext, SearchKind};
use super::lists::InducedLists;
use super::records::{Record, Records};
use super::score::{Candidate, log_likelihood};
use super::sequence::Sequence;
use super::*;
use crate::lexicon::{LabelId, Labels, Lexicon, Mention, Scan, WordVectors};
use crate::rules::syntax::{Predicate, Seed, Test};
use crate::rules::{DocumentLexicon, Step};
use crate::text::{Label, marked, seeded};

pub(super) fn with_training_set<T>(
    texts: &[String],
    work: impl FnOnce(&TrainingSet<'_>) -> T,
) -> T {
    let mut lexicon = Lexicon::default();
    let labels = Labels::new(&[Label::new("A"), Label::new("B")]);
    let mut parsed = Vec::new();
    let mut scans = Vec::new();
    let mut gold = Vec::new();
    for text in texts {
        let marked = marked::parse(text).unwrap();
        let scan = Scan::of(&marked.text, &mut lexicon);
        let mentions = marked.entities.iter().map(|entity| Mention {
            span: scan.tokens.covering(&entity.range).unwrap(),
            label: labels.id(&entity.label).unwrap(),
        });
        gold.push(mentions.collect_vec());
        scans.push(scan);
        parsed.push(marked);
    }
    let stale = super::Stale::default();
    let document = |index: usize| TrainingDocument {
        passage: scans[index].passage(&parsed[index].text, &lexicon),
        gold: &gold[index],
        unreachable: &[],
        optional: &[],
        stale: &stale,
        found: Vec::new(),
        recorded: Default::default(),
        vectors: Default::default(),
        fold: index * FOLDS / texts.len(),
    };
    work(&TrainingSet::new(&(0..texts.len()).map(document).collect_vec(), &[], &labels))
}

fn texts() -> impl Strategy<Value = Vec<String>> {
    let pieces = vec![
        "mr [Ada](A)",
        "[Ada Lund](A) said",
        "in [Oslo](B)",
        "[Bank of Oslo](B)",
        "The [Lund](B)",
        "Then",
        "of",
        "said",
        ",",
        "Oslo",
        "[Lund Bank](B) , so to say",
        "and so on , [LB](B) and so on",
    ];
    prop::collection::vec(
        prop::collection::vec(prop::sample::select(pieces), 1..6)
            .prop_map(|pieces| pieces.join(" ")),
        3..7,
    )
}

fn best_of_all(sequence: &Sequence<'_>) -> f64 {
    let live = sequence.records.all.iter().filter(|record| record.has_remedy);
    let pairs = live.flat_map(|record| {
        record.tests.iter().cartesian_product(&record.tests).map(|(&a, &b)| [a.max(b), a.min(b)])
    });
    let pairs = pairs.unique().filter(|tests| sequence.records.holders.of(tests[0]).len() > 1);
    let actions = (0..MOVES.len())
        .cartesian_product(1..3)
        .chain([(0, 0)])
        .map(|(movement, label)| Action { movement, label: LabelId::new(label) });
    let has_remedy = |candidate: &Candidate| {
        sequence
            .records
            .matching(candidate.tests)
            .any(|record| record.effects.remedies().contains(&candidate.action))
    };
    let candidates = pairs
        .cartesian_product(actions)
        .map(|(tests, action)| Candidate { tests, action })
        .filter(has_remedy);
    candidates.map(|candidate| sequence.scorer().score(candidate).gain).fold(0.0, f64::max)
}

/// What the search should find: the best few for each rarer test and action, counted one by one.
fn plain_search(sequence: &Sequence<'_>, floor: f64) -> Vec<(Candidate, f64)> {
    let scorer = sequence.scorer();
    let linear = scorer.linear();
    let live = sequence.records.all.iter().filter(|record| record.is_live()).collect_vec();
    let mut bounds: BTreeMap<Candidate, f64> = BTreeMap::new();
    for record in &live {
        for action in record.effects.remedies() {
            for (index, &rare) in record.tests.iter().enumerate() {
                for &common in &record.tests[..=index] {
                    *bounds.entry(Candidate { tests: [rare, common], action }).or_default() +=
                        f64::from(linear(record.effects.of(action)));
                }
            }
        }
    }
    let mut found: BTreeMap<_, Vec<(Candidate, f64)>> = BTreeMap::new();
    for (candidate @ Candidate { tests, action }, bound) in bounds {
        let cost = scorer.cost(tests);
        let holders = || live.iter().filter(|record| record.tests.contains(&tests[0]));
        if bound - cost < floor || holders().count() < 2 {
            continue;
        }
        let matches = holders().filter(|record| record.tests.contains(&tests[1]));
        let gain: f32 = matches.map(|record| linear(record.effects.of(action))).sum();
        if f64::from(gain) - cost >= floor {
            found.entry((tests[0], action)).or_default().push((candidate, f64::from(gain) - cost));
        }
    }
    let best = |alike: Vec<(Candidate, f64)>| {
        alike.into_iter().sorted_by(|a, b| b.1.total_cmp(&a.1)).take(search::KEPT)
    };
    found.into_values().flat_map(best).collect()
}

/// Checks the running counts of what each action does against the live records.
fn check_effect_counts(records: &Records<'_>) {
    let labels = || (0..3).map(LabelId::new);
    let key = |change: Change| (change.right, change.labelled, change.nearer);
    for (own, label, movement) in itertools::iproduct!(labels(), labels(), 0..MOVES.len()) {
        let action = Action { movement, label };
        let counted = records.effect_counts.of(own, action);
        let counted = counted.flat_map(|(change, count)| vec![change; count as usize]);
        let live = records.all.iter().filter(|record| record.is_live() && record.label == own);
        let plain = live.map(|record| record.effects.of(action));
        let matters = |change: &Change| *change != Change::default();
        assert_eq!(
            counted.filter(matters).map(key).counts(),
            plain.filter(matters).map(key).counts()
        );
    }
}

/// What the records say, with their tests spelt out, since two indexes number them differently.
fn spelt(records: &Records<'_>) -> Vec<String> {
    let spell = |record: &Record| {
        let clauses = record
            .tests
            .iter()
            .flat_map(|&test| records.clauses(record, [test; 2]))
            .map(|clause| clause.to_string())
            .sorted();
        format!(
            "{} {:?} {:?} {:?}",
            record.document,
            records.chart(record.document)[record.phrase].mention(),
            record.effects,
            clauses.collect_vec()
        )
    };
    records.all.iter().filter(|record| record.is_live()).map(spell).sorted().collect()
}

/// Learns a few rules, and after each checks the search and the records against a fresh count.
fn check_against_recounting(training: &TrainingSet<'_>, credit: f64) {
    let lists = BTreeMap::new();
    let settings =
        Settings { score: Objective::Yield, boundary_credit: Some(credit), ..Settings::default() };
    let induced = InducedLists::new(training, &lists, true);
    let extractor = FeatureExtractor::new(SearchKind::Indexed, training, &induced);
    let charts =
        |rules: &[Step]| replay::charts_after(training, training.train, rules, &induced).unwrap();
    let tests = vec![Test::Predicate(Predicate::Capitalized)];
    let mut rules =
        vec![Step::bare(Rule::Seed(Seed { label: Label::NONE, tests, across: vec![] }))];
    let mut sequence = Sequence::new(training, &extractor, charts(&rules), &settings);
    for floor in [3.0, 1.0, 1.0, 1.0, 1.0] {
        let found = sequence.search(floor);
        assert_eq!(found, plain_search(&sequence, floor));
        let gain = |&candidate: &Candidate| sequence.scorer().score(candidate).gain;
        for (candidate, linear) in &found {
            assert_eq!(gain(candidate), *linear);
        }
        let found = found.into_iter().map(|(candidate, _)| candidate);
        let best = found.max_by(|a, b| gain(a).total_cmp(&gain(b)));
        if credit == 0.0 && floor == 1.0 {
            assert_eq!(best.as_ref().map_or(0.0, gain), best_of_all(&sequence));
        }
        let Some(candidate) = best else { continue };
        rules.push(Step::bare(Rule::Phraser(sequence.rule(candidate).unwrap())));
        sequence.accept(candidate);
        let recounted = Records::new(training, &extractor, charts(&rules));
        assert_eq!(spelt(&sequence.records), spelt(&recounted));
        assert_eq!(sequence.records.totals, recounted.totals);
        check_effect_counts(&sequence.records);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_index_finds_what_a_plain_search_does_and_the_engine_agrees(texts in texts()) {
        for credit in [0.0, 0.5] {
            with_training_set(&texts, |training| check_against_recounting(training, credit));
        }
    }
}

#[test]
fn a_distant_phrase_is_counted_again_when_its_name_is_first_seen_and_seen_twice() {
    let texts = [
        "mr [Ada Lund](A) , so to say , dr [Ada Lund](A) , so to say , by [AL](A) , so to say , Lund",
        "mr [Bo Ek](A) , so to say , dr [Bo](A) , so to say , by [BE](A) , so to say , to Ek",
        "mr [Cy](A) , so to say , mr [Di](A) , so to say , dr [Cy](A) , so to say , to Oslo",
    ];
    with_training_set(&texts.map(String::from), |training| check_against_recounting(training, 0.0));
}

#[test]
fn the_index_and_the_engine_agree_on_pieces() {
    let table = WordVectors::new(
        &["東京", "研究所", "から"].map(Into::into),
        &[1.0, 0.0, 0.0, 1.0, 1.0, 1.0],
    );
    let texts = [
        "あの[Ada研究所](A)から[東京Lund](B)へ",
        "[Bo研究所](A)からEkと[東京Cy](B)",
        "この[東京Di研究所](A)からの[Eva社](A)",
        "[東京Fe](B)から[Gus研究所Hal](A)まで",
    ];
    with_training_set(&texts.map(String::from), |training| {
        training.with_vectors(Some(&table), |training| {
            assert!(training.has_pieces);
            check_against_recounting(training, 0.0);
        });
    });
}

#[test]
fn each_score_learns_the_contexts_and_alike_rules_are_merged() {
    let name =
        |index: u8| format!("{}{}", char::from(b'A' + index % 26), char::from(b'a' + index / 26));
    let text = |index: u8| {
        format!(
            "so {} [{}](A) and {} too",
            ["mr", "ms"][usize::from(index % 2)],
            name(index),
            name(index + 60)
        )
    };
    let texts = (0..40).map(text).collect_vec();
    for score in [Objective::FBeta, Objective::Yield, Objective::LogLikelihood] {
        let settings = Settings { score, ..Settings::default() };
        let learned = with_training_set(&texts, |training| {
            learn(training, &BTreeMap::new(), &settings, &|_, _, _| Ok(())).unwrap()
        });
        assert_eq!(
            (
                learned.rules.len(),
                learned.initial_recall,
                learned.estimate.unwrap().after.total().f1()
            ),
            (2, 1.0, 1.0),
            "{}",
            learned.rules
        );
    }
    let texts = (0..30)
        .map(|index| {
            ["a mr [Xa](A) b", "a ms [Xa](A) b", "a to Xa b", "a at Xa b", "a by Xa b"][index % 5]
                .to_owned()
        })
        .collect_vec();
    let settings = Settings {
        induces_lists: false,
        score: Objective::Yield,
        min_gain: 2.0,
        ..Settings::default()
    };
    let rules = with_training_set(&texts, |training| {
        learn(training, &BTreeMap::new(), &settings, &|_, _, _| Ok(())).unwrap()
    })
    .rules
    .to_string();
    assert!(
        rules.contains(r#"lexeme "mr" "ms""#)
            && rules.contains("support 12 0")
            && !rules.contains("Xa"),
        "{rules}"
    );
}

/// The clauses that `search` may write of the last gold phrase of `text`, once all are found.
fn clauses_of(search: SearchKind, text: &str) -> Vec<String> {
    with_training_set(&[text.to_owned()], |training| {
        let document = &training.train[0];
        let chart = &TrainingDocument { found: document.gold.to_vec(), ..document.clone() }.chart();
        let mut seen = DocumentLexicon::default();
        seen.follow(&document.passage, chart);
        let id = chart.live().last().unwrap();
        let lists = BTreeMap::new();
        let induced = InducedLists::new(training, &lists, false);
        let phrase = PhraseInContext { document, chart, seen: &seen, id };
        let clauses = FeatureExtractor::new(search, training, &induced).clauses(phrase, &|_| true);
        clauses.iter().map(|clause| clause.to_string().split_whitespace().join(" ")).collect()
    })
}

#[test]
fn both_searches_have_each_test_but_those_that_they_pass_over() {
    let text = "[Ada Lund](A) of [Lund Holding](B) grew fast";
    let [few, indexed] =
        [SearchKind::Few, SearchKind::Indexed].map(|search| clauses_of(search, text));
    for (clause, is_in_few, is_in_indexed) in [
        (r#"left-ctxt-1 lexeme "of""#, true, true),
        (r#"right-ctxt-1 lexeme "grew fast""#, true, false),
        (r#"right-wd-1 suffix "ding""#, true, true),
        ("left-wd-1 seen A", true, true),
        ("left-ctxt-2 phrase A", true, true),
        ("left-wd-1 test capitalized?", true, false),
        (r#"right-wd-1 suffix "ng""#, false, true),
        (r#"right-ctxt-2 lexeme "fast""#, false, true),
        ("wd-span length 2", false, true),
        ("wd-span not seen B", false, true),
        ("right-wd-1 seen A", false, false),
    ] {
        let has = |clauses: &[String]| clauses.iter().any(|own| own == clause);
        assert_eq!([has(&few), has(&indexed)], [is_in_few, is_in_indexed], "{clause}");
    }
}

#[test]
fn a_seed_is_kept_only_if_a_later_rule_can_notice_it() {
    for (rule, kept) in [
        ("label A label-action B", 1),
        ("label NONE label-action B", 2),
        ("label A bounds-action EXTEND-LEFT 1", 2),
        ("label A left-ctxt-1 phrase NONE label-action B", 2),
    ] {
        let text = format!("(def-seed NONE test capitalized?) (def-phraser {rule})");
        let mut steps = text.parse::<RuleSet>().unwrap().steps;
        report::remove_idle_seeds(&mut steps);
        assert_eq!(steps.len(), kept, "{rule}");
    }
}

#[test]
fn log_likelihood_is_zero_for_chance_and_grows_with_the_evidence() {
    assert!(log_likelihood([10.0, 20.0], [30.0, 60.0]).abs() < 1e-9);
    assert!((log_likelihood([10.0, 0.0], [0.0, 10.0]) - 40.0 * 2_f64.ln()).abs() < 1e-9);
}
