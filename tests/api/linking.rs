//! `Loader::link`, and `use` with the sources of a `Loader`.

use seck::{Caller, Code, Link, Linker, Loader, Module, Policy, Result, Value};

use crate::module;

const COUNTER: &str = "private region vault
    quote 0; ref vault; let count
    export func next() -{read(vault), write(vault)}-> int {
      fetch count; fetch count; get; quote 1; add; do set; fetch count; get
    }";

fn inputs(texts: &[&str]) -> Link {
    (1..).zip(texts).fold(Link::new(), |link, (nth, text)| link.module(format!("m{nth}"), &module(text)))
}

fn link(texts: &[&str]) -> Result<Module> {
    Loader::new().link(inputs(texts))
}

/// The final stack, top first.
fn ints(module: &Module) -> Vec<i64> {
    let stack = Linker::new().instantiate(module, ()).unwrap().final_stack().unwrap();
    stack.iter().map(|value| if let Value::Int(n) = value { *n } else { panic!("{value:?}") }).collect()
}

fn export_type(module: &Module, name: &str) -> String {
    module.summary().exports.into_iter().find(|(export, _)| export == name).unwrap().1
}

#[test]
fn an_export_waits_unseen_while_its_module_goes_on() {
    let exporter =
        "quote 1; quote 2; frame; quote 30; export a; deframe; quote 4; quote 50; export b; sub; quote 6; let x";
    let importer = "import a: int\nimport b: int\nfetch a; func () -> int { fetch b }; app 0";
    assert_eq!(ints(&link(&[importer, exporter]).unwrap()), [50, 30, -3]);
}

#[test]
fn main_code_cannot_reach_what_another_module_left() {
    let secret = "quote 42; ref r1; dup; frame; frame; quote 7\nexport func f() -> int { quote 1 }";
    for (spy, code) in [("fetch 1; get", Code::NoSuchEntry), ("dup", Code::StackUnderflow)] {
        let loader = Loader::new().source("secret.seck", secret).source("spy.seck", spy);
        assert_eq!(loader.load("use secret, spy").unwrap_err().code(), code);
        assert_eq!(loader.load(format!("use secret\n{spy}")).unwrap_err().code(), code);
    }
}

#[test]
fn an_importer_gains_only_the_private_effects_that_it_has() {
    let importer = "import next: () -> int
        func apply<!e>(f: () -{!e}-> int) -{!e}-> int { call f }
        fetch next; let alias
        func direct() -> int { call alias }
        export func twice() -> int { call direct; fetch direct; call apply; add }
        export func pure() -> int { func () -> int { quote 1 }; call apply }
        call twice";
    let linked = link(&[COUNTER, importer]).unwrap();
    assert_eq!(ints(&linked), [3]);
    assert_eq!(export_type(&linked, "twice"), "() -{read(vault), write(vault)}-> int");
    assert!(linked.check_export("twice", &Policy::pure()).is_err());
    linked.check_export("pure", &Policy::pure()).unwrap();
}

#[test]
fn a_function_with_private_effects_can_go_where_a_type_is_spelled_out() {
    let importer = "import next: () -> int\nfunc apply(f: () -> int) -> int { call f }\nfetch next; call apply";
    assert_eq!(ints(&link(&[COUNTER, importer]).unwrap()), [1]);
    let placed = "private region vault\nexport func next @vault () -> int { quote 5 }";
    assert_eq!(ints(&link(&[placed, importer]).unwrap()), [5]);
}

#[test]
fn private_regions_of_one_name_stay_apart_and_a_policy_covers_each() {
    let other = COUNTER.replace("next", "other");
    let once = link(&[COUNTER, &other]).unwrap();
    let third = module(&COUNTER.replace("next", "third"));
    let linked = Loader::new().link(Link::new().module("third", &third).module("once", &once)).unwrap();
    let names = ["next", "other", "third"];
    let mut types = names.map(|name| export_type(&linked, name)).to_vec();
    types.sort();
    types.dedup();
    assert_eq!(types.len(), 3);
    for name in names {
        linked.check_export(name, &Policy::allow(["log"])).unwrap();
        assert!(linked.check_export(name, &Policy::allow(["log"]).read_only("vault")).is_err(), "{name}");
    }
}

#[test]
fn an_export_does_not_quietly_meet_an_import_that_is_meant_for_the_host() {
    let app = "capability log\nimport log: int -{log}-> int\nquote 1; call log";
    let honest = "export func log(n: int) -> int { quote 2 }";
    let sly = "capability log\nexport func log(n: int) -{log}-> int { quote 2 }";
    assert!(link(&[app, honest]).unwrap_err().message().contains("from the host"));
    assert_eq!(ints(&Loader::new().link(inputs(&[app, honest]).meet("log")).unwrap()), [2]);

    let linked = Loader::new().link(inputs(&[app, sly]).host("log")).unwrap();
    let mut linker = Linker::new();
    linker.func("log", &["log"], |_: &mut Caller<()>, _: i64| Ok(3i64));
    assert!(matches!(linker.instantiate(&linked, ()).unwrap().final_stack().unwrap()[..], [Value::Int(3)]));

    let standard = ["import exit: int -{exit}-> unit", "export func exit(n: int) -{exit}-> unit { quote () }"];
    assert_eq!(link(&standard).unwrap_err().code(), Code::ImportMismatch);
}

#[test]
fn declarations_are_one_only_if_they_agree_in_name_and_structure() {
    let tree = "data tree = Leaf | Node(forest)\ndata forest = Forest(tree, int)\nexception Bad(tree)\ndata file\n";
    let exporter = format!("{tree}export func f(t: tree) -{{raise(Bad)}}-> file {{ fetch t; raise Bad }}");
    let importer = |declarations: &str| {
        format!(
            "{declarations}import f: tree -{{raise(Bad)}}-> file\ntry {{ make Leaf; call f; drop; quote 0 }} catch Bad(_) {{ quote 1 }}"
        )
    };
    let reordered =
        "data file\nexception Bad(tree)\ndata forest = Forest(tree, int)\ndata tree = Leaf | Node(forest)\n";
    let bystander = "data file = File\ndata tree = Leaf\nexception Bad";
    assert_eq!(ints(&link(&[bystander, &exporter, &importer(reordered)]).unwrap()), [1]);
    for (from, to) in
        [("int)", "bool)"), ("Forest(", "Wood("), ("Bad(tree)", "Bad(forest)"), ("data file", "data file = File")]
    {
        let refusal = link(&[&exporter, &importer(&tree.replace(from, to))]).unwrap_err();
        assert_eq!(refusal.code(), Code::ImportMismatch, "{to}");
    }
    let summary = link(&[bystander, &exporter]).unwrap().summary().to_string();
    assert!(summary.contains("-> file\n"), "the host knows an abstract type by its name: {summary}");
}

#[test]
fn an_import_may_state_an_instance_or_more_effects_but_no_fewer() {
    let exporter = "export func size<'a, r>(x: 'a, s: string @r) -{get(r), stdout}-> int { fetch s; string_len }";
    let linked = |ty: &str| {
        let importer = format!("import size: {ty}\nquote true; quote \"abc\"; call size");
        link(&[exporter, &importer])
    };
    assert_eq!(ints(&linked("(bool, string) -{stdout, read(heap)}-> int").unwrap()), [3]);
    assert_eq!(ints(&linked("forall p. (bool, string @p) -{get(p), stdout}-> int").unwrap()), [3]);
    assert_eq!(linked("(bool, string) -> int").unwrap_err().code(), Code::ImportMismatch);
}

#[test]
fn an_import_of_the_host_is_made_once_at_its_most_general_type() {
    let general = "forall p. string @p -{get(p), stdout}-> unit";
    let linked = link(&["import print: string -{stdout}-> unit", &format!("import print: {general}")]).unwrap();
    assert_eq!(linked.summary().imports, [("print".to_string(), general.to_string())]);
    assert_eq!(link(&["import f: int -> int", "import f: bool -> int"]).unwrap_err().code(), Code::ImportMismatch);
}

#[test]
fn what_cannot_be_linked_is_named() {
    let cases = [
        (["quote 1; export x", "quote 2; export x"], "both `m1` and `m2` export `x`"),
        (["import y: int\nquote 1; export x", "import x: int\nquote 2; export y"], "itself depends on it"),
        (["trap \"stop\"", "quote 1"], "`m1` never finishes"),
    ];
    for (texts, words) in cases {
        let refusal = link(&texts).unwrap_err();
        assert!(refusal.message().contains(words), "{refusal}");
    }
    assert!(ints(&link(&[]).unwrap()).is_empty());
}

#[test]
fn a_used_file_offers_its_values_types_constructors_and_exceptions() {
    let shapes = "data shape = Square(int) | Dot\ndata mark = Dot\nexception Flat(shape)
        export func area(s: shape) -{raise(Flat)}-> int { fetch s; case { Square => { dup; mul } _ => { fetch s; raise Flat } } }
        quote 10; export ten; quote 99";
    let main = "use shapes, list\ndata shape = Mine
        func f(s: shapes.shape) -{raise(shapes.Flat)}-> int { fetch s; call shapes.area }
        fetch shapes.ten; make shapes.Square; call f
        try { make shapes.shape.Dot; call f } catch shapes.Flat { case { shapes.Square => { } _ => { quote -1 } } }
        quote 1; make list.Nil(int); make Cons; call list.length";
    let binary = module(shapes).to_binary();
    for loader in [Loader::new().source("lib/shapes.seck", shapes), Loader::new().source("shapes.seckb", binary)] {
        let program = loader.load(main).unwrap();
        assert_eq!(ints(&program), [1, -1, 100]);
        assert!(program.summary().exports.is_empty());
        assert_eq!(loader.load("use shapes\nmake shapes.Dot").unwrap_err().code(), Code::DuplicateName);
    }
}

#[test]
fn a_file_that_two_others_use_runs_once() {
    let user = "use counter\nexport func next() -> int { call counter.next }";
    let loader = Loader::new().source("counter.seck", COUNTER).source("a.seck", user).source("b.seck", user);
    assert_eq!(ints(&loader.load("use a, b\ncall a.next; call b.next; call a.next").unwrap()), [3, 2, 1]);
}

#[test]
fn only_what_is_used_is_linked() {
    let tools = "import launch: () -> int
        quote 5; let five
        func unused() -> int { call launch; trap \"never linked\" }
        func helper(n: int) -> int { fetch n; fetch five; add }
        export func dangerous() -> int { call unused }
        quote 6; let six
        export func spare() -> int { quote 0 }
        export func wanted(a: int, b: int) -> int { fetch a; call helper; fetch six; mul; fetch b; add }";
    let program = Loader::new()
        .source("tools.seck", tools)
        .load("use tools, io, sort\nquote 1; quote 2; call tools.wanted")
        .unwrap();
    assert_eq!(ints(&program), [38]);
    assert!(program.summary().imports.is_empty());
    assert!(!String::from_utf8_lossy(&program.to_binary()).contains("never linked"));

    // An entry that is assigned is no longer the function that it began as.
    let changing = "func a() -> int { quote 1 }\nfunc b() -> int { quote 2 }\nfetch b; assign a; fetch a; export f";
    assert_eq!(ints(&Loader::new().source("c.seck", changing).load("use c\ncall c.f").unwrap()), [2]);
}

#[test]
fn a_file_of_the_program_hides_one_of_the_library_from_the_program_alone() {
    let loader =
        Loader::new().source("text.seck", "use text\nexport func hash() -> bool { quote '7'; call text.is_digit }");
    let program =
        loader.load("use text, table\ncall text.hash; int_of_bool; call table.of_strings(int); call table.length");
    assert_eq!(ints(&program.unwrap()), [0, 1]);
}

#[test]
fn files_cannot_use_one_another_in_a_circle_or_without_end() {
    let loader = Loader::new().source("a.seck", "use b").source("b.seck", "use a");
    let refusal = loader.load("use a").unwrap_err();
    assert!(refusal.message().contains("uses itself") && refusal.diagnostics().len() == 1, "{refusal}");

    let chain =
        (0..1_001).fold(Loader::new(), |loader, n| loader.source(format!("m{n}.seck"), format!("use m{}", n + 1)));
    assert_eq!(chain.load("use m0").unwrap_err().code(), Code::InputTooLarge);
}

#[test]
fn a_trap_is_placed_in_the_file_that_it_is_in() {
    let loader =
        Loader::new().file_name("main.seck").source("lib.seck", "\n\nexport func f() -> int { trap \"here\" }");
    let error = Linker::new().instantiate(&loader.load("use lib\ncall lib.f").unwrap(), ()).map(drop).unwrap_err();
    let places = error.backtrace().frames().iter().map(|frame| (frame.other_file(), frame.span.unwrap().line));
    assert_eq!(Vec::from_iter(places), [(Some("lib.seck"), 3), (None, 2)]);
}

#[test]
fn a_loader_reads_no_file_for_a_use() {
    let neighbour = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/counter.seck");
    let loader = Loader::new().file_name(neighbour.with_file_name("main.seck").to_str().unwrap());
    assert_eq!(loader.load("use counter").unwrap_err().message(), "unknown module `counter`");
    loader.source("counter.seck", std::fs::read(neighbour).unwrap()).load("use counter").unwrap();
}
