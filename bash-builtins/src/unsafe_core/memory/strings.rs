//! Strings on their way to and from bash.

use crate::fault::{Fallible, Fault};
use crate::unsafe_core::shell::Shell;
use std::alloc::{self, Layout};
use std::ffi::{CStr, CString, c_char, c_void};
use std::mem::MaybeUninit;
use std::{ptr, slice};

/// Bytes with no NUL among them, which is what bash can hold.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a>(&'a [u8]);

impl<'a> Text<'a> {
    pub(crate) const EMPTY: Text<'static> = Text(c"".to_bytes());

    #[inline]
    pub(crate) fn new(bytes: &'a [u8]) -> Fallible<Text<'a>> {
        // SAFETY: the pointer and the length describe one slice, which is not empty.
        let has_nul: bool = !bytes.is_empty()
            && unsafe { !libc::memchr(bytes.as_ptr().cast(), 0, bytes.len()).is_null() };
        if has_nul {
            Err(Fault::Nul)
        } else {
            Ok(Text(bytes))
        }
    }

    /// # Safety
    ///
    /// No byte is NUL.
    #[inline]
    pub(crate) unsafe fn new_unchecked(bytes: &'a [u8]) -> Text<'a> {
        Text(bytes)
    }

    /// Borrows a string of bash. Null reads as empty.
    ///
    /// # Safety
    ///
    /// `text` is null, or a C string that stays as it is for `'a`.
    #[inline]
    pub(crate) unsafe fn from_ptr(text: *const c_char) -> Text<'a> {
        if text.is_null() {
            return Text::EMPTY;
        }
        // SAFETY: the caller's promise.
        unsafe { CStr::from_ptr(text) }.into()
    }

    #[inline]
    pub(crate) fn bytes(self) -> &'a [u8] {
        self.0
    }

    pub(crate) fn to_lossy(self) -> String {
        String::from_utf8_lossy(self.0).into_owned()
    }

    /// Calls `borrower` with a copy that ends in NUL. A short copy is on the stack.
    #[inline(always)]
    pub(crate) fn with_c<T>(self, borrower: impl FnOnce(&CStr) -> T) -> T {
        let mut short: [MaybeUninit<u8>; 128] = [MaybeUninit::uninit(); 128];
        let long: CString;
        let size: usize = self.0.len() + 1;
        borrower(if size <= short.len() {
            let copy: *mut u8 = short.as_mut_ptr().cast();
            // SAFETY: `copy` has room for `size` bytes, of which only the last is NUL.
            unsafe {
                self.write_terminated(copy);
                CStr::from_bytes_with_nul_unchecked(slice::from_raw_parts(copy, size))
            }
        } else {
            long = self.to_c_string();
            &long
        })
    }

    /// A copy for bash to keep and free.
    #[inline]
    pub(crate) fn to_bash(self, _: &Shell) -> *mut c_char {
        // SAFETY: `xmalloc` returns as much room as is asked for, or exits.
        unsafe {
            let copy: *mut u8 = bash_sys::xmalloc(self.0.len() + 1).cast();
            self.write_terminated(copy);
            copy.cast()
        }
    }

    #[inline]
    pub(crate) fn to_c_string(self) -> CString {
        let size: usize = self.0.len() + 1;
        let layout: Layout = Layout::array::<u8>(size).expect("the text fits in memory");
        // SAFETY: the size is not zero. The block is the one that a boxed string of
        // this size has, and is filled with the text and its only NUL.
        unsafe {
            // `Vec::with_capacity` is not inlined, and costs as much as `malloc` again.
            let copy: *mut u8 = alloc::alloc(layout);
            if copy.is_null() {
                alloc::handle_alloc_error(layout);
            }
            self.write_terminated(copy);
            Box::from_raw(ptr::slice_from_raw_parts_mut(copy, size) as *mut CStr).into()
        }
    }

    /// # Safety
    ///
    /// `to` has room for the text and a NUL, and does not overlap the text.
    #[inline(always)]
    unsafe fn write_terminated(self, to: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            ptr::copy_nonoverlapping(self.0.as_ptr(), to, self.0.len());
            to.add(self.0.len()).write(0);
        }
    }
}

impl<'a> From<&'a CStr> for Text<'a> {
    #[inline]
    fn from(text: &'a CStr) -> Text<'a> {
        Text(text.to_bytes())
    }
}

/// A string that bash allocated, and that is ours to free. It may be null.
pub(crate) struct BashString(*mut c_char);

impl BashString {
    /// # Safety
    ///
    /// `text` is null, or a C string from bash's allocator that has no other owner.
    #[inline]
    pub(crate) unsafe fn own(text: *mut c_char) -> BashString {
        BashString(text)
    }

    /// Takes a vector of strings that ends in a null pointer.
    ///
    /// # Safety
    ///
    /// As for [`own`](Self::own), for the vector and for each string.
    #[inline]
    pub(crate) unsafe fn own_all(vector: *mut *mut c_char) -> Vec<BashString> {
        let mut strings: Vec<BashString> = Vec::new();
        // SAFETY: the caller's promise.
        unsafe {
            while !vector.is_null() && !(*vector.add(strings.len())).is_null() {
                strings.push(BashString(*vector.add(strings.len())));
            }
            bash_sys::xfree(vector.cast());
        }
        strings
    }

    pub(crate) fn text(&self) -> Text<'_> {
        // SAFETY: we own the string, and nothing changes it.
        unsafe { Text::from_ptr(self.0) }
    }
}

impl Drop for BashString {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: we own the string, and `xfree` accepts null.
        unsafe { bash_sys::xfree(self.0.cast()) }
    }
}

/// The start of `block`, up to and with the first delimiter. libc finds that several times as
/// fast as the standard library does.
#[inline]
pub(crate) fn line_in(block: &[u8], delimiter: u8) -> &[u8] {
    if block.is_empty() {
        return block;
    }
    // SAFETY: the pointer and the length describe one slice, which is not empty.
    let found: *mut c_void =
        unsafe { libc::memchr(block.as_ptr().cast(), delimiter.into(), block.len()) };
    match found.is_null() {
        true => block,
        false => &block[..=found.addr() - block.as_ptr().addr()],
    }
}
