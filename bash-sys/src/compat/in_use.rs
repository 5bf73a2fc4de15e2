//! Support for changing a variable while bash is in the middle of using it: tests for
//! whether bash may hold pointers, and changes to arrays that leave those pointers valid.

use super::has_dense_arrays;
use crate::symbols::*;
use crate::types::{ARRAY, ARRAY_ELEMENT, arrayind_t};
use crate::version::release;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::{ptr, slice};

/// Whether the shell code that is running was started by other shell code. Only such code
/// can run in the middle of another command, as a trap, a callback or `${ ...; }` does.
/// The code of `eval` and `source` counts too.
///
/// # Safety
///
/// The rules of the [crate] apply.
#[inline]
pub unsafe fn is_in_nested_code() -> bool {
    /// The `startup_state` of a shell whose outermost code is a string, that of `-c` or
    /// of `$(...)`. That string takes one level of `parse_and_execute` without being
    /// nested.
    const RUNS_A_STRING: c_int = 2;
    // SAFETY: both are globals of bash, and the caller is on the shell's thread.
    unsafe { *parse_and_execute_level() > c_int::from(*startup_state() == RUNS_A_STRING) }
}

/// Passes `visit` every word in the stack frames and the registers of the callers, a
/// slice at a time. `visit` must not unwind. Returns `false` if the stack cannot be read
/// from here, as on a coroutine's stack or an unknown platform.
pub fn visit_stack<F: FnMut(&[usize])>(mut visit: F) -> bool {
    type Visitor = unsafe extern "C" fn(*const usize, usize, *mut c_void);
    unsafe extern "C" {
        fn bash_sys_visit_stack(visit: Visitor, data: *mut c_void) -> c_int;
    }
    /// # Safety
    ///
    /// `words` points to `count` words, and `visit` to an `F` that is not otherwise
    /// borrowed.
    unsafe extern "C" fn step<F: FnMut(&[usize])>(
        words: *const usize,
        count: usize,
        visit: *mut c_void,
    ) {
        // SAFETY: `stack.c` passes a buffer of `count` words, and the pointer to the
        // closure that `visit_stack` has given it.
        unsafe { (*visit.cast::<F>())(slice::from_raw_parts(words, count)) }
    }
    // SAFETY: `step::<F>` casts the pointer back to `F`, and the C code checks that the
    // range it reads lies on one stack.
    unsafe { bash_sys_visit_stack(step::<F>, (&raw mut visit).cast()) != 0 }
}

/// `ARRAY` before 5.2. It ends in one pointer in 4.4, and in two from 5.0.
#[repr(C)]
struct OldArray<const LINKS: usize> {
    kind: c_int,
    last: arrayind_t,
    count: c_int,
    links: [*mut c_void; LINKS],
}

/// `ARRAY` from 5.2: two integers and two pointers, or four and one if arrays are dense.
#[repr(C)]
struct Array<const NUMBERS: usize, const LINKS: usize>([arrayind_t; NUMBERS], [*mut c_void; LINKS]);

/// Moves the elements of `from` to `to` in constant time, by swapping the two structs, so
/// that pointers to `to` stay valid. Returns `false`, and does nothing, if this bash is
/// newer than the layouts that are known here.
///
/// # Safety
///
/// Both are live arrays, `to` has just been flushed, and `from` is disposed of next. Bash
/// 4.4 caches the last element that it used in a global, and those two steps clear that
/// cache.
pub unsafe fn array_move(from: *mut ARRAY, to: *mut ARRAY) -> bool {
    // SAFETY: both arrays are live, and each branch swaps that version's layout. No
    // element points back into the struct, so both arrays stay valid.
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

/// Stores a copy of `value` at an index that is set. Unlike `array_insert`, it does not
/// free the old value, but returns it for the caller to free.
///
/// # Safety
///
/// The rules of the [crate] apply, and the array has an element at `index` and at least
/// one other.
pub unsafe fn array_exchange(array: *mut ARRAY, index: arrayind_t, value: &CStr) -> *mut c_char {
    /// `ARRAY_ELEMENT` in 4.4.
    #[repr(C)]
    struct Link {
        element: ARRAY_ELEMENT,
        next: *mut Link,
        previous: *mut Link,
    }

    // SAFETY: the index is set, so `array_remove` returns an element, which is then ours.
    // In 4.4 the layouts are `Link` and `OldArray<1>`, and the element still points to
    // its neighbours. The new value's block has room for the string and its NUL.
    unsafe {
        let element: *mut ARRAY_ELEMENT = array_remove(array, index);
        let old: *mut c_char = (&raw mut (*element).value).replace(ptr::null_mut());
        if release() >= (5, 0, 0) {
            array_dispose_element(element);
            array_insert(array, index, value.as_ptr().cast_mut());
            return old;
        }
        // In 4.4, `array_insert` only searches forwards, and would start again from the
        // first element. So the removed element is linked back in, which takes constant
        // time.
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
