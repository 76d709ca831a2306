//! Files as editors save them.

use seck_assembler::decode_text;
use seck_spec::Code;

use crate::{bytes, errors, module};

const PROGRAM: &str = "// ρ, café\nfn(∀ρ. quote \"é\u{a0}\" : int → string)\nquote 1 // one\nquote 2\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    for (mark, line_end) in ["", "\u{feff}"].into_iter().flat_map(|mark| ["\n", "\r\n", "\r"].map(|end| (mark, end))) {
        let text = format!("{mark}{}", PROGRAM.replace('\n', line_end));
        for file in [text.clone().into_bytes(), utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes)] {
            assert_eq!(decode_text(&file).unwrap(), PROGRAM);
        }
        assert_eq!(bytes(&module(&text)), bytes(&module(PROGRAM)));
    }
}

#[test]
fn odd_spaces_and_latin_1_comments_are_harmless() {
    let text = decode_text(b"quote\xc2\xa01\tquote\xa02 // caf\xe9 \x93\n").unwrap();
    assert!(text.contains("café"));
    assert_eq!(bytes(&module(&text)), bytes(&module("quote 1 quote 2")));
}

#[test]
fn latin_1_elsewhere_is_refused() {
    for file in [&b"// a\nquote \"caf\xe9\""[..], b"let caf\xe9"] {
        assert_eq!(errors(&decode_text(file).unwrap())[0].code, Code::Encoding);
    }
}

#[test]
fn what_is_not_text_is_named() {
    let cases: [(&[u8], &str); 5] = [
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"\xff\xfea\0d", "middle of a character"),
        (b"\xff\xfe\x00\xd8a\0", "surrogate"),
        (b"quote 1; quote 2; add\nquote \0 3", "line 2 has a NUL"),
    ];
    for (file, cause) in cases {
        let error = decode_text(file).unwrap_err();
        assert!(error.code == Code::Encoding && error.message.contains(cause), "{error}");
    }
}
