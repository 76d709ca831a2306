//! Translates an expression to direct code for its value. Whatever in it may capture goes into the chain before that.

use super::Translator;
use super::chain::{Chain, Link};
use super::shapes::{Named, Point, Shape};
use crate::cps::code::{Binder, Code, Effect, Level, fixity, literal_text};
use crate::cps::layout::Variable;
use crate::error::Result;
use crate::meter;
use crate::syntax::ast::Literal;
use crate::typing::tree::{Expr, ExprKind, Note, Pattern};
use crate::typing::types::{Passing, TypeId};

impl<'t> Translator<'t> {
    /// For an expression that captures nothing.
    pub(super) fn direct(&mut self, expr: &'t Expr) -> Result<Code> {
        let mut chain = Chain::default();
        let last = self.node(expr, &mut chain)?;
        Ok(chain.close(&mut self.page, last).with(self.effects.of_expr(expr)))
    }

    pub(super) fn value(&mut self, expr: &'t Expr, chain: &mut Chain) -> Result<Code> {
        if self.captures(expr) { self.node(expr, chain) } else { self.direct(expr) }
    }

    /// Code for `exprs` that may be evaluated in any order.
    pub(super) fn operands(&mut self, exprs: &[&'t Expr], chain: &mut Chain) -> Result<Vec<Code>> {
        let mut codes: Vec<Code> = vec![];
        let mut named = 0;
        for expr in exprs {
            if self.captures(expr) {
                for code in codes[named..].iter_mut().filter(|code| code.effect > Effect::None) {
                    *code = chain.name(&mut self.page, *code);
                }
                named = codes.len();
            }
            codes.push(self.value(expr, chain)?);
        }
        let mut later = vec![Effect::None];
        later.extend(codes.iter().rev().scan(Effect::None, |most, code| {
            *most = code.effect.max(*most);
            Some(*most)
        }));
        for (code, &later) in codes.iter_mut().zip(later.iter().rev().skip(1)) {
            if code.effect.conflicts_with(later) {
                *code = chain.name(&mut self.page, *code);
            }
        }
        Ok(codes)
    }

    fn node(&mut self, expr: &'t Expr, chain: &mut Chain) -> Result<Code> {
        meter::working_at(expr.span);
        meter::charge(8);
        Ok(match &expr.kind {
            ExprKind::Literal(literal) => self.page.atom(&[&literal_text(literal, self.declarations.suffix(expr.ty))]),
            ExprKind::Var(id, args) => {
                let variable = self.variable(*id, args);
                self.page.read(variable)
            }
            ExprKind::External(..) => self.primitive(expr)?,
            ExprKind::Noted(Note::Library { .. } | Note::Format(_) | Note::Coercion, inner) => {
                match self.library_value(expr) {
                    Some(code) => code,
                    None => self.value(inner, chain)?,
                }
            }
            ExprKind::Noted(Note::Join { joined, .. }, inner) if self.branches_capture(inner) => {
                self.joining(expr, self.shape(*joined), chain)?
            }
            ExprKind::Noted(Note::Join { .. }, inner) => self.node(inner, chain)?,
            ExprKind::If(_) | ExprKind::Match(..) | ExprKind::Try(..) => self.direct_branches(expr, chain)?,
            ExprKind::Fun(params, body) => {
                let (params, body) = self.function(params, body, expr.ty)?;
                self.page.lambda(&params, body)
            }
            ExprKind::Apply(function, args) if self.is_sugar(function) => self.sugar(function, args, chain)?,
            ExprKind::Apply(function, args) => match self.application(function, args, chain)? {
                (call, Shape(Some(control))) => chain.call(&mut self.page, call, control),
                (call, _) => call,
            },
            ExprKind::Block(items, result) => match expr.as_raise() {
                Some((_, change)) if self.captures(result) => {
                    self.joining(expr, self.shape(self.typed.types.parts(change)[1]), chain)?
                }
                Some((raising, _)) => self.value(raising, chain)?,
                None => self.block(items, chain, |this, chain| this.value(result, chain))?,
            },
            ExprKind::Weaken(function) => self.weakened(function, expr.ty, chain)?,
            ExprKind::Reset(body, annotation) => {
                let shape = self.shape(*annotation);
                let code = self.given(body, None, Point { shape: shape.clone(), handler: None })?;
                shape.0.map_or(code, |control| chain.call(&mut self.page, code, control))
            }
            ExprKind::Shift(pattern, ty, ..) if pattern.as_variable().is_some() => {
                let name = self.pattern(pattern)?;
                let body = self.shift_body(expr, &chain.point)?;
                let (param, value) = self.page.fresh("v");
                chain.links.push(Link::Join(name, param, body));
                chain.point.shape = self.arrows(*ty, 1).remove(0).1;
                value
            }
            ExprKind::Shift(_, ty, ..) => self.joining(expr, self.arrows(*ty, 1).remove(0).1, chain)?,
            ExprKind::Private(private) => self.private_state(private, chain)?,
            ExprKind::AssertionFailure | ExprKind::Unreachable { .. } => {
                Code::new(self.page.all(&[&"assert false"]), Level::If)
            }
            ExprKind::While(_) => unreachable!("with notes, a loop is a call of the library"),
            _ => {
                let parts = self.operands(&expr.parts(), chain)?;
                let effect = parts.iter().map(|part| part.effect).fold(self.effects.own(expr), Effect::max);
                self.data(expr, &parts).with(effect)
            }
        })
    }

    /// Builds data, or takes a field of it.
    fn data(&mut self, expr: &Expr, parts: &[Code]) -> Code {
        let page = &mut self.page;
        let declared = |value: &Expr| self.typed.types.data(value.ty).expect("it has a declared type");
        match &expr.kind {
            ExprKind::Tuple(_) => page.enclosed(&"(", parts, ",", ")"),
            ExprKind::List(_) => page.enclosed(&"[", parts, ";", "]"),
            ExprKind::Array(_) => page.enclosed(&"[|", parts, ";", "|]"),
            ExprKind::Construct(variant, _) => self.declarations.construct(page, declared(expr), *variant, parts),
            ExprKind::Tag(name, _) => page.constructed(&format!("`{}", self.typed.types.spelling(*name)), parts),
            ExprKind::Record(fields, base) => {
                let (base, values) = parts.split_at(usize::from(base.is_some()));
                let names = fields.iter().map(|(index, _)| self.declarations.member(declared(expr), *index));
                page.record(base.first().copied(), names.zip(values.iter().copied()).collect())
            }
            ExprKind::Field(record, index) => {
                let subject = page.within(parts[0], Level::Atom);
                page.atom(&[&subject, &".", &self.declarations.member(declared(record), *index)])
            }
            ExprKind::SetField(operands, index) => {
                let subject = page.within(parts[0], Level::Atom);
                let field = page.atom(&[&subject, &".", &self.declarations.member(declared(&operands[0]), *index)]);
                page.infix(field, &"<-", (Level::Assign, true), parts[1])
            }
            _ => unreachable!("the others are not data"),
        }
    }

    /// Names the rest of the chain as a continuation that gives code of `shape`, and passes that to `expr`.
    fn joining(&mut self, expr: &'t Expr, shape: Shape, chain: &mut Chain) -> Result<Code> {
        let (name, code) = self.page.fresh("k");
        let branches = self.given(expr, Some(&Named { code, shape: shape.clone() }), chain.point.clone())?;
        let (param, value) = self.page.fresh("v");
        chain.links.push(Link::Join(name, param, branches));
        chain.point.shape = shape;
        Ok(value)
    }

    /// An argument or a parameter, with the label that the function type `arrow` gives it.
    fn labelled(&mut self, code: Code, arrow: TypeId) -> Code {
        let (mark, label) = match self.typed.types.passing(arrow) {
            Some(Passing::Labelled(label)) => ("~", label),
            Some(Passing::Optional(label)) => ("?", label),
            _ => return code,
        };
        let inner = self.page.enclosed_unless_word(code);
        self.page.atom(&[&mark, &&**self.typed.types.spelling(label), &":", &inner]).with(code.effect)
    }

    /// The call, and its shape. Any call before the last argument that may capture goes into the chain.
    pub(super) fn application(
        &mut self,
        function: &'t Expr,
        args: &'t [Expr],
        chain: &mut Chain,
    ) -> Result<(Code, Shape)> {
        let arrows = self.arrows(function.ty, args.len());
        let mut codes = self.operands(&Vec::from_iter(std::iter::once(function).chain(args)), chain)?;
        self.bare_formats(function, args, &mut codes[1..]);
        let is_pure = arrows.iter().all(|(_, shape)| shape.is_pure());
        // The arguments are all evaluated before the first call, and their exceptions are not those of the callee.
        let is_staged = arrows[..args.len() - 1].iter().any(|(_, shape)| !shape.is_pure());
        if is_staged || !is_pure && chain.point.catches() {
            let least = if is_staged { Effect::Reads } else { Effect::Acts };
            for code in codes.iter_mut().filter(|code| code.effect >= least) {
                *code = chain.name(&mut self.page, *code);
            }
        }
        let effect = codes.iter().map(|code| code.effect).fold(self.effects.of_call(function, args.len()), Effect::max);
        if is_pure && let Some(code) = self.operator_call(function, &codes[1..]) {
            return Ok((code.with(effect), Shape::PURE));
        }
        let mut callee = codes[0];
        let mut given = vec![];
        for (index, (&arg, (arrow, shape))) in codes[1..].iter().zip(&arrows).enumerate() {
            let may_raise = !given.is_empty() && self.effects.of_call(function, index) == Effect::Acts;
            if !shape.is_pure() && may_raise && chain.point.catches() {
                let begun = self.page.apply(callee, &std::mem::take(&mut given));
                callee = chain.name(&mut self.page, begun);
            }
            given.push(self.labelled(arg, *arrow));
            if let Some(control) = shape.0.clone().filter(|_| index + 1 < args.len()) {
                let call = self.page.apply(callee, &std::mem::take(&mut given));
                callee = chain.call(&mut self.page, call, control);
            }
        }
        let call = self.page.apply(callee, &given);
        Ok((if is_pure { call.with(effect) } else { call }, arrows[args.len() - 1].1.clone()))
    }

    /// A call as it is usually written, if the function is an operator or indexes something.
    fn operator_call(&mut self, function: &'t Expr, args: &[Code]) -> Option<Code> {
        if let Some(code) = self.indexing(function, args) {
            return Some(code);
        }
        let operator = self.operator(function)?;
        match (self.page.name(operator), args) {
            ("!", [cell]) => {
                let cell = self.page.enclosed_unless_word(*cell);
                Some(self.page.atom(&[&operator, &cell]))
            }
            (name, [left, right]) => fixity(name).map(|fixity| self.page.infix(*left, &operator, fixity, *right)),
            _ => None,
        }
    }

    fn operator(&mut self, function: &'t Expr) -> Option<Variable> {
        let is_positional = self.typed.types.passings(function.ty).all(|passing| passing == Passing::Positional);
        match &function.kind {
            ExprKind::Var(id, args) if is_positional => Some(self.variable(*id, args)),
            _ => self.library_name(function).filter(|it| it.0 == "Stdlib").map(|(_, name)| self.page.variable(name)),
        }
    }

    /// The parameters of a function, with those that its annotation adds, and its body.
    pub(super) fn function(
        &mut self,
        patterns: &'t [Pattern],
        body: &'t Expr,
        ty: TypeId,
    ) -> Result<(Vec<Binder>, Code)> {
        let arrows = self.arrows(ty, patterns.len());
        if let Some(partial) = self.partial_application(patterns, body, &arrows)? {
            return Ok((vec![], partial));
        }
        let count = arrows.iter().position(|(_, shape)| !shape.is_pure()).map_or(arrows.len(), |at| at + 1);
        let shape = &arrows[count - 1].1;
        let mut params = vec![];
        let mut late = None;
        for (index, (pattern, (arrow, _))) in patterns.iter().zip(&arrows[..count]).enumerate() {
            let mut param = self.pattern(pattern)?;
            // If the last pattern fails, that is an exception for the handler, which has yet to arrive.
            if index + 1 == count && shape.takes_handler() && self.effects.of_patterns(&[pattern]) == Effect::Acts {
                let (whole, value) = self.page.fresh("x");
                late = Some((std::mem::replace(&mut param, whole), value));
            }
            params.push(Binder { code: self.labelled(param.code, *arrow), ..param });
        }
        let Some(control) = &shape.0 else { return Ok((params, self.direct(body)?)) };
        let (continuation, point) = self.page.begin(control, &mut params);
        let mut chain = Chain::at(point);
        late.into_iter().for_each(|(pattern, value)| chain.bind(&mut self.page, pattern, Effect::Acts, value));
        let last = if count == patterns.len() {
            self.tail(body, Some(&continuation), &mut chain)?
        } else {
            let (more, body) = self.function(&patterns[count..], body, arrows[count].0)?;
            let rest = self.page.lambda(&more, body);
            self.page.give(rest, Some(&continuation), &chain.point)
        };
        Ok((params, chain.close(&mut self.page, last)))
    }

    /// Inference makes a `fun` of a known function that lacks arguments. This undoes that, if it changes no annotation.
    fn partial_application(
        &mut self,
        patterns: &[Pattern],
        body: &'t Expr,
        arrows: &[(TypeId, Shape)],
    ) -> Result<Option<Code>> {
        let is_made = patterns[0].as_variable().is_some_and(|id| self.typed.names[id as usize].starts_with("%operand"));
        let (ExprKind::Apply(function, args), true) = (&body.kind, is_made) else { return Ok(None) };
        let Some(count) = args.len().checked_sub(patterns.len()) else { return Ok(None) };
        let own = self.arrows(function.ty, args.len());
        let passes_on = |(pattern, arg): (&Pattern, &Expr)| {
            let arg = if let ExprKind::Weaken(inner) = &arg.kind { inner } else { arg };
            matches!(arg.kind, ExprKind::Var(id, _) if pattern.as_variable() == Some(id))
        };
        let is_plain = |arg: &Expr| match &arg.kind {
            ExprKind::Weaken(inner) => self.arrows(inner.ty, 1)[0].1 == self.arrows(arg.ty, 1)[0].1,
            _ => true,
        };
        let is_same = own[..count].iter().all(|(_, shape)| shape.is_pure())
            && own[count..].iter().map(|it| &it.1).eq(arrows.iter().map(|it| &it.1))
            && patterns.iter().zip(&args[count..]).all(passes_on)
            && args[count..].iter().all(is_plain)
            && self.effects.of_call(function, count) == Effect::None
            && self.effects.of_call(function, args.len() - 1) == Effect::None;
        if !is_same {
            return Ok(None);
        }
        let callee = self.direct(function)?;
        let given = args[..count].iter().map(|arg| self.direct(arg)).collect::<Result<Vec<Code>>>()?;
        Ok(Some(self.page.apply(callee, &given).with(Effect::None)))
    }

    /// `function`, at the type `ty`.
    fn weakened(&mut self, function: &'t Expr, ty: TypeId, chain: &mut Chain) -> Result<Code> {
        let code = self.value(function, chain)?;
        let [from, to] = [function.ty, ty].map(|ty| self.arrows(ty, 1).remove(0).1);
        if from == to {
            return Ok(code);
        }
        let code = if code.effect == Effect::None { code } else { chain.name(&mut self.page, code) };
        let (param, argument) = self.page.fresh("x");
        let param = Binder { code: self.labelled(param.code, ty), ..param };
        let argument = self.labelled(argument, ty);
        let call = self.page.apply(code, &[argument]);
        let body = self.page.coerce(call, &from, &to);
        Ok(self.page.lambda(&[param], body))
    }
}

pub fn is_literal(expr: &Expr, wanted: &Literal) -> bool {
    matches!(&expr.kind, ExprKind::Literal(literal) if literal == wanted)
}
