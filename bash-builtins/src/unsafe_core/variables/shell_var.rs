//! One `SHELL_VAR`, and the changes to it that cannot fail or run code.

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

/// A variable, valid until a guarded call or user code runs.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct ShellVar(NonNull<SHELL_VAR>);

impl ShellVar {
    /// # Safety
    ///
    /// `variable` is null or live, and stays live while the slot is used.
    pub(crate) unsafe fn new(variable: *mut SHELL_VAR) -> Option<ShellVar> {
        NonNull::new(variable).map(ShellVar)
    }

    pub(crate) fn as_ptr(self) -> *mut SHELL_VAR {
        self.0.as_ptr()
    }

    /// Reaches the fields. `access` touches no other slot, and does not call bash.
    pub(super) fn with<T>(mut self, access: impl FnOnce(&mut SHELL_VAR) -> T) -> T {
        // SAFETY: the variable is live, and nothing else uses it meanwhile.
        access(unsafe { self.0.as_mut() })
    }

    pub(crate) fn name(&self) -> &CStr {
        // SAFETY: a variable keeps its name while it lives.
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

    pub(super) fn check_writable(self) -> Fallible<()> {
        match () {
            () if self.has(bash_sys::att_readonly) => Err(Fault::Readonly),
            () if self.has(bash_sys::att_noassign) => Err(Fault::Reserved),
            () => Ok(()),
        }
    }

    /// The storage, which a declared array has even while it is unset.
    #[inline(always)]
    pub(crate) fn storage(&self) -> Option<Contents<'_>> {
        let value: *mut c_char = self.with(|variable| variable.value);
        // SAFETY: the attributes say what the value is, and the variable owns it.
        unsafe {
            match self.kind() {
                Kind::Associative => Associative::new(value.cast()).map(Contents::Associative),
                Kind::Indexed => Indexed::new(value.cast()).map(Contents::Indexed),
                Kind::Scalar => (!value.is_null()).then(|| Contents::Scalar(Text::from_ptr(value))),
            }
        }
    }

    /// `None` if the variable is declared, but not set.
    #[inline]
    pub(crate) fn contents(&self) -> Option<Contents<'_>> {
        if self.has(att_invisible) {
            None
        } else {
            self.storage()
        }
    }

    /// Whether it has the storage of this kind of array.
    pub(super) fn is_array_of(self, kind: Kind) -> bool {
        kind != Kind::Scalar && self.kind() == kind && !self.with(|found| found.value.is_null())
    }

    /// Frees the value, whatever its kind, and takes this one. Unless a string
    /// replaces a string, the variable has come from `reshape::loosen`.
    #[inline]
    fn replace_value(self, value: *mut c_char, kind_attribute: c_int) {
        let (kind, owned) = (self.kind(), !self.has(att_nofree));
        let old: *mut c_char = self.with(|variable| mem::replace(&mut variable.value, value));
        self.change_attributes(att_array | att_assoc | att_nofree, kind_attribute);
        if owned && !old.is_null() {
            // SAFETY: the variable owned it, and it is of that kind.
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

    /// Fills the array that it has, which is of the same kind: bash may be holding it.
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

    /// Empties the value, but keeps an array where it is: bash may be holding it.
    pub(super) fn clear(self, sh: &Shell) {
        match self.storage() {
            Some(Contents::Indexed(array)) => array.clear(),
            Some(Contents::Associative(table)) => table.clear(),
            // Not null: after a setter has run, `${name:=}` copies the value unchecked.
            Some(Contents::Scalar(_)) => self.set_text(sh, Text::EMPTY),
            None => {}
        }
    }

    /// Takes away the getter and the setter.
    pub(super) fn remove_accessors(self) {
        self.with(|variable| (variable.dynamic_value, variable.assign_func) = (None, None));
    }

    /// Marks it as set, and the environment as out of date if it is in there.
    #[inline]
    pub(super) fn mark_assigned(self) {
        self.change_attributes(att_invisible, 0);
        self.invalidate_exportstr();
    }

    #[inline]
    pub(super) fn invalidate_exportstr(self) {
        let cached = self.with(|variable| mem::replace(&mut variable.exportstr, ptr::null_mut()));
        // SAFETY: the variable owned the string; the flag is a plain one of bash.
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
