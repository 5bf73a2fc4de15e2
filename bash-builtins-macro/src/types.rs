//! Recognises types by how they are written.

use syn::{Error, GenericArgument, PathArguments, Result, Type};

/// Looks through parentheses, and the invisible group around a macro's fragment.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        other => other,
    }
}

fn last_segment(ty: &Type) -> Option<&syn::PathSegment> {
    match bare(ty) {
        Type::Path(path) => path.path.segments.last(),
        _ => None,
    }
}

pub fn is_named(ty: &Type, name: &str) -> bool {
    last_segment(ty).is_some_and(|segment| segment.ident == name)
}

pub fn has_arguments(ty: &Type) -> bool {
    last_segment(ty).is_some_and(|segment| !segment.arguments.is_none())
}

/// The `T` of `wrapper<T>`.
pub fn inner<'a>(ty: &'a Type, wrapper: &str) -> Option<&'a Type> {
    let segment = last_segment(ty).filter(|segment| segment.ident == wrapper)?;
    match &segment.arguments {
        PathArguments::AngleBracketed(list) => match list.args.first()? {
            GenericArgument::Type(inner) => Some(inner),
            _ => None,
        },
        _ => None,
    }
}

/// Explains a `&'static str`. The borrow checker refuses it too, and its aliases,
/// but in terms of generated code.
pub fn check_borrow(ty: &Type) -> Result<()> {
    let Type::Reference(reference) = bare(inner(ty, "Option").unwrap_or(ty)) else {
        return Ok(());
    };
    let is_word: bool = matches!(bare(&reference.elem), Type::Slice(_))
        || ["str", "CStr", "OsStr", "Path"]
            .iter()
            .any(|name| is_named(&reference.elem, name));
    match &reference.lifetime {
        Some(lifetime) if is_word && lifetime.ident == "static" => Err(Error::new_spanned(
            lifetime,
            "a word lives only as long as the call: borrow it for a shorter lifetime, \
             or use an owned type such as `String`",
        )),
        _ => Ok(()),
    }
}
