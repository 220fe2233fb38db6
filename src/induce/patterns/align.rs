//! Lines examples up in columns, by the shortest description of them all (Rissanen, "Modeling by
//! shortest data description", 1978). A beam search cuts one column at a time, from the left.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashMap;
use itertools::Itertools;

use super::column::{Cell, Column, choice_bits, plain_bits, spelling_bits};
use super::cuts::Cut;
use super::example::{Example, Kind};

/// How many alignments go on, of those that have read about as far.
const BEAM: usize = 6;
/// How many more go on that have no options.
const PLAIN_BEAM: usize = 2;
const COLUMN_BITS: f32 = 8.0;
const OPTION_BITS: f32 = 8.0;
/// An option reads best at the end.
const INNER_OPTION_BITS: f32 = 3.0;
const MOST_COLUMNS: usize = 24;
const MOST_OPTIONS: usize = 3;
/// The columns that all examples have must hold this share of each one's atoms.
const LEAST_BACKBONE: f32 = 0.4;

/// Examples in columns.
#[derive(Clone, Default)]
pub(super) struct Alignment<'a> {
    pub(super) columns: Vec<Rc<Column<'a>>>,
    pub(super) bits: f32,
    /// The number of runs of columns that only some examples have.
    options: usize,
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
    let start = Partial { alignment: Alignment::default(), places, outlook: 0.0 };
    // By how far they have read, in halves of an atom for each example.
    let mut beams = BTreeMap::from([(0, vec![start])]);
    let mut best: Option<Alignment<'a>> = None;
    while let Some((progress, mut beam)) = beams.pop_first() {
        beam.sort_by(|a, b| a.outlook.total_cmp(&b.outlook));
        let mut distinct = beam.iter().unique_by(|partial| &partial.places);
        let mut kept = distinct.by_ref().take(BEAM).collect_vec();
        kept.extend(distinct.filter(|partial| partial.alignment.options == 0).take(PLAIN_BEAM));
        for partial in kept {
            for places in next_places(examples, partial) {
                let Some(alignment) = extended(examples, partial, &places) else { continue };
                if best.as_ref().is_some_and(|best| best.bits <= alignment.bits) {
                    continue;
                }
                let atoms_left = atoms_left(examples, &places).max().unwrap_or(0);
                if atoms_left == 0 && has_backbone(examples, &alignment) {
                    best = Some(alignment);
                } else if atoms_left > 0 && alignment.columns.len() < MOST_COLUMNS {
                    let rests: f32 = guesses.iter().zip(&places).map(|(own, &at)| own[at]).sum();
                    let outlook = alignment.bits + rests + COLUMN_BITS * atoms_left as f32;
                    let read = 2 * places.iter().sum::<usize>() / examples.len();
                    let onward = beams.entry(read.max(progress + 1)).or_default();
                    onward.push(Partial { alignment, places, outlook });
                }
            }
        }
    }
    best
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
            // A low guess would favour the alignments that put an atom off.
            let plain = plain_bits(example, index) + 2.0;
            let is_usual = atom.kind != Kind::Digits && 2.0 * count > examples.len() as f32;
            rests[index] = rests[index + 1] + if is_usual { plain.min(listed) } else { plain };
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
    if !column.is_optional() && last.is_some_and(|last| last.is_optional()) {
        alignment.bits += INNER_OPTION_BITS;
    }
    alignment.columns.push(Rc::new(column));
    Some(alignment)
}

/// Whether what is left without the options is still of the kind. From `$5` and `5 dollars`, a bare
/// number is not.
fn has_backbone(examples: &[&Example], alignment: &Alignment<'_>) -> bool {
    let (optional, required): (Vec<_>, Vec<_>) =
        alignment.columns.iter().partition(|column| column.is_optional());
    let is_mostly_required = |(one, example): (usize, &&Example)| {
        let atoms: usize = required.iter().map(|column| column.cells[one].atoms().len()).sum();
        atoms as f32 >= LEAST_BACKBONE * example.atoms.len() as f32
    };
    let has_no_option = |one: usize| optional.iter().all(|column| !column.presence[one]);
    examples.iter().enumerate().all(is_mostly_required)
        && (required.len() > 1 || (0..examples.len()).any(has_no_option))
}
