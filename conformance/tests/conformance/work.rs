//! The steps that verifying is charged. One that rose could refuse a module which an earlier release loads; one that
//! fell could let a hostile module take longer. `spec/limits.md` leaves them to each implementation, so no script has them.

use seck_spec::{Code, Limits};
use seck_verifier::{Policy, verify};

use crate::{Verdict, none_of};

const CHARGES: [(&str, u64); 15] = [
    (
        "quote 1; quote 2; frame; quote true
         cond { drop; letregion r { quote 3; resetregion r; quote true; cond { drop; quote 4 } else { } } } else { }",
        13,
    ),
    ("quote 1; quote 2; quote 3; let a, b; quote true; cond { drop; quote 4; deframe; deframe; quote 5; frame; quote 6; frame } else { }", 15),
    (
        "letregion r { quote 1; ref r; dup; dup; dup; let a, b, c; quote 1; quote true
           cond { resetregion r; drop; quote 2; quote 3 } else { quote 4 }; drop; drop; drop }",
        77,
    ),
    ("letregion r { quote 1; ref r; dup; dup; dup; let a, b, c; attempt { fail } else { }; resetregion r; attempt { quote 1; ref r; dup; assign a; assign b; fail } else { }; drop }", 58),
    ("letregion a, b { quote 1; ref b; dup; dup; tuple 3; dup; dup; tuple 3; let x; letregion c { letregion d { resetregion a } } }", 49),
    ("letregion r { func<'a>(x: 'a, y: int) -{read(r)}-> int [int] { quote 1 }; seal r; drop }", 42),
    ("data wide = Wide(mut int, int, int, int, int, int, int, int, int, int, int, int, int, int, int, int, int)
      func (w: wide) -{read(heap)}-> bool { fetch w; fetch w; same }", 3),
    ("quote 1; quote 2; quote 3; tuple 3; unpack", 47),
    ("exception E(int, int, int)\ntry { quote 1; quote 2; quote 3; raise E } catch E { drop; drop }", 42),
    ("func () -{read(r1), read(r2), read(r3), read(r4), read(r5), read(r6), stdin, stdout}-> int { quote 1 }; app 0", 20),
    ("func<'a, p, q, s>(x: 'a, y: int, z: int) -> int { quote 1 }; tapp(int; r1, r2, r3)", 40),
    ("data tree('a; s) @r = Leaf | Tip | Node(tree('a; s) @r, 'a, string @s)
      letregion r { make Leaf(string @r3; r2) @r1; dup; borrow tree(string @r; r) @r; drop; borrow tree(string @r; r) @r; drop }", 346),
    ("data box(; s) = Box((string @s * string @s * int), (string @s * string @s * int), () -{write(s)}-> int, box(; s), int)", 52),
    ("func (f: ((int -> int) * int)) -> ((int -{stdin}-> int) * int) { fetch f }", 69),
    ("func (x: int, y: int, z: int) -> int { deframe; deframe; quote 1; frame; quote 2; frame; quote 3 }", 3),
];

/// The lowest limit on work under which `source` verifies and can be held to a policy.
fn steps(source: &str) -> Result<u64, libtest_mimic::Failed> {
    let mut limits = Limits::default();
    let module = seck_assembler::assemble(source, "", &limits).map_err(|errors| format!("{source}\n{}", errors[0]))?;
    for work in 0..10_000 {
        limits.work = work;
        match verify(module.clone(), &limits).and_then(|done| done.check_policy(&Policy::allow(["stdin", "stdout"]))) {
            Ok(()) => return Ok(work),
            Err(error) if error.code == Code::TooMuchWork => {}
            Err(error) => return Err(format!("{source}\n{error}").into()),
        }
    }
    Err(format!("{source}\ntakes too many steps to count").into())
}

pub fn each_kind_of_work_is_charged_as_recorded() -> Verdict {
    let mut changed = Vec::new();
    for (source, recorded) in CHARGES {
        let found = steps(source)?;
        changed.extend((found != recorded).then(|| format!("{source}\n  {found}, not {recorded},")));
    }
    none_of("is its charge", changed)
}
