//! Frees what bash may still be using, once it has let go.
//!
//! Bash keeps pointers while it expands a subscript, an offset, a pattern or a value,
//! and while `read`, `mapfile` and `select` wait: to the variable, its name, its
//! array, and one string in it. Meanwhile it can reach us through a getter, a setter
//! or nested shell code. Nothing says which pointers it has, nor for how long, but
//! they are all in its frames. Hence the rule, wherever [`bash_may_hold`]:
//!
//! - A variable keeps its kind and its array. For another kind, `reshape` puts
//!   another variable in its place.
//! - A string or a variable that is given up waits here, until no word on the stack
//!   points into it. A word that only looks like such a pointer costs some memory
//!   for a while.

use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::memory::{BashString, Text};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{SHELL_VAR, att_array, att_assoc, compat};
use std::cell::RefCell;
use std::ffi::c_char;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How many bytes are given up between two looks at the stack.
const BYTES_BETWEEN_SCANS: usize = 32 << 10;
/// Roughly what the allocator and the queue add to each block.
const OVERHEAD: usize = 48;

/// How many getters and setters of ours are on the stack. Only the shell's thread
/// changes it.
static ACCESSOR_DEPTH: AtomicUsize = AtomicUsize::new(0);

/// `None` while nothing is registered to empty it.
static QUEUE: ShellLocal<RefCell<Option<Queue>>> = ShellLocal::new(RefCell::new(None));

#[derive(Default)]
struct Queue {
    strings: Vec<(RangeInclusive<usize>, BashString)>,
    variables: Vec<RemovedVariable>,
    /// Since the last look at the stack.
    new_bytes: usize,
}

/// A variable that is in no scope. Bash may still assign to it.
struct RemovedVariable(*mut SHELL_VAR);

/// Whether bash may be in the middle of using any variable.
#[inline]
pub(super) fn bash_may_hold_pointers() -> bool {
    // SAFETY: variables are only reached on the shell's thread.
    ACCESSOR_DEPTH.load(Relaxed) > 0 || unsafe { compat::is_in_nested_code() }
}

/// Runs a getter or a setter, which must not unwind.
pub(super) fn as_accessor(_: &Shell, access: impl FnOnce()) {
    let outer: usize = ACCESSOR_DEPTH.load(Relaxed);
    ACCESSOR_DEPTH.store(outer + 1, Relaxed);
    access();
    ACCESSOR_DEPTH.store(outer, Relaxed);
}

/// Frees what a variable has held, now or when bash has let go of it.
///
/// # Safety
///
/// `value` is null, or a string of bash that has just lost its owner.
#[inline]
pub(super) unsafe fn free_string(value: *mut c_char) {
    if !value.is_null() {
        // SAFETY: the caller's promise.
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

/// Frees a variable when bash has let go of it.
///
/// # Safety
///
/// It is live, in no scope, and has no getter. If it is an array, that is empty.
pub(super) unsafe fn free_variable_later(variable: *mut SHELL_VAR) {
    let removed = RemovedVariable(variable);
    let size: usize = removed.size();
    with_queue(size, |queue| queue.variables.push(removed));
}

fn with_queue(size: usize, add: impl FnOnce(&mut Queue)) {
    let Some(sh) = Shell::current() else { return };
    let mut queue = QUEUE.on(sh).borrow_mut();
    let queue: &mut Queue = queue.get_or_insert_with(|| {
        cleanup::at_last_unload(sh, |sh| QUEUE.on(sh).take().map_or((), Queue::close));
        Queue::default()
    });
    // First, because our own callers still point to the newest.
    if queue.new_bytes >= BYTES_BETWEEN_SCANS {
        queue.free_unused();
    }
    queue.new_bytes += size + OVERHEAD;
    add(queue);
}

impl Queue {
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

    /// The library is going, so what bash still uses is never freed.
    fn close(mut self) {
        if bash_may_hold_pointers() {
            self.free_unused();
            for removed in &self.variables {
                // SAFETY: it is live. Its setter may be code of this library.
                unsafe { (*removed.0).assign_func = None };
            }
            self.strings.drain(..).for_each(std::mem::forget);
            self.variables.drain(..).for_each(std::mem::forget);
        }
    }
}

impl RemovedVariable {
    /// The variable, its name and its value.
    fn address_ranges(&self) -> [RangeInclusive<usize>; 3] {
        // SAFETY: it is live, and its attributes say whether its value is a string.
        unsafe {
            let string =
                |text: *mut c_char| address_range(text, Text::from_ptr(text).bytes().len());
            let variable: &SHELL_VAR = &*self.0;
            let whole: RangeInclusive<usize> = address_range(self.0, size_of::<SHELL_VAR>());
            let value: RangeInclusive<usize> = match variable.value {
                value if value.is_null() => whole.clone(),
                // No layout of an array is as large as a variable and a half.
                value if variable.attributes & (att_array | att_assoc) != 0 => {
                    address_range(value, size_of::<SHELL_VAR>() * 3 / 2)
                }
                value => string(value),
            };
            [whole, string(variable.name), value]
        }
    }

    fn size(&self) -> usize {
        /// The chains of an empty associative array.
        const EMPTY_TABLE_SIZE: usize = 8 << 10;
        let blocks = self
            .address_ranges()
            .map(|range| range.end() - range.start());
        // SAFETY: it is live.
        let has_table: bool = unsafe { (*self.0).attributes } & att_assoc != 0;
        blocks.iter().sum::<usize>() + if has_table { EMPTY_TABLE_SIZE } else { 0 }
    }
}

impl Drop for RemovedVariable {
    fn drop(&mut self) {
        // SAFETY: no scope holds it, so it is ours.
        unsafe { bash_sys::dispose_variable(self.0) }
    }
}

/// The addresses in a block, and the one after it.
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
