//! `phraser pack`, with which `models/build.py` writes the files of a built-in model.

use std::path::PathBuf;

use clap::Args;

use crate::commands::reading::ReadFlags;
use crate::commands::terminal::print;
use crate::error::{Error, Result};
use crate::recognize::{LoadedModel, built_in_vectors};
use crate::tagger::AnyTagger;

#[derive(Args)]
pub(super) struct Pack {
    /// A trained network, or en or xx to change a built-in model
    model: PathBuf,
    /// Write the model here, less its vectors
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Write its vectors here, less what they share with the vectors of the rules
    #[arg(long, value_name = "FILE")]
    vectors: PathBuf,
    /// The rules to run before the tagger, in place of the model's
    #[arg(long, value_name = "FILE")]
    early_rules: Vec<PathBuf>,
    /// The rules to run after the tagger, in place of the model's
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    /// The terms that it is offered under
    #[arg(long)]
    licence: String,
    /// The leads of `O` and of a name that spare a token the hidden layer
    #[arg(long, num_args = 2, value_names = ["OUTSIDE", "NAME"], required = true)]
    sure_leads: Vec<f32>,
    /// What the scores are divided by to make confidences
    #[arg(long)]
    temperature: f32,
}

impl Pack {
    pub(super) fn run(self) -> Result<()> {
        let mut model = LoadedModel::named(&self.model)?.model.clone();
        let (Some(AnyTagger::Network(network)), None) = (&mut model.tagger, &model.inherited)
        else {
            return Err(Error::usage("a built-in model must be a network that keeps no base")
                .with_cure("train it with --base none"));
        };
        network.set_sure_leads(self.sure_leads[0], self.sure_leads[1]);
        let shared = built_in_vectors();
        let sharing = shared.as_ref().and_then(|shared| network.vectors.sharing(shared));
        network.vectors = sharing.ok_or_else(|| {
            Error::usage("the model's vectors do not open with the last columns of the shared ones")
                .with_cure("train it with the vectors that models/build.py makes")
        })?;
        let mut rules = ReadFlags::default().rules(&[], &self.early_rules)?;
        model.early_rules = rules.len();
        rules.append(&ReadFlags::default().rules(&[], &self.rules)?);
        // They are built in, though these files are read from disk.
        for list in rules.lists.values_mut() {
            list.values = Default::default();
        }
        model.rules = rules.to_stored();
        model.clearings.clear();
        if let Some(known) = &mut model.known_text {
            known.forget_near_copies();
        }
        model.licence = Some(self.licence);
        model.temperature = self.temperature;
        model.inherited_fingerprint = None;
        let [own, vectors] = model.to_built_in_files(shared.as_ref());
        print(Some(&self.output), own)?;
        print(Some(&self.vectors), vectors)
    }
}
