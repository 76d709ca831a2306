//! Policies.

use seck::{Code, Location, Policy};

use crate::*;

const PRINT: &str = "import print: string -{stdout}-> unit\n";

#[test]
fn a_refusal_names_the_export_the_effect_and_the_instruction() {
    let module = module(&format!(
        "{PRINT}export func quiet(n: int) -> int {{ fetch n }}
         func other() -{{stdout}}-> unit {{ fetch print; quote \"?\"; app }}
         export func loud(n: int) -{{stdout}}-> unit {{
           fetch print; quote \"!\"; app
         }}"
    ));
    module.check(&Policy::allow(["stdout"])).unwrap();
    module.check_export("quiet", &Policy::pure()).unwrap();
    for error in
        [module.check(&Policy::allow(["stderr"])), module.check_export("loud", &Policy::pure())].map(Result::unwrap_err)
    {
        assert_eq!(error.message(), "the export `loud` has the effect `stdout`, which the policy forbids");
        let label = error.diagnostics()[0].primary.as_ref().unwrap();
        assert!(
            matches!(label.location, Location::Source(span) if span.line == 5) && label.text.contains("`app`"),
            "{error}"
        );
    }
    assert_eq!(code(module.check_export("absent", &Policy::pure())), Code::BadCall);
}

#[test]
fn an_effect_is_found_anywhere_in_the_boundary() {
    let printer = "func (_: unit) -{stdout}-> unit { quote () }";
    for hiding in [
        printer.to_string(),
        format!("import later: (unit -{{stdout}}-> unit) -> unit\nfetch later; {printer}; app"),
        "exception Run(unit -{stdout}-> unit)".to_string(),
        format!("data box = Box(unit -{{stdout}}-> unit)\n{printer}; make Box; export boxed"),
        "export func f() -> int [int ! {stdout}] { quote 1 }".to_string(),
        format!("{PRINT}fetch print; quote \"\"; app"),
    ] {
        assert_eq!(code(module(&hiding).check(&Policy::pure())), Code::Forbidden, "{hiding}");
        module(&hiding).check(&Policy::allow(["stdout"])).unwrap();
    }
}

#[test]
fn an_effect_on_a_parameter_of_a_declared_type_counts_at_its_argument() {
    let declarations = "data inner(; s) = Inner(() -{write(s)}-> unit)
        data outer(; s, t) = Outer(inner(; t), ref(s, int))
        data placed @p = Placed(outer(; heap, p))";
    for (ty, writes_r0) in [
        ("inner(; r0)", true),
        ("outer(; r1, r0)", true),
        ("outer(; r0, r1)", false),
        ("placed @r0", true),
        ("placed @r1", false),
    ] {
        let module = module(&format!("{declarations}\nexport func f(x: {ty}) -> int {{ quote 1 }}"));
        assert_eq!(module.check_export("f", &Policy::allow::<&str>([]).read_only("r0")).is_err(), writes_r0, "{ty}");
        assert_eq!(code(module.check(&Policy::pure())), Code::Forbidden);
    }
}

#[test]
fn pure_allows_local_and_lent_state_and_no_other() {
    let allowed = "exception E\nexport func f<r>(c: ref(r, int)) -{write(r), raise(E), put(r1)}-> int { letregion s { quote 1; ref s; get } }";
    module(allowed).check(&Policy::pure()).unwrap();
    for effect in ["init(heap)", "read(r1)", "write(r1)"] {
        let module = module(&format!("export func f() -{{{effect}}}-> int {{ quote 1 }}"));
        assert_eq!(code(module.check(&Policy::pure())), Code::Forbidden);
        module.check(&Policy::allow::<&str>([])).unwrap();
        assert_eq!(module.check(&Policy::allow::<&str>([]).read_only("r1")).is_ok(), effect != "write(r1)");
        assert_eq!(module.check(&Policy::pure().read_only("r1")).is_ok(), effect == "read(r1)");
    }
}
