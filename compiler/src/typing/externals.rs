//! Types `external`, and checks what crosses to the host.

use std::rc::Rc;

use hashbrown::HashSet;
use seck_spec::text::{excerpt, is_name, usual_capability};

use super::meanings::{Entry, Meaning, Target, Value};
use super::scheme::Scheme;
use super::tree::{External, Import};
use super::typer::{Typer, invalid};
use super::types::{EXN, Head, Node, TypeId};
use super::written::{Annotations, Reading};
use crate::error::{Error, Result};
use crate::library::definitions_of_primitive;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, Name, Namespace, Path};

impl Typer<'_> {
    pub(super) fn declare_external(&mut self, external: &ast::External) -> Result<()> {
        let span = external.ty.span;
        let primitive = external.target.strip_prefix('%');
        if let Some((_, span)) = external.raises.first().filter(|_| primitive.is_some()) {
            return Err(invalid(*span, "only an import can say what it raises, and this is a primitive"));
        }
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
                let import = self.import(external, ty, span)?;
                // The exceptions of a functor's body are declared again when it is applied, and those are the ones to raise.
                match self.context.is_rehearsal && span.is_in_program() {
                    true => External::Primitive(import.name),
                    false => External::Import(self.record_import(import)?),
                }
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

    fn import(&mut self, external: &ast::External, ty: TypeId, span: Span) -> Result<Import> {
        let name = external.target.clone();
        let mut capabilities = external.capabilities.clone().unwrap_or(vec![usual_capability(&name).into()]);
        meter::charge(4 * capabilities.len());
        if let Some(bad) = [&name].into_iter().chain(&capabilities).find(|name| !is_name(name)) {
            return Err(invalid(span, format!("`{}` cannot name an import or a capability", excerpt(bad)))
                .help("use letters, digits and `_`, as in `kv_get`"));
        }
        capabilities.sort_unstable();
        capabilities.dedup();
        let raises = external.raises.iter().map(|(path, span)| self.raised_by_host(path, *span));
        let mut raises = raises.collect::<Result<Vec<u32>>>()?;
        raises.sort_unstable();
        raises.dedup();
        let is_mockable = self.source.harness().is_some() && span.is_in_program();
        Ok(Import { name, capabilities, raises, signature: self.show(ty).into(), ty, span, is_mockable })
    }

    /// The exception that `path` names in a `[@@raises]`.
    fn raised_by_host(&mut self, path: &Path, span: Span) -> Result<u32> {
        let constructor = self.exception_named(path, span)?;
        let payload = self.constructor_fields(&constructor, TypeId::EXN);
        if let Some(fault) = self.what_cannot_cross(payload) {
            let message = format!("an exception of the host needs a first-order payload, but `{path}` has {fault}");
            return Err(invalid(span, message));
        }
        Ok(constructor.variant)
    }

    /// Gives the number of the import, which earlier externals may share.
    fn record_import(&mut self, import: Import) -> Result<u32> {
        meter::charge(import.signature.len() + self.imports.len() / 6);
        let is_same = |earlier: &Import| earlier.name == import.name && earlier.is_mockable == import.is_mockable;
        if let Some(known) = self.imports.iter().position(is_same) {
            return self.require_same_import(&self.imports[known], &import).map(|()| known as u32);
        }
        import.raises.iter().try_for_each(|&exception| self.claim_name(exception, import.span))?;
        self.imports.push(import);
        Ok(self.imports.len() as u32 - 1)
    }

    pub(super) fn require_same_import(&self, earlier: &Import, import: &Import) -> Result<()> {
        let Import { name, capabilities, raises, signature, .. } = earlier;
        if *signature == import.signature && *capabilities == import.capabilities && *raises == import.raises {
            return Ok(());
        }
        let raised = raises.iter().map(|&exception| format!("raise({})", self.exception_paths[exception as usize]));
        let effects: Vec<String> = capabilities.iter().map(Name::to_string).chain(raised).collect();
        let effects = if effects.is_empty() { "no effect".into() } else { format!("`{}`", effects.join(", ")) };
        Err(invalid(import.span, format!("`{name}` is already imported as `{signature}`, with {effects}")))
    }

    /// A host raises an exception by its name without modules, so no two that it raises may have the same.
    pub(super) fn claim_name(&mut self, exception: u32, span: Span) -> Result<()> {
        let name = &self.types.declarations[EXN as usize].variants[exception as usize].name;
        let owner = *self.host_exceptions.entry(name.clone()).or_insert(exception);
        if owner == exception {
            return Ok(());
        }
        let [earlier, later] = [owner, exception].map(|it| excerpt(&self.exception_paths[it as usize]));
        let message = format!("the host would know two different exceptions as `{}`", excerpt(name));
        Err(invalid(span, message).note(format!("they are `{earlier}` and `{later}`")).help("rename one of them"))
    }

    /// Checks that the parameters and the result of `ty` are data with no variables and no functions in them. The types
    /// among them that have no definition become resources.
    pub(super) fn check_boundary(&mut self, what: &str, ty: TypeId, span: Span) -> Result<()> {
        let mut pending = vec![];
        let mut result = ty;
        while let Some([param, rest, _]) = self.types.arrow(result) {
            pending.push(param);
            result = rest;
        }
        pending.push(result);
        let Some(fault) = self.what_cannot_cross(pending) else { return Ok(()) };
        Err(invalid(span, format!("{what} needs a closed, first-order type, but `{}` has {fault}", self.show(ty))))
    }

    /// What keeps values of the `pending` types from being copied to or from the host.
    fn what_cannot_cross(&mut self, mut pending: Vec<TypeId>) -> Option<&'static str> {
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
            for &data in &reached {
                let declaration = &mut self.types.declarations[data as usize];
                declaration.is_resource = declaration.is_undefined;
                if !declaration.is_library && data != EXN && self.harness.mock.is_none() {
                    self.harness.crossing.insert(data);
                }
            }
            let declarations = reached.iter().map(|&data| &self.types.declarations[data as usize]);
            let variants = declarations.clone().flat_map(|declaration| &declaration.variants);
            meter::charge(variants.clone().count());
            let fields = variants.flat_map(|variant| &variant.fields).map(|field| field.ty);
            pending = fields.chain(declarations.filter_map(|declaration| declaration.representation)).collect();
            outermost = false;
        }
        has_tags.then_some("a polymorphic variant").or(fault)
    }
}
