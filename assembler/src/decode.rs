//! From the bytes that an editor saved to text, and back.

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

/// `text`, whose lines end with `\n`, with the line end that is commonest in `original`.
pub fn with_line_ends_of(original: &str, text: &str) -> String {
    let pairs = original.matches("\r\n").count();
    let alone = |end: char| original.matches(end).count() - pairs;
    let counted = [("\r", alone('\r')), ("\r\n", pairs), ("\n", alone('\n'))];
    let commonest = counted.into_iter().max_by_key(|&(_, count)| count).map_or("\n", |(end, _)| end);
    text.replace('\n', commonest)
}

/// `text`, which is what `original` decodes to but for its white space, saved as that was: with the same encoding,
/// byte-order mark and line ends.
pub fn encode_like(original: &[u8], text: &str) -> Result<Vec<u8>> {
    let order = utf16_order(original);
    let decoded = match order {
        Some(unit) => utf16(original, unit)?,
        None => utf8(original),
    };
    let mark = if decoded.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let text = mark.to_string() + &with_line_ends_of(&decoded, text);
    Ok(match order {
        Some(unit) if unit([1, 0]) == 1 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Some(_) => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        None => with_latin1_of(original, &text),
    })
}

/// UTF-8, but for the characters that `original` has as single Latin-1 bytes. A file may have both.
fn with_latin1_of(original: &[u8], text: &str) -> Vec<u8> {
    let mut spellings = original.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|c| (c, None));
        valid.chain(chunk.invalid().iter().map(|&byte| (char::from(byte), Some(byte))))
    });
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        let spelling = if c.is_ascii() { None } else { spellings.find(|&(spelled, _)| spelled == c) };
        match spelling {
            Some((_, Some(byte))) => bytes.push(byte),
            _ => bytes.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes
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
