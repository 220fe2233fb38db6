//! What a release promises: its names go on working, and its files go on opening.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::common::{Folder, ROOT, files};

/// Each recorded output under `tests/released`, with the file that gave it and the input.
fn recorded_outputs() -> Vec<(PathBuf, PathBuf, String)> {
    let mut outputs = Vec::new();
    for path in files(&Path::new(ROOT).join("tests/released")) {
        let input = match path.extension().and_then(|extension| extension.to_str()) {
            Some("expected") => "input.jsonl",
            Some("pages") => "pages.jsonl",
            _ => continue,
        };
        let output = fs::read_to_string(&path).unwrap();
        outputs.push((path.with_extension(""), path.with_file_name(input), output));
    }
    assert!(outputs.len() >= 12);
    outputs
}

/// The files under `tests/released` are never made again. A new format version gets a new folder.
#[test]
fn released_models_and_rules_still_give_what_they_gave() {
    let folder = Folder::new();
    for (subject, input, output) in recorded_outputs() {
        let flags = if subject.extension().unwrap() == "rules" {
            format!("--model '{}' --rules", subject.with_file_name("perceptron.phraser").display())
        } else {
            "--model".into()
        };
        let command = format!("phraser tag '{}' {flags} '{}'", input.display(), subject.display());
        assert_eq!(folder.ok(&command), output, "{command}");
    }
}

/// A line may be added to this snapshot, but none may change or go.
#[test]
fn the_public_rust_api_is_as_recorded() {
    let item = Regex::new(r"(?m)^ *pub (enum \w+ \{[^}]*\}|(fn|struct|type|mod|trait|const) [^;]*?(;| \{\n))|^impl.* for .*\{").unwrap();
    let (comment, name) = (
        Regex::new(r"(?m)^ *(//|#\[).*\n").unwrap(),
        Regex::new(r"(?m)^pub (struct|enum) (\w+)").unwrap(),
    );
    let paths = files(&Path::new(ROOT).join("src"))
        .into_iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
    let sources: Vec<String> = paths
        .map(|path| comment.replace_all(&fs::read_to_string(path).unwrap(), "").into_owned())
        .collect();
    let public: Vec<String> =
        name.captures_iter(&sources.concat()).map(|found| format!(" {}", &found[2])).collect();
    let mut api = Vec::new();
    for source in &sources {
        for found in item.find_iter(source) {
            let line = found
                .as_str()
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .trim_end_matches(" {")
                .replace("( ", "(")
                .replace(", )", ")")
                .replace("(mut self", "(self");
            let owner = source[..found.start()]
                .rsplit("\nimpl ")
                .next()
                .filter(|_| found.as_str().starts_with(' '));
            if !line.starts_with("impl") || public.iter().any(|name| line.ends_with(name)) {
                api.push(owner.map_or(line.clone(), |owner| {
                    format!("{}: {line}", owner.split(' ').next().unwrap())
                }));
            }
        }
    }
    api.sort();
    insta::assert_snapshot!(api.join("\n"));
}

#[test]
fn the_flags_are_as_recorded() {
    let commands = "tag,select,train,learn,eval,explain,diff,convert,rules check,rules fmt,rules graph,rules show,info,suggest,workbench";
    let (folder, flag) =
        (Folder::new(), Regex::new(r"(?m)^ {2,6}((-\w, )?--[a-z-]+( <[^>]+>)?)").unwrap());
    let flags_of = |command: &str| {
        let help = folder.ok(&format!("phraser {command} -h"));
        flag.captures_iter(&help)
            .map(|found| format!("{command} {}\n", &found[1]))
            .collect::<String>()
    };
    insta::assert_snapshot!(commands.split(',').map(flags_of).collect::<String>());
}
