//! First-order operations: the syntax, type and meaning of each.

use std::rc::Rc;
use std::sync::LazyLock;

use crate::syntax::{Expr, Form};
use crate::types::{BOOL, DIVISION_BY_ZERO, FLOAT, Head, INT, INVALID_ARGUMENT, STRING, Type, UNIT};
use crate::value::Value;

/// Strings and lists that double in a loop would soon fill the memory.
const MAX_LENGTH: usize = 300;

pub enum Abort {
    Raise(Value),
    TooLarge,
}

type Outcome = Result<Value, Abort>;

pub struct Primitive {
    /// The syntax, with `$` for each operand.
    pub template: &'static str,
    pub params: Vec<Type>,
    pub result: Type,
    pub run: fn(&[Value]) -> Outcome,
}

/// The variables that the types of primitives use. Generated ones are numbered after them.
pub const VARIABLES: [Head; 3] = [
    Head::Variable { id: 0, comparable: false },
    Head::Variable { id: 1, comparable: false },
    Head::Variable { id: 2, comparable: true },
];
const A: Type = Type::simple(VARIABLES[0]);
const B: Type = Type::simple(VARIABLES[1]);
const ORDERED: Type = Type::simple(VARIABLES[2]);

pub static PRIMITIVES: LazyLock<Vec<Primitive>> =
    LazyLock::new(|| [numbers(), comparisons(), immutable_data(), mutable_data()].into_iter().flatten().collect());

pub fn primitive(template: &str, operands: impl Into<Vec<Expr>>) -> Expr {
    Form::Primitive(PRIMITIVES.iter().find(|row| row.template == template).expect("a known primitive")).of(operands)
}

fn row(template: &'static str, params: &[Type], result: Type, run: fn(&[Value]) -> Outcome) -> Primitive {
    Primitive { template, params: params.to_vec(), result, run }
}

fn numbers() -> Vec<Primitive> {
    let binary = |template, run| row(template, &[INT, INT], INT, run);
    vec![
        binary("$ + $", |v| Ok(Value::Int(v[0].int().wrapping_add(v[1].int())))),
        binary("$ - $", |v| Ok(Value::Int(v[0].int().wrapping_sub(v[1].int())))),
        binary("$ * $", |v| Ok(Value::Int(v[0].int().wrapping_mul(v[1].int())))),
        binary("$ / $", |v| Ok(Value::Int(v[0].int().wrapping_div(divisor(&v[1])?)))),
        binary("$ mod $", |v| Ok(Value::Int(v[0].int().wrapping_rem(divisor(&v[1])?)))),
        binary("$ lxor $", |v| Ok(Value::Int(v[0].int() ^ v[1].int()))),
        row("$ asr 3", &[INT], INT, |v| Ok(Value::Int(v[0].int() >> 3))),
        row("$ +. $", &[FLOAT, FLOAT], FLOAT, |v| finite(v[0].float() + v[1].float())),
        row("$ *. $", &[FLOAT, FLOAT], FLOAT, |v| finite(v[0].float() * v[1].float())),
        row("float_of_int $", &[INT], FLOAT, |v| finite(v[0].int() as f64)),
        row("string_of_int $", &[INT], STRING, |v| Ok(Value::string(v[0].int().to_string()))),
        row("Printf.sprintf \"%.2f\" $", &[FLOAT], STRING, |v| Ok(Value::string(format!("{:.2}", v[0].float())))),
    ]
}

fn comparisons() -> Vec<Primitive> {
    let binary = |template, result, run| row(template, &[ORDERED, ORDERED], result, run);
    vec![
        binary("$ = $", BOOL, |v| Ok(Value::boolean(v[0].compare(&v[1]).is_eq()))),
        binary("$ <> $", BOOL, |v| Ok(Value::boolean(v[0].compare(&v[1]).is_ne()))),
        binary("$ < $", BOOL, |v| Ok(Value::boolean(v[0].compare(&v[1]).is_lt()))),
        binary("$ >= $", BOOL, |v| Ok(Value::boolean(v[0].compare(&v[1]).is_ge()))),
        binary("compare $ $", INT, |v| Ok(Value::Int(v[0].compare(&v[1]) as i64))),
        binary("max $ $", ORDERED, |v| Ok(v[usize::from(v[0].compare(&v[1]).is_lt())].clone())),
        row("not $", &[BOOL], BOOL, |v| Ok(Value::boolean(!v[0].is_true()))),
    ]
}

fn immutable_data() -> Vec<Primitive> {
    let list = || Head::List.of([A]);
    vec![
        row("fst $", &[Head::Tuple.of([A, B])], A, |v| Ok(v[0].fields()[0].clone())),
        row("snd $", &[Head::Tuple.of([A, B])], B, |v| Ok(v[0].fields()[1].clone())),
        row("String.length $", &[STRING], INT, |v| Ok(Value::Int(v[0].text().len() as i64))),
        row("$ ^ $", &[STRING, STRING], STRING, |v| {
            short(v[0].text().len() + v[1].text().len())?;
            Ok(Value::string([v[0].text(), v[1].text()].concat()))
        }),
        row("List.length $", &[list()], INT, |v| Ok(Value::Int(v[0].elements().len() as i64))),
        row("List.rev $", &[list()], list(), |v| Ok(Value::prepend(v[0].elements().into_iter(), Value::nil()))),
        row("[$; $; $]", &[A, A, A], list(), |v| Ok(Value::prepend(v.iter().rev().cloned(), Value::nil()))),
        row("$ @ $", &[list(), list()], list(), |v| {
            short(v[0].elements().len())?;
            Ok(Value::prepend(v[0].elements().into_iter().rev(), v[1].clone()))
        }),
    ]
}

fn mutable_data() -> Vec<Primitive> {
    let (reference, array, record) = (|| Head::Ref.of([A]), || Head::Array.of([A]), || Head::Box.of([A, B]));
    vec![
        row("ref $", &[A], reference(), |v| Ok(Value::mutable(v))),
        row("! $", &[reference()], A, |v| get(&v[0], 0)),
        row("$ := $", &[reference(), A], UNIT, |v| set(&v[0], 0, &v[1])),
        row("{ item = $; slot = $ }", &[A, B], record(), |v| Ok(Value::mutable(v))),
        row("{ $ with slot = $ }", &[record(), B], record(), |v| Ok(Value::mutable([get(&v[0], 0)?, v[1].clone()]))),
        row("$.item", &[record()], A, |v| get(&v[0], 0)),
        row("$.slot", &[record()], B, |v| get(&v[0], 1)),
        row("$.slot <- $", &[record(), B], UNIT, |v| set(&v[0], 1, &v[1])),
        row("[| $; $ |]", &[A, A], array(), |v| Ok(Value::mutable(v))),
        row("Array.make 3 $", &[A], array(), |v| Ok(Value::mutable(vec![v[0].clone(); 3]))),
        row("Array.of_list $", &[Head::List.of([A])], array(), |v| Ok(Value::mutable(v[0].elements()))),
        row("Array.to_list $", &[array()], Head::List.of([A]), |v| {
            Ok(Value::prepend(v[0].cells().iter().rev().cloned(), Value::nil()))
        }),
        row("$.($ land 1)", &[array(), INT], A, |v| get(&v[0], v[1].int() & 1)),
        row("$.($ land 1) <- $", &[array(), INT, A], UNIT, |v| set(&v[0], v[1].int() & 1, &v[2])),
    ]
}

fn divisor(value: &Value) -> Result<i64, Abort> {
    match value.int() {
        0 => Err(Abort::Raise(Value::Data(DIVISION_BY_ZERO, Rc::new([])))),
        n => Ok(n),
    }
}

fn finite(x: f64) -> Outcome {
    if x.is_finite() { Ok(Value::Float(x)) } else { Err(Abort::TooLarge) }
}

fn short(length: usize) -> Result<(), Abort> {
    if length <= MAX_LENGTH { Ok(()) } else { Err(Abort::TooLarge) }
}

fn out_of_bounds() -> Abort {
    Abort::Raise(Value::Data(INVALID_ARGUMENT, Rc::new([Value::string("index out of bounds")])))
}

fn get(cells: &Value, index: i64) -> Outcome {
    cells.cells().get(index as usize).cloned().ok_or_else(out_of_bounds)
}

fn set(cells: &Value, index: i64, value: &Value) -> Outcome {
    *cells.cells().get_mut(index as usize).ok_or_else(out_of_bounds)? = value.clone();
    Ok(Value::unit())
}
