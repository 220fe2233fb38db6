//! Tests of the product as its users meet it. They share one binary, since each would take long to link.

#![cfg(all(unix, feature = "cli", feature = "english", feature = "multilingual"))]

mod annotating;
mod cli;
mod common;
mod confidence;
mod converting;
mod docs;
mod faults;
mod held_out;
mod idle_flags;
mod import;
mod keeping;
mod languages;
mod learning;
mod library;
mod network;
mod numbers;
mod output_files;
mod promises;
mod rule_sets;
mod selecting;
mod streaming;
mod structure;
mod terms;
mod workbench;
