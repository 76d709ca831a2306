//! Types as they are written, and the declarations of types, exceptions and externals.

use std::collections::HashMap;
use std::rc::Rc;

use seck_spec::Code;
use seck_spec::text::{excerpt, is_name, plural};

use super::environment::{Scheme, Target, TypeBody, TypeName, Value};
use super::print::BUILT_IN;
use super::tree::{External, Import};
use super::typer::{Typer, distinct, invalid};
use super::types::{Declaration, EXN, Field, GENERIC, Head, Instance, Node, TypeId, Variant};
use crate::error::{Error, Result};
use crate::library::{Home, IMPORTS, MODULES, STDLIB};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{self, Name, Path, TypeDeclaration, TypeExpr, TypeKind, VariantDeclaration};

/// How the variables of a written type are read.
#[derive(Clone, Copy)]
enum Reading<'a> {
    Annotation,
    /// Only these parameters may occur. Control annotations are variables of the level given.
    Declaration(&'a HashMap<Name, TypeId>, u32),
    /// As an annotation, with every function pure.
    External,
}

fn mentioned_names<'a>(ty: &'a TypeExpr, found: &mut Vec<&'a Name>) {
    match &ty.kind {
        TypeKind::Any | TypeKind::Var(_) | TypeKind::Quantified(_) => {}
        TypeKind::Arrow(param, result) => [param, result].into_iter().for_each(|part| mentioned_names(part, found)),
        TypeKind::Tuple(parts) => parts.iter().for_each(|part| mentioned_names(part, found)),
        TypeKind::Named(path, args) => {
            found.extend(path.module.is_none().then_some(&path.name));
            args.iter().for_each(|part| mentioned_names(part, found));
        }
    }
}

impl Typer {
    pub(super) fn annotation(&mut self, ty: &TypeExpr) -> Result<TypeId> {
        self.read_type(ty, Reading::Annotation)
    }

    fn read_annotation(&mut self, reading: Reading) -> TypeId {
        match reading {
            Reading::Annotation => self.fresh_annotation(),
            Reading::Declaration(_, level) if self.with_control => self.types.unknown(level),
            _ => TypeId::PURE,
        }
    }

    fn read_types(&mut self, types: &[TypeExpr], reading: Reading) -> Result<Vec<TypeId>> {
        types.iter().map(|ty| self.read_type(ty, reading)).collect()
    }

    fn read_type(&mut self, ty: &TypeExpr, reading: Reading) -> Result<TypeId> {
        self.types.budget.check(ty.span)?;
        Ok(match (&ty.kind, reading) {
            (TypeKind::Any, Reading::Declaration(..)) => {
                return Err(invalid(ty.span, "`_` cannot stand in a declaration"));
            }
            (TypeKind::Any, _) => self.fresh(),
            (TypeKind::Quantified(inner), _) => self.read_type(inner, reading)?,
            (TypeKind::Var(name), Reading::Declaration(params, _)) => *params.get(name).ok_or_else(|| {
                let message = format!("the type variable `'{}` is not a parameter of this declaration", excerpt(name));
                Error::new(Code::SourceUnbound, ty.span, message)
            })?,
            (TypeKind::Var(name), _) => {
                let level = self.context.type_variable_level.unwrap_or(self.context.level);
                *self.context.type_variables.entry(name.clone()).or_insert_with(|| self.types.unknown(level))
            }
            (TypeKind::Arrow(param, result), _) => {
                let parts = [self.read_type(param, reading)?, self.read_type(result, reading)?];
                let annotation = self.read_annotation(reading);
                self.types.known(Head::Arrow, &[parts[0], parts[1], annotation])
            }
            (TypeKind::Tuple(parts), _) => {
                let parts = self.read_types(parts, reading)?;
                self.types.known(Head::Tuple, &parts)
            }
            (TypeKind::Named(path, args), _) => {
                let args = self.read_types(args, reading)?;
                self.named_type(path, &args, reading, ty.span)?
            }
        })
    }

    fn named_type(&mut self, path: &Path, args: &[TypeId], reading: Reading, span: Span) -> Result<TypeId> {
        let mut built_in = BUILT_IN.into_iter().chain([("exn", Head::Data(EXN))]);
        let named = match self.meanings("type", |names| &names.types, path, span) {
            Ok(mut meanings) => meanings.swap_remove(0),
            Err(error) => {
                let (_, head) = built_in.find(|(name, _)| *name == &*path.name).ok_or(error)?;
                TypeName { params: vec![TypeId::UNIT; usize::from(head == Head::Array)], body: TypeBody::Head(head) }
            }
        };
        if named.params.len() != args.len() {
            let wanted = plural(named.params.len(), "argument");
            return Err(invalid(span, format!("the type `{path}` takes {wanted}, but has {} here", args.len())));
        }
        Ok(match named.body {
            TypeBody::Head(head) => self.types.known(head, args),
            TypeBody::Abbreviation(body, annotations) => {
                let mut instance: Instance = named.params.into_iter().zip(args.iter().copied()).collect();
                instance.extend(annotations.into_iter().map(|annotation| (annotation, self.read_annotation(reading))));
                self.types.substitute(body, &mut instance)
            }
        })
    }

    fn name_type(&mut self, name: &Name, params: &[TypeId], body: TypeBody) {
        self.scope.names.types.entry(name.clone()).or_default().push(TypeName { params: params.to_vec(), body });
    }

    pub(super) fn declare_types(&mut self, group: &[TypeDeclaration], recursive: bool) -> Result<()> {
        distinct("type", group.iter().map(|declaration| (&declaration.name, declaration.span)))?;
        let mut abbreviations = vec![];
        let mut data = vec![];
        for declaration in group {
            let params: Vec<TypeId> = declaration.params.iter().map(|_| self.types.unknown(GENERIC)).collect();
            if let ast::TypeBody::Abbreviation(body) = &declaration.body {
                abbreviations.push((declaration, params, body));
                continue;
            }
            let name = match self.scope.home.filter(|home| home.module != STDLIB) {
                Some(home) => format!("{}.{}", MODULES[home.module].0, declaration.name).into(),
                None => declaration.name.clone(),
            };
            let is_record = matches!(declaration.body, ast::TypeBody::Record(_));
            data.push((declaration, params.clone(), self.types.declarations.len() as u32));
            self.types.declarations.push(Declaration { name, params, variants: vec![], is_record });
        }
        if !recursive {
            data.iter().try_for_each(|(declaration, params, index)| self.fill(declaration, params, *index))?;
        }
        for (declaration, params, index) in &data {
            self.name_type(&declaration.name, params, TypeBody::Head(Head::Data(*index)));
        }
        // An abbreviation is expanded where it is used, so each waits for those that it mentions.
        while let Some((first, ..)) = abbreviations.first() {
            let is_ready = |body| {
                let mut names = vec![];
                mentioned_names(body, &mut names);
                meter::charge(names.len() * (1 + abbreviations.len()) / 2);
                !recursive || !abbreviations.iter().any(|(other, ..)| names.contains(&&other.name))
            };
            let ready = abbreviations.iter().position(|(_, _, body)| is_ready(body)).ok_or_else(|| {
                invalid(first.span, format!("the abbreviation `{}` leads back to itself", excerpt(&first.name)))
            })?;
            self.types.budget.charge((ready + 1) * abbreviations.len());
            let (declaration, params, body) = abbreviations.remove(ready);
            self.abbreviate(declaration, &params, body)?;
        }
        data.iter().filter(|_| recursive).try_for_each(|(declaration, params, at)| self.fill(declaration, params, *at))
    }

    fn abbreviate(&mut self, declaration: &TypeDeclaration, params: &[TypeId], body: &TypeExpr) -> Result<()> {
        let named = declaration.params.iter().cloned().zip(params.iter().copied()).collect();
        let body = self.read_type(body, Reading::Declaration(&named, GENERIC))?;
        let mut annotations = vec![];
        self.types.walk(&[body], |ty, node| {
            meter::charge(params.len() / 16);
            annotations.extend((matches!(node, Node::Unknown { .. }) && !params.contains(&ty)).then_some(ty));
        });
        self.name_type(&declaration.name, params, TypeBody::Abbreviation(body, annotations));
        Ok(())
    }

    /// A function in a field has one annotation in the whole program.
    fn fill(&mut self, declaration: &TypeDeclaration, params: &[TypeId], data: u32) -> Result<()> {
        let named = declaration.params.iter().cloned().zip(params.iter().copied()).collect();
        match &declaration.body {
            ast::TypeBody::Variants(variants) => {
                distinct("constructor", variants.iter().map(|variant| (&variant.name, variant.span)))?;
                variants.iter().try_for_each(|variant| self.add_variant(data, variant, &named))?;
            }
            ast::TypeBody::Record(written) => {
                distinct("field", written.iter().map(|field| (&field.name, field.ty.span)))?;
                let mut fields = vec![];
                for ast::FieldDeclaration { name, mutable, ty } in written {
                    self.scope.names.fields.entry(name.clone()).or_default().push((data, fields.len() as u32));
                    let ty = self.read_type(ty, Reading::Declaration(&named, 0))?;
                    fields.push(Field { name: name.clone(), ty, mutable: *mutable });
                }
                let name = declaration.name.clone();
                self.types.declarations[data as usize].variants.push(Variant { name, fields });
            }
            ast::TypeBody::Abbreviation(_) => {}
        }
        Ok(())
    }

    fn add_variant(&mut self, data: u32, variant: &VariantDeclaration, params: &HashMap<Name, TypeId>) -> Result<()> {
        let types = self.read_types(&variant.fields, Reading::Declaration(params, 0))?;
        let fields = types.into_iter().map(|ty| Field { name: "".into(), ty, mutable: false }).collect();
        // The library cannot declare the constructors of lists by the names that programs use.
        let name = match &*variant.name {
            "Nil" if self.scope.home == Some(Home { module: STDLIB, position: 0 }) => "[]".into(),
            "Cons" if self.scope.home == Some(Home { module: STDLIB, position: 0 }) => "::".into(),
            _ => variant.name.clone(),
        };
        let variants = &mut self.types.declarations[data as usize].variants;
        self.scope.bind_constructor(&name, (data, variants.len() as u32));
        variants.push(Variant { name, fields });
        Ok(())
    }

    pub(super) fn declare_exception(&mut self, exception: &VariantDeclaration) -> Result<()> {
        self.add_variant(EXN, exception, &HashMap::new())?;
        // The passes find this one by its name, so no exception of a program may have the same.
        if self.scope.home.is_some()
            && &*exception.name == "Undefined"
            && let Some(variant) = self.types.declarations[EXN as usize].variants.last_mut()
        {
            variant.name = "Lazy.Undefined".into();
        }
        Ok(())
    }

    pub(super) fn declare_external(&mut self, external: &ast::External) -> Result<()> {
        let span = external.ty.span;
        self.context.level += 1;
        let ty = self.read_type(&external.ty, Reading::External)?;
        self.context.level -= 1;
        let variables = self.types.generalise(&[ty], self.context.level);
        let arity = std::iter::successors(self.types.arrow(ty), |[_, result, _]| self.types.arrow(*result)).count();
        let target = match external.target.strip_prefix('%').filter(|_| self.scope.home.is_some()) {
            Some(primitive) => External::Primitive(primitive.into()),
            None => {
                if arity == 0 {
                    return Err(invalid(span, "an external must be a function"));
                }
                self.check_boundary("an external", ty, span)?;
                External::Import(self.import(external, ty, span)?)
            }
        };
        let scheme = Some(Rc::new(Scheme { variables, constraints: vec![], uses_control: false }));
        self.scope.bind(&external.name, Value { target: Target::External(target), ty, scheme, arity });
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
        let mut seen = std::collections::HashSet::new();
        let mut fault = None;
        let mut outermost = true;
        while !pending.is_empty() {
            let mut reached = vec![];
            self.types.walk(&pending, |_, node| match node {
                Node::Unknown { .. } if outermost => fault = Some("a type variable"),
                Node::Known(Head::Arrow, _) => fault = Some("a function as a value"),
                Node::Known(Head::Data(data), _) if seen.insert(*data) => reached.push(*data),
                _ => {}
            });
            let variants = reached.iter().flat_map(|&data| &self.types.declarations[data as usize].variants);
            meter::charge(variants.clone().count());
            pending = variants.flat_map(|variant| &variant.fields).map(|field| field.ty).collect();
            outermost = false;
        }
        let Some(fault) = fault else { return Ok(()) };
        Err(invalid(span, format!("{what} needs a closed, first-order type, but `{}` has {fault}", self.show(ty))))
    }
}
