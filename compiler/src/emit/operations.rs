//! Writes literals and operations.

use seck_spec::{Args, FloatBits, Instr, Region};

use super::{Emitter, Use};
use crate::ir::{Builtin, Expr, Op, Type, Var};
use crate::meter;
use crate::regions::annotations::Detail;
use crate::syntax::ast::Literal;

impl Emitter<'_> {
    fn place_of(&self, expr: &Expr) -> Region {
        self.region(self.regions.note(expr).slots[0])
    }

    pub(super) fn literal(&mut self, literal: &Literal, expr: &Expr) {
        let instr = match literal {
            Literal::Int(value) => Instr::Int(*value),
            Literal::Char(byte) => Instr::Int((*byte).into()),
            Literal::Float(value) => Instr::Float(FloatBits(value.to_bits())),
            Literal::Str(bytes) => Instr::String(self.string(bytes), self.place_of(expr)),
            Literal::Bool(value) => Instr::Bool(*value),
            Literal::Unit => Instr::Unit,
        };
        self.push(instr);
    }

    fn specialise(&mut self, args: Args) {
        if args.counts().total() > 0 {
            meter::hold(8 * args.counts().total());
            let args = self.module.types.intern_args(args);
            self.push(Instr::Tapp(args));
        }
    }

    fn fetch_callee(&mut self, function: Var, call: &Expr) {
        self.push(Instr::Fetch(self.entry(function)));
        if let Detail::Call { instance, .. } = &self.regions.note(call).detail {
            let binders = self.regions.signatures[&function].binders.iter();
            let args = self.instance(&binders.map(|&at| instance[at]).collect::<Vec<_>>());
            self.specialise(args);
        }
    }

    fn fetch_import(&mut self, import: u32, args: &[Expr], call: &Expr) {
        let index = self.import(import, args, call.ty);
        self.push(Instr::Host(index));
        let slots: Vec<_> =
            args.iter().chain([call]).flat_map(|value| self.regions.note(value).slots.clone()).collect();
        let regions = self.instance(&slots);
        self.specialise(regions);
    }

    pub(super) fn operation(&mut self, op: &Op, mut operands: &[Expr], expr: &Expr, result: Use) {
        let resumes = *op == Op::Apply && operands[0].as_var().map(Use::Answer) == Some(result);
        match op {
            Op::Call(function, _) => self.fetch_callee(*function, expr),
            Op::Host(import) => self.fetch_import(*import, operands, expr),
            Op::Seal(_) => {
                self.push(Instr::Seal(self.place_of(&operands[0])));
                operands = &[];
            }
            _ if resumes => operands = &operands[1..],
            _ => {}
        }
        operands.iter().for_each(|operand| self.expr(operand, Use::Push));
        let count = operands.len() as u32;
        let instr = match *op {
            Op::Prim(prim) => Instr::Prim(prim),
            Op::Builtin(builtin) => self.builtin(builtin, expr),
            Op::Make(_) if matches!(self.tables.types[expr.ty], Type::Tuple(_)) => {
                Instr::Tuple(count, self.place_of(expr))
            }
            Op::Make(variant) => Instr::Make(self.type_of(expr), variant),
            Op::Field(index) => Instr::Field(index),
            Op::SetField(index) => Instr::SetField(index),
            Op::Array => Instr::ArrayOf(count, self.type_of(expr)),
            Op::Apply if resumes => Instr::Resume,
            Op::Apply => Instr::App(count - 1),
            Op::Call(..) | Op::Host(_) => Instr::App(count),
            Op::Raise { exception, .. } => Instr::Raise(self.exception(exception)),
            Op::Fail(label) => {
                meter::charge(self.labels.len() / 16);
                Instr::Fail(
                    self.labels.iter().rev().position(|&known| known == label).expect("the label is in scope") as u32
                )
            }
            Op::Trap(ref message) => Instr::Trap(self.string(message.as_bytes())),
            Op::Assign(var) => {
                self.push(Instr::Assign(self.entry(var)));
                Instr::Unit
            }
            Op::Export(ref name) => {
                let name = self.string(name.as_bytes());
                self.push(Instr::Export(name));
                Instr::Unit
            }
            Op::Seal(_) => Instr::Unit,
            Op::Borrow if self.type_of(expr) != self.type_of(&operands[0]) => Instr::Borrow(self.type_of(expr)),
            Op::Detach | Op::Borrow => return self.deliver(result),
        };
        self.push(instr);
        self.deliver(result);
    }

    /// Gives the last instruction, and writes any before it.
    fn builtin(&mut self, builtin: &Builtin, expr: &Expr) -> Instr {
        if let "parse_float" | "is_float" = builtin.mnemonic {
            self.push(Instr::ParseFloat);
            if builtin.mnemonic == "is_float" {
                self.push(Instr::Swap);
            }
            return Instr::Drop;
        }
        let allocating = Instr::allocating(builtin.mnemonic).map(|instr| instr(self.place_of(expr)));
        allocating.or_else(|| Instr::bare(builtin.mnemonic)).expect("every builtin is an instruction")
    }
}
