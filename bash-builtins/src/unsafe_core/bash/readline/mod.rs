//! What keys, completion and the waiting prompt need of readline, which a minimal bash lacks.
//!
//! | File | Job |
//! |---|---|
//! | [`buffer`] | The text, the cursor and the numeric argument |
//! | [`display`] | Erases and draws the prompt, and knows where readline has drawn |
//! | `functions` | Our functions in the keymaps, and calls of readline's |
//! | [`hooks`] | Learns when a line starts, when it needs a key, and when it is done |
//! | [`wait`] | Waits for that key in readline's place |
//! | [`suspend`] | Lets a handler run in the middle of a line, and then acts on signals |
//! | `alarm` | Holds back the timer of `TMOUT` meanwhile |
//! | `state` | What readline is doing, and its settings |

mod alarm;
pub(crate) mod buffer;
pub(crate) mod display;
mod functions;
pub(crate) mod hooks;
mod state;
pub(crate) mod suspend;
pub(crate) mod wait;
