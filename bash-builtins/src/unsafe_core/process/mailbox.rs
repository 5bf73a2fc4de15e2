//! Memory through which forked children leave messages for the shell. Unlike a
//! pipe, it takes no descriptor, and checking it for messages costs no system call.

use super::shared_memory::SharedMemory;
use std::io;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU32};

const SLOTS: usize = 64;
const FREE: u32 = 0;
const BEING_WRITTEN: u32 = u32::MAX;

#[repr(C)]
struct Shared {
    /// [`FREE`], [`BEING_WRITTEN`] or the length of the message.
    states: [AtomicU32; SLOTS],
    messages: [[AtomicU8; Mailbox::LONGEST]; SLOTS],
}

pub(crate) struct Mailbox(SharedMemory<Shared>);

impl Mailbox {
    pub(crate) const LONGEST: usize = 1 << 16;

    pub(crate) fn new() -> io::Result<Mailbox> {
        // SAFETY: it holds only atomics, for which zeros are valid.
        unsafe { SharedMemory::zeroed() }.map(Mailbox)
    }

    /// Stores a message, cut off at [`Self::LONGEST`] bytes. If no slot is free, it is dropped.
    pub(crate) fn post(&self, message: &[u8]) {
        let Shared { states, messages } = &*self.0;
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
        let Shared { states, messages } = &*self.0;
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
