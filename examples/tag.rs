//! Tags a sentence with the built-in model and one rule, and explains the result.

use phraser::{Recognizer, RuleSet};

pub(crate) fn main() -> phraser::Result<()> {
    let rules: RuleSet = r#"(def-name SHIP "Golden Hind")"#.parse()?;
    let recognizer = Recognizer::english().with_rules(&rules)?;
    let text = "Francis Drake brought the Golden Hind home to Plymouth in 1580.";
    for entity in recognizer.find(text) {
        println!("{} {:?} {}", entity.label(), entity.range(), entity.text());
    }
    println!("{}", recognizer.explain(text, &["home"]));
    Ok(())
}
