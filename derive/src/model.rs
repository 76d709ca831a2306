//! A struct or an enum, as a module sees it.

use heck::ToSnakeCase;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Error, Ident, LitStr, Member, Result};

pub enum Type {
    /// A struct of one unnamed field, which crosses as that field does.
    Transparent(Box<syn::Type>),
    Declared {
        name: String,
        variants: Vec<Variant>,
    },
}

pub struct Variant {
    /// What Rust builds and matches it with.
    pub path: TokenStream,
    /// None for a record.
    pub name: Option<String>,
    pub fields: Vec<Field>,
    /// Whether its fields are matched by name.
    pub is_named: bool,
}

pub struct Field {
    pub member: Member,
    /// The variable that holds it in generated code.
    pub binding: Ident,
    /// Its name in the module, if its variant's fields have names.
    pub name: String,
    pub ty: syn::Type,
}

/// The name that `#[seck(name = "…")]` gives, or else `usual`.
fn name(attributes: &[Attribute], usual: String) -> Result<String> {
    let mut name = usual;
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("seck")) {
        attribute.parse_nested_meta(|setting| {
            if !setting.path.is_ident("name") {
                return Err(setting.error("the only setting is `name = \"…\"`"));
            }
            name = setting.value()?.parse::<LitStr>()?.value();
            Ok(())
        })?;
    }
    Ok(name)
}

pub fn type_name(input: &DeriveInput) -> Result<String> {
    name(&input.attrs, input.ident.unraw().to_string().to_snake_case())
}

fn mentions(tokens: TokenStream, own: &Ident) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident == *own || ident == "Self",
        TokenTree::Group(group) => mentions(group.stream(), own),
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}

fn check_distinct<'a>(names: impl Iterator<Item = &'a String>, place: impl ToTokens) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match names.into_iter().find(|name| !seen.insert(*name)) {
        Some(twice) => Err(Error::new_spanned(place, format!("two of these have the name `{twice}`"))),
        None => Ok(()),
    }
}

impl Variant {
    fn of(path: TokenStream, name: Option<String>, declared: &syn::Fields) -> Result<Variant> {
        let field = |(nth, (field, member)): (usize, (&syn::Field, Member))| {
            let usual = field.ident.as_ref().map_or(nth.to_string(), |ident| ident.unraw().to_string());
            let name = self::name(&field.attrs, usual)?;
            Ok(Field { member, binding: format_ident!("__field_{nth}"), name, ty: field.ty.clone() })
        };
        let fields: Vec<Field> =
            declared.iter().zip(declared.members()).enumerate().map(field).collect::<Result<_>>()?;
        check_distinct(fields.iter().map(|field| &field.name), declared)?;
        let is_named = matches!(declared, syn::Fields::Named(_)) && !fields.is_empty();
        Ok(Variant { path, name, fields, is_named })
    }

    /// A pattern that binds each field, which also builds the variant from those bindings.
    pub fn pattern(&self) -> TokenStream {
        let path = &self.path;
        let members = self.fields.iter().map(|field| &field.member);
        let bindings = self.fields.iter().map(|field| &field.binding);
        quote!(#path { #(#members: #bindings),* })
    }
}

impl Type {
    pub fn of(input: &DeriveInput) -> Result<Type> {
        let variants = match &input.data {
            Data::Struct(declared) => {
                let mut variant = Variant::of(quote!(Self), Some(input.ident.unraw().to_string()), &declared.fields)?;
                match &variant.fields[..] {
                    _ if variant.is_named => variant.name = None,
                    // One that holds itself needs a type of its own, or its shape would have no end.
                    [only] if !mentions(only.ty.to_token_stream(), &input.ident) => {
                        return Ok(Type::Transparent(Box::new(only.ty.clone())));
                    }
                    _ => {}
                }
                vec![variant]
            }
            Data::Enum(declared) if !declared.variants.is_empty() => {
                let variant = |variant: &syn::Variant| {
                    let ident = &variant.ident;
                    let name = name(&variant.attrs, ident.unraw().to_string())?;
                    Variant::of(quote!(Self::#ident), Some(name), &variant.fields)
                };
                let variants: Vec<Variant> = declared.variants.iter().map(variant).collect::<Result<_>>()?;
                check_distinct(variants.iter().flat_map(|variant| &variant.name), &declared.variants)?;
                variants
            }
            _ => return Err(Error::new_spanned(&input.ident, "`Data` needs a struct, or an enum that has a variant")),
        };
        Ok(Type::Declared { name: type_name(input)?, variants })
    }
}
