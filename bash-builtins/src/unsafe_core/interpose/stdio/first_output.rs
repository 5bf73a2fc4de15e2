//! Calls a function before a handler's first output, so that the prompt is only taken off
//! the screen if something may be printed in its place.

use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;

/// How sure it is that something will be printed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Output {
    /// Shell code or a program is about to run, or another descriptor is written to.
    Possible,
    /// Standard output or standard error is written to.
    Certain,
}

/// The least that counts, and the function to call.
type Watch = Option<(Output, fn(&Shell))>;

static WATCH: ShellLocal<Cell<Watch>> = ShellLocal::new(Cell::new(None));

/// Runs `body`, and calls the function of `watch` before the first output in it. The
/// function runs inside a hook of the private libc, so it must not let bash run.
pub(crate) fn watching<T>(sh: &Shell, watch: Watch, body: impl FnOnce() -> T) -> T {
    struct Restore<'a>(&'a Shell, Watch);

    impl Drop for Restore<'_> {
        fn drop(&mut self) {
            WATCH.on(self.0).set(self.1);
        }
    }

    let _restore: Restore<'_> = Restore(sh, WATCH.on(sh).replace(watch));
    body()
}

#[inline]
pub(crate) fn announce(sh: &Shell, output: Output) {
    if let Some((least, function)) = WATCH.on(sh).get()
        && output >= least
    {
        WATCH.on(sh).set(None);
        function(sh);
    }
}
