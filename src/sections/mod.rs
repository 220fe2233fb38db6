//! The named parts that a model is stored as. Each type says what its own parts are called, and
//! `store` lays them out in a file.

mod array;
mod stored;

pub(crate) use array::Array;
pub(crate) use stored::{Parts, Stored, stored_as_value, stored_fields};
