//! Wrappers of bash's `ARRAY` and `HASH_TABLE`, and the types that describe a variable's
//! value: [`Key`], [`Kind`] and [`Contents`].
//!
//! Each wrapper's `new` requires its pointer to be live for `'a`. The `SAFETY` comments
//! that call an array or a table live rely on that.

use super::deferred_free;
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::{ARRAY, ARRAY_ELEMENT, BUCKET_CONTENTS, HASH_TABLE, compat};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::{iter, mem, ptr};

/// How far past its last index a dense array may be written. A bash that is built with
/// `--enable-alt-array-implementation` has dense arrays: it allocates memory for every
/// index up to the highest, and exits if that fails.
pub(super) const MAX_DENSE_GAP: i64 = 1 << 24;

/// Which part of a variable is meant.
#[derive(Clone, Copy)]
pub(crate) enum Key<'a> {
    /// No subscript, as in `$name`. For an array this means element 0.
    Whole,
    /// An index, which counts from the end if it is negative.
    Index(i64),
    /// A key of an associative array.
    Name(Text<'a>),
}

/// Converts a negative index to one that counts from the start; `None` if it lies before
/// the start. `last` is the highest index, or -1 for an empty array.
pub(crate) fn absolute_index(index: i64, last: i64) -> Option<i64> {
    if index >= 0 {
        Some(index)
    } else {
        Some(last + (index + 1)).filter(|&index| index >= 0)
    }
}

/// Fails if arrays are dense, and `index` is more than [`MAX_DENSE_GAP`] past `last`, the
/// array's highest index.
pub(crate) fn check_dense_gap(index: i64, last: i64) -> Fallible<()> {
    if index - MAX_DENSE_GAP > last && compat::has_dense_arrays() {
        return Err(Fault::BadIndex);
    }
    Ok(())
}

/// Frees an element's value through `deferred_free`, and leaves null in its place, so
/// that bash does not free it along with the element.
///
/// # Safety
///
/// `value` points to the value field of a live element, which the caller removes or
/// refills next.
unsafe fn free_value<T>(value: *mut *mut T) {
    // SAFETY: the field is valid, and the element owned the string until now. Bash
    // accepts a null value when it frees an element.
    unsafe { deferred_free::free_string(value.replace(ptr::null_mut()).cast()) }
}

/// An indexed array that lives for `'a`.
#[derive(Clone, Copy)]
pub(crate) struct Indexed<'a>(pub(super) NonNull<ARRAY>, pub(super) PhantomData<&'a ()>);

impl<'a> Indexed<'a> {
    /// # Safety
    ///
    /// `array` is null, or stays live for `'a`. A string that is read from the array is
    /// not used after the array has changed.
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
        // SAFETY: the array is live and owns the string, which is not used after a
        // change.
        unsafe {
            let value: *mut c_char = bash_sys::array_reference(self.0.as_ptr(), index);
            (!value.is_null()).then(|| Text::from_ptr(value))
        }
    }

    /// Stores a copy of `value`. The caller has checked `index` with [`check_dense_gap`].
    #[inline]
    pub(crate) fn insert(self, index: i64, value: Text<'_>) {
        if deferred_free::bash_may_hold_pointers() {
            self.insert_deferring_free(index, value);
        } else {
            self.insert_freeing_old(index, value);
        }
    }

    /// [`insert`](Self::insert), for when bash may hold a pointer to the old value.
    #[cold]
    fn insert_deferring_free(self, index: i64, value: Text<'_>) {
        if self.len() > 1 && self.get(index).is_some() {
            // SAFETY: the array is live, and has this index and another, as
            // `array_exchange` requires. The old value that it returns has no owner.
            value.with_c(|value| unsafe {
                deferred_free::free_string(compat::array_exchange(self.0.as_ptr(), index, value));
            });
        } else {
            self.remove(index);
            self.insert_freeing_old(index, value);
        }
    }

    /// [`insert`](Self::insert), for when bash holds no pointer to the old value, which
    /// is freed at once.
    #[inline]
    pub(super) fn insert_freeing_old(self, index: i64, value: Text<'_>) {
        // SAFETY: the array is live, and bash copies the value.
        value.with_c(|value| unsafe {
            bash_sys::array_insert(self.0.as_ptr(), index, value.as_ptr().cast_mut());
        });
    }

    /// Removes an element, and returns whether it was set.
    pub(crate) fn remove(self, index: i64) -> bool {
        if self.get(index).is_none() {
            return false;
        }
        if self.len() == 1 {
            // `array_remove` leaves a dense array with wrong bounds when it removes the
            // only element.
            self.clear();
        } else {
            // SAFETY: the array is live and has the index, so `array_remove` returns an
            // element, which is then ours to free.
            unsafe {
                let element: *mut ARRAY_ELEMENT = bash_sys::array_remove(self.0.as_ptr(), index);
                free_value(&raw mut (*element).value);
                bash_sys::array_dispose_element(element);
            }
        }
        true
    }

    pub(crate) fn clear(self) {
        /// # Safety
        ///
        /// `element` is live, and its array is flushed next.
        unsafe extern "C" fn free_element_value(
            element: *mut ARRAY_ELEMENT,
            _: *mut c_void,
        ) -> c_int {
            // SAFETY: `array_walk` passes a live element, and `array_flush` follows.
            unsafe { free_value(&raw mut (*element).value) };
            0
        }
        // SAFETY: the array is live, and is flushed right after its values are taken.
        unsafe {
            if deferred_free::bash_may_hold_pointers() {
                bash_sys::array_walk(self.0.as_ptr(), free_element_value, ptr::null_mut());
            }
            bash_sys::array_flush(self.0.as_ptr());
        }
    }

    /// Replaces the elements by those of `new`, which the caller must dispose of next.
    pub(super) fn take_elements_from(self, new: Indexed<'_>) {
        self.clear();
        // SAFETY: both arrays are live, this one has just been flushed, and the caller
        // disposes of `new` next.
        if !unsafe { compat::array_move(new.0.as_ptr(), self.0.as_ptr()) } {
            new.for_each(|index, text| self.insert(index, text));
        }
    }

    /// Calls `visit` with each index and value, in order. `visit` is called from C, so it
    /// must not panic. Nor may it change this array.
    pub(crate) fn for_each<F: FnMut(i64, Text<'a>)>(self, mut visit: F) {
        /// # Safety
        ///
        /// `element` is live, and `visit` points to an `F` that is not otherwise
        /// borrowed.
        unsafe extern "C" fn step<'a, F: FnMut(i64, Text<'a>)>(
            element: *mut ARRAY_ELEMENT,
            visit: *mut c_void,
        ) -> c_int {
            // SAFETY: `array_walk` passes a live element, and the pointer to the closure
            // that `for_each` has given it.
            unsafe { (*visit.cast::<F>())((*element).ind, Text::from_ptr((*element).value)) };
            0
        }
        // SAFETY: the array is live, and `step::<F>` casts the pointer back to `F`.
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

    /// Each key with its data, in bash's order. The table must not change while the
    /// iterator is in use.
    pub(crate) fn buckets(self) -> impl Iterator<Item = (Text<'a>, *mut c_void)> {
        // SAFETY: the entries of a live table are live, and each owns its key, a C
        // string.
        self.bucket_pointers()
            .map(|entry| unsafe { (Text::from_ptr(entry.as_ref().key), entry.as_ref().data) })
    }

    fn bucket_pointers(self) -> impl Iterator<Item = NonNull<BUCKET_CONTENTS>> + use<'a> {
        // SAFETY: the table is live, and `bucket_array` has `nbuckets` elements.
        let chains: &'a [*mut BUCKET_CONTENTS] = unsafe {
            let table: &HASH_TABLE = self.0.as_ref();
            std::slice::from_raw_parts(table.bucket_array, table.nbuckets as usize)
        };
        // SAFETY: each pointer in a chain that is not null points to a live entry.
        let next = |entry: &NonNull<BUCKET_CONTENTS>| NonNull::new(unsafe { entry.as_ref().next });
        chains
            .iter()
            .flat_map(move |&head| iter::successors(NonNull::new(head), next))
    }
}

/// An associative array: a table whose data are strings.
#[derive(Clone, Copy)]
pub(crate) struct Associative<'a>(pub(super) Table<'a>);

impl<'a> Associative<'a> {
    /// # Safety
    ///
    /// As for [`Indexed::new`], and the table is an associative array.
    pub(crate) unsafe fn new(table: *mut HASH_TABLE) -> Option<Self> {
        // SAFETY: the caller guarantees what `Table::new` requires.
        unsafe { Table::new(table) }.map(Associative)
    }

    pub(crate) fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(crate) fn get(self, key: &[u8]) -> Option<Text<'a>> {
        // SAFETY: the table is live.
        let bucket: NonNull<BUCKET_CONTENTS> =
            unsafe { compat::assoc_guess(self.0.0.as_ptr(), key) }.or_else(|| self.search(key))?;
        // SAFETY: the entry is in this live table, so its data is null or a C string.
        Some(unsafe { Text::from_ptr(bucket.as_ref().data.cast()) })
    }

    /// Looks for a key with bash's own `hash_search`, which has the last word on a miss.
    #[inline(never)]
    fn search(self, key: &[u8]) -> Option<NonNull<BUCKET_CONTENTS>> {
        Text::new(key).ok()?.with_c(|key| self.0.bucket(key))
    }

    #[inline]
    pub(crate) fn insert(self, sh: &Shell, key: Text<'_>, value: Text<'_>) {
        let table: *mut HASH_TABLE = self.0.0.as_ptr();
        // SAFETY: the table is live, and nothing is iterating over it. With
        // `HASH_CREATE`, `hash_search` always returns an entry. A new entry points to the
        // borrowed key, so that is replaced by a copy which bash can free. The value is
        // such a copy too, and the old value is null or has no owner left.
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

    /// Removes an element, and returns whether it was set.
    pub(crate) fn remove(self, key: Text<'_>) -> bool {
        let Some(entry) = self.search(key.bytes()) else {
            return false;
        };
        // SAFETY: the table and the entry are live, and the entry is removed right after
        // its value is taken.
        key.with_c(|key| unsafe {
            free_value(&raw mut (*entry.as_ptr()).data);
            bash_sys::assoc_remove(self.0.0.as_ptr(), key.as_ptr());
        });
        true
    }

    pub(crate) fn clear(self) {
        // SAFETY: the table and its entries are live, and the table is flushed right
        // after the values are taken.
        unsafe {
            if deferred_free::bash_may_hold_pointers() {
                self.0
                    .bucket_pointers()
                    .for_each(|entry| free_value(&raw mut (*entry.as_ptr()).data));
            }
            bash_sys::assoc_flush(self.0.0.as_ptr());
        }
    }

    /// Replaces the entries by those of `new`. The two tables swap their contents, so the
    /// caller must dispose of `new` next.
    pub(super) fn take_elements_from(self, new: Associative<'_>) {
        if deferred_free::bash_may_hold_pointers() {
            self.clear();
        }
        // SAFETY: both tables are live. No entry points back to its table, so swapping
        // the two structs leaves both valid.
        unsafe { ptr::swap(self.0.0.as_ptr(), new.0.0.as_ptr()) }
    }

    /// Each key with its value. The array must not change while the iterator is in use.
    pub(crate) fn entries(self) -> impl Iterator<Item = (Text<'a>, Text<'a>)> {
        // SAFETY: in an associative array, each entry's data is null or a C string it
        // owns.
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

/// A borrowed view of a variable's value.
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

    /// The highest index. As in the shell, a scalar counts as an array with only element
    /// 0.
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

    /// Calls `visit` with each key and value. `visit` may be called from C, so it must
    /// not panic. Nor may it change these contents.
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

    /// Like [`for_each`](Self::for_each), but `visit` is not called again once it has
    /// failed.
    pub(crate) fn try_for_each(
        self,
        mut visit: impl FnMut(Key<'a>, Text<'a>) -> Fallible<()>,
    ) -> Fallible<()> {
        let mut outcome: Fallible<()> = Ok(());
        self.for_each(|key, text| outcome = outcome.and_then(|()| visit(key, text)));
        outcome
    }
}
