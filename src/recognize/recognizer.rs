//! Finds the entities in texts.

use std::fmt;
use std::num::NonZero;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use rayon::prelude::*;

use super::engine::Engine;
use super::entities::Analysis;
use super::given::restore_children_and_links;
use super::input::Input;
use super::loaded::LoadedModel;
use super::threads::in_pool;
use super::worker::Worker;
use crate::error::{Error, Result};
use crate::files::output::OutputFile;
use crate::lexicon::Passage;
use crate::pos::PosTagger;
use crate::rules::RuleSet;
use crate::text::{Document, Entity, GivenTokens, Label, Token, disjoint};

/// Less text than this is not worth starting threads for.
const PARALLEL_BYTES: usize = 32 << 10;

/// A model, with any rules of your own, ready to tag.
///
/// It is `Send + Sync`, and cheap to clone. It gets faster as it meets more words, so keep one.
///
/// ```
/// use phraser::Recognizer;
///
/// let rules = r#"(def-name SHIP "Golden Hind")"#.parse()?;
/// let recognizer = Recognizer::english().with_rules(&rules)?;
/// let entities = recognizer.find("The Golden Hind reached Plymouth on 26 September 1580.");
/// let found: Vec<_> = entities.iter().map(|entity| (entity.label(), entity.text())).collect();
/// assert_eq!(found, [("SHIP", "Golden Hind"), ("LOC", "Plymouth"), ("DATE", "26 September 1580")]);
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone)]
pub struct Recognizer {
    pub(crate) engine: Arc<Engine>,
    pub(crate) least_confidence: Option<f32>,
    /// Boxed, since one is taken out and put back for each document.
    #[allow(clippy::vec_box)]
    idle: Arc<Mutex<Vec<Box<Worker>>>>,
}

impl Recognizer {
    pub(crate) fn new(engine: Engine) -> Self {
        Self { engine: Arc::new(engine), least_confidence: None, idle: Arc::default() }
    }

    pub(crate) fn of(loaded: Arc<LoadedModel>) -> Result<Self> {
        Engine::new(loaded, RuleSet::default(), None).map(Self::new)
    }

    /// The built-in English model: `PER`, `ORG`, `LOC`, `DATE`, `TIME`, `MONEY` and `PERCENT`.
    #[cfg(feature = "english")]
    pub fn english() -> Self {
        Self::load("en").expect("the tests load the built-in model")
    }

    /// The built-in multilingual model, with the same labels. It is told no language, so a text may mix
    /// several.
    ///
    /// ```
    /// let entities = phraser::Recognizer::multilingual().find("Wir fahren morgen nach Wien.");
    /// assert_eq!((entities[0].label(), entities[0].text()), ("LOC", "Wien"));
    /// ```
    #[cfg(feature = "multilingual")]
    pub fn multilingual() -> Self {
        Self::load("xx").expect("the tests load the built-in model")
    }

    /// No model at all, for rules alone.
    pub fn blank() -> Self {
        Self::of(LoadedModel::blank()).expect("there are no rules to be at fault")
    }

    /// Loads what `--model` would: `en`, `xx`, `none`, or the model file at a path.
    ///
    /// # Errors
    /// If the file cannot be read, is no model, is damaged, or is from a later release.
    pub fn load(model: impl AsRef<Path>) -> Result<Self> {
        Self::of(LoadedModel::named(model.as_ref())?)
    }

    /// Loads what [`Recognizer::to_bytes`] gave, or a model file's content.
    ///
    /// # Errors
    /// As for [`Recognizer::load`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::of(LoadedModel::from_bytes(bytes, "model")?)
    }

    /// A model file's content, with any added rules in it. The confidence setting is not kept.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.engine.to_model().to_bytes()
    }

    /// Writes [`Recognizer::to_bytes`] to a file, which appears whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        OutputFile::write_whole(path.as_ref(), &self.to_bytes())
    }

    /// Adds `rules`, to run after those that it has.
    ///
    /// # Errors
    /// If they test parts of speech or the tagger's confidence, and the model cannot give those.
    pub fn with_rules(&self, rules: &RuleSet) -> Result<Self> {
        let mut all = self.engine.user_rules.clone();
        all.append(rules);
        let changed = self.with_only_rules(all)?;
        changed.engine.check_parts_of_speech(false)?;
        Ok(changed)
    }

    /// The same model, with `rules` in place of any that were added.
    pub(crate) fn with_only_rules(&self, rules: RuleSet) -> Result<Self> {
        let engine =
            Engine::new(Arc::clone(&self.engine.loaded), rules, self.engine.lender.clone())?;
        Ok(Self { least_confidence: self.least_confidence, ..Self::new(engine) })
    }

    /// Borrows the part-of-speech tagger of `lender`'s model, for `pos` tests.
    ///
    /// # Errors
    /// If that model has none.
    pub fn with_pos(&self, lender: &Self) -> Result<Self> {
        let engine = Engine::new(
            Arc::clone(&self.engine.loaded),
            self.engine.user_rules.clone(),
            Some(lender.pos_lender()),
        )?;
        Ok(Self { least_confidence: self.least_confidence, ..Self::new(engine) })
    }

    /// The model whose part-of-speech tagger this recognizer uses.
    pub(crate) fn pos_lender(&self) -> Arc<LoadedModel> {
        Arc::clone(self.engine.lender.as_ref().unwrap_or(&self.engine.loaded))
    }

    /// Gives each entity a confidence, and leaves out those below `least`. With 0 it keeps all.
    ///
    /// # Errors
    /// If `least` is not from 0 to 1.
    pub fn with_confidence(&self, least: f32) -> Result<Self> {
        if !(0.0..=1.0).contains(&least) {
            return Err(Error::usage(format!("the least confidence is {least}"))
                .with_cure("give a number from 0 to 1"));
        }
        Ok(Self { least_confidence: Some(least), ..self.clone() })
    }

    /// The labels that it can give, in order of name.
    pub fn labels(&self) -> Vec<&str> {
        let rules = self.engine.rules.steps.iter().map(|step| &step.rule);
        let of_rules = rules.flat_map(|rule| rule.gives().chain(rule.roles()));
        let labels =
            self.engine.tagger_labels().chain(of_rules).filter(|&label| *label != Label::NONE);
        labels.map(Label::as_str).sorted().dedup().collect()
    }

    /// What is doubtful about the added rules, such as that they were learned on another model.
    pub fn warnings(&self) -> Vec<String> {
        self.engine.warnings()
    }

    /// A warning, if this is the built-in English model and the first texts that it was given are
    /// plainly in another language. It is given out only once.
    pub fn take_language_warning(&self) -> Option<String> {
        self.engine.loaded.language_watch.take_warning()
    }

    /// The entities in `text`, in order. The whole text is evidence for each, so give whole documents.
    ///
    /// # Panics
    /// If the text is longer than 4 GiB.
    pub fn find(&self, text: &str) -> Vec<Entity> {
        self.tag(Input::text(text))
    }

    /// [`Recognizer::find`] for each of `texts`, on all cores.
    pub fn find_all(&self, texts: &[impl AsRef<str> + Sync]) -> Vec<Vec<Entity>> {
        self.analyze_all(
            &texts.iter().map(|text| Input::text(text.as_ref())).collect_vec(),
            |_, analysis| analysis.entities(self.least_confidence),
        )
    }

    /// The entities in a document, keeping to any tokens and parts of speech that its file gave.
    /// Its own entities are not looked at.
    pub fn find_in(&self, document: &Document) -> Vec<Entity> {
        self.tag(Input::of(document))
    }

    /// Starts from the document's own entities, such as another tool's, and runs the rules over them.
    /// If the model has a tagger, it adds what it finds between them.
    pub fn patch(&self, document: &Document) -> Vec<Entity> {
        let mut entities = self.tag(Input { spans: &document.entities, ..Input::of(document) });
        restore_children_and_links(&mut entities, &document.entities);
        for entity in &mut entities {
            let first =
                document.entities.partition_point(|given| given.range.start < entity.range.start);
            if let Some(given) = document
                .entities
                .get(first)
                .filter(|given| given.range == entity.range && given.label == entity.label)
            {
                entity.confidence = given.confidence.or(entity.confidence);
            }
        }
        // Rules see no overlap, so a span that overlaps an earlier one is passed on as it is.
        let mut seen = disjoint(&document.entities).peekable();
        let unseen = document
            .entities
            .iter()
            .filter(|&given| seen.next_if(|&own| std::ptr::eq(own, given)).is_none());
        entities.extend(unseen.cloned());
        entities.sort_by_key(|entity| (entity.range.start, std::cmp::Reverse(entity.range.end)));
        entities
    }

    /// How many of the documents' tokens the part-of-speech tagger gets right, and how many there are.
    pub(crate) fn score_parts_of_speech(&self, documents: &[Document]) -> Result<(usize, usize)> {
        let lacking = |what: &str| {
            Error::input(format!("{what} has no parts of speech"))
                .with_cure("train and score on files with a POS column")
        };
        let tagger = self.engine.pos().ok_or_else(|| lacking("the model"))?;
        let inputs = documents.iter().map(Input::of).collect_vec();
        let counts = self.analyze_all(&inputs, |index, analysis| {
            let given = documents[index].given.as_ref();
            given.map_or((0, 0), |given| score_document(tagger, &analysis.passage, given))
        });
        let right = counts.iter().map(|&(right, _)| right).sum();
        let all = counts.iter().map(|&(_, all)| all).sum();
        if all == 0 { Err(lacking("the corpus")) } else { Ok((right, all)) }
    }

    fn tag(&self, input: Input<'_>) -> Vec<Entity> {
        self.analyze(input, |analysis| analysis.entities(self.least_confidence))
    }

    pub(crate) fn analyze<T>(
        &self,
        input: Input<'_>,
        read: impl FnOnce(&mut Analysis<'_>) -> T,
    ) -> T {
        assert!(input.text.len() <= Token::MAX_TEXT_BYTES, "a text may be at most 4 GiB long");
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut worker = waiting.unwrap_or_else(|| Box::new(Worker::new(&self.engine)));
        let result = read(&mut worker.analyze(&self.engine, input));
        idle().push(worker);
        result
    }

    /// `read` is given each input's index.
    pub(crate) fn analyze_all<T: Send>(
        &self,
        inputs: &[Input<'_>],
        read: impl Fn(usize, &mut Analysis<'_>) -> T + Sync,
    ) -> Vec<T> {
        self.analyze_while(inputs, &|| true, read).unwrap_or_default()
    }

    /// The same, or nothing if `goes_on`, which is asked before each input, says to stop.
    pub(crate) fn analyze_while<T: Send>(
        &self,
        inputs: &[Input<'_>],
        goes_on: &(dyn Fn() -> bool + Sync),
        read: impl Fn(usize, &mut Analysis<'_>) -> T + Sync,
    ) -> Option<Vec<T>> {
        let one = |(index, &input): (usize, &Input<'_>)| {
            goes_on().then(|| self.analyze(input, |analysis| read(index, analysis)))
        };
        let shares = inputs.iter().map(|input| input.text.len()).sum::<usize>() / PARALLEL_BYTES;
        let threads = std::thread::available_parallelism().map_or(1, NonZero::get).min(shares);
        let in_parallel = (threads > 1)
            .then(|| in_pool(threads, || inputs.par_iter().enumerate().map(one).collect()).ok());
        in_parallel.flatten().unwrap_or_else(|| inputs.iter().enumerate().map(one).collect())
    }
}

/// How many of the `given` parts of speech the tagger finds, and how many there are.
fn score_document(
    tagger: &PosTagger,
    passage: &Passage<'_>,
    given: &GivenTokens,
) -> (usize, usize) {
    let mut tags = vec![0; passage.len()];
    for &sentence in passage.sentences {
        tagger.tag(passage, sentence, &mut tags[sentence.range()]);
    }
    let mut right = 0;
    for (range, part) in given.ranges.iter().zip(&given.parts_of_speech) {
        let token = passage.tokens.partition_point(|token| token.end() <= range.start);
        let found = tags.get(token).and_then(|&tag| tagger.tags().get(usize::from(tag)));
        right += usize::from(found == Some(part));
    }
    (right, given.parts_of_speech.len())
}

impl fmt::Debug for Recognizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Recognizer");
        fields
            .field("model", &self.engine.loaded.name)
            .field("rules", &self.engine.rules.len())
            .finish_non_exhaustive()
    }
}
