//! Variables that a getter or a setter has unset.
//!
//! Bash may be holding any variable while it runs one, as in `${x:$DYNAMIC}`. It
//! lets go within the command, but nothing says when. So such a variable is only
//! emptied, and is freed many accesses later.

use super::arrays::Table;
use super::held;
use super::slot::Slot;
use crate::unsafe_core::boundary::cleanup;
use crate::unsafe_core::boundary::memory::Text;
use crate::unsafe_core::boundary::thread::{Shell, ShellLocal};
use bash_sys::{SHELL_VAR, VAR_CONTEXT, att_array, att_assoc};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ptr;

/// For how many accesses that unset something a variable is kept.
const GRACE: u64 = 4096;

struct Retired {
    /// Counts the accesses that have unset something.
    access: Cell<u64>,
    variables: RefCell<VecDeque<(u64, Slot)>>,
}

static RETIRED: ShellLocal<Retired> = ShellLocal::new(Retired {
    access: Cell::new(0),
    variables: RefCell::new(VecDeque::new()),
});

/// Runs a getter or a setter, which must not unwind.
pub(super) fn holding_variables(sh: &Shell, access: impl FnOnce()) {
    let retired: &Retired = RETIRED.on(sh);
    held::as_accessor(sh, access);

    let now: u64 = retired.access.get();
    let mut variables = retired.variables.borrow_mut();
    if !held::in_accessor() && variables.back().is_some_and(|(access, _)| *access == now) {
        retired.access.set(now + 1);
        let expired: usize = variables.partition_point(|(access, _)| access + GRACE < now);
        variables.drain(..expired).for_each(dispose);
    }
}

/// Puts a blank copy in the variable's place, for bash to remove instead.
///
/// # Safety
///
/// `home` is the live scope of the variable.
pub(super) unsafe fn retire(sh: &Shell, slot: Slot, home: *mut VAR_CONTEXT) {
    // SAFETY: the caller's promise. The copy and its
    // name come from bash's allocator, as bash will free them.
    unsafe {
        let Some(mut bucket) =
            Table::new((*home).table).and_then(|table| table.bucket(slot.name()))
        else {
            return;
        };
        let copy: *mut SHELL_VAR = bash_sys::xmalloc(size_of::<SHELL_VAR>()).cast();
        copy.write(SHELL_VAR {
            name: Text::from(slot.name()).to_bash(sh),
            value: ptr::null_mut(),
            exportstr: ptr::null_mut(),
            dynamic_value: None,
            assign_func: None,
            attributes: slot.with(|variable| variable.attributes) & !(att_array | att_assoc),
            context: slot.with(|variable| variable.context),
        });
        bucket.as_mut().data = copy.cast();
    }
    slot.detach();
    slot.clear(sh);
    slot.outdate_export();
    slot.change_attributes(0, bash_sys::att_invisible);

    let retired: &Retired = RETIRED.on(sh);
    let mut variables = retired.variables.borrow_mut();
    if variables.is_empty() {
        cleanup::at_last_unload(sh, |sh| {
            if !held::in_accessor() {
                RETIRED
                    .on(sh)
                    .variables
                    .take()
                    .into_iter()
                    .for_each(dispose);
            }
        });
    }
    variables.push_back((retired.access.get(), slot));
}

fn dispose((_, variable): (u64, Slot)) {
    // SAFETY: no scope holds it, so it is ours.
    unsafe { bash_sys::dispose_variable(variable.as_ptr()) }
}
