//! How rules change the confidence of the tagger's phrases.

use phraser::{Corpus, Learner, Recognizer, TaggerKind, Trainer};

use crate::common::ROOT;

const TEXT: &str = "We saw Zembla twice.";

/// A model with `own_rules` after its tagger.
fn model(own_rules: &str) -> Recognizer {
    let corpus = Corpus::from_path(format!("{ROOT}/corpora/ships.marked")).unwrap();
    let trainer = Trainer::new().tagger(TaggerKind::Nymble).learner(Learner::new().max_rules(0));
    trainer.rules(&own_rules.parse().unwrap()).train(corpus.documents()).unwrap()
}

fn zembla(model: &Recognizer, rules: &str) -> (String, f32) {
    let patched = model.with_rules(&rules.parse().unwrap()).unwrap();
    let entities = patched.with_confidence(0.0).unwrap().find(TEXT);
    let entity = entities.iter().find(|entity| entity.text().contains("Zembla")).unwrap();
    (format!("{} {}", entity.text(), entity.label()), entity.confidence().unwrap())
}

#[test]
fn a_new_label_alone_keeps_the_taggers_doubt() {
    let model = model("");
    let (_, doubt) = zembla(&model, "");
    assert!((0.1..0.97).contains(&doubt), "{doubt}");
    let relabel = |support: &str| {
        zembla(&model, &format!("(def-phraser {support} wd-span lexeme \"zembla\" label-action X)"))
    };
    assert_eq!(relabel(""), ("Zembla X".into(), doubt));
    assert_eq!(relabel("support 97 1"), ("Zembla X".into(), doubt));
    assert_eq!(relabel("support 0 18"), ("Zembla X".into(), 0.05));
    assert_eq!(zembla(&model, "(def-name X \"Zembla\")"), ("Zembla X".into(), 1.0));
}

#[test]
fn new_bounds_are_trusted_from_the_user_but_not_from_the_model() {
    let rule =
        "(def-phraser wd-span lexeme \"zembla\" bounds-action EXTEND-RIGHT 1 label-action X)";
    let plain = model("");
    let (_, doubt) = zembla(&plain, "");
    assert_eq!(zembla(&plain, rule), ("Zembla twice X".into(), 1.0));
    assert_eq!(zembla(&model(rule), ""), ("Zembla twice X".into(), doubt));
    let saved = plain.with_rules(&rule.parse().unwrap()).unwrap().to_bytes();
    assert_eq!(zembla(&Recognizer::from_bytes(&saved).unwrap(), "").1, 1.0);
}
