//! Reads and writes bash's variables directly in bash's own structures. Both `api::var`
//! and `v0_4_1::variables` are built on this folder.
//!
//! Bash's functions for this job skip checks (`bind_array_variable` corrupts an
//! associative array), run code, or exit the shell under `set -e`.
//!
//! # Rules
//!
//! - Check first, then change. An operation finds the variable and makes its checks
//!   before it changes anything.
//! - Only a step that can `longjmp` goes through `guard`: a getter, a setter, arithmetic,
//!   and the update of what bash caches from a special variable such as `PATH`. A plain
//!   read or write has no such step, which is why it is fast.
//! - A [`ShellVar`](shell_var::ShellVar), and whatever is borrowed from one, is not used
//!   after a guarded call or user code has run, because either may free the variable. The
//!   compiler does not check this, and the `SAFETY` comments rely on it. The one
//!   exception is the variable that bash passes to our getter or setter, which the next
//!   rule keeps alive.
//! - Bash does keep pointers to a variable while it runs other code, ours included.
//!   Whenever that may be so, values and variables are freed through `deferred_free`.
//!
//! # Terms
//!
//! - A pointer is *live* if what it points to has not been freed.
//! - The *kind* of a variable is scalar, indexed array or associative array.
//! - A *reference* is a nameref (`declare -n`).
//! - A *temporary* variable is the `X` of `X=1 builtin`, in bash's `temporary_env`.
//! - An *accessor* is the getter or the setter of a dynamic variable, which bash calls
//!   `dynamic_value` and `assign_func`.
//!
//! # Files
//!
//! An operation starts in `lookup::with_place`, and goes on in one of these:
//!
//! | File | Operation |
//! |---|---|
//! | `read` | `$name` and `${name[key]}`; a copy of a whole array |
//! | `write` | `name=value` and `name[key]=value` |
//! | `bulk` | `name=(...)`, `name+=(...)` and `name+=text` |
//! | `assignable` | Tells beforehand whether one of those would be refused |
//! | `remove` | `unset` |
//! | `attributes` | `declare -x`, `-r`, `-i`, `-l`, `-u` and `-n` |
//! | `dynamic` | Makes a variable call Rust code when it is read or assigned |
//!
//! They share these parts:
//!
//! | File | Holds |
//! |---|---|
//! | `shell_var` | The pointer to a `SHELL_VAR`, and access to its fields |
//! | `arrays` | The wrappers of `ARRAY` and `HASH_TABLE`; keys and kinds |
//! | `staged` | An array that is filled before any variable owns it |
//! | `lookup` | The way from a name to a variable, through scopes and references |
//! | `scopes` | Iterators over bash's scopes |
//! | `change_kind` | Changing a variable's kind while bash may be using it |
//! | `deferred_free` | Freeing memory only when bash no longer points to it |

pub(crate) mod arrays;
pub(crate) mod assignable;
pub(crate) mod attributes;
pub(crate) mod bulk;
mod change_kind;
mod deferred_free;
pub(crate) mod dynamic;
pub(crate) mod lookup;
pub(crate) mod read;
pub(crate) mod remove;
pub(crate) mod scopes;
pub(crate) mod shell_var;
pub(crate) mod staged;
pub(crate) mod write;
