//! ML of several files, which the host gives to a `Loader`.

use seck::{Limits, Loader, Location};

use crate::*;

const MAIN: &str = "let[@export] share parts = 1 + Money.share 0 parts";
const MONEY: &str = "(* shares *)\nlet rec share n parts = if n = 0 then 100 / parts else 1 + share (n - 1) parts";

fn share(module: &Module, parts: i64) -> Result<i64> {
    let mut instance = Linker::new().instantiate(module, ())?;
    instance.func::<i64, i64>("share")?.call(&mut instance, parts)
}

#[test]
fn a_loader_has_only_the_sources_that_it_is_given() {
    let bare = Loader::new().source("unused.ml", "not ( ML");
    let loader = bare.clone().source("money.ml", "replaced").source("lib/Money.ml", MONEY);
    assert_eq!(share(&loader.load_ml(MAIN).unwrap(), 4).unwrap(), 26);
    assert_eq!(code(bare.load_ml(MAIN)), Code::SourceUnbound);
    assert_eq!(code(loader.source("money.mli", "val other : int").load_ml(MAIN)).kind(), seck::Kind::Type);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("money.ml"), MONEY).unwrap();
    let beside = Loader::new().file_name(folder.path().join("main.ml").to_str().unwrap());
    assert_eq!(code(beside.load_ml(MAIN)), Code::SourceUnbound);
}

#[test]
fn a_source_must_be_named_after_a_module() {
    for name in ["Money", "money.txt", "my-money.ml", "", ".ml"] {
        assert_eq!(code(Loader::new().source(name, MONEY).load_ml("")), Code::BadCall, "{name}");
    }
}

#[test]
fn errors_and_warnings_say_which_file_they_are_in() {
    let error = Loader::new().source("lib/money.ml", "\nlet share = 1 + true").load_ml(MAIN).unwrap_err();
    let label = error.diagnostics()[0].primary.as_ref().unwrap();
    assert_eq!(label.file.as_deref(), Some("lib/money.ml"));
    assert!(matches!(label.location, Location::Source(span) if (span.line, span.column) == (2, 16)));
    assert!(error.to_string().contains("at line 2 of lib/money.ml"), "{error}");

    let loader = Loader::new().source("money.ml", "let first (x :: _) = x");
    let (_, warnings) = loader.load_ml_with_warnings("let get (Some x) = Money.first x").unwrap();
    let files: Vec<_> = warnings.iter().map(|warning| warning.primary.as_ref().unwrap().file.as_deref()).collect();
    assert_eq!(files, [None, Some("money.ml")]);
}

#[test]
fn a_backtrace_names_each_file_and_a_binary_keeps_them() {
    let compiled = Loader::new().file_name("plugin.ml").source("lib/money.ml", MONEY).load_ml(MAIN).unwrap();
    for module in [Module::new(compiled.to_binary()).unwrap(), compiled] {
        let error = share(&module, 0).unwrap_err();
        let frames = error.backtrace().frames().iter();
        let places: Vec<_> = frames.map(|frame| (&*frame.file, frame.other_file(), frame.span.unwrap().line)).collect();
        assert_eq!(places, [("lib/money.ml", Some("lib/money.ml"), 2), ("plugin.ml", None, 1)]);
    }
}

#[test]
fn the_limit_on_input_holds_for_all_the_files_together() {
    let load = |bytes| {
        let mut limits = Limits::default();
        limits.input_bytes = bytes;
        Loader::new().limits(limits).source("money.ml", MONEY).load_ml(MAIN)
    };
    assert!(load(MAIN.len() + MONEY.len()).is_ok());
    assert_eq!(code(load(MAIN.len() + MONEY.len() - 1)), Code::InputTooLarge);
}

#[test]
fn a_source_is_decoded_as_the_main_file_is() {
    let utf16: Vec<u8> = MONEY.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(share(&Loader::new().source("money.ml", utf16).load_ml(MAIN).unwrap(), 4).unwrap(), 26);
}
