//! Short ways to make expressions. They have no position until [`Expr::at`] gives one.

use seck_spec::Prim;

use super::{Arm, Builtin, Expr, Function, Kind, Op, Stmt, Tables, Ty, Var};
use crate::meter::Held;
use crate::span::Span;
use crate::syntax::ast::Literal;

impl Expr {
    pub fn new(kind: Kind, ty: Ty) -> Expr {
        Expr { _held: Held::default(), kind, ty, span: Span::NONE, id: 0 }
    }

    pub fn at(self, span: Span) -> Expr {
        Expr { span: self.span.or(span), ..self }
    }

    /// Moves the expression out, and leaves `()`.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::unit())
    }

    pub fn literal(literal: Literal) -> Expr {
        let ty = match literal {
            Literal::Char(byte) => return Expr::int(byte.into()),
            Literal::Int(_) => Ty::INT,
            Literal::Float(_) => Ty::FLOAT,
            Literal::Str(_) => Ty::STRING,
            Literal::Bool(_) => Ty::BOOL,
            Literal::Unit => Ty::UNIT,
        };
        Expr::new(Kind::Literal(literal), ty)
    }

    pub fn unit() -> Expr {
        Expr::literal(Literal::Unit)
    }

    pub fn int(value: i64) -> Expr {
        Expr::literal(Literal::Int(value))
    }

    pub fn bool(value: bool) -> Expr {
        Expr::literal(Literal::Bool(value))
    }

    pub fn string(text: &str) -> Expr {
        Expr::literal(Literal::Str(text.as_bytes().into()))
    }

    pub fn op(op: Op, operands: Vec<Expr>, ty: Ty) -> Expr {
        Expr::new(Kind::Op(op, operands), ty)
    }

    pub fn prim(prim: Prim, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::op(Op::Prim(prim), operands.into(), Ty::of_scalar(prim.signature().1))
    }

    pub fn builtin(mnemonic: &str, operands: impl Into<Vec<Expr>>, ty: Ty) -> Expr {
        let builtin = Builtin::named(mnemonic).unwrap_or_else(|| unreachable!("there is no builtin `{mnemonic}`"));
        Expr::op(Op::Builtin(builtin), operands.into(), ty)
    }

    pub fn field(self, index: usize, ty: Ty) -> Expr {
        Expr::op(Op::Field(index as u32), vec![self], ty)
    }

    pub fn apply(self, args: impl IntoIterator<Item = Expr>, ty: Ty) -> Expr {
        Expr::op(Op::Apply, std::iter::once(self).chain(args).collect(), ty)
    }

    pub fn branch(test: Expr, then: Expr, otherwise: Expr) -> Expr {
        let ty = then.ty;
        Expr::new(Kind::If(Box::new([test, then, otherwise])), ty)
    }

    pub fn case(subject: Expr, arms: Vec<Arm>, default: Option<Expr>, ty: Ty) -> Expr {
        Expr::new(Kind::Case(Box::new(subject), arms, default.map(Box::new)), ty)
    }

    pub fn block(statements: Vec<Stmt>, result: Expr) -> Expr {
        let ty = result.ty;
        if statements.is_empty() { result } else { Expr::new(Kind::Block(statements, Box::new(result)), ty) }
    }

    pub fn lambda(params: Vec<Var>, body: Expr, ty: Ty) -> Expr {
        Expr::new(Kind::Lambda(params, Box::new(body)), ty)
    }

    pub fn as_var(&self) -> Option<Var> {
        if let Kind::Var(var) = self.kind { Some(var) } else { None }
    }

    /// Whether it costs nothing and does nothing to evaluate it, here or elsewhere.
    pub fn is_atom(&self) -> bool {
        matches!(&self.kind, Kind::Literal(_) | Kind::Var(_))
            || matches!(&self.kind, Kind::Op(Op::Make(_), fields) if fields.is_empty())
    }
}

impl Tables {
    pub fn read(&self, var: Var) -> Expr {
        Expr::new(Kind::Var(var), self.ty(var))
    }

    pub fn read_all(&self, vars: &[Var]) -> Vec<Expr> {
        vars.iter().map(|&var| self.read(var)).collect()
    }

    /// The fields of a tuple or a record, which is an atom.
    pub fn fields_of(&self, record: &Expr) -> Vec<Expr> {
        let types = self.types.fields(record.ty, 0).into_iter().enumerate();
        types.map(|(index, ty)| record.clone().field(index, ty)).collect()
    }

    /// Gives `args` to a function that takes exactly `arity`, and that `call` calls. With too few, the result is a
    /// closure; with too many, the rest go to what the call returns. They are all evaluated first.
    pub fn with_arity(
        &mut self,
        arity: usize,
        args: Vec<Expr>,
        ty: Ty,
        call: impl FnOnce(&Tables, Vec<Expr>) -> Expr,
    ) -> Expr {
        if args.len() == arity {
            return call(self, args);
        }
        let mut statements = vec![];
        let named: Vec<Var> = args.into_iter().map(|arg| self.bind(arg, &mut statements)).collect();
        let mut args = self.read_all(&named);
        let result = if args.len() < arity {
            self.eta(ty, arity - args.len(), |tables, more, _| call(tables, [args, more].concat()))
        } else {
            let rest = args.split_off(arity);
            call(self, args).apply(rest, ty)
        };
        Expr::block(statements, result)
    }

    /// Adds a statement that names `value`.
    pub fn bind(&mut self, value: Expr, statements: &mut Vec<Stmt>) -> Var {
        let var = self.var("", value.ty);
        statements.push(Stmt::Let(var, value));
        var
    }

    /// An atom for `value`, which a new statement evaluates if need be.
    pub fn atom(&mut self, value: Expr, statements: &mut Vec<Stmt>) -> Expr {
        if value.is_atom() {
            return value;
        }
        let var = self.bind(value, statements);
        self.read(var)
    }

    /// An arm with a new variable for each field.
    pub fn arm(&mut self, ty: Ty, tag: u32, body: impl FnOnce(&mut Tables, &[Var]) -> Expr) -> Arm {
        let fields = self.temporaries(self.types.fields(ty, tag));
        Arm { tag, body: body(self, &fields), fields }
    }

    /// The function `var`, whose type is known.
    pub fn function(&self, var: Var, params: Vec<Var>, body: Expr) -> Function {
        Function { var, answer: self.types.answer_after(self.ty(var), params.len()), params, span: body.span, body }
    }

    /// A function of type `ty` that gives its `count` parameters to `body`.
    pub fn eta(&mut self, ty: Ty, count: usize, body: impl FnOnce(&mut Tables, Vec<Expr>, Ty) -> Expr) -> Expr {
        let types: Vec<Ty> = self.types.arrows(ty).take(count).map(|(param, _)| param).collect();
        let params = self.temporaries(types);
        let args = self.read_all(&params);
        let result = self.types.result_after(ty, count);
        Expr::lambda(params, body(self, args, result), ty)
    }
}
