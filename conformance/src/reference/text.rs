//! Bytes and strings.

use seck_spec::{Access, Instr, Region};

use super::data::{element, length, out_of_bounds, range};
use super::value::{Object, Value};
use super::{Machine, Step, stuck};

const MAX_PRECISION: usize = 1100;

/// What it costs to work on this many bytes.
pub(super) fn words(bytes: usize) -> u64 {
    bytes as u64 / 8
}

/// C's `%.*e` if `scientific`, and otherwise its `%.*f`.
fn format_float(x: f64, precision: usize, scientific: bool) -> String {
    if !x.is_finite() {
        return x.to_string().to_lowercase();
    }
    if !scientific {
        return format!("{x:.precision$}");
    }
    let written = format!("{x:.precision$e}");
    let (digits, exponent) = written.split_once('e').unwrap_or((&written, "0"));
    let (sign, exponent) = exponent.strip_prefix('-').map_or(('+', exponent), |magnitude| ('-', magnitude));
    format!("{digits}e{sign}{exponent:0>2}")
}

impl Machine<'_> {
    pub(super) fn string(&mut self, string: Value) -> Step<&[u8]> {
        if let Value::Literal(text, place) = string {
            return self.store.touch(place, Access::GET).map(|_| &*self.module.strings[text.0 as usize]);
        }
        if let Object::String(all) = self.store.object(string, Access::GET)? { Ok(all) } else { stuck("not a string") }
    }

    fn pop_string(&mut self) -> Step<&[u8]> {
        let string = self.pop()?;
        self.string(string)
    }

    fn buffer(&mut self, bytes: Value, access: Access) -> Step<&mut [u8]> {
        if let Object::Bytes(all) = self.store.object(bytes, access)? { Ok(all) } else { stuck("not bytes") }
    }

    /// Pops `source start`, and copies `count` bytes out of that string or those bytes.
    fn pop_range(&mut self, count: i64, of_string: bool) -> Step<Vec<u8>> {
        let (start, source) = (self.pop_int()?, self.pop()?);
        let source = if of_string { self.string(source)? } else { self.buffer(source, Access::READ)? };
        Ok(source[range(start, count, source.len())?].to_vec())
    }

    pub(super) fn bytes(&mut self, instr: Instr) -> Step {
        let result = match instr {
            Instr::BytesNew(place) => {
                let (value, count) = (self.pop_int()?, length(self.pop_int()?)?);
                self.charge(words(count))?;
                self.store.check_room(count)?;
                self.store.allocate(self.region(place)?, Access::INIT, Object::Bytes(vec![value as u8; count]))?
            }
            Instr::BytesLen => {
                let bytes = self.pop()?;
                Value::Int(self.buffer(bytes, Access::READ)?.len() as i64)
            }
            Instr::BytesGet => {
                let (index, bytes) = (self.pop_int()?, self.pop()?);
                Value::Int((*element(self.buffer(bytes, Access::READ)?, index)?).into())
            }
            Instr::BytesSet => {
                let (value, index, bytes) = (self.pop_int()?, self.pop_int()?, self.pop()?);
                *element(self.buffer(bytes, Access::WRITE)?, index)? = value as u8;
                Value::Unit
            }
            Instr::BytesFill => {
                let (value, count, start, bytes) = (self.pop_int()?, self.pop_int()?, self.pop_int()?, self.pop()?);
                let filled = range(start, count, self.buffer(bytes, Access::WRITE)?.len())?;
                self.charge(words(filled.len()))?;
                self.buffer(bytes, Access::WRITE)?[filled].fill(value as u8);
                Value::Unit
            }
            _ => {
                let (count, to, target) = (self.pop_int()?, self.pop_int()?, self.pop()?);
                let copied = self.pop_range(count, instr == Instr::BytesWrite)?;
                let written = range(to, count, self.buffer(target, Access::WRITE)?.len())?;
                self.charge(words(copied.len()))?;
                self.buffer(target, Access::WRITE)?[written].copy_from_slice(&copied);
                Value::Unit
            }
        };
        self.push(result)
    }

    pub(super) fn read_string(&mut self, instr: Instr) -> Step {
        let result = match instr {
            Instr::StringLen => Value::Int(self.pop_string()?.len() as i64),
            Instr::StringGet => {
                let index = self.pop_int()?;
                Value::Int((*self.pop_string()?.get(length(index)?).ok_or_else(out_of_bounds)?).into())
            }
            Instr::StringCompare => {
                let b = self.pop_string()?.to_vec();
                let a = self.pop_string()?;
                let (order, shorter) = (a.cmp(&b), a.len().min(b.len()));
                self.charge(words(shorter))?;
                Value::Int(order as i64)
            }
            _ => {
                let text = self.pop_string()?;
                let (parsed, cost) = (str::from_utf8(text).ok().and_then(|text| text.parse().ok()), words(text.len()));
                self.charge(cost)?;
                self.push(Value::Float(parsed.unwrap_or(0.0)))?;
                Value::Bool(parsed.is_some())
            }
        };
        self.push(result)
    }

    pub(super) fn make_string(&mut self, instr: Instr, place: Region) -> Step {
        let copied = |bytes: Vec<u8>| (words(bytes.len()), bytes);
        let (cost, made) = match instr {
            Instr::StringConcat(_) => {
                let b = self.pop_string()?.to_vec();
                copied([self.pop_string()?, &b].concat())
            }
            Instr::StringSlice(_) | Instr::StringOfBytes(_) => {
                let count = self.pop_int()?;
                copied(self.pop_range(count, matches!(instr, Instr::StringSlice(_)))?)
            }
            Instr::StringOfInt(_) => (0, self.pop_int()?.to_string().into_bytes()),
            _ => {
                let (precision, x) = (length(self.pop_int()?)?, self.pop_float()?);
                if precision > MAX_PRECISION {
                    return Err(out_of_bounds());
                }
                (40 + precision as u64, format_float(x, precision, matches!(instr, Instr::FormatExp(_))).into_bytes())
            }
        };
        self.charge(cost)?;
        self.push_new(self.region(place)?, Access::PUT, Object::String(made))
    }
}
