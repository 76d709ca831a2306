//! The code that comes before an expression whose translation is not yet known.

use std::rc::Rc;

use super::shapes::{Control, Point};
use crate::cps::code::{Binder, Code, Effect, Level};
use crate::cps::layout::{Doc, Page, Variable};
use crate::meter;

pub enum Link {
    /// Definitions that raise no exception that has to be caught.
    Definitions(Vec<Doc>),
    /// An expression of type `unit`, likewise.
    Statement(Code),
    /// Binds a value whose exceptions go to the handler.
    Catching(Binder, Code, Point),
    /// The same for the exception of a pattern that does not match.
    Matching(Binder, Code, Point),
    /// Code that may capture, whose continuation is all that follows.
    Call(Binder, Code, Rc<Control>, Point),
    /// Names what follows as a function of the second binder, for code that may go on there in several ways.
    Join(Binder, Binder, Code),
}

#[derive(Default)]
pub struct Chain {
    pub links: Vec<Link>,
    /// Where its end is.
    pub point: Point,
    /// The variable that the latest call gives its value to, until the source gives that value a name.
    result: Option<Variable>,
}

impl Chain {
    pub fn at(point: Point) -> Chain {
        Chain { point, ..Chain::default() }
    }

    /// `matching` is the effect of the pattern.
    pub fn bind(&mut self, page: &mut Page, pattern: Binder, matching: Effect, value: Code) {
        if matching == Effect::None
            && let Some(Link::Call(param, ..)) = self.links.last_mut()
            && self.result.take_if(|result| page.as_variable(value.doc) == Some(*result)).is_some()
        {
            *param = pattern;
            return;
        }
        let link = match (self.point.catches(), matching, value.effect) {
            (true, Effect::Acts, _) => Link::Matching(pattern, value, self.point.clone()),
            (true, _, Effect::Acts) => Link::Catching(pattern, value, self.point.clone()),
            _ => Link::Definitions(vec![page.simple_definition(&pattern, &[], value)]),
        };
        self.links.push(link);
    }

    /// Evaluates a `value` of type `unit` for its effects.
    pub fn discard(&mut self, page: &mut Page, unit: Binder, value: Code) {
        match value.effect {
            Effect::Acts if self.point.catches() => self.bind(page, unit, Effect::None, value),
            Effect::None if value.level == Level::Atom => {}
            _ => self.links.push(Link::Statement(value)),
        }
    }

    /// Evaluates `value` here, and gives its name.
    pub fn name(&mut self, page: &mut Page, value: Code) -> Code {
        let (pattern, name) = page.fresh("v");
        self.bind(page, pattern, Effect::None, value);
        name
    }

    /// `value`, or its name if it may raise an exception that must be caught.
    pub fn settle(&mut self, page: &mut Page, value: Code) -> Code {
        if self.point.catches() && value.effect == Effect::Acts { self.name(page, value) } else { value }
    }

    /// Runs code that may capture, and gives the name of its value.
    pub fn call(&mut self, page: &mut Page, computation: Code, control: Rc<Control>) -> Code {
        let (pattern, name) = page.fresh("v");
        self.result = page.as_variable(name.doc);
        let before = self.point.clone();
        self.point.shape = control.context.clone();
        self.links.push(Link::Call(pattern, computation, control, before));
        name
    }

    /// The whole, with `last` at its end.
    pub fn close(self, page: &mut Page, mut last: Code) -> Code {
        let mut lines = vec![];
        for link in self.links.into_iter().rev() {
            meter::charge(4);
            if !matches!(link, Link::Definitions(_) | Link::Statement(_)) {
                lines.reverse();
                last = page.block(&std::mem::take(&mut lines), last);
            }
            match link {
                Link::Definitions(docs) => lines.extend(docs.iter().rev().map(|doc| page.all(&[doc, &" in"]))),
                Link::Statement(code) => {
                    let doc = page.within(code, Level::If);
                    lines.push(page.all(&[&doc, &";"]));
                }
                Link::Catching(pattern, value, point) => last = page.catching(value, pattern, last, &point),
                Link::Matching(pattern, value, point) => {
                    let definition = page.simple_definition(&pattern, &[], value);
                    let rest = page.delayed(last);
                    let matched = page.let_in(definition, rest);
                    last = page.resumed(matched, &point);
                }
                Link::Call(pattern, computation, control, point) => {
                    let computation = page.with_handler(computation, &control, &point);
                    let call = page.apply_to_rest(computation, &pattern, last);
                    last = page.coerce(call, &control.whole, &point.shape);
                }
                Link::Join(name, param, branches) => {
                    let definition = page.simple_definition(&name, &[param], last);
                    last = page.let_in(definition, branches);
                }
            }
        }
        lines.reverse();
        page.block(&lines, last)
    }
}

impl Page {
    /// `fun () -> code`.
    pub fn delayed(&mut self, code: Code) -> Code {
        let unit = self.constant("()");
        self.lambda(&[unit], code)
    }

    /// Catches the exceptions of `choice`, and then runs the delayed code that it gives.
    pub fn resumed(&mut self, choice: Code, point: &Point) -> Code {
        let (pattern, rest) = self.fresh("rest");
        let unit = self.atom(&[&"()"]);
        let rest = self.apply(rest, &[unit]);
        self.catching(choice, pattern, rest, point)
    }
}
