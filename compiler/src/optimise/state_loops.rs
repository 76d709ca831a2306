//! The pass `state-loops`.
//!
//! A variable has one region, so a loop that assigns it a new list each round would keep every list. Such a loop
//! becomes a tail-recursive function of the variables that it assigns, whose rounds can have regions of their own.
//!
//! ```text
//! while test () do l <- step l done
//!     becomes    let rec loop l = if test () then loop (step l) else l in l <- loop l
//! ```

use hashbrown::{HashMap, HashSet};

use super::inline::rename;
use crate::ir::{Expr, Kind, Op, Program, Stmt, Tables, Ty, Type, Var};
use crate::meter;

const MAX_STATE: usize = 64;
const MAX_COPIED_NODES: usize = 2_000;

struct Converter<'a> {
    tables: &'a mut Tables,
    /// How many `try`s lie around this place, and around each variable that has any. A handler would see the
    /// variables as they were before the loop, so there may be no `try` between them and it.
    tries: usize,
    tries_around: HashMap<Var, usize>,
}

pub fn turn_into_functions(program: &mut Program) {
    let mut converter = Converter { tables: &mut program.tables, tries: 0, tries_around: HashMap::new() };
    program.statements.iter_mut().for_each(|statement| statement.each_part_mut(|part| converter.expr(part)));
}

/// The statements that every run of `expr` goes through, for its effects.
fn spine(expr: Expr, statements: &mut Vec<Stmt>) {
    meter::charge(2);
    let Kind::Block(inner, result) = expr.kind else { return statements.push(Stmt::Do(expr)) };
    for statement in inner {
        match statement {
            Stmt::Do(value) => spine(value, statements),
            other => statements.push(other),
        }
    }
    spine(*result, statements);
}

fn is_branching(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::If(_) | Kind::Case(..) | Kind::Attempt(..))
}

/// Visits the assignments among those statements, and if `in_branches`, among those of their branches. The visitor is
/// told whether each is conditional.
fn each_plain_assignment(
    expr: &Expr,
    in_branches: bool,
    is_conditional: bool,
    visit: &mut impl FnMut(Var, &Expr, bool),
) {
    meter::charge(1);
    match &expr.kind {
        Kind::Op(Op::Assign(var), value) => visit(*var, &value[0], is_conditional),
        Kind::Block(statements, result) => {
            let effects = statements.iter().filter_map(|it| if let Stmt::Do(value) = it { Some(value) } else { None });
            effects
                .chain([&**result])
                .for_each(|value| each_plain_assignment(value, in_branches, is_conditional, visit));
        }
        _ if in_branches && is_branching(expr) => {
            expr.tail_parts().into_iter().for_each(|part| each_plain_assignment(part, true, true, visit));
        }
        _ => {}
    }
}

/// Whether what follows each branch of a loop's body can be copied into it.
fn is_small(body: &Expr) -> bool {
    let mut nodes = 0usize;
    let mut paths = 1usize;
    !body.any(&mut |part| {
        nodes += 1;
        paths = paths.saturating_mul(if is_branching(part) { part.tail_parts().len() } else { 1 });
        nodes.saturating_mul(paths) > MAX_COPIED_NODES
    })
}

/// Writes the rounds of one loop.
struct Round<'a> {
    tables: &'a mut Tables,
    state: &'a [Var],
    replaced: &'a HashSet<Var>,
    function: Var,
    result: Ty,
}

impl Round<'_> {
    /// Runs `body` and goes on to the next round. `names` has what each variable of the state is called by now.
    fn continuing(&mut self, body: Expr, mut names: HashMap<Var, Var>) -> Expr {
        let mut statements = vec![];
        let mut done = vec![];
        spine(body, &mut statements);
        let mut statements = statements.into_iter();
        while let Some(mut statement) = statements.next() {
            let replaces =
                |part: &Expr| matches!(part.kind, Kind::Op(Op::Assign(var), _) if self.replaced.contains(&var));
            match statement {
                Stmt::Do(mut assignment) if replaces(&assignment) => {
                    let Kind::Op(Op::Assign(var), value) = &mut assignment.kind else { continue };
                    value[0].substitute(&names);
                    names.insert(*var, self.tables.like(*var));
                    statement = Stmt::Let(names[var], value.remove(0));
                }
                Stmt::Do(mut branching) if is_branching(&branching) && branching.any(&mut |part| replaces(part)) => {
                    let rest = Expr::block(statements.collect(), Expr::unit());
                    let arms: Vec<Expr> = branching.tail_parts_mut().into_iter().map(Expr::take).collect();
                    branching.substitute(&names);
                    for (place, arm) in branching.tail_parts_mut().into_iter().zip(arms) {
                        let mut rest = rest.clone();
                        rename(&mut rest, self.tables, &mut HashMap::new());
                        *place = self.continuing(Expr::block(vec![Stmt::Do(arm)], rest), names.clone());
                    }
                    return Expr::block(done, Expr { ty: self.result, ..branching });
                }
                _ => statement.each_part_mut(|part| part.substitute(&names)),
            }
            done.push(statement);
        }
        let args = self.state.iter().map(|var| self.tables.read(names[var]));
        Expr::block(done, self.tables.read(self.function).apply(args, self.result))
    }
}

impl Converter<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        if self.tries > 0 {
            expr.each_binder_mut(|var| _ = self.tries_around.insert(*var, self.tries));
        }
        let guarded = usize::from(matches!(expr.kind, Kind::Try(..)));
        self.tries += guarded;
        expr.each_part_mut(|part| self.expr(part));
        self.tries -= guarded;
        if let Some((state, replaced)) = self.state_of(expr)
            && let Kind::While(parts) = &mut expr.kind
        {
            *expr = self.convert(parts[0].take(), parts[1].take(), &state, &replaced).at(expr.span);
        }
    }

    /// The outer variables that a loop assigns, and those among them that it gives new boxed values.
    fn state_of(&self, expr: &mut Expr) -> Option<(Vec<Var>, HashSet<Var>)> {
        let Kind::While(parts) = &expr.kind else { return None };
        let mut sure: HashMap<Var, i32> = HashMap::new();
        each_plain_assignment(&parts[1], is_small(&parts[1]), false, &mut |var, value, is_conditional| {
            // A rare `found := Some i` is not worth a slower loop.
            let gains_little = match &value.kind {
                Kind::Op(Op::Make(_), fields) => {
                    is_conditional || fields.iter().any(|field| field.as_var() == Some(var))
                }
                Kind::Var(_) | Kind::Literal(_) => is_conditional,
                Kind::Op(Op::Field(_), _) => true,
                _ => false,
            };
            if self.tables.types.is_boxed(value.ty) && !gains_little {
                *sure.entry(var).or_default() += 1;
            }
        });
        if sure.is_empty() {
            return None;
        }
        let mut state = vec![];
        let mut inner = HashSet::new();
        expr.rewrite(&mut |part| {
            meter::charge(4);
            part.each_binder_mut(|var| _ = inner.insert(*var));
            if let Kind::Op(Op::Assign(var), _) = part.kind {
                sure.entry(var).and_modify(|count| *count -= 1);
                state.push(var);
            }
        });
        state.retain(|var| !inner.contains(var));
        state.sort_unstable();
        state.dedup();
        let replaced: HashSet<Var> = state.iter().copied().filter(|var| sure.get(var) == Some(&0)).collect();
        let unguarded = state.iter().all(|var| self.tries_around.get(var).unwrap_or(&0) == &self.tries);
        (!replaced.is_empty() && unguarded && state.len() <= MAX_STATE).then_some((state, replaced))
    }

    fn convert(&mut self, mut test: Expr, body: Expr, state: &[Var], replaced: &HashSet<Var>) -> Expr {
        let tables = &mut *self.tables;
        let types: Vec<Ty> = state.iter().map(|&var| tables.ty(var)).collect();
        let result = if let [only] = types[..] { only } else { tables.types.intern(Type::Tuple(types.clone().into())) };
        let function_type = tables.types.function(&types, result);
        let function = tables.var("loop", function_type);
        let params: Vec<Var> = state.iter().map(|&var| tables.like(var)).collect();
        let names: HashMap<Var, Var> = state.iter().copied().zip(params.iter().copied()).collect();
        test.substitute(&names);
        let round = Round { tables, state, replaced, function, result }.continuing(body, names);
        let last = if let [only] = params[..] {
            tables.read(only)
        } else {
            Expr::op(Op::Make(0), tables.read_all(&params), result)
        };
        let body = Expr::branch(test, round, last);
        let mut statements = vec![Stmt::Functions(vec![tables.function(function, params, body)])];
        let outcome = tables.atom(tables.read(function).apply(tables.read_all(state), result), &mut statements);
        let values = if state.len() == 1 { vec![outcome] } else { tables.fields_of(&outcome) };
        let assign = |(&var, value)| Stmt::Do(Expr::op(Op::Assign(var), vec![value], Ty::UNIT));
        statements.extend(state.iter().zip(values).map(assign));
        Expr::block(statements, Expr::unit())
    }
}
