//! Types `external`, and checks what crosses to the host.

use std::rc::Rc;

use hashbrown::HashSet;
use seck_spec::text::{excerpt, is_name};

use super::meanings::{Entry, Meaning, Scheme, Target, Value};
use super::tree::{External, Import};
use super::typer::{Typer, invalid};
use super::types::{Head, Node, TypeId};
use super::written::{Annotations, Reading};
use crate::error::{Error, Result};
use crate::library::{IMPORTS, definitions_of_primitive};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, Name, Namespace, Path};

impl Typer<'_> {
    pub(super) fn declare_external(&mut self, external: &ast::External) -> Result<()> {
        let span = external.ty.span;
        let primitive = external.target.strip_prefix('%');
        if let Some(primitive) = primitive.filter(|&name| span.is_in_program() && name != "identity") {
            return self.name_primitive(external, primitive);
        }
        self.context.level += 1;
        let ty = self.read_type(&external.ty, Reading { annotations: Annotations::Pure, ..Reading::ANNOTATION })?;
        self.context.level -= 1;
        let variables = self.types.generalise(&[ty], self.context.level);
        let mut arity = self.types.passings(ty).count();
        if arity == 0 {
            return Err(invalid(span, "an external must be a function"));
        }
        let target = match primitive {
            Some(primitive) => {
                arity = if primitive == "identity" { 1 } else { arity };
                External::Primitive(primitive.into())
            }
            None => {
                self.check_boundary("an external", ty, span)?;
                External::Import(self.import(external, ty, span)?)
            }
        };
        let scheme = Some(Rc::new(Scheme { variables, constraints: vec![], uses_control: false }));
        self.bind_value(&external.name, Value { scheme, arity, ..Value::plain(Target::External(target), ty) });
        Ok(())
    }

    /// One of OCaml's primitives is another name for a definition of the library, and must fit its type.
    fn name_primitive(&mut self, external: &ast::External, primitive: &str) -> Result<()> {
        let span = external.ty.span;
        let stated = |typer: &mut Self| typer.with_own_type_variables(|typer| typer.annotation(&external.ty));
        self.rehearse(|typer, _| stated(typer))?;
        let mut outcome = Err(Error::unsupported(span, &format!("primitives such as `%{}`", excerpt(primitive))));
        for (module, name) in definitions_of_primitive(primitive).into_iter().rev() {
            let definition = self.value(&Path::library(module, name), span)?;
            outcome = self.restrict(&external.target, &definition, span, stated).map(|value| (module, name, value));
            if outcome.is_ok() {
                break;
            }
        }
        let (module, name, value) = outcome?;
        // These two do not evaluate their second argument unless they need it.
        let origin = (*external.name == *name && matches!(name, "&&" | "||")).then_some(module);
        self.bind(Namespace::Value, &external.name, Entry { origin, ..Meaning::Value(value).into() });
        Ok(())
    }

    fn import(&mut self, external: &ast::External, ty: TypeId, span: Span) -> Result<u32> {
        let name = external.target.clone();
        let standard = IMPORTS.iter().find(|(known, ..)| *known == &*name);
        let usual = standard.map_or(name.clone(), |(_, capability)| (*capability).into());
        let capability = external.capability.clone().unwrap_or(usual);
        if let Some(bad) = [&name, &capability].into_iter().find(|name| !is_name(name)) {
            return Err(invalid(span, format!("`{}` cannot name an import or a capability", excerpt(bad))));
        }

        let signature: Name = self.show(ty).into();
        meter::charge(signature.len() + self.imports.len() / 6);
        let Some(known) = self.imports.iter().position(|import| import.name == name) else {
            self.imports.push(Import { name, capability, signature });
            return Ok(self.imports.len() as u32 - 1);
        };
        let earlier = &self.imports[known];
        if earlier.signature != signature || earlier.capability != capability {
            let message =
                format!("`{name}` is already imported as `{}`, with `{}`", earlier.signature, earlier.capability);
            return Err(invalid(span, message));
        }
        Ok(known as u32)
    }

    /// Checks that the parameters and the result of `ty` are data with no variables and no functions in them.
    pub(super) fn check_boundary(&mut self, what: &str, ty: TypeId, span: Span) -> Result<()> {
        let mut pending = vec![];
        let mut result = ty;
        while let Some([param, rest, _]) = self.types.arrow(result) {
            pending.push(param);
            result = rest;
        }
        pending.push(result);
        let mut seen = HashSet::new();
        let mut fault = None;
        let mut has_tags = false;
        let mut outermost = true;
        while !pending.is_empty() {
            let mut reached = vec![];
            self.types.walk(&pending, |_, node| match node {
                Node::Unknown { .. } if outermost => fault = Some("a type variable"),
                Node::Known(Head::Arrow(_), _) => fault = Some("a function as a value"),
                Node::Known(Head::Row(_), _) => has_tags = true,
                Node::Known(Head::Data(data), _) if seen.insert(*data) => reached.push(*data),
                _ => {}
            });
            let declarations = reached.iter().map(|&data| &self.types.declarations[data as usize]);
            let variants = declarations.clone().flat_map(|declaration| &declaration.variants);
            meter::charge(variants.clone().count());
            let fields = variants.flat_map(|variant| &variant.fields).map(|field| field.ty);
            pending = fields.chain(declarations.filter_map(|declaration| declaration.representation)).collect();
            outermost = false;
        }
        let Some(fault) = has_tags.then_some("a polymorphic variant").or(fault) else { return Ok(()) };
        Err(invalid(span, format!("{what} needs a closed, first-order type, but `{}` has {fault}", self.show(ty))))
    }
}
