//! The built-in sets for extraction, which must find the same whatever a model has marked first.

use crate::common::Folder;

fn assert_marks_after_each_model(set: &str, labels: &str, plain: &str, marked: &str) {
    let folder = Folder::new();
    folder.write("in.txt", plain);
    for model in ["none", "en", "xx"] {
        let command =
            format!("phraser tag in.txt -m {model} -r {set} --labels {labels} --to marked");
        assert_eq!(folder.ok(&command).trim_end(), marked, "after {model}");
    }
}

#[test]
fn contacts_take_back_what_looked_like_years() {
    assert_marks_after_each_model(
        "xx/contacts",
        "PHONE,CARD,EMAIL",
        "In 2019 we called +44 20 1946 2001 and Ida.Berg@example.org about 4000 2020 1999 2019.",
        "In 2019 we called [+44 20 1946 2001](PHONE) and [Ida.Berg@example.org](EMAIL) about \
         [4000 2020 1999 2019](CARD).",
    );
}

#[test]
fn contacts_leave_handles_and_numbers_that_do_not_add_up() {
    let text = "Ask @ida at 192.168.100.200 why 4111 1111 1111 1112 or DE88 3704 0044 0532 0130 00 failed.";
    assert_marks_after_each_model("xx/contacts", "URL,PHONE,CARD,IBAN", text, text);
}

#[test]
fn personal_data_is_found_whatever_a_model_marked() {
    assert_marks_after_each_model(
        "xx/personal",
        "ADDRESS,BIRTHDATE,ID,SECRET",
        "Born on 9 March 1984, of 14 Mill Lane, Leeds LS6 2AB, with passport X1234567 and PIN 2019.",
        "Born on [9 March 1984](BIRTHDATE), of [14 Mill Lane, Leeds LS6 2AB](ADDRESS), with passport \
         [X1234567](ID) and PIN [2019](SECRET).",
    );
}

#[test]
fn contracts_take_back_what_looked_like_names_and_dates() {
    assert_marks_after_each_model(
        "en/contracts",
        "NAME,SUFFIX,DEFINED_TERM",
        "Tern Mills, Inc. (“Tern”) sold notes (the “2019 Notes”), and Tern repays the 2019 Notes.",
        "[Tern Mills](NAME), [Inc.](SUFFIX) (“[Tern](DEFINED_TERM)”) sold notes \
         (the “[2019 Notes](DEFINED_TERM)”), and [Tern](DEFINED_TERM) repays the \
         [2019 Notes](DEFINED_TERM).",
    );
}
