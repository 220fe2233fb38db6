//! The options that would let a rule match more.

use crate::rules::syntax::{PatternBody, Rule, Test};

/// `rule` with each such option that it lacks, and how to write that.
pub(super) fn looser_rules(rule: &Rule) -> Vec<(Rule, &'static str)> {
    let mut all = Vec::new();
    match rule {
        Rule::Propagate { labels, any_case: false } => {
            let looser = Rule::Propagate { labels: labels.clone(), any_case: true };
            all.push((looser, "`any-case` after its labels"));
        }
        Rule::Pattern(pattern)
            if matches!(pattern.body, PatternBody::Tokens { .. })
                && !pattern.options.across_lines =>
        {
            let mut looser = pattern.clone();
            looser.options.across_lines = true;
            all.push((Rule::Pattern(looser), "`across-lines` after its label"));
        }
        _ => {}
    }
    if rule.tests().iter().any(|test| matches!(test, Test::Near { swaps: false, .. })) {
        let mut looser = rule.clone();
        looser.visit_tests_mut(&mut |test| {
            if let Test::Near { swaps, .. } = test {
                *swaps = true;
            }
        });
        all.push((looser, "`swaps` after the number of edits"));
    }
    all
}
