//! The typed program as text. A variable is shown with its number, and where it is bound with its type.

use super::tree::{Tree, lay_out, list, literal, node, word};
use crate::control::constraints::{Constraint, Relation};
use crate::meter;
use crate::typing::print::Printer;
use crate::typing::tree::{Case, Expr, ExprKind, External, Item, Pattern, Program, VarId};
use crate::typing::types::{Head, TypeId};

/// The items of the main file, and then the constraints that have yet to be solved.
pub fn program(program: &Program, constraints: &[Constraint]) -> String {
    let mut shown = Shown { program, types: Printer::with_annotations(&program.types) };
    let mut trees = shown.items(&program.items[1..]);
    trees.extend(constraints.iter().map(|constraint| match constraint.relation {
        Relation::Below(lower, upper) => node("below", [lower, upper].map(|it| shown.ty(it))),
        Relation::Handles(handler, other) => node("handles", [handler, other].map(|it| shown.ty(it))),
        Relation::Forces(cause, forced, shape, _) => node("forces", [cause, forced, shape].map(|it| shown.ty(it))),
    }));
    lay_out(trees)
}

struct Shown<'a> {
    program: &'a Program,
    types: Printer<'a>,
}

impl Shown<'_> {
    fn ty(&mut self, ty: TypeId) -> Tree {
        word(format!("<{}>", self.types.show(ty)))
    }

    fn variable(&self, var: VarId) -> Tree {
        word(format!("{}/{var}", self.program.names[var as usize]))
    }

    fn variant(&self, data: u32, variant: u32) -> &str {
        &self.program.types.declarations[data as usize].variants[variant as usize].name
    }

    fn items(&mut self, items: &[Item]) -> Vec<Tree> {
        items.iter().map(|item| self.item(item)).collect()
    }

    fn item(&mut self, item: &Item) -> Tree {
        match item {
            Item::Let(pattern, value) => node("let", [self.pattern(pattern), self.expr(value)]),
            Item::Define(definition) => {
                let mut parts = vec![list(definition.variables.iter().map(|&variable| self.ty(variable)))];
                for (pattern, value) in &definition.bindings {
                    parts.push(node("=", [self.pattern(pattern), self.expr(value)]));
                }
                node(if definition.recursive { "define-rec" } else { "define" }, parts)
            }
            Item::Group(group) => node("group", self.items(&self.program.groups[*group])),
            Item::Export(name, value) => node("export", [word(name), self.expr(value)]),
        }
    }

    fn patterns(&mut self, patterns: &[Pattern]) -> Vec<Tree> {
        patterns.iter().map(|pattern| self.pattern(pattern)).collect()
    }

    fn pattern(&mut self, pattern: &Pattern) -> Tree {
        meter::charge(1);
        match pattern {
            Pattern::Any => word("_"),
            Pattern::Bind(var, ty, inner) => {
                let inner = (!matches!(**inner, Pattern::Any)).then(|| self.pattern(inner));
                list([self.variable(*var), self.ty(*ty)].into_iter().chain(inner))
            }
            Pattern::Literal(value) => literal(value),
            Pattern::Range(low, high) => node("range", [word(low), word(high)]),
            Pattern::Tuple(parts) => node("tuple", self.patterns(parts)),
            Pattern::Construct { data, variant, fields } => {
                let fields = self.patterns(fields);
                node(self.variant(*data, *variant), fields)
            }
            Pattern::Array(parts) => node("array", self.patterns(parts)),
            Pattern::Tag { name, .. } => {
                node(format!("`{}", self.program.types.spelling(*name)), self.patterns(pattern.parts()))
            }
            Pattern::Lazy(_, inner) => node("lazy", [self.pattern(inner)]),
            Pattern::Or(parts) => node("or", self.patterns(parts)),
        }
    }

    fn cases(&mut self, head: &str, cases: &[Case]) -> Vec<Tree> {
        let show = |Case { pattern, guard, body }: &Case| {
            let pattern = self.pattern(pattern);
            let guard = guard.as_ref().map(|guard| node("when", [self.expr(guard)]));
            node(head, [pattern].into_iter().chain(guard).chain([self.expr(body)]))
        };
        cases.iter().map(show).collect()
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<Tree> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &Expr) -> Tree {
        meter::charge(1);
        match &expr.kind {
            ExprKind::Literal(value) => literal(value),
            ExprKind::Var(var, args) if args.is_empty() => self.variable(*var),
            ExprKind::Var(var, args) => {
                list([self.variable(*var)].into_iter().chain(args.iter().map(|&it| self.ty(it))))
            }
            ExprKind::External(External::Primitive(name), _) => word(format!("%{name}")),
            ExprKind::External(External::Import(import), _) => word(&self.program.imports[*import as usize].name),
            ExprKind::Fun(params, body) => node("fun", [list(self.patterns(params)), self.expr(body)]),
            ExprKind::Apply(function, args) => list([self.expr(function)].into_iter().chain(self.exprs(args))),
            ExprKind::Block(items, result) => node("block", self.items(items).into_iter().chain([self.expr(result)])),
            ExprKind::If(parts) => node("if", self.exprs(&parts[..])),
            ExprKind::Match(subject, cases, handlers) => {
                let parts = [vec![self.expr(subject)], self.cases("case", cases), self.cases("exception", handlers)];
                node("match", parts.into_iter().flatten())
            }
            ExprKind::Try(body, cases) => node("try", [self.expr(body)].into_iter().chain(self.cases("case", cases))),
            ExprKind::Tuple(parts) => node("tuple", self.exprs(parts)),
            ExprKind::List(parts) => node("list", self.exprs(parts)),
            ExprKind::Array(parts) => node("array", self.exprs(parts)),
            ExprKind::Construct(variant, fields) => {
                let Some(Head::Data(data)) = self.program.types.head(expr.ty) else { unreachable!("it is data") };
                let fields = self.exprs(fields);
                node(self.variant(data, *variant), fields)
            }
            ExprKind::Tag(name, payload) => {
                node(format!("`{}", self.program.types.spelling(*name)), payload.as_ref().map(|it| self.expr(it)))
            }
            ExprKind::Record(fields, base) => {
                let base = base.as_ref().map(|base| node("with", [self.expr(base)]));
                node("record", base.into_iter().chain(fields.iter().map(|(at, value)| node(at, [self.expr(value)]))))
            }
            ExprKind::Field(record, index) => node("field", [word(index), self.expr(record)]),
            ExprKind::SetField(parts, index) => {
                node("set-field", [word(index)].into_iter().chain(self.exprs(&parts[..])))
            }
            ExprKind::While(parts) => node("while", self.exprs(&parts[..])),
            ExprKind::Noted(_, inner) => self.expr(inner),
            ExprKind::AssertionFailure => node("assertion-failure", []),
            ExprKind::Unreachable { change, .. } => node("unreachable", [self.ty(*change)]),
            ExprKind::Weaken(function) => node("weaken", [self.ty(expr.ty), self.expr(function)]),
            ExprKind::Reset(body, annotation) => node("reset0", [self.ty(*annotation), self.expr(body)]),
            ExprKind::Shift(pattern, _, body, annotation) => {
                node("shift0", [self.ty(*annotation), self.pattern(pattern), self.expr(body)])
            }
            ExprKind::Private(private) => {
                let members = private.cells.iter().chain(&private.functions);
                let members = list(members.map(|(var, value)| node("=", [self.variable(*var), self.expr(value)])));
                node("letfun", [members, self.expr(&private.body)])
            }
        }
    }
}
