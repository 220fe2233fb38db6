//! Lines examples up in columns, by the shortest description of them all (Rissanen, "Modeling by
//! shortest data description", 1978). A beam search cuts one column at a time, from the left.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::column::{Cell, Column, choice_bits, plain_bits, spelling_bits};
use super::cuts::Cut;
use super::example::{Example, Kind};

const BEAM: usize = 10;
const COLUMN_BITS: f32 = 8.0;
const OPTION_BITS: f32 = 8.0;
const MOST_COLUMNS: usize = 20;
const MOST_OPTIONS: usize = 4;

/// Examples in columns.
#[derive(Clone, Default)]
pub(super) struct Alignment<'a> {
    pub(super) columns: Vec<Rc<Column<'a>>>,
    pub(super) bits: f32,
    /// The number of runs of columns that only some examples have.
    pub(super) options: usize,
}

/// An alignment of the examples' first atoms.
struct Partial<'a> {
    alignment: Alignment<'a>,
    /// How far each example has been read.
    places: Vec<usize>,
    /// Its bits, and a guess at those of the rest.
    outlook: f32,
}

pub(super) fn align<'a>(examples: &[&'a Example]) -> Option<Alignment<'a>> {
    let guesses = guesses_at_rests(examples);
    let places = vec![0; examples.len()];
    let mut beam = vec![Partial { alignment: Alignment::default(), places, outlook: 0.0 }];
    let mut best: Option<Alignment<'a>> = None;
    for _ in 0..MOST_COLUMNS {
        let mut next = Vec::new();
        for partial in &beam {
            for places in next_places(examples, partial) {
                let Some(alignment) = extended(examples, partial, &places) else { continue };
                if best.as_ref().is_some_and(|best| best.bits <= alignment.bits) {
                    continue;
                }
                let atoms_left = most_left(examples, &places);
                if atoms_left > 0 {
                    let rests: f32 = guesses.iter().zip(&places).map(|(own, &at)| own[at]).sum();
                    let outlook = alignment.bits + rests + COLUMN_BITS * atoms_left as f32 / 2.0;
                    next.push(Partial { alignment, places, outlook });
                } else if has_backbone(&alignment) {
                    best = Some(alignment);
                }
            }
        }
        next.sort_by(|a, b| a.outlook.total_cmp(&b.outlook));
        let mut reached = HashSet::new();
        next.retain(|partial| reached.len() < BEAM && reached.insert(partial.places.clone()));
        beam = next;
    }
    best
}

fn most_left(examples: &[&Example], places: &[usize]) -> usize {
    atoms_left(examples, places).max().unwrap_or(0)
}

fn atoms_left(examples: &[&Example], places: &[usize]) -> impl Iterator<Item = usize> {
    examples.iter().zip(places).map(|(example, place)| example.atoms.len() - place)
}

/// For each example and each place in it, about how many bits the rest will take.
fn guesses_at_rests(examples: &[&Example]) -> Vec<Vec<f32>> {
    let mut holders: HashMap<&str, f32> = HashMap::new();
    for example in examples {
        for text in (0..example.atoms.len()).map(|index| example.text_at(index)).unique() {
            *holders.entry(text).or_default() += 1.0;
        }
    }
    let mut guesses = Vec::new();
    for example in examples {
        let mut rests = vec![0.0; example.atoms.len() + 1];
        for (index, atom) in example.atoms.iter().enumerate().rev() {
            let text = example.text_at(index);
            let count = holders[text];
            let listed = spelling_bits(text) / count + (examples.len() as f32 / count).log2();
            let plain = plain_bits(example, index);
            rests[index] = rests[index + 1]
                + if atom.kind == Kind::Digits { plain } else { plain.min(listed) };
        }
        guesses.push(rests);
    }
    guesses
}

/// Where the next column may end. Each cut is made in every example, in those that have atoms to
/// spare, and in those that have the last column.
fn next_places(examples: &[&Example], partial: &Partial<'_>) -> Vec<Vec<usize>> {
    let places = &partial.places;
    let least_left = atoms_left(examples, places).min().unwrap_or(0);
    let last = partial.alignment.columns.last();
    let mut all = Vec::new();
    for cut in Cut::all(examples, places) {
        let ends = examples.iter().zip(places).map(|(one, &at)| cut.end(one, at)).collect_vec();
        if ends == *places {
            continue;
        }
        let only = |takes: &dyn Fn(usize) -> bool| {
            (0..ends.len()).map(|one| if takes(one) { ends[one] } else { places[one] }).collect()
        };
        let sparing = only(&|one| examples[one].atoms.len() - ends[one] >= least_left);
        let continuing = only(&|one| last.is_none_or(|last| last.presence[one]));
        for ends in [ends, sparing, continuing] {
            if ends != *places && !all.contains(&ends) {
                all.push(ends);
            }
        }
    }
    all
}

/// `partial` with a column that goes as far as `ends`, if those cells can be described.
fn extended<'a>(
    examples: &[&'a Example],
    partial: &Partial<'a>,
    ends: &[usize],
) -> Option<Alignment<'a>> {
    let mut column = Column { presence: Vec::new(), cells: Vec::new() };
    for ((&example, &start), &end) in examples.iter().zip(&partial.places).zip(ends) {
        column.presence.push(start < end);
        column.cells.extend((start < end).then_some(Cell { example, start, end }));
    }
    let last = partial.alignment.columns.last();
    let is_new_option =
        column.is_optional() && last.is_none_or(|last| last.presence != column.presence);
    if is_new_option && partial.alignment.options == MOST_OPTIONS {
        return None;
    }
    let bits = column.bits()?;
    let mut alignment = partial.alignment.clone();
    alignment.bits += COLUMN_BITS + bits;
    if is_new_option {
        let present = column.cells.len();
        alignment.bits += OPTION_BITS + choice_bits(&[present, examples.len() - present]);
        alignment.options += 1;
    }
    alignment.columns.push(Rc::new(column));
    Some(alignment)
}

/// Whether what is left without the options is still of the kind. From `$5` and `5 dollars`, a bare
/// number is not.
fn has_backbone(alignment: &Alignment<'_>) -> bool {
    let (optional, required): (Vec<_>, Vec<_>) =
        alignment.columns.iter().partition(|column| column.is_optional());
    match required[..] {
        [] => false,
        [only] => (0..only.presence.len()).any(|one| optional.iter().all(|it| !it.presence[one])),
        _ => true,
    }
}
