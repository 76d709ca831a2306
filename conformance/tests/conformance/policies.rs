//! The policies that a script cannot state.

use seck_spec::{Code, Diagnostic, Limits};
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
