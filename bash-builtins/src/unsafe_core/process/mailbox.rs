//! Memory through which forked children leave messages for the shell. Unlike a
//! pipe, it takes no descriptor, and checking it for messages costs no system call.

use std::io;
use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU32};

const SLOTS: usize = 64;
const FREE: u32 = 0;
const BEING_WRITTEN: u32 = u32::MAX;

/// Only the pages that are used take memory.
#[repr(C)]
struct Shared {
    /// [`FREE`], [`BEING_WRITTEN`] or the length of the message.
    states: [AtomicU32; SLOTS],
    messages: [[AtomicU8; Mailbox::LONGEST]; SLOTS],
}

pub(crate) struct Mailbox(NonNull<Shared>);

impl Mailbox {
    pub(crate) const LONGEST: usize = 1 << 16;

    pub(crate) fn new() -> io::Result<Mailbox> {
        let (access, kind) = (
            libc::PROT_READ | libc::PROT_WRITE,
            libc::MAP_SHARED | libc::MAP_ANON,
        );
        // SAFETY: a new mapping, wherever there is room.
        let memory =
            unsafe { libc::mmap(ptr::null_mut(), size_of::<Shared>(), access, kind, -1, 0) };
        match NonNull::new(memory).filter(|_| memory != libc::MAP_FAILED) {
            Some(memory) => Ok(Mailbox(memory.cast())),
            None => Err(io::Error::last_os_error()),
        }
    }

    fn shared(&self) -> &Shared {
        // SAFETY: the mapping is ours, started as zeros, and holds only atomics.
        unsafe { self.0.as_ref() }
    }

    /// Stores a message, cut off at [`Self::LONGEST`] bytes. If no slot is free, it is dropped.
    pub(crate) fn post(&self, message: &[u8]) {
        let Shared { states, messages } = self.shared();
        let claim = |state: &AtomicU32| {
            state
                .compare_exchange(FREE, BEING_WRITTEN, Acquire, Relaxed)
                .is_ok()
        };
        if let Some(slot) = states.iter().position(claim) {
            for (place, &byte) in messages[slot].iter().zip(message) {
                place.store(byte, Relaxed);
            }
            states[slot].store(message.len().min(Self::LONGEST) as u32, Release);
        }
    }

    pub(crate) fn take_all(&self) -> Vec<Vec<u8>> {
        let Shared { states, messages } = self.shared();
        let mut taken: Vec<Vec<u8>> = Vec::new();
        for (state, message) in states.iter().zip(messages) {
            let length: u32 = state.load(Acquire);
            if ![FREE, BEING_WRITTEN].contains(&length) {
                taken.push(
                    message
                        .iter()
                        .take(length as usize)
                        .map(|byte| byte.load(Relaxed))
                        .collect(),
                );
                state.store(FREE, Release);
            }
        }
        taken
    }
}

impl Drop for Mailbox {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and nothing borrows from it any more.
        unsafe { libc::munmap(self.0.as_ptr().cast(), size_of::<Shared>()) };
    }
}
