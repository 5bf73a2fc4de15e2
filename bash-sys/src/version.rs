//! Which bash this is, and whether it can be used.

use crate::symbols::{dist_version, patch_level};
use std::ffi::{CStr, c_char, c_int};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

unsafe extern "C" {
    safe fn bash_sys_missing_symbol() -> *const c_char;
    safe fn bash_sys_on_loading_thread() -> c_int;
}

/// Major, minor and patch numbers.
pub type Release = (u8, u8, u16);

/// Why this process cannot run builtins.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Unsupported {
    /// The process is no bash at all.
    NotBash,
    /// The bash is older than 4.4.
    TooOld,
    /// The bash was configured without the feature that this symbol belongs to.
    Lacks(&'static CStr),
}

/// Checks that the process is a bash with everything that this crate requires.
#[inline]
pub fn check_support() -> Result<(), Unsupported> {
    // Looking up the symbols takes as many instructions as all the rest of `enable -f`.
    static IS_SUPPORTED: AtomicBool = AtomicBool::new(false);
    if !IS_SUPPORTED.load(Relaxed) {
        look_for_support()?;
        IS_SUPPORTED.store(true, Relaxed);
    }
    Ok(())
}

#[cold]
fn look_for_support() -> Result<(), Unsupported> {
    if dist_version().is_null() || patch_level().is_null() {
        return Err(Unsupported::NotBash);
    }
    if release() < (4, 4, 0) {
        return Err(Unsupported::TooOld);
    }
    let missing: *const c_char = bash_sys_missing_symbol();
    if missing.is_null() {
        return Ok(());
    }
    // SAFETY: the C side returns a string literal.
    Err(Unsupported::Lacks(unsafe { CStr::from_ptr(missing) }))
}

/// Whether this is the thread that loaded the library: in bash, the shell's.
#[inline]
pub fn on_loading_thread() -> bool {
    bash_sys_on_loading_thread() != 0
}

/// The version of the running bash; all zeros outside bash.
#[inline]
pub fn release() -> Release {
    static PACKED: AtomicU32 = AtomicU32::new(0);
    let mut packed: u32 = PACKED.load(Relaxed);
    if packed == 0 {
        packed = read_packed_release();
        PACKED.store(packed, Relaxed);
    }
    ((packed >> 24) as u8, (packed >> 16) as u8, packed as u16)
}

#[cold]
fn read_packed_release() -> u32 {
    if dist_version().is_null() || patch_level().is_null() {
        return 0;
    }
    // SAFETY: both exist, and are constants of bash: a string such as "5.2",
    // and a number.
    let (text, patch) = unsafe { (CStr::from_ptr(*dist_version()), *patch_level()) };
    let mut numbers = text.to_bytes().split(|&byte| byte == b'.').map(|part| {
        let digits = part.iter().take_while(|byte| byte.is_ascii_digit());
        digits.fold(0, |number: u32, digit| {
            number * 10 + u32::from(digit - b'0')
        })
    });
    numbers.next().unwrap_or(0) << 24 | numbers.next().unwrap_or(0) << 16 | patch as u32
}
