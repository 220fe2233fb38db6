//! What `-o` replaces, keeps and refuses, and what a stopped run leaves.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Output, Stdio};

use crate::common::{BINARY, Folder};
use crate::workbench::Server;

const RECORD: &str = "{\"text\":\"Ada left Lima.\"}\n";
const NOBODY: u32 = 65534;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("in.jsonl", RECORD);
    folder
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

fn drafts(folder: &Folder) -> usize {
    let names = fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().starts_with(".phraser-")).count()
}

fn is_root(folder: &Folder) -> bool {
    fs::metadata(folder.path("in.jsonl")).unwrap().uid() == 0
}

/// Root may write anything, so root runs the command as another user.
fn run_unprivileged(folder: &Folder, arguments: &str) -> Output {
    if !is_root(folder) {
        return folder.run(&format!("phraser {arguments}"));
    }
    // That user may be unable to reach the binary where it was built.
    folder.ok(&format!("[ -e phraser ] || cp '{BINARY}' phraser"));
    set_mode(folder, "", 0o777);
    folder.command(&format!("./phraser {arguments}")).uid(NOBODY).gid(NOBODY).output().unwrap()
}

#[test]
fn a_run_never_reads_its_own_standard_output() {
    let folder = folder();
    folder.write("d/a.jsonl", RECORD);
    // The limit ends a run that feeds on itself.
    let said = folder.fails(0, "ulimit -f 100; phraser tag -m none d > d/out.jsonl");
    assert_eq!(said, "warning: d/out.jsonl: left out, since standard output goes here\n");
    assert_eq!(folder.read("d/out.jsonl").lines().count(), 1);
    for command in ["tag in.jsonl", "convert < in.jsonl", "explain link", "select in.jsonl"] {
        let script = format!("ulimit -f 100; ln -f in.jsonl link; phraser {command} >> in.jsonl");
        assert!(folder.fails(1, &script).contains("is also where standard output goes"));
        assert_eq!(folder.read("in.jsonl"), RECORD);
    }
    folder.ok("phraser tag -m none < /dev/null > /dev/null");
}

#[test]
fn output_may_be_appended_to_a_file_that_is_read_first() {
    let folder = folder();
    folder.write("my.rules", "(def-name SHIP \"Aurora\")\n");
    folder.ok("phraser learn corpora/ships.marked -m none -r my.rules >> my.rules");
    folder.write("done.jsonl", "{\"text\":\"Something else.\"}\n");
    folder.ok("phraser select in.jsonl --exclude done.jsonl >> done.jsonl");
    assert_eq!(folder.read("done.jsonl").lines().count(), 2);
}

#[test]
fn a_link_is_followed_and_stays_a_link() {
    let folder = folder();
    symlink("corpora/new.jsonl", folder.path("ahead")).unwrap();
    folder.ok("phraser convert in.jsonl -o ahead");
    assert!(folder.path("ahead").is_symlink());
    assert!(folder.read("corpora/new.jsonl").contains("Ada left"));
    symlink("loop", folder.path("loop")).unwrap();
    assert!(folder.fails(1, "phraser convert in.jsonl -o loop").contains("where the link leads"));
    assert!(folder.path("loop").is_symlink());
}

#[test]
fn a_file_that_may_not_be_written_is_refused_before_any_work() {
    let folder = folder();
    folder.write("kept", "old");
    set_mode(&folder, "kept", 0o444);
    for command in ["convert in.jsonl", "train corpora/ships.marked"] {
        let output = run_unprivileged(&folder, &format!("{command} -o kept"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(said.starts_with("error: kept: cannot write the file"), "{said}");
        assert_eq!((output.status.code(), folder.read("kept").as_str()), (Some(1), "old"));
    }
}

#[test]
fn a_replaced_file_keeps_its_mode_owner_and_group() {
    let folder = folder();
    folder.write("out", "old");
    if is_root(&folder) {
        chown(folder.path("out"), Some(NOBODY), Some(77)).unwrap();
    }
    set_mode(&folder, "out", 0o640);
    let facts = || fs::metadata(folder.path("out")).map(|it| (it.mode(), it.uid(), it.gid()));
    let before = facts().unwrap();
    folder.ok("phraser convert in.jsonl -o out");
    assert_eq!(facts().unwrap(), before);
    if is_root(&folder) {
        let output = run_unprivileged(&folder, "convert in.jsonl -o out");
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot keep its group"));
        assert_eq!((facts().unwrap(), drafts(&folder)), (before, 0));
    }
}

#[test]
fn a_new_file_is_no_more_readable_than_what_it_was_made_from() {
    let folder = folder();
    folder.write("in.marked", "We saw [Ada](PER).\n");
    folder.write("t.csv", "name\nAda\n");
    let mode_after = |command: &str| {
        folder.ok(&format!("rm -rf out; umask 022; phraser {command} -o out"));
        fs::metadata(folder.path("out")).unwrap().mode() & 0o777
    };
    for mode in [0o600, 0o640, 0o644] {
        set_mode(&folder, "in.marked", mode);
        set_mode(&folder, "t.csv", mode);
        for command in [
            "convert in.jsonl in.marked",
            "convert < in.marked",
            "tag in.jsonl -m none --terms t.csv",
            "learn in.marked -m none",
            "train in.marked --tagger none",
        ] {
            assert_eq!(mode_after(command), mode, "{command}");
        }
        assert_eq!(mode_after("convert in.marked --to brat"), mode | (mode & 0o444) >> 2);
    }
    if is_root(&folder) {
        chown(folder.path("in.marked"), None, Some(77)).unwrap();
        set_mode(&folder, "in.marked", 0o640);
        assert_eq!(mode_after("convert in.marked"), 0o600);
    }
    set_mode(&folder, "in.jsonl", 0o600);
    let _server = Server::with_arguments(&folder, "in.jsonl --annotations a.jsonl -m none");
    assert_eq!(fs::metadata(folder.path("a.jsonl")).unwrap().mode() & 0o777, 0o600);
}

/// Starts a run that waits for more input, and returns once its draft is there.
fn start(folder: &Folder, script: &str) -> Child {
    let mut child = folder.command(script).stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(RECORD.as_bytes()).unwrap();
    while drafts(folder) == 0 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child
}

#[test]
fn a_signal_removes_the_draft_and_leaves_the_old_file() {
    let folder = folder();
    folder.write("out", "old");
    let mut signals = vec![("TERM", 15)];
    // A test that runs in a shell's background is deaf to Ctrl-C, and so are its children.
    if !folder.run("kill -INT $$").status.success() {
        signals.push(("INT", 2));
    }
    for (name, number) in signals {
        for output in ["-o out", "--to brat -o pairs"] {
            let mut child = start(&folder, &format!("exec phraser convert {output}"));
            let _open = child.stdin.take();
            folder.ok(&format!("kill -{name} {}", child.id()));
            assert_eq!(child.wait().unwrap().signal(), Some(number));
            assert_eq!((drafts(&folder), folder.read("out").as_str()), (0, "old"));
            assert!(!folder.path("pairs").exists());
        }
    }
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let folder = folder();
    let mut child = start(&folder, "trap '' HUP; exec phraser convert -o out");
    folder.ok(&format!("kill -HUP {}", child.id()));
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.read("out").lines().count(), 1);
}

#[test]
fn a_limit_on_file_size_is_an_error_that_leaves_nothing() {
    let folder = folder();
    folder.write("in.jsonl", RECORD.repeat(2000));
    assert!(folder.fails(1, "ulimit -f 8; phraser convert in.jsonl -o out").contains("ulimit -f"));
    assert_eq!((drafts(&folder), folder.path("out").exists()), (0, false));
}
