//! Modules depend one way, as docs/architecture.md says.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use regex::Regex;

use crate::common::{ROOT, files};

#[test]
fn each_module_uses_only_what_its_row_allows() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let (row, name) = (
        Regex::new(r"(?m)^\| `(\w+)` \|[^|]*\|([^|]*)\|$").unwrap(),
        Regex::new(r"`(\w+)`").unwrap(),
    );
    let mut allowed: HashMap<String, Vec<String>> = HashMap::new();
    for row in row.captures_iter(&page) {
        let below = name.captures_iter(&row[2]).flat_map(|used| allowed[&used[1]].clone());
        let all = below.chain([row[1].to_owned()]).collect();
        allowed.insert(row[1].to_owned(), all);
    }
    let (source, reference) =
        (Path::new(ROOT).join("src"), Regex::new(r"\bcrate::(\w+|\{)").unwrap());
    for path in files(&source) {
        let top = path
            .strip_prefix(&source)
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".rs");
        for used in reference.captures_iter(&fs::read_to_string(&path).unwrap()) {
            assert!(
                allowed[top].contains(&used[1].to_owned()),
                "{} uses {}",
                path.display(),
                &used[1]
            );
        }
    }
}
