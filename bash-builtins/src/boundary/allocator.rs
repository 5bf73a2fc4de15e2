//! Keeps Rust's allocations away from bash's own `malloc`.

use std::alloc::{self, GlobalAlloc, Layout};
use std::hint::black_box;

/// A global allocator that is right in every bash.
///
/// A bash built from source replaces `malloc` for the whole process, by one that
/// is not thread-safe and, before 5.1, aligns to only 8 bytes, which crashes a
/// `HashMap`. This goes to the C library's allocator directly. Any other
/// allocator that does not call `malloc` does as well.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator;

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::alloc::{GlobalAlloc, Layout};

    unsafe extern "C" {
        safe fn __libc_malloc(size: usize) -> *mut u8;
        safe fn __libc_calloc(count: usize, size: usize) -> *mut u8;
        safe fn __libc_memalign(alignment: usize, size: usize) -> *mut u8;
        fn __libc_realloc(block: *mut u8, size: usize) -> *mut u8;
        fn __libc_free(block: *mut u8);
    }

    const NATURAL_ALIGNMENT: usize = 2 * size_of::<usize>();

    pub(super) struct Backend;

    // SAFETY: these are glibc's allocator under the names that bash does not
    // replace. It gives the natural alignment unless it is asked for more.
    unsafe impl GlobalAlloc for Backend {
        #[inline]
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            match layout.align() {
                ..=NATURAL_ALIGNMENT => __libc_malloc(layout.size()),
                alignment => __libc_memalign(alignment, layout.size()),
            }
        }

        #[inline]
        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            if layout.align() <= NATURAL_ALIGNMENT {
                return __libc_calloc(1, layout.size());
            }
            let block: *mut u8 = __libc_memalign(layout.align(), layout.size());
            if !block.is_null() {
                // SAFETY: the block has that size.
                unsafe { block.write_bytes(0, layout.size()) };
            }
            block
        }

        #[inline]
        unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
            // SAFETY: the caller passes a block of this allocator.
            unsafe { __libc_free(block) }
        }

        #[inline]
        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            // SAFETY: the caller passes a block of this allocator, and no more is
            // copied than both blocks hold.
            unsafe {
                if layout.align() <= NATURAL_ALIGNMENT {
                    return __libc_realloc(block, size);
                }
                let moved: *mut u8 = __libc_memalign(layout.align(), size);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    __libc_free(block);
                }
                moved
            }
        }
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
use glibc::Backend;
// Elsewhere bash's default is the system's `malloc`.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
use std::alloc::System as Backend;

// SAFETY: every call goes to one allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { Backend.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { Backend.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { Backend.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { Backend.realloc(block, layout, size) }
    }
}

/// Whether the library's allocator breaks the alignment that it is asked for.
///
/// It asks for no more than 16: beyond that, bash 4.4 aborts in `free`.
pub(crate) fn misaligns() -> bool {
    (1..=8)
        .filter_map(|units| Layout::from_size_align(16 * units, 16).ok())
        .any(|layout| {
            // SAFETY: the size is not zero, and the block is only freed.
            unsafe {
                // The compiler would otherwise take the alignment for granted.
                let block: *mut u8 = black_box(alloc::alloc(black_box(layout)));
                if !block.is_null() {
                    alloc::dealloc(block, layout);
                }
                block.addr() % 16 != 0
            }
        })
}
