//! A cell of a tag column, in any scheme: IOB1, IOB2, BILOU, BIOES, BMES or bare labels.

use crate::error::{Error, Result};
use crate::text::Label;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TagPrefix {
    Begin,
    Inside,
    End,
    Single,
}

/// `None` is `O`.
pub(in crate::corpus::read) type ColumnTag = Option<Tagged>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::corpus::read) struct Tagged {
    pub(super) prefix: TagPrefix,
    pub(super) label: Label,
}

/// The tag that `cell` spells as `O`, `B-PER`, `B_PER` or `PER-B`.
pub(super) fn parse(cell: &str) -> Option<ColumnTag> {
    if cell == "O" {
        return Some(None);
    }
    let tagged = |letter: &str, label: &str| {
        let prefix = match letter {
            "B" => TagPrefix::Begin,
            "I" | "M" => TagPrefix::Inside,
            "L" | "E" => TagPrefix::End,
            "U" | "S" => TagPrefix::Single,
            _ => return None,
        };
        (!label.is_empty()).then(|| Some(Tagged { prefix, label: Label::new(label) }))
    };
    let leading = cell.split_once(['-', '_']).and_then(|(letter, label)| tagged(letter, label));
    leading
        .or_else(|| cell.rsplit_once(['-', '_']).and_then(|(label, letter)| tagged(letter, label)))
}

/// The tag in `cell`, which may be a number that `names` explains, or if `bare` a label alone.
pub(in crate::corpus::read) fn named_tag(
    cell: &str,
    names: &[String],
    bare: bool,
) -> Result<ColumnTag> {
    let (cell, bare) = match cell.parse::<i64>() {
        Ok(_) if names.is_empty() => {
            return Err(Error::input(format!(
                "the tag {cell} is a number, with no table of names"
            ))
            .with_cure("give the names in order, as in --label-names O,B-PER,I-PER"));
        }
        Ok(number) => {
            let name = usize::try_from(number).ok().and_then(|number| names.get(number));
            let cause = || format!("the tag {cell} is not among the {} label names", names.len());
            let cure = "give --label-names a name for each number, counting from 0";
            (name.ok_or_else(|| Error::input(cause()).with_cure(cure))?.as_str(), true)
        }
        Err(_) => (cell, bare),
    };
    match parse(cell) {
        Some(tag) => Ok(tag),
        None if bare && cell.starts_with(char::is_alphabetic) && !cell.ends_with('-') => {
            Ok(Some(Tagged { prefix: TagPrefix::Inside, label: Label::new(cell) }))
        }
        None => Err(Error::input(format!("{cell:?} is not a tag")).with_cure(
            "write O, or a prefix and a label, as in B-PER; --tag-column picks the column",
        )),
    }
}
