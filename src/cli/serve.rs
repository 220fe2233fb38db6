//! `phraser serve`.

use std::net::{AddrParseError, IpAddr, Ipv4Addr};
use std::num::NonZero;
use std::path::PathBuf;
use std::thread::available_parallelism;
use std::time::Duration;

use clap::Args;

use crate::commands::reading::ReadFlags;
use crate::commands::tag::TagFlags;
use crate::commands::terminal::{print, say, warn, warn_of_idle};
use crate::error::Result;
use crate::recognize::most_threads;
use crate::redact::Redaction;
use crate::serve::{Access, Capacity, Service, as_redact_flag, serve};

const LONGEST_TIMEOUT: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Args)]
#[command(mut_arg("format", |format| format.hide(true)))]
#[command(mut_arg("include", |include| include.hide(true)))]
#[command(mut_arg("group", |group| group.help("Number the mentions of one thing alike in each document")))]
#[command(mut_arg("encoding", |encoding| encoding.help("The encoding of any table or list that is not UTF-8, such as shift_jis [default: detected]")))]
pub(super) struct Serve {
    /// The address to listen on; any but loopback needs a token, in the variable PHRASER_TOKEN
    #[arg(long, default_value = "127.0.0.1", value_parser = address, value_name = "ADDRESS")]
    host: IpAddr,
    /// The port; 0 takes any that is free
    #[arg(long, default_value_t = 7428)]
    port: u16,
    /// Answer 413 to a request with a longer body
    #[arg(long, default_value = "4194304", value_name = "N")]
    max_bytes: NonZero<usize>,
    /// Answer 503 to a request that takes longer to arrive, wait and be done
    #[arg(long, default_value = "30", value_parser = seconds, value_name = "SECONDS")]
    timeout: Duration,
    /// Answer 503 while so many requests wait for a thread
    #[arg(long, default_value_t = 128, value_name = "N")]
    queue: u16,
    #[command(flatten)]
    tag: TagFlags,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    redact: RedactFlags,
}

fn address(argument: &str) -> Result<IpAddr, AddrParseError> {
    if argument == "localhost" { Ok(Ipv4Addr::LOCALHOST.into()) } else { argument.parse() }
}

fn seconds(argument: &str) -> Result<Duration, &'static str> {
    let time = argument.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    time.filter(|time| !time.is_zero() && *time <= LONGEST_TIMEOUT)
        .ok_or("give a number above 0 and up to 86400")
}

#[derive(Args)]
#[command(next_help_heading = "The route /redact")]
struct RedactFlags {
    /// number, label, mask, pseudonym or keep: for all labels, or as in CARD=mask, which also adds a label [default: number]
    #[arg(long, value_delimiter = ',', value_name = "WAYS")]
    with: Vec<String>,
    /// The secret that pseudonyms are made with, such as 32 random bytes
    #[arg(long, value_name = "FILE")]
    key_file: Option<PathBuf>,
    /// Hide only these labels [default: PER, and all those of xx/personal]
    #[arg(long, value_delimiter = ',', value_name = "LABELS")]
    redact_labels: Vec<String>,
    /// Hide a word that is a person's name with this probability [default: 0.1]
    #[arg(long, value_name = "P")]
    redact_min_confidence: Option<f32>,
    /// Redact only these JSON keys [default: all]
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    redact_field: Vec<String>,
}

impl RedactFlags {
    fn redaction(&self) -> Redaction {
        let mut redaction = Redaction::new().labels(&self.redact_labels);
        redaction.with.clone_from(&self.with);
        if let Some(path) = &self.key_file {
            redaction = redaction.key_file(path);
        }
        if let Some(probability) = self.redact_min_confidence {
            redaction = redaction.min_confidence(probability);
        }
        for name in &self.redact_field {
            redaction = redaction.field(name);
        }
        redaction
    }
}

impl Serve {
    pub(super) fn run(mut self) -> Result<()> {
        let access = Access::from_environment(self.host)?;
        let options = &mut self.read.options;
        warn_of_idle("--from", options.format.is_some(), "each request names its own format");
        warn_of_idle("--include", !options.include.is_empty(), "no folder is read");
        options.include.clear();
        let threads = match self.tag.jobs.threads() {
            0 => available_parallelism().map_or(1, NonZero::get),
            asked => asked.min(most_threads()),
        };
        let capacity = Capacity {
            max_bytes: self.max_bytes.get(),
            threads,
            queue: self.queue.into(),
            timeout: self.timeout,
        };
        let address = (self.host, self.port).into();
        #[cfg(unix)]
        let (stop, stopped) = tokio::sync::oneshot::channel();
        let ready = |address| {
            #[cfg(unix)]
            super::signals::tell_once(stop);
            print(None, format!("http://{address}\n"))
        };
        #[cfg(not(unix))]
        let stopped = std::future::pending::<()>();
        serve(move || self.load(), address, access, capacity, ready, stopped)
    }

    /// A load that fails is tried again and again, so the warnings come after all that may fail then.
    fn load(&mut self) -> Result<Service> {
        let TagFlags { keep_spans, model, .. } = &self.tag;
        // Whatever spans a record has, redacting needs a model.
        let mut loaded = model.load_quietly(false, &mut self.read)?;
        let redactor = self.redact.redaction().build(&loaded);
        let redactor = redactor.map_err(|error| error.respelled(as_redact_flag))?;
        if *keep_spans {
            loaded = model.load_quietly(true, &mut self.read)?;
        }
        warn(loaded.warnings());
        for warning in redactor.warnings() {
            say(format!("warning: /redact: {}", warning.spelled(as_redact_flag)));
        }
        let files = model.files(&loaded).chain(&self.redact.key_file).cloned().collect();
        let recognizer = self.tag.apply(loaded, &self.read)?;
        let read = self.read.options.clone();
        Ok(Service { recognizer, keep_spans: *keep_spans, read, redactor, files })
    }
}
