//! The types at a module's boundary, for a host that converts values by them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use seck_spec::{Result, TypeId};

use super::{Form, show};
use crate::Program;

/// A type of one module. It is cheap to clone, and displays as its text.
#[derive(Clone)]
pub struct Type {
    program: Arc<Program>,
    id: TypeId,
}

/// The outermost level of a [`Type`], which says what sort of [`Value`](crate::Value) it has.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Structure {
    /// `unit`.
    Unit,
    /// `bool`.
    Bool,
    /// `int`, which is also ML's `char`.
    Int,
    /// `float`.
    Float,
    /// A string.
    String,
    /// Bytes.
    Bytes,
    /// A tuple, and its fields.
    Tuple(Vec<Type>),
    /// An array or a list, and its element.
    List(Type),
    /// An option, and its content.
    Option(Type),
    /// Any other declared type that is copied: its name and its variants. A record has one variant.
    Declared(String, Vec<Variant>),
    /// An abstract type, and its name.
    Resource(String),
    /// A function, which crosses as a handle: its parameters and its result.
    Function(Vec<Type>, Type),
    /// Anything else that crosses as a handle.
    Opaque,
}

/// A variant of a declared type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variant {
    /// The name of its constructor.
    pub name: String,
    /// The types of its fields.
    pub fields: Vec<Type>,
    /// A name for each field, or none.
    pub field_names: Vec<String>,
}

impl Type {
    #[doc(hidden)]
    pub fn of_export(program: &Arc<Program>, name: &str) -> Result<Type> {
        program.export(name).map(|(_, id)| Type { program: program.clone(), id })
    }

    #[doc(hidden)]
    pub fn of_imports(program: &Arc<Program>) -> Vec<(String, Type)> {
        let imports = program.module().imports.iter().zip(&program.boundary.imports);
        imports.map(|(import, &id)| (import.name.clone(), Type { program: program.clone(), id })).collect()
    }

    #[doc(hidden)]
    pub fn of_payload(program: &Arc<Program>, exception: &str) -> Option<Vec<Type>> {
        let index = *program.boundary.exceptions.get(exception)?;
        let payload = &program.module().exceptions[index as usize].payload;
        Some(payload.iter().map(|&id| Type { program: program.clone(), id }).collect())
    }

    /// Looks one level into the type. A recursive type has endlessly many levels.
    pub fn structure(&self) -> Structure {
        let Program { boundary, verified, .. } = &*self.program;
        let module = verified.module();
        match boundary.form(verified, self.id) {
            Form::Scalar => match self.id {
                TypeId::UNIT => Structure::Unit,
                TypeId::BOOL => Structure::Bool,
                TypeId::INT => Structure::Int,
                _ => Structure::Float,
            },
            Form::Bytes if matches!(module.types[self.id], seck_spec::Type::String(_)) => Structure::String,
            Form::Bytes => Structure::Bytes,
            Form::Tuple(fields) => Structure::Tuple(self.parts(fields)),
            Form::Array(element) | Form::List(element) => Structure::List(self.part(element)),
            Form::Option(&content) => Structure::Option(self.part(content)),
            Form::Variants(data, fields) => {
                let data = &module.data[data as usize];
                let variants = data.variants.iter().zip(fields).map(|(variant, fields)| Variant {
                    name: variant.name.clone(),
                    fields: self.parts(fields),
                    field_names: variant.field_names.to_vec(),
                });
                Structure::Declared(data.name.clone(), variants.collect())
            }
            Form::Resource(name) => Structure::Resource(name.to_string()),
            Form::Handle => match module.types.function(boundary.callable(verified, self.id).0) {
                Some(arrow) => Structure::Function(self.parts(&arrow.params), self.part(module.types[arrow.answer].ty)),
                None => Structure::Opaque,
            },
        }
    }

    fn part(&self, id: TypeId) -> Type {
        Type { program: self.program.clone(), id }
    }

    fn parts(&self, ids: &[TypeId]) -> Vec<Type> {
        ids.iter().map(|&id| self.part(id)).collect()
    }
}

/// Types of different modules are never equal.
impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        Arc::ptr_eq(&self.program, &other.program) && self.id == other.id
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&show(&self.program.verified, |out| out.ty(self.id)))
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Type({self})")
    }
}
