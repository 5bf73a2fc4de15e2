//! Everyday code that opens, writes, keeps and waits.

mod handles;
mod held;
mod op;
mod waits;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Opened without libc.
fn raw_file() -> std::io::Result<std::fs::File> {
    use rustix::fs::{Mode, OFlags, open};
    Ok(open("/dev/null", OFlags::CLOEXEC, Mode::empty())?.into())
}
