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
