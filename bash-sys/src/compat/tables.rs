//! Bash's hash tables: associative arrays, and the variables of each scope.

use crate::symbols::*;
use crate::types::{BUCKET_CONTENTS, HASH_TABLE, SHELL_VAR, VAR_CONTEXT};
use crate::version::release;
use std::ffi::{CStr, c_char};
use std::ptr::{self, NonNull};

/// Creates a table of the size that `declare -A` uses, so that it lists its keys in the
/// same order.
///
/// # Safety
///
/// The rules of the [crate] apply.
pub unsafe fn assoc_create() -> *mut HASH_TABLE {
    // SAFETY: the caller is on the shell's thread. The size is a power of two, as bash
    // requires, or 0 for the default.
    unsafe { hash_create(if release() >= (5, 1, 0) { 1024 } else { 0 }) }
}

/// Looks for `key` with a copy of the hash function of the known releases, in half the
/// time of [`hash_search`]. An entry that it finds is the right one. `None` proves
/// nothing, since this bash may hash differently: call [`hash_search`] then.
///
/// # Safety
///
/// `table` must be a live table.
#[inline]
pub unsafe fn assoc_guess(table: *mut HASH_TABLE, key: &[u8]) -> Option<NonNull<BUCKET_CONTENTS>> {
    // SAFETY: the caller passes a live table, and the key of each entry is a C string.
    unsafe {
        probe(table, hash(key), |found| {
            CStr::from_ptr(found).to_bytes() == key
        })
    }
}

/// Does what [`var_lookup`] does, in half the time if the variable exists.
///
/// # Safety
///
/// The rules of the [crate] apply, and `innermost` is a live scope.
#[inline(always)]
pub unsafe fn variable_lookup(name: &CStr, innermost: *mut VAR_CONTEXT) -> *mut SHELL_VAR {
    unsafe extern "C" {
        fn strcmp(left: *const c_char, right: *const c_char) -> std::ffi::c_int;
    }
    let hash: u32 = hash(name.to_bytes());
    let mut next: *mut VAR_CONTEXT = innermost;
    // SAFETY: the caller passes a live scope, so those outside it are live too. Each
    // table is null or live, with C strings as keys and variables as data.
    unsafe {
        while let Some(scope) = next.as_ref() {
            // A hit proves that `hash` matches bash's hash function, and so that the
            // inner scopes really lack the name. With no hit at all, bash is asked.
            if !scope.table.is_null()
                && let Some(entry) = probe(scope.table, hash, |key| strcmp(key, name.as_ptr()) == 0)
            {
                return entry.as_ref().data.cast();
            }
            next = scope.down;
        }
        var_lookup(name.as_ptr(), innermost)
    }
}

/// A copy of bash's `hash_string`: FNV-1 over C's `char`, which may be signed. Bash 4.4
/// starts from zero instead of FNV's offset basis.
#[inline]
fn hash(key: &[u8]) -> u32 {
    let basis: u32 = if release() >= (5, 0, 0) {
        0x811C_9DC5
    } else {
        0
    };
    key.iter().fold(basis, |hash, &byte| {
        hash.wrapping_mul(0x0100_0193) ^ byte as c_char as u32
    })
}

/// Finds the entry that has this hash, and a key that `is_key` accepts.
///
/// # Safety
///
/// `table` must be a live table.
#[inline]
unsafe fn probe(
    table: *mut HASH_TABLE,
    hash: u32,
    is_key: impl Fn(*const c_char) -> bool,
) -> Option<NonNull<BUCKET_CONTENTS>> {
    // SAFETY: the table is live, and the mask keeps the index below the number of its
    // chains. Each link is null or a live entry.
    unsafe {
        let chain: usize = hash as usize & ((*table).nbuckets as usize - 1);
        let mut link: *mut BUCKET_CONTENTS = *(*table).bucket_array.add(chain);
        loop {
            let entry: NonNull<BUCKET_CONTENTS> = NonNull::new(link)?;
            if (*link).khash == hash && is_key((*link).key) {
                return Some(entry);
            }
            link = (*link).next;
        }
    }
}

/// Makes room for another key. Bash does that itself from 5.1; before, filling
/// a table takes quadratic time.
///
/// # Safety
///
/// `table` must be a live table that nobody is walking.
#[inline]
pub unsafe fn assoc_reserve(table: *mut HASH_TABLE) {
    // SAFETY: the caller passes a live table that nothing is iterating over.
    unsafe {
        if (*table).nentries / 2 >= (*table).nbuckets && release() < (5, 1, 0) {
            grow(&mut *table);
        }
    }
}

/// Quadruples the number of buckets, and moves each entry to its new one.
///
/// # Safety
///
/// `table` must be a live table of bash that nothing is iterating over.
#[cold]
unsafe fn grow(table: &mut HASH_TABLE) {
    let Some(buckets) = table.nbuckets.checked_mul(4) else {
        return;
    };
    let count = buckets as usize;
    // SAFETY: the new block has room for `count` pointers, and the mask keeps each index
    // below `count`, a power of two. Bash picks a bucket with the same mask, so it will
    // find every entry. Both blocks belong to bash's allocator.
    unsafe {
        let chains: *mut *mut BUCKET_CONTENTS = xmalloc(count * size_of::<usize>()).cast();
        ptr::write_bytes(chains, 0, count);
        for old in 0..table.nbuckets as usize {
            let mut entry: *mut BUCKET_CONTENTS = *table.bucket_array.add(old);
            while !entry.is_null() {
                let chain = chains.add((*entry).khash as usize & (count - 1));
                let next = std::mem::replace(&mut (*entry).next, *chain);
                *chain = entry;
                entry = next;
            }
        }
        xfree(table.bucket_array.cast());
        table.bucket_array = chains;
    }
    table.nbuckets = buckets;
}
