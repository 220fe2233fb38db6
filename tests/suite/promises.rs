//! What a release promises: its names go on working, and its files go on opening.

use std::fs;
use std::path::{Path, PathBuf};

use regex::{Captures, Regex};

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
    assert!(outputs.len() >= 26);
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

#[test]
fn released_rules_with_values_still_give_them() {
    let (folder, released) = (Folder::new(), format!("{ROOT}/tests/released/rules-v3"));
    folder.ok(&format!("phraser rules check -m none '{released}/every-form.rules'"));
    let tag = |flags: String| folder.ok(&format!("phraser tag '{released}/input.jsonl' {flags}"));
    let expected = fs::read_to_string(format!("{released}/none.phraser.expected")).unwrap();
    assert_eq!(tag(format!("-m none -r '{released}/every-form.rules'")), expected);
    let valued = tag(format!("-m '{released}/none.phraser' --values --to text"));
    assert!(valued.contains("[3 dozen](QUANTITY = 36)"), "{valued}");
}

#[test]
fn released_answers_are_still_read_whole() {
    let read = |name: &str| {
        let path = format!("{ROOT}/tests/released/answers-v1/{name}.jsonl");
        Folder::new().ok(&format!("phraser convert '{path}' --to marked"))
    };
    let heron = "Nobody saw the 🛳 [Blue Heron](SHIP) leave.";
    let calm = "The harbour stayed calm all night.";
    let vega = "The [Vega](SHIP) left [Tromsø](LOC) on [3 May](DATE).";
    assert_eq!(read("page"), format!("{heron}\n{vega}\n{calm}\n"));
    let vega = "The [Vega](SHIP) left Tromsø on 3 May.";
    assert_eq!(read("teacher"), format!("{heron}\n{vega}\n{calm}\nPage 4 of 9 follows here.\n"));
}

/// Each public item of `source`, with the attributes that users can tell: what it derives, whether it may
/// grow, and the feature that it needs.
fn public_items(source: &str, types: &[&str]) -> Vec<String> {
    let pattern = |text: &str| Regex::new(text).unwrap();
    let source = pattern(r"(?m)^ *//.*\n").replace_all(source, "");
    let attribute = pattern(r"(?ms)^ *#\[.*?\]\n");
    let is_told = pattern(r"^ *#\[(derive|non_exhaustive|cfg\(|cfg_attr\(.*derive)");
    let told = |found: &Captures<'_>| {
        if is_told.is_match(&found[0]) { found[0].into() } else { String::new() }
    };
    let source = attribute.replace_all(&source, told);
    let item = pattern(
        r"(?m)(^ *#\[.*\n)*^ *(pub (enum|trait) (?s:.*?)\n\}|pub (fn|struct|type|const) [^;]*?(;| \{\n)|impl.* for (\w+).*\{)",
    );
    let owner = pattern(r"(?m)^impl(?:<.*?>)? (\w+)");
    let mut items = Vec::new();
    for found in item.captures_iter(&source) {
        let words = found[0].split_whitespace().collect::<Vec<_>>().join(" ");
        let line = words.trim_end_matches(" {").replace("( ", "(").replace(", )", ")");
        let line = line.replace("(mut self", "(self");
        if found[0].starts_with(' ') {
            let before = &source[..found.get_match().start()];
            items.push(format!("{}: {line}", &owner.captures_iter(before).last().unwrap()[1]));
        } else if found.get(6).is_none_or(|name| types.contains(&name.as_str())) {
            items.push(line);
        }
    }
    items
}

#[test]
fn the_record_of_the_api_shows_a_lost_trait() {
    let source =
        "#[derive(Clone)]\n#[must_use]\npub struct A {\n}\nimpl A {\n    pub fn b() {\n}\n}";
    assert_eq!(public_items(source, &[]), ["#[derive(Clone)] pub struct A", "A: pub fn b()"]);
}

/// A line may be added to this snapshot, but none may change or go.
#[test]
fn the_public_rust_api_is_as_recorded() {
    let paths = files(&Path::new(ROOT).join("src")).into_iter();
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
    // Only the fuzzer's build has this one.
    let paths = paths.filter(|path| !path.ends_with("fuzzing.rs"));
    let sources: Vec<String> = paths.map(|path| fs::read_to_string(path).unwrap()).collect();
    let all = sources.concat();
    let name = Regex::new(r"(?m)^pub (?:struct|enum) (\w+)").unwrap();
    let types: Vec<&str> =
        name.captures_iter(&all).map(|found| found.extract::<1>().1[0]).collect();
    let sources = sources.iter().filter(|source| {
        types.iter().any(|name| source.contains(name)) || source.contains("pub fn")
    });
    let mut api: Vec<String> = sources.flat_map(|source| public_items(source, &types)).collect();
    api.sort();
    insta::assert_snapshot!(api.join("\n"));
}

/// Each flag of `command`, and of the commands that its help lists, in order of name.
pub(crate) fn flags_of(folder: &Folder, command: &str) -> Vec<String> {
    let help = folder.ok(&format!("{command} -h"));
    let flag = Regex::new(r"(?m)^ {2,6}((-\w, )?--[a-z-]+( <[^>]+>)?)").unwrap();
    let mut flags: Vec<String> =
        flag.captures_iter(&help).map(|found| format!("{command} {}", &found[1])).collect();
    let listed = help.split("Commands:\n").nth(1).and_then(|rest| rest.split("\n\n").next());
    for line in listed.unwrap_or_default().lines().filter(|line| !line.starts_with("   ")) {
        let name = line.split_whitespace().next().unwrap();
        if name != "help" {
            flags.extend(flags_of(folder, &format!("{command} {name}")));
        }
    }
    flags.sort();
    flags
}

#[test]
fn the_flags_are_as_recorded() {
    insta::assert_snapshot!(flags_of(&Folder::new(), "phraser").join("\n"));
}

/// `model` with some bytes of one section changed, and its checksums mended so that it is read.
fn with_changed_section(model: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let length = u32::from_le_bytes(model[26..30].try_into().unwrap()) as usize;
    let mut manifest: serde_json::Value = serde_json::from_slice(&model[30..30 + length]).unwrap();
    let entries = manifest["sections"].as_array_mut().unwrap();
    let chosen = random.usize(..entries.len());
    let mut end = 30 + length;
    let mut sections = Vec::new();
    for (index, entry) in entries.iter_mut().enumerate() {
        let start = end.next_multiple_of(64);
        end = start + entry["bytes"].as_u64().unwrap() as usize;
        let mut section = model[start..end].to_vec();
        if index == chosen && random.u8(..4) == 0 {
            section.truncate(random.usize(..=section.len()) / 8 * 8);
        } else if index == chosen && !section.is_empty() {
            for _ in 0..random.usize(1..40) {
                let at = random.usize(..section.len());
                section[at] = random.u8(..);
            }
        }
        entry["bytes"] = section.len().into();
        entry["checksum"] = crc32fast::hash(&section).into();
        sections.push(section);
    }
    let manifest = serde_json::to_vec(&manifest).unwrap();
    let checksum = crc32fast::hash(&manifest).to_le_bytes();
    let mut file =
        [&model[..22], &checksum, &(manifest.len() as u32).to_le_bytes(), &manifest].concat();
    for section in sections {
        file.resize(file.len().next_multiple_of(64), 0);
        file.extend(section);
    }
    let length = file.len() as u64 - 26;
    file[14..22].copy_from_slice(&length.to_le_bytes());
    file
}

#[test]
fn a_model_of_format_2_with_any_content_is_refused_or_tags_without_a_panic() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut outcomes = [0; 2];
    for name in ["chunk", "network", "nymble", "perceptron", "unspaced"] {
        let model = fs::read(format!("{ROOT}/tests/released/v2/{name}.phraser")).unwrap();
        for _ in 0..60 {
            let loaded =
                phraser::Recognizer::from_bytes(&with_changed_section(&model, &mut random));
            outcomes[usize::from(loaded.is_ok())] += 1;
            if let Ok(recognizer) = loaded {
                recognizer
                    .with_confidence(0.0)
                    .unwrap()
                    .find("The Gull left Belfast. 他们住在武汉。");
            }
        }
    }
    assert!(outcomes[0] > 10 && outcomes[1] > 100, "{outcomes:?}");
}
