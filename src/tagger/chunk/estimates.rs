//! The chunk tagger's two distributions: tag after tag, and tag given the text around it.
//!
//! P(t | text) ∝ W·√(L·R)/B. B is the prior refined by the token's clues; W, L and R refine B further
//! by its word, by what is left of it and by what is right of it.

use hashbrown::HashMap;

use super::{Chunk, Clues};
use crate::lexicon::mix;
use crate::tagger::counts::{Counter, Seen, witten_bell};
use crate::tagger::spelling::Memo;
use crate::tagger::{Lattice, Tag};

/// The clues and the word of the token before, of this token, and of the one after.
pub(super) type Window = [(Clues, u64); 3];

const SPELLING_POWER: f32 = 0.5;
/// The smoothing of tag after tag, whose contexts are sparse.
const STEP_K: f32 = 8.0;
const SHAPES: f32 = 23.0;
/// Remembered estimates are forgotten when they hold this many numbers.
const MAX_REMEMBERED: usize = 4 << 20;

/// A refinement sees the clues through each of these in turn.
const VIEWS: [[bool; 4]; 5] = [
    [true, false, false, false],
    [true, true, false, false],
    [true, false, false, true],
    [true, false, true, false],
    [true; 4],
];

#[derive(Clone, Copy, PartialEq)]
enum Pattern {
    Base,
    Word,
    Left,
    LeftWord,
    Right,
    RightWord,
}

/// The rows of the counts that belong to no `Pattern`.
#[derive(Clone, Copy)]
enum Table {
    Prior = 10,
    Vocabulary,
    Clues,
    CluesSeen,
    Bigram,
    BigramSeen,
    Joint,
    JointSeen,
}

fn pack(clues: Clues, view: usize) -> u64 {
    clues
        .into_iter()
        .zip(VIEWS[view])
        .fold(0, |packed, (clue, shown)| packed << 16 | u64::from(clue * u16::from(shown)))
}

impl Table {
    fn key<const N: usize>(self, clues: [Clues; N]) -> u64 {
        mix([self as u64, mix(clues.map(|clues| pack(clues, 4)))])
    }
}

impl Pattern {
    fn key(self, [left, own, right]: &Window, view: usize) -> u64 {
        let (other, word) = match self {
            Self::Base => ([0; 4], 0),
            Self::Word => ([0; 4], own.1),
            Self::Left => (left.0, 0),
            Self::LeftWord => *left,
            Self::Right => (right.0, 0),
            Self::RightWord => *right,
        };
        mix([(8 * view + self as usize + 32) as u64, pack(own.0, view), pack(other, view), word])
    }

    /// What it refines.
    fn parent(self) -> Option<Self> {
        match self {
            Self::Base => None,
            Self::Word | Self::Left | Self::Right => Some(Self::Base),
            Self::LeftWord => Some(Self::Left),
            Self::RightWord => Some(Self::Right),
        }
    }
}

pub(super) fn count(counter: &mut Counter, window: &Window, last: Tag, tag: Tag, classes: usize) {
    use Pattern::{Base, Left, LeftWord, Right, RightWord, Word};
    let [(before, _), (own, word), _] = *window;
    let (last, tag) = (last.index(), tag.index());
    let pair = tag * Tag::count(classes) + last;
    counter.add(Table::Prior.key([]), tag);
    counter.add(mix([Table::Vocabulary as u64, word]), 0);
    counter.observe((Table::Clues.key([own]), tag), (Table::CluesSeen.key([]), tag));
    counter.observe((Table::Bigram.key([]), pair), (Table::BigramSeen.key([]), last));
    counter
        .observe((Table::Joint.key([before, own]), pair), (Table::JointSeen.key([before]), last));
    for pattern in [Base, Word, Left, LeftWord, Right, RightWord] {
        (0..VIEWS.len()).for_each(|view| _ = counter.add(pattern.key(window, view), tag));
    }
}

/// Estimates that were worked out before, by the hash of what they depend on.
#[derive(Default)]
pub(super) struct Estimates {
    starts: HashMap<u64, usize>,
    /// For a pattern, a probability for each tag and then the log of each. For a step, a matrix of logs.
    numbers: Vec<f32>,
    memo: Memo,
}

impl Estimates {
    pub(super) fn fill(
        &mut self,
        model: &Chunk,
        window: &Window,
        word: &str,
        position: usize,
        lattice: &mut Lattice,
    ) {
        if self.numbers.len() > MAX_REMEMBERED {
            self.starts.clear();
            self.numbers.clear();
        }
        let tags = Tag::count(model.classes);
        let patterns = [Pattern::Word, Pattern::LeftWord, Pattern::RightWord, Pattern::Base];
        let starts = patterns.map(|pattern| self.refined(model, pattern, window, word));
        let step = self.step(model, window[0].0, window[1].0);
        let [own, left, right, base] = starts.map(|start| &self.numbers[start + tags..][..tags]);
        for (tag, score) in lattice.emissions_mut(position).iter_mut().enumerate() {
            *score = own[tag] + 0.5 * (left[tag] + right[tag]) - base[tag];
        }
        lattice.transitions_mut(position).copy_from_slice(&self.numbers[step..][..tags * tags]);
    }

    fn refined(&mut self, model: &Chunk, pattern: Pattern, window: &Window, word: &str) -> usize {
        let key = pattern.key(window, 4);
        if let Some(&start) = self.starts.get(&key) {
            return start;
        }
        let tags = Tag::count(model.classes);
        let parent = pattern.parent().map(|parent| self.refined(model, parent, window, word));
        let mut chances =
            parent.map_or_else(|| model.prior(), |start| self.numbers[start..][..tags].to_vec());
        let k = if pattern == Pattern::Word { 1.5 } else { 2.0 };
        // Each later view adds to the first, so none was seen if that was not.
        let is_seen = model.refine(&mut chances, pattern.key(window, 0), k);
        for view in (1..VIEWS.len()).filter(|_| is_seen) {
            model.refine(&mut chances, pattern.key(window, view), k);
        }
        let is_unknown = pattern == Pattern::Word
            && !model.counts.has(mix([Table::Vocabulary as u64, window[1].1]));
        if is_unknown {
            let fits = model.spelling.weights(word, SPELLING_POWER, model.classes, &mut self.memo);
            Tag::all(model.classes)
                .for_each(|tag| chances[tag.index()] *= fits[tag.label().index()]);
        }
        let start = parent.filter(|_| !is_seen && !is_unknown).unwrap_or_else(|| {
            let start = self.numbers.len();
            self.numbers.extend(&chances);
            self.numbers.extend(chances.iter().map(|chance| chance.max(f32::MIN_POSITIVE).ln()));
            start
        });
        self.starts.insert(key, start);
        start
    }

    /// log [ P(t, f | t′, f′) / (P(t)·P(f | t)) ], by t and then t′.
    fn step(&mut self, model: &Chunk, before: Clues, own: Clues) -> usize {
        *self.starts.entry(Table::Joint.key([before, own])).or_insert_with(|| {
            let (start, tags, prior) =
                (self.numbers.len(), Tag::count(model.classes), model.prior());
            let table = |event: u64, context: u64, length: usize| {
                let (mut counts, mut seen) = (vec![0.0; length], vec![Seen::default(); tags]);
                model.counts.fill(event, &mut counts);
                model.counts.seen(context, &mut seen);
                move |column: usize, context: usize, fallback: f32| {
                    witten_bell(STEP_K, counts[column], seen[context], fallback)
                }
            };
            let clues = table(Table::Clues.key([own]), Table::CluesSeen.key([]), tags);
            let bigram = table(Table::Bigram.key([]), Table::BigramSeen.key([]), tags * tags);
            let joint =
                table(Table::Joint.key([before, own]), Table::JointSeen.key([before]), tags * tags);
            self.numbers.resize(start + tags * tags, 0.0);
            for to in Tag::all(model.classes) {
                let (tag, of_clues) = (to.index(), clues(to.index(), to.index(), 1.0 / SHAPES));
                for last in to.predecessors(model.classes).map(Tag::index) {
                    let pair = tag * tags + last;
                    let chance = joint(pair, last, bigram(pair, last, prior[tag]) * of_clues);
                    self.numbers[start + pair] = (chance / (prior[tag] * of_clues)).ln();
                }
            }
            start
        })
    }
}

impl Chunk {
    fn prior(&self) -> Vec<f32> {
        let tags = Tag::count(self.classes);
        let mut chances = vec![1.0 / tags as f32; tags];
        self.refine(&mut chances, Table::Prior.key([]), 1.0);
        chances
    }

    /// Smooths the counts at `key` over `chances`, and returns whether there were any.
    fn refine(&self, chances: &mut [f32], key: u64, k: f32) -> bool {
        let row = self.counts.row(key);
        let seen =
            Seen { total: row.iter().map(|cell| cell[1] as f32).sum(), distinct: row.len() as f32 };
        let kept = witten_bell(k, 0.0, seen, 1.0);
        chances.iter_mut().for_each(|chance| *chance *= kept);
        for &[tag, count] in row {
            if let Some(chance) = chances.get_mut(tag as usize) {
                *chance += witten_bell(k, count as f32, seen, 0.0);
            }
        }
        !row.is_empty()
    }
}
