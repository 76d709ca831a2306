//! Traversals. Parts are visited in the order in which they are written.

use hashbrown::HashMap;

use super::{Expr, Kind, Op, Program, Stmt, Tables, Types, Var};
use crate::meter;

/// Defines a visit of the direct parts, by shared or by unique reference.
macro_rules! visit_parts {
    ($name:ident, $tail:ident $(, $mutability:tt)?) => {
        impl Stmt {
            pub fn $name<'a>(&'a $($mutability)? self, mut visit: impl FnMut(&'a $($mutability)? Expr)) {
                match self {
                    Stmt::Let(_, value) | Stmt::Do(value) => visit(value),
                    Stmt::Functions(group) => group.into_iter().for_each(|it| visit(&$($mutability)? it.body)),
                }
            }
        }

        impl Expr {
            pub fn $name<'a>(&'a $($mutability)? self, mut visit: impl FnMut(&'a $($mutability)? Expr)) {
                meter::charge(1);
                match &$($mutability)? self.kind {
                    Kind::Literal(_) | Kind::Var(_) => {}
                    Kind::Op(_, operands) => operands.into_iter().for_each(visit),
                    Kind::Block(statements, result) | Kind::Private(statements, result) => {
                        statements.into_iter().for_each(|statement| statement.$name(&mut visit));
                        visit(result);
                    }
                    Kind::If(parts) | Kind::Rounds(_, parts) => (&$($mutability)? **parts).into_iter().for_each(visit),
                    Kind::Attempt(_, parts) | Kind::While(parts) => {
                        (&$($mutability)? **parts).into_iter().for_each(visit)
                    }
                    Kind::Case(first, arms, default) | Kind::Try(first, arms, default) => {
                        visit(first);
                        arms.into_iter().for_each(|arm| visit(&$($mutability)? arm.body));
                        default.into_iter().for_each(|default| visit(default));
                    }
                    Kind::Lambda(_, body) | Kind::Reset(_, body) | Kind::Shift(_, _, body) => visit(body),
                }
            }

            /// The direct parts that are in tail position if this is. The body of a `try` is not among them.
            pub fn $tail(&$($mutability)? self) -> Vec<&$($mutability)? Expr> {
                meter::charge(3);
                match &$($mutability)? self.kind {
                    Kind::Block(_, result) => vec![result],
                    Kind::If(parts) => (&$($mutability)? parts[1..]).into_iter().collect(),
                    Kind::Attempt(_, parts) => (&$($mutability)? parts[..]).into_iter().collect(),
                    Kind::Case(_, arms, default) | Kind::Try(_, arms, default) => {
                        let bodies = arms.into_iter().map(|arm| &$($mutability)? arm.body);
                        bodies.chain(default.into_iter().map(|default| &$($mutability)? **default)).collect()
                    }
                    _ => vec![],
                }
            }
        }
    };
}

visit_parts!(each_part, tail_parts);
visit_parts!(each_part_mut, tail_parts_mut, mut);

impl Program {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.statements.iter().for_each(|statement| statement.each_part(|part| part.walk(visit)));
    }
}

impl Stmt {
    pub fn each_binder(&self, mut visit: impl FnMut(Var)) {
        match self {
            Stmt::Let(var, _) => visit(*var),
            Stmt::Do(_) => {}
            Stmt::Functions(group) => group.iter().for_each(|function| visit(function.var)),
        }
    }
}

impl Program {
    /// Visits every expression, each after all that is in it.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Expr, &mut Tables)) {
        for statement in &mut self.statements {
            statement.each_part_mut(|part| part.rewrite(&mut |expr| visit(expr, &mut self.tables)));
        }
    }
}

impl Expr {
    /// Visits the expression and then all that is in it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.each_part(|part| part.walk(visit));
    }

    /// Visits all that is in the expression and then the expression.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        self.each_part_mut(|part| part.rewrite(visit));
        visit(self);
    }

    pub fn any(&self, wanted: &mut impl FnMut(&Expr) -> bool) -> bool {
        let mut found = wanted(self);
        if !found {
            self.each_part(|part| found = found || part.any(wanted));
        }
        found
    }

    /// The variables that this node binds, those of its statements and their parameters among them.
    pub fn each_binder_mut(&mut self, mut visit: impl FnMut(&mut Var)) {
        match &mut self.kind {
            Kind::Block(statements, _) | Kind::Private(statements, _) => {
                for statement in statements {
                    match statement {
                        Stmt::Let(var, _) => visit(var),
                        Stmt::Do(_) => {}
                        Stmt::Functions(group) => group.iter_mut().for_each(|function| {
                            visit(&mut function.var);
                            function.params.iter_mut().for_each(&mut visit);
                        }),
                    }
                }
            }
            Kind::Case(_, arms, _) | Kind::Try(_, arms, _) => {
                arms.iter_mut().flat_map(|arm| &mut arm.fields).for_each(visit)
            }
            Kind::Lambda(params, _) => params.iter_mut().for_each(visit),
            Kind::Shift(continuation, ..) => visit(continuation),
            Kind::Rounds(states, _) => states.iter_mut().for_each(visit),
            _ => {}
        }
    }

    /// The variable that this node reads, assigns or calls.
    pub fn mention(&self) -> Option<Var> {
        match self.kind {
            Kind::Var(var) | Kind::Op(Op::Assign(var) | Op::Call(var, _), _) => Some(var),
            _ => None,
        }
    }

    pub fn mention_mut(&mut self) -> Option<&mut Var> {
        match &mut self.kind {
            Kind::Var(var) | Kind::Op(Op::Assign(var) | Op::Call(var, _), _) => Some(var),
            _ => None,
        }
    }

    /// Renames the mentions of the variables in `names`.
    pub fn substitute(&mut self, names: &HashMap<Var, Var>) {
        self.rewrite(&mut |part| {
            if let Some(var) = part.mention_mut() {
                meter::charge(2);
                *var = names.get(var).copied().unwrap_or(*var);
            }
        });
    }

    /// Whether this node, apart from its parts, may capture a continuation.
    pub fn is_capture(&self, types: &Types) -> bool {
        match &self.kind {
            Kind::Shift(..) => true,
            Kind::Reset(answer, _) | Kind::Op(Op::Call(_, answer), _) => types.captures(*answer),
            Kind::Op(Op::Apply, operands) => {
                types.arrows(operands[0].ty).take(operands.len() - 1).any(|(_, answer)| types.captures(answer))
            }
            _ => false,
        }
    }

    /// Whether it plainly gives no value.
    pub fn diverges(&self) -> bool {
        match &self.kind {
            Kind::Op(op, _) => matches!(op, Op::Raise { .. } | Op::Fail(_) | Op::Trap(_)),
            Kind::Block(..) | Kind::If(_) | Kind::Attempt(..) | Kind::Case(..) => {
                self.tail_parts().into_iter().all(Expr::diverges)
            }
            _ => false,
        }
    }

    /// Whether the code runs in a frame of its own.
    pub fn has_body(&self) -> bool {
        matches!(self.kind, Kind::Lambda(..) | Kind::Reset(..) | Kind::Shift(..))
    }

    /// Whether evaluating it may capture a continuation that reaches outside it.
    pub fn may_capture(&self, types: &Types) -> bool {
        meter::charge(1);
        let mut found = self.is_capture(types);
        match &self.kind {
            _ if found || self.has_body() => {}
            Kind::Block(statements, result) | Kind::Private(statements, result) => {
                found = statements.iter().any(|statement| statement.may_capture(types)) || result.may_capture(types);
            }
            _ => self.each_part(|part| found = found || part.may_capture(types)),
        }
        found
    }
}

impl Stmt {
    /// Whether it names a boxed value that it may have allocated.
    pub fn may_hold_memory(&self, types: &Types) -> bool {
        let Stmt::Let(_, value) = self else { return false };
        types.is_boxed(value.ty) && !matches!(value.kind, Kind::Var(_) | Kind::Op(Op::Field(_), _))
    }

    pub fn may_capture(&self, types: &Types) -> bool {
        matches!(self, Stmt::Let(_, value) | Stmt::Do(value) if value.may_capture(types))
    }
}
