//! Strings on their way to and from bash. Each side frees its own.

pub(crate) mod allocator;

use crate::fault::{Fallible, Fault};
use crate::unsafe_core::shell::Shell;
use bash_sys::{WORD_DESC, WORD_LIST};
use std::alloc::{self, Layout};
use std::ffi::{CStr, CString, c_char};
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::{ptr, slice};

/// Bytes that bash can hold: no NUL is among them.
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

    /// Lends a copy that ends in NUL, on the stack if it is short.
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

    #[inline(always)]
    unsafe fn write_terminated(self, to: *mut u8) {
        // SAFETY: the caller gives separate room for one byte more than the text.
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
        // SAFETY: it is ours, and nothing changes it.
        unsafe { Text::from_ptr(self.0) }
    }
}

impl Drop for BashString {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: it is ours, and `xfree` accepts null.
        unsafe { bash_sys::xfree(self.0.cast()) }
    }
}

/// A list of words that bash allocated, and that is ours to free.
pub(crate) struct BashWords(*mut WORD_LIST);

impl BashWords {
    /// The words stay as they are: nothing in them is expanded.
    pub(crate) fn new<W: AsRef<[u8]>>(
        _: &Shell,
        words: impl IntoIterator<Item = W>,
    ) -> Fallible<BashWords> {
        let mut list = BashWords(ptr::null_mut());
        let mut last: *mut WORD_LIST = ptr::null_mut();
        for word in words {
            // SAFETY: bash copies the text, and `last` is a node of our own list.
            Text::new(word.as_ref())?.with_c(|text| unsafe {
                let word = bash_sys::make_bare_word(text.as_ptr());
                let node: *mut WORD_LIST = bash_sys::make_word_list(word, ptr::null_mut());
                match last.as_mut() {
                    Some(last) => last.next = node,
                    None => list.0 = node,
                }
                last = node;
            });
        }
        Ok(list)
    }

    /// # Safety
    ///
    /// `list` is null, or a list from bash that has no other owner.
    pub(crate) unsafe fn own(list: *mut WORD_LIST) -> BashWords {
        BashWords(list)
    }

    pub(crate) fn as_ptr(&self) -> *mut WORD_LIST {
        self.0
    }

    pub(crate) fn iter(&self) -> Words<'_> {
        // SAFETY: the list is ours, and borrowed meanwhile.
        unsafe { Words::new(self.0) }
    }
}

impl Drop for BashWords {
    fn drop(&mut self) {
        // SAFETY: it is ours, and `dispose_words` accepts null.
        unsafe { bash_sys::dispose_words(self.0) }
    }
}

/// Lends bash a list of words that it only reads, with no allocation for a short one.
pub(crate) fn with_word_list<T>(
    first: &CStr,
    rest: &[CString],
    borrower: impl FnOnce(*mut WORD_LIST) -> T,
) -> T {
    type Node = MaybeUninit<(WORD_LIST, WORD_DESC)>;
    let mut short: [Node; 8] = [const { Node::uninit() }; 8];
    let mut long: Vec<(WORD_LIST, WORD_DESC)>;
    let nodes: &mut [Node] = if rest.len() < short.len() {
        &mut short
    } else {
        long = Vec::with_capacity(rest.len() + 1);
        long.spare_capacity_mut()
    };
    let mut next: *mut WORD_LIST = ptr::null_mut();
    let last_to_first = rest.iter().rev().map(CString::as_c_str).chain([first]);
    for (node, text) in nodes.iter_mut().zip(last_to_first) {
        let word = WORD_DESC {
            word: text.as_ptr().cast_mut(),
            flags: 0,
        };
        let (link, word) = node.write((
            WORD_LIST {
                next,
                word: ptr::null_mut(),
            },
            word,
        ));
        link.word = word;
        next = link;
    }
    borrower(next)
}

/// Walks a list of words.
#[derive(Clone)]
pub(crate) struct Words<'a>(*const WORD_LIST, PhantomData<&'a WORD_LIST>);

impl Words<'_> {
    /// # Safety
    ///
    /// `list` is null, or a list that stays as it is for the lifetime.
    #[inline]
    pub(crate) unsafe fn new(list: *const WORD_LIST) -> Self {
        Words(list, PhantomData)
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = Text<'a>;

    #[inline]
    fn next(&mut self) -> Option<Text<'a>> {
        // SAFETY: the promise made to `new`; each node has a word.
        unsafe {
            let node: &WORD_LIST = self.0.as_ref()?;
            self.0 = node.next;
            Some(Text::from_ptr((*node.word).word))
        }
    }
}
