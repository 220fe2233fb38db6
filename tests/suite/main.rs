//! Tests of the product as its users meet it. They share one binary, since each would take long to link.

#![cfg(all(unix, feature = "cli", feature = "english", feature = "multilingual"))]

mod annotating;
mod cli;
/// Compiled here, they can reach only what the library makes public.
#[allow(dead_code, reason = "it is enough that they compile")]
#[path = "../../src/commands/mod.rs"]
mod commands;
mod common;
mod confidence;
mod converting;
mod docs;
mod editor;
mod faults;
mod groups;
mod held_out;
mod idle_flags;
mod import;
mod keeping;
mod languages;
mod learning;
mod library;
mod limits;
mod lsp;
mod mock_server;
mod network;
mod numbers;
mod output_files;
mod partial;
mod promises;
mod redacting;
mod redacting_mail;
mod rule_help;
mod rule_options;
mod rule_sets;
mod selecting;
mod serve_client;
mod serving;
mod serving_limits;
mod streaming;
mod structure;
mod teaching;
mod teaching_by_chat;
mod terms;
mod values;
mod workbench;
