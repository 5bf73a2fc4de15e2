//! What builtins do in a real bash. Most cases are in `transcripts/`.

mod against_c;
mod completion;
mod guest;
mod hooks;
mod keys;
mod loading;
mod looking;
mod properties;
mod running;
mod signals;
mod support;
mod transcripts;
