//! From the module's values to Python's. The engine has bounded their size and depth.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use seck::Value;
use seck::types::{Structure, Type, Variant};

use crate::crossing::Crossing;
use crate::errors::{Failure, misuse};
use crate::holdings::Handle;

type Outcome<'py> = Result<Bound<'py, PyAny>, Failure>;

/// The elements of a list that are converted between two looks for a signal.
const PATIENCE: usize = 4096;

impl<'py> Crossing<'_, 'py> {
    pub fn outward(self, value: Value, ty: &Type) -> Outcome<'py> {
        let py = self.py();
        match value {
            Value::Unit | Value::Option(None) => Ok(py.None().into_bound(py)),
            Value::Bool(truth) => Ok(truth.into_bound_py_any(py)?),
            Value::Int(number) => Ok(number.into_bound_py_any(py)?),
            Value::Float(number) => Ok(number.into_bound_py_any(py)?),
            other => self.outward_boxed(other, ty),
        }
    }

    pub fn outward_each(self, values: Vec<Value>, types: &[Type]) -> Result<Vec<Bound<'py, PyAny>>, Failure> {
        values.into_iter().zip(types).map(|(value, ty)| self.outward(value, ty)).collect()
    }

    fn outward_boxed(self, value: Value, ty: &Type) -> Outcome<'py> {
        let py = self.py();
        Ok(match (value, &*self.structure(ty)) {
            (Value::Handle(handle), structure) => {
                let handle = Handle::new(handle, ty.clone(), &self.shared.pins);
                self.owner.call_method1(intern!(py, "_wrap"), (handle, matches!(structure, Structure::Function(..))))?
            }
            (Value::Bytes(bytes), Structure::String) => match str::from_utf8(&bytes) {
                Ok(text) => PyString::new(py, text).into_any(),
                Err(_) => PyBytes::new(py, &bytes).call_method1("decode", ("utf-8", "surrogateescape"))?,
            },
            (Value::Bytes(bytes), _) => PyBytes::new(py, &bytes).into_any(),
            (Value::Tuple(values), Structure::Tuple(types)) => {
                PyTuple::new(py, self.outward_each(values, types)?)?.into_any()
            }
            (Value::List(values), Structure::List(element)) => {
                let list = PyList::empty(py);
                for value in values {
                    list.append(self.outward(value, element)?)?;
                    if list.len().is_multiple_of(PATIENCE) {
                        py.check_signals()?;
                    }
                }
                list.into_any()
            }
            (Value::Option(Some(value)), Structure::Option(content)) => {
                let object = self.outward(*value, content)?;
                if self.has_none(content) { self.variant("Some", vec![object])? } else { object }
            }
            (Value::Variant(name, values), Structure::Declared(type_name, variants)) => {
                let variant = variants.iter().find(|variant| variant.name == name).expect("the engine named it");
                let fields = self.outward_each(values, &variant.fields)?;
                match (variant.field_names.is_empty(), variants.len()) {
                    (true, _) => self.variant(&name, fields)?,
                    (false, 1) => self
                        .classes()?
                        .call_method1(intern!(py, "record"), (type_name, self.named(variant, fields)?))?,
                    (false, _) => self.variant(&name, vec![self.named(variant, fields)?.into_any()])?,
                }
            }
            (Value::Resource(resource), _) => {
                let revoked = || misuse(format!("the module has used a `{ty}` that was revoked"));
                let address = resource.with(|address: &mut usize| *address).ok_or_else(revoked)?;
                self.objects()?.get_item(address)?.ok_or_else(revoked)?
            }
            (value, _) => unreachable!("the engine gave {value} for a `{ty}`"),
        })
    }

    fn classes(self) -> PyResult<Bound<'py, PyAny>> {
        self.owner.getattr(intern!(self.py(), "_classes"))
    }

    fn variant(self, name: &str, fields: Vec<Bound<'py, PyAny>>) -> PyResult<Bound<'py, PyAny>> {
        self.classes()?.call_method1(intern!(self.py(), "variant"), (name, fields))
    }

    fn named(self, variant: &Variant, fields: Vec<Bound<'py, PyAny>>) -> PyResult<Bound<'py, PyDict>> {
        let named = PyDict::new(self.py());
        variant.field_names.iter().zip(fields).try_for_each(|(name, field)| named.set_item(name, field))?;
        Ok(named)
    }
}
