//! Checks what every pass relies on and must keep: each variable is bound once and used in its scope, each `fail` has
//! its label around it, and the types agree.

use super::{Arm, Expr, Kind, Label, Op, Program, Stmt, Tables, Ty, Type, Var};
use crate::meter;

type Outcome = Result<(), String>;

#[derive(Clone, Copy, PartialEq)]
enum Binding {
    NotYet,
    InScope,
    Ended,
}

struct Checker<'a> {
    tables: &'a Tables,
    bindings: Vec<Binding>,
    scope: Vec<Var>,
    /// Those of the current frame.
    labels: Vec<Label>,
}

pub fn check(program: &Program) -> Outcome {
    let bindings = vec![Binding::NotYet; program.tables.vars.len()];
    Checker { tables: &program.tables, bindings, scope: vec![], labels: vec![] }.statements(&program.statements)
}

impl Checker<'_> {
    fn describe(&self, var: Var) -> String {
        format!("the variable `{}/{}`", self.tables.name(var), var.0)
    }

    fn agree(&self, found: Ty, wanted: Ty, what: &str) -> Outcome {
        if found == wanted {
            return Ok(());
        }
        Err(format!(
            "{what} has the type {:?}, and should have {:?}",
            self.tables.types[found], self.tables.types[wanted]
        ))
    }

    fn bind(&mut self, vars: &[Var]) -> Outcome {
        for &var in vars {
            if std::mem::replace(&mut self.bindings[var.index()], Binding::InScope) != Binding::NotYet {
                return Err(format!("{} is bound twice; a copy of code needs `rename`", self.describe(var)));
            }
            self.scope.push(var);
        }
        Ok(())
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let mark = self.scope.len();
        inside(self)?;
        self.scope.drain(mark..).for_each(|var| self.bindings[var.index()] = Binding::Ended);
        Ok(())
    }

    fn under(&mut self, vars: &[Var], body: &Expr) -> Outcome {
        self.scoped(|checker| checker.bind(vars).and_then(|()| checker.expr(body)))
    }

    /// No `fail` leaves a frame.
    fn body(&mut self, params: &[Var], body: &Expr) -> Outcome {
        let outer = std::mem::take(&mut self.labels);
        self.under(params, body)?;
        self.labels = outer;
        Ok(())
    }

    fn statements(&mut self, statements: &[Stmt]) -> Outcome {
        for statement in statements {
            match statement {
                Stmt::Let(var, value) => {
                    self.expr(value)?;
                    self.agree(value.ty, self.tables.ty(*var), "the value of a `let`")?;
                    self.bind(&[*var])?;
                }
                Stmt::Do(value) => self.expr(value)?,
                Stmt::Functions(group) => {
                    group.iter().try_for_each(|function| self.bind(&[function.var]))?;
                    for function in group {
                        self.body(&function.params, &function.body)?;
                        let (result, _) = self.tables.types.answer(function.answer);
                        self.agree(function.body.ty, result, "the body of a function")?;
                    }
                }
            }
        }
        Ok(())
    }

    /// `fields` gives the types of the variables of the arm with a tag.
    fn arms(&mut self, arms: &[Arm], default: Option<&Expr>, fields: impl Fn(u32) -> Vec<Ty>) -> Outcome {
        for Arm { tag, fields: vars, body } in arms {
            self.all_agree(vars.iter().map(|&var| self.tables.ty(var)), &fields(*tag), "a variable of an arm")?;
            self.under(vars, body)?;
        }
        default.into_iter().try_for_each(|default| self.expr(default))
    }

    fn all_agree(&self, found: impl ExactSizeIterator<Item = Ty>, wanted: &[Ty], what: &str) -> Outcome {
        if found.len() != wanted.len() {
            return Err(format!("{what} is one of {}, and should be one of {}", found.len(), wanted.len()));
        }
        found.zip(wanted).try_for_each(|(found, &wanted)| self.agree(found, wanted, what))
    }

    fn payload(&self, exception: u32) -> Vec<Ty> {
        self.tables.exceptions[exception as usize].fields.iter().map(|field| field.ty).collect()
    }

    fn expr(&mut self, expr: &Expr) -> Outcome {
        meter::charge(1);
        let tables = self.tables;
        if let Some(var) = expr.mention().filter(|var| self.bindings[var.index()] != Binding::InScope) {
            return Err(format!("{} is used outside its scope", self.describe(var)));
        }
        match &expr.kind {
            Kind::Literal(_) => {}
            Kind::Var(var) => self.agree(expr.ty, tables.ty(*var), "a variable")?,
            Kind::Op(op, operands) => {
                operands.iter().try_for_each(|operand| self.expr(operand))?;
                self.operation(op, operands, expr.ty)?;
            }
            Kind::Block(statements, result) | Kind::Private(statements, result) => {
                self.scoped(|checker| checker.statements(statements).and_then(|()| checker.expr(result)))?
            }
            Kind::If(parts) => {
                self.agree(parts[0].ty, Ty::BOOL, "a test")?;
                parts.iter().try_for_each(|part| self.expr(part))?;
            }
            Kind::While(parts) => {
                self.agree(parts[0].ty, Ty::BOOL, "a test")?;
                parts.iter().try_for_each(|part| self.expr(part))?;
            }
            Kind::Case(subject, arms, default) => {
                self.expr(subject)?;
                self.arms(arms, default.as_deref(), |tag| tables.types.fields(subject.ty, tag))?;
                if default.is_none() && arms.len() < tables.types.variants(subject.ty).len() {
                    return Err("a case misses a variant".into());
                }
            }
            Kind::Try(body, arms, default) => {
                self.expr(body)?;
                self.agree(body.ty, expr.ty, "the body of a `try`")?;
                let payloads: Vec<Vec<Ty>> = arms.iter().map(|arm| self.payload(arm.tag)).collect();
                for (arm, payload) in arms.iter().zip(payloads) {
                    self.arms(std::slice::from_ref(arm), None, |_| payload.clone())?;
                }
                default.iter().try_for_each(|default| self.expr(default))?;
            }
            Kind::Attempt(label, parts) => {
                self.labels.push(*label);
                self.expr(&parts[0])?;
                self.labels.pop();
                self.expr(&parts[1])?;
            }
            Kind::Lambda(params, body) => {
                let wanted: Vec<Ty> = tables.types.arrows(expr.ty).take(params.len()).map(|(param, _)| param).collect();
                self.all_agree(params.iter().map(|&param| tables.ty(param)), &wanted, "a parameter")?;
                self.body(params, body)?;
            }
            Kind::Reset(_, body) => self.body(&[], body)?,
            Kind::Shift(continuation, _, body) => self.body(&[*continuation], body)?,
            Kind::Rounds([even, odd], parts) => {
                self.expr(&parts[0])?;
                self.under(&[*even], &parts[1])?;
                self.under(&[*odd], &parts[2])?;
            }
        }
        let mut results = expr.tail_parts().into_iter();
        results.try_for_each(|part| self.agree(part.ty, expr.ty, "a branch"))
    }

    fn operation(&self, op: &Op, operands: &[Expr], ty: Ty) -> Outcome {
        let types = &self.tables.types;
        let given = operands.iter().map(|operand| operand.ty);
        match *op {
            Op::Prim(prim) => {
                let wanted: Vec<Ty> = prim.signature().0.iter().map(|&scalar| Ty::of_scalar(scalar)).collect();
                self.all_agree(given, &wanted, "an operand of a primitive")?;
                self.agree(ty, Ty::of_scalar(prim.signature().1), "a primitive")
            }
            Op::Builtin(builtin) if builtin.operands.len() != operands.len() => {
                Err(format!("`{}` has {} operands", builtin.mnemonic, operands.len()))
            }
            Op::Make(variant) => self.all_agree(given, &types.fields(ty, variant), "a field"),
            Op::Field(index) => self.agree(ty, types.fields(operands[0].ty, 0)[index as usize], "a field that is read"),
            Op::SetField(index) => {
                self.agree(operands[1].ty, types.fields(operands[0].ty, 0)[index as usize], "a field that is set")
            }
            Op::Array => {
                let Type::Array(element) = types[ty] else { return Err("an array has another type".into()) };
                given.into_iter().try_for_each(|found| self.agree(found, element, "an element"))
            }
            Op::Apply => {
                let arrows = types.arrows(operands[0].ty).take(operands.len() - 1);
                self.all_agree(given.skip(1), &arrows.map(|(param, _)| param).collect::<Vec<_>>(), "an argument")
            }
            Op::Call(_, answer) => self.agree(ty, types.answer(answer).0, "a call"),
            Op::Raise { exception, .. } => self.all_agree(given, &self.payload(exception), "a part of a payload"),
            Op::Assign(var) => self.all_agree(given, &[self.tables.ty(var)], "a value that is assigned"),
            Op::Detach | Op::Borrow => self.all_agree(given, &[ty], "what is copied or viewed"),
            Op::Fail(label) if !self.labels.contains(&label) => Err(format!("the label {label} is not in scope")),
            Op::Builtin(_) | Op::Host(_) | Op::Fail(_) | Op::Trap(_) | Op::Seal(_) | Op::Export(_) => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Types;

    fn fault(make: impl FnOnce(&mut Tables, Var) -> Vec<Stmt>) -> String {
        let mut tables = Tables {
            types: Types::new(),
            vars: vec![],
            labels: 0,
            inlined: Default::default(),
            exceptions: vec![],
            imports: vec![],
            host_exceptions: vec![],
        };
        let var = tables.var("x", Ty::INT);
        let statements = make(&mut tables, var);
        check(&Program { tables, statements, delimited: false }).err().unwrap_or_default()
    }

    #[test]
    fn each_kind_of_fault_is_found() {
        let define = |var| Stmt::Let(var, Expr::int(1));
        assert_eq!(fault(|tables, var| vec![define(var), Stmt::Do(tables.read(var))]), "");
        assert!(fault(|_, var| vec![define(var), define(var)]).contains("twice"));
        let inner = |var| Stmt::Do(Expr::block(vec![define(var)], Expr::unit()));
        assert!(fault(|tables, var| vec![inner(var), Stmt::Do(tables.read(var))]).contains("scope"));
        assert!(fault(|_, var| vec![Stmt::Let(var, Expr::unit())]).contains("type"));
        assert!(fault(|_, _| vec![Stmt::Do(Expr::op(Op::Fail(1), vec![], Ty::INT))]).contains("label"));
        assert!(
            fault(|_, _| vec![Stmt::Do(Expr::branch(Expr::bool(true), Expr::int(1), Expr::unit()))]).contains("branch")
        );
    }
}
