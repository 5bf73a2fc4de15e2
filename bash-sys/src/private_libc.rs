//! The Rust side's access to the private libc: this library's own definitions of
//! `open`, `write`, `pthread_create` and others. `c/private.c` says how they are linked.

use std::ffi::{c_char, c_int, c_void};
use std::marker::PhantomData;
use std::mem;
use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU32, Ordering::SeqCst};

/// A function pointer of type `F` that C calls, once it is set.
#[repr(transparent)]
pub struct Hook<F>(AtomicPtr<()>, PhantomData<F>);

impl<F: Copy> Hook<F> {
    /// Sets or replaces the function. Only [`become_service`] takes it away again.
    #[inline]
    pub fn set(&self, function: F) {
        // SAFETY: the only hooks are the fields of `Hooks`, whose types are all
        // function pointers.
        self.0
            .store(unsafe { mem::transmute_copy(&function) }, SeqCst);
    }

    /// Whether C has a function to call.
    pub fn is_set(&self) -> bool {
        !self.0.load(SeqCst).is_null()
    }
}

/// What the private definitions call. Unless one says otherwise, that can be on any
/// thread. None may unwind. The order is that of the struct in `c/hooks.c`.
#[repr(C)]
pub struct Hooks {
    /// Before a file is opened, with the arguments of `openat`.
    pub before_open: Hook<unsafe extern "C" fn(dirfd: RawFd, path: *const c_char)>,
    /// Before anything is opened whose number cannot be changed afterwards.
    pub before_open_in_place: Hook<extern "C" fn()>,
    /// Gives the number to use for a new descriptor, or closes it and gives -1.
    pub after_open: Hook<extern "C" fn(fd: RawFd, is_file: bool) -> RawFd>,
    /// In place of `dup`, and of `F_DUPFD` or `F_DUPFD_CLOEXEC` with a minimum below 10.
    pub duplicate: Hook<extern "C" fn(fd: RawFd, command: c_int) -> RawFd>,
    /// After `dup2` or `dup3` onto this number.
    pub after_dup2: Hook<extern "C" fn(fd: RawFd)>,
    /// Before a POSIX lock is set.
    pub before_lock: Hook<extern "C" fn(fd: RawFd)>,
    /// Before a descriptor is closed, or is given to one of C's streams.
    pub before_close: Hook<extern "C" fn(fd: RawFd)>,

    /// In place of a `read` of descriptor 0, if it gives `true`. The result is then in `count`.
    pub read_stdin:
        Hook<unsafe extern "C" fn(buffer: *mut u8, size: usize, count: &mut isize) -> bool>,
    /// Before any other call that may take input, or ask whether there is some.
    pub before_other_read: Hook<extern "C" fn()>,

    /// Before the shell's thread writes to descriptor 1 or 2. On `false` the data is
    /// dropped, and the write reports success.
    pub before_write: Hook<extern "C" fn(fd: RawFd) -> bool>,
    /// After that, how many bytes may be written. For 0 the write fails with `ECANCELED`.
    pub room_to_write: Hook<extern "C" fn(fd: RawFd) -> usize>,
    /// After a write on the shell's thread has failed. It gives the `errno` to report.
    pub write_failed: Hook<extern "C" fn(fd: RawFd, errno: c_int) -> c_int>,
    /// Before a write to any other descriptor, or to one of C's streams.
    pub before_other_write: Hook<extern "C" fn()>,
    /// Before one of C's streams, other than the standard ones, may write.
    pub before_stream_write: Hook<extern "C" fn()>,
    /// Whether this thread, which is not the shell's, must no longer print.
    pub is_abandoned: Hook<extern "C" fn() -> bool>,
    /// After another thread has failed to write to standard output.
    pub write_failed_on_thread: Hook<extern "C" fn(errno: c_int)>,
    /// After a write to descriptor 1 or 2 has failed. On `true` it reports success.
    pub hides_failed_print: Hook<extern "C" fn() -> bool>,

    /// In place of `sigaction`, if it gives `true`. The pointers are as for that function.
    pub sigaction:
        Hook<unsafe extern "C" fn(signal: c_int, action: *const c_void, old: *mut c_void) -> bool>,
    /// Before the shell's thread changes its signal mask.
    pub before_sigmask: Hook<extern "C" fn()>,

    /// Gives a positive number for the owner of a new thread, or -1 to refuse it. That
    /// number is 0 for a thread that this library has not started.
    pub before_thread: Hook<extern "C" fn(owner_of_parent: c_int) -> c_int>,
    /// When that thread ends, or has failed to start.
    pub after_thread: Hook<extern "C" fn(owner: c_int)>,
    /// Before and after a wait that only another thread can end.
    pub waits_for_thread: Hook<extern "C" fn(begins: bool)>,
    /// Before a wait that lasts while `word` has the value `expected`. It gives whether to
    /// call it again from time to time, which it must not do for a wait that has a limit.
    pub watches_wait:
        Hook<unsafe extern "C" fn(word: *const AtomicU32, expected: u32, has_limit: bool) -> bool>,
    /// Before any wait, once this process has tried to wake a thread that a fork has left behind.
    pub lost_thread_is_awaited: Hook<extern "C" fn()>,

    /// In place of `getenv`.
    pub getenv: Hook<unsafe extern "C" fn(name: *const c_char) -> *const c_char>,
    /// After the working directory has been changed.
    pub after_chdir: Hook<extern "C" fn()>,
    /// Before another shared library is loaded.
    pub before_dlopen: Hook<extern "C" fn()>,
    /// Before `posix_spawn`.
    pub before_spawn: Hook<extern "C" fn()>,
    /// Before any fork of the process, bash's included.
    pub before_fork: Hook<extern "C" fn()>,
    /// After that fork, in both processes.
    pub after_fork: Hook<extern "C" fn(is_child: bool)>,
    /// Before `exit`, with the number that `before_thread` has given for this thread.
    pub before_exit: Hook<extern "C" fn(status: c_int, owner: c_int)>,
    /// When the process exits or the library is unmapped. Only with glibc are those told apart.
    pub at_exit: Hook<extern "C" fn(is_unmapping: bool)>,
    /// With glibc, after all other code of a library that is being unmapped.
    pub last_before_unmap: Hook<extern "C" fn()>,
}

/// The lowest numbers that [`duplicate_high`] tries, in its order.
///
/// The first is above bash's own 255, and above what scripts name in spite of its
/// manual, such as 42 and 200. The others are for a low `ulimit -n`.
pub const MINIMA: [RawFd; 3] = [256, 64, 10];

unsafe extern "C" {
    /// This library's hooks.
    #[link_name = "bash_sys_hooks"]
    pub safe static HOOKS: Hooks;

    /// Set by [`become_service`].
    #[link_name = "bash_sys_is_service"]
    pub safe static IS_SERVICE: AtomicBool;

    /// Clears the hooks, and makes `getenv`, `setenv` and `unsetenv` those of libc.
    ///
    /// # Safety
    ///
    /// The caller is a fork that has one thread, and never returns to bash.
    #[link_name = "bash_sys_become_service"]
    pub fn become_service();

    /// `fflush(stdout)`.
    #[link_name = "bash_sys_flush_c_stdout"]
    pub safe fn flush_c_stdout();

    /// For a hook that fails as libc would.
    #[link_name = "bash_sys_set_errno"]
    pub safe fn set_errno(errno: c_int);

    /// Copies `fd` to the first free number from one of the [`MINIMA`] that is above
    /// `floor`. Otherwise it gives -1, with `EBADF` or `EMFILE`.
    ///
    /// # Safety
    ///
    /// `command` is `F_DUPFD` or `F_DUPFD_CLOEXEC`.
    #[link_name = "bash_sys_duplicate_high"]
    pub fn duplicate_high(fd: RawFd, command: c_int, floor: RawFd) -> RawFd;

    /// Takes the lowest free number, unseen by the hooks: with a copy of `model`, or
    /// for -1 with a descriptor that can be neither read nor written.
    #[link_name = "bash_sys_placeholder"]
    pub safe fn placeholder(model: c_int) -> c_int;

    /// Calls the hook of this name, if it is set.
    #[link_name = "bash_sys_before_other_read"]
    pub safe fn before_other_read();

    /// libc's `read`, unseen by the hooks.
    #[link_name = "bash_sys_read_unobserved"]
    pub fn read_unobserved(fd: RawFd, buffer: *mut c_void, size: usize) -> isize;

    /// libc's `sendmsg`, unseen by the hooks.
    #[link_name = "bash_sys_sendmsg_unobserved"]
    pub fn sendmsg_unobserved(fd: RawFd, message: *const c_void, flags: c_int) -> isize;

    /// libc's `sigaction`, unseen by the hooks.
    #[link_name = "bash_sys_sigaction_unobserved"]
    pub fn sigaction_unobserved(signal: c_int, action: *const c_void, old: *mut c_void) -> c_int;

    /// libc's `pthread_sigmask`, unseen by the hooks.
    #[link_name = "bash_sys_sigmask_unobserved"]
    pub fn sigmask_unobserved(how: c_int, set: *const c_void, old: *mut c_void) -> c_int;

    /// Calls `lock` with `data`. If that would wait for a lock of the standard library, it is
    /// left by `longjmp`, and this gives `false`.
    ///
    /// # Safety
    ///
    /// No other thread is in this function, and `lock` owns nothing until it has the lock.
    #[link_name = "bash_sys_try_lock"]
    pub fn try_lock(lock: unsafe extern "C" fn(*mut c_void), data: *mut c_void) -> bool;

    /// Whether a thread for which `after_thread` has been called is still running.
    #[link_name = "bash_sys_threads_are_ending"]
    pub safe fn threads_are_ending() -> bool;

    /// In a new fork, notes what the threads that it has left behind were waiting for.
    #[cfg(target_os = "linux")]
    #[link_name = "bash_sys_note_lost_waits"]
    pub safe fn note_lost_waits();

    /// Makes libc call the hook `at_exit`; with glibc, before every handler that it has now.
    ///
    /// # Safety
    ///
    /// That hook is set, and the caller is on the shell's thread.
    #[link_name = "bash_sys_register_exit_hook"]
    pub fn register_exit_hook();

    /// The same, after another shared library may have added a handler. It does nothing once
    /// the hook has run.
    ///
    /// # Safety
    ///
    /// As for [`register_exit_hook`].
    #[link_name = "bash_sys_keep_exit_hook_first"]
    pub fn keep_exit_hook_first();

    /// Whether a thread-local of the shell's thread, which is the caller's, is still to be dropped.
    #[link_name = "bash_sys_has_thread_locals"]
    pub fn has_thread_locals() -> bool;

    /// Drops the newest of those.
    ///
    /// # Safety
    ///
    /// [`has_thread_locals`] has given `true`, and no reference to a thread-local is used again.
    #[link_name = "bash_sys_drop_thread_local"]
    pub fn drop_thread_local();

    /// The address of `environ`, or null.
    #[link_name = "bash_sys_environ"]
    pub safe fn environ() -> *mut *mut *mut c_char;

    /// Bash's own `getenv`, which reads its variables.
    #[link_name = "bash_sys_shell_getenv"]
    pub fn shell_getenv(name: *const c_char) -> *const c_char;

    /// Whether the library links a shared one beyond the C runtime.
    #[link_name = "bash_sys_needs_other_libraries"]
    pub safe fn needs_other_libraries() -> bool;

    /// Whether any code in the library may read `environ`.
    #[link_name = "bash_sys_reads_environ"]
    pub safe fn reads_environ() -> bool;
}
