//! Writes an interface from a linker's functions and from Rust types.

use std::collections::BTreeMap;

use seck_interface::is_lower_name;
use seck_spec::text::{escape, is_name};

use super::Interface;
use super::declarations::{Declarations, Names, lower_name, refusal, upper_name};
use crate::convert::Sealed;
use crate::linker::owned;
use crate::{Arguments, FromValue, Linker, Result, Shape};

/// An [`Interface`] in the making, from [`Linker::interface`]. It has an `external` for each function of the linker, and
/// declares every type that is mentioned.
///
/// A sequence is written as a `list`, and text or bytes as a `string`. For an `array` or `bytes`, edit the text and
/// [parse](Interface::parse) that: the same Rust types fit.
///
/// ```
/// use seck::{Caller, Linker};
///
/// let mut linker = Linker::new();
/// linker.func("rate", &["rates"], |_: &mut Caller<()>, currency: String| Ok(currency.len() as f64));
/// let interface = linker
///     .interface()
///     .exception::<String>("Unknown")
///     .raises("rate", &["Unknown"])
///     .export::<(i64, &str), i64>("convert", &["rates"])
///     .build()?;
/// assert_eq!(
///     interface.to_string(),
///     r#"exception Unknown of string
///
/// external rate : string -> float = "rate" [@@capability "rates"] [@@raises Unknown]
///
/// val convert : int -> string -> int [@@effects "rates"]
/// "#
/// );
/// # Ok::<(), seck::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "it makes nothing until `build` is called"]
pub struct InterfaceBuilder {
    exceptions: Vec<(String, Vec<Shape>)>,
    imports: Vec<Item>,
    exports: Vec<Item>,
    /// By the name of an import or an export.
    raises: BTreeMap<String, Vec<String>>,
    left_out: Vec<String>,
    main_effects: Vec<String>,
}

/// An import with its capabilities, or an export with its effects.
#[derive(Clone, Debug)]
struct Item {
    name: String,
    /// The types between its arrows.
    shapes: Vec<Shape>,
    effects: Vec<String>,
}

impl Item {
    fn function(name: &str, mut params: Vec<Shape>, result: Shape, effects: Vec<String>) -> Item {
        if params.is_empty() {
            params.push(Shape::Unit);
        }
        params.push(result);
        Item { name: name.into(), shapes: params, effects }
    }

    fn type_text(&self, declarations: &mut Declarations) -> Result<String> {
        let texts = self.shapes.iter().map(|shape| declarations.text(shape, &self.name));
        Ok(texts.collect::<Result<Vec<_>>>()?.join(" -> "))
    }
}

impl<T> Linker<T> {
    /// Begins the interface of a host that offers these functions.
    pub fn interface(&self) -> InterfaceBuilder {
        let imports = self.functions.iter().map(|(name, function)| {
            let params = function.ty.params.clone().unwrap_or_else(|| vec![Shape::Any]);
            Item::function(name, params, function.ty.result.clone(), function.ty.capabilities.clone())
        });
        InterfaceBuilder {
            exceptions: Vec::new(),
            imports: imports.collect(),
            exports: Vec::new(),
            raises: BTreeMap::new(),
            left_out: Vec::new(),
            main_effects: Vec::new(),
        }
    }
}

impl InterfaceBuilder {
    /// Wants a function that can be looked up as a [`Func<Params, R>`](crate::Func). Each of `effects` is the name of a
    /// capability, `"read-only"` or `"state"`.
    pub fn export<Params: Arguments, R: FromValue>(mut self, name: &str, effects: &[&str]) -> InterfaceBuilder {
        self.exports.push(Item::function(name, Params::shapes(Sealed), R::shape(), owned(effects)));
        self
    }

    /// Wants an export that is not a function.
    pub fn value<R: FromValue>(mut self, name: &str) -> InterfaceBuilder {
        self.exports.push(Item { name: name.into(), shapes: vec![R::shape()], effects: Vec::new() });
        self
    }

    /// Declares an exception. Its `Payload` is written as the arguments of a call are: `()`, one type, or a tuple.
    pub fn exception<Payload: Arguments>(mut self, name: &str) -> InterfaceBuilder {
        self.exceptions.push((name.into(), Payload::shapes(Sealed)));
        self
    }

    /// Says that the host's function, or the export, of this name may raise these exceptions.
    pub fn raises(mut self, function: &str, exceptions: &[&str]) -> InterfaceBuilder {
        self.raises.entry(function.into()).or_default().extend(owned(exceptions));
        self
    }

    /// Lets a plugin's main code use these capabilities.
    pub fn main_effects(mut self, capabilities: &[&str]) -> InterfaceBuilder {
        self.main_effects.extend(owned(capabilities));
        self
    }

    /// Leaves out one of the linker's functions, so that no plugin that fits can import it.
    pub fn without(mut self, function: &str) -> InterfaceBuilder {
        self.left_out.push(function.into());
        self
    }

    /// Fails on a name that OCaml cannot spell, and on a type that an interface cannot state: a [`Value`](crate::Value),
    /// a [`Handle`](crate::Handle), or the parameters of a [dynamic function](Linker::dynamic_func).
    pub fn build(mut self) -> Result<Interface> {
        self.check_mentions()?;
        self.imports.retain(|import| !self.left_out.contains(&import.name));
        let items = self.imports.iter().chain(&self.exports);
        let payloads = self.exceptions.iter().flat_map(|(_, payload)| payload);
        let mut declarations = Declarations::new(items.flat_map(|item| &item.shapes).chain(payloads))?;

        let exceptions = self.exception_lines(&mut declarations)?;
        let externals = self.external_lines(&mut declarations)?;
        let values = self.value_lines(&mut declarations)?;
        let main = match &self.main_effects[..] {
            [] => String::new(),
            effects => format!("[@@@effects{}]\n", quoted(effects)?),
        };
        let paragraphs = [declarations.finish(), exceptions, externals, values, main];
        let paragraphs: Vec<String> = paragraphs.into_iter().filter(|lines| !lines.is_empty()).collect();
        Interface::parse(&paragraphs.join("\n"))
    }

    /// A misspelt name would quietly leave the contract as it was.
    fn check_mentions(&self) -> Result<()> {
        let is_among = |items: &[Item], name: &str| items.iter().any(|item| item.name == name);
        if let Some(name) = self.left_out.iter().find(|name| !is_among(&self.imports, name)) {
            return Err(refusal(format!("`{}` cannot be left out, since the linker does not offer it", escape(name))));
        }
        match self.raises.keys().find(|name| !is_among(&self.imports, name) && !is_among(&self.exports, name)) {
            Some(name) => Err(refusal(format!("`{}` is said to raise, but is no import or export", escape(name)))),
            None => Ok(()),
        }
    }

    fn exception_lines(&self, declarations: &mut Declarations) -> Result<String> {
        let line = |(name, payload): &(String, Vec<Shape>)| {
            Ok(format!("exception {}{}\n", upper_name(name, "an exception")?, declarations.payload(payload, name)?))
        };
        self.exceptions.iter().map(line).collect()
    }

    fn external_lines(&self, declarations: &mut Declarations) -> Result<String> {
        let mut names = Names::taking(self.exports.iter().map(|export| export.name.clone()));
        let line = |import: &Item| {
            let target = quoted(std::slice::from_ref(&import.name))?;
            // A module may import `Open` or `val`, which ML must call by another name.
            let name = names.fresh(&import.name, is_lower_name)?;
            let ty = import.type_text(declarations)?;
            let capabilities = quoted(&import.effects)?;
            Ok(format!("external {name} : {ty} ={target} [@@capability{capabilities}]{}\n", self.raised_by(import)?))
        };
        self.imports.iter().map(line).collect()
    }

    fn value_lines(&self, declarations: &mut Declarations) -> Result<String> {
        let line = |export: &Item| {
            let name = lower_name(&export.name, "an export")?;
            let ty = export.type_text(declarations)?;
            let effects = match &export.effects[..] {
                [] => String::new(),
                effects => format!(" [@@effects{}]", quoted(effects)?),
            };
            Ok(format!("val {name} : {ty}{effects}{}\n", self.raised_by(export)?))
        };
        self.exports.iter().map(line).collect()
    }

    fn raised_by(&self, function: &Item) -> Result<String> {
        let names = self.raises.get(&function.name).into_iter().flatten();
        let names = names.map(|name| upper_name(name, "an exception")).collect::<Result<Vec<_>>>()?;
        Ok(if names.is_empty() { String::new() } else { format!(" [@@raises {}]", names.join(", ")) })
    }
}

/// The payload of an attribute: each name in quotes, after a space.
fn quoted(names: &[String]) -> Result<String> {
    let string = |name: &String| match is_name(&name.replace('-', "_")) {
        true => Ok(format!(" \"{name}\"")),
        false => Err(refusal(format!("`{}` cannot name an import or an effect", escape(name)))),
    };
    Ok(names.iter().map(string).collect::<Result<Vec<_>>>()?.join(","))
}
