//! Input that a reader has taken from a file, but not handed out.
//!
//! It goes back before bash runs, whatever has become of the reader.

use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::os::fd::RawFd;

/// Tells one block of read-ahead from the next.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Ticket(u64);

#[derive(Clone, Copy)]
struct Loan {
    ticket: Ticket,
    /// Negative once the loan has ended.
    fd: RawFd,
    unread: usize,
}

static LOAN: ShellLocal<Cell<Loan>> = ShellLocal::new(Cell::new(Loan {
    ticket: Ticket(0),
    fd: -1,
    unread: 0,
}));

/// Records a block that was just read. Call [`give_back`] before reading it.
pub(crate) fn borrow(sh: &Shell, fd: RawFd, unread: usize) -> Ticket {
    let ticket = Ticket(LOAN.on(sh).get().ticket.0 + 1);
    LOAN.on(sh).set(Loan { ticket, fd, unread });
    ticket
}

/// Whether the rest of that block is still the reader's to hand out. If so, bash has
/// not run since, and descriptors are what they were.
#[inline]
pub(crate) fn is_held(sh: &Shell, ticket: Ticket) -> bool {
    let loan: Loan = LOAN.on(sh).get();
    loan.ticket == ticket && loan.fd >= 0
}

/// Counts bytes of the block as handed out, even if it has gone back since.
#[inline]
pub(crate) fn consume(sh: &Shell, ticket: Ticket, fd: RawFd, count: usize) {
    if is_held(sh, ticket) {
        LOAN.on(sh).update(|loan| Loan {
            unread: loan.unread.saturating_sub(count),
            ..loan
        });
    } else {
        seek(fd, count as libc::off_t);
    }
}

#[inline]
pub(crate) fn give_back(sh: &Shell) {
    if LOAN.on(sh).get().fd >= 0 {
        end_loan(sh);
    }
}

fn end_loan(sh: &Shell) {
    let loan: Loan = LOAN.on(sh).get();
    if loan.unread > 0 {
        seek(loan.fd, -(loan.unread as libc::off_t));
    }
    LOAN.on(sh).set(Loan { fd: -1, ..loan });
}

fn seek(fd: RawFd, distance: libc::off_t) {
    // SAFETY: `lseek` touches no memory.
    unsafe { libc::lseek(fd, distance, libc::SEEK_CUR) };
}
