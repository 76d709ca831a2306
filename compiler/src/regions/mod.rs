//! Region and effect inference, after Tofte and Talpin.
//!
//! `infer` walks each top-level statement once, and makes all the variables that it will ever need: `operations` says
//! where values are, and `effects` what is done to them there. `scheme` then solves recursion by unifying the variables
//! and growing their sets until nothing changes, which must end.
//!
//! ```text
//! let first p = fst p        gets the type        [r1] (int * int) @r1 -> int ! {get(r1)}
//! ```
//!
//! `place` binds each region at the smallest expression that it does not escape. If that puts a `letregion` around a
//! loop's tail call, `rounds` rewrites the loop; if short-lived data lands in a long-lived region, `borrow` adds a view.
//! Inference then runs a second time.

pub mod annotations;
pub mod borrow;
mod control;
pub mod copy;
mod copy_arrays;
pub mod effects;
pub mod infer;
pub mod layout;
mod operations;
pub mod place;
pub mod rounds;
mod scheme;
pub mod signature;
pub mod store;
pub mod tail_calls;
