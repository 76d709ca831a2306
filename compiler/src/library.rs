//! The library's source. A module begins with its types and exceptions; after them, each line that starts with `let`
//! or `external` begins a definition, which is parsed only if a program uses it.

use std::ops::Range;
use std::sync::OnceLock;

use crate::meter;

pub const MODULES: [(&str, &str); 20] = [
    ("Stdlib", include_str!("../library/stdlib.ml")),
    ("Array", include_str!("../library/array.ml")),
    ("Bool", include_str!("../library/bool.ml")),
    ("Buffer", include_str!("../library/buffer.ml")),
    ("Bytes", include_str!("../library/bytes.ml")),
    ("Char", include_str!("../library/char.ml")),
    ("Float", include_str!("../library/float.ml")),
    ("Fun", include_str!("../library/fun.ml")),
    ("Hashtbl", include_str!("../library/hashtbl.ml")),
    ("Int", include_str!("../library/int.ml")),
    ("Lazy", include_str!("../library/lazy.ml")),
    ("List", include_str!("../library/list.ml")),
    ("Option", include_str!("../library/option.ml")),
    ("Printf", include_str!("../library/printf.ml")),
    ("Queue", include_str!("../library/queue.ml")),
    ("Result", include_str!("../library/result.ml")),
    ("Seq", include_str!("../library/seq.ml")),
    ("Stack", include_str!("../library/stack.ml")),
    ("String", include_str!("../library/string.ml")),
    ("Sys", include_str!("../library/sys.ml")),
];

/// The definitions that OCaml's modules do not have. Opening a module does not hide a program's own names with them.
const HELPERS: [(&str, &str); 13] = [
    ("Array", "unsafe_make unsafe_fill unsafe_blit unsafe_sub same_length merge_sort heap_sort sort_copy"),
    ("Buffer", "grow"),
    ("Bytes", "unsafe_make unsafe_sub_string"),
    ("Char", "is_space"),
    ("Float", "parse can_parse is_below"),
    ("Hashtbl", "detach has_identity mix bucket free_chain grow search entry_of"),
    ("Int", "unchecked_div unchecked_rem unsigned_less unsigned_div digit_value parse"),
    ("Lazy", "outcome runs_once undefined delay"),
    ("List", "length_plus drop"),
    ("Queue", "cell at doubled"),
    ("Seq", "range"),
    ("String", "unsafe_sub search search_from search_back found found_opt"),
    (
        "Sys",
        "catches_bounds catches_division unreachable stop next_line argument_count argument check_index check_range",
    ),
];

pub fn is_helper(module: &str, name: &str) -> bool {
    // The functions of `Printf` are in the compiler, so all that its module defines are helpers.
    module == "Printf"
        || HELPERS.iter().any(|&(owner, helpers)| owner == module && helpers.split(' ').any(|helper| helper == name))
}

/// The standard imports, and their capabilities.
pub const IMPORTS: [(&str, &str); 8] = [
    ("print", "stdout"),
    ("print_int", "stdout"),
    ("flush", "stdout"),
    ("eprint", "stderr"),
    ("read_line", "stdin"),
    ("arg_count", "args"),
    ("arg", "args"),
    ("exit", "exit"),
];

/// `Stdlib`, which is always open.
pub const STDLIB: usize = 0;

pub struct Definition {
    pub name: &'static str,
    /// Where it is in the text of its module.
    pub text: Range<usize>,
}

/// Where the parts of a module are in its text.
pub struct Contents {
    pub declarations: Range<usize>,
    pub definitions: Vec<Definition>,
}

/// A definition of the library, which sees only those before it in its own module.
#[derive(Clone, Copy, PartialEq)]
pub struct Home {
    pub module: usize,
    pub position: usize,
}

pub fn find_module(name: &str) -> Option<usize> {
    MODULES.iter().position(|(known, _)| *known == name)
}

pub fn contents(module: usize) -> &'static Contents {
    static CONTENTS: [OnceLock<Contents>; MODULES.len()] = [const { OnceLock::new() }; MODULES.len()];
    CONTENTS[module].get_or_init(|| split(MODULES[module].1))
}

/// The position of the definition that `name` means in `module`, as seen from the program or from `home`.
pub fn find_definition(module: usize, name: &str, home: Option<Home>) -> Option<usize> {
    let definitions = &contents(module).definitions;
    meter::charge(definitions.len() / 8);
    let visible = home.filter(|home| home.module == module).map_or(definitions.len(), |home| home.position);
    definitions[..visible].iter().rposition(|definition| definition.name == name)
}

fn split(text: &'static str) -> Contents {
    let mut contents = Contents { declarations: 0..0, definitions: vec![] };
    let mut at = 0;
    for line in text.split_inclusive('\n') {
        if line.starts_with("let ") || line.starts_with("external ") {
            let name = line.split_ascii_whitespace().skip(1).find(|word| !matches!(*word, "rec" | "("));
            contents.definitions.push(Definition { name: name.expect("a definition has a name"), text: at..at });
        }
        at += line.len();
        contents.definitions.last_mut().map_or(&mut contents.declarations, |last| &mut last.text).end = at;
    }
    contents
}
