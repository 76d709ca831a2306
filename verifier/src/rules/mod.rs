//! The rules of `spec/typing.md`, a section to a file. Comments name the premises as the specification does.

mod arrays;
mod blocks;
mod borrowing;
mod continuations;
mod data;
mod effects;
mod exceptions;
mod functions;
mod operands;
mod regions;
mod stack;
