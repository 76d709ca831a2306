//! The transition of each instruction, and the operands that they share.

use seck_spec::{Access, Code, Instr, Region, Type, TypeId, Var, text};

use super::control::{Entry, Heights};
use super::value::{Object, RegionId, Value};
use super::{Machine, Step, Stop, stuck};
use crate::Observed;
use crate::outcome::canonical_bits;

pub(super) fn present<T>(found: Option<T>, what: &str) -> Step<T> {
    match found {
        Some(found) => Ok(found),
        None => stuck(&format!("there is no {what}")),
    }
}

impl Machine<'_> {
    pub(super) fn execute(&mut self, pc: u32, instr: Instr) -> Step {
        use Instr::*;
        self.now.pc = pc + 1;
        match instr {
            Int(value) => self.push(Value::Int(value)),
            Bool(value) => self.push(Value::Bool(value)),
            Unit => self.push(Value::Unit),
            Float(bits) => self.push(Value::Float(f64::from_bits(bits.0))),
            String(text, place) => self.push(Value::Literal(text, self.region(place)?)),
            Frame => self.pop().map(|value| self.now.env.push(value)),
            Deframe => present(self.now.env.pop(), "entry to remove"),
            Fetch(index) => self.push(present(self.now.env.entry(index), "such entry")?),
            Assign(index) => {
                let value = self.pop()?;
                *present(self.now.env.own_entry(index), "such entry in this activation")? = value;
                Ok(())
            }
            Dup => self.shuffle(1, &[0, 0]),
            Drop => self.shuffle(1, &[]),
            Swap => self.shuffle(2, &[1, 0]),
            Over => self.shuffle(2, &[0, 1, 0]),
            Rot => self.shuffle(3, &[1, 2, 0]),
            Cast(_) | Borrow(_) | Answer(_) | Seal(_) | While => Ok(()),
            Prim(prim) => self.primitive(prim),

            Cond => self.pop_bool().map(|first| self.now.pc = 1 + if first { pc } else { self.layout.marker(pc).next }),
            Do => self.end_test(pc),
            Case => self.case(pc),
            Attempt => {
                let heights = self.now.heights(pc);
                self.now.attempts.push(heights);
                Ok(())
            }
            Fail(depth) => {
                let heights: Heights = *present(self.now.attempts.iter().nth_back(depth as usize), "`attempt`")?;
                self.now.cut(heights, self.layout.marker(heights.opener).next)
            }
            Try => self.add(Entry::Handler(self.now.heights(pc))),
            Raise(exception) => self.raise(exception),
            Trap(message) => {
                let message = std::string::String::from_utf8_lossy(&self.module.strings[message.0 as usize]);
                Err(Stop::Trap(Code::ExplicitTrap, text::escape(&message)))
            }
            LetRegion => self.open_region().map(|region| self.now.regions.push(region)),
            ResetRegion(region) => self.store.reset(self.region(region)?),
            Else | Arm(_) | Default | Catch(_) | CatchAll | Func(_) | End => self.end_arm(pc),

            Fn(signature) | Rfn(signature) => self.function(pc, signature),
            Rec => self.group(pc),
            Tapp(args) => self.tapp(pc, args),
            App(arguments) => self.app(pc, arguments as usize),
            Host(import) => self.push(self.host.value(import)),
            Export(_) => self.pop().map(|value| self.exports.push(value)),
            Reset0(_) => self.reset0(pc),
            Shift0(shift) => self.shift0(pc, Some(self.place_of(shift.continuation)?)),
            Shift0Scoped(_) => self.shift0(pc, None),
            Resume => self.resume(),

            Ref(_) | Get | Set | Same | Identical | Tuple(..) | Make(..) | Field(_) | SetField(_) | Unpack => {
                self.record(instr)
            }
            ArrayNew(_) | ArrayOf(..) | ArrayLen | ArrayGet | ArraySet | ArrayFill | ArrayCopy => self.array(instr),
            BytesNew(_) | BytesLen | BytesGet | BytesSet | BytesFill | BytesCopy | BytesWrite => self.bytes(instr),
            StringLen | StringGet | StringCompare | ParseFloat => self.read_string(instr),
            StringConcat(place) | StringSlice(place) | StringOfBytes(place) | StringOfInt(place)
            | FormatFixed(place) | FormatExp(place) => self.make_string(instr, place),
        }
    }

    /// Replaces the top `count` values by those at `order` among them, where 0 is the deepest.
    fn shuffle(&mut self, count: usize, order: &[usize]) -> Step {
        let base = present(self.now.stack.len().checked_sub(count), "operand")?;
        for &at in order {
            self.now.stack.push(self.now.stack[base + at]);
        }
        self.now.stack.drain(base..base + count);
        Ok(())
    }

    fn end_test(&mut self, pc: u32) -> Step {
        let round = self.layout.marker(pc);
        if self.pop_bool()? {
            self.entry_charge = 1 + round.cost + self.layout.marker(round.opener).cost;
        } else {
            self.now.pc = round.next + 1;
        }
        Ok(())
    }

    fn case(&mut self, pc: u32) -> Step {
        let value = self.pop()?;
        let (Some(constructor), fields) = self.unpack(value)? else { return stuck("the operand is a tuple") };
        let takes = |&arm: &u32| [Instr::Arm(constructor), Instr::Default].contains(&self.module.code[arm as usize]);
        let arm = self.layout.separators(pc).find(takes);
        let arm = present(arm, "arm for the variant")?;
        if self.module.code[arm as usize] != Instr::Default {
            self.now.stack.extend(fields);
        }
        self.now.pc = arm + 1;
        Ok(())
    }

    /// The marker at `pc` has been reached from the arm before it.
    fn end_arm(&mut self, pc: u32) -> Step {
        let opener = self.layout.marker(pc).opener;
        let block = self.layout.marker(opener);
        self.now.pc = block.end + 1;
        match self.module.code[opener as usize] {
            Instr::While => self.now.pc = opener + 1,
            Instr::Attempt if block.next == pc => drop(present(self.now.attempts.pop(), "`attempt`")?),
            Instr::Try if block.next == pc => {
                if !matches!(self.remove(), Some(Entry::Handler(heights)) if heights.opener == opener) {
                    return stuck("the handler of this `try` is not first in the continuation");
                }
            }
            Instr::LetRegion => {
                self.close_region()?;
                present(self.now.regions.pop(), "region in scope")?;
            }
            Instr::Cond | Instr::Case | Instr::Attempt | Instr::Try => {}
            _ => return self.end_body(),
        }
        Ok(())
    }

    pub(super) fn push(&mut self, value: Value) -> Step {
        self.now.stack.push(value);
        Ok(())
    }

    pub(super) fn push_new(&mut self, place: RegionId, access: Access, object: Object) -> Step {
        let value = self.store.allocate(place, access, object)?;
        self.push(value)
    }

    pub(super) fn pop(&mut self) -> Step<Value> {
        present(self.now.stack.pop(), "operand")
    }

    /// The top `count` values, the deepest first.
    pub(super) fn pop_many(&mut self, count: usize) -> Step<Vec<Value>> {
        let base = present(self.now.stack.len().checked_sub(count), "operand")?;
        Ok(self.now.stack.drain(base..).collect())
    }

    pub(super) fn pop_int(&mut self) -> Step<i64> {
        if let Value::Int(value) = self.pop()? { Ok(value) } else { stuck("the operand is not an `int`") }
    }

    pub(super) fn pop_bool(&mut self) -> Step<bool> {
        if let Value::Bool(value) = self.pop()? { Ok(value) } else { stuck("the operand is not a `bool`") }
    }

    pub(super) fn pop_float(&mut self) -> Step<f64> {
        match self.pop()? {
            // No program can tell NaNs apart.
            Value::Float(value) => Ok(f64::from_bits(canonical_bits(value))),
            _ => stuck("the operand is not a `float`"),
        }
    }

    pub(super) fn region(&self, region: Region) -> Step<RegionId> {
        match region {
            Region::Heap => Ok(RegionId::HEAP),
            Region::Global(index) if (index as usize) < self.module.regions.len() => Ok(RegionId::lasting(1 + index)),
            Region::Var(Var::Free(level)) => present(self.now.regions.at(level as usize), "such region in scope"),
            _ => stuck("there is no such region"),
        }
    }

    pub(super) fn place_of(&self, ty: TypeId) -> Step<RegionId> {
        self.region(present(self.module.types[ty].place(), "place in the stated type")?)
    }

    /// The stack at the end of a run, top first, which must have the types that were verified.
    pub(super) fn final_stack(&self) -> Step<Vec<Observed>> {
        let types = self.verified.stack();
        if types.len() != self.now.stack.len() {
            return stuck("the final stack is not as high as was verified");
        }
        self.now.stack.iter().zip(types).rev().map(|(&value, &ty)| self.observe(value, ty)).collect()
    }

    pub(super) fn observe(&self, value: Value, ty: TypeId) -> Step<Observed> {
        let object = if let Value::Object(pointer) = value { self.store.peek(pointer) } else { None };
        Ok(match (&self.module.types[ty], value, object) {
            (Type::Int, Value::Int(value), _) => Observed::Int(value),
            (Type::Bool, Value::Bool(value), _) => Observed::Bool(value),
            (Type::Unit, Value::Unit, _) => Observed::Unit,
            (Type::Float, Value::Float(value), _) => Observed::float(value),
            (Type::String(_), Value::Literal(text, _), _) => {
                Observed::String(self.module.strings[text.0 as usize].to_vec())
            }
            (Type::String(_), _, Some(Object::String(bytes))) => Observed::String(bytes.clone()),
            (Type::Ref(..), _, Some(Object::Cell(_)))
            | (Type::Array(..), _, Some(Object::Array(_)))
            | (Type::Bytes(_), _, Some(Object::Bytes(_)))
            | (Type::Tuple(..), _, Some(Object::Record(None, _)))
            | (Type::Data(..), Value::Constant(..), _)
            | (Type::Data(..), _, Some(Object::Record(Some(_), _)))
            | (Type::Function(_), _, Some(Object::Continuation(..)))
            | (Type::Function(_) | Type::Forall(..), Value::Host(..), _)
            | (Type::Function(_) | Type::Forall(..), _, Some(Object::Closure(_))) => Observed::Other,
            _ => return stuck("a value on the final stack does not have the type that was verified"),
        })
    }
}
