//! The pass `simplify`.
//!
//! Inlines functions, and computes what is known: constants, fields of values just built, and branches on either.
//! It runs before any variable can be assigned. The counts of uses only guide it, so they may go out of date.
//!
//! ```text
//! let twice f x = f (f x) in twice succ 1        becomes        3
//! ```

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use seck_spec::Prim;

use super::inline::{CallSite, Template, rename};
use super::prune::prune;
use crate::ir::inlined::Call;
use crate::ir::{Expr, Kind, Op, Program, Stmt, Tables, Ty, Type, Types, Var, VarRole};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::Literal;

/// How deeply inlined code may inline more.
const MAX_INLINING_DEPTH: usize = 24;

#[derive(Clone, Default)]
enum Known {
    #[default]
    Nothing,
    Atom(Rc<Expr>),
    /// A variant and its fields, which are atoms.
    Made(u32, Rc<[Expr]>),
    Function {
        arity: usize,
        template: Option<Rc<Template>>,
        /// It is one of the program's top-level functions, and stays in backtraces even if it is used only once.
        keeps_name: bool,
    },
}

struct Simplifier<'a> {
    tables: &'a mut Tables,
    known: Vec<Known>,
    uses: Vec<u32>,
    depth: usize,
    /// How many more nodes inlining may add.
    room: usize,
    /// The nearest position in the program, within the function that is being simplified.
    position: Span,
    /// The parameters of inlined functions. A function that is bound to one does not get its name.
    parameters: HashSet<Var>,
}

pub fn simplify(program: &mut Program) {
    let uses = prune(program);
    let room = 20_000 + 40 * uses.iter().sum::<u32>() as usize;
    let mut simplifier = Simplifier {
        tables: &mut program.tables,
        known: vec![],
        uses,
        depth: 0,
        room,
        position: Span::NONE,
        parameters: HashSet::new(),
    };
    program.statements = simplifier.statements(std::mem::take(&mut program.statements), true);
}

/// Whether a function puts a boxed value in a reference. Once it is inlined, that may become the state of a loop.
fn replaces_state(function: &Expr, types: &Types) -> bool {
    function.any(&mut |part| {
        matches!(&part.kind, Kind::Op(Op::SetField(_), operands)
            if types.is_boxed(operands[1].ty) && types.fields(operands[0].ty, 0).len() == 1)
    })
}

fn fold(prim: Prim, operands: &mut [Expr]) -> Option<Expr> {
    let int =
        |at: usize| if let Kind::Literal(Literal::Int(value)) = operands.get(at)?.kind { Some(value) } else { None };
    if let (Some(left), Some(right)) = (int(0), int(1)) {
        return Some(match prim {
            Prim::Add => Expr::int(left.wrapping_add(right)),
            Prim::Sub => Expr::int(left.wrapping_sub(right)),
            Prim::Mul => Expr::int(left.wrapping_mul(right)),
            Prim::Eq => Expr::bool(left == right),
            Prim::Lt => Expr::bool(left < right),
            Prim::Le => Expr::bool(left <= right),
            Prim::Gt => Expr::bool(left > right),
            Prim::Ge => Expr::bool(left >= right),
            _ => return None,
        });
    }
    match (prim, &mut operands[0].kind) {
        (Prim::Not, Kind::Literal(Literal::Bool(value))) => Some(Expr::bool(!*value)),
        (Prim::Not, Kind::Op(Op::Prim(Prim::Eq), compared)) => Some(Expr::prim(Prim::Ne, std::mem::take(compared))),
        (Prim::Not, Kind::Op(Op::Prim(Prim::Feq), compared)) => Some(Expr::prim(Prim::Fne, std::mem::take(compared))),
        _ => None,
    }
}

impl Simplifier<'_> {
    fn known(&self, expr: &Expr) -> &Known {
        expr.as_var().and_then(|var| self.known.get(var.index())).unwrap_or(&Known::Nothing)
    }

    fn learn(&mut self, var: Var, known: Known) {
        self.known.resize(self.tables.vars.len(), Known::Nothing);
        self.known[var.index()] = known;
    }

    fn statements(&mut self, statements: Vec<Stmt>, at_top: bool) -> Vec<Stmt> {
        let mut done = Vec::with_capacity(statements.len());
        for statement in statements {
            match statement {
                Stmt::Let(var, value) => {
                    let value = self.expr(value);
                    self.bind(var, value, at_top, &mut done);
                }
                Stmt::Do(value) => done.push(Stmt::Do(self.expr(value))),
                Stmt::Functions(mut group) => {
                    let function = |arity, template| Known::Function { arity, template, keeps_name: at_top };
                    group.iter().for_each(|member| self.learn(member.var, function(member.params.len(), None)));
                    let outer = std::mem::replace(&mut self.position, Span::NONE);
                    group.iter_mut().for_each(|member| member.body = self.expr(member.body.take()));
                    self.position = outer;
                    if let [only] = &group[..] {
                        let template = Template::of_recursive(only, self.tables).map(Rc::new);
                        self.learn(only.var, function(only.params.len(), template));
                    }
                    done.push(Stmt::Functions(group));
                }
            }
        }
        done
    }

    /// Moves the statements of a block out to `statements`, unless that keeps a temporary alive for no gain.
    fn hoist(&mut self, expr: Expr, statements: &mut Vec<Stmt>) -> Expr {
        let Kind::Block(inner, result) = &expr.kind else { return expr };
        meter::charge(inner.len());
        let is_plain = |value: &Expr| matches!(value.kind, Kind::Var(_) | Kind::Lambda(..) | Kind::Op(Op::Make(_), _));
        let holds_memory = |statement: &Stmt| match statement {
            Stmt::Let(_, value) => self.tables.types.is_boxed(value.ty) && !is_plain(value),
            _ => false,
        };
        if !(is_plain(result) && self.tables.types.is_boxed(result.ty)) && inner.iter().any(holds_memory) {
            return expr;
        }
        let Kind::Block(mut inner, result) = expr.kind else { return expr };
        inner.iter_mut().for_each(|statement| statement.each_part_mut(|part| part.span = part.span.or(expr.span)));
        statements.append(&mut inner);
        result.at(expr.span)
    }

    /// Adds `let var = value`, where the value has been simplified.
    fn bind(&mut self, var: Var, value: Expr, at_top: bool, statements: &mut Vec<Stmt>) {
        let mut value = self.hoist(value, statements);
        let known = match &mut value.kind {
            Kind::Op(Op::Make(variant), fields) if !fields.is_empty() && !self.tables.types.is_mutable(value.ty) => {
                *fields = std::mem::take(fields).into_iter().map(|field| self.atom(field, statements)).collect();
                Known::Made(*variant, fields.as_slice().into())
            }
            Kind::Lambda(params, _) if matches!(self.tables.types[value.ty], Type::Arrow(..)) => {
                let arity = params.len();
                let keeps_name = at_top && value.span.is_in_program() && !replaces_state(&value, &self.tables.types);
                Known::Function { arity, template: Template::of(&value).map(Rc::new), keeps_name }
            }
            _ => Known::Nothing,
        };
        if let Some(original) = value.as_var() {
            self.uses.resize(self.tables.vars.len(), 0);
            self.uses[original.index()] += self.uses[var.index()].saturating_sub(1);
        }
        self.learn(var, if value.is_atom() { Known::Atom(Rc::new(value.clone())) } else { known });
        statements.push(Stmt::Let(var, value));
    }

    fn atom(&mut self, value: Expr, statements: &mut Vec<Stmt>) -> Expr {
        if value.is_atom() {
            return value;
        }
        let var = self.tables.var("", value.ty);
        self.bind(var, value, false, statements);
        self.expr(self.tables.read(var))
    }

    fn expr(&mut self, expr: Expr) -> Expr {
        let outer = self.position;
        self.position = if matches!(expr.kind, Kind::Lambda(..)) { Span::NONE } else { expr.span.or(outer) };
        let simplified = self.node(expr);
        self.position = outer;
        simplified
    }

    fn node(&mut self, mut expr: Expr) -> Expr {
        let ty = expr.ty;
        let span = expr.span;
        meter::working_at(span);
        meter::charge(4);
        let simplified = match expr.kind {
            Kind::Var(_) => match self.known(&expr) {
                Known::Atom(atom) => Expr { span, ..Expr::clone(atom) },
                _ => expr,
            },
            Kind::Block(statements, result) => {
                let statements = self.statements(statements, false);
                flat_block(statements, self.expr(*result))
            }
            Kind::Private(statements, result) => {
                Expr::new(Kind::Private(self.statements(statements, false), Box::new(self.expr(*result))), ty)
            }
            Kind::Op(Op::Apply, operands) => self.application(operands, ty, span),
            Kind::If(parts) => {
                let [test, then, otherwise] = *parts;
                match self.expr(test) {
                    Expr { kind: Kind::Literal(Literal::Bool(holds)), .. } => {
                        self.expr(if holds { then } else { otherwise })
                    }
                    Expr { kind: Kind::Op(Op::Prim(Prim::Not), mut negated), .. } => {
                        Expr::branch(negated.remove(0), self.expr(otherwise), self.expr(then))
                    }
                    test => Expr::branch(test, self.expr(then), self.expr(otherwise)),
                }
            }
            Kind::Case(subject, mut arms, mut default) => {
                let subject = self.expr(*subject);
                if let Some((variant, fields)) = self.made(&subject) {
                    let Some(at) = arms.iter().position(|arm| arm.tag == variant) else {
                        return self.expr(*default.expect("a case covers every variant")).at(span);
                    };
                    let arm = arms.swap_remove(at);
                    let lets =
                        arm.fields.into_iter().zip(fields.iter().cloned()).map(|(var, field)| Stmt::Let(var, field));
                    return self.expr(Expr::block(lets.collect(), arm.body).at(span));
                }
                let bodies = arms.iter_mut().map(|arm| &mut arm.body).chain(default.as_deref_mut());
                bodies.for_each(|body| *body = self.expr(body.take()));
                Expr::new(Kind::Case(Box::new(subject), arms, default), ty)
            }
            _ => {
                expr.each_part_mut(|part| *part = self.expr(part.take()));
                self.reduce(&mut expr).unwrap_or(expr)
            }
        };
        simplified.at(span)
    }

    fn made(&self, expr: &Expr) -> Option<(u32, Rc<[Expr]>)> {
        match (&expr.kind, self.known(expr)) {
            (Kind::Op(Op::Make(variant), fields), _) if expr.is_atom() => Some((*variant, fields.as_slice().into())),
            (_, Known::Made(variant, fields)) => Some((*variant, fields.clone())),
            _ => None,
        }
    }

    /// A simpler form of a node whose parts have been simplified.
    fn reduce(&mut self, expr: &mut Expr) -> Option<Expr> {
        let types = &self.tables.types;
        match &mut expr.kind {
            Kind::Op(Op::Prim(prim), operands) => fold(*prim, operands),
            Kind::Op(Op::Field(index), operands) => {
                self.made(&operands[0]).map(|(_, fields)| fields[*index as usize].clone())
            }
            Kind::Attempt(label, parts) => {
                matches!(parts[0].kind, Kind::Op(Op::Fail(target), _) if target == *label).then(|| parts[1].take())
            }
            Kind::Reset(_, body) => (!body.may_capture(types)).then(|| body.take()),
            Kind::Lambda(params, body) => {
                let Kind::Lambda(more, inner) = &mut body.kind else { return None };
                let merges = matches!(types[expr.ty], Type::Arrow(..))
                    && !types.captures(types.answer_after(expr.ty, params.len()));
                meter::charge(more.len() / 8);
                merges.then(|| Expr::lambda([&params[..], more].concat(), inner.take(), expr.ty))
            }
            _ => None,
        }
    }

    fn application(&mut self, operands: Vec<Expr>, ty: Ty, span: Span) -> Expr {
        let mut operands = operands.into_iter();
        let mut statements = vec![];
        let mut function = operands.next().expect("an application has a function");
        if !matches!(function.kind, Kind::Lambda(..)) {
            function = self.expr(function);
        }
        let function = self.hoist(function, &mut statements);
        let args = operands.map(|arg| self.expr(arg)).collect();
        let call = self.call(function, args, ty, span, &mut statements);
        flat_block(statements, call)
    }

    fn call(&mut self, function: Expr, args: Vec<Expr>, ty: Ty, span: Span, statements: &mut Vec<Stmt>) -> Expr {
        let Known::Function { arity, template, keeps_name } = self.known(&function).clone() else {
            let is_literal = matches!(function.kind, Kind::Lambda(..));
            return if is_literal {
                self.enter(function, args, ty, span, statements)
            } else {
                function.apply(args, ty)
            };
        };
        if args.len() < arity {
            let given: Vec<Expr> = args.into_iter().map(|arg| self.atom(arg, statements)).collect();
            let rest = self
                .tables
                .eta(ty, arity - given.len(), |_, more, result| function.apply([given, more].concat(), result));
            return self.expr(rest);
        }
        let is_known_function = |arg: &Expr| {
            let value = if let Kind::Block(_, result) = &arg.kind { result } else { arg };
            matches!(value.kind, Kind::Lambda(..)) || matches!(self.known(value), Known::Function { .. })
        };
        let callee = function.as_var().expect("only a variable is known");
        let var = callee.index();
        let is_only_use = !keeps_name && self.uses.get(var) == Some(&1) && self.tables.vars[var].role == VarRole::Plain;
        let site = CallSite { is_only_use, passes_known_function: args.iter().any(is_known_function) };
        match template.and_then(|template| Some((template.cost_at(&site)?, template))) {
            Some((cost, template)) if cost <= self.room && self.depth < MAX_INLINING_DEPTH => {
                self.room -= cost;
                let mut lambda = template.lambda.clone();
                if let Kind::Lambda(_, body) = &mut lambda.kind {
                    let name =
                        if self.parameters.contains(&callee) { "".into() } else { self.tables.name(callee).clone() };
                    super::inlined::record(
                        &mut self.tables.inlined,
                        body,
                        &Call { function: name, site: self.position },
                    );
                }
                self.enter(lambda, args, ty, span, statements)
            }
            _ => function.apply(args, ty),
        }
    }

    /// The body of `lambda`, with `args` for its parameters. All the arguments are evaluated before it.
    fn enter(&mut self, mut lambda: Expr, args: Vec<Expr>, ty: Ty, span: Span, statements: &mut Vec<Stmt>) -> Expr {
        let first_new = self.tables.vars.len();
        rename(&mut lambda, self.tables, &mut HashMap::new());
        self.uses.resize(self.tables.vars.len(), 0);
        lambda.walk(&mut |part| {
            part.as_var().filter(|var| var.index() >= first_new).inspect(|var| self.uses[var.index()] += 1);
        });
        let Kind::Lambda(mut params, body) = lambda.kind else { unreachable!("only a function is entered") };
        let missing = params.split_off(params.len().min(args.len()));
        let functions = params.iter().zip(&args).filter(|(_, arg)| self.tables.types.is_function(arg.ty));
        self.parameters.extend(functions.map(|(&param, _)| param));
        let mut args = args.into_iter();
        params.into_iter().zip(args.by_ref()).for_each(|(param, arg)| self.bind(param, arg, false, statements));
        let extra: Vec<Expr> = args.map(|arg| self.atom(arg, statements)).collect();
        self.depth += 1;
        let entered = self.expr(match (missing.is_empty(), extra.is_empty()) {
            (false, _) => Expr::lambda(missing, *body, ty),
            (true, false) => body.apply(extra, ty),
            (true, true) => *body,
        });
        self.depth -= 1;
        entered.at(span)
    }
}

/// A block whose result is not itself one.
fn flat_block(mut statements: Vec<Stmt>, result: Expr) -> Expr {
    match result.kind {
        Kind::Block(mut inner, last) if !statements.is_empty() => {
            meter::charge(inner.len());
            inner
                .iter_mut()
                .for_each(|statement| statement.each_part_mut(|part| part.span = part.span.or(result.span)));
            statements.append(&mut inner);
            Expr::block(statements, last.at(result.span))
        }
        _ => Expr::block(statements, result),
    }
}
