//! Finds a record's tokens in its text, though a tokeniser may have spelt them in its own way.

use std::ops::Range;

use super::tokens::is_special;
use crate::text::{Document, Entity, is_blank};

/// Moves the tokens and entities of `tagged` into `text`, and returns whether that has just its tokens.
pub(super) fn move_into(tagged: &mut Document, text: &str) -> bool {
    let Some(given) = &mut tagged.given else { return false };
    let mut places = Vec::new();
    let mut end = 0;
    for range in &given.ranges {
        end = text.len() - text[end..].trim_start_matches(is_blank).len();
        let Some(length) = length_in(&text[end..], &tagged.text[range.clone()]) else {
            return false;
        };
        places.push(end..end + length);
        end += length;
    }
    if !text[end..].chars().all(is_blank) {
        return false;
    }
    let moved = |entity: &Entity| {
        let first = given.ranges.partition_point(|token| token.end <= entity.range.start);
        let end = given.ranges.partition_point(|token| token.start < entity.range.end);
        let mut own = places[first..end].iter().filter(|place| !place.is_empty());
        let first = own.next()?;
        let range = first.start..own.next_back().unwrap_or(first).end;
        Some(Entity::new(text, range, entity.label.clone()))
    };
    tagged.entities = tagged.entities.iter().filter_map(moved).collect();
    tagged.optional = tagged.optional.iter().filter_map(moved).collect();
    let mut are_empty = places.iter().map(Range::is_empty);
    given.parts_of_speech.retain(|_| are_empty.next() == Some(false));
    places.retain(|place| !place.is_empty());
    given.sentence_starts.truncate(places.len());
    given.ranges = places;
    tagged.text = text.into();
    true
}

/// How much of the start of `text` is `token`. One that the tokeniser added takes none.
fn length_in(text: &str, token: &str) -> Option<usize> {
    let as_spelt = |word: &str| {
        let mut rest = text.chars();
        let is_there = word.chars().all(|c| rest.next().is_some_and(|own| are_alike(c, own)));
        is_there.then(|| text.len() - rest.as_str().len())
    };
    as_spelt(token).or_else(|| as_spelt(as_written(token))).or(is_special(token).then_some(0))
}

fn are_alike(one: char, other: char) -> bool {
    let straight = |c: char| match c {
        '“' | '”' | '„' => '"',
        '‘' | '’' => '\'',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    straight(one) == straight(other) || one.to_lowercase().eq(other.to_lowercase())
}

/// `token` without the Penn Treebank's escapes, and the marks of a piece of a word.
fn as_written(token: &str) -> &str {
    match token {
        "``" | "''" => "\"",
        "`" => "'",
        "-LRB-" => "(",
        "-RRB-" => ")",
        "-LSB-" => "[",
        "-RSB-" => "]",
        "-LCB-" => "{",
        "-RCB-" => "}",
        _ => {
            let piece = token.strip_prefix("##").or(token.strip_suffix("@@"));
            piece.unwrap_or(token).trim_start_matches(['Ġ', '▁'])
        }
    }
}
