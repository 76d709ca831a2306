//! The pass `control`: solves the constraints on control annotations (Materzok and Biernacki).
//!
//! ```text
//! let yield x = shift0 (fun k -> x :: k ())       yield must capture, so its annotation is `[int list] int list`
//! let twice f = f (); f ()                        twice is pure where it is given a pure function
//! ```

pub mod alone;
pub mod constraints;
pub mod solver;
