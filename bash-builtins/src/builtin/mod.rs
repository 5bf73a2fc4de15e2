//! What both forms of a builtin share: its arguments, its getopt and its life.

pub(crate) mod args;
pub(crate) mod definition;
pub(crate) mod getopt;
pub(crate) mod trait_form;
