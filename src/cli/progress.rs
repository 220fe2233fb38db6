//! A progress bar on standard error, shown only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A function for `Learner::on_progress`. The bar goes when it is dropped.
pub(super) fn reporter() -> impl Fn(&str, usize, Option<usize>) -> bool + Send + Sync + 'static {
    let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(120));
    }
    move |stage, done, total| {
        if bar.message() != stage {
            let template = if total.is_some() {
                "{msg} {bar:30} {percent}% {elapsed}"
            } else {
                "{spinner} {msg} {pos} {elapsed}"
            };
            bar.set_style(
                ProgressStyle::with_template(template)
                    .unwrap_or_else(|_| ProgressStyle::default_spinner()),
            );
            bar.set_message(stage.to_owned());
        }
        bar.set_length(total.unwrap_or(0) as u64);
        bar.set_position(done as u64);
        true
    }
}
