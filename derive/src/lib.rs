//! The derive macros of the `seck` crate, which documents them.

mod generate;
mod model;

use proc_macro::TokenStream;
use quote::quote;
use syn::{DeriveInput, Error, parse_macro_input};

#[proc_macro_derive(Data, attributes(seck))]
pub fn data(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    model::Type::of(&input).map_or_else(Error::into_compile_error, |ty| generate::implementations(&input, &ty)).into()
}

#[proc_macro_derive(Abstract, attributes(seck))]
pub fn abstract_type(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    let ident = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let implementation = |name: String| {
        quote! {
            impl #generics ::seck::Abstract for #ident #arguments #bounds {
                const NAME: &'static str = #name;
            }
        }
    };
    model::type_name(&input).map_or_else(Error::into_compile_error, implementation).into()
}
