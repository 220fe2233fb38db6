//! Tables as people save them, each option's effect, and the index against trying every name.

use itertools::Itertools;
use proptest::prelude::*;
use proptest::sample::select;

use super::table::Table;
use super::*;
use crate::lexicon::{Lexicon, Scan};
use crate::text::{Link, Links, seeded};

fn with_aliases() -> Columns {
    let names = vec!["name".into(), "aliases".into()];
    Columns { names, separator: Some("|".into()), ..Columns::default() }
}

#[test]
fn a_table_reads_alike_however_it_is_saved() {
    let saved = [
        "id,name,aliases\n007,\"Lund, Berg\",LB|L&B\n8,Kite,\n",
        "\u{FEFF}ID;Name ;ALIASES;\n007;Lund, Berg;LB | L&B;\n;;;\n\n8; Kite;;",
        "sep=:\nid:name:aliases\n007:Lund, Berg:LB|L&B\n8:Kite:\n",
        "Clients, by name\nname\n\nnote\tid\tname\taliases\nx\t007\tLund, Berg\tLB|L&B\n\t8\tKite\t\n",
        "id,name,aliases\n007,\"Lund, Berg\",LB|L&B\nid,name,aliases\n8,Kite,\n",
        "{\"id\": \"007\", \"Name\": \"Lund, Berg\", \"aliases\": [\"LB\", \"L&B\"]}\n\n{\"id\": 8, \"name\": \"Kite\", \"aliases\": null}",
    ];
    for text in saved {
        let (table, warning) = read_table(text, &with_aliases()).unwrap();
        assert_eq!(table.to_csv(), "id,name\n007,\"Lund, Berg|LB|L&B\"\n8,Kite", "{text}");
        assert_eq!(warning, None);
    }
    let (table, _) = read_table("name\nLund, Berg\nid", &Columns::default()).unwrap();
    assert_eq!(table.to_csv(), "id,name\n,\"Lund, Berg\"\n,id");
    assert_eq!(table.link(0).id(), "Lund, Berg");
    let (_, warning) = read_table("id,name\n1,\n2,Kite", &Columns::default()).unwrap();
    assert_eq!(warning.unwrap(), "left out 1 row with no name");
}

#[test]
fn a_bad_table_is_refused_at_its_line() {
    let long = format!("name,aliases\n{},", "x".repeat(1001));
    let faults = [
        ("", 1, "no names"),
        ("id,name,aliases\n,,\n", 1, "no names"),
        ("Clients\nid,nmae,aliases\n1,Kite,", 2, "did you mean `nmae`"),
        ("key;title\n1;Kite", 1, "its header has `key`, `title`"),
        ("name,Name,aliases\na,b,c", 1, "two columns"),
        ("id,name,aliases\n1,Kite,\n\n2,Lund, Berg,LB\n", 4, "4 cells"),
        ("id,name,aliases\n1,Kite\n", 2, "2 cells"),
        ("id,name,aliases\n1,Kite,\"K\n2,Lund,\n", 2, "quote"),
        ("[{\"name\": \"Kite\"}]", 1, "a JSON array"),
        (&long, 2, "1000 bytes"),
        ("{\"name\": \"Kite\"}\n{\"name\": Lund}", 2, "no JSON object"),
        ("{\"name\": {\"en\": \"Kite\"}}", 1, "neither text nor a number"),
        ("{\"name\": \"Kite\", \"alias\": []}", 1, "did you mean `alias`"),
    ];
    for (text, line, words) in faults {
        let error = read_table(text, &with_aliases()).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(words), "{text}: {error}");
    }
}

#[test]
fn a_list_is_told_from_a_table() {
    for table in ["id,name\n1,Kite", "7\tKite\n8\tLund", "7,Kite\n8,Lund", "{\"a\": 1}\n{\"a\": 2}"]
    {
        assert!(looks_like_table(table), "{table}");
    }
    for list in ["Lima, Peru\nOslo, Norway", "name\nKite", "1,000\n2,000", "a,b\nc"] {
        assert!(!looks_like_table(list), "{list}");
    }
}

fn dictionary(names: &[impl AsRef<str>], matching: Matching) -> Dictionary {
    let mut table = Table::default();
    for (row, name) in names.iter().enumerate() {
        table.push(&row.to_string(), "", [name.as_ref()].into_iter()).unwrap();
    }
    Dictionary::new(table, matching)
}

/// `options` are the words of a form, and `a=b` for a group of equated words.
fn matching(options: &str) -> Matching {
    let mut matching = Matching::default();
    for option in options.split_whitespace() {
        match option {
            "case" => matching.case = CaseFolding::Full,
            "smart-case" => matching.case = CaseFolding::Smart,
            "accents" => matching.folds_accents = true,
            "punctuation" => matching.folds_punctuation = true,
            "typos" => matching.allows_typo = true,
            group => {
                matching.equated.push(group.split('=').map(|word| word.replace('_', " ")).collect())
            }
        }
    }
    matching
}

#[test]
fn each_option_sets_aside_what_it_says() {
    // The options, the names, and a text with each match and its rows in braces.
    let cases = [
        ("", "Kite|Kite Air|Air Lund", "{Kite Air:1} Lund, kite, Kites, {Kite:0}\n\nAir"),
        ("", "Kite Inc|Ki-ran", "{Kite Inc.:0}, and {Ki-\nran:1} but Kiran"),
        ("case", "Straße|KITE", "{STRASSE:0} {kite:1}"),
        ("smart-case", "KITE|ebay", "kite {Kite:0} {ebay:1} {EBAY:1}"),
        (
            "smart-case",
            "OR|CD4|NICE|KITEBAR",
            "Or not. {OR:0} Cd4 Or. Nice day at {Nice:2}. {Kitebar:3}",
        ),
        ("smart-case", "Best Buy|A Team", "Best buy one. \"A team won\" at {Best buy:0}."),
        ("smart-case accents", "Rose|ROSÉ|rose", "a {Rose:0}, {ROSÉ:1}, {rose:2} or {Rosé:0,1,2}"),
        ("punctuation", "CD4-|CD4|O-", "{CD4:1} or {CD4-:0} cells, {CD4:1}-rich, O dear, {O-:2}."),
        ("punctuation", "ER- tumour|ER cell", "ER tumour, {ER- tumour:0}, ER- cell, {ER-cell:1}"),
        ("punctuation", ".ORG|dose .5|Wow!|Wow", "an ORG, a {.ORG:0}, dose 5, {Wow:3} so"),
        ("punctuation", "zinc 1.5 g|7-3", "zinc 1-5 g, zinc 1/5 g, zinc 1 5 g, {zinc 1.5g:0}, 7.3"),
        (
            "punctuation",
            "arm rash",
            "arm, rash; arm; rash, arm: rash, arm (rash), arm\trash, arm - rash",
        ),
        ("punctuation", "arm rash", "arm/rash, {arm-rash:0}. Seen:\n* arm\n* rash\n\narm\nrash"),
        ("punctuation", "Kite Inc|Lund, Berg", "{Kite, Inc:0} and {Lund Berg:1} or {Lund; Berg:1}"),
        (
            "punctuation",
            "TLR-4|MMP9|anti-PD-1",
            "{TLR4:0} {MMP-9:1} MMP 9 {anti-PD1:2} {antiPD1:2}",
        ),
        ("typos", "influenza B|grade II glioma", "influenza A, grade III glioma, {influenca B:0}"),
        ("typos", "factor XIII|HPV vaccine|vitamin B12", "factor VIII, HIV vaccine, vitamin D12"),
        ("typos", "慢性乙型病毒性肝炎", "慢性丙型病毒性肝炎"),
        ("accents", "Łódź|أحمد|Фёдор|ガス|Йошкар", "{Lodz:0} lodz {احمد:1} {Федор:2} カス Иошкар"),
        ("punctuation", "Kite-Lund|U.S. Air|Wow!|C#", "{Kite Lund:0}, {US Air:1}, {Wow!:2} C"),
        ("punctuation", "Kite UK|Lund (EU)", "Kite (UK) or {Lund (EU):1}, ({Lund EU:1})"),
        ("punctuation", "Kite Bank|St. Olav", "We sued Kite. Bank staff left {St. Olav:1}."),
        ("&=and corp.=corporation", "Kite & Lund Corp.", "{Kite and Lund Corporation:0}"),
        (
            "uk=united_kingdom 公司=有限公司",
            "UK Air|风筝公司",
            "{United Kingdom Air:0} {风筝有限公司:1}的",
        ),
        (
            "typos",
            "Marlowen|Kitebar",
            "{Marlown:0} {Marlowwen:0} {Narlowen:0} {Malrowen:0} Kitebaz",
        ),
        ("typos", "Marlowen|Airliner 737", "marlowen, Mralowne, Airliner 747, {Airlimer 737:1}"),
        ("typos", "Marlowen|Marlowan", "{Marlowan:1} {Marlowin:0,1}"),
        ("typos", "Kite|Kite Holdings", "{Kite Holdngs:1}"),
        ("typos corp=corporation", "Kite Corporation", "{Kite Corporaton:0}"),
        (
            "typos",
            "北方风筝制造集团",
            "在{北方风筝制造集团:0}和{北方风争制造集团:0}、{北方风筝造制集团:0}",
        ),
        ("typos", "北方风筝制造集团", "{北方风筝制集团:0}、{北方大风筝制造集团:0}、北方风制集团"),
        ("", "대구|東京", "{대구:0}에서 대구탕 대 구 は{東京:1}都"),
    ];
    let mark = regex::Regex::new(r"\{([^:]*):[0-9,]*\}").unwrap();
    for (options, names, marked) in cases {
        let dictionary = dictionary(&names.split('|').collect_vec(), matching(options));
        let mut text = mark.replace_all(marked, "$1").into_owned();
        let mut lexicon = Lexicon::default();
        let scan = Scan::of(&text, &mut lexicon);
        let passage = scan.passage(&text, &lexicon);
        let found = dictionary.find(&passage, Some(&mut TermCache::default()));
        let rows = |found: &TermMatch| found.namesakes.rows(&dictionary.table).collect_vec();
        let found =
            found.iter().map(|found| (passage.bytes(found.span), rows(found))).collect_vec();
        for (bytes, rows) in found.into_iter().rev() {
            text.insert_str(bytes.end, &format!(":{}}}", rows.iter().join(",")));
            text.insert(bytes.start, '{');
        }
        assert_eq!(text, marked);
    }
}

/// The text and the links of each match.
fn found_in(dictionary: &Dictionary, text: &str) -> Vec<(String, Links)> {
    let mut lexicon = Lexicon::default();
    let scan = Scan::of(text, &mut lexicon);
    let passage = scan.passage(text, &lexicon);
    let found = dictionary.find(&passage, Some(&mut TermCache::default()));
    let words = |found: &TermMatch| text[passage.bytes(found.span)].to_owned();
    found.iter().map(|found| (words(found), found.namesakes.links.clone())).collect()
}

#[test]
fn the_mentions_of_a_name_share_its_links() {
    let dictionary = dictionary(&["Acme"; 500], matching("smart-case punctuation"));
    let found = found_in(&dictionary, "Acme left. So ACME, too. (Acme)");
    assert_eq!(found.len(), 3);
    for (_, links) in &found {
        assert_eq!((links.len(), links[499].id()), (500, "499"));
        assert!(std::ptr::eq(&links[0], &found[0].1[0]));
    }
}

#[test]
fn of_many_names_that_differ_in_case_the_one_that_is_spelt_wins() {
    let letters = "marlowen".chars().map(|c| [c, c.to_ascii_uppercase()]);
    let names = letters.multi_cartesian_product().map(String::from_iter).collect_vec();
    for options in ["", "case", "smart-case punctuation typos"] {
        let found = found_in(&dictionary(&names, matching(options)), "so marloweN, maRlowen");
        let ids = found.iter().map(|(_, links)| links.iter().map(Link::id).join(" ")).collect_vec();
        assert_eq!(ids, ["1", "32"], "{options}");
    }
}

#[test]
fn of_deeply_nested_names_with_a_typo_the_longest_wins() {
    for (word, last) in [("dddd ", "ddde"), ("東", "西")] {
        let names = (8..150).map(|depth| word.repeat(depth) + last).collect_vec();
        let found = found_in(&dictionary(&names, matching("typos")), &word.repeat(450));
        let found = found.iter().map(|(words, links)| (words.as_str(), links[0].id()));
        assert_eq!(found.collect_vec(), [(word.repeat(150).trim_end(), "141"); 3]);
    }
}

const PIECES: [&str; 36] = [
    "- ",
    "\t",
    "IL6 ",
    "2.5",
    "Marlow ",
    "marlow ",
    "Marlwo ",
    "Márlow ",
    "Marlo",
    "Co",
    "Co. ",
    "Company ",
    "Compny ",
    "and ",
    "& ",
    "a ",
    "-",
    ". ",
    ", ",
    "... ",
    "'s ",
    "(",
    ")",
    " ",
    "-\n",
    "\n\n",
    "7",
    "北",
    "方",
    "北方风筝",
    "制造集团",
    "公司",
    "대구",
    "에서 ",
    "أحمد ",
    "احمد ",
];

fn any_matching() -> impl Strategy<Value = Matching> {
    let options = vec![
        "case",
        "smart-case",
        "accents",
        "punctuation",
        "typos",
        "&=and",
        "co=co.=company",
        "a=a_a=公司",
    ];
    prop::sample::subsequence(options, 0..=8).prop_map(|options| matching(&options.join(" ")))
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_index_finds_what_trying_every_name_finds(
        matching in any_matching(),
        pieces in prop::collection::vec(select(&PIECES[..]), 1..12),
        // Names are stretches of the text, some with a piece changed or a character taken out.
        cuts in prop::collection::vec((0..12usize, 1..5usize, 0..8usize, select(&PIECES[..]), 0..24usize), 1..6),
    ) {
        let names = cuts.into_iter().map(|(start, length, changed, other, dropped)| {
            let stretch = pieces.iter().skip(start % pieces.len()).take(length).enumerate();
            let name: String = stretch.map(|(index, &piece)| if index == changed { other } else { piece }).collect();
            name.chars().enumerate().filter(|&(index, _)| index != dropped).map(|(_, c)| c).collect::<String>()
        });
        let dictionary = dictionary(&names.collect_vec(), matching);
        let text = pieces.concat();
        let mut lexicon = Lexicon::default();
        let scan = Scan::of(&text, &mut lexicon);
        let passage = scan.passage(&text, &lexicon);
        let mut cache = TermCache::default();
        prop_assert_eq!(dictionary.find(&passage, Some(&mut cache)), dictionary.find(&passage, None));
        for &span in passage.sentences {
            prop_assert_eq!(dictionary.namesakes_at(&passage, Some(&mut cache), span), dictionary.namesakes_at(&passage, None, span));
        }
    }

    #[test]
    fn a_table_is_read_back_from_its_own_csv(rows in prop::collection::vec(prop::array::uniform4("[a,;|\" \n0é]{0,4}"), 1..5)) {
        let mut table = Table::default();
        table.push("1", "", ["name"].into_iter()).unwrap();
        for [id, label, name, alias] in &rows {
            table.push(id, label, [name.as_str(), alias].into_iter()).unwrap();
        }
        let (columns, text) = Columns::with_csv_of(&table);
        prop_assert_eq!(read_table(&text, &columns).unwrap().0, table);
    }

    #[test]
    fn a_typo_is_one_edit(a in "[abé]{0,4}", b in "[abé]{0,4}") {
        prop_assume!(a != b);
        prop_assert_eq!(typos::is_one_typo(&a, &b), strsim::osa_distance(&a, &b) == 1);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    /// With few words and many names, spans are remembered and names are sorted by their spelling.
    #[test]
    fn the_memory_gives_what_comparing_again_gives(
        matching in any_matching(),
        words in select(&[["Best buy", "best buy", "BEST BUY", "Best bux"], ["Co", "co", "CO", "5"], ["東", "東", "東東東", "西"]][..]),
        names in prop::collection::vec((0..24usize, prop::collection::vec(0..4usize, 1..4), 0..24usize), 16..40),
        texts in prop::collection::vec(prop::collection::vec((0..4usize, 0..14usize), 1..7), 3),
    ) {
        let marks = ["-", "!", ".", "*", ", ", ". ", "- ", " .", "\t", "\n"];
        let mark = |index: usize| marks.get(index).unwrap_or(&" ");
        let names = names.into_iter().map(|(opening, inner, closing)| {
            let inner = inner.into_iter().map(|word| words[word]).join(" ");
            format!("{}{inner}{}", mark(opening), mark(closing))
        });
        let dictionary = dictionary(&names.collect_vec(), matching);
        let mut lexicon = Lexicon::default();
        let mut cache = TermCache::default();
        for pieces in texts {
            let text = pieces.into_iter().map(|(word, gap)| [words[word], mark(gap)].concat()).join("");
            let scan = Scan::of(&text, &mut lexicon);
            let passage = scan.passage(&text, &lexicon);
            prop_assert_eq!(dictionary.find(&passage, Some(&mut cache)), dictionary.find(&passage, None));
        }
    }
}
