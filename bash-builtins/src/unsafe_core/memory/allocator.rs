//! Makes bash's own `malloc` fit for Rust.

use crate::unsafe_core::spin_lock::SpinLock;
use bash_sys::compat::has_own_malloc;
use std::alloc::{self, GlobalAlloc, Layout, System};
use std::hint::black_box;

/// A global allocator that is right in every bash.
///
/// A bash built from source replaces `malloc` for the whole process, by one that
/// before 5.1 aligns to only 8 bytes, which crashes a `HashMap`. There, this
/// aligns each block itself; in any other bash it is the system's allocator. One
/// that gets its memory from `mmap`, such as mimalloc, does as well.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator;

/// Takes a larger block from bash's `malloc`, and gives out an aligned part of it. The
/// address of the whole block is stored just before that part.
///
/// Going to glibc's allocator instead would corrupt the heap: both move the
/// program break, and bash shrinks it as if it were alone.
struct Realigned;

/// Bash's `malloc` is not thread-safe. This lock at least keeps Rust's calls of it apart.
static MALLOC_LOCK: SpinLock = SpinLock::new();

// SAFETY: bash's block is aligned for a pointer, and is longer than the layout by one
// alignment. So it has room for the aligned part, and for the pointer before that.
unsafe impl GlobalAlloc for Realigned {
    #[cold]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let alignment: usize = layout.align().max(size_of::<*mut u8>());
        // SAFETY: as above; a layout's size and alignment do not overflow together.
        unsafe {
            // The compiler would assume that `malloc` aligns to 16.
            let start: *mut u8 =
                black_box(MALLOC_LOCK.with(|| libc::malloc(layout.size() + alignment))).cast();
            if start.is_null() {
                return start;
            }
            let block: *mut u8 = start.add(alignment - start.addr() % alignment);
            block.cast::<*mut u8>().sub(1).write(start);
            block
        }
    }

    #[cold]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the caller passes a block from `alloc`.
        MALLOC_LOCK.with(|| unsafe { libc::free(block.cast::<*mut u8>().sub(1).read().cast()) });
    }
}

macro_rules! forward {
    ($($method:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline]
        unsafe fn $method(&self, $($parameter: $type),*) $(-> $result)? {
            // SAFETY: the caller's promise.
            unsafe {
                match has_own_malloc() {
                    true => Realigned.$method($($parameter),*),
                    false => System.$method($($parameter),*),
                }
            }
        }
    )*};
}

// SAFETY: within one process, every call goes to the same allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    forward! {
        alloc(layout: Layout) -> *mut u8;
        alloc_zeroed(layout: Layout) -> *mut u8;
        dealloc(block: *mut u8, layout: Layout);
        realloc(block: *mut u8, layout: Layout, size: usize) -> *mut u8;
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
                !block.addr().is_multiple_of(16)
            }
        })
}
