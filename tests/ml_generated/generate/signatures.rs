//! Signatures, and structures that are made to fit them.

use super::bindings::Signature;
use super::interfaces::{Declared, Interface, Kind, Specification};
use super::modules::{Built, Structure};
use super::{Binding, Generator};
use crate::syntax::{Form, Name, Path, Pattern};
use crate::types::{Head, INT, Instance, STRING, Type};

impl Generator {
    /// A new signature, and its text.
    pub(super) fn specification(&mut self) -> (Specification, String) {
        let type_name = self.fresh();
        let variable = Head::Variable { id: self.fresh().0, comparable: self.chance(60) };
        let ty = Type::simple(variable);
        let mut members = Interface::default();
        members.declared.push(Declared { path: type_name.into(), kind: Kind::Type(ty.clone()) });
        let mut lines = vec![format!("type t{}", type_name.0)];
        self.suspended(&[], |this| {
            this.bring_into_scope(members.clone());
            if this.context.runs_once && this.chance(50) {
                let name = this.fresh();
                let payload = if this.chance(60) { ty.clone() } else { INT };
                lines.push(format!(
                    "exception E{} of {}",
                    name.0,
                    this.type_text(&payload, &[]).expect("a named type")
                ));
                members.declared.push(Declared { path: name.into(), kind: Kind::Exception(payload) });
            }
            // The first value is the one that an abstract type must have, and the second makes it visible.
            let mut wanted = vec![ty.clone(), Type::curried(std::slice::from_ref(&ty), STRING, &[])].into_iter();
            let count = this.rng.usize(3..6);
            while members.values.len() < count {
                let name = this.fresh();
                let value = wanted.next().map_or_else(|| this.any_member(name), |ty| Binding::plain(name, ty));
                if let Some(text) = this.binding_text(&value) {
                    lines.push(format!("val {name} : {text}"));
                    members.values.push(value);
                    // This makes the later types likely to mention the signature's own.
                    this.bind(&ty);
                }
            }
        });
        (Specification { type_name, variable, members }, format!("sig {} end", lines.join("\n  ")))
    }

    fn any_member(&mut self, name: Name) -> Binding {
        if self.chance(40) { Binding::plain(name, self.any_type(2)) } else { self.any_signature().binding(name) }
    }

    /// A signature in scope, or a new one, and its text.
    pub(super) fn any_specification(&mut self) -> (Specification, String) {
        let named = self.context.declared.iter().filter_map(|declared| match &declared.kind {
            Kind::Signature(specification) if self.context.runs_once || !specification.members.has_exceptions() => {
                Some((specification.clone(), declared.path.spelled('S')))
            }
            _ => None,
        });
        match self.pick_recent(named.collect()) {
            Some((named, text)) if self.chance(70) => {
                let variable = self.variable_like(named.variable);
                (named.with_variable(variable), text)
            }
            _ => self.specification(),
        }
    }

    /// A new type variable, which can be compared if `other` can.
    pub(super) fn variable_like(&mut self, other: Head) -> Head {
        Head::Variable { id: self.fresh().0, comparable: Type::simple(other).is_comparable() }
    }

    /// A type that can stand for that of `specification`, and its text.
    pub(super) fn representation(&mut self, specification: &Specification) -> (Type, String) {
        self.scoped(|this| {
            // In its own definition, the name would mean the new type.
            this.context.declared.retain(|declared| declared.path.first() != specification.type_name);
            this.written_type(1, Type::simple(specification.variable).is_comparable())
        })
    }

    /// A structure that has all that `specification` asks for, and more, with the type `representation`.
    pub(super) fn implementation(
        &mut self,
        specification: &Specification,
        (representation, text): &(Type, String),
        size: usize,
    ) -> Built {
        let members = specification.at(representation);
        self.structure(|this, structure| {
            let own_type = format!("t{}", specification.type_name.0);
            for declared in members.declared {
                let form = match &declared.kind {
                    Kind::Exception(payload) => {
                        this.exceptions_defined += 1;
                        let payload = if payload == representation { &own_type } else { "int" };
                        Form::Exception(declared.path.name, payload.into())
                    }
                    _ => Form::Declaration(format!("type {own_type} = {text}").into()),
                };
                this.add_item(structure, (form, vec![]), Interface { values: vec![], declared: vec![declared] });
            }
            let size = size / members.values.len();
            for value in members.values {
                if this.chance(30) {
                    this.structure_item(structure, size);
                }
                this.implement(structure, value, size);
            }
        })
    }

    fn implement(&mut self, structure: &mut Structure, member: Binding, size: usize) {
        let value = match &member.ty.args[..] {
            _ if !member.labels.is_empty() => {
                // This may lie within another implementation of the same member, whose type variables are not its own.
                let generalised: Vec<_> = member.generalised.iter().map(|&old| self.variable_like(old)).collect();
                let renamed = generalised.iter().map(|&new| Some(Type::simple(new)));
                let ty = Instance(member.generalised.iter().copied().zip(renamed).collect()).apply(&member.ty);
                self.function_of(&Signature::of(&Binding { generalised, ty, ..member.clone() }), size)
            }
            [param, result] if member.ty.head == Head::Function && *result == STRING && self.chance(70) => {
                let name = self.fresh();
                let shown = self.show(name, param);
                Form::Function(vec![Pattern::Bind(name)]).of([Form::Sequence.of([shown, Form::String("!").of([])])])
            }
            _ => self.expr(&member.ty, size),
        };
        let value = self.pinned(value.clone(), &member).unwrap_or(value);
        let form = Form::Let(Pattern::Bind(member.path.name));
        self.add_item(structure, (form, vec![value]), Interface { values: vec![member], declared: vec![] });
    }

    /// A structure behind a signature, which hides its type or says what that is.
    pub(super) fn sealed(&mut self, size: usize) -> Built {
        let (specification, text) = self.any_specification();
        let representation = self.representation(&specification);
        let structure = self.implementation(&specification, &representation, size).module;
        if self.chance(25) {
            let text = format!("{text} with type t{} = {}", specification.type_name.0, representation.1);
            let module = Form::Seal(specification.written_as(text)).of([structure]);
            return Built { module, interface: specification.at(&representation.0) };
        }
        self.abstract_types.push(specification.variable);
        Built { module: Form::Seal(specification.written_as(text)).of([structure]), interface: specification.members }
    }

    /// The declared exceptions in scope, with their payloads.
    pub(super) fn exceptions(&self) -> Vec<(Path, Type)> {
        let exceptions = self.context.declared.iter().filter_map(|declared| match &declared.kind {
            Kind::Exception(payload) => Some((declared.path.clone(), payload.clone())),
            _ => None,
        });
        exceptions.collect()
    }
}
