//! Numbers as text, the same on every platform.
#![forbid(unsafe_code)]

/// Enough for every digit of the smallest float.
pub const MOST_PRECISION: u64 = 1100;

pub fn decimal(value: i64, buffer: &mut [u8; 20]) -> &[u8] {
    let mut rest = value.unsigned_abs();
    let mut start = buffer.len();
    loop {
        start -= 1;
        buffer[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    if value < 0 {
        start -= 1;
        buffer[start] = b'-';
    }
    &buffer[start..]
}

/// As C's `%.*f`.
pub fn fixed(value: f64, precision: usize) -> String {
    if value.is_nan() { "nan".to_string() } else { format!("{value:.precision$}") }
}

/// As C's `%.*e`, whose exponent has a sign and two digits at least.
pub fn scientific(value: f64, precision: usize) -> String {
    let text = format!("{value:.precision$e}");
    let Some((digits, exponent)) = text.split_once('e') else { return fixed(value, precision) };
    match exponent.strip_prefix('-') {
        Some(magnitude) => format!("{digits}e-{magnitude:0>2}"),
        None => format!("{digits}e+{exponent:0>2}"),
    }
}

pub fn parse_float(text: &[u8]) -> Option<f64> {
    str::from_utf8(text).ok()?.parse().ok()
}
