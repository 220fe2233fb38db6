use itertools::Itertools;
use proptest::prelude::*;

use super::*;
use crate::text::{Label, any_text, seeded};

/// `groups` has a `|` between groups and a `;` between mentions. Their order must not matter.
#[track_caller]
fn assert_groups(label: &str, context: &str, groups: &str) {
    let numbered = groups.split('|').enumerate();
    let mut mentions = numbered
        .flat_map(|(number, group)| group.split(';').map(move |name| (name.trim(), number)))
        .collect_vec();
    for _ in 0..2 {
        let mut grouper = Grouper::default();
        grouper.note_language(context);
        for (name, _) in &mentions {
            grouper.add(label, name, 0..name.len(), &[]);
        }
        let found = mentions.iter().zip(grouper.numbers()).collect_vec();
        for (one, other) in found.iter().cartesian_product(&found) {
            assert_eq!(one.1 == other.1, one.0.1 == other.0.1, "{} and {}", one.0.0, other.0.0);
        }
        mentions.reverse();
    }
}

/// The groups of the people that `marked` has in brackets.
fn groups_in(marked: &str) -> Vec<usize> {
    let pattern = regex::Regex::new(r"\[(.*?)\]").unwrap();
    let mut text = String::new();
    let mut ranges = Vec::new();
    for (between, found) in pattern.split(marked).zip(pattern.captures_iter(marked)) {
        text += between;
        ranges.push(text.len()..text.len() + found[1].len());
        text += &found[1];
    }
    text += pattern.split(marked).last().unwrap();
    let entity = |range| Entity::new(&text, range, Label::new("PER"));
    let mut entities = ranges.into_iter().map(entity).collect_vec();
    group_entities(&text, &mut entities);
    entities.iter().filter_map(Entity::group).collect()
}

#[test]
fn the_parts_of_a_name_are_one_person() {
    for groups in [
        "Ingrid Solberg; Solberg; SOLBERG, Ingrid; I. Solberg; Ingrid; Solberg, I.; Dr. Solberg",
        "Ingrid Marie Solberg; Ingrid M. Solberg; Ingrid Solberg; Ms Solberg; Solberg’s",
        "Joanne Kay Brandt; JK Brandt; J.K. Brandt | R. Brandt",
        "Олег Петрович Сомов; Сомов О. П.; Сомову Олегу; О. Сомова; Олега Петровича",
        "山田太郎; 山田; 太郎 | 山本",
    ] {
        assert_groups("PER", "", groups);
    }
}

#[test]
fn a_name_that_fits_two_people_joins_neither() {
    for groups in [
        "Ingrid Solberg; Ingrid; Mrs Solberg | Lars Solberg; L. Solberg; Mr Solberg | Solberg; SOLBERG",
        "Ingrid Solberg | Ivar Solberg | I. Solberg",
        "Ingrid Solberg | Mr Solberg | Solberg",
        "Kim Lee | Mr Lee | Mrs Lee | Lee",
        "Mrs Reed | Miss Reed",
        "Tom Reed | Tom Reed Jr.; Tom Reed, Junior | Reed",
        "John Reed | J. A. Reed | J. B. Reed",
        "John A. Reed | John B. Reed | John Reed",
        "Daniel Ross | Daniela Ross | Sa'id | Sa'ad | O'Neill | O'Hara",
    ] {
        assert_groups("PER", "", groups);
    }
}

#[test]
fn the_words_beside_a_name_tell_a_couple_apart() {
    assert_eq!(groups_in("Mr [Lee] met Mrs. [Lee], and Mr. [Lee] left."), [1, 2, 1]);
    assert_eq!(groups_in("[Tom Lee] left, and we miss [Lee]."), [1, 1]);
    assert_eq!(groups_in("[Иванов] и [Иванова] поженились."), [1, 2]);
    assert_eq!(groups_in("[Иванов] молчал. [Иванова] сказала всё."), [1, 2]);
    assert_eq!(groups_in("[Иванов] молчал. Жена [Иванова] сказала всё."), [1, 1]);
}

#[test]
fn inflected_forms_are_one_name() {
    for (context, groups) in [
        ("", "Иванов; Иванова; Иванову; Ивановым; Иванове"),
        ("", "Иванов; Ивановым | Ивановой | Иванова"),
        ("", "Путин; Путиным | Путиной"),
        ("", "Пак Чен Ын; Пак Чен Ына | Ли | Лю"),
        ("", "Анна Иванова; Анне Ивановой; Иванову | Иванов"),
        ("", "Павел Горский; Павла Горского; Горским | Мария Горская; Марии Горской"),
        ("", "Пётр Ильин; Петра Ильина | Гульнара Ахметова; Гульнарой Ахметовой"),
        ("", "Jan Kowalski; Kowalskiego | Matti Virtanen; Virtaselle | Ayşe Demir; Demir'in"),
        ("się", "Marek Nowak; Marka Nowaka; Nowakiem | Ewa Górska; Ewie Górskiej | Górski"),
        ("että", "Pekka Virtanen; Pekan; Virtasen; Virtasta | Liisa Aho; Aholle"),
        ("und", "Petra Brandt; Brandts"),
        ("the", "Daniel | Daniela | Daniels | Danielle"),
        ("", "Νίκος Παππάς; Νίκου Παππά"),
    ] {
        assert_groups("PER", context, groups);
    }
    assert_groups("LOC", "", "Нижний Новгород; Нижнем Новгороде | Новгород | Иран | Ирака; Ирак");
    assert_groups("LOC", "ja", "Helsinki; Helsingissä; Helsinkiin | Suomi; Suomen");
    assert_groups("LOC", "the", "India | Indian | York | New York | U.S.; US; United States");
}

#[test]
fn an_organisation_has_its_acronym_and_its_name_without_a_legal_form() {
    for groups in [
        "World Health Organization; the World Health Organization; WHO; W.H.O. | Health",
        "Department of Justice; DoJ | Bank of Trade and Industry; BTI",
        "Air Piping | Alder Press | AP",
        "Acme Corp.; Acme Corporation; ACME | Acme Music",
        "Acme Inc | Acme Ltd | Acme",
        "Министерство иностранных дел; Министерства иностранных дел; МИД; МИДа",
        "ООО «Ромашка»; «Ромашки»",
    ] {
        assert_groups("ORG", "", groups);
    }
}

#[test]
fn other_labels_need_equal_strings_and_no_two_labels_are_joined() {
    assert_groups("EMAIL", "", "a.b@c.org; A.B@c.org | b.a@c.org | a-b@c.org");
    assert_eq!(group_mentions([("PER", "Jordan"), ("LOC", "Jordan"), ("PER", "")]), [1, 2, 3]);
}

#[test]
fn a_link_joins_unlike_names_and_parts_like_ones() {
    let links = [Link::new("1", "Bill Hart"), Link::new("2", "Ann Wu"), Link::new("3", "Ann Wu")];
    let mut grouper = Grouper::default();
    for (name, range) in [
        ("Bill Hart", 0..1),
        ("William Hart", 0..1),
        ("Hart", 0..0),
        ("Ann Wu", 1..2),
        ("Ann Wu", 2..3),
        ("Ann Wu", 1..3),
    ] {
        grouper.add("PER", name, 0..name.len(), &links[range]);
    }
    assert_eq!(grouper.numbers(), [1, 1, 1, 2, 3, 4]);
}

#[test]
fn thousands_who_share_a_name_stay_apart() {
    let names = (0..3000).map(|number| format!("John Q{number}x")).collect_vec();
    let short = names.iter().map(|name| &name[5..]);
    let all = names.iter().map(String::as_str).chain(short).chain(["John"]);
    let expected = (1..=3000).chain(1..=3001).collect_vec();
    assert_eq!(group_mentions(all.map(|name| ("PER", name))), expected);
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn equal_mentions_share_a_group_and_groups_count_up(
        strings in prop::collection::vec(prop_oneof![any_text(), "[AБa-cавой.,' -]{0,9}"], 0..8),
        label in "PER|ORG|DATE",
    ) {
        let twice = strings.iter().chain(&strings);
        let numbers = group_mentions(twice.map(|string| (label.as_str(), string.as_str())));
        prop_assert_eq!(&numbers[..strings.len()], &numbers[strings.len()..]);
        prop_assert!(numbers.iter().unique().zip(1..).all(|(&number, next)| number == next));
    }
}
