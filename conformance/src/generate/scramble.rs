//! Code in the style of a stack machine, mostly on `int`s: values stay on the stack across branches and loops, and
//! move between it and the environment. This is what a translation to registers finds hard.

use seck_spec::{Counts, Instr, Prim, Region, Signature, TypeId};

use super::context::Role;
use super::{Generator, Made, require};

const BINARY: [Prim; 6] = [Prim::Add, Prim::Sub, Prim::Sub, Prim::Mul, Prim::BitXor, Prim::Shl];
const TESTS: [Prim; 7] = [Prim::Eq, Prim::Ne, Prim::Lt, Prim::Le, Prim::Gt, Prim::Ge, Prim::Ltu];

impl Generator {
    /// Makes a value, and moves it about to no purpose.
    pub(super) fn detour(&mut self, ty: TypeId) -> Made {
        use Instr::*;
        self.value(ty)?;
        let other = if self.cx.env.last().is_some_and(|entry| entry.usable) { Fetch(0) } else { Int(5) };
        let detours: [&[Instr]; 9] = [
            &[Dup, Drop],
            &[Dup, Swap, Drop],
            &[Frame, Fetch(0), Deframe],
            &[Dup, Frame, Deframe],
            &[Dup, Frame, Assign(0), Fetch(0), Deframe, other, Frame, Deframe],
            &[other, Swap, Swap, Drop],
            &[other, Over, Rot, Drop, Swap, Drop],
            &[Frame, other, Drop, Fetch(0), Deframe, other, Frame, Fetch(0), Drop, Deframe],
            &[Bool(true), Cond, Dup, Frame, Else, Frame, Fetch(0), End, Drop, Fetch(0), Deframe],
        ];
        let detour = self.pick(&detours)?;
        self.emit_all(detour)
    }

    /// Sometimes changes the order of the last operands, and gives the code that puts them back.
    pub(super) fn disorder(&mut self, operands: &mut [TypeId]) -> &'static [Instr] {
        let (count, shuffle): (usize, &[Instr]) = match self.rng.u32(..10) {
            0 => (2, &[Instr::Swap]),
            1 => (3, &[Instr::Rot]),
            _ => return &[],
        };
        let Some(first) = operands.len().checked_sub(count) else { return &[] };
        operands[first..].rotate_right(1);
        shuffle
    }

    pub(super) fn scramble(&mut self, (): ()) -> Made {
        let floor = self.cx.env.len();
        for _ in 0..self.rng.u32(1..4) {
            self.value(TypeId::INT)?;
            self.frame(TypeId::INT)?;
        }
        let height = self.rng.usize(2..5);
        self.stir(0, height, floor, 2)?;
        if self.one_in(3) {
            self.stir_into_call(height)?;
        } else {
            (1..height).try_for_each(|_| self.mix())?;
        }
        self.frame(TypeId::INT).map(drop)
    }

    /// Passes the `count` values on top to a function that stirs them into the arguments of a tail call to itself.
    fn stir_into_call(&mut self, count: usize) -> Made {
        use Instr::*;
        let outer = self.cx.env.len();
        (0..count).try_for_each(|_| self.frame(TypeId::INT).map(drop))?;
        let answer = self.module.types.pure(TypeId::INT);
        let stated = self.arrow(Region::Heap, &vec![TypeId::INT; 1 + count], answer);
        self.emit(Rfn(Signature::new(Counts::NONE, stated)))?;
        self.apart(|g| {
            let itself = g.bind(stated, Role::Hidden);
            g.begin_body(answer);
            g.cx.body.closure = None;
            let counter = g.bind(TypeId::INT, Role::Counter);
            (0..count).for_each(|_| _ = g.bind(TypeId::INT, Role::Plain));
            g.fetch(counter)?;
            g.emit_all(&[Int(0), Prim(self::Prim::Gt), Cond])?;
            g.fetch(itself).and_then(|_| g.fetch(counter))?;
            g.emit_all(&[Int(1), Prim(self::Prim::Sub)])?;
            g.stir(0, count, counter, 1)?;
            g.emit_all(&[App(1 + count as u32), Else, Int(0)])?;
            (counter + 1..=counter + count).try_for_each(|position| g.fetch(position).and_then(|_| g.mix()))
        })?;
        self.emit_all(&[End, End, Int(3)])?;
        (outer..outer + count).try_for_each(|position| self.fetch(position).map(drop))?;
        self.emit(App(1 + count as u32))?;
        self.deframe_to(outer)
    }

    /// Takes the stack from `height` `int`s to `goal`. The entries from `floor` up are `int`s that it may change.
    fn stir(&mut self, mut height: usize, goal: usize, floor: usize, nesting: u32) -> Made {
        for _ in 0..self.rng.u32(1..9) {
            height = self.tentatively(|g| g.stir_once(height, floor, nesting)).unwrap_or(height);
        }
        (goal..height).rev().try_for_each(|height| if height > 0 { self.mix() } else { self.emit(Instr::Drop) })?;
        (height..goal).try_for_each(|_| self.variable(TypeId::INT))
    }

    fn stir_once(&mut self, height: usize, floor: usize, nesting: u32) -> Option<usize> {
        let position = self.rng.usize(floor..self.cx.env.len());
        let changeable = |g: &Self, position: usize| require(g.cx.env[position].role == Role::Plain);
        let (popped, pushed, code) = match self.rng.u32(..if nesting > 0 { 16 } else { 12 }) {
            0 | 1 => (0, 1, vec![Instr::Fetch(self.index_of(position))]),
            2 => (0, 1, vec![Instr::Int(self.rng.i64(-2..70))]),
            3 => (1, 2, vec![Instr::Dup]),
            4 => (2, 2, vec![Instr::Swap]),
            5 => (2, 3, vec![Instr::Over]),
            6 => (3, 3, vec![Instr::Rot]),
            7 => (2, 1, vec![Instr::Prim(self.pick(&BINARY)?)]),
            8 | 9 => changeable(self, position).map(|()| (1, 0, vec![Instr::Assign(self.index_of(position))]))?,
            10 => changeable(self, self.cx.env.len() - 1).map(|()| (1, 0, vec![Instr::Deframe, Instr::Frame]))?,
            11 => (2, 2, vec![Instr::Frame, Instr::Fetch(0), Instr::Swap, Instr::Deframe]),
            12 | 13 => return self.stir_branches(height.checked_sub(1)?, floor, nesting - 1),
            14 => return self.stir_loop(height, floor, nesting - 1).map(|()| height),
            _ => return self.value(TypeId::INT).map(|()| height + 1),
        };
        self.emit_all(&code)?;
        Some(height.checked_sub(popped)? + pushed)
    }

    /// There is one more `int` than `height`, to branch on.
    fn stir_branches(&mut self, height: usize, floor: usize, nesting: u32) -> Option<usize> {
        let (goal, test) = (self.rng.usize(..5), self.pick(&TESTS)?);
        if self.rng.bool() { self.variable(TypeId::INT) } else { self.int_literal() }?;
        self.emit(Instr::Prim(test))?;
        for marker in [Instr::Cond, Instr::Else] {
            self.emit(marker)?;
            self.without_resets(|g| g.stir(height, goal, floor, nesting))?;
        }
        self.emit(Instr::End).map(|()| goal)
    }

    fn stir_loop(&mut self, height: usize, floor: usize, nesting: u32) -> Made {
        let rounds = self.rng.i64(0..4);
        self.emit_all(&[Instr::Int(rounds), Instr::Frame, Instr::While])?;
        let counter = self.bind(TypeId::INT, Role::Counter);
        if self.one_in(3) {
            self.without_resets(|g| g.stir(height, height, floor, nesting))?;
        }
        self.emit_all(&[Instr::Fetch(0), Instr::Dup, Instr::Int(1), Instr::Prim(Prim::Sub), Instr::Assign(0)])?;
        self.emit_all(&[Instr::Int(0), Instr::Prim(Prim::Gt), Instr::Do])?;
        self.without_resets(|g| g.stir(height, height, floor, nesting))?;
        self.emit(Instr::End)?;
        self.deframe_to(counter)
    }

    /// An arm that makes no entry unusable, so that nothing needs joining.
    fn without_resets(&mut self, write: impl FnOnce(&mut Self) -> Made) -> Made {
        self.apart(|g| {
            g.cx.body.resettable.clear();
            write(g)
        })
    }
}
