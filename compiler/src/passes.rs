//! The passes, by name and in order.

use crate::ir::Program;
use crate::optimise::{arity, constants, lazies, lift, narrow, prune, simplify, state_loops, tuples, variables};
use crate::regions::copy;

/// A pass of the compiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
}

/// A pass from the monomorphic form to the same form.
pub struct Rewrite {
    pub pass: Pass,
    pub run: fn(&mut Program),
}

const fn pass(name: &'static str, summary: &'static str) -> Pass {
    Pass { name, summary }
}

const fn rewrite(name: &'static str, summary: &'static str, run: fn(&mut Program)) -> Rewrite {
    Rewrite { pass: pass(name, summary), run }
}

pub const PARSE: Pass = pass("parse", "turns text into syntax, less its sugar");
pub const INFER: Pass = pass("infer", "resolves names, applies functors, infers types and gathers control constraints");
pub const CONTROL: Pass = pass("control", "solves those constraints");
pub const SPECIALISE: Pass = pass("specialise", "copies polymorphic code for each type, and compiles patterns");

/// A new pass of this kind needs only a line here.
pub const REWRITES: &[Rewrite] = &[
    rewrite("simplify", "inlines functions and computes what is known", simplify::simplify),
    rewrite("prune", "removes what nothing uses", prune::remove_unused),
    rewrite("tuples", "passes the fields of a tuple in place of the tuple", tuples::flatten_parameters),
    rewrite("simplify-again", "removes the wrappers that `tuples` made", simplify::simplify),
    rewrite("constants", "builds small constants again where they are used", constants::rebuild_constants),
    rewrite("prune-again", "removes what is left unused", prune::remove_unused),
    rewrite("variables", "turns local references into variables", variables::unbox_local_cells),
    rewrite("state-loops", "turns loops that replace data into functions", state_loops::turn_into_functions),
    rewrite("lift", "moves named functions to the top", lift::lift_functions),
    rewrite("lazies", "removes the handlers that lazy values do not need", lazies::narrow_exceptions),
    rewrite("arity", "gives closures several arguments at once", arity::saturate_closures),
    rewrite("narrow", "ends the scope of a variable at its last use", narrow::narrow_scopes),
    rewrite("copy", "copies payloads and keys out of short-lived regions", copy::copy_stored_values),
];

/// The rewrites that run for a debugger. Later passes need them, and they keep the program's functions and variables.
pub const WITHOUT_OPTIMISING: [&str; 4] = ["lift", "lazies", "arity", "copy"];

pub const EFFECTS: Pass = pass("effects", "infers regions and effects, with none yet bound by an expression");
pub const PLACE: Pass = pass("place", "binds each region at the smallest expression that it does not escape");
pub const BORROW: Pass = pass("borrow", "gives short-lived code a view of long-lived data");
pub const ROUNDS: Pass = pass("rounds", "gives loops two regions to use in turn");
pub const REGIONS: Pass = pass("regions", "infers and places again, if those two changed anything");

impl Pass {
    /// In the order in which they run. Writing the module comes after the last.
    pub fn all() -> impl Iterator<Item = Pass> {
        let rewrites = REWRITES.iter().map(|rewrite| rewrite.pass);
        [PARSE, INFER, CONTROL, SPECIALISE].into_iter().chain(rewrites).chain([EFFECTS, PLACE, BORROW, ROUNDS, REGIONS])
    }
}
