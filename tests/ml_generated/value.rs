//! The evaluator's values.

use std::cell::{RefCell, RefMut};
use std::cmp::Ordering;
use std::rc::Rc;

use crate::environment::{Env, Members};
use crate::evaluate::Frame;
use crate::syntax::{Expr, Signature};

#[derive(Clone)]
pub enum Value {
    Int(i64),
    Float(f64),
    String(Rc<str>),
    /// A constructor's tag and fields.
    Data(u8, Rc<[Value]>),
    /// A reference, a record or an array.
    Cells(Rc<RefCell<Vec<Value>>>),
    /// A function whose first `bound` parameters are in `env`.
    Closure {
        function: Expr,
        bound: usize,
        env: Env,
    },
    /// A function with labels, and the arguments that it has been given so far.
    Labelled {
        function: Expr,
        given: Vec<Option<Value>>,
        env: Env,
    },
    Continuation(Rc<[Frame]>),
    /// Which definition of an exception made it, and its payload. The predefined exceptions are `Data`.
    Exception(i64, Rc<Value>),
    Module(Members),
    Functor(Expr, Env),
}

impl Value {
    pub fn unit() -> Value {
        Value::Data(0, Rc::new([]))
    }

    pub fn boolean(value: bool) -> Value {
        Value::Data(value.into(), Rc::new([]))
    }

    pub fn string(text: impl AsRef<str>) -> Value {
        Value::String(text.as_ref().into())
    }

    pub fn mutable(contents: impl Into<Vec<Value>>) -> Value {
        Value::Cells(Rc::new(RefCell::new(contents.into())))
    }

    /// The list of `last_first`, read backwards, followed by `tail`.
    pub fn prepend(last_first: impl Iterator<Item = Value>, tail: Value) -> Value {
        last_first.fold(tail, |tail, head| Value::Data(1, Rc::new([head, tail])))
    }

    pub fn nil() -> Value {
        Value::unit()
    }

    pub fn int(&self) -> i64 {
        let Value::Int(n) = self else { panic!("not an integer") };
        *n
    }

    pub fn float(&self) -> f64 {
        let Value::Float(x) = self else { panic!("not a float") };
        *x
    }

    pub fn text(&self) -> &str {
        let Value::String(text) = self else { panic!("not a string") };
        text
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Value::Data(1, _))
    }

    pub fn fields(&self) -> &[Value] {
        let Value::Data(_, fields) = self else { panic!("not a constructed value") };
        fields
    }

    pub fn cells(&self) -> RefMut<'_, Vec<Value>> {
        let Value::Cells(cells) = self else { panic!("not a mutable value") };
        cells.borrow_mut()
    }

    pub fn members(&self) -> &Members {
        let Value::Module(members) = self else { panic!("not a module") };
        members
    }

    /// This module, with only the members that `signature` has.
    pub fn sealed(&self, signature: &Signature) -> Value {
        Value::Module(self.members().iter().filter(|(name, _)| signature.names.contains(name)).cloned().collect())
    }

    pub fn elements(&self) -> Vec<Value> {
        let mut elements = vec![];
        let mut rest = self;
        while let [head, tail] = rest.fields() {
            elements.push(head.clone());
            rest = tail;
        }
        elements
    }

    pub fn compare(&self, other: &Value) -> Ordering {
        let in_turn = |a: &[Value], b: &[Value]| {
            let first_difference = || a.iter().zip(b).map(|(a, b)| a.compare(b)).find(|order| order.is_ne());
            a.len().cmp(&b.len()).then_with(|| first_difference().unwrap_or(Ordering::Equal))
        };
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Float(a), Value::Float(b)) => a.partial_cmp(b).expect("floats stay finite"),
            (Value::String(a), Value::String(b)) => a.cmp(b),
            (Value::Data(a, left), Value::Data(b, right)) => a.cmp(b).then_with(|| in_turn(left, right)),
            (Value::Cells(a), Value::Cells(b)) => in_turn(&a.borrow(), &b.borrow()),
            _ => panic!("not comparable"),
        }
    }
}
