//! `seck cps`: Materzok and Biernacki's translations into continuation-passing style, which print OCaml.
//!
//! ```text
//! let yield x = shift0 (fun k -> x :: k ())        becomes        let yield x k = x :: k ()
//! ```
//!
//! `untyped` has the two of their section 2.2, and `selective` the one of section 3.5. Both write with `code` on a
//! `layout::Page`.

mod code;
mod layout;
pub mod selective;
pub mod untyped;

/// A translation into continuation-passing style.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Translation {
    /// It follows the inferred annotations, and leaves pure code in direct style.
    Selective,
    /// Each context is one more argument. It needs no types, and is only for a small language.
    Curried,
    /// The same, with the contexts in one list.
    Uncurried,
}
