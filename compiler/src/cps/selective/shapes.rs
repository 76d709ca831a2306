//! The shapes of annotations, and the coercions between them (Figure 8 of the paper).
//!
//! Code of shape `[A] B` is a function from a continuation, which gives code of shape `A`, to code of shape `B`. If its
//! context has a `try`, it first takes a handler, which is a continuation for an exception. Such code never raises for
//! itself, and neither does code that becomes such code when it has been given its continuations.

use std::rc::Rc;

use crate::cps::code::{Arm, Binder, Code, Effect};
use crate::cps::layout::Page;
use crate::meter;

/// An annotation without its types. Two instances of a definition have one translation if they have the same shapes.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Shape(pub Option<Rc<Control>>);

#[derive(PartialEq, Eq, Hash)]
pub struct Control {
    pub context: Shape,
    pub whole: Shape,
    /// The shape of what its handler gives, if it takes one.
    pub handler: Option<Shape>,
}

impl Shape {
    pub const PURE: Shape = Shape(None);

    pub fn is_pure(&self) -> bool {
        self.0.is_none()
    }

    /// Whether its exceptions go to a handler that it is given.
    pub fn takes_handler(&self) -> bool {
        self.0.as_ref().is_some_and(|control| control.handler.is_some() || control.whole.takes_handler())
    }
}

/// A continuation or a handler that has a name, and the shape of what it gives.
#[derive(Clone)]
pub struct Named {
    pub code: Code,
    pub shape: Shape,
}

/// A place in translated code.
#[derive(Clone, Default)]
pub struct Point {
    /// The shape that the code there must have.
    pub shape: Shape,
    pub handler: Option<Named>,
}

impl Point {
    /// Whether an exception must be caught here, and passed to a handler.
    pub fn catches(&self) -> bool {
        self.handler.is_some() || self.shape.takes_handler()
    }
}

impl Page {
    /// Adds the parameters that code of a shape takes. Gives its continuation, and the point where its body begins.
    pub fn begin(&mut self, control: &Control, params: &mut Vec<Binder>) -> (Named, Point) {
        let mut take = |name, shape: &Shape| {
            let (param, code) = self.fresh(name);
            params.push(param);
            Named { code, shape: shape.clone() }
        };
        let handler = control.handler.as_ref().map(|shape| take("h", shape));
        (take("k", &control.context), Point { shape: control.whole.clone(), handler })
    }

    /// `code`, which has the shape `from`, at the greater shape `to`.
    pub fn coerce(&mut self, code: Code, from: &Shape, to: &Shape) -> Code {
        meter::charge(8);
        let Some(control) = to.0.as_ref().filter(|_| from != to) else { return code };
        let mut params = vec![];
        let (continuation, point) = self.begin(control, &mut params);
        let body = match &from.0 {
            Some(own) => self.run(code, own, Some(&continuation), &point),
            None => self.give(code, Some(&continuation), &point),
        };
        self.lambda(&params, body)
    }

    /// Passes the value of direct code to a continuation. With none, the context is empty.
    pub fn give(&mut self, value: Code, continuation: Option<&Named>, point: &Point) -> Code {
        if point.catches() && value.effect == Effect::Acts {
            let (pattern, result) = self.fresh("v");
            let rest = self.give(result, continuation, point);
            return self.catching(value, pattern, rest, point);
        }
        match continuation {
            Some(Named { code, shape }) => {
                let call = self.apply(*code, &[value]);
                self.coerce(call, shape, &point.shape)
            }
            None => self.coerce(value, &Shape::PURE, &point.shape),
        }
    }

    /// `match value with exception e -> … | pattern -> rest`.
    pub fn catching(&mut self, value: Code, pattern: Binder, rest: Code, point: &Point) -> Code {
        let (raised, exception) = self.fresh("e");
        let caught = Arm { pattern: self.raised(raised), guard: None, body: self.raise(exception, point) };
        self.cases("match", value, &[caught, Arm { pattern, guard: None, body: rest }])
    }

    /// Raises `exception`, which is a value.
    pub fn raise(&mut self, exception: Code, point: &Point) -> Code {
        match (&point.handler, &point.shape.0) {
            (Some(Named { code, shape }), _) => {
                let call = self.apply(*code, &[exception]);
                self.coerce(call, shape, &point.shape)
            }
            (None, Some(control)) if point.catches() => {
                let mut params = vec![];
                let (_, outside) = self.begin(control, &mut params);
                let body = self.raise(exception, &outside);
                self.lambda(&params, body)
            }
            _ => {
                let raise = self.fresh("raise").1;
                self.apply(raise, &[exception])
            }
        }
    }

    /// A continuation as a function that gives code of `shape`.
    pub fn reify(&mut self, continuation: Option<&Named>, shape: &Shape) -> Code {
        if let Some(named) = continuation.filter(|named| named.shape == *shape) {
            return named.code;
        }
        let (param, value) = self.fresh("v");
        let body = self.give(value, continuation, &Point { shape: shape.clone(), handler: None });
        self.lambda(&[param], body)
    }

    /// Gives `computation` the handler of `point`, if it takes one.
    pub fn with_handler(&mut self, computation: Code, control: &Control, point: &Point) -> Code {
        let Some(shape) = &control.handler else { return computation };
        let handler = match &point.handler {
            Some(named) => self.reify(Some(named), shape),
            None => {
                let (param, exception) = self.fresh("e");
                let body = self.raise(exception, &Point { shape: shape.clone(), handler: None });
                self.lambda(&[param], body)
            }
        };
        self.apply(computation, &[handler])
    }

    /// Runs code that may capture, with a continuation.
    pub fn run(&mut self, computation: Code, control: &Control, continuation: Option<&Named>, point: &Point) -> Code {
        let computation = self.with_handler(computation, control, point);
        let continuation = self.reify(continuation, &control.context);
        let call = self.apply(computation, &[continuation]);
        self.coerce(call, &control.whole, &point.shape)
    }
}
