//! The values of number and string tokens.

use seck_spec::text::excerpt;
use seck_spec::{Code, Diagnostic, FloatBits, Instr, Result};

use crate::source::not_utf8;

/// The bits of `nan`.
pub const QUIET_NAN: u64 = 0x7ff8_0000_0000_0000;

fn bad(token: &str, fault: &str) -> Diagnostic {
    Diagnostic::new(Code::BadLiteral, format!("`{}` {fault}", excerpt(token)))
}

pub fn natural(token: &str) -> Result<u64> {
    let (digits, radix) = token.strip_prefix("0x").map_or((token, 10), |digits| (digits, 16));
    let digits = digits.replace('_', "");
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(bad(token, "is not a whole number"));
    }
    u64::from_str_radix(&digits, radix).map_err(|_| out_of_range(token))
}

fn out_of_range(token: &str) -> Diagnostic {
    bad(token, "does not fit in 64 bits").note(format!("an `int` lies between {} and {}", i64::MIN, i64::MAX))
}

pub fn float(value: f64, negative: bool) -> Instr {
    Instr::Float(FloatBits(if negative { -value } else { value }.to_bits()))
}

/// The `quote` of an `int` or a `float`.
pub fn number(token: &str, negative: bool) -> Result<Instr> {
    let is_hex = token.starts_with("0x");
    if !is_hex && token.contains(['.', 'e', 'E']) {
        return match token.replace('_', "").parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(float(value, negative)),
            Ok(_) => Err(bad(token, "is too large for a `float`").help("infinity is written `inf`")),
            Err(_) => Err(bad(token, "is not a number")),
        };
    }
    let magnitude = natural(token)?;
    let value = match (negative, is_hex) {
        (true, _) => 0i64.checked_sub_unsigned(magnitude),
        (false, true) => Some(magnitude.cast_signed()),
        (false, false) => i64::try_from(magnitude).ok(),
    };
    value.map(Instr::Int).ok_or_else(|| out_of_range(token))
}

/// The text that [`number`] or `nan` reads back as the same bits.
pub fn float_text(FloatBits(bits): FloatBits) -> String {
    match f64::from_bits(bits) {
        _ if bits == QUIET_NAN => "nan".into(),
        value if value.is_nan() => format!("nan({bits:#x})"),
        value => format!("{value:?}"),
    }
}

pub fn string(token: &str) -> Result<Vec<u8>> {
    if token.contains('\u{fffd}') {
        return Err(not_utf8());
    }
    let mut bytes = Vec::with_capacity(token.len());
    let mut rest = &token[1..token.len() - 1];
    while let Some((plain, escaped)) = rest.split_once('\\') {
        bytes.extend(plain.as_bytes());
        rest = unescape(escaped, &mut bytes).ok_or_else(|| {
            let shown: String = "\\".chars().chain(escaped.chars().take(1)).collect();
            bad(&shown, "does not begin a valid escape").note(r#"the escapes are \n \r \t \0 \\ \" \' \xHH and \u{H…}"#)
        })?;
    }
    bytes.extend(rest.as_bytes());
    Ok(bytes)
}

/// The `quote` of a character's code point, or of the byte that `\xHH` gives.
pub fn character(token: &str) -> Result<Instr> {
    let bytes = if token.len() > 2 && token.ends_with('\'') { string(token)? } else { Vec::new() };
    let characters = Vec::from_iter(str::from_utf8(&bytes).unwrap_or_default().chars());
    match (&bytes[..], &characters[..]) {
        (&[byte], _) => Ok(Instr::Int(byte.into())),
        (_, &[character]) => Ok(Instr::Int(u32::from(character).into())),
        _ => Err(bad(token, "is not one character between two `'`").help("a string is written between two `\"`")),
    }
}

/// Reads what follows a backslash, and gives the text after it.
fn unescape<'s>(text: &'s str, bytes: &mut Vec<u8>) -> Option<&'s str> {
    let hex = |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
    let (letter, mut rest) = text.split_at_checked(1)?;
    match letter {
        "n" => bytes.push(b'\n'),
        "r" => bytes.push(b'\r'),
        "t" => bytes.push(b'\t'),
        "0" => bytes.push(0),
        "\\" | "\"" | "'" => bytes.extend(letter.as_bytes()),
        "x" => {
            let (digits, after) = rest.split_at_checked(2)?;
            bytes.push(hex(digits)? as u8);
            rest = after;
        }
        "u" => {
            let (digits, after) = rest.strip_prefix('{')?.split_once('}')?;
            bytes.extend(char::from_u32(hex(digits)?)?.encode_utf8(&mut [0; 4]).as_bytes());
            rest = after;
        }
        _ => return None,
    }
    Some(rest)
}
