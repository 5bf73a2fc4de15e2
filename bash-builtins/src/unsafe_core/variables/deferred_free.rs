//! Delays freeing memory until bash no longer points to it.
//!
//! Bash keeps pointers to a variable, its name, its array and one of its strings while it
//! expands a subscript, an offset, a pattern or a value, and while `read`, `mapfile` and
//! `select` wait for input. Meanwhile it can call this library through a getter, a setter
//! or nested shell code, and the library can change that same variable. Bash does not
//! record which pointers it holds, nor for how long, but they are all in its stack frames
//! or in registers. So two rules apply whenever [`bash_may_hold_pointers`] is true:
//!
//! - A variable keeps its kind, and its array keeps its address. If the kind must change,
//!   `change_kind` puts a new variable under the name.
//! - A replaced string or a removed variable waits in a queue until no word on the stack
//!   points into it, as in a conservative garbage collector. A word that only looks like
//!   such a pointer delays the freeing, and does no other harm.

use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::memory::{BashString, Text};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{SHELL_VAR, att_array, att_assoc, compat};
use std::cell::RefCell;
use std::ffi::c_char;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How many bytes are queued before the stack is scanned again.
const BYTES_BETWEEN_SCANS: usize = 32 << 10;
/// Roughly what the allocator and the queue add to each block.
const OVERHEAD: usize = 48;

/// How many getters and setters of ours are on the stack. Only the shell's thread
/// changes it.
static ACCESSOR_DEPTH: AtomicUsize = AtomicUsize::new(0);

/// The blocks that wait to be freed. It is `None` until its first use, which also
/// registers the cleanup that empties it when the library's last builtin is unloaded.
static QUEUE: ShellLocal<RefCell<Option<Queue>>> = ShellLocal::new(RefCell::new(None));

#[derive(Default)]
struct Queue {
    /// Each string, with the addresses that it occupies.
    strings: Vec<(RangeInclusive<usize>, BashString)>,
    variables: Vec<RemovedVariable>,
    /// The bytes that have been queued since the last scan of the stack.
    new_bytes: usize,
}

/// Owns a variable that has been removed from its scope. Bash may still assign to it
/// through a pointer that it holds.
struct RemovedVariable(*mut SHELL_VAR);

/// Whether bash may be in the middle of using a variable: one of our getters or setters
/// is running, or shell code that may have interrupted another command.
#[inline]
pub(super) fn bash_may_hold_pointers() -> bool {
    // SAFETY: this folder is only entered with a `Shell`, so this is the shell's thread
    // in a supported bash.
    ACCESSOR_DEPTH.load(Relaxed) > 0 || unsafe { compat::is_in_nested_code() }
}

/// Runs a getter or a setter, during which [`bash_may_hold_pointers`] is true. `access`
/// must not unwind, or the depth would not be restored.
pub(super) fn as_accessor(_: &Shell, access: impl FnOnce()) {
    let outer: usize = ACCESSOR_DEPTH.load(Relaxed);
    ACCESSOR_DEPTH.store(outer + 1, Relaxed);
    access();
    ACCESSOR_DEPTH.store(outer, Relaxed);
}

/// Frees the old value of a variable or an element: at once if bash cannot be using it,
/// and otherwise through the queue.
///
/// # Safety
///
/// `value` is null, or a C string from bash's allocator that nothing owns any more.
#[inline]
pub(super) unsafe fn free_string(value: *mut c_char) {
    if !value.is_null() {
        // SAFETY: it is not null, and the caller passes a string of bash that has no
        // owner.
        let value: BashString = unsafe { BashString::own(value) };
        if bash_may_hold_pointers() {
            free_string_later(value);
        }
    }
}

#[cold]
fn free_string_later(value: BashString) {
    let text: &[u8] = value.text().bytes();
    let (range, size) = (address_range(text.as_ptr(), text.len()), text.len());
    with_queue(size, |queue| queue.strings.push((range, value)));
}

/// Queues a variable, to be freed when bash no longer points to it.
///
/// # Safety
///
/// `variable` is live, is in no scope, and has no getter. If it is an array, it has no
/// elements: the scan of the stack would not notice a pointer to one.
pub(super) unsafe fn free_variable_later(variable: *mut SHELL_VAR) {
    let removed = RemovedVariable(variable);
    let size: usize = removed.size();
    with_queue(size, |queue| queue.variables.push(removed));
}

/// Lets `add` put a block of `size` bytes in the queue, and scans the stack if that is
/// due.
fn with_queue(size: usize, add: impl FnOnce(&mut Queue)) {
    let Some(sh) = Shell::current() else { return };
    let mut queue = QUEUE.on(sh).borrow_mut();
    let queue: &mut Queue = queue.get_or_insert_with(|| {
        cleanup::at_last_unload(sh, |sh| QUEUE.on(sh).take().map_or((), Queue::close));
        Queue::default()
    });
    // The scan comes before `add`. Our own callers still point to the new block, so the
    // scan could not free it anyway.
    if queue.new_bytes >= BYTES_BETWEEN_SCANS {
        queue.free_unused();
    }
    queue.new_bytes += size + OVERHEAD;
    add(queue);
}

impl Queue {
    /// Frees each block into which no word on the stack points. If the stack cannot be
    /// read, nothing is freed.
    fn free_unused(&mut self) {
        self.new_bytes = 0;
        let Some(stack) = Stack::read() else { return };
        self.strings.retain(|(range, _)| stack.points_into(range));
        self.variables.retain(|removed| {
            removed
                .address_ranges()
                .iter()
                .any(|range| stack.points_into(range))
        });
    }

    /// Empties the queue before the library is unloaded. What bash may still be using is
    /// leaked, because no code will be left to free it later.
    fn close(mut self) {
        if bash_may_hold_pointers() {
            self.free_unused();
            for removed in &self.variables {
                // The setter may be code of this library, which bash must not call again.
                //
                // SAFETY: the queue owns the variable, so it is live.
                unsafe { (*removed.0).assign_func = None };
            }
            self.strings.drain(..).for_each(std::mem::forget);
            self.variables.drain(..).for_each(std::mem::forget);
        }
    }
}

impl RemovedVariable {
    /// The addresses of the `SHELL_VAR`, of its name and of its value.
    fn address_ranges(&self) -> [RangeInclusive<usize>; 3] {
        // SAFETY: `self` owns the variable, so it is live. Its name is a C string, and so
        // is its value unless that is null or the attributes say that it is an array.
        unsafe {
            let string =
                |text: *mut c_char| address_range(text, Text::from_ptr(text).bytes().len());
            let variable: &SHELL_VAR = &*self.0;
            let whole: RangeInclusive<usize> = address_range(self.0, size_of::<SHELL_VAR>());
            let value: RangeInclusive<usize> = match variable.value {
                value if value.is_null() => whole.clone(),
                // The size of `ARRAY` depends on the version, but both it and
                // `HASH_TABLE` are always smaller than one and a half `SHELL_VAR`.
                value if variable.attributes & (att_array | att_assoc) != 0 => {
                    address_range(value, size_of::<SHELL_VAR>() * 3 / 2)
                }
                value => string(value),
            };
            [whole, string(variable.name), value]
        }
    }

    /// Roughly how many bytes the variable occupies.
    fn size(&self) -> usize {
        /// The size of the bucket array of an empty associative array.
        const EMPTY_TABLE_SIZE: usize = 8 << 10;
        let blocks = self
            .address_ranges()
            .map(|range| range.end() - range.start());
        // SAFETY: `self` owns the variable, so it is live.
        let has_table: bool = unsafe { (*self.0).attributes } & att_assoc != 0;
        blocks.iter().sum::<usize>() + if has_table { EMPTY_TABLE_SIZE } else { 0 }
    }
}

impl Drop for RemovedVariable {
    fn drop(&mut self) {
        // SAFETY: the variable is in no scope, so nothing else frees it. The queue drops
        // it only when bash holds no pointer to it.
        unsafe { bash_sys::dispose_variable(self.0) }
    }
}

/// The addresses in a block, and the one just past its end, where a pointer may also
/// rest.
fn address_range<T>(start: *const T, size: usize) -> RangeInclusive<usize> {
    start.addr()..=start.addr() + size
}

/// The words on the stack that could be pointers, sorted.
struct Stack(Vec<usize>);

impl Stack {
    fn read() -> Option<Stack> {
        const FIRST_PAGE: usize = 4096;
        let mut pointers: Vec<usize> = Vec::new();
        let is_readable: bool = compat::visit_stack(|words| {
            pointers.extend(words.iter().filter(|&&word| word >= FIRST_PAGE));
        });
        pointers.sort_unstable();
        is_readable.then_some(Stack(pointers))
    }

    fn points_into(&self, range: &RangeInclusive<usize>) -> bool {
        let first: usize = self.0.partition_point(|word| word < range.start());
        self.0.get(first).is_some_and(|word| word <= range.end())
    }
}
