//! The rule language: its syntax, and two engines that run it.

pub(crate) mod syntax;

pub(crate) mod set;

mod load;
mod parse;
pub(crate) mod print;

#[cfg(test)]
mod arbitrary;
