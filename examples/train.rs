//! Teaches the label SHIP in two ways, by rules on the built-in model and by a new model, and scores both.

use phraser::{Corpus, Evaluation, Learner, Recognizer, Scoring, Trainer};

pub(crate) fn main() -> phraser::Result<()> {
    let train = Corpus::from_path("corpora/ships.marked")?;
    let test = Corpus::from_path("corpora/ships-test.marked")?;
    let english = Recognizer::english();
    let rules = Learner::new().learn(&english, train.documents())?;
    let trained = Trainer::new().train(train.documents())?;
    for recognizer in [english.with_rules(&rules)?, trained] {
        let mut evaluation = Evaluation::new(Scoring::Exact);
        for gold in test.documents() {
            evaluation.add(gold, &recognizer.find_in(gold));
        }
        println!("F1 {:.3}", evaluation.total().f1());
    }
    Ok(())
}
