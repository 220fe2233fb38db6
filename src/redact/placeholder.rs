//! What stands in place of each item, and how to tell such a placeholder in a text.

use std::ops::Range;
use std::sync::LazyLock;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use regex::Regex;

use super::decoded::{Edit, Undo};
use super::options::{PERSON, Policy, Way};
use super::words::keys;
use crate::text::{Label, is_attached};

/// It makes an address of a placeholder, where a mail's syntax needs one.
pub(super) const MAIL_DOMAIN: &str = "@redacted.invalid";
const PSEUDONYM_DIGITS: usize = 8;

/// What a record has to hide.
#[derive(Default)]
pub(super) struct Found {
    /// In order.
    pub(super) items: Vec<Item>,
    pub(super) groups: Vec<Group>,
}

pub(super) struct Item {
    pub(super) field: usize,
    pub(super) range: Range<usize>,
    pub(super) group: usize,
}

/// One person or detail.
pub(super) struct Group {
    pub(super) label: Label,
    /// Its fullest form.
    pub(super) name: String,
    /// Whether it is a placeholder that the input already had.
    pub(super) is_literal: bool,
}

impl Group {
    pub(super) fn of(label: Label, name: &str) -> Self {
        Self { label, name: name.into(), is_literal: false }
    }

    /// What its spellings have in common. Pseudonyms are made of this, so it must not change.
    pub(super) fn identity(&self) -> String {
        let form = match self.label.as_str() {
            PERSON => keys(&self.name).sorted().join(" "),
            "SECRET" | "URL" => self.name.clone(),
            "EMAIL" | "IP" | "USERNAME" => self.name.to_lowercase(),
            _ => keys(&self.name).join(""),
        };
        format!("{}\0{form}", self.label)
    }
}

/// A label as a placeholder spells it, with nothing that any format would have to escape.
pub(super) fn name_of(label: &str) -> String {
    label.replace(|c: char| !c.is_alphanumeric(), "_")
}

pub(super) struct Placeholder<'a> {
    pub(super) range: Range<usize>,
    pub(super) name: &'a str,
    id: &'a str,
}

impl Placeholder<'_> {
    pub(super) fn canonical(&self) -> String {
        format!("<{}_{}>", self.name, self.id)
    }
}

pub(super) fn find(text: &str) -> impl Iterator<Item = Placeholder<'_>> {
    static PATTERN: LazyLock<Regex> = LazyLock::new(|| {
        let id = "_(?:[0-9a-f]{16}|[0-9a-f]{8}|[1-9][0-9]{0,8})";
        let pattern = format!(r"<[\p{{Alphabetic}}\pN_]+{id}>|[A-Z]+{id}@redacted\.invalid");
        Regex::new(&pattern).expect("the pattern is valid")
    });
    let may_have_one = text.contains('_') && (text.contains('<') || text.contains(MAIL_DOMAIN));
    let matches = may_have_one.then(|| PATTERN.find_iter(text)).into_iter().flatten();
    matches.filter_map(|found| {
        let inner = found.as_str().trim_end_matches(MAIL_DOMAIN).trim_matches(['<', '>']);
        let (name, id) = inner.rsplit_once('_')?;
        Some(Placeholder { range: found.range(), name, id })
    })
}

#[derive(Clone, Default)]
struct Counter {
    last: u64,
    /// The numbers that the input itself has used, which are never given out.
    reserved: HashSet<u64>,
}

/// The placeholders that have been given out, so that none gets two meanings.
#[derive(Clone, Default)]
pub(super) struct Numbering {
    counters: HashMap<String, Counter>,
    /// Each pseudonym, and more of the hash that it opens.
    pseudonyms: HashMap<String, Option<String>>,
}

/// A record's edits, by field, and each new placeholder with its original.
pub(super) struct Replaced {
    pub(super) edits: Vec<Vec<Edit>>,
    pub(super) originals: Vec<(String, String)>,
}

impl Numbering {
    /// Takes note of one that an earlier run gave out.
    pub(super) fn note(&mut self, placeholder: &str) {
        let Some(Placeholder { name, id, .. }) = find(placeholder).next() else { return };
        if let Some(number) = id.parse().ok().filter(|_| id.len() != PSEUDONYM_DIGITS) {
            let counter = self.counters.entry(name.into()).or_default();
            counter.last = counter.last.max(number);
        } else {
            self.pseudonyms.insert(placeholder.into(), None);
        }
    }

    /// Keeps the number of a `literal` from being given out, and returns false if it is too late.
    fn reserve(&mut self, literal: &str) -> bool {
        let Some(Placeholder { name, id, .. }) = find(literal).next() else { return true };
        let Ok(number) = id.parse() else { return true };
        let Counter { last, reserved } = self.counters.entry(name.into()).or_default();
        if number > *last {
            reserved.insert(number);
        }
        reserved.contains(&number)
    }

    fn number(&mut self, name: &str) -> String {
        let Counter { last, reserved } = self.counters.entry(name.into()).or_default();
        *last += 1;
        while reserved.contains(last) {
            *last += 1;
        }
        format!("<{name}_{last}>")
    }

    /// The second of two whose short hashes are the same gets a longer one.
    fn pseudonym(&mut self, name: &str, hash: &str) -> (String, bool) {
        let long = &hash[..2 * PSEUDONYM_DIGITS];
        let mut pseudonym = format!("<{name}_{}>", &hash[..PSEUDONYM_DIGITS]);
        if matches!(self.pseudonyms.get(&pseudonym), Some(Some(other)) if other != long) {
            pseudonym = format!("<{name}_{long}>");
        }
        let is_new = self.pseudonyms.insert(pseudonym.clone(), Some(long.into())).is_none();
        (pseudonym, is_new)
    }

    pub(super) fn replace(&mut self, found: &Found, texts: &[&str], policy: &Policy) -> Replaced {
        let stays = |group: &Group| group.is_literal && self.reserve(&group.name);
        let stays: Vec<bool> = found.groups.iter().map(stays).collect();
        let mut placeholders = vec![None; found.groups.len()];
        let mut edits = vec![Vec::new(); texts.len()];
        let mut originals = Vec::new();
        for item in found.items.iter().filter(|item| !stays[item.group]) {
            let group = &found.groups[item.group];
            let name = name_of(group.label.as_str());
            let way = policy.way(group.label.as_str()).filter(|_| !group.is_literal);
            let range = item.range.clone();
            let edits = &mut edits[item.field];
            match way {
                Some(Way::Mask) => mask(texts[item.field], range, edits),
                Some(Way::Label) => {
                    edits.push(Edit { range, text: format!("<{name}>"), undo: Undo::No })
                }
                _ => {
                    let text = placeholders[item.group].get_or_insert_with(|| {
                        let (placeholder, is_new) = match &policy.key {
                            Some(key) if way == Some(Way::Pseudonym) => {
                                let hash =
                                    blake3::keyed_hash(&key.bytes, group.identity().as_bytes());
                                self.pseudonym(&name, &hash.to_hex())
                            }
                            _ => (self.number(&name), true),
                        };
                        originals.extend(is_new.then(|| (placeholder.clone(), group.name.clone())));
                        placeholder
                    });
                    edits.push(Edit { range, text: text.clone(), undo: Undo::Yes });
                }
            }
        }
        Replaced { edits, originals }
    }
}

/// Each letter is an edit of its own, so that it stays on its side of any markup. A mark on a letter
/// counts as one, so that no offset moves.
fn mask(text: &str, range: Range<usize>, edits: &mut Vec<Edit>) {
    for (at, c) in text[range.clone()].char_indices() {
        if c.is_alphanumeric() || is_attached(c) {
            let start = range.start + at;
            edits.push(Edit {
                range: start..start + c.len_utf8(),
                text: "*".into(),
                undo: Undo::No,
            });
        }
    }
}
