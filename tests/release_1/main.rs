//! What release 1 promised for good. Nothing in this folder is ever edited.

mod command_line;
mod host;
