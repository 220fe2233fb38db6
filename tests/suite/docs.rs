//! Runs what the manual shows, a page at a time.
//!
//! A block marked `file=NAME` is saved under that name. A `lisp` block must pass `rules check`, with no
//! model unless it is marked `en`. In a `console` block each `$` line is run, and must print what follows
//! it; a last line of `…` stands for the rest. With `UPDATE_DOCS=1` the printed text is written in.

use std::fs;
use std::path::Path;

use crate::common::{Folder, ROOT, files};

fn transcript(folder: &Folder, block: &str) -> String {
    let mut result = String::new();
    for step in format!("\n{block}").split("\n$ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let output = folder
            .run(&format!("exec 2>&1; {}", command.replace("cargo run --release --", "phraser")));
        let printed = String::from_utf8(output.stdout).unwrap();
        assert_eq!(output.status.success(), !printed.contains("error: "), "{command}\n{printed}");
        let shown: Vec<&str> = shown.lines().collect();
        let kept = if shown.last() == Some(&"…") { shown.len() - 1 } else { usize::MAX };
        // A busy machine may take long enough to log its progress.
        let lines = printed.trim_end().lines().filter(|line| !line.starts_with("[00:"));
        let lines = lines.take(kept).chain((kept < usize::MAX).then_some("…"));
        result += &format!("$ {command}\n");
        result.extend(lines.map(|line| format!("{}\n", line.trim_end())));
    }
    result
}

fn run_page(page: &str) -> String {
    let (folder, mut parts) = (Folder::new(), Vec::new());
    for (index, part) in page.split("```").enumerate() {
        let (info, block) = part.split_once('\n').filter(|_| index % 2 == 1).unwrap_or_default();
        let words: Vec<&str> = info.split(' ').collect();
        words
            .iter()
            .filter_map(|word| word.strip_prefix("file="))
            .for_each(|name| folder.write(name, block));
        if words[0] == "lisp" && !words.contains(&"faulty") {
            folder.write("block.rules", block);
            folder.ok(&format!(
                "phraser rules check block.rules --model {}",
                if words.contains(&"en") { "en" } else { "none --pos en" }
            ));
        }
        parts.push(if words[0] == "console" {
            format!("{info}\n{}", transcript(&folder, block))
        } else {
            part.into()
        });
    }
    parts.join("```")
}

#[test]
fn the_manual_shows_what_happens() {
    let root = Path::new(ROOT);
    let pages = files(&root.join("docs"))
        .into_iter()
        .chain([root.join("README.md"), root.join("models/README.md")]);
    for path in pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let page = fs::read_to_string(&path).unwrap();
        let actual = run_page(&page);
        if std::env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&path, &actual).unwrap();
            continue;
        }
        let difference = page.lines().zip(actual.lines()).find(|(shown, printed)| shown != printed);
        assert!(page == actual, "{}: {difference:#?}", path.display());
        let links = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for link in links
            .filter(|link| [".md", ".svg", ".png", ".rules"].iter().any(|end| link.ends_with(end)))
        {
            assert!(path.with_file_name(link).exists(), "{}: {link}", path.display());
        }
    }
}

#[test]
fn our_own_rule_sets_are_built_in_formatted_and_pass_their_checks() {
    let (folder, rules) = (Folder::new(), Path::new(ROOT).join("rules"));
    for path in files(&rules)
        .iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "rules"))
    {
        let name = path.strip_prefix(&rules).unwrap().with_extension("");
        let before = match name.to_str().unwrap() {
            "en/appositions" | "xx/relative-dates" => "--rules en/names",
            "xx/amounts" => "--rules xx/east-asian",
            _ => "",
        };
        folder.ok(&format!(
            "phraser rules check --strict --model none --pos en {before} {}",
            name.display()
        ));
        folder.ok(&format!("phraser rules fmt --check '{}'", path.display()));
    }
    folder.ok("phraser rules check --strict en/appositions");
}
