//! The lists and named items that one file sees: its own, and those of the files that it includes.
//!
//! The definition that is fewest includes away wins. Of two that are equally near, the one included
//! later wins, and using it earns a warning. Any list shadows a built-in predicate.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use crate::error::nearest;
use crate::rules::parse::{
    Mistake, PATTERN_KEYWORDS, Spanned, cure_for_suffix, shown, starts_test,
};
use crate::rules::set::{List, Place};
use crate::rules::syntax::{Predicate, Rule, Test};

#[derive(Default)]
pub(super) struct Scope {
    /// For each list, its name in the rule set.
    pub(super) lists: Definitions<String>,
    /// For each item, its number in the `ItemTable`.
    pub(super) items: Definitions<usize>,
    /// The names that forms with mistakes may have meant to define. To use one is no second mistake.
    unread_names: BTreeSet<String>,
    /// Whether an included file went unread, which may define any name.
    pub(super) has_unread_file: bool,
}

#[derive(Default)]
pub(super) struct Definitions<T>(BTreeMap<String, Definition<T>>);

pub(super) struct Definition<T> {
    pub(super) stored_as: T,
    pub(super) place: Place,
    /// How many includes away it is.
    distance: usize,
    /// A different definition of the same name, just as near, that this one hides.
    rival: Option<Place>,
}

impl Scope {
    pub(super) fn item(&self, name: &str) -> Option<usize> {
        self.items.get(name).map(|definition| definition.stored_as)
    }

    /// Allows for the lists that `text` would have brought, had it no mistake.
    pub(super) fn allow_for_unread(&mut self, text: &str) {
        for form in text.split('(') {
            let mut words = form.split_whitespace().map(|word| word.trim_matches(['"', ')']));
            match words.next().and_then(|head| nearest(head, ["def-list", "def-item", "include"])) {
                Some("include") => self.has_unread_file = true,
                // The list's name may come after `name SYMBOL`.
                Some(_) => self.unread_names.extend(words.take(3).map(str::to_owned)),
                None => {}
            }
        }
    }

    /// Takes in the lists and items that an included file sees.
    pub(super) fn absorb(&mut self, included: Self) {
        self.unread_names.extend(included.unread_names);
        self.has_unread_file |= included.has_unread_file;
        self.lists.absorb(included.lists);
        self.items.absorb(included.items);
    }

    fn may_be_unread(&self, name: &str) -> bool {
        self.has_unread_file || self.unread_names.contains(name)
    }

    /// Whether `name` is sure to mean neither a list nor, where one may stand, a predicate.
    pub(super) fn lacks(&self, name: &str, takes_predicates: bool) -> bool {
        let is_known = self.lists.0.contains_key(name)
            || (takes_predicates && Predicate::from_spelling(name).is_some());
        !is_known && !self.may_be_unread(name)
    }

    /// Turns each name in `rule` into a stored list's or a predicate.
    pub(super) fn resolve(&self, rule: &mut Rule) {
        rule.visit_tests_mut(&mut |test| self.resolve_test(test));
        if let Rule::Name(name) = rule {
            for list in &mut name.lists {
                if let Some(definition) = self.lists.get(list) {
                    list.clone_from(&definition.stored_as);
                }
            }
        }
    }

    pub(super) fn resolve_test(&self, test: &mut Test) {
        let Test::List(name) = test else { return };
        if let Some(definition) = self.lists.get(name) {
            name.clone_from(&definition.stored_as);
        } else if let Some(predicate) = Predicate::from_spelling(name) {
            *test = Test::Predicate(predicate);
        }
    }

    /// Whether `name` is sure to mean no item.
    pub(super) fn lacks_item(&self, name: &str) -> bool {
        !self.items.0.contains_key(name) && !self.may_be_unread(name)
    }

    /// The mistake of using the name of an item that the scope lacks.
    pub(super) fn unknown_item(&self, used: &Spanned) -> Mistake {
        let text = used.text.as_str();
        let name = shown(text);
        let known = self.items.0.keys().map(String::as_str).chain(PATTERN_KEYWORDS);
        // `PER` is no slip for an item `per`.
        let meant =
            nearest(text, known).filter(|meant| is_like_label(meant) || !is_like_label(text));
        let cure = if !self.lacks(text, true) {
            format!("write `{name}?`: a list or a predicate takes a question mark")
        } else if starts_test(text) {
            format!("put a test in parentheses, as in `({name} …)`")
        } else if let Some(cure) = cure_for_suffix(text) {
            cure
        } else if let Some(meant) = meant {
            format!("did you mean `{}`? If it is text to match, write \"{name}\"", shown(meant))
        } else if is_like_label(text) {
            format!(
                "write `(phrase {name})` for a phrase with that label, or \"{name}\" for that word"
            )
        } else {
            format!("write \"{name}\" to match that word, or define it with `(def-item {name} …)`")
        };
        Mistake::new(&used.span, format!("there is no item `{name}`"), cure)
    }

    /// The mistake of using a name that the scope lacks. `loaded` is every list so far.
    pub(super) fn unknown(
        &self,
        used: &Spanned,
        takes_predicates: bool,
        loaded: &BTreeMap<String, List>,
    ) -> Mistake {
        let name = shown(&used.text);
        let (cause, mark, predicates) = if takes_predicates {
            (
                format!("`{name}?` is neither a list nor a built-in predicate"),
                "?",
                Predicate::names(),
            )
        } else {
            (format!("there is no list `{name}`"), "", Vec::new())
        };
        let known = self.lists.0.keys().chain(&predicates).map(String::as_str);
        let cure = if let Some(List { place, .. }) = loaded.get(&used.text) {
            format!(
                "this file does not see the one at {place}; move it to a file that this includes"
            )
        } else if Predicate::from_spelling(&used.text).is_some() {
            format!("`{name}?` is a predicate, which a `def-seed` or a `def-pattern` can test")
        } else if takes_predicates && self.items.0.contains_key(&used.text) {
            format!(
                "write `{name}`: an item takes no question mark, and stands only in a pattern or a context"
            )
        } else if let Some(cure) =
            cure_for_suffix(&format!("{name}?")).filter(|_| name.ends_with('?'))
        {
            cure
        } else if let Some(meant) = nearest(&used.text, known) {
            format!("did you mean `{}{mark}`?", shown(meant))
        } else {
            format!("define it with `(def-list {name} \"…\")`, or include the file that does")
        };
        Mistake::new(&used.span, cause, cure)
    }
}

impl<T: PartialEq> Definitions<T> {
    pub(super) fn get(&self, name: &str) -> Option<&Definition<T>> {
        self.0.get(name)
    }

    pub(super) fn define(&mut self, name: &str, stored_as: T, place: Place) {
        self.0.insert(name.to_owned(), Definition { stored_as, place, distance: 0, rival: None });
    }

    fn absorb(&mut self, included: Self) {
        for (name, mut new) in included.0 {
            new.distance += 1;
            match self.0.entry(name) {
                Entry::Vacant(slot) => _ = slot.insert(new),
                Entry::Occupied(mut slot) => {
                    let held = slot.get();
                    let differs = new.stored_as != held.stored_as && new.place != held.place;
                    if new.distance == held.distance && differs {
                        new.rival = Some(held.place.clone());
                        slot.insert(new);
                    } else if new.distance < held.distance {
                        slot.insert(new);
                    }
                }
            }
        }
    }

    /// The warning for a rule at `place`, if the `name` in it could mean either of two definitions.
    pub(super) fn doubt(&self, name: &str, place: &Place) -> Option<String> {
        let Definition { place: chosen, rival, .. } = self.get(name)?;
        let rival = rival.as_ref()?;
        let name = shown(name);
        Some(format!(
            "{place}: two included files define `{name}`; the one at {chosen} hides the one at {rival}"
        ))
    }
}

fn is_like_label(word: &str) -> bool {
    word.starts_with(char::is_uppercase) && !word.contains(char::is_lowercase)
}
