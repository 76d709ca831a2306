//! A refusal has the first error of each function.

use seck::{Location, Module};

/// Each line that ends in `// wrong` has one error, and no other line has any.
#[track_caller]
fn assert_marked_lines_are_refused(source: &str) {
    let line = |error: &seck::Diagnostic| match error.primary.as_ref().unwrap().location {
        Location::Source(span) => span.line,
        other => panic!("{other}"),
    };
    let refusal = Module::new(source).unwrap_err();
    let mut found: Vec<u32> = refusal.diagnostics().iter().map(line).collect();
    found.sort();
    let marked: Vec<u32> =
        (1..).zip(source.lines()).filter(|(_, text)| text.ends_with("// wrong")).map(|it| it.0).collect();
    assert_eq!(found, marked, "{refusal}");
}

#[test]
fn each_function_has_its_first_error_and_no_more() {
    assert_marked_lines_are_refused(
        "exception E
         func a() -> int { quote true; neg  // wrong
           add }
         func fine() -> int { fetch a; app 0; fetch b; app 0; add }
         func b() -> int { quote true }  // wrong
         func c<r>() -> int { try { letregion s { seal s; attempt { add } else { } } } catch E { } }  // wrong
         func d<r>() -> int { raise E }  // wrong
         func e() -> int { fail }  // wrong
         func f() -> int { letregion s { quote 1; ref s; get } }
         func g() -> int { quote true; cond { quote 1 } else { } }  // wrong
         fetch fine; app 0; not  // wrong",
    );
}

#[test]
fn functions_after_an_error_in_the_code_around_them_are_checked() {
    assert_marked_lines_are_refused(
        "quote 1; let known
         add  // wrong
         quote 2; let unknown
         quote true; cond { quote 1; frame } else { quote 2; frame }
         quote true; cond { quote 1; let x; trap \"\" } else { letregion r { quote 1; let y } }
         func a() -> bool { fetch known }  // wrong
         func b() -> int { fetch unknown }
         func c() -> int { fetch known }
         func d() -> int {
           while { quote 1 } do { }  // wrong
           func inner() -> bool { fetch c; app 0 }  // wrong
           func () -> int { quote 1 }
         }
         add",
    );
}

#[test]
fn the_number_of_errors_is_bounded_and_the_last_says_so() {
    let refusal = Module::new("func () -> int { add }; drop\n".repeat(500)).unwrap_err();
    assert_eq!(refusal.diagnostics().len(), 100);
    assert!(refusal.diagnostics()[99].to_string().contains("is not checked"));
}
