//! Values that a getter or a setter has replaced.
//!
//! In `${array[1]:$DYNAMIC}`, bash before 5.3 holds the element's own string while
//! it runs the getter. It lets go within the command, but nothing says when. So such
//! a string is freed some accesses later.

use crate::unsafe_core::boundary::cleanup;
use crate::unsafe_core::boundary::memory::BashString;
use crate::unsafe_core::boundary::thread::{Shell, ShellLocal};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// For how many accesses that replace something a string is kept.
const GRACE: usize = 250;
/// The same, once the strings take more than [`BUDGET`] bytes.
const SHORT_GRACE: usize = 8;
const BUDGET: usize = 1 << 20;

/// How many getters and setters of ours are on the stack. Only the shell's thread
/// changes it.
static ACCESSORS: AtomicUsize = AtomicUsize::new(0);

/// What one access has replaced.
#[derive(Default)]
struct Batch {
    strings: Vec<BashString>,
    bytes: usize,
}

#[derive(Default)]
struct Held {
    current: Batch,
    earlier: VecDeque<Batch>,
    earlier_bytes: usize,
}

static HELD: ShellLocal<RefCell<Option<Held>>> = ShellLocal::new(RefCell::new(None));

/// Whether bash may be holding any variable, and any value.
pub(super) fn in_accessor() -> bool {
    ACCESSORS.load(Relaxed) > 0
}

/// Runs a getter or a setter, which must not unwind.
pub(super) fn as_accessor(sh: &Shell, access: impl FnOnce()) {
    let outer: usize = ACCESSORS.load(Relaxed);
    ACCESSORS.store(outer + 1, Relaxed);
    access();
    ACCESSORS.store(outer, Relaxed);
    if let Some(held) = HELD.on(sh).borrow_mut().as_mut().filter(|_| outer == 0) {
        held.close_batch();
    }
}

/// Frees what a variable has held, now or when bash has let go of it.
pub(super) fn release(value: BashString) {
    if in_accessor() {
        keep(value);
    }
}

#[cold]
fn keep(value: BashString) {
    let Some(sh) = Shell::current() else { return };
    let mut held = HELD.on(sh).borrow_mut();
    let held: &mut Held = held.get_or_insert_with(|| {
        cleanup::at_last_unload(sh, |sh| {
            if !in_accessor() {
                HELD.on(sh).take();
            }
        });
        Held::default()
    });
    // With what the allocator adds to each.
    held.current.bytes += value.text().bytes().len() + 32;
    held.current.strings.push(value);
}

impl Held {
    fn close_batch(&mut self) {
        if self.current.strings.is_empty() {
            return;
        }
        self.earlier_bytes += self.current.bytes;
        self.earlier.push_back(std::mem::take(&mut self.current));
        while self.earlier.len()
            > if self.earlier_bytes > BUDGET {
                SHORT_GRACE
            } else {
                GRACE
            }
        {
            self.earlier_bytes -= self.earlier.pop_front().map_or(0, |batch| batch.bytes);
        }
    }
}
