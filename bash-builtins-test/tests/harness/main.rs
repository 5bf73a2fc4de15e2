//! The harness must pass what is right, and above all fail what is wrong.

mod libraries;
mod scripts;
mod settings;
mod support;
mod terminals;
mod transcripts;
