//! Finds the entities in texts.

use std::fmt;
use std::num::NonZero;
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::built_in::{AUTO, BUILT_IN_MODELS};
use super::engine::Engine;
use super::entities::Analysis;
use super::given::restore_children_and_links;
use super::input::Input;
use super::loaded::{LoadedModel, model_of_rules};
use super::routing::{Models, Router};
use super::threads::in_pool;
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
/// let recognizer = Recognizer::auto().with_rules(&rules)?;
/// let entities = recognizer.find("The Golden Hind reached Plymouth on 26 September 1580.");
/// let found: Vec<_> = entities.iter().map(|entity| (entity.label(), entity.text())).collect();
/// assert_eq!(found, [("SHIP", "Golden Hind"), ("LOC", "Plymouth"), ("DATE", "26 September 1580")]);
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone)]
pub struct Recognizer {
    router: Arc<Router>,
    pub(crate) least_confidence: Option<f32>,
}

impl Recognizer {
    pub(crate) fn of(loaded: Arc<LoadedModel>) -> Result<Self> {
        let router = Router::new(Models::Loaded(loaded), RuleSet::default(), None)?;
        Ok(Self { router: router.into(), least_confidence: None })
    }

    /// What `--model`, `--rules` and `--pos` load. A test of parts of speech is not checked here,
    /// since the text may come with them.
    pub(crate) fn assemble(model: &Path, rules: RuleSet, pos: Option<&Path>) -> Result<Self> {
        let models = if model == Path::new(AUTO) && BUILT_IN_MODELS.len() > 1 {
            Models::BuiltIn
        } else {
            Models::Loaded(LoadedModel::named(model)?)
        };
        let router = Router::new(models, rules, pos.map(LoadedModel::named).transpose()?)?;
        Ok(Self { router: router.into(), least_confidence: None })
    }

    /// The built-in models: each text goes to [`english`](Self::english) if it is English all
    /// through, and else to [`multilingual`](Self::multilingual). Each is loaded when first needed.
    ///
    /// ```
    /// let recognizer = phraser::Recognizer::auto();
    /// assert_eq!(recognizer.find("We leave for Vienna soon.")[0].text(), "Vienna");
    /// assert_eq!(recognizer.find("我们明天去北京。")[0].text(), "北京");
    /// ```
    #[cfg(any(feature = "english", feature = "multilingual"))]
    pub fn auto() -> Self {
        Self::load(AUTO).expect("the tests load the built-in models")
    }

    /// Runs `rules` after the model that they were learned on, or else after [`auto`](Self::auto).
    ///
    /// # Errors
    /// If they name several models, or a file that is neither beside them nor in the working folder.
    pub fn from_rules(rules: &RuleSet) -> Result<Self> {
        Self::load_for([rules])?.with_rules(rules)
    }

    /// The model that [`Recognizer::from_rules`] would choose for all of `rules`, without them.
    ///
    /// # Errors
    /// As for that.
    pub fn load_for<'a>(rules: impl IntoIterator<Item = &'a RuleSet>) -> Result<Self> {
        let learned_on = rules.into_iter().flat_map(|set| set.learned_on.clone()).collect();
        Self::load(model_of_rules(&RuleSet { learned_on, ..RuleSet::default() })?)
    }

    /// The only engine, or the one for English. It tells what both have in common.
    pub(crate) fn engine(&self) -> &Engine {
        self.router.main_engine()
    }

    /// The rules that were added to the model. Asking loads no model.
    pub(crate) fn user_rules(&self) -> &RuleSet {
        &self.router.user_rules
    }

    pub(crate) fn chooses_by_language(&self) -> bool {
        self.router.chooses_by_language()
    }

    /// The same, with one model for all texts: the one for most of `documents`.
    pub(crate) fn for_corpus(&self, documents: &[Document]) -> Self {
        Self { router: self.router.for_corpus(documents).into(), ..self.clone() }
    }

    /// Refuses a `pos` test that could only fail, for text that does or does not come with parts of speech.
    pub(crate) fn check_parts_of_speech(&self, text_has_them: bool) -> Result<()> {
        // The built-in models ask for none, and need not be loaded to say so.
        let is_built_in = matches!(self.router.models, Models::BuiltIn);
        if is_built_in { Ok(()) } else { self.engine().check_parts_of_speech(text_has_them) }
    }

    /// Whether some entity may have children or links.
    pub(crate) fn gives_children_or_links(&self) -> bool {
        let rules = match self.router.models {
            Models::BuiltIn => self.user_rules(),
            Models::Loaded(_) => &self.engine().rules,
        };
        rules.steps.iter().any(|step| step.rule.gives_children_or_links())
    }

    fn with_parts(&self, rules: RuleSet, lender: Option<Arc<LoadedModel>>) -> Result<Self> {
        let router = Router::new(self.router.models.clone(), rules, lender)?;
        Ok(Self { router: router.into(), ..self.clone() })
    }

    /// The built-in English model: `PER`, `ORG`, `LOC`, `PRODUCT`, `DATE`, `TIME`, `MONEY` and `PERCENT`.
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

    /// Loads what `--model` would: `auto`, `en`, `xx`, `none`, or the model file at a path.
    ///
    /// # Errors
    /// If the file cannot be read, is no model, is damaged, or is from a later release.
    pub fn load(model: impl AsRef<Path>) -> Result<Self> {
        Self::assemble(model.as_ref(), RuleSet::default(), None)
    }

    /// Loads what [`Recognizer::to_bytes`] gave, or a model file's content.
    ///
    /// # Errors
    /// As for [`Recognizer::load`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::of(LoadedModel::from_bytes(bytes, "model")?)
    }

    /// A model file's content, with any added rules in it. The confidence setting is not kept. That of
    /// [`auto`](Self::auto) holds both models.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut model = self.engine().to_model();
        model.other_languages = self.router.other_engine().map(|other| other.to_model().into());
        model.to_bytes()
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
        let mut all = self.user_rules().clone();
        all.append(rules);
        let changed = self.with_only_rules(all)?;
        changed.check_parts_of_speech(false)?;
        Ok(changed)
    }

    /// The same model, with `rules` in place of any that were added.
    pub(crate) fn with_only_rules(&self, rules: RuleSet) -> Result<Self> {
        self.with_parts(rules, self.router.lender.clone())
    }

    /// Borrows the part-of-speech tagger of `lender`'s model, for `pos` tests.
    ///
    /// # Errors
    /// If that model has none.
    pub fn with_pos(&self, lender: &Self) -> Result<Self> {
        self.with_parts(self.user_rules().clone(), Some(lender.pos_lender()))
    }

    /// The model whose part-of-speech tagger this recognizer uses.
    pub(crate) fn pos_lender(&self) -> Arc<LoadedModel> {
        Arc::clone(self.engine().lender.as_ref().unwrap_or(&self.engine().loaded))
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
        let rules = self.engine().rules.steps.iter().map(|step| &step.rule);
        let of_rules = rules.flat_map(|rule| rule.gives().chain(rule.roles()));
        let labels =
            self.engine().tagger_labels().chain(of_rules).filter(|&label| *label != Label::NONE);
        labels.map(Label::as_str).sorted().dedup().collect()
    }

    /// What is doubtful about the added rules, such as that they were learned on another model.
    pub fn warnings(&self) -> Vec<String> {
        let rules = self.user_rules();
        let mut warnings = rules.warnings.clone();
        for learned in &rules.learned_on {
            let LoadedModel { name, file, .. } = &*self.engine().loaded;
            let is_own = |engine: &Engine| engine.loaded.file.fingerprint == learned.fingerprint;
            if !is_own(self.engine()) && !self.router.other_engine().is_some_and(is_own) {
                warnings.push(format!(
                    "{}: these rules were learned on the model {} ({}), and this is {name} ({})",
                    learned.place, learned.model, learned.fingerprint, file.fingerprint
                ));
            }
        }
        warnings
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
        let tagger = self.engine().pos().ok_or_else(|| lacking("the model"))?;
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
        self.router.analyze(input, read)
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
            .field("model", &self.engine().loaded.name)
            .field("rules", &self.engine().rules.len())
            .finish_non_exhaustive()
    }
}
