//! Reads Rust declarations, ours or bindgen's, into a form that can be compared.

use std::collections::BTreeMap;
use syn::{Expr, ForeignItem, GenericArgument, Item, Lit, PathArguments, ReturnType, Type, UnOp};

/// A type as it is written.
#[derive(Clone)]
pub enum Written {
    Name(String),
    Pointer(Box<Written>),
    Array(Box<Written>),
    /// The address of a function: its parameters and its result.
    Function(Vec<Written>, Box<Written>),
}

#[derive(Default)]
pub struct Declarations {
    pub aliases: BTreeMap<String, Written>,
    pub constants: BTreeMap<String, i64>,
    pub structs: BTreeMap<String, Vec<(String, Written)>>,
    /// Functions and variables.
    pub symbols: BTreeMap<String, Written>,
    /// What has a form that this reader does not know.
    pub unread: Vec<String>,
}

impl Declarations {
    pub fn read(source: &str) -> Declarations {
        let mut all = Declarations::default();
        for item in syn::parse_file(source).unwrap().items {
            match item {
                Item::Type(alias) => {
                    all.aliases
                        .insert(alias.ident.to_string(), written(&alias.ty));
                }
                Item::Const(constant) => match number(&constant.expr) {
                    Some(value) => drop(all.constants.insert(constant.ident.to_string(), value)),
                    None => all.unread.push(constant.ident.to_string()),
                },
                Item::Struct(item) if is_repr_c(&item.attrs) => {
                    let fields = item.fields.iter().filter_map(|field| {
                        Some((field.ident.as_ref()?.to_string(), written(&field.ty)))
                    });
                    all.structs.insert(item.ident.to_string(), fields.collect());
                }
                Item::Struct(item) => all.unread.push(item.ident.to_string()),
                Item::Enum(item) => all.unread.push(item.ident.to_string()),
                Item::Union(item) => all.unread.push(item.ident.to_string()),
                Item::ForeignMod(block) => all.symbols.extend(block.items.iter().map(symbol)),
                _ => {}
            }
        }
        all
    }
}

/// Only a plain `repr(C)` makes the layout follow from the fields.
fn is_repr_c(attributes: &[syn::Attribute]) -> bool {
    let mut reprs = attributes
        .iter()
        .filter(|a| a.path().is_ident("repr"))
        .peekable();
    reprs.peek().is_some() && reprs.all(|a| a.parse_args::<syn::Ident>().is_ok_and(|r| r == "C"))
}

fn number(expression: &Expr) -> Option<i64> {
    match expression {
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => Some(-number(&unary.expr)?),
        Expr::Lit(literal) => match &literal.lit {
            Lit::Int(number) => number.base10_parse().ok(),
            _ => None,
        },
        _ => None,
    }
}

fn symbol(item: &ForeignItem) -> (String, Written) {
    match item {
        ForeignItem::Static(variable) => (variable.ident.to_string(), written(&variable.ty)),
        ForeignItem::Fn(syn::ForeignItemFn { sig, .. }) => {
            let parameters = sig.inputs.iter().map(|input| match input {
                syn::FnArg::Typed(input) => &*input.ty,
                syn::FnArg::Receiver(_) => panic!("{} takes self", sig.ident),
            });
            let ty = function(parameters, sig.variadic.is_some(), &sig.output);
            (sig.ident.to_string(), ty)
        }
        _ => panic!("an extern block holds neither a function nor a variable"),
    }
}

fn function<'a>(
    parameters: impl Iterator<Item = &'a Type>,
    is_variadic: bool,
    output: &ReturnType,
) -> Written {
    let rest = is_variadic.then(|| Written::Name("...".into()));
    let result = match output {
        ReturnType::Default => Written::Name("c_void".into()),
        ReturnType::Type(_, ty) => written(ty),
    };
    Written::Function(parameters.map(written).chain(rest).collect(), result.into())
}

/// Drops `const`, which bash has added over the years, and `Option` around a function.
fn written(ty: &Type) -> Written {
    match ty {
        Type::Ptr(pointer) => Written::Pointer(written(&pointer.elem).into()),
        Type::Array(array) => Written::Array(written(&array.elem).into()),
        Type::FnPtr(pointer) => {
            let parameters = pointer.inputs.iter().map(|input| &input.ty);
            function(parameters, pointer.variadic.is_some(), &pointer.output)
        }
        Type::Path(path) => {
            let last = path.path.segments.last().unwrap();
            if last.ident == "Option"
                && let PathArguments::AngleBracketed(list) = &last.arguments
                && let Some(GenericArgument::Type(inner)) = list.args.first()
            {
                return written(inner);
            }
            Written::Name(last.ident.to_string())
        }
        Type::Never(_) => Written::Name("c_void".into()),
        _ => panic!("a type that C does not have"),
    }
}
