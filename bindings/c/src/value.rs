//! Values as C has them, and how they are copied to Rust.

use std::ffi::c_char;
use std::ptr;

use seck::Result;

use crate::error::{Error, guard, misuse};
use crate::owned::give_value;
use crate::pointers::{Out, array, required, room_for, text};
use crate::resource::Resource;

/// Says which members of a `seck_value` count. It is one of the constants from `SECK_UNIT` to `SECK_RESOURCE`.
pub type Kind = u32;

pub const SECK_UNIT: Kind = 0;
/// `integer`, which is 0 or 1.
pub const SECK_BOOL: Kind = 1;
/// `integer`.
pub const SECK_INT: Kind = 2;
/// `real`.
pub const SECK_FLOAT: Kind = 3;
/// `bytes` and `length`, for a string or bytes. It need not be UTF-8, and may hold a NUL.
pub const SECK_STRING: Kind = 4;
/// `items` and `count`.
pub const SECK_TUPLE: Kind = 5;
/// `items` and `count`, for a list or an array.
pub const SECK_LIST: Kind = 6;
/// `items` and `count`, which is 0 or 1.
pub const SECK_OPTION: Kind = 7;
/// `items` and `count`. Each item has a `label`, and they may be in any order.
pub const SECK_RECORD: Kind = 8;
/// `name`, `items` and `count`. If its fields have names, its one item is a record.
pub const SECK_VARIANT: Kind = 9;
/// `handle`, for a function, a cell or another value that stays in its instance.
pub const SECK_HANDLE: Kind = 10;
/// `resource`.
pub const SECK_RESOURCE: Kind = 11;
/// Stands for every kind, among the parameters of a host function.
pub const SECK_ANY: Kind = 12;

const KIND_NAMES: [&str; 13] = [
    "unit",
    "a bool",
    "an int",
    "a float",
    "a string",
    "a tuple",
    "a list",
    "an option",
    "a record",
    "a variant",
    "a handle",
    "a resource",
    "anything",
];

/// The engine refuses less than this. It is here to end the copy of a value that contains itself.
const MOST_DEPTH: usize = 256;

/// A value that stays in its instance. It belongs to the `seck_value` that it came in.
pub struct Handle(pub seck::Handle);

/// A value that crosses between C and a module.
///
/// You build one wherever you like, and the library copies it. One that the library gives you is read-only. In that, the
/// members that its kind does not use are zero, except that `bytes`, `name` and `label` are "". A NUL follows `bytes`.
#[repr(C)]
pub struct Value {
    pub kind: Kind,
    pub integer: i64,
    pub real: f64,
    pub bytes: *const c_char,
    pub length: usize,
    pub items: *const Value,
    pub count: usize,
    /// The constructor of a variant.
    pub name: *const c_char,
    /// The name of the field, if this is an item of a record.
    pub label: *const c_char,
    pub handle: *const Handle,
    pub resource: *const Resource,
}

pub fn kind_name(kind: Kind) -> Result<&'static str> {
    KIND_NAMES.get(kind as usize).copied().ok_or_else(|| misuse(format!("{kind} is not a kind of value")))
}

impl Value {
    pub fn of_kind(kind: Kind) -> Value {
        Value {
            kind,
            integer: 0,
            real: 0.0,
            bytes: c"".as_ptr(),
            length: 0,
            items: ptr::null(),
            count: 0,
            name: c"".as_ptr(),
            label: c"".as_ptr(),
            handle: ptr::null(),
            resource: ptr::null(),
        }
    }

    pub fn expect(&self, kind: Kind, what: &str) -> Result<()> {
        if kind == self.kind || kind == SECK_ANY {
            return Ok(());
        }
        Err(misuse(format!("{what} is {}, and should be {}", kind_name(self.kind)?, kind_name(kind)?)))
    }

    /// # Safety
    /// The rules `text`, `arrays` and `objects`, for the members that its kind uses.
    unsafe fn read(&self, depth: usize) -> Result<seck::Value> {
        if depth > MOST_DEPTH {
            return Err(misuse("a value nests too deeply, or contains itself"));
        }
        // SAFETY: `text`, `arrays` and `objects`.
        unsafe {
            let items = || copy_each(array(self.items, self.count, "items")?, |item| item.read(depth + 1));
            Ok(match self.kind {
                SECK_UNIT => seck::Value::Unit,
                SECK_BOOL if matches!(self.integer, 0 | 1) => seck::Value::Bool(self.integer == 1),
                SECK_BOOL => return Err(misuse(format!("a bool is 0 or 1, not {}", self.integer))),
                SECK_INT => seck::Value::Int(self.integer),
                SECK_FLOAT => seck::Value::Float(self.real),
                SECK_STRING => {
                    let bytes = array(self.bytes.cast::<u8>(), self.length, "bytes")?;
                    let mut copy = room_for(bytes.len())?;
                    copy.extend_from_slice(bytes);
                    seck::Value::Bytes(copy)
                }
                SECK_TUPLE => seck::Value::Tuple(items()?),
                SECK_LIST => seck::Value::List(items()?),
                SECK_OPTION if self.count <= 1 => seck::Value::Option(items()?.pop().map(Box::new)),
                SECK_OPTION => return Err(misuse(format!("an option has one item or none, not {}", self.count))),
                SECK_RECORD => {
                    let field = |item: &Value| Ok((text(item.label, "label")?.to_string(), item.read(depth + 1)?));
                    seck::Value::Record(copy_each(array(self.items, self.count, "items")?, field)?)
                }
                SECK_VARIANT => seck::Value::Variant(text(self.name, "name")?.to_string(), items()?),
                SECK_HANDLE => seck::Value::Handle(required(self.handle.as_ref(), "handle")?.0),
                SECK_RESOURCE => seck::Value::Resource(required(self.resource.as_ref(), "resource")?.0.clone()),
                other => return Err(misuse(format!("{other} is not a kind of value"))),
            })
        }
    }
}

fn copy_each<T>(items: &[Value], copy: impl Fn(&Value) -> Result<T>) -> Result<Vec<T>> {
    let mut copies = room_for(items.len())?;
    for item in items {
        copies.push(copy(item)?);
    }
    Ok(copies)
}

/// # Safety
/// As [`Value::read`].
pub unsafe fn read_value(value: Option<&Value>, name: &str) -> Result<seck::Value> {
    // SAFETY: `objects`.
    unsafe { required(value, name)?.read(0) }
}

/// # Safety
/// The rule `arrays`, and as [`Value::read`] for each item.
pub unsafe fn read_values(values: *const Value, count: usize, name: &str) -> Result<Vec<seck::Value>> {
    // SAFETY: `arrays` and `objects`.
    unsafe { copy_each(array(values, count, name)?, |value| value.read(0)) }
}

/// # Safety
/// As [`Value::read`].
pub unsafe fn read_handle(value: Option<&Value>, name: &str) -> Result<seck::Handle> {
    let value = required(value, name)?;
    value.expect(SECK_HANDLE, &format!("`{name}`"))?;
    // SAFETY: `objects`.
    Ok(required(unsafe { value.handle.as_ref() }, "handle")?.0)
}

/// Finds the field of a record that is called `label`, and checks that it has this kind. `*out` belongs to `record`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_value_field(
    record: Option<&Value>,
    label: *const c_char,
    kind: Kind,
    out: Option<&mut *const Value>,
) -> Option<Box<Error>> {
    guard(|| {
        let out = required(out, "out")?;
        *out = ptr::null();
        let record = required(record, "record")?;
        record.expect(SECK_RECORD, "`record`")?;
        // SAFETY: `text` and `arrays`.
        let (label, items) = unsafe { (text(label, "label")?, array(record.items, record.count, "items")?) };
        // SAFETY: `text`.
        let field = items.iter().find(|item| unsafe { text(item.label, "label") }.is_ok_and(|found| found == label));
        let field = field.ok_or_else(|| misuse(format!("the record has no field {label:?}")))?;
        field.expect(kind, &format!("the field {label:?}"))?;
        *out = field;
        Ok(())
    })
}

/// Copies a value, as to keep an argument of a host function. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_value_copy(value: Option<&Value>, out: Option<&mut *mut Value>) -> Option<Box<Error>> {
    // SAFETY: `objects`.
    guard(|| give_value(Out::new(out)?, unsafe { read_value(value, "value") }?))
}

/// Writes a value as a string that is safe to print. `*out` is yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_value_format(value: Option<&Value>, out: Option<&mut *mut Value>) -> Option<Box<Error>> {
    guard(|| {
        let out = Out::new(out)?;
        // SAFETY: `objects`.
        let value = unsafe { read_value(value, "value") }?;
        give_value(out, seck::Value::Bytes(value.to_string().into_bytes()))
    })
}
