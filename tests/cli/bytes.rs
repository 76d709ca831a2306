//! `seck disasm --bytes`.

use crate::*;

/// The bytes that a listing shows, each of which must be at the offset that it says.
fn listed(out: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for line in out.lines() {
        assert_eq!(line[..6].trim().parse(), Ok(bytes.len()), "{out}");
        let digits = line[6..].chars().take(49).collect::<String>();
        bytes.extend(digits.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()));
    }
    bytes
}

#[test]
fn every_byte_is_shown_at_its_offset() {
    for path in [files_in("conformance/fixtures/v1", "seckb"), files_in("conformance/fixtures/v2", "seckb")].concat() {
        let ran = seck(&["disasm", "--bytes", path.to_str().unwrap()], "");
        assert_eq!((ran.status, listed(&ran.out)), (0, std::fs::read(&path).unwrap()));
        assert!(ran.out.contains("section 08: code") && !ran.out.contains("unknown"), "{}", ran.out);
    }
}

#[test]
fn source_is_shown_as_its_binary_and_its_text_is_made_safe() {
    let ran = seck(&["disasm", "--bytes", "-"], r#"exception Stop quote "\x1b[2J""#);
    assert!(
        ran.out.contains("  0: Stop\n") && ran.out.contains("  0: quote\n") && !ran.out.contains('\x1b'),
        "{ran:?}"
    );
    assert!(seck::Module::new(listed(&ran.out)).is_ok());
}

#[test]
fn a_damaged_binary_is_shown_up_to_its_error() {
    let whole = b"\x89SECK\r\n\x1a\x01\0\0\0\x08\x06\x03\x08\x28\x08\x03\x80\xff";
    for length in 1..whole.len() {
        let ran = seck(&["disasm", "--bytes", "-"], &whole[..length]);
        assert!(ran.status == 1 && ran.err.contains("E0203") && listed(&ran.out) == whole[..length], "{ran:?}");
    }
    let mut wrong = *whole;
    wrong[19] = 0xfe;
    let ran = seck(&["disasm", "--bytes", "-"], wrong);
    let last = ran.out.lines().last().unwrap();
    assert!(ran.out.contains("1: quote") && last.starts_with("    19  fe ff") && last.contains("the error"), "{ran:?}");
}
