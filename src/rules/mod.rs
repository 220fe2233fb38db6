//! The rule language: its syntax, and two engines that run it.

pub(crate) mod syntax;

pub(crate) mod set;
