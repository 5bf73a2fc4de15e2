//! Input that a reader has taken from a file, but not handed out.
//!
//! Before bash runs, it is given back by seeking, so that the script reads it next. That
//! happens here, and not in the reader, which may have been leaked or be in use.

use crate::unsafe_core::interpose::descriptors::syscalls::seek;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::os::fd::RawFd;

/// Tells one block of read-ahead from the next.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct BlockId(u64);

#[derive(Clone, Copy)]
struct Block {
    id: BlockId,
    /// Negative once the block has been given back.
    fd: RawFd,
    unread: usize,
}

static BLOCK: ShellLocal<Cell<Block>> = ShellLocal::new(Cell::new(Block {
    id: BlockId(0),
    fd: -1,
    unread: 0,
}));

/// Records a block that was just read. [`give_back`] must have been called before that read.
pub(crate) fn record(sh: &Shell, fd: RawFd, unread: usize) -> BlockId {
    let id = BlockId(BLOCK.on(sh).get().id.0 + 1);
    BLOCK.on(sh).set(Block { id, fd, unread });
    id
}

/// Whether the rest of that block is still the reader's to hand out. If so, bash has
/// not run since, and descriptors are what they were.
#[inline]
pub(crate) fn is_current(sh: &Shell, id: BlockId) -> bool {
    let block: Block = BLOCK.on(sh).get();
    block.id == id && block.fd >= 0
}

/// Counts bytes of the block as handed out, even if the block has been given back since.
#[inline]
pub(crate) fn consume(sh: &Shell, id: BlockId, fd: RawFd, count: usize) {
    if is_current(sh, id) {
        BLOCK.on(sh).update(|block| Block {
            unread: block.unread.saturating_sub(count),
            ..block
        });
    } else {
        let _ = seek(fd, count as libc::off_t);
    }
}

#[inline]
pub(crate) fn give_back(sh: &Shell) {
    if BLOCK.on(sh).get().fd >= 0 {
        seek_back(sh);
    }
}

fn seek_back(sh: &Shell) {
    let block: Block = BLOCK.on(sh).get();
    if block.unread > 0 {
        let _ = seek(block.fd, -(block.unread as libc::off_t));
    }
    BLOCK.on(sh).set(Block { fd: -1, ..block });
}
