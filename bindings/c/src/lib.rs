//! The C interface of seck. `include/seck.h` is generated from this crate, so the doc comments of its functions speak of C.
//!
//! Each `unsafe` block names the rule that it rests on. The header states them, from `cbindgen.toml`, and the C program
//! must keep them:
//!
//! - `text`: a `const char *` without a length is null, or ends with a NUL.
//! - `arrays`: a pointer with a length is null, or leads to that many items.
//! - `objects`: any other pointer is null, or leads to a live object of its type, which is freed once.
//! - `callbacks`: a function that is handed over can be called with its data on any thread that uses the library, and returns.
//!
//! Wherever it can, a parameter is an `Option` of a reference or a box, which rests on `objects` and needs no block.

mod caller;
mod error;
mod instance;
mod linker;
mod module;
mod owned;
mod pointers;
mod resource;
mod value;

// Only C uses these.
pub use error::{
    SECK_BAD_CALL, SECK_HOST_FAILED, SECK_INTERRUPTED, SECK_OUT_OF_FUEL, SECK_OUT_OF_MEMORY, SECK_SUSPENDED,
    SECK_TIMED_OUT, SECK_UNCAUGHT_EXCEPTION,
};
