//! Joins the links that two rules give the same words.

use hashbrown::HashMap;
use itertools::Itertools;

use crate::text::Links;

/// The unions so far, so that the mentions of a name share one, as they share what it is made of.
#[derive(Clone, Debug, Default)]
pub(super) struct Unions {
    /// By the addresses of two lists. They are held too, so that no other list takes an address.
    known: HashMap<[usize; 2], (Links, [Links; 2])>,
}

/// It says nothing of the chart that has it.
impl PartialEq for Unions {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Unions {
    pub(super) fn clear(&mut self) {
        self.known.clear();
    }

    pub(super) fn of(&mut self, old: Links, new: &Links) -> Links {
        if old.is_empty() {
            return new.clone();
        }
        let addresses = [&old, new].map(|links| links.as_ptr().addr());
        let (union, _) = self.known.entry(addresses).or_insert_with(|| {
            (old.iter().chain(new).unique().cloned().collect(), [old, new.clone()])
        });
        union.clone()
    }
}
