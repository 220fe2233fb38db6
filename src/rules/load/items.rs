//! Fills in the uses of `def-item`s. An item's name has the scope that a list's would have.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::scope::Scope;
use crate::rules::parse::{self, ByteRange, Mistake, Spanned, shown};
use crate::rules::set::Place;
use crate::rules::syntax::{Item, Rule, Test};

/// The most items that the names in one rule set may stand for. A short file could otherwise fill
/// all memory.
const MAX_WRITTEN_OUT: usize = 2_000_000;
/// The most memory that their tests may take. A recognizer holds up to three copies of its rules.
const MAX_COPIED_BYTES: usize = 512 << 20;

/// A mistake that is described only if it is to be shown.
pub(super) enum Fault {
    Described(Mistake),
    /// To find the name that was meant takes a pass over all the items.
    UnknownItem(Spanned),
}

impl From<Mistake> for Fault {
    fn from(mistake: Mistake) -> Self {
        Self::Described(mistake)
    }
}

impl Fault {
    pub(super) fn start(&self) -> usize {
        match self {
            Self::Described(mistake) => mistake.start(),
            Self::UnknownItem(used) => used.span.start,
        }
    }

    pub(super) fn describe(self, scope: &Scope) -> Mistake {
        match self {
            Self::Described(mistake) => mistake,
            Self::UnknownItem(used) => scope.unknown_item(&used),
        }
    }
}

/// A `def-item` as it was read.
pub(super) struct ItemForm {
    pub(super) name: Spanned,
    pub(super) items: Vec<Item>,
    pub(super) item_uses: Vec<Spanned>,
    pub(super) place: Place,
}

#[derive(Default)]
struct Definition {
    name: String,
    place: Place,
    /// With their own names filled in. A definition with a mistake has none.
    items: Vec<Item>,
    /// How many those are, with all that are inside them, and what their tests hold.
    count: usize,
    bytes: usize,
    is_used: bool,
}

impl Definition {
    fn set_items(&mut self, items: Vec<Item>) {
        for item in &items {
            item.visit(&mut |item| {
                self.count += 1;
                if let Item::Tests(tests) = item {
                    self.bytes += tests.iter().map(bytes_in).sum::<usize>();
                }
            });
        }
        self.items = items;
    }
}

/// About what a copy of the strings in `test` takes.
fn bytes_in(test: &Test) -> usize {
    let strings = match test {
        Test::Lexeme(strings)
        | Test::Exact(strings)
        | Test::Pos(strings)
        | Test::Prefix(strings)
        | Test::Suffix(strings)
        | Test::Shape(strings)
        | Test::Near { strings, .. }
        | Test::Like { examples: strings, .. } => strings,
        Test::Regex(string) | Test::List(string) => std::slice::from_ref(string),
        Test::Not(test) => return bytes_in(test),
        _ => &[],
    };
    strings.iter().map(|string| size_of::<String>() + string.len().max(32)).sum()
}

/// Every `def-item` of a rule set. A `Scope` knows them by their numbers.
#[derive(Default)]
pub(super) struct ItemTable {
    definitions: Vec<Definition>,
    written_out: usize,
    copied_bytes: usize,
}

impl ItemTable {
    /// Adds the definitions of one file, whose lists are resolved and whose includes are loaded.
    /// Returns their mistakes, in order.
    pub(super) fn define(&mut self, forms: Vec<ItemForm>, scope: &mut Scope) -> Vec<Fault> {
        let mut mistakes = Vec::new();
        let mut waiting: BTreeMap<usize, ItemForm> = BTreeMap::new();
        for form in forms {
            let name = &form.name.text;
            if let Some(first) = scope.item(name).and_then(|number| waiting.get(&number)) {
                let line = first.place.line;
                let cause =
                    format!("the item `{}` is already defined, on line {line}", shown(name));
                let cure = "join the two with `or`, or rename one";
                mistakes.push(Mistake::new(&form.name.span, cause, cure).into());
                continue;
            }
            let place = form.place.clone();
            scope.items.define(name, self.definitions.len(), place.clone());
            let definition = Definition { name: name.clone(), place, ..Definition::default() };
            waiting.insert(self.definitions.len(), form);
            self.definitions.push(definition);
        }
        while let Some(first) = waiting.pop_first() {
            self.complete(vec![first], &mut waiting, scope, &mut mistakes);
        }
        mistakes.sort_by_key(Fault::start);
        mistakes
    }

    /// Completes the definitions on `chain`, each of which uses the next, and those that they use.
    fn complete(
        &mut self,
        mut chain: Vec<(usize, ItemForm)>,
        waiting: &mut BTreeMap<usize, ItemForm>,
        scope: &Scope,
        mistakes: &mut Vec<Fault>,
    ) {
        while let Some((number, form)) = chain.pop() {
            let mut used = form.item_uses.iter().filter_map(|used| scope.item(&used.text));
            let unfinished = used.find_map(|used| waiting.remove_entry(&used));
            chain.push((number, form));
            if let Some(unfinished) = unfinished {
                chain.push(unfinished);
                continue;
            }
            let cycle = cycle_at_end(&chain, scope);
            let Some((number, mut form)) = chain.pop() else { return };
            let filled = cycle.map_err(Fault::from).and_then(|()| {
                self.fill_in(form.items.iter_mut(), &form.item_uses, scope)?;
                parse::check_size(&form.items, &form.name.span)?;
                Ok(parse::check_depth(&form.items, &form.name.span)?)
            });
            match filled {
                Ok(()) => self.definitions[number].set_items(form.items),
                Err(mistake) => mistakes.push(mistake),
            }
        }
    }

    /// Fills in the names that `rule` uses. `span` is its form's.
    pub(super) fn fill_in_rule(
        &mut self,
        rule: &mut Rule,
        uses: &[Spanned],
        span: &ByteRange,
        scope: &Scope,
    ) -> Result<(), Fault> {
        if uses.is_empty() {
            return Ok(());
        }
        self.fill_in(rule.items_mut(), uses, scope)?;
        parse::check_rule(rule, span)?;
        Ok(parse::check_depth(rule.items(), span)?)
    }

    fn fill_in<'a>(
        &mut self,
        items: impl Iterator<Item = &'a mut Item>,
        uses: &[Spanned],
        scope: &Scope,
    ) -> Result<(), Fault> {
        let mut written_out = self.written_out;
        let mut copied_bytes = self.copied_bytes;
        for used in uses {
            if scope.lacks_item(&used.text) {
                return Err(Fault::UnknownItem(used.clone()));
            }
            let Some(number) = scope.item(&used.text) else { continue };
            let definition = &mut self.definitions[number];
            definition.is_used = true;
            written_out += definition.count;
            copied_bytes += definition.bytes;
            let excess = if written_out > MAX_WRITTEN_OUT {
                format!("{MAX_WRITTEN_OUT} items")
            } else if copied_bytes > MAX_COPIED_BYTES {
                format!("{} MiB of strings", MAX_COPIED_BYTES >> 20)
            } else {
                continue;
            };
            let cause = format!("the named items of these rules stand for more than {excess}");
            let cure = "gather words in a `def-list`, which is stored once";
            return Err(Mistake::new(&used.span, cause, cure).into());
        }
        self.written_out = written_out;
        self.copied_bytes = copied_bytes;
        for item in items {
            self.copy_definitions(item, scope);
        }
        Ok(())
    }

    fn copy_definitions(&self, item: &mut Item, scope: &Scope) {
        if let Item::Named(name, items) = item {
            if let Some(number) = scope.item(name) {
                items.clone_from(&self.definitions[number].items);
            }
        } else {
            for inner in item.inner_mut() {
                self.copy_definitions(inner, scope);
            }
        }
    }

    pub(super) fn into_unused(self) -> Vec<(Place, String)> {
        let unused = self.definitions.into_iter().filter(|definition| !definition.is_used);
        unused.map(|definition| (definition.place, definition.name)).collect()
    }
}

/// The mistake, if the last definition on `chain` uses one that is on it.
fn cycle_at_end(chain: &[(usize, ItemForm)], scope: &Scope) -> Result<(), Mistake> {
    // A longer cycle is found to be too deep.
    const LONGEST: usize = 64;
    let chain = &chain[chain.len().saturating_sub(LONGEST)..];
    for used in chain.last().into_iter().flat_map(|(_, form)| &form.item_uses) {
        let number = scope.item(&used.text);
        if let Some(start) = chain.iter().position(|(open, _)| Some(*open) == number) {
            let names = chain[start..].iter().map(|(_, form)| &form.name.text).chain([&used.text]);
            let path = names.map(|name| shown(name)).join(" → ");
            return Err(Mistake::new(
                &used.span,
                format!("the item `{}` refers to itself: {path}", shown(&used.text)),
                "to match something again and again, use `some` or `repeat`",
            ));
        }
    }
    Ok(())
}
