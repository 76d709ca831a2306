//! The declarations of types and exceptions, in structures and in signatures.

use std::rc::Rc;

use hashbrown::HashMap;
use seck_spec::text::excerpt;

use super::meanings::{Constructor, Entry, Meaning, TypeName, View};
use super::probe::Subject;
use super::typer::{Site, Typer, distinct, invalid, mismatch};
use super::types::{Declaration, EXN, Field, GENERIC, Head, TypeId, Variant};
use super::written::{Annotations, Group, Reading, named_params};
use crate::error::Result;
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{Name, Namespace, Path, TypeBody, TypeDeclaration, TypeKind, VariantDeclaration};

/// What a signature is told about a type, beside what it says itself.
pub struct Origin {
    /// The type in the module that is being checked.
    pub actual: Option<Rc<TypeName>>,
    /// What a `with` constraint says.
    pub refined: Option<Rc<TypeName>>,
    pub is_exported: bool,
    pub view: View,
    pub blame: Span,
}

impl Origin {
    /// The type that is there already, if `declaration` is to be a name for that.
    fn given(&self, declaration: &TypeDeclaration) -> Option<&Rc<TypeName>> {
        let is_kept = self.view != View::Opaque && declaration.abbreviated().is_none();
        self.refined.as_ref().or(self.actual.as_ref().filter(|_| is_kept))
    }
}

/// A member of a group of declarations.
struct Member<'a> {
    written: &'a TypeDeclaration,
    origin: &'a Origin,
    name: Option<Rc<TypeName>>,
    /// The declaration that it makes, and whether that is still to be filled.
    own: Option<(u32, bool)>,
}

impl Typer<'_> {
    pub(super) fn declare_types(&mut self, group: &[TypeDeclaration], recursive: bool) -> Result<()> {
        let origin = |it: &TypeDeclaration| Origin {
            actual: None,
            refined: None,
            is_exported: true,
            view: View::Opaque,
            blame: it.span,
        };
        self.declare_group(group, recursive, &Vec::from_iter(group.iter().map(origin)))
    }

    pub(super) fn declare_group(
        &mut self,
        group: &[TypeDeclaration],
        recursive: bool,
        origins: &[Origin],
    ) -> Result<()> {
        if group.len() > 1 {
            distinct("type", group.iter().map(|declaration| (&declaration.name, declaration.span)))?;
        }
        let mut members = self.name_new_types(group, recursive, origins)?;
        self.name_abbreviations(&mut members, recursive)?;
        self.name_borrowed_records(&mut members);
        let mut bodies = vec![];
        for member in &members {
            bodies.push(self.check_member(member)?);
        }
        for (member, data) in members.iter().zip(bodies) {
            if !recursive {
                self.name_type(member);
            }
            data.into_iter().for_each(|data| self.note_parts(data, member.written));
            data.into_iter().filter(|_| member.origin.is_exported).for_each(|data| self.bind_parts(data));
        }
        Ok(())
    }

    fn name_type(&mut self, member: &Member) {
        let meaning = Meaning::Type(member.name.clone().expect("it has been given its meaning"));
        self.note_declared_meaning(&member.written.name, member.written.span, &meaning);
        self.bind(
            Namespace::Type,
            &member.written.name,
            Entry { is_exported: member.origin.is_exported, ..meaning.into() },
        );
    }

    /// The members that need no other: those that are new types, and those that are given.
    fn name_new_types<'a>(
        &mut self,
        group: &'a [TypeDeclaration],
        recursive: bool,
        origins: &'a [Origin],
    ) -> Result<Vec<Member<'a>>> {
        let mut members = vec![];
        for (written, origin) in group.iter().zip(origins) {
            for known in origin.actual.iter().chain(&origin.refined) {
                self.require_same_arity(&written.name, known, written.params.len(), origin.blame)?;
            }
            let mut member = Member { written, origin, name: origin.given(written).cloned(), own: None };
            if member.name.is_none() && written.abbreviated().is_none() {
                let (data, is_new) = self.new_declaration(written, origin);
                let params = &self.types.declarations[data as usize].params.clone();
                let body = self.types.known(Head::Data(data), params);
                member.name = Some(Rc::new(TypeName {
                    params: params[..written.params.len()].to_vec(),
                    body,
                    annotations: vec![],
                }));
                member.own = Some((data, is_new));
            }
            if member.name.is_some() && (recursive || written.is_inline_record()) {
                self.name_type(&member);
            }
            members.push(member);
        }
        Ok(members)
    }

    /// A repeated application of a functor gets the declarations that the first made.
    fn new_declaration(&mut self, written: &TypeDeclaration, origin: &Origin) -> (u32, bool) {
        let repeated = self.context.replay.as_mut().and_then(Iterator::next);
        let data = repeated.unwrap_or(self.types.declarations.len() as u32);
        if repeated.is_none() {
            let own: Vec<TypeId> = written.params.iter().map(|_| self.types.unknown(GENERIC)).collect();
            let representation =
                origin.actual.as_ref().map(|actual| self.applied_with(actual, &own, Annotations::AtLevel(0)));
            let site = &self.context.site;
            meter::hold(256 + written.name.len() + 4 * site.abstract_variables.len());
            self.types.declarations.push(Declaration {
                name: format!("{}{}", site.prefix, written.name).into(),
                params: [&own[..], &site.abstract_variables].concat(),
                is_record: matches!(written.body, Some(TypeBody::Record(_))),
                is_private: written.is_private,
                variances: written.variances.clone(),
                is_library: site.origin.is_some(),
                is_undefined: written.body.is_none()
                    && written.manifest.is_none()
                    && representation.is_none()
                    && own.len() + site.abstract_variables.len() == 0
                    && site.origin.is_none(),
                representation,
                ..Declaration::default()
            });
        }
        self.context.issued.push(data);
        self.context.site.revealed.extend(origin.actual.is_some().then_some(data));
        (data, repeated.is_none())
    }

    fn name_abbreviations(&mut self, members: &mut [Member], recursive: bool) -> Result<()> {
        let mut group = Group::default();
        for Member { written, name, .. } in members.iter() {
            group
                .members
                .extend(written.abbreviated().filter(|_| name.is_none()).map(|body| (&written.name, (*written, body))));
        }
        for member in members.iter_mut().filter(|member| member.name.is_none()) {
            let written = member.written;
            let body = written.abbreviated().expect("the others have their names");
            let name = self.abbreviation(&written.params, body, recursive.then_some((&group, written)))?;
            if matches!(body.kind, TypeKind::Row(..)) && written.params.is_empty() {
                self.types.name_row(name.body, format!("{}{}", self.context.site.prefix, written.name).into());
            }
            member.name = Some(name);
            if recursive {
                self.name_type(member);
            }
        }
        Ok(())
    }

    /// Where a type is another's constructors again, the records of those constructors are the other's too.
    fn name_borrowed_records(&mut self, members: &mut [Member]) {
        // Each record comes just before the type that it is part of.
        for run in members.split_inclusive_mut(|member| !member.written.is_inline_record()) {
            let [records @ .., Member { name: Some(owner), own: None, .. }] = run else { continue };
            let Some(data) = self.types.data(owner.body) else { continue };
            for record in records {
                let variants = &self.types.declarations[data as usize].variants;
                meter::charge(variants.len());
                let constructor = record.written.name.rsplit('.').next();
                let variant = variants.iter().position(|it| Some(&*it.name) == constructor && it.fields.len() == 1);
                if let Some(variant) = variant {
                    let body = self.types.field_types(owner.body, data, variant as u32)[0];
                    record.name = Some(self.type_function(owner.params.clone(), body));
                    record.own = None;
                    self.name_type(record);
                }
            }
        }
    }

    /// Fills in a new declaration, and checks all that is said of the member. Gives the declaration whose constructors
    /// or fields it brings into scope.
    fn check_member(&mut self, member: &Member) -> Result<Option<u32>> {
        let Member { written, origin, own, .. } = *member;
        let name = member.name.as_ref().expect("it has been given its meaning");
        let blame = origin.blame;
        if let Some(manifest) = &written.manifest {
            let is_stated = origin.given(written).is_some() || own.is_some();
            let stated = is_stated.then(|| self.abbreviation(&written.params, manifest, None)).transpose()?;
            if let (Some(stated), Some(known)) = (&stated, origin.given(written).or(origin.actual.as_ref())) {
                self.require_made_from(written, known, stated, blame)?;
            }
            if let (Some(stated), Some((data, true))) = (&stated, own) {
                let body = self.applied_with(stated, &name.params, Annotations::AtLevel(0));
                let declaration = &mut self.types.declarations[data as usize];
                declaration.made_from = Some(body);
                declaration.representation.get_or_insert(body);
            }
        }
        if let Some(actual) = origin.actual.as_ref().filter(|_| own.is_none()) {
            self.require_same_type(&written.name, actual, name, blame)?;
        }
        let Some(body) = &written.body else {
            if let Some(data) =
                self.types.data(name.body).filter(|_| origin.view == View::Library && written.manifest.is_none())
            {
                let declaration = &mut self.types.declarations[data as usize];
                // An abbreviation of another module's type does not hide that.
                declaration.is_hidden |= declaration.name.starts_with(&*self.context.site.prefix);
            }
            return Ok(None);
        };
        let variants = self.read_variants(written, body, &name.params)?;
        if let Some(known) = if own.is_some() { origin.actual.as_ref() } else { Some(name) } {
            self.require_same_parts(written, known, &name.params, &variants, blame)?;
        }
        if let Some((data, true)) = own {
            self.types.declarations[data as usize].variants = variants;
        }
        Ok(self.types.data(name.body))
    }

    /// `known` must be `stated`, or where the declaration is private, may be a private abbreviation of it.
    fn require_made_from(
        &mut self,
        written: &TypeDeclaration,
        known: &TypeName,
        stated: &TypeName,
        blame: Span,
    ) -> Result<()> {
        let inner = self.types.data(stated.body);
        let data = self.types.data(known.body).filter(|&data| written.abbreviated().is_none() && Some(data) != inner);
        let Some(made_from) = data.and_then(|data| self.types.declarations[data as usize].made_from) else {
            return self.require_same_type(&written.name, known, stated, blame);
        };
        let body = self.types.within(known.body, &[made_from])[0];
        let opened = self.type_function(known.params.clone(), body);
        self.require_same_type(&written.name, &opened, stated, blame)
    }

    fn read_variants(&mut self, written: &TypeDeclaration, body: &TypeBody, params: &[TypeId]) -> Result<Vec<Variant>> {
        let named = named_params(&written.params, params);
        let reading = Reading::of_fields(&named);
        match body {
            TypeBody::Variants(variants) => {
                distinct("constructor", variants.iter().map(|variant| (&variant.name, variant.span)))?;
                variants
                    .iter()
                    .map(|variant| Ok(plain_variant(&variant.name, &self.read_types(&variant.fields, reading)?)))
                    .collect()
            }
            TypeBody::Record(declared) => {
                distinct("field", declared.iter().map(|field| (&field.name, field.ty.span)))?;
                let mut fields = vec![];
                for field in declared {
                    meter::hold(64);
                    fields.push(Field {
                        name: field.name.clone(),
                        ty: self.read_type(&field.ty, reading)?,
                        mutable: field.mutable,
                    });
                }
                Ok(vec![Variant { name: written.name.clone(), fields }])
            }
        }
    }

    /// `known` must have the constructors or fields `variants`, which are in terms of `params`.
    fn require_same_parts(
        &mut self,
        written: &TypeDeclaration,
        known: &TypeName,
        params: &[TypeId],
        variants: &[Variant],
        blame: Span,
    ) -> Result<()> {
        let is_record = matches!(written.body, Some(TypeBody::Record(_)));
        let parts = if is_record { "fields" } else { "constructors" };
        let differs = |fault: &str| mismatch(blame, format!("the type `{}` {fault}", excerpt(&written.name)));
        let args = self.rigid_arguments(params.len());
        let ty = self.applied(known, &args);
        let alike = |one: &Variant, other: &Variant| {
            let shape = |field: &Field| (field.name.clone(), field.mutable);
            (is_record || one.name == other.name) && one.fields.iter().map(shape).eq(other.fields.iter().map(shape))
        };
        let data = self.types.data(ty).filter(|&data| {
            let own = &self.types.declarations[data as usize];
            own.is_record == is_record
                && !(own.is_hidden && written.span.is_in_program())
                && own.variants.len() == variants.len()
                && own.variants.iter().zip(variants).all(|(one, other)| alike(one, other))
        });
        let data =
            data.ok_or_else(|| differs(&format!("is declared again with other {parts}, or in another order")))?;
        if self.types.declarations[data as usize].is_private && !written.is_private {
            return Err(differs("is private, and cannot be declared again without `private`"));
        }
        let mut instance = self.types.instance(params, &args);
        for (index, variant) in variants.iter().enumerate() {
            for (own, field) in self.types.field_types(ty, data, index as u32).into_iter().zip(&variant.fields) {
                let stated = self.types.substitute(field.ty, &mut instance);
                if !self.are_equal(own, stated) {
                    let part = excerpt(if is_record { &field.name } else { &variant.name });
                    let [own, stated] = [own, stated].map(|ty| self.show(ty));
                    return Err(differs(&format!("has `{own}` in `{part}`, but is declared again with `{stated}`")));
                }
            }
        }
        Ok(())
    }

    fn bind_parts(&mut self, data: u32) {
        let declaration = &self.types.declarations[data as usize];
        let mut bind = |namespace, name, meaning: Meaning| {
            self.environment.bind(self.context.site.scope, namespace, name, meaning.into())
        };
        if declaration.is_record {
            declaration.variants[0]
                .fields
                .iter()
                .for_each(|field| bind(Namespace::Field, &field.name, Meaning::Field(data)));
            return;
        }
        for (variant, Variant { name, .. }) in (0..).zip(&declaration.variants) {
            bind(Namespace::Constructor, name, Meaning::Constructor(Constructor { data, variant, shown_fields: None }));
        }
    }

    pub(super) fn exception_fields(&mut self, exception: &VariantDeclaration) -> Result<Vec<TypeId>> {
        self.read_types(&exception.fields, Reading::of_fields(&HashMap::new()))
    }

    pub(super) fn declare_exception(&mut self, exception: &VariantDeclaration) -> Result<()> {
        let fields = self.exception_fields(exception)?;
        // There is one exception for all evaluations, so a locally abstract type in it can stand for only one type.
        self.types.confine(&fields, 0);
        let Site { prefix, origin, .. } = &self.context.site;
        let name = &exception.name;
        let is_predefined = *origin == Some("Stdlib") && &**name != "Exit";
        let library = if origin.is_some() && !is_predefined { "Stdlib." } else { "" };
        self.library_exceptions.extend(origin.map(|_| self.exception_paths.len() as u32));
        self.exception_paths.push(format!("{library}{prefix}{name}").into());
        // The passes find this one by its name, so no exception of a program may have the same.
        let known_as = if *origin == Some("Lazy") { format!("{prefix}{name}").into() } else { name.clone() };
        let variants = &mut self.types.declarations[EXN as usize].variants;
        let constructor = Constructor { data: EXN, variant: variants.len() as u32, shown_fields: None };
        variants.push(plain_variant(&known_as, &fields));
        self.note_declaration(name, exception.span, Subject::Constructor(EXN, constructor.variant));
        self.bind(Namespace::Constructor, name, Meaning::Constructor(constructor));
        Ok(())
    }

    pub(super) fn rename_exception(&mut self, name: &Name, path: &Path, span: Span) -> Result<()> {
        let constructor = self.exception_named(path, span)?;
        self.bind(Namespace::Constructor, name, Meaning::Constructor(constructor));
        Ok(())
    }

    pub(super) fn exception_named(&mut self, path: &Path, span: Span) -> Result<Constructor> {
        let constructor = self.constructor(path, TypeId::EXN, span)?;
        if constructor.data != EXN {
            return Err(invalid(span, format!("`{path}` is not an exception")));
        }
        Ok(constructor)
    }
}

fn plain_variant(name: &Name, types: &[TypeId]) -> Variant {
    meter::hold(64 + 32 * types.len());
    Variant {
        name: name.clone(),
        fields: types.iter().map(|&ty| Field { name: "".into(), ty, mutable: false }).collect(),
    }
}
