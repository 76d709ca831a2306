//! Types `Printf`'s functions, which need a literal format, and the names that a program gives them.

use super::environment::{Formatter, Target, Value};
use super::tree::Item;
use super::typer::Typer;
use super::types::TypeId;
use crate::error::{Error, Result};
use crate::syntax::ast::{self, ExprKind as Written, Literal, Name, Path};
use crate::syntax::format::{self, Sink};
use crate::syntax::sugar::At;

impl Typer {
    pub(super) fn formatter(&self, path: &Path) -> Option<Formatter> {
        match self.scope.value(&path.name).filter(|_| path.module.is_none()) {
            Some(Value { target: Target::Format(formatter), .. }) => Some(formatter.clone()),
            _ => Sink::of(&path.name).filter(|_| path.is_in("Printf")).map(|sink| Formatter { sink, target: None }),
        }
    }

    /// Binds `let name = Printf.sprintf` or `let name line format = Printf.ksprintf (…) format`, if it is like those.
    pub(super) fn format_alias(&mut self, name: &Name, value: &ast::Expr, typed: &mut Vec<Item>) -> Result<bool> {
        let (params, call) =
            if let Written::Fun(params, body) = &value.kind { (&params[..], &**body) } else { (&[][..], value) };
        let (function, args) =
            if let Written::Apply(function, args) = &call.kind { (&**function, &args[..]) } else { (call, &[][..]) };
        let Written::Var(path) = &function.kind else { return Ok(false) };
        let is_shadowed = path.module.is_none() && params.iter().any(|param| param.name() == Some(&path.name));
        let Some(Formatter { sink, target: None }) = self.formatter(path).filter(|_| !is_shadowed) else {
            return Ok(false);
        };
        let (leading, args) = match (params, args) {
            ([], _) => (params, args),
            ([leading @ .., format], [args @ .., ast::Expr { kind: Written::Var(last), .. }])
                if format.name() == Some(&last.name) =>
            {
                (leading, args)
            }
            _ => return Ok(false),
        };
        let target = match args {
            [] if leading.is_empty() => None,
            [given] if sink.arguments_before_format() == 1 => {
                let at = At(value.span);
                let target: Name = format!("%target{}", self.names.len()).into();
                let function = at.fun(leading.to_vec(), given.clone());
                // With a parameter, the target is evaluated at each call.
                self.item(
                    &at.define(&target, if params.is_empty() { function } else { at.thunk(function) }),
                    false,
                    typed,
                )?;
                Some((target, params.len()))
            }
            _ => return Ok(false),
        };
        self.scope.bind(
            name,
            Value { target: Target::Format(Formatter { sink, target }), ty: TypeId::UNIT, scheme: None, arity: 0 },
        );
        Ok(true)
    }
}

impl Formatter {
    pub fn call(&self, at: At, args: &[ast::Expr]) -> Result<ast::Expr> {
        let Some((name, count)) = &self.target else { return formatted(at, self.sink, args) };
        let (leading, rest) = args.split_at(count.saturating_sub(1).min(args.len()));
        let target = match count {
            0 => at.var(name),
            _ => at.apply(at.var(name), [&[at.unit()], leading].concat()),
        };
        formatted(at, self.sink, &[&[target], rest].concat())
    }
}

/// A call of `printf` or one of its relatives.
fn formatted(at: At, sink: Sink, args: &[ast::Expr]) -> Result<ast::Expr> {
    let position = sink.arguments_before_format();
    let Some(ast::Expr { kind: Written::Literal(Literal::Str(text)), span, .. }) = args.get(position) else {
        let error =
            Error::unsupported(args.get(position).map_or(at.0, |arg| arg.span), "formats that are not literals");
        return Err(error.help("write the format as a string, directly after the function"));
    };
    let mut function = format::expand(At(*span), sink, text)?;
    if position + 1 < args.len() {
        function = at.apply(function, args[position + 1..].to_vec());
    }
    let target = args[..position].iter().map(|target| at.define(format::TARGET, target.clone()));
    Ok(at.block(target.collect(), function))
}
