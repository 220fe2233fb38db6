//! Reads a phrase from the parts that a pattern marked, as in `(as day number?)`.

use super::phrase::Kind;
use crate::text::Entity;
use crate::vocabulary::{Atom, AtomKind};

/// Each role, in the order in which a phrase would have them, with its kind of value. The last word
/// follows the part, to say what it is.
const ROLES: [(&str, Kind, &str); 9] = [
    ("year", Kind::Date, "年"),
    ("month", Kind::Date, "月"),
    ("day", Kind::Date, "日"),
    ("hour", Kind::Time, "時"),
    ("minute", Kind::Time, "分"),
    ("second", Kind::Time, "秒"),
    ("currency", Kind::Amount, ""),
    ("number", Kind::Amount, ""),
    ("scale", Kind::Amount, ""),
];

fn role_of(part: &Entity) -> Option<usize> {
    ROLES.iter().position(|(role, ..)| role.eq_ignore_ascii_case(part.label()))
}

/// A role in capitals asks for its part to be shown.
pub(super) fn is_hidden(part: &Entity) -> bool {
    ROLES.iter().any(|(role, ..)| *role == part.label())
}

/// The kind of value that the parts of `entity` make, and their atoms as one phrase.
pub(super) fn gather(
    entity: &Entity,
    atoms_of: impl Fn(&str) -> Vec<Atom>,
) -> Option<(Kind, Vec<Atom>)> {
    let mut parts: Vec<(usize, &Entity)> =
        entity.children.iter().filter_map(|part| Some((role_of(part)?, part))).collect();
    parts.sort_by_key(|(role, _)| *role);
    let kind = ROLES[parts.first()?.0].1;
    let mut atoms = Vec::new();
    let mut previous = None;
    for (role, part) in parts.into_iter().filter(|(role, _)| ROLES[*role].1 == kind) {
        let (name, _, unit) = ROLES[role];
        if name == "number" && previous == Some(role) {
            atoms.push(Atom { text: "~".into(), kind: AtomKind::Mark });
        }
        let own = atoms_of(part.text());
        // A month's name needs no mark.
        let is_number = own.last().is_some_and(|atom| atom.kind == AtomKind::Digits);
        atoms.extend(own);
        if is_number {
            atoms.extend(atoms_of(unit));
        }
        previous = Some(role);
    }
    Some((kind, atoms))
}
