//! Plugins beside the real tools of a `.bashrc`. `.ci/neighbours` fetches the tools,
//! and runs this.

mod ble;
mod completion;
mod live;
mod prompts;
mod released;
mod tools;
