//! Bash's constants, under bash's own names.

#![allow(non_upper_case_globals)]

use std::ffi::c_int;

/// The variable is in the environment of children.
pub const att_exported: c_int = 0x1;
/// The variable is readonly.
pub const att_readonly: c_int = 0x2;
/// The value is an indexed array.
pub const att_array: c_int = 0x4;
/// Assignments are evaluated as arithmetic.
pub const att_integer: c_int = 0x10;
/// The variable is local to a function.
pub const att_local: c_int = 0x20;
/// The value is an associative array.
pub const att_assoc: c_int = 0x40;
/// Assignments are changed to upper case.
pub const att_uppercase: c_int = 0x100;
/// Assignments are changed to lower case.
pub const att_lowercase: c_int = 0x200;
/// Assignments are capitalised.
pub const att_capcase: c_int = 0x400;
/// The value names another variable.
pub const att_nameref: c_int = 0x800;
/// The variable is declared, but not set.
pub const att_invisible: c_int = 0x1000;
/// The variable cannot be unset.
pub const att_nounset: c_int = 0x2000;
/// Assignments are ignored.
pub const att_noassign: c_int = 0x4000;
/// The value must not be freed.
pub const att_nofree: c_int = 0x20000;

/// The scope of a function call.
pub const VC_FUNCENV: c_int = 0x4;
/// The scope of the assignments before `eval` or `source`.
pub const VC_BLTNENV: c_int = 0x8;

/// Makes `hash_search` add a missing key.
pub const HASH_CREATE: c_int = 0x2;

/// Keeps evaluated code out of the history.
pub const SEVAL_NOHIST: c_int = 0x4;
/// The caller keeps the evaluated string.
pub const SEVAL_NOFREE: c_int = 0x8;
/// Never replaces the process by the last command. From 5.2.15.
pub const SEVAL_NOOPTIMIZE: c_int = 0x400;

/// The process runs in the background. A substitution keeps this flag of its parent.
pub const SUBSHELL_ASYNC: c_int = 0x1;
/// The process is a subshell in parentheses.
pub const SUBSHELL_PAREN: c_int = 0x2;
/// The process is a command substitution or a process substitution.
pub const SUBSHELL_COMSUB: c_int = 0x4;
/// The process was forked for a simple command.
pub const SUBSHELL_FORK: c_int = 0x8;
/// The process is a part of a pipeline.
pub const SUBSHELL_PIPE: c_int = 0x10;

/// A signal's name may start with `SIG`.
pub const DSIG_SIGPREFIX: c_int = 0x1;
/// A signal's name may be in either case.
pub const DSIG_NOCASE: c_int = 0x2;

/// The builtin can be run.
pub const BUILTIN_ENABLED: c_int = 0x1;
/// The builtin is part of bash.
pub const STATIC_BUILTIN: c_int = 0x4;

/// What `internal_getopt` returns for `--help`.
pub const GETOPT_HELP: c_int = -99;

/// A builtin's result for a syntax error; `$?` shows 2.
pub const EX_BADSYNTAX: c_int = 257;
/// A builtin's result for wrong usage; `$?` shows 2.
pub const EX_USAGE: c_int = 258;

/// The jump that abandons the current command.
pub const DISCARD: c_int = 2;
/// The jump that ends the shell.
pub const EXITPROG: c_int = 3;
