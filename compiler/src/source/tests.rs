use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;

/// Has every file but `main.ml` and `none.ml`, each of ten bytes, and counts the questions.
#[derive(Default)]
struct Everything(AtomicUsize);

impl Provider for Everything {
    fn find(&self, file_name: &str) -> io::Result<Option<SourceFile>> {
        self.0.fetch_add(1, Ordering::Relaxed);
        let file = SourceFile { name: format!("lib/{file_name}"), bytes: b"a\r\nlet x =".to_vec() };
        Ok(Some(file).filter(|_| !matches!(file_name, "main.ml" | "none.ml")))
    }
}

fn source(limits: &Limits) -> (Source, Arc<Everything>) {
    let provider = Arc::new(Everything::default());
    (Source::new("()", "src/Main.ml", Some(provider.clone()), limits), provider)
}

#[test]
fn a_file_is_asked_for_once_and_decoded() {
    let (source, provider) = source(&Limits::default());
    for _ in 0..2 {
        let loaded = source.load("money.ml", Span::NONE).unwrap();
        assert_eq!(loaded, Some((File::Program(1), "a\nlet x =".into())));
        assert_eq!(source.load("none.ml", Span::NONE).unwrap(), None);
        assert_eq!(source.load("main.ml", Span::NONE).unwrap(), Some((File::MAIN, "()".into())));
    }
    assert_eq!(provider.0.load(Ordering::Relaxed), 3);

    let span = Span { file: File::Program(1), start: 6, end: 7, inlined: 0 };
    let label = source.diagnostic(Error::new(Code::SourceInvalid, span, "")).primary.clone().unwrap();
    assert_eq!(label.file.as_deref(), Some("lib/money.ml"));
    assert_eq!(label.location, seck_spec::Span { line: 2, column: 4, length: 1 }.into());
}

#[test]
fn a_file_is_withheld_until_the_stack_is_fit_for_it() {
    let (source, provider) = source(&Limits::default());
    assert_eq!(source.plan_stack(), 2);
    assert!(source.load("money.ml", Span::NONE).is_err() && source.has_outgrown_stack());
    assert_eq!(source.plan_stack(), meter::USUAL_SIZE as usize);
    assert!(source.load("money.ml", Span::NONE).is_ok() && !source.has_outgrown_stack());
    assert_eq!(provider.0.load(Ordering::Relaxed), 1);
}

#[test]
fn the_files_are_limited_in_number_and_in_total_size() {
    let count = |limits: &Limits| {
        let (source, _) = source(limits);
        let refusal = |number| Some((number, source.load(&format!("m{number}.ml"), Span::NONE).err()?));
        let (number, error) = (1..).find_map(refusal).unwrap();
        assert_eq!(error.diagnostic.code, Code::InputTooLarge);
        number
    };
    let mut limits = Limits::default();
    assert_eq!(count(&limits), MAX_FILES);
    limits.input_bytes = 30;
    assert_eq!(count(&limits), 4);
}
