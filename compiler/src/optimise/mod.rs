//! Pass 4: brings the program to the shape that region inference and the engine do best with.

mod arity;
mod constants;
mod inline;
mod known_cases;
mod lazies;
mod lift;
mod narrow;
mod prune;
mod simplify;
mod state_loops;
mod tuples;
mod variables;

use crate::ir::Program;

pub use inline::rename;
pub use lift::into_groups;

pub fn optimise(program: &mut Program) {
    simplify::simplify(program);
    prune::prune(program);
    tuples::flatten_parameters(program);
    simplify::simplify(program);
    constants::rebuild_constants(program);
    prune::prune(program);
    variables::unbox_local_cells(program);
    state_loops::turn_into_functions(program);
    lift::lift_functions(program);
    lazies::narrow_exceptions(program);
    arity::saturate_closures(program);
    narrow::narrow_scopes(program);
}
