//! Translates the uses of the library.
//!
//! One that captures nothing keeps its name, and means OCaml's. Any other gets a translated copy of seck's definition,
//! as does one that OCaml 4.13 lacks, or one whose type has changed.

use super::Translator;
use super::chain::Chain;
use super::declarations::is_public;
use super::primitives::is_outcome;
use crate::cps::code::{Code, Effect, Level, is_operator, literal_text};
use crate::cps::layout::Line;
use crate::error::Result;
use crate::syntax::ast::{Literal, Namespace};
use crate::typing::tree::{Expr, ExprKind, Note};

/// The definitions of the library that stand for syntax.
const SUGAR: [(&str, &str); 4] = [("Sys", "for_up"), ("Sys", "for_down"), ("Sys", "while_loop"), ("Lazy", "delay")];

impl<'t> Translator<'t> {
    /// The module and the name of `expr`, if it is a use of the library that needs no translation.
    fn untranslated(&self, expr: &'t Expr) -> Option<(&'static str, &'t str)> {
        let ExprKind::Noted(Note::Library { module, name, declared }, inner) = &expr.kind else { return None };
        let used = if let ExprKind::Apply(thunk, _) = &inner.kind { thunk } else { inner };
        let args = if let ExprKind::Var(_, args) = &used.kind { &args[..] } else { &[] };
        let is_control = *module == "Stdlib" && matches!(&**name, "reset0" | "reset");
        let is_pure = args.iter().all(|&arg| self.shape(arg).is_pure());
        (is_pure && !is_control && !self.declarations.has_changed(*declared)).then_some((module, name))
    }

    /// The same, if OCaml has that name.
    pub(super) fn library_name(&self, expr: &'t Expr) -> Option<(&'static str, &'t str)> {
        self.untranslated(expr).filter(|(module, name)| is_public(module, Namespace::Value, name))
    }

    /// A name of the library or a format, if it can be written as it was.
    pub(super) fn library_value(&mut self, expr: &'t Expr) -> Option<Code> {
        if let Some(text) = self.format_literal(expr) {
            return Some(self.page.atom(&[&"(", &text, &" : (_, _, _, _, _, _) format6)"]));
        }
        Some(match self.library_name(expr)? {
            ("Stdlib", name) => self.page.fresh(name).1,
            (module, name) if is_operator(name) => self.page.atom(&[&module, &".( ", &name, &" )"]),
            (module, name) => self.page.atom(&[&module, &".", &name]),
        })
    }

    fn format_literal(&self, expr: &Expr) -> Option<String> {
        let ExprKind::Noted(Note::Format(text), _) = &expr.kind else { return None };
        (!self.declarations.has_changed(expr.ty)).then(|| literal_text(&Literal::Str(text.clone()), ""))
    }

    /// The library's own functions know that they take a format, so the literal needs no type.
    pub(super) fn bare_formats(&mut self, function: &'t Expr, args: &[Expr], codes: &mut [Code]) {
        for (arg, code) in args.iter().zip(codes) {
            if let Some(text) = self.format_literal(arg)
                && matches!(self.library_name(function), Some(("Printf" | "Format" | "Scanf", _)))
            {
                *code = self.page.atom(&[&text]);
            }
        }
    }

    pub(super) fn indexing(&mut self, function: &'t Expr, args: &[Code]) -> Option<Code> {
        let (open, close) = match (self.library_name(function)?, args.len()) {
            (("Array", "get"), 2) | (("Array", "set"), 3) => (".(", ")"),
            (("String", "get"), 2) => (".[", "]"),
            _ => return None,
        };
        let subject = self.page.within(args[0], Level::Atom);
        let element = self.page.atom(&[&subject, &open, &args[1], &close]);
        Some(args.get(2).map_or(element, |&value| self.page.infix(element, &"<-", (Level::Assign, true), value)))
    }

    /// Whether a call is a coercion, a loop or a `lazy`, and can be written as one.
    pub(super) fn is_sugar(&self, function: &'t Expr) -> bool {
        matches!(function.kind, ExprKind::Noted(Note::Coercion, _))
            || is_outcome(function)
            || self.untranslated(function).is_some_and(|name| SUGAR.contains(&name))
    }

    pub(super) fn sugar(&mut self, function: &'t Expr, args: &'t [Expr], chain: &mut Chain) -> Result<Code> {
        if is_outcome(function) {
            return self.outcome(function, &args[0], chain);
        }
        let body_of = |suspended: &'t Expr| suspended.parts()[0];
        let (head, body) = match self.untranslated(function).map(|(_, name)| name) {
            None => return self.coercion(function, &args[0], chain),
            Some("delay") => {
                let delayed = self.direct(body_of(&args[0]).parts()[1])?;
                return Ok(self.page.constructed("lazy", &[delayed]).with(Effect::Reads));
            }
            Some("while_loop") => {
                let test = self.direct(body_of(&args[0]))?;
                (self.page.all(&[&"while ", &test]), self.direct(body_of(&args[1]))?)
            }
            Some(name) => {
                let ExprKind::Fun(index, body) = &args[2].kind else { unreachable!("the body is a function") };
                let bounds = self.operands(&[&args[0], &args[1]], chain)?;
                let index = self.pattern(&index[0])?;
                let direction = if name == "for_up" { " to " } else { " downto " };
                let bound = self.page.bind(&index.variables);
                let head = self.page.all(&[&"for ", &index.code, &" = ", &bounds[0], &direction, &bounds[1], &bound]);
                (head, self.direct(body)?)
            }
        };
        let body = self.page.indent(&[&Line, &body]);
        let whole = self.page.scope(&[&head, &" do", &body, &Line, &"done"]);
        Ok(Code::new(self.page.group(&[&whole]), Level::If))
    }

    fn coercion(&mut self, function: &Expr, value: &'t Expr, chain: &mut Chain) -> Result<Code> {
        let code = self.value(value, chain)?;
        let [from, to, _] = self.typed.types.arrow(function.ty).expect("it is a function");
        let impure = self.instance.iter().filter(|(_, shape)| shape.is_some()).map(|(&variable, _)| variable).collect();
        let [from, to] = [from, to].map(|ty| self.declarations.partial_type(ty, &impure));
        Ok(self.page.atom(&[&"(", &code, &" : ", &from, &" :> ", &to, &")"]).with(code.effect))
    }
}
