//! Prints a value as JSON by its type, with the names of its fields and constructors. `values.rs` reads the same form.

use std::io::{self, Write};

use seck::{Module, Value};
use seck_spec::{Data, TypeId, Variant};
use seck_vm::{Form, Program};

use super::json::{write_array, write_string, write_value};

/// The one variant of a record.
pub fn as_record(data: &Data) -> Option<&Variant> {
    if let [only] = &data.variants[..] { Some(only).filter(|only| !only.field_names.is_empty()) } else { None }
}

/// Whether `Some` of such a value must be spelled out, to tell it from `None`.
pub fn may_be_null(ty: TypeId, program: &Program) -> bool {
    ty == TypeId::UNIT || matches!(program.form(ty), Form::Option(_))
}

/// A type of a module.
pub struct Named {
    module: Module,
    ty: TypeId,
}

impl Named {
    /// The type of the result of `export`, if that is a function.
    pub fn result_of(export: &str, module: &Module) -> Option<Named> {
        let answer = module.program().function_type(export)?.answer;
        Some(Named { module: module.clone(), ty: module.program().verified().module().types[answer].ty })
    }

    pub fn write(&self, out: &mut impl Write, value: &Value) -> io::Result<()> {
        self.value(out, value, self.ty)
    }

    fn value<W: Write>(&self, out: &mut W, value: &Value, ty: TypeId) -> io::Result<()> {
        let program = self.module.program();
        match (value, program.form(ty)) {
            (Value::Tuple(fields), Form::Tuple(types)) => self.array(out, fields, types),
            (Value::List(items), Form::List(element) | Form::Array(element)) => {
                write_array(out, items, |out, item| self.value(out, item, element))
            }
            (Value::Option(Some(content)), Form::Option(&ty)) if may_be_null(ty, program) => {
                tagged(out, "Some", |out| self.value(out, content, ty))
            }
            (Value::Option(Some(content)), Form::Option(&ty)) => self.value(out, content, ty),
            (Value::Variant(name, fields), Form::Variants(data, types)) => {
                let data = &program.verified().module().data[data as usize];
                let found = data.variants.iter().zip(types).find(|(variant, _)| variant.name == *name);
                let (variant, types) = found.expect("a value has a variant of its type");
                match &fields[..] {
                    [] => write_string(out, name.as_bytes()),
                    _ if as_record(data).is_some() => self.object(out, variant, fields, types),
                    _ if !variant.field_names.is_empty() => {
                        tagged(out, name, |out| self.object(out, variant, fields, types))
                    }
                    [only] => tagged(out, name, |out| self.value(out, only, types[0])),
                    _ => tagged(out, name, |out| self.array(out, fields, types)),
                }
            }
            _ => write_value(out, value),
        }
    }

    fn array(&self, out: &mut impl Write, fields: &[Value], types: &[TypeId]) -> io::Result<()> {
        let typed: Vec<(&Value, &TypeId)> = fields.iter().zip(types).collect();
        write_array(out, &typed, |out, &(field, &ty)| self.value(out, field, ty))
    }

    fn object(&self, out: &mut impl Write, variant: &Variant, fields: &[Value], types: &[TypeId]) -> io::Result<()> {
        for (nth, name) in variant.field_names.iter().enumerate() {
            out.write_all(if nth == 0 { b"{" } else { b"," })?;
            write_string(out, name.as_bytes())?;
            out.write_all(b":")?;
            self.value(out, &fields[nth], types[nth])?;
        }
        out.write_all(b"}")
    }
}

/// `{"name":…}`.
fn tagged<W: Write>(out: &mut W, name: &str, payload: impl FnOnce(&mut W) -> io::Result<()>) -> io::Result<()> {
    out.write_all(b"{")?;
    write_string(out, name.as_bytes())?;
    out.write_all(b":")?;
    payload(out)?;
    out.write_all(b"}")
}
