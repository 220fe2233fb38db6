use super::*;
use crate::text::marked;

const GOLD: &str = "[Ada Byron](PER) left [Oslo](LOC) for [Acme](ORG) in [Lima](LOC) by boat";
const FOUND: &str = "Ada [Byron](PER) left [Oslo](LOC) for [Acme](PER) in Lima by [boat](ORG)";

fn evaluate(mut evaluation: Evaluation, gold: &Document) -> Evaluation {
    evaluation.add(gold, &marked::parse(FOUND).unwrap().entities);
    evaluation
}

#[test]
fn errors_are_sorted_by_kind() {
    let evaluation = evaluate(Evaluation::new(Scoring::Exact), &marked::parse(GOLD).unwrap());
    assert_eq!(Outcome::ERRORS.map(|kind| evaluation.count(kind)), [1; 4]);
    assert_eq!(evaluation.total(), Score { correct: 1.0, found: 4, gold: 4 });
    let places = evaluation.labels().next().unwrap().1;
    assert_eq!((places.precision(), places.recall()), (1.0, 0.5));
    assert!((places.f_beta(2.0) - 5.0 / 9.0).abs() < 1e-9);
    assert_eq!(evaluation.confusions[&(Label::new("ORG"), Label::new("PER"))], 1);
}

#[test]
fn muc_gives_half_a_point_each_for_type_and_extent() {
    let evaluation = evaluate(Evaluation::new(Scoring::Muc), &marked::parse(GOLD).unwrap());
    assert_eq!(evaluation.total().f1(), 0.5);
    assert_eq!((evaluation.right_types, evaluation.right_extents), (2, 2));
}

#[test]
fn optional_phrases_and_other_labels_cost_nothing() {
    let mut gold = marked::parse(GOLD).unwrap();
    let only_places = evaluate(Evaluation::default().only_labels(["LOC"]), &gold);
    assert_eq!(only_places.total(), Score { correct: 1.0, found: 1, gold: 2 });
    gold.optional.push(gold.entities.remove(0));
    assert_eq!(
        evaluate(Evaluation::default(), &gold).total(),
        Score { correct: 1.0, found: 3, gold: 3 }
    );
}

#[test]
fn the_interval_narrows_with_more_documents() {
    let width = |count: usize| {
        let (gold, mut evaluation) = (marked::parse(GOLD).unwrap(), Evaluation::default());
        (0..count).for_each(|index| evaluation.add(&gold, &gold.entities[..index % 5]));
        let [low, high] = evaluation.interval().unwrap();
        assert!((low..high).contains(&evaluation.total().f1()));
        high - low
    };
    assert!(width(400) < width(25) / 3.0);
}
