//! The training examples with every feature numbered, so that an epoch hashes nothing.

use hashbrown::HashMap;
use itertools::Itertools;

use super::context::{Context, Templates, View, beside};
use super::segmenter::{Segmenter, given_starts, has_given_words};
use super::word::{JOINT, LEFT_OF_ANCHOR, RIGHT_OF_ANCHOR, SLOTS};
use super::{Knowledge, Regimen};
use crate::tagger::lists::Lists;
use crate::tagger::{Example, Tag, token_tags};
use crate::text::Span;

/// Lists of feature numbers, end to end.
pub(super) struct Runs {
    ends: Vec<u32>,
    features: Vec<u32>,
}

impl Runs {
    fn close(&mut self) -> u32 {
        self.ends.push(self.features.len() as u32);
        self.ends.len() as u32 - 2
    }

    pub(super) fn get(&self, list: u32) -> &[u32] {
        &self.features[self.ends[list as usize] as usize..self.ends[list as usize + 1] as usize]
    }
}

/// A token's lists: five words' slots, its own features, and its anchor's two slots.
pub(super) type TokenLists = [u32; 8];

/// The examples, with every feature numbered.
pub(super) struct Data {
    /// The hash and the slot of each number.
    pub(super) features: Vec<(u64, usize)>,
    pub(super) lists: Runs,
    pub(super) tokens: Vec<(TokenLists, Tag)>,
    /// Runs of `tokens`. Each sentence is here twice: as part of its document, and alone.
    pub(super) sentences: Vec<Span>,
    pub(super) segmenter: Option<Segmenter>,
    pub(super) gazetteer: Option<Lists>,
}

impl Data {
    pub(super) fn new(examples: &[Example<'_>], regimen: &Regimen, templates: Templates) -> Self {
        let knowledge = &regimen.knowledge;
        let (mut numbers, mut features) = (HashMap::new(), Vec::new());
        let mut number = |feature: u64, slot: usize| {
            *numbers.entry((feature, slot as u8)).or_insert_with(|| {
                features.push((feature, slot));
                features.len() as u32 - 1
            })
        };
        let mut lists = Runs { ends: vec![0], features: Vec::new() };
        let (mut traits, mut found) = (Vec::new(), Vec::new());
        let words = examples.first().map_or(&[][..], |example| example.passage.lexicon.words());
        for word in [None].into_iter().chain(words.iter().map(Some)) {
            found.clear();
            match word {
                Some(word) => traits
                    .push(knowledge.features(word, |feature, slots| found.push((feature, slots)))),
                None => Knowledge::padding_features(|feature, slots| found.push((feature, slots))),
            }
            for slot in 0..SLOTS {
                let scoring = found.iter().filter(|(_, slots)| slots >> slot & 1 == 1);
                lists.features.extend(scoring.map(|&(feature, _)| number(feature, slot)));
                lists.close();
            }
        }
        let empty = lists.close();

        let (mut tokens, mut sentences, mut context) = (Vec::new(), Vec::new(), Context::default());
        let has_words = |example: &&Example<'_>| has_given_words(&example.passage, &traits);
        let segmenter_without = |half: usize| {
            let others =
                examples.iter().enumerate().filter(|(index, _)| 2 * index / examples.len() != half);
            let passages = others
                .map(|(_, example)| example)
                .filter(has_words)
                .map(|example| &example.passage)
                .collect_vec();
            Segmenter::train(&passages, &traits)
        };
        let is_segmented = 2 * examples.iter().filter(has_words).count() > examples.len();
        let segmenters = is_segmented.then(|| [0, 1, 2].map(segmenter_without));
        let (folds, gazetteer) =
            regimen.has_gazetteer.then(|| Lists::held_out(examples, Lists::of_names)).unzip();
        let gazetteers = folds
            .iter()
            .flatten()
            .flat_map(|(fold, lists)| std::iter::repeat_n(lists, fold.len()))
            .collect_vec();
        let mut clues = Vec::new();
        let mut word_starts = Vec::new();
        for ((index, example), is_alone) in
            examples.iter().enumerate().cartesian_product([false, true])
        {
            gazetteers.get(index).inspect(|lists| lists.fill(&example.passage, &mut clues));
            // The second time round the words are guessed, with the mistakes that raw text will bring.
            word_starts.clear();
            match &segmenters {
                Some(_) if !is_alone && has_words(&example) => {
                    word_starts.extend(given_starts(&example.passage))
                }
                Some(segmenters) => segmenters[2 * index / examples.len()].guess_starts(
                    &example.passage,
                    &traits,
                    &mut word_starts,
                ),
                None => {}
            }
            let (passage, tags) = (&example.passage, token_tags(example));
            let list_of = |token: Option<usize>, slot: usize| {
                (token.map_or(0, |token| passage.words[token].index() + 1) * SLOTS + slot) as u32
            };
            context.gather(passage, &traits, Span::new(0, passage.len()));
            for &sentence in passage.sentences {
                if is_alone {
                    context.gather(passage, &traits, sentence);
                }
                let view = View {
                    passage,
                    traits: &traits,
                    parts_of_speech: example.parts_of_speech,
                    word_starts: &word_starts,
                    clues: &clues,
                    sentence,
                };
                sentences.push(Span::new(tokens.len(), tokens.len() + sentence.len()));
                for token in sentence.range() {
                    let mut own = [empty; 8];
                    for (slot, list) in own[..5].iter_mut().enumerate() {
                        let word = (token + slot)
                            .checked_sub(2)
                            .filter(|word| sentence.range().contains(word));
                        *list = list_of(word, slot);
                    }
                    let anchor = context.features(templates, &view, token, |feature| {
                        lists.features.push(number(feature, JOINT))
                    });
                    own[5] = lists.close();
                    if let Some([left, right]) = anchor.map(|anchor| beside(passage, anchor)) {
                        (own[6], own[7]) =
                            (list_of(left, LEFT_OF_ANCHOR), list_of(right, RIGHT_OF_ANCHOR));
                    }
                    tokens.push((own, tags[token]));
                }
            }
        }
        Self {
            features,
            lists,
            tokens,
            sentences,
            gazetteer,
            segmenter: segmenters.map(|[.., whole]| whole),
        }
    }
}
