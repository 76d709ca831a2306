//! The instructions on arrays, bytes, strings and the identity of objects, with what each does to its operands.

use seck_spec::Access;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Scalar,
    /// An element of the instruction's arrays.
    Element,
    /// An object, whose region is used in this way.
    Object(Access),
}

#[derive(Debug, PartialEq)]
pub struct Builtin {
    pub mnemonic: &'static str,
    pub operands: &'static [Role],
    pub result: Role,
    /// Whether it can neither trap nor change anything.
    pub is_harmless: bool,
}

use Role::{Element, Scalar};
const READ: Role = Role::Object(Access::READ);
const WRITE: Role = Role::Object(Access::WRITE);
const INIT: Role = Role::Object(Access::INIT);
const GET: Role = Role::Object(Access::GET);
const PUT: Role = Role::Object(Access::PUT);

const fn harmless(mnemonic: &'static str, operands: &'static [Role], result: Role) -> Builtin {
    Builtin { mnemonic, operands, result, is_harmless: true }
}

const fn checked(mnemonic: &'static str, operands: &'static [Role], result: Role) -> Builtin {
    Builtin { mnemonic, operands, result, is_harmless: false }
}

static BUILTINS: [Builtin; 26] = [
    harmless("same", &[READ, READ], Scalar),
    harmless("identical", &[GET, GET], Scalar),
    checked("array_new", &[Scalar, Element], INIT),
    harmless("array_len", &[READ], Scalar),
    checked("array_get", &[READ, Scalar], Element),
    checked("array_set", &[WRITE, Scalar, Element], Scalar),
    checked("array_fill", &[WRITE, Scalar, Scalar, Element], Scalar),
    checked("array_copy", &[READ, Scalar, WRITE, Scalar, Scalar], Scalar),
    checked("bytes_new", &[Scalar, Scalar], INIT),
    harmless("bytes_len", &[READ], Scalar),
    checked("bytes_get", &[READ, Scalar], Scalar),
    checked("bytes_set", &[WRITE, Scalar, Scalar], Scalar),
    checked("bytes_fill", &[WRITE, Scalar, Scalar, Scalar], Scalar),
    checked("bytes_copy", &[READ, Scalar, WRITE, Scalar, Scalar], Scalar),
    checked("bytes_write", &[GET, Scalar, WRITE, Scalar, Scalar], Scalar),
    harmless("string_len", &[GET], Scalar),
    checked("string_get", &[GET, Scalar], Scalar),
    harmless("string_compare", &[GET, GET], Scalar),
    // The instruction has two results. Each of these keeps one.
    harmless("parse_float", &[GET], Scalar),
    harmless("is_float", &[GET], Scalar),
    harmless("string_concat", &[GET, GET], PUT),
    checked("string_slice", &[GET, Scalar, Scalar], PUT),
    checked("string_of_bytes", &[READ, Scalar, Scalar], PUT),
    harmless("string_of_int", &[Scalar], PUT),
    checked("format_fixed", &[Scalar, Scalar], PUT),
    checked("format_exp", &[Scalar, Scalar], PUT),
];

impl Builtin {
    pub fn named(mnemonic: &str) -> Option<&'static Builtin> {
        BUILTINS.iter().find(|builtin| builtin.mnemonic == mnemonic)
    }
}
