//! Near misses: a module with one small change. Most are refused; those that verify must still be safe.

use fastrand::Rng;
use seck_spec::{
    Access, Answer, AnswerId, ArgsId, Control, Counts, Effect, EffectsId, Function, Instr, Module, Nesting,
};
use seck_spec::{Prim, Region, Shift, Signature, Type, TypeId, Types};

/// `module`, changed in one place.
pub fn mutant(module: &Module, seed: u64) -> Module {
    let mut module = module.clone();
    let mut mutator = Mutator { rng: Rng::with_seed(seed), types: &mut module.types };
    // Some changes leave some instructions as they are.
    for _ in 0..20 {
        let mut code = module.code.clone();
        if mutator.change(&mut code).is_some() && code != module.code {
            module.code = code;
            break;
        }
    }
    module
}

/// The end of the instruction or whole block that starts at `start`.
pub(crate) fn item_end(code: &[Instr], start: usize) -> Option<usize> {
    let mut depth = 0;
    for (pc, instr) in code.iter().enumerate().skip(start) {
        match instr.nesting() {
            Nesting::Opens => depth += 1,
            Nesting::Separates | Nesting::Closes if depth == 0 => return None,
            Nesting::Closes => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return Some(pc + 1);
        }
    }
    None
}

struct Mutator<'a> {
    rng: Rng,
    types: &'a mut Types,
}

impl Mutator<'_> {
    fn change(&mut self, code: &mut Vec<Instr>) -> Option<()> {
        let pc = self.rng.choice(0..code.len())?;
        match self.rng.u32(..14) {
            0 => drop(code.drain(pc..item_end(code, pc)?)),
            1 => code.insert(pc, self.plain_instruction()),
            2 => {
                let second = item_end(code, pc)?;
                let end = item_end(code, second)?;
                code[pc..end].rotate_left(second - pc);
            }
            3 => {
                let item = code[pc..item_end(code, pc)?].to_vec();
                let to = self.rng.usize(..=code.len());
                code.splice(to..to, item);
            }
            4 => {
                // Moves an instruction into or out of a block.
                let marker = (pc..code.len()).find(|&at| code[at].nesting() != Nesting::Plain)?;
                let neighbour = if self.rng.bool() { marker.checked_sub(1)? } else { marker + 1 };
                code.get(neighbour).filter(|instr| instr.nesting() == Nesting::Plain)?;
                code.swap(marker, neighbour);
            }
            5 => self.wrap(code, pc)?,
            6 => code.insert(pc, Instr::ResetRegion(Region::free(self.rng.u32(..2)))),
            7..10 => code[pc] = self.operands(code[pc]),
            _ => {
                let typed = (pc..code.len()).find(|&at| self.stated_types(code[at]) != code[at])?;
                let (old, new) = (code[typed], self.stated_types(code[typed]));
                // Changing every copy keeps more of the module consistent with the change.
                let everywhere = self.rng.bool();
                code.iter_mut().filter(|instr| everywhere && **instr == old).for_each(|instr| *instr = new);
                code[typed] = new;
            }
        }
        Some(())
    }

    fn wrap(&mut self, code: &mut Vec<Instr>, start: usize) -> Option<()> {
        use Instr::*;
        let ends = std::iter::successors(item_end(code, start), |&end| item_end(code, end));
        let end = ends.take(self.rng.usize(1..8)).last()?;
        let (before, after): (&[Instr], &[Instr]) = match self.rng.u32(..6) {
            0 => (&[LetRegion], &[End]),
            1 => (&[Try], &[CatchAll, Int(7), End]),
            2 => (&[Attempt], &[Else, Int(7), End]),
            3 => (&[Bool(true), Cond], &[Else, End]),
            4 => (&[Bool(false), Cond], &[Else, End]),
            _ => (&[While], &[Bool(false), Do, End]),
        };
        code.splice(end..end, after.iter().copied());
        code.splice(start..start, before.iter().copied());
        Some(())
    }

    fn plain_instruction(&mut self) -> Instr {
        use Instr::*;
        let (small, region) = (self.rng.u32(..3), self.region());
        let choices = [Frame, Deframe, Dup, Drop, Swap, Over, Rot, Get, Unpack, Resume, Tapp(ArgsId::NONE)];
        let more = [
            Fetch(small),
            Assign(small),
            Fail(small),
            Raise(small),
            App(small),
            Field(small),
            Ref(region),
            Seal(region),
        ];
        self.rng.choice([&choices[..], &more].concat()).unwrap_or(Unit)
    }

    fn region(&mut self) -> Region {
        match self.rng.u32(..6) {
            0 => Region::Heap,
            1 => Region::Global(self.rng.u32(..2)),
            _ => Region::free(self.rng.u32(..3)),
        }
    }

    fn near(&mut self, number: u32) -> u32 {
        number.saturating_add_signed(self.rng.i32(-2..=2))
    }

    fn operands(&mut self, instr: Instr) -> Instr {
        use Instr::*;
        match instr {
            Fetch(index) => Fetch(self.near(index)),
            Assign(index) => Assign(self.near(index)),
            Field(index) => Field(self.near(index)),
            SetField(index) => SetField(self.near(index)),
            Fail(depth) => Fail(self.near(depth)),
            Raise(exception) => Raise(self.near(exception)),
            Catch(exception) => Catch(self.near(exception)),
            App(count) => App(self.near(count)),
            Host(import) => Host(self.near(import)),
            Make(ty, variant) => Make(ty, self.near(variant)),
            Int(value) => Int(self.rng.choice([0, -1, i64::MIN, i64::MAX, value ^ 1]).unwrap_or(0)),
            Bool(value) => Bool(!value),
            Prim(prim) => Prim(self.rng.choice(self::Prim::ALL).copied().unwrap_or(prim)),
            Tuple(count, _) => Tuple(count, self.region()),
            String(text, _) => String(text, self.region()),
            ResetRegion(_) => ResetRegion(self.region()),
            Fn(header) => Rfn(header),
            Shift0(shift) => Shift0Scoped(shift),
            Shift0Scoped(shift) => Shift0(shift),
            _ => Instr::allocating(instr.mnemonic()).map_or(instr, |allocating| allocating(self.region())),
        }
    }

    fn stated_types(&mut self, instr: Instr) -> Instr {
        use Instr::*;
        match instr {
            Cast(ty) if self.rng.bool() => Borrow(ty),
            Cast(ty) => Cast(self.ty(ty)),
            Borrow(ty) => Borrow(self.ty(ty)),
            Make(ty, variant) => Make(self.ty(ty), variant),
            ArrayOf(count, ty) => ArrayOf(count, self.ty(ty)),
            Fn(header) => Fn(self.header(header)),
            Rfn(header) => Rfn(self.header(header)),
            Func(header) => Func(self.header(header)),
            Tapp(args) => Tapp(self.args(args)),
            Answer(answer) => Answer(self.answer(answer)),
            Reset0(answer) => Reset0(self.answer(answer)),
            Shift0(shift) => Shift0(self.shift(shift)),
            Shift0Scoped(shift) => Shift0Scoped(self.shift(shift)),
            _ => instr,
        }
    }

    fn header(&mut self, header: Signature) -> Signature {
        if self.rng.u32(..10) == 0 {
            return Signature::new(
                Counts { regions: self.near(header.binders().regions), ..header.binders() },
                header.ty,
            );
        }
        Signature::new(header.binders(), self.ty(header.ty))
    }

    fn shift(&mut self, shift: Shift) -> Shift {
        if self.rng.bool() {
            Shift { continuation: self.ty(shift.continuation), ..shift }
        } else {
            Shift { answer: self.answer(shift.answer), ..shift }
        }
    }

    fn one_of(&mut self, types: &mut [TypeId]) {
        if let Some(ty) = self.rng.choice(types) {
            *ty = self.ty(*ty);
        }
    }

    fn ty(&mut self, id: TypeId) -> TypeId {
        let mut ty = self.types[id].clone();
        let moves = self.rng.u32(..4) == 0;
        match &mut ty {
            Type::Int => return TypeId::BOOL,
            Type::Bool | Type::Unit | Type::Float | Type::Var(_) => return TypeId::INT,
            Type::Bytes(place) | Type::String(place) => *place = self.region(),
            Type::Ref(place, _)
            | Type::Array(place, _)
            | Type::Tuple(place, _)
            | Type::Data(place, ..)
            | Type::Forall(place, ..)
            | Type::Function(Function { place, .. })
                if moves =>
            {
                *place = self.region()
            }
            Type::Ref(_, inner) | Type::Array(_, inner) | Type::Forall(_, _, inner) => *inner = self.ty(*inner),
            Type::Tuple(_, fields) => self.one_of(fields),
            Type::Data(_, _, args) => *args = self.args(*args),
            Type::Function(function) if self.rng.u32(..4) == 0 => self.one_of(&mut function.params),
            Type::Function(function) => function.answer = self.answer(function.answer),
        }
        self.types.intern(ty)
    }

    fn answer(&mut self, id: AnswerId) -> AnswerId {
        let Answer { mut ty, mut effects, mut control } = self.types[id];
        match (self.rng.u32(..8), &mut control) {
            (0, _) => ty = self.ty(ty),
            (1, None) => control = Some(Control { context: id, result: id }),
            (1, Some(_)) => control = None,
            (2 | 3, Some(control)) => control.context = self.answer(control.context),
            (4, Some(control)) => control.result = self.answer(control.result),
            _ => effects = self.effects(effects),
        }
        self.types.intern_answer(Answer { ty, effects, control })
    }

    fn effects(&mut self, id: EffectsId) -> EffectsId {
        let mut effects = self.types[id].to_vec();
        if self.rng.bool() {
            effects = effects.into_iter().flat_map(Effect::split).collect();
        }
        match self.rng.choice(0..effects.len()).filter(|_| self.rng.u32(..6) > 0) {
            Some(dropped) => drop(effects.remove(dropped)),
            None => effects.push(Effect::Region(self.region(), Access::all())),
        }
        self.types.intern_effects(effects)
    }

    fn args(&mut self, id: ArgsId) -> ArgsId {
        let mut args = self.types[id].clone();
        match (self.rng.u32(..3), self.rng.choice(&mut args.regions), args.effects.first_mut()) {
            (0, _, Some(effects)) => *effects = self.effects(*effects),
            (0 | 1, Some(region), _) => *region = self.region(),
            _ => self.one_of(&mut args.types),
        }
        self.types.intern_args(args)
    }
}
