//! Says what each date, time and amount is worth.
//!
//! A phrase is cut into pieces in each way that some language allows, and a small grammar makes a reading
//! of each. The locale, the document and its language then rule readings out. Whatever they leave stays open.

mod amount;
mod calendar;
mod context;
mod date;
mod edges;
mod locale;
mod neighbours;
mod number;
mod options;
mod parts;
mod phrase;
mod pieces;
mod reader;
mod reading;
mod relative;
mod settle;
mod time;
mod today;

pub use options::ValueOptions;
pub(crate) use reader::{ValueReader, amounts_in};
