//! The policies that a script cannot state.

use seck_spec::{Code, Diagnostic, Limits, Location};
use seck_verifier::{Policy, Verified, verify};

use crate::Verdict;

fn verified(source: &str) -> Result<Verified, Diagnostic> {
    let module = seck_assembler::assemble(source, "", &Limits::default()).map_err(|errors| errors[0].clone())?;
    verify(module, &Limits::default())
}

pub fn each_policy_bounds_each_access() -> Verdict {
    let state = || Policy::allow(["stdin"]);
    for (policy, refused) in [
        (Policy::pure(), &["init", "read", "write"][..]),
        (Policy::pure().read_only("r1"), &["init", "write"]),
        (Policy::pure().read_only("r2"), &["init", "read", "write"]),
        (state(), &[]),
        (state().read_only("r1"), &["init", "write"]),
        (state().read_only("heap"), &[]),
    ] {
        for access in ["init", "read", "write", "put", "get"] {
            let module = verified(&format!("export func f<lent>() -{{{access}(r1), all(lent)}}-> int {{ quote 1 }}"))?;
            let expected = if refused.contains(&access) { Err(Code::Forbidden) } else { Ok(()) };
            assert_eq!(module.check_policy(&policy).map_err(|error| error.code), expected, "{policy:?}, {access}");
        }
    }
    Ok(())
}

pub fn a_policy_for_one_export_ignores_the_others() -> Verdict {
    let module = verified("export func loud() -{stdout}-> int { quote 1 }\nexport func quiet() -> int { quote 2 }")?;
    let check = |name| module.check_export_policy(name, &Policy::pure()).map_err(|error| error.code);
    assert_eq!(["loud", "quiet", "absent"].map(check), [Err(Code::Forbidden), Ok(()), Err(Code::BadCall)]);
    Ok(())
}

pub fn a_policy_sees_what_a_declared_type_does_to_its_regions() -> Verdict {
    let declarations = "data writer(; r, unused) = Writer(() -{write(r)}-> int)
        data own @r = Own(() -{write(r)}-> int)
        data nested(; unused, r) = Nested(list(writer(; r, unused))) | More(nested(; unused, r))
        data swapping(; a, b) = Here(() -{read(a)}-> int, writer(; b, b)) | Swapped(swapping(; b, a))";
    for (ty, writes_r1) in [
        ("writer(; r1, r2)", true),
        ("writer(; r2, r1)", false),
        ("own @r1", true),
        ("own @r2", false),
        ("nested(; r2, r1)", true),
        ("nested(; r1, r2) @r1", false),
        ("swapping(; r1, r2)", true),
    ] {
        let module = verified(&format!("{declarations}\nmake None({ty})"))?;
        assert_eq!(module.check_policy(&Policy::allow(["stdin"]).read_only("r1")).is_err(), writes_r1, "{ty}");
    }
    Ok(())
}

pub fn a_refusal_points_into_the_export_that_it_names() -> Verdict {
    let other = "func other() -{init(r1)}-> ref(r1, int) { quote 1; ref r1 }";
    let function = "() -{init(r1)}-> ref(r1, int) {\n quote 2; ref r1 }";
    for export in [format!("export func f{function}"), format!("func {function}; let f; fetch f; export f")] {
        let refusal = verified(&format!("{other}\n{export}"))?.check_policy(&Policy::pure()).err();
        let place = refusal.and_then(|refusal| refusal.primary.clone()).map(|label| label.location);
        assert!(matches!(place, Some(Location::Source(span)) if span.line == 3), "{export}: {place:?}");
    }
    Ok(())
}

pub fn codes_that_only_an_interface_can_cause() -> Result<Vec<Code>, Diagnostic> {
    let module = verified(
        "import flush: unit -{stdout}-> unit
         export func f() -{stdout}-> unit { fetch flush; quote (); app }",
    )?;
    let flush = "external flush : unit -> unit = \"flush\"";
    let mut codes = Vec::new();
    for (offered, wanted) in [(flush, "val g : int"), (flush, "val f : int"), (flush, "val f : unit -> unit"), ("", "")]
    {
        let interface = seck_interface::Interface::parse(&format!("{offered} {wanted}"))?;
        codes.extend(interface.check(&module).err().map(|error| error.code));
    }
    Ok(codes)
}
