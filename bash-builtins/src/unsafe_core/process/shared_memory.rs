//! Memory that forks share with the process that has made it.

use std::io;
use std::ops::Deref;
use std::ptr::{self, NonNull};

pub(crate) struct SharedMemory<T>(NonNull<T>);

impl<T> SharedMemory<T> {
    /// Only the pages that are used take memory.
    ///
    /// # Safety
    ///
    /// `T` holds only atomics, and zeros are valid for it.
    pub(crate) unsafe fn zeroed() -> io::Result<SharedMemory<T>> {
        let (access, kind) = (
            libc::PROT_READ | libc::PROT_WRITE,
            libc::MAP_SHARED | libc::MAP_ANON,
        );
        // SAFETY: a new mapping, wherever there is room.
        let memory = unsafe { libc::mmap(ptr::null_mut(), size_of::<T>(), access, kind, -1, 0) };
        match NonNull::new(memory).filter(|_| memory != libc::MAP_FAILED) {
            Some(memory) => Ok(SharedMemory(memory.cast())),
            None => Err(io::Error::last_os_error()),
        }
    }
}

impl<T> Deref for SharedMemory<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the mapping is ours, started as zeros, and holds only atomics.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Drop for SharedMemory<T> {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and nothing borrows from it any more.
        unsafe { libc::munmap(self.0.as_ptr().cast(), size_of::<T>()) };
    }
}
