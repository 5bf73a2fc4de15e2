//! What it takes to change a variable that bash is in the middle of using.

use super::has_dense_arrays;
use crate::symbols::*;
use crate::types::{ARRAY, ARRAY_ELEMENT, arrayind_t};
use crate::version::release;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::{ptr, slice};

/// Whether the shell code that is running was started by other shell code. Only
/// that can be in the middle of another command: a trap, a callback or `${ ...; }`.
///
/// # Safety
///
/// The rules of the [crate] apply.
#[inline]
pub unsafe fn is_in_nested_code() -> bool {
    /// The outermost code is itself a string: that of `-c`, or of `$(...)`.
    const RUNS_A_STRING: c_int = 2;
    // SAFETY: plain variables of bash.
    unsafe { *parse_and_execute_level() > c_int::from(*startup_state() == RUNS_A_STRING) }
}

/// Shows `visit`, which must not unwind, each word in the frames and the registers
/// of its callers. `false` means that the stack cannot be seen from here.
pub fn visit_stack<F: FnMut(&[usize])>(mut visit: F) -> bool {
    type Visitor = unsafe extern "C" fn(*const usize, usize, *mut c_void);
    unsafe extern "C" {
        fn bash_sys_visit_stack(visit: Visitor, data: *mut c_void) -> c_int;
    }
    unsafe extern "C" fn step<F: FnMut(&[usize])>(
        words: *const usize,
        count: usize,
        visit: *mut c_void,
    ) {
        // SAFETY: C passes a copy of that many words, and the closure from below.
        unsafe { (*visit.cast::<F>())(slice::from_raw_parts(words, count)) }
    }
    // SAFETY: `step` takes this closure's type, and the C code checks its range.
    unsafe { bash_sys_visit_stack(step::<F>, (&raw mut visit).cast()) != 0 }
}

/// `ARRAY` before 5.2.
#[repr(C)]
struct OldArray<const LINKS: usize> {
    kind: c_int,
    last: arrayind_t,
    count: c_int,
    links: [*mut c_void; LINKS],
}

/// `ARRAY` from 5.2.
#[repr(C)]
struct Array<const NUMBERS: usize, const LINKS: usize>([arrayind_t; NUMBERS], [*mut c_void; LINKS]);

/// Moves the elements of `from` to `to` in constant time, so that pointers to `to`
/// stay good. `false` means that nothing is done: this bash is newer than we know.
///
/// # Safety
///
/// Both are live arrays, `to` has just been flushed, and `from` is disposed of
/// next. Those two steps clear the position that 4.4 remembers outside its arrays.
pub unsafe fn array_move(from: *mut ARRAY, to: *mut ARRAY) -> bool {
    // SAFETY: each branch has that version's layout, into which no element points.
    unsafe {
        match release() {
            (..5, _, _) => ptr::swap::<OldArray<1>>(from.cast(), to.cast()),
            (5, ..2, _) => ptr::swap::<OldArray<2>>(from.cast(), to.cast()),
            (5, ..4, _) if has_dense_arrays() => ptr::swap::<Array<4, 1>>(from.cast(), to.cast()),
            (5, ..4, _) => ptr::swap::<Array<2, 2>>(from.cast(), to.cast()),
            _ => return false,
        }
    }
    true
}

/// Stores a copy of `value` at an index that is set, and gives the old value, which
/// `array_insert` would free.
///
/// # Safety
///
/// The rules of the [crate] apply, and the array has that index and another.
pub unsafe fn array_exchange(array: *mut ARRAY, index: arrayind_t, value: &CStr) -> *mut c_char {
    /// `ARRAY_ELEMENT` in 4.4.
    #[repr(C)]
    struct Link {
        element: ARRAY_ELEMENT,
        next: *mut Link,
        previous: *mut Link,
    }

    // SAFETY: the removed element is ours. In 4.4, it still points to its neighbours.
    unsafe {
        let element: *mut ARRAY_ELEMENT = array_remove(array, index);
        let old: *mut c_char = (&raw mut (*element).value).replace(ptr::null_mut());
        if release() >= (5, 0, 0) {
            array_dispose_element(element);
            array_insert(array, index, value.as_ptr().cast_mut());
            return old;
        }
        // 4.4 only searches forwards, and would start again from the first element.
        let (link, head) = (element.cast::<Link>(), array.cast::<OldArray<1>>());
        ((*(*link).previous).next, (*(*link).next).previous) = (link, link);
        (*head).last = index.max((*head).last);
        (*head).count += 1;
        let size: usize = value.count_bytes() + 1;
        (*element).value = xmalloc(size).cast();
        (*element)
            .value
            .copy_from_nonoverlapping(value.as_ptr(), size);
        old
    }
}
