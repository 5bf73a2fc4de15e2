//! Lists of words on their way to and from bash.

use super::strings::Text;
use crate::fault::Fallible;
use crate::unsafe_core::shell::Shell;
use bash_sys::{WORD_DESC, WORD_LIST};
use std::ffi::{CStr, CString};
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ptr;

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
        // SAFETY: we own the list, and `dispose_words` accepts null.
        unsafe { bash_sys::dispose_words(self.0) }
    }
}

/// Calls `borrower` with a list of words that bash may read, but not free. A short list
/// needs no allocation.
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
