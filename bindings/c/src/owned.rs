//! Copies from Rust to C, and the memory that they point into.

use std::ffi::c_char;
use std::ptr;

use seck::Result;

use crate::error::dispose;
use crate::pointers::Out;
use crate::resource::Resource;
use crate::value::{self, Handle, Value};

/// Owns what some C values point to. Each part is a vector of its own, so it stays where it is as more are added.
#[derive(Default)]
pub struct Storage {
    bytes: Vec<Vec<u8>>,
    items: Vec<Vec<Value>>,
    handles: Vec<Vec<Handle>>,
    resources: Vec<Vec<Resource>>,
}

fn keep<T>(shelf: &mut Vec<Vec<T>>, items: Vec<T>) -> *const T {
    if items.is_empty() {
        return ptr::null();
    }
    let first = items.as_ptr();
    shelf.push(items);
    first
}

impl Storage {
    /// The bytes, with a NUL after them.
    pub fn text(&mut self, text: impl Into<Vec<u8>>) -> *const c_char {
        let mut bytes = text.into();
        bytes.reserve_exact(1);
        bytes.push(0);
        keep(&mut self.bytes, bytes).cast()
    }

    pub fn values(&mut self, values: impl IntoIterator<Item = seck::Value>) -> Vec<Value> {
        values.into_iter().map(|value| self.value(value)).collect()
    }

    pub fn value(&mut self, value: seck::Value) -> Value {
        use seck::Value as From;
        let of = Value::of_kind;
        match value {
            From::Unit => of(value::SECK_UNIT),
            From::Bool(truth) => Value { integer: truth.into(), ..of(value::SECK_BOOL) },
            From::Int(integer) => Value { integer, ..of(value::SECK_INT) },
            From::Float(real) => Value { real, ..of(value::SECK_FLOAT) },
            From::Bytes(bytes) => Value { length: bytes.len(), bytes: self.text(bytes), ..of(value::SECK_STRING) },
            From::Tuple(fields) => self.holding(value::SECK_TUPLE, fields),
            From::List(elements) => self.holding(value::SECK_LIST, elements),
            From::Option(content) => self.holding(value::SECK_OPTION, content.map(|content| *content)),
            From::Variant(name, fields) => Value { name: self.text(name), ..self.holding(value::SECK_VARIANT, fields) },
            From::Record(fields) => {
                let labelled = |(label, field)| Value { label: self.text(label), ..self.value(field) };
                let items: Vec<Value> = fields.into_iter().map(labelled).collect();
                Value { count: items.len(), items: keep(&mut self.items, items), ..of(value::SECK_RECORD) }
            }
            From::Handle(handle) => {
                Value { handle: keep(&mut self.handles, vec![Handle(handle)]), ..of(value::SECK_HANDLE) }
            }
            From::Resource(resource) => {
                Value { resource: keep(&mut self.resources, vec![Resource(resource)]), ..of(value::SECK_RESOURCE) }
            }
            other => unreachable!("C has no kind for {other}"),
        }
    }

    fn holding(&mut self, kind: value::Kind, items: impl IntoIterator<Item = seck::Value>) -> Value {
        let items = self.values(items);
        Value { count: items.len(), items: keep(&mut self.items, items), ..Value::of_kind(kind) }
    }
}

/// A value that C owns. C has a pointer to `root`, which is also one to the whole.
#[repr(C)]
struct Owned {
    root: Value,
    _storage: Storage,
}

pub fn give_value(out: Out<'_, Value>, value: seck::Value) -> Result<()> {
    let mut storage = Storage::default();
    let root = storage.value(value);
    out.set(Box::into_raw(Box::new(Owned { root, _storage: storage })).cast())
}

/// Frees a value that the library has made yours, with all its items. A handle in it is not released.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_value_free(value: *mut Value) {
    if !value.is_null() {
        // SAFETY: `objects`: a value that C may free came from `give_value`.
        dispose(unsafe { Box::from_raw(value.cast::<Owned>()) });
    }
}
