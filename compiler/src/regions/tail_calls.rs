//! Which tail calls can be part of an endless chain. Any other may have a `letregion` around it, at the cost of one frame.

use hashbrown::{HashMap, HashSet};

use crate::ir::graph::{components, is_cyclic};
use crate::ir::{Expr, Function, Kind, Op, Var};

#[derive(Default)]
pub struct TailCalls {
    /// The members of the recursive group that is being walked, and the cycle of tail calls that each is on.
    group: HashMap<Var, Option<usize>>,
    /// The functions that may end by calling a closure, which could be any code.
    open_ended: HashSet<Var>,
}

/// Visits the callee of each tail call, or nothing for a closure.
fn each_tail_call(expr: &Expr, visit: &mut impl FnMut(Option<Var>)) {
    match expr.kind {
        Kind::Op(Op::Call(function, _), _) => visit(Some(function)),
        Kind::Op(Op::Apply, _) => visit(None),
        _ => expr.tail_parts().into_iter().for_each(|part| each_tail_call(part, visit)),
    }
}

/// The sets of members that reach each other by tail calls alone, by their positions.
pub fn tail_cycles(group: &[Function]) -> Vec<Vec<usize>> {
    let positions: HashMap<Var, usize> = group.iter().enumerate().map(|(at, function)| (function.var, at)).collect();
    let mut edges = vec![vec![]; group.len()];
    for (function, edges) in group.iter().zip(&mut edges) {
        each_tail_call(&function.body, &mut |callee| edges.extend(callee.and_then(|callee| positions.get(&callee))));
    }
    components(&edges).into_iter().filter(|component| is_cyclic(component, &edges)).collect()
}

impl TailCalls {
    pub fn enter_group(&mut self, group: &[Function]) {
        self.leave_group();
        let mut is_open_ended = false;
        for function in group {
            each_tail_call(&function.body, &mut |callee| {
                is_open_ended |= callee.is_none_or(|it| self.open_ended.contains(&it))
            });
        }
        self.open_ended.extend(group.iter().filter(|_| is_open_ended).map(|function| function.var));
        if group.len() > 1 || group[0].body.any(&mut |part| part.mention() == Some(group[0].var)) {
            self.group.extend(group.iter().map(|function| (function.var, None)));
            for (cycle, members) in tail_cycles(group).into_iter().enumerate() {
                self.group.extend(members.into_iter().map(|at| (group[at].var, Some(cycle))));
            }
        }
    }

    pub fn leave_group(&mut self) {
        self.group = HashMap::new();
    }

    pub fn on_one_cycle(&self, caller: Var, callee: Var) -> bool {
        let cycle = |function| self.group.get(&function).copied().flatten();
        cycle(caller).is_some() && cycle(caller) == cycle(callee)
    }

    /// A caller or a callee that is nothing is a closure.
    pub fn must_stay(&self, caller: Option<Var>, callee: Option<Var>) -> bool {
        !self.group.is_empty()
            && callee.is_none_or(|callee| {
                self.open_ended.contains(&callee)
                    || caller.map_or(self.group.contains_key(&callee), |caller| self.on_one_cycle(caller, callee))
            })
    }
}
