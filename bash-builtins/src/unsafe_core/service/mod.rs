//! Services: one value in a process of its own, which the shell and its subshells call.
//!
//! Three kinds of process take part:
//!
//! - A *holder* is the shell or a subshell. All of them inherit one socket to the supervisor.
//!   At its first call, a holder sends two new sockets through that one: its own connection
//!   to the service, and its own to the supervisor.
//! - The *supervisor* is a grandchild of the shell, in a session of its own. It runs no code
//!   of the user, so it always answers. It forks the service, passes on connections and
//!   what the service prints, kills it on request, and reports how it has ended.
//! - The *service* has the value, and runs one call at a time.
//!
//! No socket has a name, so only a holder can connect. None blocks, so that no process can
//! hold up another.
//!
//! | File | Runs in | Job |
//! |---|---|---|
//! | [`message`], [`stream`] | All | What they send to each other, and how |
//! | [`shared`] | All | The memory that they share |
//! | [`code`], [`encoding`] | Holder, service | A call's function; its arguments, result and error |
//! | [`holder`] | Holder | Holds the service across forks, and lets go of it |
//! | [`connection`], [`wait`] | Holder | Makes a call; serves Ctrl-C and traps meanwhile |
//! | [`launch`] | Shell | Forks the supervisor, and parts it from the shell |
//! | [`supervisor`], [`child`] | Supervisor | Its loop; its child, the service |
//! | [`server`] | Service | Its loop |
//! | [`current`], [`caller`] | Service | What user code can learn of the running call |

pub(crate) mod caller;
mod child;
mod code;
mod connection;
pub(crate) mod current;
mod encoding;
pub(crate) mod holder;
mod launch;
mod message;
mod server;
mod shared;
mod stream;
mod supervisor;
mod wait;
