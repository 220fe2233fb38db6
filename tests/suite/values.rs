//! `--values` and its kin, from the command line.

use crate::common::Folder;

#[test]
fn a_records_day_is_read_as_people_and_programs_write_it() {
    let folder = Folder::new();
    let days = [
        "2018-09-25",
        "25.09.2018",
        "9/25/2018 8:05",
        "\"Sep 25, 2018\"",
        "2018-09-25T23:30:00-05:00",
        "1537870000",
    ];
    let rows = days.map(|day| format!("It came yesterday.,{day}\n")).concat();
    folder.write("feed.csv", format!("text, Published\n{rows}"));
    let table = folder.ok("phraser tag feed.csv --today-field published --to csv");
    assert!(table.starts_with(
        "id,start,end,label,text,date,from,to,time,offset,amount,amount_to,currency,sign,readings,"
    ));
    assert_eq!(table.matches("DATE,yesterday,2018-09-24,").count(), days.len(), "{table}");
}

#[test]
fn a_day_that_is_missing_is_counted_and_one_that_is_unclear_is_refused() {
    let folder = Folder::new();
    folder.write("a.jsonl", "{\"text\": \"It came yesterday.\", \"day\": null}\n");
    let said = folder.ok("phraser tag a.jsonl --today-field day 2>&1");
    assert!(
        said.contains("the field `day` is missing or empty") && !said.contains("\"value\""),
        "{said}"
    );
    assert!(
        folder
            .ok("phraser tag a.jsonl --today-field day --today 2020-01-01")
            .contains("2019-12-31")
    );

    folder.write(
        "b.jsonl",
        "{\"id\": \"m7\", \"text\": \"It came yesterday.\", \"day\": \"03/04/2021\"}\n",
    );
    let refused = folder.run("phraser tag b.jsonl --today-field day");
    let said = String::from_utf8(refused.stderr).unwrap();
    assert!(
        !refused.status.success() && said.contains("m7") && said.contains("--locale"),
        "{said}"
    );
    assert!(
        folder.ok("phraser tag b.jsonl --today-field day --locale en-GB").contains("2021-04-02")
    );
}

#[test]
fn a_value_reaches_each_output_or_is_said_to_be_lost() {
    let folder = Folder::new();
    let run = |command: &str| {
        folder.ok(&format!("phraser {command} --values --text 'It cost £0.10 in all.' 2>&1"))
    };
    assert!(run("tag").contains(r#""value":{"amount":0.1,"currency":"GBP"}"#));
    assert!(run("tag --to html").contains("MONEY = 0.1 GBP"));
    assert!(run("explain").contains("its value is 0.1 GBP"));
    assert!(run("tag --to marked").contains("cannot hold values"));
}

#[test]
fn a_given_span_has_one_value_and_keeps_another_tools_if_none_is_asked_for() {
    let folder = Folder::new();
    folder.write(
        "a.jsonl",
        r#"{"text": "5 €", "spans": [{"start": 0, "end": 3, "label": "MONEY", "value": "five"}]}"#,
    );
    assert!(folder.ok("phraser tag a.jsonl --keep-spans").contains(r#""value":"five""#));
    let valued = folder.ok("phraser tag a.jsonl --keep-spans --values");
    assert!(
        valued.contains(r#""value":{"amount":5,"currency":"EUR"}"#) && !valued.contains("five")
    );
}

#[test]
fn an_expect_with_a_wrong_value_fails() {
    let folder = Folder::new();
    folder.write("a.rules", r#"(expect "It cost [$5](MONEY)." locale "en-AU" values "5 USD")"#);
    let failed = folder.run("phraser rules check a.rules 2>&1");
    assert!(!failed.status.success() && String::from_utf8_lossy(&failed.stdout).contains("5 AUD"));
}

#[test]
fn a_name_that_spells_a_month_is_no_date() {
    let command =
        "phraser tag -m none -r xx/numbers --to marked --text 'Julio vive en Rio de Janeiro.'";
    assert_eq!(Folder::new().ok(command), "Julio vive en Rio de Janeiro.\n");
}
