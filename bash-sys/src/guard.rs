//! Catches bash's `longjmp`, and resumes it later. The work is in `c/guard.c`.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

/// A jump that was caught on its way, and that bash expects to arrive.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    target: c_int,
    code: c_int,
    outer_streams: [c_int; 2],
    undoes_redirections: c_int,
}

impl Jump {
    /// Whether the shell is starting over, to run a script without `#!`. It has then
    /// freed the command that it was running.
    #[doc(hidden)]
    pub fn restarts_shell(&self) -> bool {
        const SUBSHELL_TOP_LEVEL: c_int = 2;
        self.target == SUBSHELL_TOP_LEVEL
    }
}

unsafe extern "C" {
    fn bash_sys_guard(
        body: unsafe extern "C" fn(*mut c_void),
        data: *mut c_void,
        stdout: c_int,
        jump: *mut Jump,
    ) -> c_int;
    fn bash_sys_resume(jump: *const Jump) -> !;
    fn bash_sys_guard_replace_stdin();
    fn bash_sys_guard_restore_streams();
    fn bash_sys_guard_is_registered() -> c_int;
}

/// Runs `body`, and turns a jump out of it into `Err`.
///
/// With `stdout`, descriptor 1 is a copy of that one while `body` runs. If bash
/// undoes the command's redirections on its way out, descriptors 1 and 2 keep
/// them until the jump is resumed.
///
/// # Safety
///
/// The rules of the [crate] apply. `body` must not panic, and must own nothing
/// with a destructor while it calls bash, since a jump skips its frame. After
/// `Err`, [`resume`] the jump instead of returning to bash.
#[inline]
pub unsafe fn catch<T, F>(stdout: Option<c_int>, body: F) -> Result<T, Jump>
where
    T: Copy,
    F: FnOnce() -> T + Copy,
{
    unsafe extern "C" fn run<T: Copy, F: FnOnce() -> T + Copy>(data: *mut c_void) {
        // SAFETY: `catch` passes its own pair, which outlives the call.
        let (body, result) = unsafe { &mut *data.cast::<(F, MaybeUninit<T>)>() };
        result.write((*body)());
    }

    let mut call: (F, MaybeUninit<T>) = (body, MaybeUninit::uninit());
    let mut jump: MaybeUninit<Jump> = MaybeUninit::uninit();
    let stdout: c_int = stdout.unwrap_or(-1);
    // SAFETY: the guard either lets `run` finish and returns 0, or fills `jump`.
    unsafe {
        match bash_sys_guard(
            run::<T, F>,
            (&raw mut call).cast(),
            stdout,
            jump.as_mut_ptr(),
        ) {
            0 => Ok(call.1.assume_init()),
            _ => Err(jump.assume_init()),
        }
    }
}

/// Sends a caught jump on to its destination.
///
/// # Safety
///
/// Resume each jump once, on the shell's thread, within the call from bash in
/// which it was caught. It skips every Rust frame back to bash.
pub unsafe fn resume(jump: Jump) -> ! {
    // SAFETY: the caller's promise.
    unsafe { bash_sys_resume(&jump) }
}

/// Makes descriptor 0 a copy of the `stdout` of the running [`catch`] too, until that ends.
///
/// # Safety
///
/// Call it once, from the `body` of that [`catch`].
#[doc(hidden)]
pub unsafe fn replace_stdin() {
    // SAFETY: the caller's promise.
    unsafe { bash_sys_guard_replace_stdin() }
}

/// Gives descriptors 0 and 1 back, wherever a running [`catch`] of this process has
/// replaced them.
///
/// # Safety
///
/// Call it on the shell's thread.
#[doc(hidden)]
pub unsafe fn restore_streams() {
    // SAFETY: the caller's promise.
    unsafe { bash_sys_guard_restore_streams() }
}

/// Whether bash's unwind-protect list may still call into this library, which
/// must then stay mapped.
///
/// # Safety
///
/// Call it on the shell's thread.
pub unsafe fn is_registered() -> bool {
    // SAFETY: the caller's promise.
    unsafe { bash_sys_guard_is_registered() != 0 }
}
