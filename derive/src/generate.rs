//! Writes the conversions. A type is a field first, and a whole value by way of that.
//!
//! The bodies here name items briefly, and [`implementations`] brings those names into scope for them.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Generics, parse_quote};

use crate::model::{Type, Variant};

/// The bodies of the five methods.
struct Bodies {
    shape: TokenStream,
    to_value: TokenStream,
    write: TokenStream,
    from_field: TokenStream,
    read: TokenStream,
}

/// The generics of `input`, with each type parameter bound by `bound`, in the form `[parameters]` and `bounds`.
fn bounded(input: &DeriveInput, bound: TokenStream) -> (TokenStream, TokenStream) {
    let mut generics: Generics = input.generics.clone();
    for parameter in generics.type_params_mut() {
        parameter.default = None;
        parameter.bounds.push(parse_quote!(#bound));
    }
    generics.const_params_mut().for_each(|parameter| parameter.default = None);
    let parameters = &generics.params;
    let bounds = generics.where_clause.as_ref().map(|clause| &clause.predicates);
    (quote!(#parameters), quote!(#bounds))
}

pub fn implementations(input: &DeriveInput, ty: &Type) -> TokenStream {
    let Bodies { shape, to_value, write, from_field, read } = match ty {
        Type::Transparent(inner) => transparent(inner),
        Type::Declared { name, variants } => declared(name, variants),
    };
    let ident = &input.ident;
    let (_, arguments, _) = input.generics.split_for_impl();
    let own = quote!(#ident #arguments);

    let (parameters, bounds) = bounded(input, quote!(::seck::field::Field));
    let inwards = quote! {
        impl<#parameters> ::seck::field::Field for #own where #bounds {
            fn field_shape() -> ::seck::Shape { #shape }
            fn to_value(&self) -> ::seck::Value { #to_value }
            fn write<'__w>(__value: &Self, __writer: __seck::Writer<'__w, '_>) -> __seck::Direct<__seck::Written<'__w>> {
                #write
            }
        }
        ::seck::__whole!(into [#parameters] #own; #bounds);
        ::seck::__one_argument!([#parameters] #own; #bounds);
        ::seck::__whole!(into ['__r, #parameters] &'__r #own; #bounds);
        ::seck::__one_argument!(['__r, #parameters] &'__r #own; #bounds);
    };

    // A type that borrows can only be passed in.
    let (parameters, bounds) = bounded(input, quote!(::seck::field::FromField));
    let outwards = input.generics.lifetimes().next().is_none().then(|| {
        quote! {
            impl<#parameters> ::seck::field::FromField for #own where #bounds {
                fn from_field(__value: ::seck::Value) -> ::seck::Result<Self> { #from_field }
                fn read(__reader: __seck::Reader<'_, '_>) -> __seck::Direct<Self> { #read }
            }
            ::seck::__whole!(from [#parameters] #own; #bounds);
        }
    });
    quote! {
        #[automatically_derived]
        #[allow(unused_mut, unused_variables, clippy::all)]
        const _: () = {
            use ::seck::__support as __seck;
            use ::std::option::Option::{None, Some};
            use ::std::result::Result::{Err, Ok};
            #inwards
            #outwards
        };
    }
}

fn transparent(inner: &syn::Type) -> Bodies {
    let field = quote!(<#inner as ::seck::field::Field>);
    let from = quote!(<#inner as ::seck::field::FromField>);
    Bodies {
        shape: quote!(#field::field_shape()),
        to_value: quote!(#field::to_value(&self.0)),
        write: quote!(#field::write(&__value.0, __writer)),
        from_field: quote!(#from::from_field(__value).map(Self)),
        read: quote!(#from::read(__reader).map(Self)),
    }
}

fn declared(name: &str, variants: &[Variant]) -> Bodies {
    let shapes = variants.iter().map(variant_shape);
    let patterns: Vec<TokenStream> = variants.iter().map(Variant::pattern).collect();
    let values = variants.iter().map(to_value);
    let writes = variants.iter().map(write);
    let conversions = variants.iter().map(from_field);
    let reads = variants.iter().map(read);
    let names: Vec<&String> = variants.iter().flat_map(|variant| &variant.name).collect();
    let unexpected = quote!(Err(__seck::unexpected(<Self as ::seck::field::Field>::field_shape())));
    let is_record = names.is_empty();
    Bodies {
        shape: quote! {
            ::seck::Shape::Declared(::seck::Declared {
                name: #name,
                identity: ::std::any::type_name::<Self>(),
                variants: || ::std::vec![#(#shapes),*],
            })
        },
        to_value: quote!(match self { #(#patterns => #values,)* }),
        write: quote!(match __value { #(#patterns => #writes,)* }),
        from_field: if is_record {
            quote!(#(#conversions)*)
        } else {
            quote! {
                let ::seck::Value::Variant(__name, __fields) = __value else { return #unexpected };
                match __name.as_str() { #(#names => { #conversions })* _ => #unexpected }
            }
        },
        read: if is_record {
            quote!(let mut __parts = __reader.record()?; #(#reads)*)
        } else {
            quote! {
                let (__name, mut __parts) = __reader.variant()?;
                match __name { #(#names => { #reads })* _ => Err(__seck::Declined) }
            }
        },
    }
}

fn optional_name(variant: &Variant) -> TokenStream {
    variant.name.as_ref().map_or(quote!(None), |name| quote!(Some(#name)))
}

fn variant_shape(variant: &Variant) -> TokenStream {
    let name = optional_name(variant);
    let names = variant.fields.iter().map(|field| &field.name);
    let types = variant.fields.iter().map(|field| &field.ty);
    let fields = if variant.is_named {
        quote!(Named(::std::vec![#((#names, <#types as ::seck::field::Field>::field_shape())),*]))
    } else {
        quote!(Positional(::std::vec![#(<#types as ::seck::field::Field>::field_shape()),*]))
    };
    quote!(::seck::VariantShape { name: #name, fields: ::seck::Fields::#fields })
}

fn to_value(variant: &Variant) -> TokenStream {
    let names = variant.fields.iter().map(|field| &field.name);
    let bindings = variant.fields.iter().map(|field| &field.binding);
    let fields = if variant.is_named {
        quote!(::seck::Value::Record(::std::vec![#((#names.into(), ::seck::field::Field::to_value(#bindings))),*]))
    } else {
        quote!(#(::seck::field::Field::to_value(#bindings)),*)
    };
    match &variant.name {
        Some(name) => quote!(::seck::Value::Variant(#name.into(), ::std::vec![#fields])),
        None => fields,
    }
}

fn write(variant: &Variant) -> TokenStream {
    let name = optional_name(variant);
    let length = variant.fields.len();
    let names = variant.fields.iter().map(|field| &field.name);
    let field_names = if variant.is_named { quote!(Some(&[#(#names),*])) } else { quote!(None) };
    let positions = 0..length;
    let bindings = variant.fields.iter().map(|field| &field.binding);
    quote! {
        __writer.variant(
            __seck::Constructor { name: #name, length: #length, field_names: #field_names },
            |__nth, __writer| match __nth {
                #(#positions => ::seck::field::Field::write(#bindings, __writer),)*
                _ => Err(__seck::Declined),
            },
        )
    }
}

/// Builds it from `__value` if it is a record, and otherwise from `__fields`.
fn from_field(variant: &Variant) -> TokenStream {
    let length = variant.fields.len();
    let names = variant.fields.iter().map(|field| &field.name);
    let bindings: Vec<_> = variant.fields.iter().map(|field| &field.binding).collect();
    let unwrap = (variant.is_named && variant.name.is_some())
        .then(|| quote!(let [__value] = __seck::positional::<Self, 1>(__fields)?;));
    let values = if variant.is_named {
        quote!(__seck::named::<Self, #length>(__value, [#(#names),*]))
    } else {
        quote!(__seck::positional::<Self, #length>(__fields))
    };
    let built = variant.pattern();
    quote! {
        #unwrap
        let [#(#bindings),*] = #values?;
        #(let #bindings = ::seck::field::FromField::from_field(#bindings)?;)*
        Ok(#built)
    }
}

/// Builds it from `__parts`.
fn read(variant: &Variant) -> TokenStream {
    let length = variant.fields.len();
    let unwrap = (variant.is_named && variant.name.is_some()).then(|| quote!(let mut __parts = __parts.into_named()?;));
    let fields = variant.fields.iter().enumerate().map(|(nth, field)| {
        let binding = &field.binding;
        let name = &field.name;
        let reader = if variant.is_named { quote!(named(#nth, #name)) } else { quote!(nth(#nth)) };
        quote!(let #binding = ::seck::field::FromField::read(__parts.#reader?)?;)
    });
    let built = variant.pattern();
    quote! {
        #unwrap
        __parts.expect(#length)?;
        #(#fields)*
        Ok(#built)
    }
}
