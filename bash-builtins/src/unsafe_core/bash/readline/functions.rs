//! Readline functions: ours, which keys are bound to, and calls of readline's own.
//!
//! A key is first bound with `bind -x`, which `bind -X`, ble.sh and other libraries can see.
//! Then one of our functions takes the place of bash's in the keymap, so that no shell code
//! is parsed in the middle of the user's command. Readline does not tell a function for
//! certain which sequence has led to it, so each sequence gets a function of its own.

use super::state::value_of;
use crate::fault::Fallible;
use crate::unsafe_core::call::entry::enter;
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame::Role;
use crate::unsafe_core::loader;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::ReadlineFunction;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

/// `KEYMAP_ENTRY`. A keymap has one for each byte, and one for a key that is also the start
/// of longer sequences.
#[repr(C)]
struct Entry {
    kind: c_char,
    /// A function, a keymap or a macro, as `kind` says.
    target: *mut c_void,
}

const KEYMAP_SIZE: usize = 257;
const FUNCTION: c_char = 0;
const KEYMAP: c_char = 1;

/// `on_key::<0>` to `on_key::<255>`.
macro_rules! functions {
    ($($digit:literal)*) => { functions!(@rows [$($digit)*] $($digit)*) };
    (@rows $digits:tt $($high:literal)*) => { [$(functions!(@row $high $digits)),*] };
    (@row $high:literal [$($low:literal)*]) => { [$(on_key::<{ $high * 16 + $low }>),*] };
}

static FUNCTIONS: [[ReadlineFunction; 16]; 16] = functions!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);

/// Gets the sequence that was pressed.
type OnKey = fn(&Shell, &[u8]);

/// A key sequence, and what acts on it.
type Sequence = (Vec<u8>, OnKey);

struct Keys {
    /// The sequence for which each of [`FUNCTIONS`] stands.
    sequences: RefCell<Vec<Option<Sequence>>>,
    /// Which function is taken from its sequence next, when all are in use.
    next_to_reuse: Cell<u8>,
    /// The function behind `bind -x`, which bash does not export.
    bind_x_function: Cell<*mut c_void>,
    /// What `rl_last_func` was at the end of our function, before readline overwrote it.
    last_function: Cell<Option<ReadlineFunction>>,
}

static KEYS: ShellLocal<Keys> = ShellLocal::new(Keys {
    sequences: RefCell::new(Vec::new()),
    next_to_reuse: Cell::new(0),
    bind_x_function: Cell::new(ptr::null_mut()),
    last_function: Cell::new(None),
});

/// A library of hand-written builtins runs no clean-up when it is unloaded.
static RELEASE_ALL: Listener = Listener::new(Event::Unmap, |sh| {
    for (index, used) in KEYS.on(sh).sequences.take().iter().enumerate() {
        used.as_ref()
            .inspect(|(sequence, _)| release(sh, index, sequence));
    }
});

fn function_at(index: usize) -> ReadlineFunction {
    FUNCTIONS.as_flattened()[index]
}

fn is_ours(function: *mut c_void) -> bool {
    (FUNCTIONS.as_flattened().iter()).any(|&ours| ours as *mut c_void == function)
}

/// The entries of a keymap, and of those below it, that hold a function or nothing. They
/// are valid until a key is unbound.
fn function_entries(_: &Shell, keymap: &CStr) -> Vec<*mut Entry> {
    // SAFETY: the callers have bound a key, so bash has readline. A keymap has
    // `KEYMAP_SIZE` entries, and keymaps form a tree.
    unsafe {
        let mut keymaps: Vec<*mut c_void> = vec![bash_sys::rl_get_keymap_by_name(keymap.as_ptr())];
        let mut entries: Vec<*mut Entry> = Vec::new();
        while let Some(keymap) = keymaps.pop() {
            let size: usize = if keymap.is_null() { 0 } else { KEYMAP_SIZE };
            for entry in (0..size).map(|key| keymap.cast::<Entry>().add(key)) {
                match (*entry).kind {
                    FUNCTION => entries.push(entry),
                    KEYMAP => keymaps.push((*entry).target),
                    _ => {}
                }
            }
        }
        entries
    }
}

/// Puts bash's function wherever this one of ours is.
fn give_back(sh: &Shell, index: usize) {
    let keymaps: [&CStr; 3] = [c"emacs", c"vi-insert", c"vi-command"];
    for entry in keymaps.iter().flat_map(|name| function_entries(sh, name)) {
        // SAFETY: nothing has been unbound since the entry was found.
        let target: &mut *mut c_void = unsafe { &mut (*entry).target };
        if *target == function_at(index) as *mut c_void {
            *target = KEYS.on(sh).bind_x_function.get();
        }
    }
}

/// [`give_back`], for a sequence that the library no longer has.
fn release(sh: &Shell, index: usize, sequence: &[u8]) {
    give_back(sh, index);
    // While readline runs the binding of a key that also starts longer sequences, it has taken
    // the entry of that key pressed twice out of the keymap, and will put it back.
    if sh.is_handling_key() && matches!(sequence, [.., first, second] if first == second) {
        loader::never_unmap();
    }
}

fn index_of(sh: &Shell, sequence: &[u8]) -> Option<usize> {
    let sequences = KEYS.on(sh).sequences.borrow();
    (sequences.iter()).position(|used| used.as_ref().is_some_and(|used| used.0 == sequence))
}

/// A function that no sequence has. If there is none, another sequence goes back to
/// `bind -x`, whose command then asks for a function again.
fn free_index(sh: &Shell) -> usize {
    let keys: &Keys = KEYS.on(sh);
    let mut sequences = keys.sequences.borrow_mut();
    if sequences.len() < FUNCTIONS.as_flattened().len() && sequences.iter().all(Option::is_some) {
        sequences.push(None);
    }
    sequences
        .iter()
        .position(Option::is_none)
        .unwrap_or_else(|| {
            let index: u8 = keys.next_to_reuse.get();
            keys.next_to_reuse.set(index.wrapping_add(1));
            give_back(sh, index.into());
            index.into()
        })
}

impl Shell {
    /// Makes readline call `on_key` for a sequence that is bound with `bind -x`. `escaped`
    /// is the sequence in readline's notation.
    pub(crate) fn take_key(&self, keymap: &CStr, sequence: &[u8], escaped: &CStr, on_key: OnKey) {
        if !bash_sys::present::rl_bind_keyseq_in_map() {
            return;
        }
        loader::listen(self, &RELEASE_ALL);
        let keys: &Keys = KEYS.on(self);
        let index: usize = index_of(self, sequence).unwrap_or_else(|| free_index(self));
        keys.sequences.borrow_mut()[index] = Some((sequence.to_vec(), on_key));
        // SAFETY: binding a function frees no keymap, so the entries stay valid. The
        // function goes through `release` in `release_key`, or before the library is unmapped.
        unsafe {
            let entries = function_entries(self, keymap).into_iter();
            let before: Vec<(*mut Entry, *mut c_void)> =
                entries.map(|entry| (entry, (*entry).target)).collect();
            let keymap: *mut c_void = bash_sys::rl_get_keymap_by_name(keymap.as_ptr());
            bash_sys::rl_bind_keyseq_in_map(escaped.as_ptr(), function_at(index), keymap);
            let replaced = before.iter().find(|&&(entry, old)| (*entry).target != old);
            if let Some(&(_, old)) = replaced.filter(|_| keys.bind_x_function.get().is_null()) {
                keys.bind_x_function.set(old);
            }
        }
    }

    /// Takes back [`take_key`](Self::take_key), in all keymaps.
    pub(crate) fn release_key(&self, sequence: &[u8]) {
        if let Some(index) = index_of(self, sequence) {
            release(self, index, sequence);
            let mut sequences = KEYS.on(self).sequences.borrow_mut();
            sequences[index] = None;
            if sequences.iter().all(Option::is_none) {
                *sequences = Vec::new();
            }
        }
    }

    /// Runs a readline function as if `key` were bound to it, and tells whether there is
    /// one of that name. Readline must be acting on a key.
    pub(crate) fn run_readline_function(&self, name: &CStr, key: u8) -> Fallible<bool> {
        if !self.has_started_readline() {
            return Ok(false);
        }
        // SAFETY: a lookup in a table.
        let Some(function) = (unsafe { bash_sys::rl_named_function(name.as_ptr()) }) else {
            return Ok(false);
        };
        let count: c_int = self.numeric_argument().unwrap_or(1);
        // SAFETY: the closure owns nothing, and the guard also catches readline's own jump.
        // The variable is set as readline sets it after a key.
        unsafe {
            guard::call(self, || function(count, key.into()))?;
            if value_of(self, bash_sys::rl_pending_input) == 0 {
                *bash_sys::rl_last_func() = Some(function);
            }
        }
        Ok(true)
    }

    /// Keeps the next readline function from acting as if it were repeated, as Tab does.
    pub(crate) fn forget_last_function(&self) {
        // SAFETY: a plain variable of readline, which a minimal bash lacks.
        if let Some(last) = unsafe { bash_sys::rl_last_func().as_mut() } {
            *last = None;
        }
    }
}

/// # Safety
///
/// Readline is the caller.
unsafe extern "C" fn on_key<const INDEX: usize>(_count: c_int, _key: c_int) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { dispatch(INDEX) }
}

/// # Safety
///
/// Readline is the caller, with no destructor in any frame between.
#[inline(never)]
unsafe fn dispatch(index: usize) -> c_int {
    let mut body = |sh: &Shell| -> c_int {
        let keys: &Keys = KEYS.on(sh);
        let last: *mut Option<ReadlineFunction> = bash_sys::rl_last_func();
        // SAFETY: a plain variable of readline. The second of two Tabs that are passed on
        // must see the function of the first, and not ours.
        unsafe {
            if (*last).is_some_and(|function| is_ours(function as *mut c_void)) {
                *last = keys.last_function.get();
            }
        }
        let used: Option<Sequence> = keys.sequences.borrow().get(index).cloned().flatten();
        if let Some((sequence, on_key)) = used {
            on_key(sh, &sequence);
        }
        // SAFETY: as above.
        keys.last_function.set(unsafe { *last });
        0
    };
    // SAFETY: the caller's promise, and `body` owns nothing.
    unsafe { enter(Role::Callback, ptr::null_mut(), &mut body) };
    0
}
