//! Peeks at a pipe.
//!
//! `tee(2)` copies what has arrived, but only into another pipe. Making that scratch pipe
//! costs more than reading a line, so it is kept between calls.

use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::descriptors::{PrivateFd, syscalls};
use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::{Cell, RefCell};
use std::io;
use std::os::fd::RawFd;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ends {
    read: RawFd,
    write: RawFd,
}

/// The pipe is empty between two peeks.
struct Scratch {
    read: PrivateFd,
    write: PrivateFd,
    /// A subshell must not share it.
    generation: u32,
}

static SCRATCH: ShellLocal<RefCell<Option<Scratch>>> = ShellLocal::new(RefCell::new(None));
static IS_REGISTERED: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

impl Scratch {
    fn new() -> io::Result<Scratch> {
        let (read, write) = io::pipe()?;
        Ok(Scratch {
            read: PrivateFd::new(read)?,
            write: PrivateFd::new(write)?,
            generation: bash_sys::fork::generation(),
        })
    }

    fn ends(&self) -> Option<Ends> {
        if self.generation != bash_sys::fork::generation() {
            return None;
        }
        Some(Ends {
            read: self.read.get().ok()?,
            write: self.write.get().ok()?,
        })
    }

    /// Under a low `ulimit -n`, the script needs its numbers more.
    fn is_out_of_the_way(&self) -> bool {
        self.read.is_high() && self.write.is_high()
    }
}

/// The scratch pipe that was kept, or a new one if `fd` is a pipe.
pub(super) fn get(sh: &Shell, fd: RawFd) -> Option<Ends> {
    let mut kept = SCRATCH.on(sh).borrow_mut();
    if let Some(ends) = kept.as_ref().and_then(Scratch::ends) {
        return Some(ends);
    }
    *kept = None;
    // Under a hand-written `struct builtin`, nothing would close it at unload.
    if frame::current(sh).role == Role::Outside
        || syscalls::status(fd).ok()?.st_mode & libc::S_IFMT != libc::S_IFIFO
    {
        return None;
    }
    *kept = Some(Scratch::new().ok().filter(Scratch::is_out_of_the_way)?);
    if !IS_REGISTERED.on(sh).replace(true) {
        cleanup::at_last_unload(sh, |sh| {
            IS_REGISTERED.on(sh).set(false);
            SCRATCH.on(sh).take();
        });
    }
    kept.as_ref()?.ends()
}

pub(super) fn peek(sh: &Shell, ends: Ends, fd: RawFd, buffer: &mut [u8]) -> io::Result<usize> {
    let copied: usize = syscalls::tee(fd, ends.write, buffer.len())?;
    if copied > 0 && syscalls::read(ends.read, buffer).ok() != Some(copied) {
        // A pipe in packet mode gives one packet for each read, so data is left in ours.
        SCRATCH.on(sh).take();
        return Err(io::ErrorKind::Unsupported.into());
    }
    Ok(copied)
}
