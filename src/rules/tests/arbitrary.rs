//! Random rules for property tests: every form and test, holding the most awkward strings.

use std::sync::Arc;

use itertools::Itertools;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use unicode_script::UnicodeScript;

use crate::rules::set::{LearnedOn, List, Place, RuleSet, Step};
use crate::rules::syntax::{
    Bounds, Clause, Context, Item, Locus, MatchOptions, Name, Pattern, PatternBody, Phraser,
    Predicate, Rule, Seed, Side, Stride, Support, Terms, Test, TextPattern,
};
use crate::terms::{CaseFolding, Columns, Dictionary, Matching, read_table};
use crate::text::{Document, Entity, Label};

/// Words that mean something somewhere in the language.
const KEYWORDS: &str = "name support label label-action left-wd-1 lexeme lexem test not edge pos seen list \
    file table fold link-only force any-case text-regex or opt as gap group parts link-to longest-first preceded-by near like across \
    across-lines may-overlap swaps def-name include expect NONE MERGE 1 0.5 x? ?";

/// Any text that is not empty.
pub(in crate::rules) fn text() -> BoxedStrategy<String> {
    let awkward: Vec<char> = "\"\\\\;()[] \n\r\t\0?“‘\u{FEFF}\u{2028}\u{A0}a東".chars().collect();
    prop_oneof![
        select(KEYWORDS.split(' ').collect_vec()).prop_map(str::to_owned),
        vec(select(awkward), 1..6).prop_map(String::from_iter),
        vec(any::<char>(), 1..6).prop_map(String::from_iter),
        (1..40_usize).prop_map(|length| "w".repeat(length)),
    ]
    .boxed()
}

fn label() -> impl Strategy<Value = Label> {
    text().prop_map(|text| Label::new(&text))
}

fn strings() -> impl Strategy<Value = Vec<String>> {
    prop_oneof![4 => vec(text(), 1..3), 1 => vec(text(), 3..15)]
}

fn expression() -> impl Strategy<Value = String> {
    text().prop_map(|text| regex::escape(&text) + r"[0-9]*\.?")
}

fn predicate() -> impl Strategy<Value = Predicate> {
    prop_oneof![
        select(Predicate::SPELLINGS.to_vec()).prop_map(|(predicate, _)| predicate),
        proptest::char::range('\0', '\u{1FFFF}').prop_map(|c| Predicate::Script(c.script())),
    ]
}

/// A test of a word that is there.
fn positive_test() -> BoxedStrategy<Test> {
    let probability = || 0.0..=1.0_f32;
    prop_oneof![
        strings().prop_map(Test::Lexeme),
        strings().prop_map(Test::Exact),
        strings().prop_map(Test::Pos),
        strings().prop_map(Test::Prefix),
        strings().prop_map(Test::Suffix),
        strings().prop_map(Test::Shape),
        text().prop_map(Test::List),
        predicate().prop_map(Test::Predicate),
        expression().prop_map(Test::Regex),
        (1..=9_u8, any::<[bool; 2]>(), strings()).prop_map(
            |(distance, [exact, swaps], strings)| Test::Near { distance, exact, swaps, strings }
        ),
        (strings(), probability()).prop_map(|(examples, least)| Test::Like { examples, least }),
        (label(), select(vec![&[][..], &["ORG"], &["人名", "person"]])).prop_map(
            |(first, more)| {
                Test::Phrase(
                    [first]
                        .into_iter()
                        .chain(more.iter().map(|name| Label::new(name)))
                        .unique()
                        .collect(),
                )
            }
        ),
        label().prop_filter("never seen", |label| *label != Label::NONE).prop_map(Test::Seen),
        label().prop_map(Test::RunnerUp),
        probability().prop_map(Test::ConfidenceBelow),
        (any::<bool>(), -2..2000_i32)
            .prop_map(|(is_above, bound)| Test::Amount { is_above, bound: bound.into() }),
        (label(), probability()).prop_map(|(label, limit)| Test::TaggerGives(label, limit)),
    ]
    .boxed()
}

fn test() -> BoxedStrategy<Test> {
    let plain = prop_oneof![9 => positive_test(), 1 => Just(Test::Edge)];
    (plain, select(vec![0, 0, 0, 1, 2]))
        .prop_map(|(test, nots)| (0..nots).fold(test, |test, _| Test::Not(Box::new(test))))
        .boxed()
}

fn phraser() -> impl Strategy<Value = Phraser> {
    use Bounds::{Drop, ExtendLeft, ExtendRight, Merge, ShrinkLeft, ShrinkRight, Split};
    let clause = prop_oneof![
        9 => (select(Locus::SPELLINGS.to_vec()), test()).prop_map(|((locus, _), test)| Clause { locus, test }),
        1 => vec(1..9_u32, 1..4).prop_map(|lengths| Clause { locus: Locus::Span, test: Test::Length(lengths) }),
    ];
    let bounds = select(vec![
        Merge,
        ExtendLeft(Stride::Tokens(1)),
        ExtendRight(Stride::Tokens(2)),
        ExtendRight(Stride::Piece),
        ShrinkLeft(Stride::Tokens(2)),
        ShrinkLeft(Stride::Piece),
        ShrinkRight(Stride::Tokens(1)),
        Split,
        Drop,
    ]);
    let maybe = || option::of(label());
    let labels = vec(label(), 0..4).prop_map(|labels| labels.into_iter().unique().collect_vec());
    (labels, vec(clause, 0..4), contexts(), option::of(bounds), maybe(), maybe(), positive_test())
        .prop_map(|(labels, mut clauses, contexts, bounds, relabel, embed, needed)| {
            if bounds == Some(Split) {
                clauses.push(Clause { locus: Locus::AnyWord, test: needed.clone() });
            }
            if bounds == Some(Merge) || embed.is_some() {
                clauses.push(Clause { locus: Locus::RightContext2, test: needed });
            }
            let bounds = bounds.or((relabel.is_none() && embed.is_none()).then_some(Drop));
            Phraser { labels, clauses, contexts, bounds, relabel, embed }
        })
}

/// Items that take at least one token.
fn items() -> BoxedStrategy<Vec<Item>> {
    let tests = || vec(test(), 1..3).prop_map(Item::Tests);
    let gap = (0..2_usize, 2..4_usize).prop_map(|(min, max)| Item::Gap { min, max });
    let item = prop_oneof![9 => tests(), 1 => gap].prop_recursive(3, 8, 3, |inner| {
        prop_oneof![
            vec(inner.clone(), 1..3).prop_map(Item::Or),
            vec(inner.clone(), 1..3).prop_map(Item::Seq),
            (label(), vec(inner.clone(), 1..3)).prop_map(|(role, items)| Item::Part(role, items)),
            (0..3_usize, inner.clone()).prop_map(|(min, item)| Item::Repeat {
                min,
                max: 2,
                item: Box::new(item)
            }),
            inner.clone().prop_map(|item| Item::Opt(Box::new(item))),
            inner.prop_map(|item| Item::Some(Box::new(item))),
        ]
    });
    (vec(item, 0..3), tests()).prop_map(|(items, last)| [items, vec![last]].concat()).boxed()
}

fn contexts() -> impl Strategy<Value = Vec<Context>> {
    let context = (select(Context::KINDS.to_vec()), items())
        .prop_map(|((_, side, is_negated), items)| Context { side, is_negated, items });
    prop_oneof![3 => Just(Vec::new()), 1 => vec(context, 1..3)].prop_map(|mut contexts| {
        contexts.sort_by_key(|context| context.side == Side::Right);
        contexts
    })
}

fn match_options() -> impl Strategy<Value = MatchOptions> {
    (any::<(bool, bool)>(), option::of(text())).prop_map(|((force, longest_first), link)| {
        MatchOptions { force, longest_first, link, ..MatchOptions::default() }
    })
}

fn pattern_body() -> impl Strategy<Value = PatternBody> {
    let text =
        (expression(), 0..2_usize, any::<bool>()).prop_map(|(expression, group, has_parts)| {
            let parts = Vec::from_iter(has_parts.then(|| (2, Label::new("PART"))));
            PatternBody::Text(TextPattern {
                expression: format!("((?<PART>{expression}))"),
                group,
                parts,
            })
        });
    prop_oneof![
        3 => (items(), contexts()).prop_map(|(items, contexts)| PatternBody::Tokens { items, contexts }),
        1 => text,
    ]
}

fn terms() -> impl Strategy<Value = Terms> {
    let case = select(vec![CaseFolding::None, CaseFolding::Smart, CaseFolding::Full]);
    let rows = vec((text(), strings(), option::of(text())), 1..3);
    (label(), rows, case, any::<[bool; 5]>(), option::of(strings())).prop_filter_map(
        "has no names",
        |(
            label,
            rows,
            case,
            [force, link_only, folds_accents, folds_punctuation, allows_typo],
            group,
        )| {
            let line =
                |(id, name, label)| serde_json::json!({"id": id, "name": name, "label": label});
            let columns = Columns { label: Some("label".into()), ..Columns::default() };
            let (table, _) = read_table(&rows.into_iter().map(line).join("\n"), &columns).ok()?;
            let equated =
                group.map(|words| [words, vec!["and".into()]].concat()).into_iter().collect();
            let matching =
                Matching { case, folds_accents, folds_punctuation, equated, allows_typo };
            let dictionary = Arc::new(Dictionary::new(table, matching));
            Some(Terms { label, force, link_only, dictionary, file: None })
        },
    )
}

fn rule() -> impl Strategy<Value = Rule> {
    prop_oneof![
        phraser().prop_map(Rule::Phraser),
        terms().prop_map(Rule::Terms),
        (label(), vec(test(), 1..4), vec(text(), 0..3))
            .prop_map(|(label, tests, across)| Rule::Seed(Seed { label, tests, across })),
        vec((text(), label()), 1..4).prop_map(|examples| {
            let example = |(text, label): (String, Label)| {
                let text = format!("a{text}z");
                let entities = vec![Entity::new(&text, 0..text.len(), label)];
                Document { entities, ..Document::annotated(text) }
            };
            Rule::Examples(examples.into_iter().map(example).collect())
        }),
        (label(), (any::<bool>(), match_options()), vec(text(), 0..9), vec(text(), 0..3))
            .prop_filter("names nothing", |(.., strings, lists)| strings.len() + lists.len() > 0)
            .prop_map(|(label, (any_case, options), strings, lists)| {
                Rule::Name(Name { label, any_case, options, strings, lists })
            }),
        (label(), match_options(), pattern_body(), any::<[bool; 2]>()).prop_map(
            |(label, mut options, body, [across_lines, overlap])| {
                options.overlap = overlap;
                options.across_lines = across_lines && !matches!(body, PatternBody::Text(_));
                options.longest_first &= !matches!(body, PatternBody::Text(_));
                Rule::Pattern(Pattern { label, options, body })
            }
        ),
        (label(), label(), any::<[bool; 2]>())
            .prop_filter("two labels", |(a, b, _)| a != b)
            .prop_map(|(a, b, [is_vote, any_case])| {
                if is_vote {
                    Rule::Vote(vec![a, b])
                } else {
                    Rule::Propagate { labels: vec![a, b], any_case }
                }
            }),
    ]
}

/// A rule set that defines every list that it uses.
pub(in crate::rules) fn rule_set() -> impl Strategy<Value = RuleSet> {
    let name =
        option::of(select(vec!["title", "name", "label", "名前", "x?"]).prop_map(str::to_owned));
    let support = any::<(u32, u32)>().prop_map(|(fixed, broke)| Support { fixed, broke });
    let parts = (rule(), name, option::of(support), option::of(text()));
    let step = parts.prop_map(|(rule, name, support, remark)| Step {
        name,
        support,
        remark,
        ..Step::bare(rule)
    });
    let learned_on = (text(), text()).prop_map(|(model, fingerprint)| LearnedOn {
        model,
        fingerprint,
        place: Place::default(),
    });
    (vec(step, 0..4), vec(learned_on, 0..2), vec(text(), 0..9), vec(text(), 0..3)).prop_map(
        |(mut steps, learned_on, entries, words)| {
            let list = List {
                entries: Arc::new(entries),
                values: Arc::default(),
                place: Place::default(),
            };
            let mut set = RuleSet { learned_on, ..RuleSet::default() };
            for step in &mut steps {
                step.rule.visit_list_names_mut(&mut |name| _ = set.add_list(name, &list));
            }
            set.steps = steps;
            set.sentence_openers = words.into_iter().unique().collect();
            set.token_splits = set
                .sentence_openers
                .iter()
                .map(|word| format!("({})x", regex::escape(word)))
                .collect();
            set.abbreviations =
                set.sentence_openers.iter().map(|word| format!("{word}.")).collect();
            set
        },
    )
}
