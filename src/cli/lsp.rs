//! `phraser lsp`.

use std::path::PathBuf;

use clap::Args;

use crate::error::Result;
use crate::lsp::{Models, serve};

#[derive(Args)]
pub(super) struct Lsp {
    /// The model that rules are checked after: auto, en, xx, none, or a file [default: what the rules were learned on, else auto]
    #[arg(long, short, value_name = "MODEL")]
    model: Option<PathBuf>,
    /// Borrow the part-of-speech tagger of en or of a model file
    #[arg(long, value_name = "MODEL")]
    pos: Option<PathBuf>,
    /// Some editors give this to every server
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub(super) fn run(self) -> Result<()> {
        serve(Models { model: self.model, pos: self.pos })
    }
}
