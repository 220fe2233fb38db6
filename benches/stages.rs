//! Each stage of the pipeline, on the JSONL file that `PHRASER_BENCH_TEXT` names, or else on the samples.
//!
//! A stage cannot run without those before it, so each benchmark adds one to the last.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use phraser::{Corpus, Learner, Recognizer, RuleSet, TaggerKind, Trainer};

fn main() -> phraser::Result<()> {
    let path = std::env::var("PHRASER_BENCH_TEXT").unwrap_or("corpora/ships.marked".into());
    let (text, samples) = (Corpus::from_path(&path)?, Corpus::from_path("corpora/ships.marked")?);
    let rules = |name: &str| Recognizer::blank().with_rules(&RuleSet::from_path(name)?);
    let alone = |kind| {
        Trainer::new().tagger(kind).learner(Learner::new().max_rules(0)).train(samples.documents())
    };
    let english = Recognizer::english();
    let stages = [
        ("tokens and word types", Recognizer::blank()),
        ("early rules", rules("en/numbers")?),
        ("rules alone", rules("en/names")?),
        ("nymble", alone(TaggerKind::Nymble)?),
        ("chunk", alone(TaggerKind::Chunk)?),
        ("perceptron", alone(TaggerKind::Perceptron)?),
        ("built-in model", english.clone()),
        ("with confidences", english.with_confidence(0.0)?),
        ("with parts of speech", english.with_rules(&RuleSet::from_path("en/noun-groups")?)?),
    ];

    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    criterion.bench_function("loading the built-in model", |bencher| {
        bencher.iter(|| Recognizer::english().find("Oslo"))
    });
    let mut group = criterion.benchmark_group("words");
    group.throughput(Throughput::Elements(
        text.documents()
            .iter()
            .map(|document| document.text().split_whitespace().count() as u64)
            .sum(),
    ));
    group.bench_function("reading", |bencher| bencher.iter(|| Corpus::from_path(&path)));
    for (name, recognizer) in stages {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                text.documents()
                    .iter()
                    .for_each(|document| _ = black_box(recognizer.find_in(document)))
            })
        });
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
