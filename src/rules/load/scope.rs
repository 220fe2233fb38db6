//! The lists that one file sees: its own, and those of the files that it includes.
//!
//! The definition that is fewest includes away wins. Of two that are equally near, the one included
//! later wins, and using it earns a warning. Any list shadows a built-in predicate.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use unicode_script::UnicodeScript;

use crate::error::nearest;
use crate::rules::parse::{Mistake, Spanned, shown};
use crate::rules::set::{List, Place};
use crate::rules::syntax::{Predicate, Rule, Test};

#[derive(Default)]
pub(super) struct Scope {
    lists: BTreeMap<String, ListDefinition>,
    /// The names that forms with mistakes may have meant to define. To use one is no second mistake.
    unread_names: BTreeSet<String>,
    /// Whether an included file went unread, which may define any name.
    has_unread_file: bool,
}

pub(super) struct ListDefinition {
    /// The list's name in the rule set.
    pub(super) stored_as: String,
    pub(super) place: Place,
    /// How many includes away it is.
    distance: usize,
    /// A different list of the same name, just as near, that this one hides.
    rival: Option<Place>,
}

impl Scope {
    pub(super) fn get(&self, name: &str) -> Option<&ListDefinition> {
        self.lists.get(name)
    }

    pub(super) fn define(&mut self, name: &str, stored_as: String, place: Place) {
        self.lists
            .insert(name.to_owned(), ListDefinition { stored_as, place, distance: 0, rival: None });
    }

    /// Allows for the lists that `text` would have brought, had it no mistake.
    pub(super) fn allow_for_unread(&mut self, text: &str) {
        for form in text.split('(') {
            let mut words = form.split_whitespace().map(|word| word.trim_matches(['"', ')']));
            match words.next().and_then(|head| nearest(head, ["def-list", "include"])) {
                Some("include") => self.allow_for_any_list(),
                // The list's name may come after `name SYMBOL`.
                Some(_) => self.unread_names.extend(words.take(3).map(str::to_owned)),
                None => {}
            }
        }
    }

    pub(super) fn allow_for_any_list(&mut self) {
        self.has_unread_file = true;
    }

    /// Takes in the lists that an included file sees.
    pub(super) fn absorb(&mut self, included: Self) {
        self.unread_names.extend(included.unread_names);
        self.has_unread_file |= included.has_unread_file;
        for (name, mut new) in included.lists {
            new.distance += 1;
            match self.lists.entry(name) {
                Entry::Vacant(slot) => _ = slot.insert(new),
                Entry::Occupied(mut slot) => {
                    let held = slot.get();
                    if new.distance == held.distance && new.stored_as != held.stored_as {
                        new.rival = Some(held.place.clone());
                        slot.insert(new);
                    } else if new.distance < held.distance {
                        slot.insert(new);
                    }
                }
            }
        }
    }

    /// Whether `name`, as `rule` uses it, is sure to mean nothing.
    pub(super) fn lacks(&self, name: &str, rule: &Rule) -> bool {
        let is_known = self.lists.contains_key(name)
            || (takes_predicates(rule) && Predicate::from_spelling(name).is_some());
        !is_known && !self.has_unread_file && !self.unread_names.contains(name)
    }

    /// Turns each name in `rule` into a stored list's or a predicate.
    pub(super) fn resolve(&self, rule: &mut Rule) {
        rule.visit_tests_mut(&mut |test| {
            if let Test::List(name) = test
                && !self.lists.contains_key(name)
                && let Some(predicate) = Predicate::from_spelling(name)
            {
                *test = Test::Predicate(predicate);
            }
        });
        rule.visit_list_names_mut(&mut |name| {
            if let Some(definition) = self.lists.get(name) {
                name.clone_from(&definition.stored_as);
            }
        });
    }

    /// The warning for a rule at `place`, if the `name` in it could mean either of two lists.
    pub(super) fn doubt(&self, name: &str, place: &Place) -> Option<String> {
        let ListDefinition { place: chosen, rival, .. } = self.lists.get(name)?;
        let rival = rival.as_ref()?;
        let name = shown(name);
        Some(format!(
            "{place}: two included files define `{name}`; the one at {chosen} hides the one at {rival}"
        ))
    }

    /// The mistake of using, in `rule`, a name that the scope lacks. `loaded` is every list so far.
    pub(super) fn unknown(
        &self,
        used: &Spanned,
        rule: &Rule,
        loaded: &BTreeMap<String, List>,
    ) -> Mistake {
        let name = shown(&used.text);
        let (cause, mark, predicates) = if takes_predicates(rule) {
            (
                format!("`{name}?` is neither a list nor a built-in predicate"),
                "?",
                predicate_names(),
            )
        } else {
            (format!("there is no list `{name}`"), "", Vec::new())
        };
        let known = self.lists.keys().chain(&predicates).map(String::as_str);
        let cure = if let Some(List { place, .. }) = loaded.get(&used.text) {
            format!(
                "this file does not see the one at {place}; move it to a file that this includes"
            )
        } else if Predicate::from_spelling(&used.text).is_some() {
            format!("`{name}?` is a predicate, which a `def-seed` or a `def-pattern` can test")
        } else if let Some(meant) = nearest(&used.text, known) {
            format!("did you mean `{}{mark}`?", shown(meant))
        } else {
            format!("define it with `(def-list {name} \"…\")`, or include the file that does")
        };
        Mistake::new(&used.span, cause, cure)
    }
}

fn takes_predicates(rule: &Rule) -> bool {
    !matches!(rule, Rule::Name(_))
}

fn predicate_names() -> Vec<String> {
    // The crate has no list of scripts, but each fills at least one row of sixteen code points.
    let scripts = ('\0'..'\u{20000}').step_by(16).map(|c| Predicate::Script(c.script()));
    let named = Predicate::SPELLINGS.into_iter().map(|(predicate, _)| predicate);
    named.chain(scripts).unique().map(Predicate::spelling).collect()
}
