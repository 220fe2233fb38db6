//! The training examples with every feature numbered, so that an epoch hashes nothing.

use hashbrown::HashMap;
use itertools::Itertools;

use super::context::{DocumentEvidence, beside};
use super::segmenter::{Segmenter, given_starts, has_given_words};
use super::set::{FeatureCache, FeatureSet};
use super::template::Templates;
use super::word::{JOINT, LEFT_OF_ANCHOR, RIGHT_OF_ANCHOR, SLOTS, Traits, WordFeatures};
use crate::lexicon::{Case, Passage};
use crate::tagger::lists::Lists;
use crate::tagger::{Example, Tag, token_tags};
use crate::text::Span;

/// Lists of feature numbers, end to end.
pub(in crate::tagger) struct FeatureLists {
    ends: Vec<u32>,
    numbers: Vec<u32>,
}

impl FeatureLists {
    /// Ends the list that is being added to, and returns its index.
    fn close(&mut self) -> u32 {
        self.ends.push(self.numbers.len() as u32);
        self.ends.len() as u32 - 2
    }

    pub(in crate::tagger) fn get(&self, list: u32) -> &[u32] {
        &self.numbers[self.ends[list as usize] as usize..self.ends[list as usize + 1] as usize]
    }
}

#[derive(Clone, Copy)]
pub(in crate::tagger) struct NumberedToken {
    /// The lists of five words' slots, of its own features, and of its anchor's two slots.
    pub(in crate::tagger) lists: [u32; 8],
    pub(in crate::tagger) gold: Tag,
    pub(in crate::tagger) evidence: DocumentEvidence,
}

pub(in crate::tagger) struct NumberedCorpus {
    /// The hash and the slot of each number.
    pub(in crate::tagger) features: Vec<(u64, usize)>,
    pub(in crate::tagger) lists: FeatureLists,
    pub(in crate::tagger) tokens: Vec<NumberedToken>,
    /// Runs of `tokens`. Each example's sentences are here twice: as part of it, and then each alone.
    pub(in crate::tagger) sentences: Vec<Span>,
}

/// Which features a tagger is to have.
pub(in crate::tagger) struct FeaturePlan<'a> {
    pub(in crate::tagger) words: &'a WordFeatures,
    pub(in crate::tagger) has_gazetteer: bool,
    /// Whether names in a script with no case are reason enough to look closely at every token.
    pub(in crate::tagger) counts_caseless: bool,
    /// The user's lists, whose unspaced entries are matched whole.
    pub(in crate::tagger) lists: &'a [Vec<String>],
    /// Those of a model that training starts from. Its weights need them as they are.
    pub(in crate::tagger) base: Option<&'a FeatureSet>,
}

struct Numbering {
    corpus: NumberedCorpus,
    numbers: HashMap<(u64, u8), u32>,
    cache: FeatureCache,
    templates: Templates,
    empty_list: u32,
}

impl NumberedCorpus {
    /// Also returns the features that a tagger trained on it is to work out. `piece_starts` has a list
    /// for each example, or none at all.
    pub(in crate::tagger) fn new(
        examples: &[Example<'_>],
        plan: &FeaturePlan<'_>,
        piece_starts: &[Vec<bool>],
    ) -> (Self, FeatureSet) {
        let mut templates = templates_for(examples, plan.counts_caseless);
        templates.every_token |= plan.base.is_some_and(|base| base.templates.every_token);
        let mut numbering = Numbering::new(templates);
        numbering.add_word_types(examples, plan.words);
        let segmenters = match plan.base.and_then(|base| base.segmenter.as_ref()) {
            Some(inherited) => Some([0, 1, 2].map(|_| inherited.clone())),
            None => train_segmenters(examples, &numbering.cache.traits),
        };
        let unspaced_lists = Lists::with_unspaced_entries(
            plan.base.and_then(|base| base.unspaced_lists.as_ref()),
            plan.lists,
        );
        let inherited = plan.base.and_then(|base| base.gazetteer.as_ref());
        let draws_gazetteer = plan.has_gazetteer && inherited.is_none();
        let (folds, gazetteer) =
            draws_gazetteer.then(|| Lists::held_out(examples, Lists::of_names)).unzip();
        let mut gazetteers = Vec::new();
        for (fold, lists) in folds.iter().flatten() {
            gazetteers.extend(std::iter::repeat_n(lists, fold.len()));
        }

        for (index, example) in examples.iter().enumerate() {
            let passage = &example.passage;
            if let Some(gazetteer) = inherited.or(gazetteers.get(index).copied()) {
                gazetteer.fill(passage, &mut numbering.cache.clues);
            }
            if let Some(starts) = piece_starts.get(index) {
                numbering.cache.note_unspaced(passage, starts, unspaced_lists.as_ref());
            }
            for is_alone in [false, true] {
                let FeatureCache { traits, word_starts, .. } = &mut numbering.cache;
                word_starts.clear();
                match &segmenters {
                    Some(_) if !is_alone && has_given_words(passage, traits) => {
                        word_starts.extend(given_starts(passage));
                    }
                    // The second time the words are guessed, with the mistakes that raw text will bring.
                    Some(segmenters) => {
                        let half = 2 * index / examples.len();
                        segmenters[half].guess_starts(passage, traits, word_starts);
                    }
                    None => {}
                }
                numbering.add_example(example, is_alone);
            }
        }
        let features = FeatureSet {
            templates,
            words: plan.words.clone(),
            segmenter: segmenters.map(|[.., whole]| whole),
            gazetteer: inherited.cloned().or(gazetteer),
            unspaced_lists,
        };
        (numbering.corpus, features)
    }
}

fn templates_for(examples: &[Example<'_>], counts_caseless: bool) -> Templates {
    let mut phrases = 0;
    let mut without_capital = 0;
    for example in examples {
        for mention in example.gold {
            let case = example.passage.word(mention.span.start).case;
            phrases += 1;
            without_capital += usize::from(
                matches!(case, Case::Lower | Case::Other)
                    || (counts_caseless && case == Case::Caseless),
            );
        }
    }
    let has_parts = |example: &Example<'_>| example.parts_of_speech.len() == example.passage.len();
    let joins_lines = |Example { passage, .. }: &Example<'_>| {
        passage.tokens.iter().filter(|token| token.starts_sentence()).count()
            > passage.sentences.len()
    };
    Templates {
        every_token: 5 * without_capital > phrases || examples.iter().any(joins_lines),
        parts_of_speech: examples.iter().all(has_parts),
    }
}

/// If most examples are cut into words: a segmenter without each half of them, and one of them all.
fn train_segmenters(examples: &[Example<'_>], traits: &[Traits]) -> Option<[Segmenter; 3]> {
    let segmented: Vec<usize> =
        examples.iter().positions(|example| has_given_words(&example.passage, traits)).collect();
    let without = |half: usize| {
        let others = segmented.iter().filter(|&index| 2 * index / examples.len() != half);
        Segmenter::train(&others.map(|&index| &examples[index].passage).collect_vec(), traits)
    };
    (2 * segmented.len() > examples.len()).then(|| [0, 1, 2].map(without))
}

/// The list of a token's word type, or with no token the padding word's, in `slot`.
fn list_of(passage: &Passage<'_>, token: Option<usize>, slot: usize) -> u32 {
    let word = token.map_or(0, |token| passage.words[token].index() + 1);
    (word * SLOTS + slot) as u32
}

impl Numbering {
    fn new(templates: Templates) -> Self {
        let corpus = NumberedCorpus {
            features: Vec::new(),
            lists: FeatureLists { ends: vec![0], numbers: Vec::new() },
            tokens: Vec::new(),
            sentences: Vec::new(),
        };
        let cache = FeatureCache::default();
        Self { corpus, numbers: HashMap::new(), cache, templates, empty_list: 0 }
    }

    fn add_list(&mut self, features: impl Iterator<Item = u64>, slot: usize) -> u32 {
        for feature in features {
            let number = self.numbers.entry((feature, slot as u8)).or_insert_with(|| {
                self.corpus.features.push((feature, slot));
                self.corpus.features.len() as u32 - 1
            });
            self.corpus.lists.numbers.push(*number);
        }
        self.corpus.lists.close()
    }

    /// Adds a list for each slot of a word, from its features and the slots that each scores in.
    fn add_slots(&mut self, features: &[(u64, u8)]) {
        for slot in 0..SLOTS {
            let scoring = features.iter().filter(|(_, slots)| slots >> slot & 1 == 1);
            self.add_list(scoring.map(|&(feature, _)| feature), slot);
        }
    }

    fn add_word_types(&mut self, examples: &[Example<'_>], words: &WordFeatures) {
        let mut found = Vec::new();
        WordFeatures::of_padding(|feature, slots| found.push((feature, slots)));
        self.add_slots(&found);
        for word in examples.first().map_or(&[][..], |example| example.passage.lexicon.words()) {
            found.clear();
            let traits = words
                .of(word, words.hashes_of(word), |feature, slots| found.push((feature, slots)));
            self.cache.traits.push(traits);
            self.add_slots(&found);
        }
        self.empty_list = self.corpus.lists.close();
    }

    fn add_example(&mut self, example: &Example<'_>, is_alone: bool) {
        let passage = &example.passage;
        let tags = token_tags(example);
        let mut joint = Vec::new();
        example.parts_of_speech.clone_into(&mut self.cache.parts_of_speech);
        self.cache.context.gather(passage, &self.cache.traits, Span::new(0, passage.len()));
        for &sentence in passage.sentences {
            if is_alone {
                self.cache.context.gather(passage, &self.cache.traits, sentence);
            }
            let first = self.corpus.tokens.len();
            self.corpus.sentences.push(Span::new(first, first + sentence.len()));
            for token in sentence.range() {
                let window = self.cache.window(passage, sentence);
                let mut lists = [self.empty_list; 8];
                for (slot, offset) in (-2..=2).enumerate() {
                    lists[slot] = list_of(passage, window.index(token, offset), slot);
                }
                let note = |feature| joint.push(feature);
                let anchor = self.cache.context.features(self.templates, &window, token, note);
                lists[5] = self.add_list(joint.drain(..), JOINT);
                if let Some(anchor) = anchor {
                    let [left, right] = beside(passage, anchor);
                    lists[6] = list_of(passage, left, LEFT_OF_ANCHOR);
                    lists[7] = list_of(passage, right, RIGHT_OF_ANCHOR);
                }
                let evidence = self.cache.evidence(passage, token);
                self.corpus.tokens.push(NumberedToken { lists, gold: tags[token], evidence });
            }
        }
    }
}
