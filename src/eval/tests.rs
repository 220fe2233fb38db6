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
        let gold = marked::parse(GOLD).unwrap();
        let mut evaluation = Evaluation::default();
        for index in 0..count {
            evaluation.add(&gold, &gold.entities[..index % 5]);
        }
        let [low, high] = evaluation.interval().unwrap();
        assert!((low..high).contains(&evaluation.total().f1()));
        high - low
    };
    assert!(width(400) < width(25) / 3.0);
}

#[test]
fn each_point_of_a_curve_is_what_an_evaluation_gives() {
    let text = "x".repeat(40);
    let mut random = fastrand::Rng::with_seed(7);
    let entity = |random: &mut fastrand::Rng| {
        let start = random.usize(..36);
        let label = if random.bool() { "PER" } else { "LOC" };
        Entity::new(&text, start..start + random.usize(1..4), Label::new(label))
    };
    for round in 0..300 {
        let mut gold = Document::annotated(&text);
        gold.entities = (0..6).map(|_| entity(&mut random)).collect();
        gold.sort_entities();
        gold.optional = vec![entity(&mut random)];
        let mut found = Vec::new();
        for _ in 0..12 {
            found.push(Lifetime {
                entity: entity(&mut random),
                points: random.usize(..4)..random.usize(2..7),
            });
        }
        found.sort_by_key(|found| found.entity.range.start);
        let blank = Evaluation::new([Scoring::Exact, Scoring::Muc][round % 2]);
        let mut curve = Curve::new(&blank, 4);
        curve.add(&gold.entities, &gold.optional, &found);
        for (point, score) in curve.scores().into_iter().enumerate() {
            let standing = found.iter().filter(|found| found.points.contains(&point));
            let mut evaluation = blank.clone();
            evaluation.add(&gold, &standing.map(|found| found.entity.clone()).collect_vec());
            assert_eq!(score, evaluation.total(), "round {round}, point {point}");
        }
    }
}
