//! The lists that one file sees: its own, and those of the files that it includes.
//!
//! The definition that is fewest includes away wins. Of two that are equally near, the one included
//! later wins, and using it earns a warning. Any list shadows a built-in predicate.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use itertools::Itertools;
use unicode_script::UnicodeScript;

use crate::error::nearest;
use crate::rules::parse::{Mistake, Spanned, shown};
use crate::rules::set::{List, Place};
use crate::rules::syntax::{Predicate, Rule, Test};

#[derive(Default)]
pub(super) struct Scope(BTreeMap<String, Definition>);

pub(super) struct Definition {
    /// The list's name in the rule set.
    pub(super) stored_as: String,
    pub(super) place: Place,
    /// How many includes away it is.
    distance: usize,
    /// A different list of the same name, just as near, that this one hides.
    rival: Option<Place>,
}

impl Scope {
    pub(super) fn get(&self, name: &str) -> Option<&Definition> {
        self.0.get(name)
    }

    pub(super) fn define(&mut self, name: &str, stored_as: String, place: Place) {
        self.0.insert(name.to_owned(), Definition { stored_as, place, distance: 0, rival: None });
    }

    /// Takes in the lists that an included file sees.
    pub(super) fn absorb(&mut self, included: Self) {
        for (name, mut new) in included.0 {
            new.distance += 1;
            match self.0.entry(name) {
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

    /// Turns each name in `rule` into a stored list's or a predicate. `uses` are those names as they
    /// were written, and `loaded` is every list so far.
    pub(super) fn resolve(
        &self,
        rule: &mut Rule,
        uses: &[Spanned],
        loaded: &BTreeMap<String, List>,
    ) -> Result<(), Mistake> {
        let is_test = !matches!(rule, Rule::Name(_));
        let predicate = |name: &str| Predicate::from_spelling(name).filter(|_| is_test);
        let is_known = |name: &str| self.0.contains_key(name) || predicate(name).is_some();
        if let Some(unknown) = uses.iter().find(|used| !is_known(&used.text)) {
            return Err(self.unknown(unknown, is_test, loaded));
        }
        rule.visit_tests_mut(&mut |test| {
            if let Test::List(name) = test
                && !self.0.contains_key(name)
                && let Some(predicate) = predicate(name)
            {
                *test = Test::Predicate(predicate);
            }
        });
        rule.visit_list_names_mut(&mut |name| {
            if let Some(definition) = self.0.get(name) {
                name.clone_from(&definition.stored_as);
            }
        });
        Ok(())
    }

    /// The warning for a rule at `place`, if the `name` in it could mean either of two lists.
    pub(super) fn doubt(&self, name: &str, place: &Place) -> Option<String> {
        let Definition { place: chosen, rival, .. } = self.0.get(name)?;
        let (name, rival) = (shown(name), rival.as_ref()?);
        Some(format!(
            "{place}: two included files define `{name}`; the one at {chosen} hides the one at {rival}"
        ))
    }

    fn unknown(&self, used: &Spanned, is_test: bool, loaded: &BTreeMap<String, List>) -> Mistake {
        let name = shown(&used.text);
        let (cause, mark, predicates) = if is_test {
            (
                format!("`{name}?` is neither a list nor a built-in predicate"),
                "?",
                predicate_names(),
            )
        } else {
            (format!("there is no list `{name}`"), "", Vec::new())
        };
        let known = self.0.keys().chain(&predicates).map(String::as_str);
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

fn predicate_names() -> Vec<String> {
    // The crate has no list of scripts, but each fills at least one row of sixteen code points.
    let scripts = ('\0'..'\u{20000}').step_by(16).map(|c| Predicate::Script(c.script()));
    let named = Predicate::SPELLINGS.into_iter().map(|(predicate, _)| predicate);
    named.chain(scripts).unique().map(Predicate::spelling).collect()
}
