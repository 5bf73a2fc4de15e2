//! From JSON to an array of the shell.

use crate::document::{Children, Node};
use bash_builtins::var::Var;
use bash_builtins::{Error, ErrorKind, Result, Shell};
use std::borrow::Cow;

pub fn load(sh: &Shell, name: &str, node: Node<'_>) -> Result<()> {
    // Everything is converted first, because `replace` may have to unset the variable.
    match node.children()? {
        Children::Elements(elements) => {
            let convert = |element| value(node.child(element));
            let values: Vec<Cow<'_, str>> =
                elements.into_iter().map(convert).collect::<Result<_>>()?;
            replace(sh, name, |var| var.set(&values))
        }
        Children::Members(members) => {
            let convert = |(name, member)| Ok((key(node.child(name))?, value(node.child(member))?));
            let entries: Vec<(Cow<'_, str>, Cow<'_, str>)> =
                members.into_iter().map(convert).collect::<Result<_>>()?;
            replace(sh, name, |var| {
                var.set_map(entries.iter().map(|(key, value)| (key, value)))
            })
        }
        Children::None => {
            let kind: &str = node.kind();
            Err(node.error_here(format!("expected an object or an array, found {kind}")))
        }
    }
}

fn value(node: Node<'_>) -> Result<Cow<'_, str>> {
    match node.text()? {
        text if text.contains('\0') => Err(node.error_here("bash cannot hold a NUL byte")),
        text => Ok(text),
    }
}

fn key(node: Node<'_>) -> Result<Cow<'_, str>> {
    match value(node)? {
        text if text.is_empty() => Err(node.error_here("bash cannot hold an empty key")),
        text => Ok(text),
    }
}

/// Assigns an array, even to a variable that is the other kind of array.
fn replace(sh: &Shell, name: &str, assign: impl Fn(&Var<'_>) -> Result<()>) -> Result<()> {
    let var: Var<'_> = sh.var(name);
    match assign(&var) {
        Err(error) if error.kind() == Some(ErrorKind::WrongKind) => {
            unset_in_its_scope(sh, name)?;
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
