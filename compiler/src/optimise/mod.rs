//! The passes that bring the program to the shape which region inference and the engine do best with.

pub mod arity;
pub mod constants;
pub mod inline;
mod inlined;
mod known_cases;
pub mod lazies;
pub mod lift;
pub mod narrow;
pub mod prune;
pub mod simplify;
pub mod state_loops;
pub mod tuples;
pub mod variables;
