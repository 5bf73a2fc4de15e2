//! Sees what this library asks of libc. The work starts in `c/private.c`.

use std::ffi::{c_char, c_int};

/// What the library's private definitions call, on any thread. None may unwind.
#[repr(C)]
pub struct Hooks {
    /// Before a file is opened, with the arguments of `openat`.
    pub before_open: unsafe extern "C" fn(folder: c_int, path: *const c_char),
    /// Before anything is opened whose number cannot be changed afterwards.
    pub before_open_in_place: extern "C" fn(),
    /// Gives the number to use for a new descriptor, or closes it and gives -1.
    pub after_open: extern "C" fn(fd: c_int, is_file: bool) -> c_int,
    /// In place of `F_DUPFD` or `F_DUPFD_CLOEXEC` with a minimum below 10.
    pub duplicate: extern "C" fn(fd: c_int, command: c_int) -> c_int,
    /// After `dup2` onto this number.
    pub replaced: extern "C" fn(fd: c_int),
    /// Before a POSIX lock is set.
    pub before_lock: extern "C" fn(fd: c_int),
    /// Before another shared library is loaded.
    pub before_dlopen: extern "C" fn(),
    /// Before a write that the [observer](crate::write::Observer) is not shown.
    pub before_other_write: extern "C" fn(),
    /// Before one of C's streams, other than the standard ones, may write.
    pub before_stream_write: extern "C" fn(),
    /// Whether this thread, which is not the shell's, must no longer print.
    pub is_abandoned: extern "C" fn() -> bool,
    /// After another thread has failed to write to standard output.
    pub failed_on_thread: extern "C" fn(errno: c_int),
    /// Before `posix_spawn`.
    pub before_spawn: extern "C" fn(),
    /// In place of `getenv`.
    pub getenv: unsafe extern "C" fn(name: *const c_char) -> *const c_char,
    /// Gives a positive kind for a new thread, or -1 to refuse it. The kind of a
    /// thread that this library has not started is 0.
    pub before_thread: extern "C" fn(kind_of_parent: c_int) -> c_int,
    /// When that thread ends, or has failed to start.
    pub after_thread: extern "C" fn(kind: c_int),
    /// Before and after a wait that only another thread can end.
    pub waits_for_thread: extern "C" fn(begins: bool),
    /// Before a wait that has no time limit: whether to watch it.
    pub may_be_stuck: extern "C" fn() -> bool,
    /// When a wait that is watched has lasted a second, and whether only a thread can end it.
    pub waited_long: extern "C" fn(is_for_thread: bool),
    /// Before any fork of the process.
    pub before_fork: extern "C" fn(),
    /// After it, in both processes.
    pub after_fork: extern "C" fn(is_child: bool),
}

unsafe extern "C" {
    /// Installs the hooks for good.
    #[link_name = "bash_sys_set_hooks"]
    pub safe fn set_hooks(hooks: &'static Hooks);

    /// For a hook that fails as libc would.
    #[link_name = "bash_sys_set_errno"]
    pub safe fn set_errno(errno: c_int);

    /// Takes the lowest free number, unseen by the hooks: with a copy of `model`, or
    /// for -1 with a descriptor that can be neither read nor written.
    #[link_name = "bash_sys_placeholder"]
    pub safe fn placeholder(model: c_int) -> c_int;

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
