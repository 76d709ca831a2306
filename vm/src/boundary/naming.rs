//! Gives a copied [`Value`] the names of fields and variants that the host's own type will look for.

use std::mem::take;

use seck_spec::{TypeId, Variant};

use super::{Fields, Form, Shape, Value};
use crate::Program;
use crate::marshal::MOST_DEPTH;

impl Program {
    /// Names the parts of `value`, a copy of a `ty`, wherever `shape` has names.
    pub(crate) fn name_fields(&self, value: &mut Value, ty: TypeId, shape: &Shape) {
        Naming { program: self, depth: 0 }.value(value, ty, shape);
    }

    pub(crate) fn name_each(&self, values: &mut [Value], types: &[TypeId], shapes: &[Shape]) {
        Naming { program: self, depth: 0 }.each(values, types, shapes);
    }
}

#[derive(Clone, Copy)]
struct Naming<'a> {
    program: &'a Program,
    depth: usize,
}

impl Naming<'_> {
    fn value(self, value: &mut Value, ty: TypeId, shape: &Shape) {
        // A list that is spelt out nests as deep as it is long. Past the limit it stays a list, which does not convert.
        if matches!(shape, Shape::Declared(_)) && self.depth <= MOST_DEPTH {
            spell_out(value);
        }
        let program = self.program;
        let inside = Naming { depth: self.depth + 1, ..self };
        match (&mut *value, shape, program.boundary.form(&program.verified, ty)) {
            (Value::Tuple(values), Shape::Tuple(shapes), Form::Tuple(types)) => inside.each(values, types, shapes),
            (Value::List(values), Shape::List(shape), Form::List(inner) | Form::Array(inner)) => {
                values.iter_mut().for_each(|value| inside.value(value, inner, shape));
            }
            (Value::Option(Some(value)), Shape::Option(shape), Form::Option(&inner)) => {
                inside.value(value, inner, shape);
            }
            (Value::Variant(name, values), Shape::Declared(_) | Shape::Result(_), _) => {
                let ours = shape.variants().expect("it is a declared type or a result");
                let ours = ours.iter().find(|ours| ours.name.is_none_or(|ours| ours == name));
                let Some((ours, (variant, types))) = ours.zip(program.variant(ty, Some(name))) else { return };
                match (&ours.fields, ours.name.and_then(|_| program.inline_record(variant, types)), &mut values[..]) {
                    (Fields::Positional(shapes), ..) => inside.each(values, types, shapes),
                    (Fields::Named(shapes), Some((record, types)), [Value::Variant(_, inner)]) => {
                        *values = vec![inside.record(take(inner), record, types, shapes)];
                    }
                    (Fields::Named(_), _, [Value::Record(_)]) => {}
                    (Fields::Named(shapes), ..) => {
                        let record = inside.record(take(values), variant, types, shapes);
                        if ours.name.is_some() { values.push(record) } else { *value = record }
                    }
                }
            }
            _ => {}
        }
    }

    fn each(self, values: &mut [Value], types: &[TypeId], shapes: &[Shape]) {
        values.iter_mut().zip(types).zip(shapes).for_each(|((value, &ty), shape)| self.value(value, ty, shape));
    }

    fn record(self, values: Vec<Value>, variant: &Variant, types: &[TypeId], shapes: &[(&str, Shape)]) -> Value {
        let named = variant.field_names.iter().zip(types).zip(values).map(|((name, &ty), mut value)| {
            if let Some((_, shape)) = shapes.iter().find(|(ours, _)| ours == name) {
                self.value(&mut value, ty, shape);
            }
            (name.clone(), value)
        });
        Value::Record(named.collect())
    }
}

/// Turns an option or a list back into its first variant, for a host's enum that has the same variants.
fn spell_out(value: &mut Value) {
    let (name, fields) = match value {
        Value::Option(None) => ("None", Vec::new()),
        Value::Option(content) => ("Some", content.take().map(|content| *content).into_iter().collect()),
        Value::List(items) if items.is_empty() => ("Nil", Vec::new()),
        Value::List(items) => ("Cons", vec![items.remove(0), Value::List(take(items))]),
        _ => return,
    };
    *value = Value::Variant(name.into(), fields);
}
