//! From the bytes that an editor saved to text.

use seck_spec::{Code, Diagnostic, Result};

/// How files that are not source text begin.
const SIGNATURES: [(&[u8], &str); 10] = [
    (b"\xff\xfe\0\0", "UTF-32 text"),
    (b"\0\0\xfe\xff", "UTF-32 text"),
    (b"\x89SECK", "a binary module"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"PK\x03\x04", "a zip archive or an office document"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "a rich text document"),
    (b"\x7fELF", "a native executable"),
    (b"\0asm", "a WebAssembly module"),
    (b"\x89PNG", "a PNG image"),
];

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with `\n`.
///
/// A byte that is not UTF-8 is read as Latin-1 if it is a no-break space or follows `//` on its line. Any other becomes
/// U+FFFD, which lexers accept only in comments.
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    if let Some((_, what)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(unreadable(format!("this file is {what}")));
    }
    let text = match utf16_order(bytes) {
        Some(unit) => utf16(bytes, unit)?,
        None => utf8(bytes),
    };
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    match text.find('\0') {
        Some(at) => Err(unreadable(format!("this file is not text: line {} has a NUL byte", line_of(&text[..at])))),
        None => Ok(text),
    }
}

fn unreadable(message: String) -> Diagnostic {
    Diagnostic::new(Code::Encoding, message).help("source files are plain text, saved as UTF-8 or UTF-16")
}

fn line_of(before: &str) -> usize {
    1 + before.matches('\n').count()
}

/// With no mark, UTF-16 shows by the zero halves of its ASCII characters, which all fall on one side.
fn utf16_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |side: usize| zeros(side) * 16 > bytes.len() && zeros(side) > 4 * zeros(1 - side);
    match bytes {
        [0xff, 0xfe, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] => Some(u16::from_be_bytes),
        _ if !bytes.contains(&0) => None,
        _ if dominates(1) => Some(u16::from_le_bytes),
        _ if dominates(0) => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    if !bytes.len().is_multiple_of(2) {
        return Err(unreadable("this file looks like UTF-16, but ends in the middle of a character".into()));
    }
    let mut text = String::with_capacity(bytes.len() / 2);
    for c in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        let broken = |_| unreadable(format!("line {} of this UTF-16 file has half a surrogate pair", line_of(&text)));
        text.push(c.map_err(broken)?);
    }
    Ok(text)
}

fn utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    let mut in_comment = false;
    for chunk in bytes.utf8_chunks() {
        let valid = chunk.valid();
        let line_end = valid.rfind(['\n', '\r']);
        in_comment = (in_comment && line_end.is_none()) || valid[line_end.unwrap_or(0)..].contains("//");
        text.push_str(valid);
        let latin1 = |&byte: &u8| if byte == 0xa0 || (in_comment && byte > 0xa0) { byte.into() } else { '\u{fffd}' };
        text.extend(chunk.invalid().iter().map(latin1));
    }
    text
}
