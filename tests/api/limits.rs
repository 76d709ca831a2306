//! Each limit at its bound and one past, changing only that setting.

use seck::{Code, Limits, Loader, Module};

use crate::*;

type Setting = fn(&mut Limits, usize);

fn load(input: &[u8], set: Setting, value: usize) -> Result<Module> {
    let mut limits = Limits::default();
    set(&mut limits, value);
    Loader::new().limits(limits).load(input)
}

fn both_forms(text: &str) -> [Vec<u8>; 2] {
    [text.into(), module(text).to_binary()]
}

#[test]
fn each_limit_on_size_holds_exactly() {
    let cases: [(Setting, &str, usize, Code); 6] = [
        (|limits, most| limits.instructions = most, "quote 1; quote 2; add", 3, Code::TooManyInstructions),
        (
            |limits, most| limits.nesting = most,
            "letregion a { letregion b { letregion c { } } }",
            3,
            Code::NestingTooDeep,
        ),
        (|limits, most| limits.type_depth = most, "quote 1; ref r0; ref r0; ref r0", 4, Code::TypeTooDeep),
        (|limits, most| limits.type_depth = most, "exception E(ref(r0, ref(r0, int)))", 3, Code::TypeTooDeep),
        (|limits, most| limits.types = most, "quote 1; ref r0; ref r0; ref r0", 9, Code::TooManyTypes),
        (|limits, most| limits.width = most, "quote 1; dup; dup; tuple 3", 3, Code::TooWide),
    ];
    for (set, text, bound, refusal) in cases {
        for input in both_forms(text) {
            load(&input, set, bound).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!(code(load(&input, set, bound - 1)), refusal, "{text}");
        }
    }
    for input in both_forms("quote 1") {
        let set: Setting = |limits, most| limits.input_bytes = most;
        load(&input, set, input.len()).unwrap();
        assert_eq!(code(load(&input, set, input.len() - 1)), Code::InputTooLarge);
    }
}

/// The least value below `most` at which `succeeds`.
fn least(most: usize, succeeds: impl Fn(usize) -> bool) -> usize {
    (0..most).collect::<Vec<_>>().partition_point(|&value| !succeeds(value))
}

#[test]
fn the_limits_on_work_hold() {
    let resets = format!("letregion r {{ {} {} }}", "quote 1; let x\n".repeat(300), "resetregion r\n".repeat(300));
    let settings: [(Setting, usize); 2] =
        [(|limits, most| limits.work = most as u64, 1 << 20), (|limits, most| limits.work_per_item = most as u64, 100)];
    for (set, most) in settings {
        let binary = module(&resets).to_binary();
        let bound = least(most, |value| load(&binary, set, value).is_ok());
        assert!(1 < bound && bound < most);
        assert_eq!(code(load(&binary, set, bound - 1)), Code::TooMuchWork);
    }
}

#[test]
fn every_memory_limit_is_kept_and_the_least_that_suffices_is_exact() {
    let module = module(EVERYTHING);
    let run = |memory| {
        linker_with(|config| config.memory = memory).instantiate(&module, ()).map(|instance| instance.memory_used())
    };
    let bound = least(1 << 16, |memory| run(memory).is_ok());
    assert!(run(bound).unwrap() <= bound);
    (0..bound).step_by(61).chain([bound - 1]).for_each(|memory| assert_eq!(code(run(memory)), Code::OutOfMemory));
}

#[test]
fn types_at_the_default_depth_load_and_print_on_a_small_stack() {
    let nested = |depth: usize| "ref(r, ".repeat(depth - 1) + "'a" + &")".repeat(depth - 1);
    let chained = |depth: usize| {
        let aliases: String =
            (1..depth).map(|nth| format!("type t{}('a, r) = ref(r, t{nth}('a; r))\n", nth + 1)).collect();
        (format!("type t1('a, r) = 'a\n{aliases}"), format!("t{depth}('a; r)"))
    };
    // The function and its `forall` are two levels more.
    let texts = [254, 255].map(|depth| {
        [(String::new(), nested(depth)), chained(depth)]
            .map(|(aliases, ty)| format!("{aliases}func <'a, r>(x: {ty}) -> int {{ quote 1 }}; dup; tapp(int; r0)"))
    });
    let check = move || {
        let [at_the_limit, past_it] = texts;
        for input in at_the_limit.iter().flat_map(|text| both_forms(text)) {
            assert!(Module::new(input).unwrap().summary().stack[0].contains("ref(r0, int)"));
        }
        past_it.iter().for_each(|text| assert_eq!(code(Module::new(text)), Code::TypeTooDeep));
    };
    std::thread::Builder::new()
        .stack_size(if cfg!(debug_assertions) { 1 << 20 } else { 256 << 10 })
        .spawn(check)
        .unwrap()
        .join()
        .unwrap();
}
