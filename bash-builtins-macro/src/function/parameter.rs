//! Decides what each parameter means, by how it is written.

use super::item::Input;
use crate::attributes::{self, Letters};
use crate::types::{bare, check_borrow, has_arguments, inner, is_named};
use proc_macro2::TokenTree;
use syn::ext::IdentExt;
use syn::{Attribute, Error, Expr, ExprLit, ExprUnary, Lit, LitStr, Meta};
use syn::{Result, Type, UnOp};

pub enum Role<'a> {
    Injected,
    ByHand,
    Output { letter: u8 },
    Argument(Argument<'a>),
}

impl Role<'_> {
    pub fn letter(&self) -> Option<u8> {
        match self {
            Role::Argument(argument) => argument.letter,
            Role::Output { letter } => Some(*letter),
            Role::Injected | Role::ByHand => None,
        }
    }
}

/// An option or an operand.
pub struct Argument<'a> {
    pub name: String,
    pub letter: Option<u8>,
    /// Without its dashes.
    pub long: Option<String>,
    pub shape: Shape,
    /// The type of one word.
    pub word: &'a Type,
}

impl Argument<'_> {
    pub fn is_option(&self) -> bool {
        self.letter.is_some() || self.long.is_some()
    }
}

#[derive(PartialEq)]
pub enum Shape {
    Flag,
    Required,
    Optional,
    Defaulted(String),
    Repeated,
}

/// `output_letter` is that of a `&mut Output` which has no `#[opt]`.
pub fn roles(inputs: &[Input], output_letter: u8) -> Result<Vec<Role<'_>>> {
    let mut letters: Letters = Letters::default();
    let mut roles: Vec<Role<'_>> = Vec::new();
    for input in inputs {
        let role: Role<'_> = role_of(input, &mut letters, output_letter)?;
        if let Some(conflict) = roles.iter().find_map(|earlier| conflict(earlier, &role)) {
            return Err(Error::new_spanned(&input.ty, conflict));
        }
        roles.push(role);
    }
    Ok(roles)
}

fn conflict(earlier: &Role<'_>, later: &Role<'_>) -> Option<String> {
    match (earlier, later) {
        (Role::Output { .. }, Role::Output { .. }) => {
            Some("a builtin has one result: keep one `&mut Output`".into())
        }
        (Role::Injected | Role::Output { .. }, _) | (_, Role::Injected | Role::Output { .. }) => {
            None
        }
        (Role::ByHand, _) | (_, Role::ByHand) => {
            Some("`&mut Args` takes every word: use either it, or options and operands".into())
        }
        (Role::Argument(earlier), Role::Argument(later)) => {
            if let Some(long) = later.long.as_ref().filter(|_| earlier.long == later.long) {
                return Some(format!("duplicated option `--{long}`: choose another name"));
            }
            let name: &str = &earlier.name;
            match (&earlier.shape, &later.shape) {
                _ if earlier.is_option() || later.is_option() => None,
                (Shape::Repeated, _) => Some(format!(
                    "`{name}` takes the remaining operands: make it the last one"
                )),
                (Shape::Optional | Shape::Defaulted(_), Shape::Required) => Some(format!(
                    "a required operand cannot follow the optional `{name}`: put it first"
                )),
                _ => None,
            }
        }
    }
}

fn role_of<'a>(input: &'a Input, letters: &mut Letters, output_letter: u8) -> Result<Role<'a>> {
    if let Some(cfg) = input
        .attributes
        .iter()
        .find(|attribute| attribute.path().is_ident("cfg"))
    {
        return Err(Error::new_spanned(
            cfg,
            "#[cfg] is not supported on a parameter: put it on the function",
        ));
    }
    let opt: Option<&Attribute> = attributes::single(&input.attributes, "opt")?;
    let default: Option<&Attribute> = attributes::single(&input.attributes, "default")?;
    let long: Option<&Attribute> = attributes::single(&input.attributes, "long")?;
    if is_output(&input.ty) {
        if let Some(attribute) = long.or(default) {
            let message: &str = "`&mut Output` can only have a letter: remove the attribute";
            return Err(Error::new_spanned(attribute, message));
        }
        let letter: u8 = match opt {
            Some(opt) => letters.claim(opt)?,
            None => (letters.claim_letter(output_letter, &input.ty)).map(|()| output_letter)?,
        };
        return Ok(Role::Output { letter });
    }
    if let Some(role) = special_role(&input.ty)? {
        return match opt.or(long).or(default) {
            Some(attribute) => Err(Error::new_spanned(
                attribute,
                "this parameter is no argument of the command: remove the attribute",
            )),
            None => Ok(role),
        };
    }

    let letter: Option<u8> = opt.map(|opt| letters.claim(opt)).transpose()?;
    let is_option: bool = opt.or(long).is_some();
    let ty: &Type = &input.ty;
    let (mut shape, word): (Shape, &Type) = match (inner(ty, "Option"), inner(ty, "Vec")) {
        (Some(word), _) => (Shape::Optional, word),
        (_, Some(word)) => (Shape::Repeated, word),
        _ if is_option && is_named(ty, "bool") => (Shape::Flag, ty),
        _ => (Shape::Required, ty),
    };
    if inner(word, "Option").is_some() {
        return Err(Error::new_spanned(
            word,
            "a value is always there when its word is: remove this `Option`",
        ));
    }
    check_borrow(word)?;
    if let Some(default) = default {
        if shape != Shape::Required {
            let message: &str = "#[default] needs a plain value, not a flag, an `Option` or a `Vec`: remove one of the two";
            return Err(Error::new_spanned(default, message));
        }
        let word: String = default_word(default)?;
        if let Some(name) = refusing_primitive(ty, &word) {
            let message: String =
                format!("`{word}` is no `{name}`: change the default or the type");
            return Err(Error::new_spanned(default, message));
        }
        shape = Shape::Defaulted(word);
    }
    if is_option && shape == Shape::Required {
        let message: &str = "an option may be absent: write `Option<..>`, `Vec<..>` or `bool`, or add #[default = ...]";
        return Err(Error::new_spanned(ty, message));
    }
    let name: String = name_of(&input.pattern)?;
    Ok(Role::Argument(Argument {
        long: long.map(|long| long_name(long, &name)).transpose()?,
        name,
        letter,
        shape,
        word,
    }))
}

/// `Output` by value may well be the user's own choice or parser.
fn is_output(ty: &Type) -> bool {
    matches!(bare(ty), Type::Reference(to) if to.mutability.is_some() && is_named(&to.elem, "Output"))
}

/// A name of Rust as a word of the command line.
pub fn dashed(name: &str) -> String {
    name.trim_matches('_').replace('_', "-")
}

/// Reads `#[long]` or `#[long = "name"]`.
fn long_name(attribute: &Attribute, parameter: &str) -> Result<String> {
    let name: Option<String> = match &attribute.meta {
        Meta::Path(_) => Some(dashed(parameter)),
        _ => attributes::string(attribute).map(LitStr::value),
    };
    let is_valid = |name: &String| {
        name.starts_with(char::is_alphanumeric)
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || "-_".contains(c))
    };
    let message: &str = "write #[long], or #[long = \"dry-run\"] without the leading dashes";
    name.filter(is_valid)
        .ok_or_else(|| Error::new_spanned(attribute, message))
}

fn special_role(ty: &Type) -> Result<Option<Role<'_>>> {
    let is_state =
        |ty: &Type| is_named(ty, "State") && has_arguments(ty) || is_named(ty, "StateMut");
    let (target, is_mutable): (&Type, Option<bool>) = match bare(ty) {
        Type::Reference(reference) => (&reference.elem, Some(reference.mutability.is_some())),
        Type::ImplTrait(_) => {
            return Err(Error::new_spanned(
                ty,
                "a builtin cannot be generic: write the type out",
            ));
        }
        other => (other, None),
    };
    let wrong = |fix: &str| Err(Error::new_spanned(ty, format!("write {fix}")));
    match is_mutable {
        Some(false) if is_named(target, "Shell") => Ok(Some(Role::Injected)),
        Some(true) if is_named(target, "Shell") => wrong("`&Shell`"),
        Some(true) if is_named(target, "Args") => Ok(Some(Role::ByHand)),
        Some(false) if is_named(target, "Args") => wrong("`&mut Args`"),
        Some(_) if is_state(target) => wrong("`State<T>` or `StateMut<T>`, without `&`"),
        // `Shell` or `Args` by value may well be the user's own choice or parser.
        None if is_state(inner(ty, "Option").unwrap_or(ty)) => Ok(Some(Role::Injected)),
        _ => Ok(None),
    }
}

fn name_of(pattern: &[TokenTree]) -> Result<String> {
    let pattern: Vec<TokenTree> = match pattern.last() {
        // `Parsed(address)`, or a name from `macro_rules!`.
        Some(TokenTree::Group(group)) => group.stream().into_iter().collect(),
        _ => pattern.to_vec(),
    };
    match &pattern[..] {
        [TokenTree::Ident(name)] | [TokenTree::Ident(_), TokenTree::Ident(name)] if name != "_" => {
            Ok(name.unraw().to_string().trim_matches('_').to_owned())
        }
        _ => {
            let message: &str =
                "the usage line needs a name for this parameter: write `name: Type`";
            Err(Error::new_spanned(quote::quote!(#(#pattern)*), message))
        }
    }
}

fn default_word(attribute: &Attribute) -> Result<String> {
    let word: Option<String> = match &attribute.meta {
        Meta::NameValue(pair) => literal_word(&pair.value),
        _ => None,
    };
    let message: &str =
        "a default is a literal without NUL: write #[default = 10] or #[default = \"word\"]";
    word.filter(|word| !word.contains('\0'))
        .ok_or_else(|| Error::new_spanned(attribute, message))
}

/// The name of `ty`, if it is a primitive type that `word` does not convert to.
fn refusing_primitive(ty: &Type, word: &str) -> Option<&'static str> {
    macro_rules! verdicts {
        ($($type:ty),*) => { [$((stringify!($type), word.parse::<$type>().is_err())),*] };
    }
    verdicts!(
        bool, char, f32, f64, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize
    )
    .into_iter()
    .find_map(|(name, refuses)| (refuses && is_named(ty, name)).then_some(name))
}

fn literal_word(expression: &Expr) -> Option<String> {
    match attributes::ungroup(expression) {
        Expr::Unary(ExprUnary {
            op: UnOp::Neg(_),
            expr,
            ..
        }) => Some(format!("-{}", literal_word(expr)?)),
        Expr::Lit(ExprLit { lit, .. }) => match lit {
            Lit::Str(text) => Some(text.value()),
            Lit::Char(character) => Some(character.value().into()),
            Lit::Int(number) => Some(number.base10_digits().into()),
            Lit::Float(number) => Some(number.base10_digits().into()),
            Lit::Bool(truth) => Some(truth.value.to_string()),
            _ => None,
        },
        _ => None,
    }
}
