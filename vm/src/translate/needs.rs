//! The pass `needs`: which closures must be allocated, which regions must be opened and passed, and what each group
//! captures.
//!
//! ```text
//! letregion r { func @r () -> int { quote 1 }; app 0 }     no closure and no region: it captures nothing
//! letregion r { func @r () -> int { fetch x }; app 0 }     both, because it captures x
//! ```
//!
//! These depend on each other: a region is needed if a closure is allocated in it, and a closure is allocated if it
//! captures a region that is needed. Each is a fact that others imply, so the answer is one walk of a graph.

use hashbrown::HashMap;
use seck_spec::{Meter, Result};

use super::Options;
use super::abstract_code::{Callee, Deferred, GroupId, Op, Place, VarId};
use super::unit::{BodyKind, Unit, VarKind};
use crate::layout::Globals;

/// [`ALWAYS`], or that a group is allocated, or that a variable is needed.
type Fact = usize;

const ALWAYS: Fact = 0;

/// What it costs to hand one variable one level inwards, here and in the code that results.
const CAPTURE_COST: usize = 60;

pub struct Needs {
    holds: Vec<bool>,
    groups: usize,
    captures: Vec<Vec<VarId>>,
    first_globals: Vec<u32>,
    positions: HashMap<(GroupId, VarId), usize>,
}

impl Needs {
    pub fn is_allocated(&self, group: GroupId) -> bool {
        self.holds[1 + group]
    }

    /// For a region, a scoped continuation or an instance.
    pub fn is_needed(&self, var: VarId) -> bool {
        self.holds[1 + self.groups + var]
    }

    /// What a group captures, in order.
    pub fn captures(&self, group: GroupId) -> &[VarId] {
        &self.captures[group]
    }

    /// Where a group that is made once keeps its captures.
    pub fn first_global(&self, group: GroupId) -> u32 {
        self.first_globals[group]
    }

    pub fn position(&self, group: GroupId, var: VarId) -> usize {
        self.positions[&(group, var)]
    }
}

struct Graph<'a> {
    unit: &'a Unit,
    options: Options,
    meter: &'a mut Meter,
    /// Each fact that implies another.
    edges: Vec<(Fact, Fact)>,
    /// The variables from outside that each group, or a group in it, names.
    free: Vec<Vec<VarId>>,
    seen: HashMap<(GroupId, VarId), usize>,
}

/// Adds to `globals` those that hold captures.
pub fn analyse(unit: &Unit, options: Options, globals: &mut Globals, meter: &mut Meter) -> Result<Needs> {
    let free = vec![Vec::new(); unit.groups.len()];
    let mut graph = Graph { unit, options, meter, edges: Vec::new(), free, seen: HashMap::new() };
    for body in &unit.bodies {
        for line in &body.code {
            match &line.op {
                Op::Variable { var, .. } => graph.name(body.group, *var, ALWAYS),
                Op::Deferred { what, .. } => graph.deferred(body.group, what),
                _ => Ok(()),
            }
            .map_err(|error| error.at(line.pc))?;
        }
    }
    let holds = graph.solve();
    let mut captures = std::mem::take(&mut graph.free);
    let mut first_globals = Vec::with_capacity(captures.len());
    for (group, vars) in captures.iter_mut().enumerate() {
        vars.retain(|&var| holds[graph.has_value(var)]);
        first_globals.push(globals.count);
        globals.count += if unit.groups[group].once { vars.len() as u32 } else { 0 };
        graph.seen.extend(vars.iter().enumerate().map(|(position, &var)| ((group, var), position)));
    }
    Ok(Needs { holds, groups: unit.groups.len(), captures, first_globals, positions: graph.seen })
}

impl Graph<'_> {
    fn allocated(&self, group: GroupId) -> Fact {
        1 + group
    }

    fn needed(&self, var: VarId) -> Fact {
        1 + self.unit.groups.len() + var
    }

    /// That `var` has a value which is not a constant.
    fn has_value(&self, id: VarId) -> Fact {
        let var = &self.unit.vars[id];
        match (var.known(), var.kind) {
            (Some(body), _) => self.allocated(self.unit.bodies[body].group),
            (None, VarKind::Region | VarKind::Continuation | VarKind::Instance) => self.needed(id),
            (None, _) => ALWAYS,
        }
    }

    /// The code of `group` reads `var`, provided that `when` holds.
    fn name(&mut self, mut group: GroupId, var: VarId, when: Fact) -> Result<()> {
        if self.has_value(var) == self.needed(var) {
            self.edges.push((when, self.needed(var)));
        }
        if self.unit.is_global(var, group) {
            group = self.unit.groups[group].outermost;
        }
        while group != self.unit.vars[var].group && self.seen.insert((group, var), 0).is_none() {
            self.meter.charge(CAPTURE_COST)?;
            self.free[group].push(var);
            if self.has_closure(group) {
                self.edges.push((self.has_value(var), self.allocated(group)));
            }
            group = self.unit.groups[group].parent;
        }
        Ok(())
    }

    fn has_closure(&self, group: GroupId) -> bool {
        let group = &self.unit.groups[group];
        !group.once && self.unit.bodies[group.bodies.start].kind == BodyKind::Function
    }

    fn name_place(&mut self, group: GroupId, place: Place, when: Fact) -> Result<()> {
        if let Place::Var(var) = place { self.name(group, var, when) } else { Ok(()) }
    }

    fn name_callee(&mut self, group: GroupId, callee: Callee, when: Fact) -> Result<()> {
        if let Callee::Var(var) = callee { self.name(group, var, when) } else { Ok(()) }
    }

    fn deferred(&mut self, group: GroupId, what: &Deferred) -> Result<()> {
        match *what {
            Deferred::Allocate { place, .. } | Deferred::Shift { place: Some(place), .. } => {
                self.name_place(group, place, ALWAYS)?;
            }
            Deferred::Closures { group: made, .. } => {
                if !self.options.optimisations.static_closures {
                    self.edges.push((ALWAYS, self.allocated(made)));
                }
                self.name_place(group, self.unit.groups[made].place, self.allocated(made))?;
            }
            Deferred::Instantiate { closure, ref regions, place, only_for } => {
                let when = only_for.map_or(ALWAYS, |var| self.needed(var));
                self.name_callee(group, closure, when)?;
                regions.iter().chain([&place]).try_for_each(|&place| self.name_place(group, place, when))?;
            }
            Deferred::Call { callee, ref regions, .. } => {
                self.name_callee(group, callee, ALWAYS)?;
                let known = if let Callee::Var(var) = callee { self.unit.vars[var].known() } else { None };
                for (nth, &region) in regions.iter().enumerate() {
                    let when = known.map_or(ALWAYS, |body| self.needed(self.unit.bodies[body].regions.start + nth));
                    self.name_place(group, region, when)?;
                }
            }
            Deferred::ScopedContinuation { var, region } => self.edges.push((self.needed(var), self.needed(region))),
            // Statistics count the regions that the program opens, whether or not it uses them.
            Deferred::OpenRegion(var) if self.options.recording => self.edges.push((ALWAYS, self.needed(var))),
            Deferred::OpenRegion(_) | Deferred::ResetRegion(_) | Deferred::CloseRegion(_) => {}
            Deferred::Reset { .. } | Deferred::Shift { place: None, .. } | Deferred::LeaveScoped(_) => {}
        }
        Ok(())
    }

    fn solve(&mut self) -> Vec<bool> {
        self.edges.sort_unstable();
        let mut holds = vec![false; self.needed(self.unit.vars.len())];
        let mut pending = vec![ALWAYS];
        while let Some(fact) = pending.pop() {
            if !std::mem::replace(&mut holds[fact], true) {
                let from = &self.edges[self.edges.partition_point(|&(cause, _)| cause < fact)..];
                pending.extend(from.iter().take_while(|&&(cause, _)| cause == fact).map(|&(_, implied)| implied));
            }
        }
        holds
    }
}
