// Every symbol of bash that this crate uses. The build script, the library and
// the check against bash's headers each include this under a `bash_interface!`
// of their own, and a `join_topics!` that merges what that has made.
//
// Prototypes are those of bash 5.3. Where an older one differs, `compat`
// settles it, or the call is the same to the machine: an extra trailing
// argument (`make_local_variable`), or an `int` for a pointer (`pop_scope`).
// Markers are never used: that they exist tells how bash was configured.

mod boundary {
    include!("boundary.rs");
}

mod execution {
    include!("execution.rs");
}

mod interactive {
    include!("interactive.rs");
}

mod line_editor {
    include!("line_editor.rs");
}

mod signals {
    include!("signals.rs");
}

mod variables {
    include!("variables.rs");
}

// Many of the line editor's symbols are private to readline and the parser, so they are
// for `bash-builtins` alone, and change without notice.
join_topics!(boundary execution interactive #[doc(hidden)] line_editor signals variables);
