//! The SDK's place in readline: what keys, timers and decorations have in common.
//!
//! Only one library can wait for a key, and there is only one screen. So the first library
//! that needs to does both for all (`hooks`), and asks the others through their triggers
//! (`messages`). When it leaves, the next one takes over.
//!
//! | File | Job |
//! |---|---|
//! | `hooks` | Joins and leaves, and waits for a key |
//! | `messages` | What libraries ask each other, and what they reply |
//! | `screen` | Runs a handler, with the prompt out of the way of its output |
//! | `layout` | The cells in which readline has put the prompt and the text |
//! | `paint` | Writes decorations over them |

mod hooks;
mod layout;
pub(super) mod messages;
mod paint;
pub(super) mod prompt_kind;
pub(super) mod screen;

pub(super) use hooks::{join, leave};
