//! The pass `rounds`.
//!
//! Storage modes for loops. A tail call cannot stay one if a region must be open around it, and must not leave that
//! region to its caller if a new one is filled every round. Such a call starts a loop of [`Kind::Rounds`] instead:
//!
//! ```text
//! f x = … f y …        becomes        f x = … rounds (f_round y) …
//!                                     f_round x = … Next y …        with every other result r as Done r
//! ```
//!
//! `f_round` is polymorphic in the regions of its argument and of its result, so the loop can use two sets of regions in
//! turn and empty each when it has been read. A result that is part of the state is copied out.

use hashbrown::{HashMap, HashSet};

use super::annotations::{Detail, Regions};
use super::copy::{Copier, Mask};
use super::layout::Sort;
use super::tail_calls::tail_cycles;
use crate::ir::{Expr, Function, Kind, Op, Program, Stmt, Tables, Ty, Var};
use crate::meter;
use crate::optimise::inline::rename;
use crate::optimise::lift::into_groups;

/// A tail call from one member of a cycle to another.
struct Site<'a> {
    call: &'a Expr,
    caller: Var,
    callee: Var,
    is_enclosed: bool,
}

struct Plan {
    /// The calls that start a new round.
    sites: HashSet<u32>,
    /// What to copy of the result.
    mask: Mask,
}

/// Says whether any loop was rewritten.
pub fn rewrite_loops(program: &mut Program, regions: &Regions) -> bool {
    let mut copier = Copier::new(&regions.layouts);
    let mut rewritten = false;
    for statement in std::mem::take(&mut program.statements) {
        let Stmt::Functions(mut group) = statement else {
            program.statements.push(statement);
            continue;
        };
        let count = group.len();
        for cycle in tail_cycles(&group) {
            let members: Vec<&Function> = cycle.iter().map(|&at| &group[at]).collect();
            if let Some(plan) = plan(&members, regions, &copier, &program.tables) {
                Rewriter::new(&members, plan, &mut copier, &mut program.tables).rewrite(&mut group, &cycle);
            }
        }
        rewritten |= group.len() > count;
        program.statements.extend(if group.len() > count { into_groups(group) } else { vec![Stmt::Functions(group)] });
    }
    program.statements.splice(..0, into_groups(copier.functions));
    rewritten
}

fn find_sites<'a>(expr: &'a Expr, caller: Var, is_enclosed: bool, regions: &Regions, sites: &mut Vec<Site<'a>>) {
    let is_enclosed = is_enclosed || !regions.note(expr).bound.is_empty();
    if let Kind::Op(Op::Call(callee, _), _) = expr.kind {
        sites.push(Site { call: expr, caller, callee, is_enclosed });
    }
    expr.tail_parts().into_iter().for_each(|part| find_sites(part, caller, is_enclosed, regions, sites));
}

impl Site<'_> {
    /// Which slots of the arguments are in regions that this round has filled.
    fn rebuilt<'r>(&self, regions: &'r Regions) -> &'r [bool] {
        if let Detail::Call { rebuilt, .. } = &regions.note(self.call).detail { rebuilt } else { &[] }
    }

    /// Whether it passes on a new closure that calls the last, as a continuation does. Nothing could be freed.
    fn chains_closures(&self, regions: &Regions, tables: &Tables) -> bool {
        let params = regions.signatures[&self.caller].params.iter().filter(|param| tables.types.is_function(param.ty));
        let places: Vec<_> = params.map(|param| regions.store.find(param.slots[0])).collect();
        let mut chains = false;
        self.call.each_part(|arg| {
            if tables.types.is_function(arg.ty) {
                let slots = &regions.note(arg).slots;
                let reached = regions.store.reach(&slots[1..], 1);
                chains |= !places.contains(&regions.store.find(slots[0]))
                    && places.iter().any(|place| reached.contains(place));
            }
        });
        chains
    }
}

/// The slots of a function's result that it shares with parameters, all of which every round replaces.
fn replaced_in_result(function: &Function, sites: &[Site], regions: &Regions) -> Mask {
    let signature = &regions.signatures[&function.var];
    let store = &regions.store;
    let calls: Vec<&[bool]> =
        sites.iter().filter(|site| site.callee == function.var).map(|site| site.rebuilt(regions)).collect();
    let params: Vec<_> = signature.params.iter().flat_map(|param| &param.slots).map(|&slot| store.find(slot)).collect();
    let is_replaced = |slot| {
        meter::charge(params.len() * (1 + calls.len() / 8));
        let mut shared = (0..params.len()).filter(|&at| params[at] == store.find(slot)).peekable();
        store.birth(slot) > 0
            && !calls.is_empty()
            && shared.peek().is_some()
            && shared.all(|at| calls.iter().all(|call| call[at]))
    };
    regions.part(&signature.answer, 0).slots.into_iter().map(is_replaced).collect()
}

/// The slots of a function's result whose region is in no other slot of it, and is not used by any closure that the
/// function is given or gives. If only the loop has filled such a region, the result has the last reference into it.
fn unaliased(function: &Function, regions: &Regions) -> Mask {
    let signature = &regions.signatures[&function.var];
    let store = &regions.store;
    let result: Vec<_> = regions.part(&signature.answer, 0).slots.into_iter().map(|slot| store.find(slot)).collect();
    let slots = signature.params.iter().flat_map(|param| &param.slots).chain(&result);
    let latent = store.reach(&slots.copied().filter(|&slot| store.sort(slot) == Sort::Effect).collect::<Vec<_>>(), 1);
    result
        .iter()
        .map(|slot| !latent.contains(slot) && result.iter().filter(|other| *other == slot).count() == 1)
        .collect()
}

fn plan(members: &[&Function], regions: &Regions, copier: &Copier, tables: &Tables) -> Option<Plan> {
    if members.iter().any(|member| tables.types.captures(member.answer)) {
        return None;
    }
    let vars: HashSet<Var> = members.iter().map(|member| member.var).collect();
    let mut sites = vec![];
    let mut calls = 0;
    for member in members {
        find_sites(&member.body, member.var, false, regions, &mut sites);
        member.body.walk(&mut |part| calls += usize::from(part.mention().is_some_and(|var| vars.contains(&var))));
    }
    sites.retain(|site| vars.contains(&site.callee));
    // If the functions also recurse in other ways, a copy at every level could cost more than all the rest.
    let only_loops = calls == sites.len();
    sites.retain(|site| {
        (site.is_enclosed || site.rebuilt(regions).contains(&true)) && !site.chains_closures(regions, tables)
    });
    let result = members[0].body.ty;
    let mut mask = vec![false; regions.layouts[result].sorts.len()];
    for member in members.iter().filter(|_| only_loops) {
        let replaced = replaced_in_result(member, &sites, regions);
        mask.iter_mut().zip(replaced).for_each(|(copied, replaced)| *copied |= replaced);
    }
    // With several functions, one might be entered with a value that its caller still holds.
    let unaliased: Mask = unaliased(members[0], regions).into_iter().map(|alone| alone && members.len() == 1).collect();
    let mask = copier.possible(result, mask, &unaliased, tables);
    let sites: HashSet<u32> =
        sites.iter().filter(|site| site.is_enclosed || mask.contains(&true)).map(|site| site.call.id).collect();
    (!sites.is_empty()).then_some(Plan { sites, mask })
}

struct Rewriter<'a, 'l> {
    tables: &'a mut Tables,
    copier: &'a mut Copier<'l>,
    plan: Plan,
    /// Variant 0 holds the result, and each of the others the arguments of a member's next round.
    state: Ty,
    answer: Ty,
    /// For each member, its variant and the function that runs one round of it.
    rounds: HashMap<Var, (u32, Var)>,
    advance: Var,
}

impl<'a, 'l> Rewriter<'a, 'l> {
    fn new(members: &[&Function], plan: Plan, copier: &'a mut Copier<'l>, tables: &'a mut Tables) -> Self {
        let params = |member: &Function| member.params.iter().map(|&param| tables.ty(param)).collect();
        let next = members.iter().enumerate().map(|(at, member)| (format!("Next{at}").into(), params(member)));
        let variants = [("Done".into(), vec![members[0].body.ty])].into_iter().chain(next).collect();
        let state = tables.types.carrier("round", variants);
        let mut rounds = HashMap::new();
        for (variant, member) in (1..).zip(members) {
            let round = tables.var(&format!("{}_round", tables.name(member.var)), tables.ty(member.var));
            rounds.insert(member.var, (variant, round));
        }
        let advance_type = tables.types.function(&[state], state);
        let advance = tables.var("next_round", advance_type);
        let answer = tables.types.pure(state);
        Rewriter { tables, copier, plan, state, answer, rounds, advance }
    }

    fn rewrite(mut self, group: &mut Vec<Function>, cycle: &[usize]) {
        let state = self.state;
        let answer = self.answer;
        let mut arms =
            vec![self.tables.arm(state, 0, |tables, result| Expr::op(Op::Make(0), tables.read_all(result), state))];
        let mut entered = HashSet::new();
        for &at in cycle {
            let member = &mut group[at];
            let params: Vec<Var> = member.params.iter().map(|&param| self.tables.like(param)).collect();
            let mut body = member.body.clone();
            rename(&mut body, self.tables, &mut member.params.iter().copied().zip(params.iter().copied()).collect());
            self.end_round(&mut body);
            self.start_loops(&mut member.body, &mut entered);
            let round = Function { var: self.rounds[&member.var].1, params, answer, body, span: member.span };
            group.push(round);
        }
        for (variant, round) in
            cycle.iter().map(|&at| self.rounds[&group[at].var]).filter(|(variant, _)| entered.contains(variant))
        {
            arms.push(
                self.tables.arm(state, variant, |tables, args| {
                    Expr::op(Op::Call(round, answer), tables.read_all(args), state)
                }),
            );
        }
        let others = (entered.len() < cycle.len()).then(|| Expr::op(Op::Trap("unreachable".into()), vec![], state));
        let last = self.tables.var("", state);
        let body = Expr::case(self.tables.read(last), arms, others, state).at(group[cycle[0]].span);
        group.push(self.tables.function(self.advance, vec![last], body));
    }

    fn start_loops(&mut self, expr: &mut Expr, entered: &mut HashSet<u32>) {
        let Kind::Op(Op::Call(callee, _), args) = &mut expr.kind else {
            return expr.tail_parts_mut().into_iter().for_each(|part| self.start_loops(part, entered));
        };
        if self.plan.sites.contains(&expr.id) {
            let (variant, round) = self.rounds[callee];
            entered.insert(variant);
            let call = |function, args| Expr::op(Op::Call(function, self.answer), args, self.state);
            let states = [(); 2].map(|()| self.tables.var("", self.state));
            let [there, back] = states.map(|state| call(self.advance, vec![self.tables.read(state)]));
            expr.kind = Kind::Rounds(states, Box::new([call(round, std::mem::take(args)), there, back]));
        }
    }

    /// Makes an expression in tail position give a state.
    fn end_round(&mut self, expr: &mut Expr) {
        let member = expr.mention().and_then(|callee| self.rounds.get(&callee)).copied();
        match (&mut expr.kind, member) {
            (Kind::Op(op, _), Some((variant, round))) => {
                *op = if self.plan.sites.contains(&expr.id) { Op::Make(variant) } else { Op::Call(round, self.answer) };
            }
            (Kind::Op(Op::Raise { .. } | Op::Fail(_) | Op::Trap(_), _), _) => {}
            (Kind::Try(body, ..), _) => self.finish(body),
            (Kind::Block(..) | Kind::If(_) | Kind::Case(..) | Kind::Attempt(..), _) => {}
            _ => return self.finish(expr),
        }
        expr.tail_parts_mut().into_iter().for_each(|part| self.end_round(part));
        expr.ty = self.state;
    }

    fn finish(&mut self, result: &mut Expr) {
        let copied = self.copier.copy(result.take(), self.plan.mask.clone(), self.tables);
        *result = Expr::op(Op::Make(0), vec![copied], self.state);
    }
}
