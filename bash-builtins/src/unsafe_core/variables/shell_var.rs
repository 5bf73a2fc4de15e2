//! A pointer to one `SHELL_VAR`, and the changes to it that can neither fail nor run
//! code.

use super::arrays::{Associative, Contents, Indexed, Kind};
use super::deferred_free;
use super::staged::StagedArray;
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::{SHELL_VAR, att_array, att_assoc, att_exported, att_invisible, att_nofree};
use std::ffi::{CStr, c_char, c_int};
use std::mem::{self, ManuallyDrop};
use std::ptr::{self, NonNull};

/// A pointer to a variable of bash. It must not be used after a guarded call or user code
/// has run, because either may free the variable.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct ShellVar(NonNull<SHELL_VAR>);

impl ShellVar {
    /// # Safety
    ///
    /// `variable` is null, or points to a variable that stays live while the result is
    /// used.
    pub(crate) unsafe fn new(variable: *mut SHELL_VAR) -> Option<ShellVar> {
        NonNull::new(variable).map(ShellVar)
    }

    pub(crate) fn as_ptr(self) -> *mut SHELL_VAR {
        self.0.as_ptr()
    }

    /// Lends the fields to `access`, which must neither use another `ShellVar` nor call
    /// bash: either could reach the same variable while it is mutably borrowed.
    pub(super) fn with<T>(mut self, access: impl FnOnce(&mut SHELL_VAR) -> T) -> T {
        // SAFETY: the variable is live, as `new` requires. `access` reaches it in no
        // other way, so the borrow is unique.
        access(unsafe { self.0.as_mut() })
    }

    pub(crate) fn name(&self) -> &CStr {
        // SAFETY: the name is a C string that stays unchanged while the variable is live.
        unsafe { CStr::from_ptr(self.with(|variable| variable.name)) }
    }

    /// Whether any of these attributes is set.
    pub(crate) fn has(self, attributes: c_int) -> bool {
        self.with(|variable| variable.attributes & attributes != 0)
    }

    pub(super) fn change_attributes(self, remove: c_int, add: c_int) {
        self.with(|variable| variable.attributes = variable.attributes & !remove | add);
    }

    pub(crate) fn kind(self) -> Kind {
        match () {
            () if self.has(att_assoc) => Kind::Associative,
            () if self.has(att_array) => Kind::Indexed,
            () => Kind::Scalar,
        }
    }

    /// Fails for a readonly variable, and for one whose assignments bash ignores, such as
    /// `GROUPS`.
    pub(super) fn check_writable(self) -> Fallible<()> {
        match () {
            () if self.has(bash_sys::att_readonly) => Err(Fault::Readonly),
            () if self.has(bash_sys::att_noassign) => Err(Fault::Reserved),
            () => Ok(()),
        }
    }

    /// The value, even if the variable counts as unset: after `declare -a name` there is
    /// already an empty array. `None` if the value is a null pointer.
    #[inline(always)]
    pub(crate) fn storage(&self) -> Option<Contents<'_>> {
        let value: *mut c_char = self.with(|variable| variable.value);
        // SAFETY: the attributes say whether the value is a table, an array or a string.
        // The variable owns it, and the result borrows from `self`.
        unsafe {
            match self.kind() {
                Kind::Associative => Associative::new(value.cast()).map(Contents::Associative),
                Kind::Indexed => Indexed::new(value.cast()).map(Contents::Indexed),
                Kind::Scalar => (!value.is_null()).then(|| Contents::Scalar(Text::from_ptr(value))),
            }
        }
    }

    /// The value; `None` if the variable is declared, but not set.
    #[inline(always)]
    pub(crate) fn contents(&self) -> Option<Contents<'_>> {
        if self.has(att_invisible) {
            None
        } else {
            self.storage()
        }
    }

    /// Whether the variable is an array of this kind, with its storage allocated.
    pub(super) fn is_array_of(self, kind: Kind) -> bool {
        kind != Kind::Scalar && self.kind() == kind && !self.with(|found| found.value.is_null())
    }

    /// Takes ownership of `value`, whose kind `kind_attribute` gives, and frees the old
    /// value.
    ///
    /// An old array is freed at once. So unless a string replaces a string, the variable
    /// must have come from `change_kind::make_replaceable`, which ensures that bash holds
    /// no pointer to it.
    #[inline]
    fn replace_value(self, value: *mut c_char, kind_attribute: c_int) {
        let (kind, owned) = (self.kind(), !self.has(att_nofree));
        let old: *mut c_char = self.with(|variable| mem::replace(&mut variable.value, value));
        self.change_attributes(att_array | att_assoc | att_nofree, kind_attribute);
        if owned && !old.is_null() {
            // SAFETY: the variable owned `old` and no longer points to it. `kind` was
            // read before the attributes changed, so it is the kind of `old`.
            unsafe {
                match kind {
                    Kind::Scalar => deferred_free::free_string(old),
                    Kind::Indexed => bash_sys::array_dispose(old.cast()),
                    Kind::Associative => bash_sys::assoc_dispose(old.cast()),
                }
            }
        }
    }

    #[inline]
    pub(super) fn set_text(self, sh: &Shell, text: Text<'_>) {
        self.replace_value(text.to_bash(sh), 0);
    }

    pub(super) fn set_array(self, array: StagedArray) {
        match *ManuallyDrop::new(array) {
            StagedArray::Indexed(array) => self.replace_value(array.as_ptr().cast(), att_array),
            StagedArray::Associative(table) => self.replace_value(table.as_ptr().cast(), att_assoc),
        }
    }

    /// Moves the elements of `new` into the variable's array, which keeps its address
    /// because bash may hold a pointer to it. A variable that has no array of that kind
    /// takes `new` itself, as with `set_array`.
    pub(super) fn replace_elements(self, new: StagedArray) {
        match (self.storage(), new.contents()) {
            (Some(Contents::Indexed(array)), Contents::Indexed(new)) => {
                array.take_elements_from(new)
            }
            (Some(Contents::Associative(table)), Contents::Associative(new)) => {
                table.take_elements_from(new);
            }
            _ => self.set_array(new),
        }
    }

    /// Gives the variable an empty value of this kind.
    pub(super) fn set_empty(self, sh: &Shell, kind: Kind) {
        match kind {
            Kind::Scalar => self.set_text(sh, Text::EMPTY),
            Kind::Indexed => self.set_array(StagedArray::indexed(sh)),
            Kind::Associative => self.set_array(StagedArray::associative(sh)),
        }
    }

    /// Empties the value. An array keeps its address, because bash may hold a pointer to
    /// it.
    pub(super) fn clear(self, sh: &Shell) {
        match self.storage() {
            Some(Contents::Indexed(array)) => array.clear(),
            Some(Contents::Associative(table)) => table.clear(),
            // The string must not become null: after a setter has run, `${name:=}` copies
            // the value without checking it.
            Some(Contents::Scalar(_)) => self.set_text(sh, Text::EMPTY),
            None => {}
        }
    }

    /// Removes the getter and the setter, so that the variable is no longer dynamic.
    pub(super) fn remove_accessors(self) {
        self.with(|variable| (variable.dynamic_value, variable.assign_func) = (None, None));
    }

    /// Marks the variable as set and, if it is exported, the environment as out of date.
    #[inline]
    pub(super) fn mark_assigned(self) {
        self.change_attributes(att_invisible, 0);
        self.invalidate_exportstr();
    }

    /// Frees the cached `name=value` string. If the variable is exported, it also tells
    /// bash to rebuild the environment before it starts the next program.
    #[inline]
    pub(super) fn invalidate_exportstr(self) {
        let cached = self.with(|variable| mem::replace(&mut variable.exportstr, ptr::null_mut()));
        // SAFETY: the variable owned the string and no longer points to it.
        // `array_needs_making` is a global of bash, and this is the shell's thread.
        unsafe {
            if !cached.is_null() {
                bash_sys::xfree(cached.cast());
            }
            if self.has(att_exported) {
                *bash_sys::array_needs_making() = 1;
            }
        }
    }
}
