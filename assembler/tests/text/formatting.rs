//! The formatter.

use seck_assembler::{decode_text, format};
use seck_spec::{Code, Limits};

use crate::{bytes, corpus, module};

fn formatted(source: &str) -> String {
    format(source, &Limits::default()).unwrap()
}

#[test]
fn it_indents_spaces_and_lines_up_comments() {
    let messy = "\n\n  // top  \r\ndata t=\n|A|B( int*int )\n\n\n\nfunc f< r >( x:int )-{ get(r) }->int{\n\t\tfetch   x ;dup // a\nadd// b\n      // c\ncond{}else{\ntapp( ; r;{ } )\n}}";
    let neat = "\
// top
data t =
    | A | B(int * int)

func f<r>(x: int) -{get(r)}-> int {
  fetch x; dup  // a
  add           // b
  // c
  cond { } else {
    tapp(; r; {})
  } }
";
    assert_eq!(formatted(messy), neat);
    assert_eq!(formatted(" \n"), "");
}

#[test]
fn it_keeps_meaning_and_comments_and_settles() {
    let comments = |text: &str| -> Vec<String> {
        text.lines().filter_map(|line| Some(line.rsplit_once("//")?.1.trim_end().to_string())).collect()
    };
    for source in corpus() {
        let once = formatted(&source);
        assert_eq!(bytes(&module(&once)), bytes(&module(&source)), "{source}");
        assert_eq!(comments(&once), comments(&source));
        assert_eq!(formatted(&once), once);
    }
}

#[test]
fn it_refuses_unmatched_brackets() {
    assert!(format("cond {", &Limits::default()).is_err());
}

#[test]
fn it_refuses_to_lose_a_byte_of_a_comment() {
    let text = decode_text(b"add // \x93quoted\x94").unwrap();
    assert_eq!(format(&text, &Limits::default()).unwrap_err()[0].code, Code::Encoding);
}
