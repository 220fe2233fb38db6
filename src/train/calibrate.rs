//! Fits the temperature at which a tagger's probabilities are honest.

use super::tokenized::{Text, TokenizedCorpus};
use crate::recognize::Setup;
use crate::rules::Cause;

/// More text than this would not change the answer.
const SAMPLE_TOKENS: usize = 30_000;
const STEPS: i32 = 28;

/// The temperature under which the tagger's hits and misses on held-out `texts` are least surprising.
pub(crate) fn temperature(
    study: &TokenizedCorpus<'_>,
    setup: Setup<'_>,
    texts: &[Text<'_>],
) -> Option<f32> {
    // The cost of posteriors grows with the square of the number of labels.
    let mut room = SAMPLE_TOKENS * 8 / setup.engine.loaded.model.labels.len().max(8);
    let is_wanted = |text: &&Text<'_>| {
        let has_room = room > 0;
        room = room.saturating_sub(study.passage(text).len());
        has_room
    };
    let sample = &texts[..texts.iter().take_while(is_wanted).count()];
    let at = |step: i32| 0.5 * 1.2_f32.powi(step);
    let surprise = |step: i32| {
        let by_text = study.analyze(setup, sample, |text, analysis| {
            analysis.evidence.set_temperature(at(step));
            let proposed = analysis
                .chart
                .history()
                .iter()
                .filter(|phrase| analysis.chart.cause(phrase) == Cause::Tagger);
            let surprises = proposed.map(|phrase| {
                let chance = analysis.evidence.of_mention(phrase.mention()).clamp(1e-4, 1.0 - 1e-4);
                -f64::from(if text.gold.binary_search(&phrase.mention()).is_ok() {
                    chance
                } else {
                    1.0 - chance
                })
                .ln()
            });
            surprises.sum::<f64>()
        });
        by_text.into_iter().sum::<f64>()
    };
    let least = |steps: &mut dyn Iterator<Item = i32>| {
        steps.map(|step| (surprise(step), step)).min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let (_, rough) = least(&mut (0..STEPS).step_by(4)).filter(|&(surprise, _)| surprise > 0.0)?;
    least(&mut (rough - 2..=rough + 2)).map(|(_, step)| at(step))
}
