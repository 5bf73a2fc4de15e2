//! Standard input, output and error.

pub(crate) mod background_work;
pub(crate) mod message;
pub(crate) mod output;
pub(crate) mod read_ahead;
