//! Finds the entities in texts.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

use super::built_in::{AUTO, BUILT_IN_MODELS};
use super::engine::Engine;
use super::entities::Analysis;
use super::given::{restore_children_and_links, restore_fields};
use super::input::Input;
use super::loaded::{LoadedModel, model_of_rules};
use super::room::{BYTES_FOR_VALUE, bytes_to_tag, check_room};
use super::routing::{Models, Router};
use super::valuing::Valuing;
use crate::error::{Error, Result, Warning};
use crate::groups::group_entities;
use crate::rules::RuleSet;
use crate::text::{Document, Entity, Label, Token, disjoint};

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
    pub(super) router: Arc<Router>,
    pub(crate) least_confidence: Option<f32>,
    pub(crate) valuing: Valuing,
    pub(crate) gives_groups: bool,
}

impl Recognizer {
    pub(crate) fn of(loaded: Arc<LoadedModel>) -> Result<Self> {
        Ok(Self::of_router(Router::new(Models::Loaded(loaded), RuleSet::default(), None, false)?))
    }

    fn of_router(router: Router) -> Self {
        Self {
            router: router.into(),
            least_confidence: None,
            gives_groups: false,
            valuing: Valuing::default(),
        }
    }

    /// Loads a model as [`load`](Self::load) does, with `rules` after it and the part-of-speech tagger
    /// of the model `pos`. With no `model`, it is the one that the rules were learned on, or else `auto`.
    ///
    /// Unlike [`with_rules`](Self::with_rules), it lets rules test parts of speech that only a corpus gives.
    ///
    /// # Errors
    /// If a model cannot be loaded, or the rules ask for what it lacks.
    pub fn assemble(model: Option<&Path>, rules: RuleSet, pos: Option<&Path>) -> Result<Self> {
        let model = &model.map_or_else(|| model_of_rules(&rules), |model| Ok(model.into()))?;
        let models = if model == Path::new(AUTO) && BUILT_IN_MODELS.len() > 1 {
            Models::BuiltIn
        } else {
            Models::Loaded(LoadedModel::named(model)?)
        };
        Ok(Self::of_router(Router::new(
            models,
            rules,
            pos.map(LoadedModel::named).transpose()?,
            false,
        )?))
    }

    /// The built-in models: each text goes to [`english`](Self::english) if it is English all
    /// through, and else to [`multilingual`](Self::multilingual). Each is loaded when first needed.
    ///
    /// ```
    /// let recognizer = phraser::Recognizer::auto();
    /// assert_eq!(recognizer.find("We leave for Vienna soon.")[0].text(), "Vienna");
    /// assert_eq!(recognizer.find("我们明天去北京。")[0].text(), "北京");
    /// ```
    #[cfg(any(feature = "model-en", feature = "model-xx"))]
    pub fn auto() -> Self {
        Self::load(AUTO).expect("the tests load the built-in models")
    }

    /// Runs `rules` after the model that they were learned on, or else after [`auto`](Self::auto).
    ///
    /// # Errors
    /// If they name several models, or a file that is neither beside them nor in the working folder.
    pub fn from_rules(rules: &RuleSet) -> Result<Self> {
        let recognizer = Self::assemble(None, rules.clone(), None)?;
        recognizer.check_parts_of_speech(false)?;
        Ok(recognizer)
    }

    /// The only engine, or the one for English. It tells what both have in common.
    pub(crate) fn engine(&self) -> &Engine {
        self.router.main_engine()
    }

    /// The rules that were added to the model. Asking loads no model.
    pub fn user_rules(&self) -> &RuleSet {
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

    /// Refuses `documents` if one of them cannot be tagged as was asked.
    ///
    /// # Errors
    /// If a rule tests parts of speech, and neither the model nor the document has them. Or if the field
    /// that should say when it was written holds no day. Or if it would take over 1.5 GiB of memory.
    pub fn check_input<'a>(&self, documents: impl IntoIterator<Item = &'a Document>) -> Result<()> {
        let mut have_parts_of_speech = true;
        for document in documents {
            self.valuing.check(document)?;
            let named = |error: Error| error.in_file(document.id().unwrap_or("input"));
            check_room(self.bytes_to_tag(&document.text, 0)).map_err(named)?;
            have_parts_of_speech &= document.has_parts_of_speech();
        }
        self.check_parts_of_speech(have_parts_of_speech)
    }

    /// About how much memory it takes to tag a long `text`, with `extra` bytes for each entity.
    pub(crate) fn bytes_to_tag(&self, text: &str, extra: usize) -> usize {
        let of_value = if self.valuing.is_on() { BYTES_FOR_VALUE } else { 0 };
        bytes_to_tag(&self.router, text, extra + of_value)
    }

    /// Whether its tagger or one of its rules uses parts of speech.
    pub fn uses_parts_of_speech(&self) -> bool {
        self.engine().uses_parts_of_speech()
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
        let router =
            Router::new(self.router.models.clone(), rules, lender, self.router.has_relative_dates)?;
        Ok(Self { valuing: self.valuing.for_rules(&router), router: router.into(), ..self.clone() })
    }

    /// The built-in English model: `PER`, `ORG`, `LOC`, `PRODUCT`, `DATE`, `TIME`, `MONEY` and `PERCENT`.
    #[cfg(feature = "model-en")]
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
    #[cfg(feature = "model-xx")]
    pub fn multilingual() -> Self {
        Self::load("xx").expect("the tests load the built-in model")
    }

    /// No model at all, for rules alone.
    pub fn blank() -> Self {
        Self::of(LoadedModel::blank()).expect("there are no rules to be at fault")
    }

    /// Loads `auto`, `en`, `xx`, `none`, or the model file at a path.
    ///
    /// # Errors
    /// If the file cannot be read, is no model, is damaged, or is from a later release.
    pub fn load(model: impl AsRef<Path>) -> Result<Self> {
        Self::assemble(Some(model.as_ref()), RuleSet::default(), None)
    }

    /// Loads what [`Recognizer::to_bytes`] gave, or a model file's content.
    ///
    /// # Errors
    /// As for [`Recognizer::load`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::of(LoadedModel::from_bytes(bytes, "model")?)
    }

    /// A model file's content, with any added rules in it. The settings for confidences, groups and
    /// values are not kept. That of [`auto`](Self::auto) holds both models.
    pub fn to_bytes(&self) -> Vec<u8> {
        let router = self.router.with_relative_dates(false);
        let mut model = router.main_engine().to_model();
        model.other_languages = router.other_engine().map(|other| other.to_model().into());
        model.to_bytes()
    }

    /// Writes [`Recognizer::to_bytes`] to a file, which appears whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    #[cfg(feature = "full")]
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::files::output::OutputFile::write_whole(path.as_ref(), &self.to_bytes())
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
    ///
    /// # Errors
    /// If they ask for what the model lacks.
    pub fn with_only_rules(&self, rules: RuleSet) -> Result<Self> {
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

    /// Gives each date, time and amount its [value](Entity::value). Only a change between having a day of
    /// writing and having none compiles the rules again, so it is cheap to call for each text.
    ///
    /// # Errors
    /// If the locale is unknown, or the day cannot be read.
    #[cfg(feature = "values")]
    pub fn with_values(&self, options: &crate::values::ValueOptions) -> Result<Self> {
        if !options.is_asked() {
            return Ok(self.clone());
        }
        let valuing = Valuing::new(options, &self.router)?;
        Ok(Self {
            router: self.router.with_relative_dates(options.has_today()),
            valuing,
            ..self.clone()
        })
    }

    /// Whether to give each entity a [group](Entity::group).
    ///
    /// ```
    /// let recognizer = phraser::Recognizer::english().with_groups(true);
    /// let entities = recognizer.find("Ada Byron left London. Then Ada wrote home.");
    /// assert_eq!(entities.iter().flat_map(|one| one.group()).collect::<Vec<_>>(), [1, 2, 1]);
    /// ```
    #[must_use]
    pub fn with_groups(&self, gives_groups: bool) -> Self {
        Self { gives_groups, ..self.clone() }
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
    pub fn warnings(&self) -> Vec<Warning> {
        let rules = self.user_rules();
        let mut warnings = rules.warnings.clone();
        for learned in &rules.learned_on {
            let LoadedModel { name, file, .. } = &*self.engine().loaded;
            let is_own = |engine: &Engine| engine.loaded.file.fingerprint == learned.fingerprint;
            if !is_own(self.engine()) && !self.router.other_engine().is_some_and(is_own) {
                warnings.push(Warning::from(format!(
                    "{}: these rules were learned on the model {} ({}), and this is {name} ({})",
                    learned.place, learned.model, learned.fingerprint, file.fingerprint
                )));
            }
        }
        warnings
    }

    /// The entities in `text`, in order. The whole text is evidence for each, so give whole documents.
    ///
    /// # Panics
    /// If the text is longer than 4 GiB.
    pub fn find(&self, text: &str) -> Vec<Entity> {
        self.finished(text, None, self.tag(Input::text(text)))
    }

    /// [`Recognizer::find`] for each of `texts`, on all cores if the feature `threads` is on.
    pub fn find_all(&self, texts: &[impl AsRef<str> + Sync]) -> Vec<Vec<Entity>> {
        self.analyze_all(
            &texts.iter().map(|text| Input::text(text.as_ref())).collect_vec(),
            |_, analysis| {
                self.finished(analysis.passage.text, None, analysis.entities(self.least_confidence))
            },
        )
    }

    /// The entities in a document, keeping to any tokens and parts of speech that its file gave.
    /// Its own entities are not looked at.
    pub fn find_in(&self, document: &Document) -> Vec<Entity> {
        self.finished(&document.text, Some(document), self.tag(Input::of(document)))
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
        restore_fields(&mut entities, &document.entities);
        entities.sort_by_key(|entity| (entity.range.start, std::cmp::Reverse(entity.range.end)));
        self.finished(&document.text, Some(document), entities)
    }

    /// Adds the values and groups that were asked for. `document` is the one that `text` is of, if any.
    fn finished(
        &self,
        text: &str,
        document: Option<&Document>,
        entities: Vec<Entity>,
    ) -> Vec<Entity> {
        let mut entities = self.valuing.of(text, document, entities);
        if self.gives_groups {
            group_entities(text, &mut entities);
        }
        entities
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
        #[cfg(feature = "threads")]
        if let Some(all) = super::threads::map_in_pool(inputs, |input| input.text.len(), &one) {
            return all;
        }
        inputs.iter().enumerate().map(one).collect()
    }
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
