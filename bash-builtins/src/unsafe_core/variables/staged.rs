//! Arrays that are filled first, and given to a variable only when they are complete.

use super::arrays::{Associative, Contents, Indexed, Key, MAX_DENSE_GAP, Table, check_dense_gap};
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::{ARRAY, HASH_TABLE, compat};
use std::marker::PhantomData;
use std::ptr::NonNull;

/// An array that belongs to no variable yet. Filling it changes nothing that the
/// shell can see, so user code may run, and fail, meanwhile.
pub(crate) enum StagedArray {
    Indexed(NonNull<ARRAY>),
    Associative(NonNull<HASH_TABLE>),
}

impl StagedArray {
    pub(crate) fn indexed(_: &Shell) -> StagedArray {
        // SAFETY: this is the shell's thread, and bash exits rather than return null.
        StagedArray::Indexed(unsafe { NonNull::new_unchecked(bash_sys::array_create()) })
    }

    pub(crate) fn associative(_: &Shell) -> StagedArray {
        // SAFETY: this is the shell's thread, and bash exits rather than return null.
        StagedArray::Associative(unsafe { NonNull::new_unchecked(compat::assoc_create()) })
    }

    #[inline]
    pub(crate) fn insert(&mut self, sh: &Shell, key: Key<'_>, value: Text<'_>) -> Fallible<()> {
        match (self.contents(), key) {
            (Contents::Indexed(array), Key::Index(index @ 0..)) => {
                if index > MAX_DENSE_GAP {
                    check_dense_gap(index, array.last_index())?;
                }
                array.insert_freeing_old(index, value);
            }
            (Contents::Associative(_), Key::Name(key)) if key.bytes().is_empty() => {
                return Err(Fault::EmptyKey);
            }
            (Contents::Associative(table), Key::Name(key)) => table.insert(sh, key, value),
            _ => return Err(Fault::BadIndex),
        }
        Ok(())
    }

    pub(crate) fn contents(&self) -> Contents<'_> {
        match *self {
            StagedArray::Indexed(array) => Contents::Indexed(Indexed(array, PhantomData)),
            StagedArray::Associative(table) => {
                Contents::Associative(Associative(Table(table, PhantomData)))
            }
        }
    }
}

impl Drop for StagedArray {
    fn drop(&mut self) {
        // SAFETY: `self` still owns the array. `ShellVar::set_array`, which gives an
        // array to a variable, keeps this destructor from running.
        unsafe {
            match *self {
                StagedArray::Indexed(array) => bash_sys::array_dispose(array.as_ptr()),
                StagedArray::Associative(table) => bash_sys::assoc_dispose(table.as_ptr()),
            }
        }
    }
}
