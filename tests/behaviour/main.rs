//! What builtins do in a real bash. Most cases are in `transcripts/`.

mod against_c;
mod completion;
mod guest;
mod hooks;
mod internals;
mod keys;
mod loading;
mod looking;
mod net;
mod options;
mod ordinary;
mod prompt;
mod properties;
mod reading;
mod results;
mod running;
mod services;
mod session;
mod signals;
mod streams;
mod support;
mod systems;
mod transcripts;
