//! The words that spell a syntax tree, quoted wherever the parser would otherwise misread them.

mod terms;

use std::borrow::Cow;

use itertools::Itertools;

use super::layout::LayoutPiece;
use crate::rules::parse::{can_name, ends_tags, is_symbol, starts_part};
use crate::rules::set::List;
use crate::rules::syntax::{
    Bounds, Context, Item, MatchOptions, Name, Pattern, PatternBody, Phraser, Rule, Side, Stride,
    Support, Test, TextPattern,
};
use crate::text::Label;
use crate::text::marked::{self, quoted};
use crate::vocabulary::{Languages, Wording};

/// How the use of a `def-item` is spelt, and with it a table of terms.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum NamedItems {
    /// So that the rule loads with no other form.
    WrittenOut,
    #[default]
    ByName,
}

pub(super) fn rule(
    rule: &Rule,
    named_items: NamedItems,
    name: Option<&str>,
    support: Option<Support>,
) -> Vec<LayoutPiece<'static>> {
    let head = match rule {
        Rule::Phraser(_) => "def-phraser",
        Rule::Seed(_) => "def-seed",
        Rule::Name(_) => "def-name",
        Rule::Pattern(_) => "def-pattern",
        Rule::Terms(_) => "def-terms",
        Rule::Examples(_) => "def-examples",
        Rule::Propagate { .. } => "def-propagate",
        Rule::Vote(_) => "def-vote",
    };
    let mut words = Words { pieces: Vec::new(), named_items };
    words.bare(head);
    if let Some(name) = name {
        words.bare("name").bare(rule_name(head, name));
    }
    if let Some(Support { fixed, broke }) = support {
        words.bare("support").number(fixed).number(broke);
    }
    match rule {
        Rule::Phraser(phraser) => words.phraser(phraser),
        Rule::Seed(seed) => {
            words.label(&seed.label).each(&seed.tests, Words::test);
            words.option("across", !seed.across.is_empty()).strings(&seed.across)
        }
        Rule::Examples(examples) => words.each(examples, |words, example| {
            words.string(&marked::write(&example.text, &example.entities))
        }),
        Rule::Name(name) => words.name(name),
        Rule::Pattern(pattern) => words.pattern(pattern),
        Rule::Terms(terms) => words.terms(terms),
        Rule::Propagate { labels, any_case } => {
            words.each(labels, Words::label).option("any-case", *any_case)
        }
        Rule::Vote(labels) => words.each(labels, Words::label),
    };
    words.pieces
}

pub(super) fn item(item: &Item) -> Vec<LayoutPiece<'static>> {
    Words::of(|words| words.item(item))
}

pub(super) fn context(context: &Context) -> Vec<LayoutPiece<'static>> {
    Words::of(|words| words.context(context))
}

pub(super) fn test(test: &Test) -> Vec<LayoutPiece<'static>> {
    Words::of(|words| words.test(test))
}

pub(super) fn list(name: &str, list: &List) -> Vec<LayoutPiece<'static>> {
    // The entries with values are the last ones.
    let valued = list.values.iter().map(|wording| &wording.entry).dedup().count();
    let plain = &list.entries[..list.entries.len() - valued];
    Words::of(|words| {
        words.bare("def-list").word(name).strings(plain);
        let mut languages = Languages::ALL;
        for alike in list.values.chunk_by(|one, other| one.sense == other.sense) {
            let Wording { kind, value, sense, .. } = &alike[0];
            if std::mem::replace(&mut languages, sense.languages) != languages {
                let codes = languages.codes().join(" ");
                words.bare("in").strings([&if languages == Languages::ALL {
                    "any".into()
                } else {
                    codes
                }]);
            }
            let entries = alike.iter().map(|wording| &wording.entry);
            words.group(|words| words.word(kind).word(value).strings(entries));
        }
        words
    })
}

pub(super) fn strings_form<'a>(
    head: &'static str,
    strings: impl IntoIterator<Item = &'a String>,
) -> Vec<LayoutPiece<'static>> {
    Words::of(|words| words.bare(head).strings(strings))
}

/// One comment that says `remark`, if it says anything.
pub(super) fn comment(remark: &str) -> Option<String> {
    let line =
        remark.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ");
    (!line.trim().is_empty()).then(|| format!("; {}", line.trim()))
}

/// A rule's name cannot be quoted. Any that came from a file is left as it is.
fn rule_name(head: &str, name: &str) -> String {
    if is_symbol(name) && can_name(head, name) {
        return name.to_owned();
    }
    format!("rule-{}", name.replace(|c: char| !c.is_alphanumeric(), "-"))
}

fn can_be_bare(word: &str) -> bool {
    is_symbol(word) && !word.contains(char::is_control)
}

#[derive(Default)]
struct Words {
    pieces: Vec<LayoutPiece<'static>>,
    named_items: NamedItems,
}

impl Words {
    fn of(write: impl FnOnce(&mut Self) -> &mut Self) -> Vec<LayoutPiece<'static>> {
        let mut words = Self::default();
        write(&mut words);
        words.pieces
    }

    /// What `write` adds, in parentheses.
    fn group(&mut self, write: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        let first = self.pieces.len();
        write(self);
        let inner = self.pieces.split_off(first);
        self.pieces.push(LayoutPiece::Group(inner));
        self
    }

    fn number(&mut self, number: impl ToString) -> &mut Self {
        self.bare(number.to_string())
    }

    fn each<T>(
        &mut self,
        values: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        values.into_iter().fold(self, write)
    }

    fn bare(&mut self, word: impl Into<Cow<'static, str>>) -> &mut Self {
        self.pieces.push(LayoutPiece::Word(word.into()));
        self
    }

    fn option(&mut self, word: &'static str, is_set: bool) -> &mut Self {
        if is_set { self.bare(word) } else { self }
    }

    fn string(&mut self, text: &str) -> &mut Self {
        self.bare(quoted(text))
    }

    fn strings<'a>(&mut self, strings: impl IntoIterator<Item = &'a String>) -> &mut Self {
        self.each(strings, |words, text| words.string(text))
    }

    fn bare_if(&mut self, is_plain: bool, text: &str) -> &mut Self {
        if is_plain && can_be_bare(text) { self.bare(text.to_owned()) } else { self.string(text) }
    }

    /// A label, or the name of a list.
    fn word(&mut self, text: &str) -> &mut Self {
        self.bare_if(
            !matches!(text, "name" | "support" | "any-case")
                && !text.ends_with('?')
                && !starts_part(text),
            text,
        )
    }

    fn label(&mut self, label: &Label) -> &mut Self {
        self.word(label.as_str())
    }

    fn phraser(&mut self, rule: &Phraser) -> &mut Self {
        match &rule.labels[..] {
            [] => &mut *self,
            [label] => self.bare("label").label(label),
            labels => self.bare("label").group(|words| words.bare("or").each(labels, Self::label)),
        };
        self.each(&rule.clauses, |words, clause| {
            words.bare(clause.locus.spelling()).test(&clause.test)
        })
        .each(&rule.contexts, Self::context)
        .each(rule.bounds, |words, bounds| words.bare("bounds-action").bounds(bounds))
        .each(&rule.relabel, |words, label| words.bare("label-action").label(label))
        .each(&rule.embed, |words, label| words.bare("embed-action").label(label))
    }

    fn bounds(&mut self, bounds: Bounds) -> &mut Self {
        match bounds {
            Bounds::Merge => self.bare("MERGE"),
            Bounds::ExtendLeft(stride) => self.bare("EXTEND-LEFT").stride(stride),
            Bounds::ExtendRight(stride) => self.bare("EXTEND-RIGHT").stride(stride),
            Bounds::ShrinkLeft(stride) => self.bare("SHRINK-LEFT").stride(stride),
            Bounds::ShrinkRight(stride) => self.bare("SHRINK-RIGHT").stride(stride),
            Bounds::Split => self.bare("SPLIT"),
            Bounds::Drop => self.bare("DROP"),
        }
    }

    fn stride(&mut self, stride: Stride) -> &mut Self {
        match stride {
            Stride::Tokens(count) => self.number(count),
            Stride::Piece => self.bare("PIECE"),
        }
    }

    fn name(&mut self, name: &Name) -> &mut Self {
        self.label(&name.label).option("any-case", name.any_case).match_options(&name.options);
        self.strings(&name.strings).each(&name.lists, |words, list| words.bare("list").word(list))
    }

    fn match_options(&mut self, options: &MatchOptions) -> &mut Self {
        self.option("force", options.force).option("longest-first", options.longest_first);
        self.option("across-lines", options.across_lines).option("may-overlap", options.overlap);
        self.each(&options.link, |words, id| words.bare("link-to").string(id))
    }

    fn pattern(&mut self, pattern: &Pattern) -> &mut Self {
        self.label(&pattern.label).match_options(&pattern.options);
        match &pattern.body {
            PatternBody::Tokens { items, contexts } => {
                let on = |side: Side| contexts.iter().filter(move |context| context.side == side);
                self.each(on(Side::Left), Self::context);
                self.each(items, Self::item).each(on(Side::Right), Self::context)
            }
            PatternBody::Text(TextPattern { expression, group, parts }) => {
                self.bare("text-regex").string(expression);
                if *group > 0 {
                    self.bare("group").number(group);
                }
                self.option("parts", !parts.is_empty())
            }
        }
    }

    fn context(&mut self, context: &Context) -> &mut Self {
        self.group(|words| words.bare(context.spelling()).each(&context.items, Self::item))
    }

    fn item(&mut self, item: &Item) -> &mut Self {
        match item {
            Item::Tests(tests) => self.tests_as_item(tests),
            Item::Named(name, _) if self.named_items == NamedItems::ByName => {
                self.bare(name.clone())
            }
            Item::Named(_, items) if items.len() == 1 => self.item(&items[0]),
            Item::Seq(items) | Item::Named(_, items) => {
                self.group(|words| words.bare("seq").each(items, Self::item))
            }
            Item::Or(items) => self.group(|words| words.bare("or").each(items, Self::item)),
            Item::Opt(item) => self.group(|words| words.bare("opt").item(item)),
            Item::Some(item) => self.group(|words| words.bare("some").item(item)),
            Item::Repeat { min, max, item } => {
                self.group(|words| words.bare("repeat").number(min).number(max).item(item))
            }
            Item::Gap { min, max } => self.group(|words| words.bare("gap").number(min).number(max)),
            Item::Part(role, items) => {
                self.group(|words| words.bare("as").label(role).each(items, Self::item))
            }
        }
    }

    fn tests_as_item(&mut self, tests: &[Test]) -> &mut Self {
        match tests {
            [Test::Lexeme(strings)] if strings.len() == 1 => self.strings(strings),
            [Test::Predicate(predicate)] => self.bare(predicate.spelling() + "?"),
            [Test::List(name)] if can_be_bare(name) => self.bare(format!("{name}?")),
            _ => self.group(|words| words.each(tests, Self::test)),
        }
    }

    fn test(&mut self, test: &Test) -> &mut Self {
        match test {
            Test::Lexeme(strings) => self.bare("lexeme").strings(strings),
            Test::Exact(strings) => self.bare("exact").strings(strings),
            Test::Prefix(strings) => self.bare("prefix").strings(strings),
            Test::Suffix(strings) => self.bare("suffix").strings(strings),
            Test::Shape(strings) => self.bare("shape").strings(strings),
            Test::Regex(expression) => self.bare("regex").string(expression),
            Test::Near { distance, exact, swaps, strings } => self
                .bare(if *exact { "near-exact" } else { "near" })
                .number(distance)
                .option("swaps", *swaps)
                .strings(strings),
            Test::Like { examples, least } => self.bare("like").strings(examples).number(least),
            Test::List(name) => self.bare("test").bare_if(true, &format!("{name}?")),
            Test::Predicate(predicate) => self.bare("test").bare(predicate.spelling() + "?"),
            Test::Pos(tags) => self
                .bare("pos")
                .each(tags, |words, tag| words.bare_if(!ends_tags(tag) && tag != "support", tag)),
            Test::Phrase(labels) => {
                self.bare("phrase").label(&labels[0]);
                self.each(&labels[1..], |words, label| words.bare(label.as_str().to_owned()))
            }
            Test::Seen(label) => self.bare("seen").label(label),
            Test::RunnerUp(label) => self.bare("runner-up").label(label),
            Test::Length(lengths) => self.bare("length").each(lengths, Self::number),
            Test::Amount { is_above, bound } => {
                self.bare(if *is_above { "amount-above" } else { "amount-below" }).number(bound)
            }
            Test::ConfidenceBelow(limit) => self.bare("confidence-below").number(limit),
            Test::TaggerGives(label, limit) => self.bare("tagger-gives").label(label).number(limit),
            Test::Edge => self.bare("edge"),
            Test::Not(test) => self.bare("not").test(test),
        }
    }
}
