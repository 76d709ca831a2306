//! The values of numeric literals. Each function takes the text after any `0x`, `0o` or `0b`, without underscores.

use super::ast::IntSize;

/// As in OCaml, the magnitude of the least integer is read as that integer, and a prefix allows all the bits.
pub fn integer(text: &str, radix: u32) -> Result<(Option<IntSize>, i64), &'static str> {
    let size = text.bytes().last().and_then(IntSize::of_suffix);
    let digits = &text[..text.len() - usize::from(size.is_some())];
    let (bits, fault) = match size {
        Some(IntSize::Int32) => (32, "this is not an integer of 32 bits"),
        _ => (64, "this is not an integer of 64 bits"),
    };
    let greatest = if radix == 10 { 1 << (bits - 1) } else { u64::MAX >> (64 - bits) };
    let value = u64::from_str_radix(digits, radix).ok().filter(|&value| value <= greatest).ok_or(fault)? as i64;
    Ok((size, size.map_or(value, |size| size.wrap(value))))
}

pub fn float(text: &str, radix: u32) -> Result<f64, &'static str> {
    let value = if radix == 16 { hexadecimal(text) } else { text.parse().ok() };
    value.ok_or("this is not a valid float")
}

/// Rounds to the nearest float, and to the even one from half way.
fn hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    // The value is `mantissa * 2^exponent`. The lowest bit of a full mantissa says whether anything was cut off.
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut mantissa = 0u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    if mantissa == 0 {
        return (!whole.is_empty()).then_some(0.0);
    }
    let leading = exponent + i64::from(mantissa.ilog2());
    if leading > 1023 {
        return Some(f64::INFINITY);
    }
    let last_kept = (leading - 52).max(-1074);
    let dropped = (last_kept - exponent).min(100);
    let mantissa = u128::from(mantissa);
    let rounded = if dropped <= 0 {
        mantissa << -dropped
    } else {
        (mantissa + (1 << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped
    };
    // The leading bit of a normal number, or a carry out of it, adds to the exponent's field.
    Some(f64::from_bits((((last_kept + 1074) as u64) << 52) + rounded as u64))
}
