//! `tag --group`.

use crate::common::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write(
        "names.rules",
        r#"(def-name PERSON "Ingrid Solberg" "I. Solberg" "Solberg")
           (def-name ORG "Nordic Ferry Lines" "NFL")"#,
    );
    let text = "I. Solberg of NFL met Mr Solberg. Ingrid Solberg runs Nordic Ferry Lines.";
    folder.write("in.csv", format!("id,text,desk\na,{text},north\nb,NFL,south\n"));
    folder
}

const TAG: &str = "phraser tag in.csv -m none -r names.rules --group";

#[test]
fn a_table_has_a_row_for_each_group_of_each_document() {
    assert_eq!(
        folder().ok(&format!("{TAG} --to csv --map PERSON=PER")),
        "id,group,label,name,mentions,desk\na,1,PER,Ingrid Solberg,2,north\n\
         a,2,ORG,Nordic Ferry Lines,2,north\na,3,PER,Solberg,1,north\nb,1,ORG,NFL,1,south\n"
    );
}

#[test]
fn groups_count_only_the_labels_that_are_written() {
    let shown = folder().ok(&format!("{TAG} --to text --labels ORG"));
    assert_eq!(shown.matches("(ORG_1)").count(), 3, "{shown}");
}

#[test]
fn groups_are_read_back_and_a_format_without_them_says_so() {
    let folder = folder();
    let tagged = folder.ok(&format!("{TAG} | tee out.jsonl"));
    assert!(tagged.contains(r#""text":"Nordic Ferry Lines","group":2}"#), "{tagged}");
    assert_eq!(folder.ok("phraser convert out.jsonl"), tagged);
    assert_eq!(folder.ok("phraser tag out.jsonl --keep-spans"), tagged);
    assert_eq!(folder.ok("phraser tag out.jsonl --keep-spans --group"), tagged);
    assert!(folder.ok(&format!("{TAG} --to marked 2>&1")).contains("cannot hold groups"));

    folder.write(
        "own.jsonl",
        r#"{"text":"Bo","spans":[{"start":0,"end":2,"label":"X","group":"a"}]}"#,
    );
    let tagged = folder.ok("phraser tag own.jsonl --keep-spans --group");
    assert!(tagged.contains(r#""group":1,"input_group":"a""#), "{tagged}");
}
