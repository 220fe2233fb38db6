use itertools::Itertools;
use proptest::prelude::*;

use super::Recognizer;
use crate::rules::{BUILT_IN_WORDS, RuleSet};
use crate::text::{Document, any_text, seeded};
use crate::values::{ValueOptions, ValueReader};
use crate::vocabulary::{Languages, Meaning, atoms_in};

/// The values of the phrases that are `marked`.
fn values(recognizer: &Recognizer, marked: &str) -> String {
    let entities = recognizer.patch(&Document::from_marked(marked).unwrap());
    entities.iter().map(|it| it.value().map_or("none".into(), ToString::to_string)).join("; ")
}

fn reader(options: ValueOptions) -> Recognizer {
    Recognizer::blank().with_values(&options).unwrap()
}

fn assert_values(options: ValueOptions, cases: &[(&str, &str)]) {
    let recognizer = reader(options);
    let found = cases.iter().map(|&(marked, _)| (marked, values(&recognizer, marked)));
    let wrong = found.zip(cases).filter(|((_, found), (_, right))| found != right).collect_vec();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn amounts_are_exact_and_whole() {
    assert_values(
        ValueOptions::new(),
        &[
            ("[£4.2 million](MONEY)", "4200000 GBP"),
            ("[$5-10 million](MONEY)", "5000000..10000000 $"),
            ("It is [$900,000 to $1.2 million](MONEY) for the year", "900000..1200000 $"),
            ("[€0.1234567890123456789](MONEY)", "0.1234567890123456789 EUR"),
            ("[trois cent vingt euros](MONEY); [trois cents euros](MONEY)", "320 EUR; 300 EUR"),
            ("[zweihundertdreiundvierzigtausend Euro](MONEY)", "243000 EUR"),
            ("[12€50](MONEY), [18 dólares y 40 centavos](MONEY)", "12.5 EUR; 18.4 $"),
            ("[a million and a half yen](MONEY), [-3½%](PERCENT)", "1500000 JPY; -3.5"),
            (
                "[1億2000万円](MONEY); [₹1,50,000](MONEY); [٣٥٠ دولار أمريكي](MONEY)",
                "120000000 JPY; 150000 INR; 350 USD",
            ),
            ("Il a payé [5 dollars](MONEY) canadiens pour la place", "5 CAD"),
            (
                "[millions of dollars](MONEY), [several hundred euros](MONEY), [2/3%](PERCENT)",
                "none; none; none",
            ),
            ("Il a payé trois cent [vingt euros](MONEY) pour la place", "none"),
            (
                "[500 and 50/100 Dollars](MONEY); Ten Thousand and [00/100 Dollars](MONEY)",
                "500.5 $; none",
            ),
            ("Pagou 2 milhões e [500 mil euros](MONEY) pela casa", "none"),
            (
                "[anderthalb Millionen Euro](MONEY); [iki buçuk milyon TL](MONEY)",
                "1500000 EUR; 2500000 TRY",
            ),
            (
                "[1,234.56- EUR](MONEY); [$500-1.5m](MONEY); [350.000 €](MONEY)",
                "none; none; 350000 EUR",
            ),
            ("Costó [$2.5](MONEY) millones", "none"),
            ("这是[一万五元](MONEY)的", "none"),
            ("[$99999999999999999999999999 trillion](MONEY)", "none"),
        ],
    );
}

#[test]
fn a_word_has_the_sense_of_the_language_round_it() {
    assert_values(
        ValueOptions::new(),
        &[
            ("It was sold for [1 billion euro](MONEY) and that was all", "1000000000 EUR"),
            ("Das sind [1 Billion Euro](MONEY) und nicht mehr", "1000000000000 EUR"),
            ("To jest [listopad 2020](DATE), nie dla nas", "2020-11"),
            ("To je [listopad 2020](DATE), ali nije kao prije", "2020-10"),
            ("[listopad 2020](DATE)", "2020-10 or 2020-11"),
            ("Det kostar [50 kr](MONEY) och inte mer", "50 SEK"),
        ],
    );
}

#[test]
fn what_is_open_stays_open_until_something_settles_it() {
    let open = "[03/04/2021](DATE) [1,250 €](MONEY) [$4](MONEY) [9:30](TIME)";
    assert_values(
        ValueOptions::new(),
        &[
            (open, "2021-03-04 or 2021-04-03; 1.25 EUR or 1250 EUR; 4 $; 09:30 or 21:30"),
            ("[03/04/2021](DATE), [25/12/2021](DATE)", "2021-04-03; 2021-12-25"),
            ("[1.250 €](MONEY), [3,5 %](PERCENT)", "1250 EUR; 3.5"),
            ("Die Frist ist am [3.5.24](DATE) um [9 Uhr](TIME)", "XX24-05-03; 09:00"),
            ("Wir sind abends um [8 Uhr](TIME) da", "20:00"),
            ("Le prix est de [1,500 $](MONEY) pour les autres", "1.5 $ or 1500 $"),
        ],
    );
    assert_values(
        ValueOptions::new().locale("en-GB"),
        &[
            (open, "2021-04-03; 1250 EUR; 4 $; 09:30"),
            ("Das sind [1.250 €](MONEY) und nicht mehr als das", "1250 EUR"),
            ("[03/04/2021](DATE), [12/25/2021](DATE)", "2021-03-04 or 2021-04-03; 2021-12-25"),
        ],
    );
    assert_values(
        ValueOptions::new().locale("en_us.UTF-8"),
        &[(open, "2021-03-04; 1250 EUR; 4 USD; 09:30 or 21:30")],
    );
}

#[test]
fn dates_of_every_calendar_are_gregorian() {
    assert_values(
        ValueOptions::new(),
        &[
            ("[令和3年6月8日](DATE) [民國110年](DATE)", "2021-06-08; 2021"),
            ("[17 มกราคม 2564](DATE)", "2021-01-17"),
            ("[1 رمضان 1445](DATE)", "2024-03-11"),
            ("[۱۵ فروردین ۱۴۰۰](DATE) و [۱۴۰۰/۰۱/۱۵](DATE) را در این", "2021-04-04; 2021-04-04"),
            ("[१५/०८/२०२२](DATE)", "2022-08-15"),
            (
                "[Q3 2024](DATE), [1920s](DATE), [55 BC](DATE); [3 May](DATE)",
                "2024-07-01..2024-09-30; 192X; -0054; XXXX-05-03",
            ),
            (
                "[31 February 2020](DATE); [Monday, 9 June 2023](DATE); [FY2020](DATE)",
                "none; none; none",
            ),
            (
                "[2022-06-17T08:45:10.5-05:30](DATE) [12 am EST](TIME)",
                "2022-06-17 08:45:10-05:30; 00:00-05:00",
            ),
            (
                "[3](DATE)-[5 May 2024](DATE); [3-5 May 2024](DATE)",
                "2024-05-03; 2024-05-05; 2024-05-03..2024-05-05",
            ),
            (
                "[30 Dec](DATE) to [2 Jan 2021](DATE); [1984](DATE)-[85](DATE)",
                "2020-12-30; 2021-01-02; 1984; 1985",
            ),
            (
                "[May 3](DATE)-[5, 2024](DATE); [9](TIME)-[5pm](TIME)",
                "2024-05-03; 2024-05-05; 09:00; 17:00",
            ),
            ("Date: [11/8/10](DATE) /s/ A /s/ B", "XX10-08-11 or XX10-11-08 or XX11-08-10"),
            ("Este din 17 ian. [2021](DATE) și nu mai", "none"),
        ],
    );
}

#[test]
fn relative_dates_count_from_today() {
    assert_values(
        ValueOptions::new().today("Tue, 25 Sep 2018 23:10:00 GMT"),
        &[
            (
                "[next Friday](DATE); [this past Monday](DATE); [last March](DATE)",
                "2018-10-05; 2018-09-24; 2018-03",
            ),
            (
                "[three weeks ago](DATE); [two days after 3 May 2020](DATE)",
                "2018-09-04; 2020-05-05",
            ),
            (
                "[3 January](DATE); [4-Jul-95](DATE); [May last year](DATE)",
                "2019-01-03; 1995-07-04; 2017-05",
            ),
            (
                "every [Monday](DATE); the last [Friday](DATE); [3 May](DATE) of that year",
                "none; none; XXXX-05-03",
            ),
            ("Il est parti le [3 mai](DATE) de [l'année dernière](DATE)", "2017-05-03; 2017"),
            ("[Friday](DATE); [Tuesday](DATE)", "2018-09-21 or 2018-09-28; 2018-09-25"),
            ("[去年5月3日](DATE)、[先週の水曜日](DATE)", "2017-05-03; 2018-09-19"),
            ("मैं [कल](DATE) से यह", "2018-09-24 or 2018-09-26"),
        ],
    );
    assert_values(ValueOptions::new(), &[("[yesterday](DATE); [Friday](DATE)", "none; none")]);
}

#[test]
fn every_language_finds_and_reads_its_own_relative_dates() {
    let list = |name: &str| RuleSet::built_in("values/relative").lists[name].values.clone();
    let (near, counted) =
        (list("near"), [list("whole-after"), list("direction-before"), list("whole-before")]);
    let dated = reader(ValueOptions::new().today("2018-09-25"));
    for code in Languages::ALL.codes() {
        let language = Languages::of(code).unwrap();
        let recognizer =
            dated.with_values(&ValueOptions::new().today("2018-09-25").locale(code)).unwrap();
        let is_last_month = Meaning::parse("months", "-1").unwrap();
        let own = near
            .iter()
            .find(|it| it.sense.meaning == is_last_month && it.sense.languages.meets(language));
        let found = recognizer.find(&own.unwrap().entry);
        assert_eq!(found.first().and_then(|it| it.value()?.date()), Some("2018-08"), "{code}");
        assert!(
            counted.iter().any(|list| list.iter().any(|it| it.sense.languages.meets(language))),
            "{code}"
        );
    }
}

#[test]
fn numbers_that_cldr_spells_are_found_and_read() {
    let recognizer = Recognizer::blank().with_rules(&RuleSet::built_in("xx/numbers")).unwrap();
    let rows = include_str!("../../tests/values/spelled.tsv").lines();
    let rows = rows.filter_map(|row| row.split('\t').collect_tuple::<(_, _, _)>());
    let (mut whole, mut wrong) = (Vec::new(), Vec::new());
    for (locale, rows) in &rows.chunk_by(|row| row.0) {
        let recognizer = recognizer.with_values(&ValueOptions::new().locale(locale)).unwrap();
        let mut missed = 0;
        for (_, number, words) in rows {
            match recognizer
                .find(&format!("{words} EUR"))
                .iter()
                .find_map(|it| it.value()?.amount())
            {
                Some(amount) if amount.to_string() != number => wrong.push((locale, words, amount)),
                Some(_) => {}
                None => missed += 1,
            }
        }
        whole.extend((missed == 0).then_some(&locale[..2]));
    }
    assert_eq!(wrong, []);
    assert!(whole.iter().unique().count() >= 40, "{whole:?}");
}

#[test]
fn every_month_and_weekday_that_the_rules_find_has_a_value() {
    let rules = RuleSet::built_in("xx/numbers");
    for name in
        ["month", "short-month", "other-month", "weekday", "other-weekday", "other-currency"]
    {
        for entry in rules.lists[name].entries.iter() {
            let atoms = atoms_in(entry).filter(|atom| !atom.is_optional()).collect_vec();
            let mut is_known = false;
            BUILT_IN_WORDS.each_opening(&atoms, |count, _| is_known |= count == atoms.len());
            assert!(is_known || entry.starts_with(char::is_numeric), "{name}: {entry}");
        }
    }
}

#[test]
fn a_pattern_of_the_users_gets_a_value_from_its_parts_and_lists() {
    let rules: RuleSet = r#"
        (def-list pack (scale 12 "dozen") (scale 144 "gross"))
        (def-list coin (currency XAU "ducats"))
        (def-list month in "en" (month 6 "Midsummer"))
        (def-pattern COUNT (as number number?) (as scale pack?))
        (def-pattern MONEY number? coin?)
        (def-pattern DUE "year" (as year number?) "day" (as DAY number?) "of" (as month (or month? number?)))"#
        .parse()
        .unwrap();
    let plain = Recognizer::blank().with_rules(&rules).unwrap();
    let stored = Recognizer::from_bytes(&plain.to_bytes()).unwrap();
    for recognizer in [plain, stored] {
        let recognizer = recognizer.with_values(&ValueOptions::new()).unwrap();
        let found = recognizer
            .find("3 gross for 20 ducats, year 2021 day 4 of Midsummer or year 2021 day 4 of 3");
        let values = found.iter().map(|it| it.value().unwrap().to_string()).collect_vec();
        assert_eq!(values, ["432", "20 XAU", "2021-06-04", "2021-03-04"]);
        assert_eq!(found[2].children().iter().map(|it| it.label()).collect_vec(), ["DAY"]);
    }
}

#[test]
fn mistakes_in_values_are_named() {
    for (rules, cause) in [
        (r#"(def-list x (month 13 "a"))"#, "`13` is no value for `month`"),
        (r#"(def-list x (colour 1 "a"))"#, "`colour` is not a kind of value"),
        (r#"(def-list x in "xx" (month 1 "a"))"#, "`xx` is not the code of a language"),
        (r#"(def-list x ("a" 1))"#, "parentheses hold a kind of value"),
    ] {
        assert!(rules.parse::<RuleSet>().unwrap_err().to_string().contains(cause), "{rules}");
    }
    for (options, cause) in [
        (ValueOptions::new().today("03/04/2021"), "may have its day or its month first"),
        (ValueOptions::new().today("2021-02-30"), "which is not a day"),
        (ValueOptions::new().locale("de-JP"), "there is no locale `de-JP`"),
    ] {
        assert!(Recognizer::blank().with_values(&options).unwrap_err().to_string().contains(cause));
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_text_makes_the_reader_fail(
        text in prop_oneof![any_text(), "([0-9]{1,12}|[-.,:/$€% ]|May|million|pm|ago|next|days|T|年|century|BC|half|and){1,9}"],
        label in "DATE|TIME|MONEY",
    ) {
        let Ok(document) = Document::new(&text).with_entity(0..text.len(), &label) else { return Ok(()) };
        let mut entities = document.entities.clone();
        let options = ValueOptions::new().today("2018-09-25");
        let reader = ValueReader::new(&options, &BUILT_IN_WORDS, Default::default()).unwrap();
        reader.add_values(&text, None, &mut entities);
        prop_assert!(entities[0].value().is_none_or(|value| !value.to_string().is_empty()));
    }
}

#[test]
fn a_rule_can_ask_for_an_amount_past_a_bound() {
    let rules = r#"(include "en/numbers")
        (def-phraser label MONEY wd-span amount-above 1000 label-action LARGE)
        (def-pattern FEW (test number? amount-below 3) "cats")"#;
    let recognizer = Recognizer::blank().with_rules(&rules.parse().unwrap()).unwrap();
    let found =
        recognizer.find("It was $999, then $1,250, and two million euros for 2 cats and 12 cats.");
    assert_eq!(found.iter().map(|it| it.label()).collect_vec(), ["MONEY", "LARGE", "LARGE", "FEW"]);
}
