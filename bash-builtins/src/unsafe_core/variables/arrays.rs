//! The storage of indexed and associative arrays.

use super::deferred_free;
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::{ARRAY, ARRAY_ELEMENT, BUCKET_CONTENTS, HASH_TABLE, compat};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::{iter, mem, ptr};

/// How far past its end a dense array may be written. Bash would allocate every
/// index below, and exit when that fails.
pub(super) const MAX_DENSE_GAP: i64 = 1 << 24;

/// Which part of a variable is meant.
#[derive(Clone, Copy)]
pub(crate) enum Key<'a> {
    /// `$name`: of an array, element 0.
    Whole,
    /// From the end if negative.
    Index(i64),
    Name(Text<'a>),
}

/// Counts a negative index from the end. `last` is -1 for an empty array.
pub(crate) fn absolute_index(index: i64, last: i64) -> Option<i64> {
    if index >= 0 {
        Some(index)
    } else {
        Some(last + (index + 1)).filter(|&index| index >= 0)
    }
}

/// Whether an array that ends at `last` can take an element at `index`.
pub(crate) fn check_dense_gap(index: i64, last: i64) -> Fallible<()> {
    if index - MAX_DENSE_GAP > last && compat::has_dense_arrays() {
        return Err(Fault::BadIndex);
    }
    Ok(())
}

/// Takes a value out of its element, for [`held`] to free.
///
/// # Safety
///
/// `value` is the field of a live element, which is removed or refilled next.
unsafe fn free_value<T>(value: *mut *mut T) {
    // SAFETY: the element owned it, and bash accepts null in its place.
    unsafe { deferred_free::free_string(value.replace(ptr::null_mut()).cast()) }
}

/// An indexed array that lives for `'a`.
#[derive(Clone, Copy)]
pub(crate) struct Indexed<'a>(pub(super) NonNull<ARRAY>, pub(super) PhantomData<&'a ()>);

impl<'a> Indexed<'a> {
    /// # Safety
    ///
    /// `array` is null, or lives for `'a`. What is read from it is not used after
    /// it has changed.
    pub(crate) unsafe fn new(array: *mut ARRAY) -> Option<Self> {
        Some(Indexed(NonNull::new(array)?, PhantomData))
    }

    pub(crate) fn len(self) -> usize {
        // SAFETY: the array is live.
        unsafe { compat::array_extent(self.0.as_ptr()).0 }
    }

    pub(crate) fn last_index(self) -> i64 {
        // SAFETY: the array is live.
        unsafe { compat::array_extent(self.0.as_ptr()).1 }
    }

    #[inline]
    pub(crate) fn get(self, index: i64) -> Option<Text<'a>> {
        let index: i64 = if index < 0 {
            absolute_index(index, self.last_index())?
        } else {
            index
        };
        // SAFETY: the array is live, and owns the string.
        unsafe {
            let value: *mut c_char = bash_sys::array_reference(self.0.as_ptr(), index);
            (!value.is_null()).then(|| Text::from_ptr(value))
        }
    }

    /// `index` has passed [`check_reach`].
    #[inline]
    pub(crate) fn insert(self, index: i64, value: Text<'_>) {
        if deferred_free::bash_may_hold_pointers() {
            self.insert_deferring_free(index, value);
        } else {
            self.insert_freeing_old(index, value);
        }
    }

    #[cold]
    fn insert_deferring_free(self, index: i64, value: Text<'_>) {
        if self.len() > 1 && self.get(index).is_some() {
            // SAFETY: the array is live and has the index, and gives up the old value.
            value.with_c(|value| unsafe {
                deferred_free::free_string(compat::array_exchange(self.0.as_ptr(), index, value));
            });
        } else {
            self.remove(index);
            self.insert_freeing_old(index, value);
        }
    }

    /// [`insert`](Self::insert), into an array that bash has never seen.
    #[inline]
    pub(super) fn insert_freeing_old(self, index: i64, value: Text<'_>) {
        // SAFETY: the array is live, and bash copies the value.
        value.with_c(|value| unsafe {
            bash_sys::array_insert(self.0.as_ptr(), index, value.as_ptr().cast_mut());
        });
    }

    pub(crate) fn remove(self, index: i64) -> bool {
        if self.get(index).is_none() {
            return false;
        }
        if self.len() == 1 {
            // A dense array keeps wrong bounds when its last element is removed.
            self.clear();
        } else {
            // SAFETY: the array is live, and the removed element is ours to free.
            unsafe {
                let element: *mut ARRAY_ELEMENT = bash_sys::array_remove(self.0.as_ptr(), index);
                free_value(&raw mut (*element).value);
                bash_sys::array_dispose_element(element);
            }
        }
        true
    }

    pub(crate) fn clear(self) {
        unsafe extern "C" fn free_element_value(
            element: *mut ARRAY_ELEMENT,
            _: *mut c_void,
        ) -> c_int {
            // SAFETY: bash passes a live element, and the array is flushed next.
            unsafe { free_value(&raw mut (*element).value) };
            0
        }
        // SAFETY: the array is live.
        unsafe {
            if deferred_free::bash_may_hold_pointers() {
                bash_sys::array_walk(self.0.as_ptr(), free_element_value, ptr::null_mut());
            }
            bash_sys::array_flush(self.0.as_ptr());
        }
    }

    /// Takes the elements of an array that is disposed of next.
    pub(super) fn take_elements_from(self, new: Indexed<'_>) {
        self.clear();
        // SAFETY: both are live, and this one has just been flushed.
        if !unsafe { compat::array_move(new.0.as_ptr(), self.0.as_ptr()) } {
            new.for_each(|index, text| self.insert(index, text));
        }
    }

    /// `visit` must not panic, nor change this array.
    pub(crate) fn for_each<F: FnMut(i64, Text<'a>)>(self, mut visit: F) {
        unsafe extern "C" fn step<'a, F: FnMut(i64, Text<'a>)>(
            element: *mut ARRAY_ELEMENT,
            visit: *mut c_void,
        ) -> c_int {
            // SAFETY: bash passes a live element, and the closure from below.
            unsafe { (*visit.cast::<F>())((*element).ind, Text::from_ptr((*element).value)) };
            0
        }
        // SAFETY: the array is live, and `step` takes this closure's type.
        unsafe { bash_sys::array_walk(self.0.as_ptr(), step::<F>, (&raw mut visit).cast()) }
    }
}

/// A hash table that lives for `'a`: an associative array, or one of bash's own.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a>(
    pub(super) NonNull<HASH_TABLE>,
    pub(super) PhantomData<&'a ()>,
);

impl<'a> Table<'a> {
    /// # Safety
    ///
    /// As for [`Indexed::new`].
    pub(crate) unsafe fn new(table: *mut HASH_TABLE) -> Option<Self> {
        Some(Table(NonNull::new(table)?, PhantomData))
    }

    pub(crate) fn len(self) -> usize {
        // SAFETY: the table is live.
        unsafe { self.0.as_ref().nentries as usize }
    }

    pub(crate) fn bucket(self, key: &CStr) -> Option<NonNull<BUCKET_CONTENTS>> {
        // SAFETY: the table is live.
        NonNull::new(unsafe { bash_sys::hash_search(key.as_ptr(), self.0.as_ptr(), 0) })
    }

    pub(crate) fn sorted_keys(self) -> Vec<String> {
        let mut keys: Vec<String> = self.buckets().map(|(key, _)| key.to_lossy()).collect();
        keys.sort_unstable();
        keys
    }

    /// Each key with its data, in bash's order. The table must not change meanwhile.
    pub(crate) fn buckets(self) -> impl Iterator<Item = (Text<'a>, *mut c_void)> {
        // SAFETY: each entry is live, and owns its key.
        self.bucket_pointers()
            .map(|entry| unsafe { (Text::from_ptr(entry.as_ref().key), entry.as_ref().data) })
    }

    fn bucket_pointers(self) -> impl Iterator<Item = NonNull<BUCKET_CONTENTS>> + use<'a> {
        // SAFETY: the table is live, and has that many chains.
        let chains: &'a [*mut BUCKET_CONTENTS] = unsafe {
            let table: &HASH_TABLE = self.0.as_ref();
            std::slice::from_raw_parts(table.bucket_array, table.nbuckets as usize)
        };
        // SAFETY: each link is null or a live entry.
        let next = |entry: &NonNull<BUCKET_CONTENTS>| NonNull::new(unsafe { entry.as_ref().next });
        chains
            .iter()
            .flat_map(move |&head| iter::successors(NonNull::new(head), next))
    }
}

/// A table whose data are strings.
#[derive(Clone, Copy)]
pub(crate) struct Associative<'a>(pub(super) Table<'a>);

impl<'a> Associative<'a> {
    /// # Safety
    ///
    /// As for [`Indexed::new`], and the table is an associative array.
    pub(crate) unsafe fn new(table: *mut HASH_TABLE) -> Option<Self> {
        // SAFETY: the caller's promise.
        unsafe { Table::new(table) }.map(Associative)
    }

    pub(crate) fn len(self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(crate) fn get(self, key: &[u8]) -> Option<Text<'a>> {
        // SAFETY: the table is live.
        let bucket: NonNull<BUCKET_CONTENTS> =
            unsafe { compat::assoc_guess(self.0.0.as_ptr(), key) }.or_else(|| self.search(key))?;
        // SAFETY: the entry is live, and owns its string.
        Some(unsafe { Text::from_ptr(bucket.as_ref().data.cast()) })
    }

    #[inline(never)]
    fn search(self, key: &[u8]) -> Option<NonNull<BUCKET_CONTENTS>> {
        Text::new(key).ok()?.with_c(|key| self.0.bucket(key))
    }

    #[inline]
    pub(crate) fn insert(self, sh: &Shell, key: Text<'_>, value: Text<'_>) {
        let table: *mut HASH_TABLE = self.0.0.as_ptr();
        // SAFETY: the table is live. A new entry keeps the key that was searched
        // for, so that is replaced by a copy for bash to free, as is the value.
        key.with_c(|borrowed| unsafe {
            compat::assoc_reserve(table);
            let entry =
                &mut *bash_sys::hash_search(borrowed.as_ptr(), table, bash_sys::HASH_CREATE);
            if entry.key.cast_const() == borrowed.as_ptr() {
                entry.key = key.to_bash(sh);
            }
            let old: *mut c_void = mem::replace(&mut entry.data, value.to_bash(sh).cast());
            deferred_free::free_string(old.cast());
        });
    }

    pub(crate) fn remove(self, key: Text<'_>) -> bool {
        let Some(entry) = self.search(key.bytes()) else {
            return false;
        };
        // SAFETY: the table and the entry are live.
        key.with_c(|key| unsafe {
            free_value(&raw mut (*entry.as_ptr()).data);
            bash_sys::assoc_remove(self.0.0.as_ptr(), key.as_ptr());
        });
        true
    }

    pub(crate) fn clear(self) {
        // SAFETY: the table and its entries are live.
        unsafe {
            if deferred_free::bash_may_hold_pointers() {
                self.0
                    .bucket_pointers()
                    .for_each(|entry| free_value(&raw mut (*entry.as_ptr()).data));
            }
            bash_sys::assoc_flush(self.0.0.as_ptr());
        }
    }

    /// Takes the entries of a table that is disposed of next.
    pub(super) fn take_elements_from(self, new: Associative<'_>) {
        if deferred_free::bash_may_hold_pointers() {
            self.clear();
        }
        // SAFETY: both are live, and no entry points to its table.
        unsafe { ptr::swap(self.0.0.as_ptr(), new.0.0.as_ptr()) }
    }

    /// The array must not change meanwhile.
    pub(crate) fn entries(self) -> impl Iterator<Item = (Text<'a>, Text<'a>)> {
        // SAFETY: each entry owns its string.
        self.0
            .buckets()
            .map(|(key, data)| (key, unsafe { Text::from_ptr(data.cast()) }))
    }
}

/// The three shapes of a variable.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::var::Kind;
///
/// sh.eval("declare -A ages=([ada]=36)")?;
/// assert_eq!(sh.var("ages").kind()?, Some(Kind::Associative));
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// One string.
    Scalar,
    /// An array with numbers for keys.
    Indexed,
    /// An array with strings for keys.
    Associative,
}

/// What a variable holds.
#[derive(Clone, Copy)]
pub(crate) enum Contents<'a> {
    Scalar(Text<'a>),
    Indexed(Indexed<'a>),
    Associative(Associative<'a>),
}

impl<'a> Contents<'a> {
    pub(crate) fn kind(self) -> Kind {
        match self {
            Contents::Scalar(_) => Kind::Scalar,
            Contents::Indexed(_) => Kind::Indexed,
            Contents::Associative(_) => Kind::Associative,
        }
    }

    pub(crate) fn len(self) -> usize {
        match self {
            Contents::Scalar(_) => 1,
            Contents::Indexed(array) => array.len(),
            Contents::Associative(table) => table.len(),
        }
    }

    /// As in the shell, a scalar is an array with only element 0.
    pub(crate) fn last_index(self) -> i64 {
        match self {
            Contents::Indexed(array) => array.last_index(),
            _ => 0,
        }
    }

    pub(crate) fn get(self, key: Key<'_>) -> Fallible<Option<Text<'a>>> {
        Ok(match (self, key) {
            (Contents::Scalar(text), Key::Whole | Key::Index(0 | -1)) => Some(text),
            (Contents::Scalar(_), Key::Index(_)) => None,
            (Contents::Indexed(array), Key::Whole) => array.get(0),
            (Contents::Indexed(array), Key::Index(index)) => array.get(index),
            (Contents::Associative(table), Key::Whole) => table.get(b"0"),
            (Contents::Associative(table), Key::Name(key)) => table.get(key.bytes()),
            (Contents::Associative(_), Key::Index(_)) => return Err(Fault::NotIndexed),
            (_, Key::Name(_)) => return Err(Fault::NotAssociative),
        })
    }

    /// `visit` must not panic, nor change these contents.
    pub(crate) fn for_each(self, mut visit: impl FnMut(Key<'a>, Text<'a>)) {
        match self {
            Contents::Scalar(text) => visit(Key::Index(0), text),
            Contents::Indexed(array) => {
                array.for_each(|index, text| visit(Key::Index(index), text))
            }
            Contents::Associative(table) => {
                table
                    .entries()
                    .for_each(|(key, text)| visit(Key::Name(key), text));
            }
        }
    }

    /// [`for_each`](Self::for_each), up to the first failure.
    pub(crate) fn try_for_each(
        self,
        mut visit: impl FnMut(Key<'a>, Text<'a>) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut outcome: Fallible<()> = Ok(());
        self.for_each(|key, text| outcome = outcome.and_then(|()| visit(key, text)));
        outcome
    }
}
