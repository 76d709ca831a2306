//! From Python's values to the module's, by the type that the module expects.

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyDict, PyMapping, PyMemoryView, PySequence, PyString};
use seck::Value;
use seck::types::{Structure, Type, Variant};

use crate::crossing::Crossing;
use crate::holdings::Handle;
use crate::lock;

/// The engine refuses less than this. It is here to end the copy of a value that contains itself.
const MOST_DEPTH: usize = 128;

/// Why a value cannot cross.
enum Refusal {
    /// What is wrong, and the way to it from the whole value.
    Mistyped(String, String),
    Overflow(String),
    TooDeep,
    Python(PyErr),
}

impl From<PyErr> for Refusal {
    fn from(error: PyErr) -> Refusal {
        Refusal::Python(error)
    }
}

impl Refusal {
    fn within(mut self, step: impl std::fmt::Display) -> Refusal {
        if let Refusal::Mistyped(_, path) | Refusal::Overflow(path) = &mut self {
            *path = format!("{step}{path}");
        }
        self
    }

    fn into_error(self, whole: String) -> PyErr {
        let place = |path: String| if path.is_empty() { whole.clone() } else { format!("{whole}, at {path}") };
        match self {
            Refusal::Mistyped(problem, path) => PyTypeError::new_err(format!("{}: {problem}", place(path))),
            Refusal::Overflow(path) => PyOverflowError::new_err(format!("{}: it does not fit in 64 bits", place(path))),
            Refusal::TooDeep => PyValueError::new_err(format!("{whole} nests too deeply, or contains itself")),
            Refusal::Python(error) => error,
        }
    }
}

fn mistyped(problem: String) -> Refusal {
    Refusal::Mistyped(problem, String::new())
}

fn unexpected(object: &Bound<'_, PyAny>, wanted: impl std::fmt::Display) -> Refusal {
    object.get_type().name().map_or_else(Refusal::from, |found| mistyped(format!("expected {wanted}, got {found}")))
}

fn not_a_number(object: &Bound<'_, PyAny>, wanted: &str, error: PyErr) -> Refusal {
    if error.is_instance_of::<PyOverflowError>(object.py()) {
        Refusal::Overflow(String::new())
    } else if error.is_instance_of::<PyTypeError>(object.py()) {
        unexpected(object, wanted)
    } else {
        error.into()
    }
}

fn is_bytes_like(object: &Bound<'_, PyAny>) -> bool {
    object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
        || object.is_instance_of::<PyMemoryView>()
}

fn bytes(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    let copy = match object.cast::<PyString>().map(|text| text.to_str()) {
        Ok(Ok(text)) => return Ok(Value::Bytes(text.into())),
        Ok(Err(_)) => object.call_method1("encode", ("utf-8", "surrogateescape"))?,
        Err(_) => object.py().get_type::<PyBytes>().call1((object,))?,
    };
    Ok(Value::Bytes(copy.cast::<PyBytes>()?.as_bytes().into()))
}

/// The items of a sequence, unless it is text or bytes.
fn items<'py>(object: &Bound<'py, PyAny>, wanted: &str) -> Result<Vec<Bound<'py, PyAny>>, Refusal> {
    if object.cast::<PySequence>().is_err() || object.is_instance_of::<PyString>() || is_bytes_like(object) {
        return Err(unexpected(object, wanted));
    }
    // Python makes the list, so that an enormous `range` is a `MemoryError`.
    Ok(object.cast::<PySequence>().map_err(PyErr::from)?.to_list()?.iter().collect())
}

/// A function of `seck._values`.
fn helper<'py>(object: &Bound<'py, PyAny>, name: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
    static VALUES: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    let py = object.py();
    VALUES.get_or_try_init(py, || py.import("seck._values").map(Bound::unbind))?.bind(py).call_method1(name, (object,))
}

/// The fields of a mapping, a dataclass or a named tuple.
fn named_fields<'py>(object: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyDict>>> {
    match object.cast_exact::<PyDict>() {
        Ok(dict) => Ok(Some(dict.clone())),
        Err(_) => Ok(helper(object, intern!(object.py(), "fields_of"))?.cast_into().ok()),
    }
}

/// The constructor that an object stands for, and its fields in order.
fn constructor<'py>(object: &Bound<'py, PyAny>) -> PyResult<Option<(String, Vec<Bound<'py, PyAny>>)>> {
    helper(object, intern!(object.py(), "constructor_of"))?.extract()
}

impl<'py> Crossing<'_, 'py> {
    /// `whole` names the value in a message.
    pub fn inward(self, object: &Bound<'py, PyAny>, ty: &Type, whole: impl FnOnce() -> String) -> PyResult<Value> {
        self.convert(object, ty, 0).map_err(|refusal| refusal.into_error(whole()))
    }

    fn convert(self, object: &Bound<'py, PyAny>, ty: &Type, depth: usize) -> Result<Value, Refusal> {
        if depth > MOST_DEPTH {
            return Err(Refusal::TooDeep);
        }
        let depth = depth + 1;
        match &*self.structure(ty) {
            Structure::Unit if object.is_none() => Ok(Value::Unit),
            Structure::Unit => Err(unexpected(object, "None")),
            Structure::Bool => match object.cast::<PyBool>() {
                Ok(truth) => Ok(Value::Bool(truth.is_true())),
                Err(_) => Err(unexpected(object, "bool")),
            },
            Structure::Int => object.extract().map(Value::Int).map_err(|error| not_a_number(object, "int", error)),
            Structure::Float => {
                object.extract().map(Value::Float).map_err(|error| not_a_number(object, "float", error))
            }
            Structure::String if object.is_instance_of::<PyString>() => Ok(bytes(object)?),
            Structure::String | Structure::Bytes if is_bytes_like(object) => Ok(bytes(object)?),
            Structure::String => Err(unexpected(object, "str")),
            Structure::Bytes => Err(unexpected(object, "bytes")),
            Structure::Tuple(types) => Ok(Value::Tuple(self.in_order(&items(object, "a tuple")?, types, depth)?)),
            Structure::List(element) => self.list(object, element, depth),
            Structure::Option(content) => self.option(object, content, depth),
            Structure::Declared(name, variants) => self.declared(object, name, variants, depth),
            Structure::Resource(name) => Ok(self.resource(object, name)?),
            _ => {
                let inner = object.getattr_opt(intern!(self.py(), "_handle"))?;
                let handle = inner.and_then(|inner| Some(inner.cast::<Handle>().ok()?.get().handle));
                handle.map(Value::Handle).ok_or_else(|| unexpected(object, format!("a handle to a `{ty}`")))
            }
        }
    }

    fn in_order(self, objects: &[Bound<'py, PyAny>], types: &[Type], depth: usize) -> Result<Vec<Value>, Refusal> {
        if objects.len() != types.len() {
            return Err(mistyped(format!("the number of fields is {}, and should be {}", objects.len(), types.len())));
        }
        objects.iter().zip(types).enumerate().map(|(nth, (object, ty))| self.item(nth, object, ty, depth)).collect()
    }

    fn item(self, nth: usize, object: &Bound<'py, PyAny>, ty: &Type, depth: usize) -> Result<Value, Refusal> {
        self.convert(object, ty, depth).map_err(|refusal| refusal.within(format_args!("[{nth}]")))
    }

    fn by_name(self, fields: &Bound<'py, PyDict>, variant: &Variant, depth: usize) -> Result<Vec<Value>, Refusal> {
        let values = variant.field_names.iter().zip(&variant.fields).map(|(name, ty)| {
            let field = fields.get_item(name)?.ok_or_else(|| mistyped(format!("the field `{name}` is missing")))?;
            self.convert(&field, ty, depth).map_err(|refusal| refusal.within(format_args!(".{name}")))
        });
        let values = values.collect::<Result<Vec<Value>, Refusal>>()?;
        if fields.len() > values.len() {
            let is_known =
                |key: &Bound<'py, PyAny>| variant.field_names.iter().any(|name| key.eq(name).unwrap_or(false));
            if let Some(extra) = fields.keys().iter().find(|key| !is_known(key)) {
                return Err(mistyped(format!("the module has no field {}", extra.repr()?)));
            }
        }
        Ok(values)
    }

    /// A mapping will do for a list of pairs.
    fn list(self, object: &Bound<'py, PyAny>, element: &Type, depth: usize) -> Result<Value, Refusal> {
        let is_of_pairs = matches!(&*self.structure(element), Structure::Tuple(fields) if fields.len() == 2);
        let objects = match is_of_pairs.then(|| object.cast::<PyMapping>()) {
            Some(Ok(mapping)) => mapping.items()?.iter().collect(),
            _ => items(object, "a list")?,
        };
        let values = objects.iter().enumerate().map(|(nth, object)| self.item(nth, object, element, depth));
        values.collect::<Result<_, _>>().map(Value::List)
    }

    fn option(self, object: &Bound<'py, PyAny>, content: &Type, depth: usize) -> Result<Value, Refusal> {
        if object.is_none() {
            return Ok(Value::Option(None));
        }
        let wrapped = if self.has_none(content) { constructor(object)? } else { None };
        let inner = match &wrapped {
            Some((name, fields)) if name == "Some" && fields.len() == 1 => &fields[0],
            _ => object,
        };
        Ok(Value::Option(Some(Box::new(self.convert(inner, content, depth)?))))
    }

    fn declared(self, object: &Bound<'py, PyAny>, ty: &str, all: &[Variant], depth: usize) -> Result<Value, Refusal> {
        if let [record] = all
            && !record.field_names.is_empty()
        {
            let wanted = || unexpected(object, format!("a dict or a dataclass for the record `{ty}`"));
            let fields = named_fields(object)?.ok_or_else(wanted)?;
            return Ok(Value::Variant(record.name.clone(), self.by_name(&fields, record, depth)?));
        }
        let (name, fields) = constructor(object)?.ok_or_else(|| unexpected(object, format!("a variant of `{ty}`")))?;
        let variant = all.iter().find(|variant| variant.name == name);
        let variant = variant.ok_or_else(|| mistyped(format!("`{ty}` has no variant {name:?}")))?;
        let values = self.variant_fields(object, &fields, variant, depth);
        Ok(Value::Variant(name, values.map_err(|refusal| refusal.within(format_args!(".{}", variant.name)))?))
    }

    fn variant_fields(
        self,
        object: &Bound<'py, PyAny>,
        fields: &[Bound<'py, PyAny>],
        variant: &Variant,
        depth: usize,
    ) -> Result<Vec<Value>, Refusal> {
        let own = named_fields(object)?;
        if !variant.field_names.is_empty() {
            let only = if let [only] = fields { named_fields(only)? } else { None };
            let wanted = || mistyped("its fields have names, so it takes one dict".to_string());
            return self.by_name(&own.or(only).ok_or_else(wanted)?, variant, depth);
        }
        // ML's `C of { … }` has one field, a record. A dataclass `C` with the fields of that record stands for both.
        if let (Some(own), [ty]) = (own, &variant.fields[..])
            && let Structure::Declared(_, inner) = &*self.structure(ty)
            && let [record] = &inner[..]
            && !record.field_names.is_empty()
            && (fields.len() != 1 || record.field_names.len() == 1 && own.contains(&record.field_names[0])?)
        {
            return Ok(vec![self.convert(own.as_any(), ty, depth)?]);
        }
        self.in_order(fields, &variant.fields, depth)
    }

    /// Any object will do for an abstract type.
    fn resource(self, object: &Bound<'py, PyAny>, type_name: &str) -> PyResult<Value> {
        let address = object.as_ptr().addr();
        self.objects()?.set_item(address, object)?;
        let mut resources = lock(&self.shared.resources);
        let resource = resources.resource(address, type_name);
        let has_doubled = resources.has_doubled();
        drop(resources);
        if has_doubled {
            self.sweep_resources()?;
        }
        Ok(Value::Resource(resource))
    }
}
