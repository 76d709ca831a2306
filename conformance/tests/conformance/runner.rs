//! The runner itself: it fails when it should, and says why.

use std::path::Path;

use libtest_mimic::Failed;
use seck_conformance::reference::Machine;
use seck_conformance::suite::{self, Script, Selection, Subject};
use seck_conformance::{Observed, Options};
use seck_spec::{Limits, Module, binary};

use crate::{Verdict, here};

fn report(source: &str, filter: &str) -> std::io::Result<String> {
    let mut out = Vec::new();
    let scripts = [Script::parse(Path::new("s.seckt"), source)?];
    suite::run(&scripts, &Subject::Reference, &Selection::containing(filter), &Default::default(), &mut out)?;
    Ok(String::from_utf8_lossy(&out).into_owned())
}

pub fn each_kind_of_assertion_can_fail() -> Verdict {
    for (program, assertion, words) in [
        ("quote 1", "result 2", "expected: [2]\n       found: [1]"),
        ("quote 1; dup", "result _", "found: [1, 1]"),
        ("quote 0.0", "result -0.0", "found: [0.0]"),
        ("quote 1", "type bool", "found: [int]"),
        ("quote 1; ref r1", "effects", "found: [init(r1)]"),
        ("quote 1", "stdout \"1\"", "standard output"),
        ("quote 1", "stderr \"1\"", "standard error"),
        ("quote 1", "fuel 1", "found: 2"),
        ("quote 1", "exit 0", "found: a run to the end"),
        ("quote 1", "error verify E0301", "found: a run to the end"),
        ("add", "error verify E0302", "found: verify E0301"),
        ("add", "error verify E0301\n--- mentions \"pear\"", "mentions pear"),
        ("trap \"\\x1b[2J\"", "result", "found: trap E0704"),
        ("quote <<1 ~ 2>>", "twin verify E0302", "a (twin)"),
    ] {
        let report = report(&format!("=== a\n{program}\n--- {assertion}\n"), "")?;
        assert!(report.starts_with("FAILED s.seckt:1: a") && report.contains(words), "{assertion}: {report}");
        assert!(report.ends_with(" 1 failed, 0 filtered out\n") && !report.contains('\x1b'), "{report}");
    }
    Ok(())
}

pub fn a_filter_selects_by_name_or_file() -> Verdict {
    let source = "=== apple\nquote 1\n--- result 1\n=== pear\nquote 1\n--- result 2\n";
    assert_eq!(report(source, "apple")?, "1 passed, 0 failed, 1 filtered out\n");
    assert!(report(source, "s.seckt")?.ends_with("1 passed, 1 failed, 0 filtered out\n"));
    Ok(())
}

pub fn a_mistake_in_a_script_is_named_with_its_line() -> Verdict {
    for (source, words) in [
        ("", "line 1: there is no case"),
        ("quote 1", "line 1: a case begins with"),
        ("=== a\nquote 1", "line 1: this case asserts nothing"),
        ("=== a\n\n--- reslut 1", "line 3: `--- reslut` is not a directive"),
        ("=== a\n--- result one", "line 2: `one` is not a literal"),
        ("=== a\n--- error trap E0301", "belongs to the phase `verify`"),
        ("=== a\n--- error E0301", "a phase and a code"),
        ("=== a\n<<quote 1>>\n--- twin verify E0301", "line 2: a choice is"),
        ("=== a\n--- bytes 1", "neither a string literal nor two hexadecimal digits"),
        ("=== a\n--- repeat 99999999999 00", "more than"),
        ("=== a\n--- file missing.seck", "missing.seck"),
        ("=== a\n--- result\n--- mentions \"x\"", "needs an `--- error`"),
        ("// expect: {}", "the expectation is"),
    ] {
        let message = report(source, "").err().map(|error| error.to_string()).unwrap_or_default();
        assert!(message.starts_with("s.seckt: ") && message.contains(words), "{source:?}: {message}");
    }
    Ok(())
}

pub fn a_directory_is_searched_and_a_script_names_files_beside_it() -> Verdict {
    let directory = tempfile::tempdir()?;
    let inner = directory.path().join("inner");
    std::fs::create_dir(&inner)?;
    std::fs::write(inner.join("module.seck"), "quote 6; quote 7; mul")?;
    std::fs::write(inner.join("module.seckt"), "\u{feff}=== a\r\n--- file module.seck\r\n--- result 42\r\n")?;
    std::fs::write(inner.join("core.seck"), "// expect: {\"stack\": [null], \"effects\": []}\nquote ()")?;
    let scripts = suite::find_scripts(&[directory.path()])?;
    let results: Vec<_> = scripts.iter().map(|script| script.cases[0].expected.result.clone()).collect();
    assert_eq!(results, [Some(vec![Observed::Unit]), Some(vec![Observed::Int(42)])]);
    crate::passes(&scripts, &Subject::Reference)
}

pub fn the_export_has_both_twins_with_their_modules() -> Verdict {
    let script = Script::parse(Path::new("s"), "=== a\nquote <<1 ~ ()>>; neg\n--- twin verify E0302\n--- result -1")?;
    let exported = suite::export(&[script], &Selection::default());
    assert_eq!(exported["cases"][0]["expect"], serde_json::json!({"result": ["-1"]}));
    assert_eq!(exported["cases"][1]["expect"], serde_json::json!({"phase": "verify", "code": "E0302"}));
    assert_eq!(module_of(&exported["cases"][0])?.code.len(), 2);
    Ok(())
}

fn module_of(case: &serde_json::Value) -> Result<Module, Failed> {
    let hex = case["module"].as_str().ok_or("no module")?;
    let bytes = (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16));
    Ok(binary::decode(&bytes.collect::<Result<Vec<u8>, _>>()?, &Limits::default())?)
}

pub fn an_exported_module_is_refused_as_its_source_is() -> Verdict {
    let exported = suite::export(&suite::find_scripts(&[here("suite/typing")])?, &Selection::default());
    for case in exported["cases"].as_array().ok_or("no cases")? {
        if case["module"].is_string() && matches!(case["expect"]["phase"].as_str(), Some("verify" | "malformed")) {
            let refusal = seck_verifier::verify(module_of(case)?, &Limits::default()).err();
            assert_eq!(refusal.map(|error| error.code.id()), case["expect"]["code"].as_str(), "{}", case["name"]);
        }
    }
    Ok(())
}

pub fn a_configuration_shows_all_six_parts() -> Verdict {
    let source = "letregion r { quote 1; ref r; frame; reset0 int ! {read(r)} { fetch 0; get }; deframe }";
    let module = seck_assembler::assemble(source, "", &Limits::default()).map_err(|errors| errors[0].clone())?;
    let verified = seck_verifier::verify(module, &Limits::default())?;
    let mut machine = Machine::new(&verified, &Options::default())?;
    assert!((0..6).all(|_| machine.step().is_none()));
    let expected = "  S = [r#1.0]
  H = [r#1 {0: ref 1}, heap {}]
  E = [r#1.0]
  C = [get; end]
  K = [delimiter, frame at 8, region r#1]
  φ = {init(r#1)}";
    assert_eq!(machine.configuration().to_string(), expected);
    Ok(())
}
