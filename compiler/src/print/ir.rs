//! The monomorphic program as text. A variable is shown with its number, and where it is bound with its type.

use super::tree::{Tree, lay_out, list, literal, node, word};
use crate::ir::{Arm, Expr, Kind, Op, Program, Stmt, Tables, Ty, Type, Var};
use crate::meter;

/// How many nodes of one type are shown.
const MAX_TYPE_NODES: usize = 24;

pub fn program(program: &Program) -> String {
    lay_out(program.statements.iter().map(|statement| Shown(&program.tables).statement(statement)))
}

#[derive(Clone, Copy)]
struct Shown<'a>(&'a Tables);

impl Shown<'_> {
    fn ty(self, ty: Ty, room: &mut usize) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".into() };
        *room = left;
        let mut all = |parts: &[Ty], separator| {
            Vec::from_iter(parts.iter().take(MAX_TYPE_NODES).map(|&part| self.ty(part, room))).join(separator)
        };
        match &self.0.types[ty] {
            Type::Int => "int".into(),
            Type::Bool => "bool".into(),
            Type::Unit => "unit".into(),
            Type::Float => "float".into(),
            Type::Str => "string".into(),
            Type::Bytes => "bytes".into(),
            Type::Opaque(index) => format!("'{index}"),
            Type::Array(element) => format!("array({})", all(&[*element], "")),
            Type::Tuple(parts) => format!("({})", all(parts, "*")),
            Type::Data(index) => match &self.0.types.data[*index as usize] {
                data if data.args.is_empty() => data.name.to_string(),
                data => format!("{}({})", data.name, all(&data.args, ",")),
            },
            Type::Arrow(param, answer) => format!("({})", all(&[*param, *answer], "->")),
            Type::Entry(inner, _) | Type::Answer(inner, None) => all(&[*inner], ""),
            Type::Answer(result, Some(control)) => format!("{}[{}]", all(&[*result], ""), all(control, "|")),
        }
    }

    fn name(self, var: Var) -> String {
        format!("{}/{}", self.0.name(var), var.0)
    }

    fn binder(self, var: Var) -> Tree {
        word(format!("{}:{}", self.name(var), self.ty(self.0.ty(var), &mut { MAX_TYPE_NODES })))
    }

    fn binders(self, vars: &[Var]) -> Tree {
        list(vars.iter().map(|&var| self.binder(var)))
    }

    fn statement(self, statement: &Stmt) -> Tree {
        match statement {
            Stmt::Let(var, value) => node("let", [self.binder(*var), self.expr(value)]),
            Stmt::Do(value) => node("do", [self.expr(value)]),
            Stmt::Functions(group) => node(
                "functions",
                group.iter().map(|it| node(self.name(it.var), [self.binders(&it.params), self.expr(&it.body)])),
            ),
        }
    }

    fn exprs(self, head: impl ToString, exprs: &[Expr]) -> Tree {
        node(head, exprs.iter().map(|expr| self.expr(expr)))
    }

    fn block(self, head: &str, statements: &[Stmt], result: &Expr) -> Tree {
        node(head, statements.iter().map(|statement| self.statement(statement)).chain([self.expr(result)]))
    }

    fn arms(
        self,
        head: &str,
        first: &Expr,
        arms: &[Arm],
        default: Option<&Expr>,
        name: impl Fn(usize) -> Tree,
    ) -> Tree {
        let arm = |arm: &Arm| list([name(arm.tag as usize), self.binders(&arm.fields), self.expr(&arm.body)]);
        let default = default.map(|default| node("_", [self.expr(default)]));
        node(head, [self.expr(first)].into_iter().chain(arms.iter().map(arm)).chain(default))
    }

    fn expr(self, expr: &Expr) -> Tree {
        meter::charge(1);
        match &expr.kind {
            Kind::Literal(value) => literal(value),
            Kind::Var(var) => word(self.name(*var)),
            Kind::Op(op, operands) => self.exprs(self.operation(op, expr.ty), operands),
            Kind::Block(statements, result) => self.block("block", statements, result),
            Kind::Private(statements, result) => self.block("private", statements, result),
            Kind::If(parts) => self.exprs("if", &parts[..]),
            Kind::Case(subject, arms, default) => {
                let variants = self.0.types.variants(subject.ty);
                self.arms("case", subject, arms, default.as_deref(), |tag| word(&variants[tag].name))
            }
            Kind::Try(body, arms, default) => {
                self.arms("try", body, arms, default.as_deref(), |tag| word(&self.0.exceptions[tag].name))
            }
            Kind::Attempt(label, parts) => self.exprs(format!("attempt {label}"), &parts[..]),
            Kind::While(parts) => self.exprs("while", &parts[..]),
            Kind::Lambda(params, body) => node("fun", [self.binders(params), self.expr(body)]),
            Kind::Reset(_, body) => node("reset0", [self.expr(body)]),
            Kind::Shift(continuation, _, body) => node("shift0", [self.binder(*continuation), self.expr(body)]),
            Kind::Rounds(states, parts) => {
                node("rounds", [self.binders(states)].into_iter().chain(parts.iter().map(|part| self.expr(part))))
            }
        }
    }

    fn operation(self, op: &Op, ty: Ty) -> String {
        match op {
            Op::Prim(prim) => prim.mnemonic().into(),
            Op::Builtin(builtin) => builtin.mnemonic.into(),
            Op::Make(variant) => match self.0.types.variants(ty).get(*variant as usize) {
                Some(variant) => format!("make {}", variant.name),
                None => "tuple".into(),
            },
            Op::Field(index) => format!("field {index}"),
            Op::SetField(index) => format!("set-field {index}"),
            Op::Array => "array".into(),
            Op::Apply => "apply".into(),
            Op::Call(function, _) => format!("call {}", self.name(*function)),
            Op::Host(import) => format!("host {}", self.0.imports[*import as usize].name),
            Op::Raise { exception, .. } => format!("raise {}", self.0.exceptions[*exception as usize].name),
            Op::Detach => "detach".into(),
            Op::Borrow => "borrow".into(),
            Op::Fail(label) => format!("fail {label}"),
            Op::Trap(message) => format!("trap {message:?}"),
            Op::Assign(var) => format!("assign {}", self.name(*var)),
            Op::Seal(cells) => format!("seal {cells}"),
            Op::Export(name) => format!("export {name}"),
        }
    }
}
