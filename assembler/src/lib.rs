//! The text form of etySECK bytecode, as `spec/text.md` defines it.
//!
//! ```
//! let limits = seck_spec::Limits::default();
//! let module = seck_assembler::assemble("quote 1; quote (2); add", "sum.seck", &limits).unwrap();
//! assert_eq!(seck_assembler::disassemble(&module, &limits).unwrap(), "quote 1\nquote 2\nadd\n");
//! ```

mod assemble;
mod bindings;
mod complete;
mod decode;
mod disassemble;
mod environment;
mod exits;
mod file;
mod format;
mod holes;
mod indent;
mod index;
mod interface;
mod lexer;
mod library;
mod link;
mod literal;
mod matching;
mod occurrences;
mod program;
mod rewrite;
mod source;
mod tokens;

pub use decode::{decode_text, encode_like, with_line_ends_of};
pub use disassemble::{disassemble, disassemble_with};
pub use format::format;
pub use index::{choices, index};
pub use library::{LIBRARY, library_text};
pub use link::{Linked, MetImport, Wiring, link};
pub use occurrences::{Binder, Choices, Index, Name, NameKind, Origin};
pub use program::{Find, SourceFile, assemble, assemble_with, draft, split_uses};
pub use tokens::{Token, TokenKind, is_unfinished, tokens};
