//! Notices when the built-in English model is given text in another language.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::text::plainly_other_language;

const SAMPLE_BYTES: usize = 4000;
/// One text may fill only this much of the sample.
const TEXT_BYTES: usize = 1000;

#[derive(Debug, Default)]
pub(crate) struct LanguageWatch {
    is_watching: AtomicBool,
    state: Mutex<WatchState>,
}

#[derive(Debug, Default)]
struct WatchState {
    sample: String,
    /// The sample is judged each time that it has doubled.
    judged_bytes: usize,
    warning: Option<String>,
    report: Option<fn(String)>,
}

impl LanguageWatch {
    pub(super) fn new(is_watching: bool) -> Self {
        Self { is_watching: is_watching.into(), ..Self::default() }
    }

    fn state(&self) -> MutexGuard<'_, WatchState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Has the warning given to `report` as soon as there is one, and not kept for `take_warning`.
    pub(crate) fn report_to(&self, report: fn(String)) {
        self.state().report = Some(report);
    }

    pub(super) fn take_warning(&self) -> Option<String> {
        self.state().warning.take()
    }

    pub(super) fn observe(&self, text: &str) {
        if !self.is_watching.load(Ordering::Relaxed) {
            return;
        }
        let mut state = self.state();
        state.sample.push_str(&text[..text.floor_char_boundary(TEXT_BYTES)]);
        state.sample.push('\n');
        let length = state.sample.len();
        // Another thread may have finished while this one waited.
        if length < 2 * state.judged_bytes || !self.is_watching.load(Ordering::Relaxed) {
            return;
        }
        state.judged_bytes = length;
        let language = plainly_other_language(&state.sample);
        self.is_watching.store(language.is_none() && length < SAMPLE_BYTES, Ordering::Relaxed);
        let Some(language) = language else { return };
        let warning = format!(
            "this text looks like {language}, and the model en is for English; \
             --model xx is for any language"
        );
        match state.report {
            Some(report) => report(warning),
            None => state.warning = Some(warning),
        }
    }
}
