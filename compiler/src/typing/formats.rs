//! Types formats, and the names that a program gives to `Printf`'s functions.
//!
//! A direct call of one of those with a literal is expanded where it stands, and so is a call by such a name. That
//! makes less code, and a call of `printf` then reaches no import but `print`.

use super::items::Position;
use super::meanings::{Formatter, Meaning, Target, Value};
use super::tree::Item;
use super::typer::Typer;
use super::types::TypeId;
use crate::error::Result;
use crate::span::Span;
use crate::syntax::ast::{self, Binding, ExprKind as Written, Literal, Name, Namespace, Path};
use crate::syntax::format::{self, Purpose, Sink};
use crate::syntax::sugar::At;

impl Typer<'_> {
    fn is_library_type(&self, ty: TypeId, name: &str) -> bool {
        let declaration = self.types.data(ty).map(|data| &self.types.declarations[data as usize]);
        declaration.is_some_and(|declaration| declaration.is_library && *declaration.name == *name)
    }

    /// The code for a string, if it stands where a format is expected.
    pub(super) fn as_format(&self, text: &[u8], ty: TypeId, span: Span) -> Result<Option<ast::Expr>> {
        if !self.is_library_type(ty, "Formats.t") {
            return Ok(None);
        }
        let channel = self.types.parts(ty)[1];
        let purpose = match self.types.head(channel) {
            None => Purpose::Unknown,
            Some(_) if self.is_library_type(channel, "Scanf.input") => Purpose::Scanning,
            Some(_) => Purpose::Printing,
        };
        format::as_value(At(span), text, purpose).map(Some)
    }

    /// Which of `Printf`'s functions `path` is, if it is one with none of its arguments.
    fn sink(&mut self, path: &Path, span: Span) -> Result<Option<Sink>> {
        let Some(entry) = self.find(Namespace::Value, path, span)? else { return Ok(None) };
        Ok(match entry.meaning {
            Meaning::Value(Value { target: Target::Format(Formatter { sink, target: None }), .. }) => Some(sink),
            _ => Sink::of(&path.name).filter(|_| entry.origin == Some("Printf")),
        })
    }

    /// Binds `let name = Printf.sprintf` or `let name line format = Printf.ksprintf (…) format`, if it is like those.
    pub(super) fn format_alias(&mut self, written: &Binding, typed: &mut Vec<Item>) -> Result<bool> {
        let value = &written.value;
        let (params, call) =
            if let Written::Fun(params, body) = &value.kind { (&params[..], &**body) } else { (&[][..], value) };
        let (function, args) =
            if let Written::Apply(function, args) = &call.kind { (&**function, &args[..]) } else { (call, &[][..]) };
        let (Written::Var(path), Some(name)) = (&function.kind, written.pattern.name()) else { return Ok(false) };
        let (leading, args) = match (params, args) {
            ([], _) => (params, args),
            ([leading @ .., format], [args @ .., ast::Expr { kind: Written::Var(last), .. }])
                if format.name().is_some() && format.name() == last.bare() =>
            {
                (leading, args)
            }
            _ => return Ok(false),
        };
        let is_unfit =
            |param: &ast::Pattern| param.label().is_some() || path.bare().is_some_and(|it| param.name() == Some(it));
        let Some(sink) = self.sink(path, function.span)?.filter(|_| !params.iter().any(is_unfit)) else {
            return Ok(false);
        };
        let target = match args {
            [] if leading.is_empty() => None,
            [given] if sink.arguments_before_format() == 1 => {
                let at = At(value.span);
                let target: Name = format!("%target{}", self.names.len()).into();
                let function = at.fun(leading.to_vec(), given.clone());
                // With a parameter, the target is evaluated at each call.
                let definition = at.define(&target, if params.is_empty() { function } else { at.thunk(function) });
                self.item(&definition, Position::Member, typed)?;
                Some((target, params.len()))
            }
            _ => return Ok(false),
        };
        self.bind_value(name, Value::plain(Target::Format(Formatter { sink, target }), TypeId::UNIT));
        Ok(true)
    }
}

impl Formatter {
    /// The same call of the library's own function.
    pub fn call(&self, at: At, args: &[ast::Expr]) -> ast::Expr {
        let function = |args| at.library("Printf", self.sink.function(), args);
        let Some((name, count)) = &self.target else { return function(args.to_vec()) };
        let (given, rest) = args.split_at(count.saturating_sub(1).min(args.len()));
        let missing: Vec<String> = (given.len() + 1..*count).map(|index| format!("{name}_{index}")).collect();
        let leading = [at.unit()].into_iter().chain(given.iter().cloned()).chain(missing.iter().map(|it| at.var(it)));
        let target = if *count == 0 { at.var(name) } else { at.apply(at.var(name), leading.collect()) };
        at.fun(missing.iter().map(|it| at.binder(it)).collect(), function([&[target], rest].concat()))
    }

    /// A call of `printf` or one of its relatives, if its format is a literal.
    pub fn expand(at: At, sink: Sink, args: &[ast::Expr]) -> Result<Option<ast::Expr>> {
        let position = sink.arguments_before_format();
        let Some(ast::Expr { kind: Written::Literal(Literal::Str(text)), span, .. }) = args.get(position) else {
            return Ok(None);
        };
        let mut function = format::expand(At(*span), sink, text)?;
        if position + 1 < args.len() {
            function = at.apply(function, args[position + 1..].to_vec());
        }
        let target = args[..position].iter().map(|target| at.define(format::TARGET, target.clone()));
        Ok(Some(at.block(target.collect(), function)))
    }
}
