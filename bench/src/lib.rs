//! Modules of any size: an ordinary one, and ones shaped to make loading slow.

use seck_spec::{Limits, binary};

pub struct Shape {
    pub name: &'static str,
    /// Text of roughly `20 * n` bytes.
    pub text: fn(usize) -> String,
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// `count` functions of 24 instructions, with arithmetic, a branch and calls.
pub fn ordinary(count: usize) -> String {
    each(count, |nth| {
        format!(
            "func f{nth}(a: int, b: int) -> int {{ fetch a; fetch b; lt; cond {{ fetch a; quote {nth}; mul; fetch b; add }} \
             else {{ fetch f{}; fetch b; quote 1; add; fetch a; app 2; quote 7; bxor }}; fetch a; sub }}\n",
            nth / 2
        )
    })
}

pub const SHAPES: &[Shape] = &[
    Shape { name: "ordinary functions", text: |n| ordinary(n / 8) },
    Shape { name: "straight code", text: |n| "quote 1\n".to_string() + &"dup;add;dup;mul;dup;sub\n".repeat(n) },
    Shape { name: "shuffles", text: |n| "quote 1; quote 1; add\n".repeat(3) + &"rot\n".repeat(13 * n) },
    Shape {
        name: "empty loops and branches",
        text: |n| "while { quote false } do { }; quote true; cond { }\n".repeat(n),
    },
    Shape { name: "tiny functions", text: |n| "fn(fetch 0 : int -> int); drop\n".repeat(n) },
    Shape { name: "a chain of refs", text: |n| "quote 1\n".to_string() + &"ref r0\n".repeat(2 * n) },
    Shape { name: "a very long number", text: |n| format!("quote {}", "7".repeat(7 * n)) },
    Shape {
        name: "types too big to print",
        text: |n| "quote 1\n".to_string() + &"dup; tuple 2\n".repeat(200) + &"dup\n".repeat(5 * n),
    },
    Shape {
        name: "tapp that doubles a type",
        text: |n| {
            let aliases = each(100, |nth| format!("type t{}('a) = (t{nth}('a) * t{nth}('a))\n", nth + 1));
            let uses = each(n / 3, |nth| format!("region g{nth}\nfetch f; tapp(bytes(g{nth})); drop\n"));
            format!("type t0('a) = 'a\n{aliases}func f<'a>(x: t100('a)) -> int {{ quote 1 }}\n{uses}")
        },
    },
    Shape {
        name: "branches over a deep stack",
        text: |n| "quote 1; dup; frame\n".repeat(n / 2) + &"quote true; cond(drop; quote 2, nil)\n".repeat(n / 4),
    },
    Shape {
        name: "nested branches that empty the stack",
        text: |n| {
            let depth = (n / 4).min(10_000);
            let inside = "drop\n".repeat(n) + &"quote 1\n".repeat(n);
            "quote 1\n".repeat(n) + &"quote true; cond {\n".repeat(depth) + &inside + &"}\n".repeat(depth)
        },
    },
    Shape {
        name: "closures that pass variables inwards",
        text: |n| {
            let (depth, uses) =
                ((n / 8).min(10_000), each(n / 2, |nth| format!("fetch {nth}; drop; fetch {nth}; add\n")));
            let (open, close) = ("func () -> int {\n".repeat(depth), "}; app 0\n".repeat(depth));
            format!("func () -> int {{ {{ {} {open} quote 0\n{uses}{close} }} }}", "quote 1; let x\n".repeat(n / 2))
        },
    },
    Shape {
        name: "resets over a long environment",
        text: |n| format!("letregion r {{ {} {} }}", "quote 1; let x\n".repeat(n / 2), "resetregion r\n".repeat(n)),
    },
    Shape {
        name: "blocks nested to the limit",
        text: |n| {
            let depth = n.min(19_000);
            ("letregion r {\n".repeat(depth) + "quote 1; ref r; drop\n" + &"}".repeat(depth)).repeat(n / depth)
        },
    },
    Shape { name: "blocks nested past the limit", text: |n| "quote true; cond {\n".repeat(n) + &"}".repeat(n) },
    Shape {
        name: "wide tuples unpacked",
        text: |n| "quote 1\n".repeat(1000) + "tuple 1000; frame\n" + &"fetch 0; unpack\n".repeat(n),
    },
    Shape {
        name: "cases over many variants",
        text: |n| {
            let variants = each(n, |nth| format!("| V{nth}(int)"));
            format!("data d = {variants}\nquote 1; make V0; frame\n")
                + &"fetch 0; case { V1(_) => {} _ => {} }\n".repeat(n / 4)
        },
    },
    Shape {
        name: "calls with many effects",
        text: |n| {
            let effects = each(n / 2, |nth| format!("read(r{nth}), "));
            format!("func f() -{{{effects} read(r0)}}-> int {{ quote 1 }}\n") + &"fetch f; app 0; drop\n".repeat(n / 2)
        },
    },
];

/// The binary of `text`, even if that is past the default limits.
pub fn unlimited_binary(text: &str) -> Option<Vec<u8>> {
    let mut limits = Limits::default();
    (limits.nesting, limits.instructions, limits.types) = (usize::MAX, usize::MAX, usize::MAX);
    let mut module = seck_assembler::assemble(text, "", &limits).ok()?;
    module.debug = Default::default();
    Some(binary::encode(&module))
}

/// Loads a module and prints its boundary, as `seck verify` does.
pub fn load(bytes: &[u8]) -> seck::Result<String> {
    seck::Module::new(bytes).map(|module| module.summary().to_string())
}

/// A figure of this process's memory in KiB, by its name in `/proc/self/status`. Only Linux has them.
pub fn memory_kib(name: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')?.trim().strip_suffix(" kB")?.parse().ok())
}
