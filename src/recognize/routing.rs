//! Gives each text to the engine for its language, and makes each engine when it is first needed.

use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use super::engine::Engine;
use super::entities::Analysis;
use super::input::Input;
use super::loaded::LoadedModel;
use super::worker::Worker;
use crate::error::Result;
use crate::rules::RuleSet;
use crate::rules::syntax::Test;
use crate::text::{Document, is_english, is_mostly_english};

/// After a longer text than this a worker is dropped, to give back the memory that it grew to.
const LONGEST_KEPT: usize = 2 << 20;

#[derive(Clone)]
pub(super) enum Models {
    /// It may have a second model in it, for other languages.
    Loaded(Arc<LoadedModel>),
    /// `en` and `xx`.
    BuiltIn,
}

/// An engine, and the workers that wait to run it.
struct Station {
    engine: LazyLock<Engine, Box<dyn FnOnce() -> Engine + Send>>,
    /// Boxed, since one is taken out and put back for each document.
    #[allow(clippy::vec_box)]
    idle: Mutex<Vec<Box<Worker>>>,
}

impl Station {
    fn later(make: impl FnOnce() -> Engine + Send + 'static) -> Arc<Self> {
        Arc::new(Self { engine: LazyLock::new(Box::new(make)), idle: Mutex::default() })
    }

    fn of(engine: Engine) -> Arc<Self> {
        Self::later(|| engine)
    }
}

#[derive(Clone)]
pub(super) struct Router {
    pub(super) models: Models,
    pub(super) user_rules: Arc<RuleSet>,
    pub(super) lender: Option<Arc<LoadedModel>>,
    /// Whether the rules for relative dates run before the user's.
    pub(super) has_relative_dates: bool,
    /// With a second station, this one is for English.
    main: Arc<Station>,
    other_languages: Option<Arc<Station>>,
}

impl Router {
    pub(super) fn new(
        models: Models,
        user_rules: impl Into<Arc<RuleSet>>,
        lender: Option<Arc<LoadedModel>>,
        has_relative_dates: bool,
    ) -> Result<Self> {
        let user_rules = user_rules.into();
        let mut added = Arc::clone(&user_rules);
        if has_relative_dates {
            let mut all =
                RuleSet { expectations: Vec::new(), ..RuleSet::built_in("xx/relative-dates") };
            all.append(&user_rules);
            added = all.into();
        }
        let engine_of = |loaded, lender| Engine::new(loaded, added.clone(), lender);
        // The English model lends its parts of speech, so that the same rules run on every text.
        let lender_beside = |main: &Station| {
            let asks = user_rules.first_with(Test::needs_parts_of_speech).is_some();
            let english = asks.then(|| Arc::clone(&main.engine.loaded));
            lender.clone().or(english.filter(|english| english.model.pos.is_some()))
        };
        let main = match &models {
            Models::Loaded(loaded) => Station::of(engine_of(Arc::clone(loaded), lender.clone())?),
            Models::BuiltIn if user_rules.does_nothing() && lender.is_none() => {
                built_in_later("en", added.clone(), None)
            }
            // A fault in the rules must show now. Those that fit one built-in model fit the other.
            Models::BuiltIn => {
                Station::of(engine_of(LoadedModel::named(Path::new("en"))?, lender.clone())?)
            }
        };
        let other_languages = match &models {
            Models::Loaded(loaded) => match &loaded.other_languages {
                Some(other) => {
                    Some(Station::of(engine_of(Arc::clone(other), lender_beside(&main))?))
                }
                None => None,
            },
            Models::BuiltIn => Some(built_in_later("xx", added.clone(), lender_beside(&main))),
        };
        Ok(Self { models, user_rules, lender, has_relative_dates, main, other_languages })
    }

    pub(super) fn with_relative_dates(self: &Arc<Self>, has_them: bool) -> Arc<Self> {
        if self.has_relative_dates == has_them {
            return Arc::clone(self);
        }
        let router =
            Self::new(self.models.clone(), self.user_rules.clone(), self.lender.clone(), has_them);
        router
            .expect("the user's rules have been checked, and those for dates fit any model")
            .into()
    }

    pub(super) fn main_engine(&self) -> &Engine {
        &self.main.engine
    }

    pub(super) fn other_engine(&self) -> Option<&Engine> {
        self.other_languages.as_ref().map(|station| &*station.engine)
    }

    pub(super) fn chooses_by_language(&self) -> bool {
        self.other_languages.is_some()
    }

    /// With only the engine for most of `documents`.
    pub(super) fn for_corpus(&self, documents: &[Document]) -> Self {
        let other = self.other_languages.as_ref().filter(|_| !is_mostly_english(documents));
        let main = Arc::clone(other.unwrap_or(&self.main));
        Self {
            models: Models::Loaded(Arc::clone(&main.engine.loaded)),
            user_rules: self.user_rules.clone(),
            lender: main.engine.lender.clone(),
            has_relative_dates: self.has_relative_dates,
            main,
            other_languages: None,
        }
    }

    pub(super) fn analyze<T>(
        &self,
        input: Input<'_>,
        read: impl FnOnce(&mut Analysis<'_>) -> T,
    ) -> T {
        let other = self.other_languages.as_ref().filter(|_| !is_english(input.text));
        let Station { engine, idle } = &**other.unwrap_or(&self.main);
        let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut worker = waiting.unwrap_or_else(|| Box::new(Worker::new(engine)));
        let result = read(&mut worker.analyze(engine, input));
        if input.text.len() <= LONGEST_KEPT {
            idle().push(worker);
        }
        result
    }
}

fn built_in_later(
    name: &'static str,
    user_rules: Arc<RuleSet>,
    lender: Option<Arc<LoadedModel>>,
) -> Arc<Station> {
    Station::later(move || {
        let loaded = LoadedModel::named(Path::new(name));
        let engine = loaded.and_then(|loaded| Engine::new(loaded, user_rules, lender));
        engine.expect("the tests load the built-in models, and the rules have been checked")
    })
}
