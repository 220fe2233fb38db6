//! Phraser finds names, dates and amounts in text, in any language. A statistical tagger proposes
//! phrases, and an ordered sequence of readable rules patches them.
//!
//! | to | use |
//! |---|---|
//! | tag text, and explain the result | [`Recognizer`] |
//! | find which mentions name the same thing | [`Recognizer::with_groups`]; [`group_mentions`] |
//! | load rules, or import spaCy's patterns | [`RuleSet`]; [`Importer`] |
//! | read a corpus whole, or a document at a time | [`Corpus`]; [`DocumentReader`] |
//! | write one, or tag one of any size | [`DocumentWriter`]; [`Tagging`] |
//! | take personal data out, and put it back | [`Redaction`]; [`Mapping`] |
//! | choose what to annotate | [`Selector`] |
//! | learn rules; train a model | [`Learner`]; [`Trainer`] |
//! | have a language model label the text | [`Teaching`] |
//! | score; compare two sets of rules | [`Evaluator`]; [`Diff`] |
//!
//! Offsets are bytes into the text as it was given.
//!
//! # Features
//! | feature | adds |
//! |---|---|
//! | none | tagging and explaining, with rules and model files |
//! | `model-en`, `model-xx` | a built-in model |
//! | `threads` | all cores for [`Recognizer::find_all`] |
//! | `values` | `Recognizer::with_values` |
//! | `full` | `threads`, `values`, and all the rest of the library |
//! | `english`, `multilingual` | `full`, and a built-in model. Both are on by default. |
//! | `chat` | `full`, and a teacher that is reached over HTTP |
//! | `cli` | `chat`, and the command. It is on by default. |

// The lower modules keep some helpers for the trainer and the command beside the data that they read.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, unreachable_pub))]

// For `commands`.
#[cfg(feature = "cli")]
extern crate self as phraser;

mod error;
mod explain;
mod files;
mod groups;
mod kernel;
mod lexicon;
mod pos;
mod recognize;
mod rules;
mod sections;
mod store;
mod tagger;
mod terms;
mod text;
mod vocabulary;

#[cfg(feature = "values")]
mod values;

#[cfg(feature = "full")]
mod annotations;
#[cfg(feature = "full")]
mod corpus;
#[cfg(feature = "full")]
mod eval;
#[cfg(feature = "full")]
mod import;
#[cfg(feature = "full")]
mod induce;
#[cfg(feature = "full")]
mod learn;
#[cfg(feature = "full")]
mod pipeline;
#[cfg(feature = "full")]
mod redact;
#[cfg(feature = "full")]
mod render;
#[cfg(feature = "full")]
mod reports;
#[cfg(feature = "full")]
mod select;
#[cfg(feature = "full")]
mod teach;
#[cfg(feature = "full")]
mod train;

#[cfg(any(all(fuzzing, feature = "full"), all(test, feature = "cli")))]
pub mod fuzzing;

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod commands;
#[cfg(feature = "cli")]
mod http;
#[cfg(feature = "cli")]
mod lsp;
#[cfg(feature = "cli")]
mod serve;
#[cfg(feature = "cli")]
mod workbench;

#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use error::{Error, ErrorKind, Result, Warning};
pub use explain::Explanation;
pub use groups::group_mentions;
pub use recognize::Recognizer;
pub use rules::RuleSet;
#[cfg(feature = "chat")]
pub use teach::ChatTeacher;
pub use text::{Document, Entity, EntityRecord, Link, Value, printable};
#[cfg(feature = "full")]
pub use {
    corpus::write::Sink,
    corpus::{
        Corpus, DocumentReader, DocumentSource, Format, Health, LabelMap, Offsets, ReadOptions,
        Seen,
    },
    eval::{Evaluation, Score, Scoring},
    import::{Imported, Importer},
    induce::Objective,
    learn::{Learner, Learning},
    pipeline::{DocumentWriter, OutputFormat, Tagging, WriteOptions, convert},
    recognize::most_threads,
    redact::{Mapping, Redaction, RedactionSummary, Redactor, RestorationSummary, Way},
    render::Report,
    reports::{Diff, EvaluatedCorpus, Evaluator, Suggestions},
    select::{Selected, Selector, Unit},
    tagger::Clue,
    teach::{CommandTeacher, NoAnswer, Preview, Question, Round, Taught, Teacher, Teaching},
    train::{TaggerKind, Trainer, Training},
};
#[cfg(feature = "values")]
pub use {rust_decimal::Decimal, values::ValueOptions};

#[cfg(doctest)]
#[allow(rustdoc::invalid_codeblock_attributes)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Guide;
