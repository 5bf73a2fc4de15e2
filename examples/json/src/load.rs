//! From JSON to an array of the shell.

use crate::document::{Node, Shape};
use bash_builtins::var::{Attribute, ToValue, ValueWriter, Var, Written};
use bash_builtins::{Error, ErrorKind, Result, Shell};

pub fn load(sh: &Shell, name: &str, node: Node<'_>) -> Result<()> {
    // Everything is checked first, because `replace` may have to unset the variable.
    match node.shape() {
        Shape::Array => {
            node.children().try_for_each(check_value)?;
            replace(sh, name, |var| var.set_list(node.children()))
        }
        Shape::Object => {
            for (key, value) in node.members() {
                check_key(key)?;
                check_value(value)?;
            }
            replace(sh, name, |var| var.set_map(node.members()))
        }
        Shape::Scalar(kind) => {
            Err(node.error_here(format!("expected an object or an array, found {kind}")))
        }
    }
}

impl ToValue for Node<'_> {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        out.bytes(self.text()?.as_bytes())
    }
}

fn check_value(node: Node<'_>) -> Result<()> {
    // In compact JSON, a NUL stays escaped.
    if matches!(node.shape(), Shape::Scalar(_)) && node.text()?.contains('\0') {
        return Err(node.error_here("bash cannot hold a NUL byte"));
    }
    Ok(())
}

fn check_key(node: Node<'_>) -> Result<()> {
    if node.text()?.is_empty() {
        return Err(node.error_here("bash cannot hold an empty key"));
    }
    check_value(node)
}

/// Assigns an array, even to a variable that is the other kind of array.
fn replace(sh: &Shell, name: &str, assign: impl Fn(&Var<'_>) -> Result<()>) -> Result<()> {
    let var: Var<'_> = sh.var(name);
    match assign(&var) {
        Err(error) if error.kind() == Some(ErrorKind::WrongKind) => {
            // It could refuse a value when the old ones are gone.
            if var.has_attribute(Attribute::Integer)? {
                return Err(error);
            }
            let mut kept: Vec<Attribute> = Vec::new();
            for attribute in [
                Attribute::Exported,
                Attribute::Lowercase,
                Attribute::Uppercase,
            ] {
                kept.extend(var.has_attribute(attribute)?.then_some(attribute));
            }
            unset_in_its_scope(sh, name)?;
            kept.into_iter()
                .try_for_each(|attribute| var.add_attribute(attribute))?;
            assign(&var)
        }
        outcome => outcome,
    }
}

/// A plain `unset` removes the local of a calling function for good, and the
/// assignment would then hit the variable that it has hidden.
fn unset_in_its_scope(sh: &Shell, name: &str) -> Result<()> {
    const KEEP_LOCALS: &str = "localvar_unset";
    let var: Var<'_> = sh.var(name);
    if sh.version().major >= 5 {
        let before: bool = sh.shopt(KEEP_LOCALS)?;
        sh.set_shopt(KEEP_LOCALS, true)?;
        let outcome: Result<()> = var.unset();
        sh.set_shopt(KEEP_LOCALS, before)?;
        return outcome;
    }

    // Bash 4.4 lacks the option, so it must be certain that no caller owns the variable.
    let stack: Vec<Vec<u8>> = sh.var("FUNCNAME").get()?.unwrap_or_default();
    let functions = stack
        .iter()
        .filter(|frame| sh.has_function(&String::from_utf8_lossy(frame)));
    let is_own: bool = var.reference()?.is_none() && var.clone().local().kind()?.is_some();
    if functions.count() > 1 && !is_own {
        return Err(Error::new(format!(
            "{name}: in a nested function, bash 4.4 cannot change the kind of this array"
        )));
    }
    var.unset()
}
