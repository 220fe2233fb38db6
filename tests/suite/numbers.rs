//! The forms of dates, times and amounts that the built-in rules must find, a file for each language.

use std::path::Path;

use crate::common::{Folder, ROOT, files};

#[test]
fn the_number_rules_find_each_form_whole() {
    let folder = Folder::new();
    for path in files(&Path::new(ROOT).join("tests/numbers")) {
        folder.ok(&format!("phraser rules check --model none '{}'", path.display()));
    }
}
