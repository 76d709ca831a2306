//! Branches, exceptions and regions.

use seck_spec::{Access, Constructor, Effect, Instr, Region, Type, TypeId};

use super::context::{Context, Entry};
use super::{Generator, Made, require};

/// About how many variants of a wide type are used.
const FAVOURED: usize = 6;

/// The arms of a block that have been written so far.
struct Join {
    start: Context,
    /// The environment that those which do not diverge end with.
    env: Option<Vec<Entry>>,
}

impl Generator {
    pub(super) fn block(&mut self, ty: TypeId) -> Made {
        self.let_in(&[], ty)
    }

    /// Makes entries of the values on top, and goes on to a value of the type `ty`.
    pub(super) fn let_in(&mut self, on_top: &[TypeId], ty: TypeId) -> Made {
        let height = self.cx.env.len();
        on_top.iter().rev().try_for_each(|&ty| self.frame(ty).map(drop))?;
        self.statements();
        self.finish_block(height, ty)
    }

    /// Gives a value, to which the entries above `height` mostly contribute, and removes them.
    pub(super) fn finish_block(&mut self, height: usize, ty: TypeId) -> Made {
        let positions = height..self.cx.env.len();
        if ty != TypeId::INT {
            positions.clone().for_each(|position| _ = self.tentatively(|g| g.print_entry(position)));
        }
        self.value(ty)?;
        if ty == TypeId::INT && !self.one_in(4) {
            for position in positions {
                self.tentatively(|g| g.fetch(position).and_then(|ty| g.digest(ty)).and_then(|()| g.mix()));
            }
        }
        self.deframe_to(height)
    }

    fn begin_join(&self) -> Join {
        Join { start: self.cx.clone(), env: None }
    }

    fn arm(&mut self, join: &mut Join, marker: Instr, write: impl FnOnce(&mut Self) -> Made) -> Made {
        self.cx = join.start.clone();
        self.emit(marker)?;
        write(self)?;
        if !self.module.code.last()?.diverges() {
            let joined = join.env.get_or_insert_with(|| self.cx.env.clone());
            joined.iter_mut().zip(&self.cx.env).for_each(|(joined, entry)| joined.usable &= entry.usable);
        }
        Some(())
    }

    fn end_join(&mut self, join: Join) -> Made {
        self.cx = Context { env: join.env?, ..join.start };
        self.emit(Instr::End)
    }

    pub(super) fn branch(&mut self, mut write: impl FnMut(&mut Self, bool) -> Made) -> Made {
        self.value(TypeId::BOOL)?;
        let (mut join, flipped) = (self.begin_join(), self.rng.bool());
        self.arm(&mut join, Instr::Cond, |g| write(g, flipped))?;
        self.arm(&mut join, Instr::Else, |g| write(g, !flipped))?;
        self.end_join(join)
    }

    pub(super) fn cond(&mut self, ty: TypeId) -> Made {
        self.branch(|g, _| g.value(ty))
    }

    pub(super) fn or_diverge(&mut self, ty: TypeId) -> Made {
        self.branch(|g, diverging| if diverging { g.diverge() } else { g.value(ty) })
    }

    fn diverge(&mut self) -> Made {
        if self.one_in(3) {
            self.statements();
        }
        if self.one_in(4) {
            self.int_literal()?;
        }
        if let Some(depth) = self.rng.choice(0..self.cx.body.attempts.len()).filter(|_| !self.one_in(4)) {
            let (env, answer) = self.cx.body.attempts.iter().nth_back(depth)?;
            let kept = env.iter().zip(&self.cx.env).all(|(then, now)| now.usable || !then.usable);
            self.premise(kept && *answer == self.cx.body.answer)?;
            return self.emit(Instr::Fail(depth as u32));
        }
        if self.reckless && self.one_in(8) {
            let message = self.string(b"generated");
            return self.emit(Instr::Trap(message));
        }
        let raisable = |&exception: &u32| self.careless || self.permits(Effect::Raise(exception));
        let exceptions: Vec<u32> = (0..self.module.exceptions.len() as u32).filter(raisable).collect();
        let exception = self.pick(&exceptions)?;
        self.perform(Effect::Raise(exception))?;
        self.fitting(&self.module.exceptions[exception as usize].payload.clone())?;
        self.emit(Instr::Raise(exception))
    }

    pub(super) fn case(&mut self, ty: TypeId) -> Made {
        let operand = self.data_type(1)?;
        self.value(operand)?;
        self.match_on(operand, &mut |g, fields| g.let_in(fields, ty))
    }

    /// The variants that are made and matched. Those of a wide type are few, so that a `case` often has the right arm.
    pub(super) fn favoured_variants(&self, data: u32) -> Vec<u32> {
        let variants = &self.module.data[data as usize].variants;
        let stride = variants.len().div_ceil(FAVOURED);
        let is_favoured = |&nth: &usize| nth % stride == 0 || !variants[nth].fields.is_empty();
        (0..variants.len()).filter(is_favoured).map(|nth| nth as u32).collect()
    }

    /// A `case` on the value on top. `write` is given the types of the fields that each arm begins with.
    pub(super) fn match_on(&mut self, ty: TypeId, write: &mut dyn FnMut(&mut Self, &[TypeId]) -> Made) -> Made {
        let Type::Data(place, data, args) = self.module.types[ty] else { return None };
        let declared = Some(&self.module.data[data as usize]).filter(|declared| !declared.is_abstract)?;
        let mut variants: Vec<u32> = (0..declared.variants.len() as u32).collect();
        self.access(place, if declared.is_mutable() { Access::GET | Access::READ } else { Access::GET })?;
        self.rng.shuffle(&mut variants);
        let is_wide = variants.len() > FAVOURED;
        let has_default = is_wide || self.one_in(3) || self.depth > super::MAX_DEPTH;
        if is_wide {
            let favoured = self.favoured_variants(data);
            variants.retain(|variant| favoured.contains(variant));
        }
        if has_default {
            variants.truncate(self.rng.usize(..=variants.len()));
        }
        self.emit(Instr::Case)?;
        let mut join = self.begin_join();
        for variant in variants {
            let fields = self.field_types(place, data, args, variant as usize)?;
            self.arm(&mut join, Instr::Arm(Constructor { data, variant }), |g| write(g, &fields))?;
        }
        if has_default {
            self.arm(&mut join, Instr::Default, |g| write(g, &[]))?;
        }
        self.end_join(join)
    }

    /// The body of a `try` or an `attempt`, which is likelier than most code to leave early.
    fn guarded_body(&mut self, ty: TypeId) -> Made {
        if self.premise(false).is_none() {
            self.cx.body.floor = self.cx.env.len();
        }
        let height = self.cx.env.len();
        self.statements();
        let left = match self.rng.u32(..6) {
            0 => self.tentatively(Self::diverge),
            1 | 2 => self.tentatively(|g| g.or_diverge(ty).and_then(|()| g.deframe_to(height))),
            _ => None,
        };
        left.or_else(|| self.finish_block(height, ty))
    }

    pub(super) fn attempt(&mut self, ty: TypeId) -> Made {
        let mut join = self.begin_join();
        self.arm(&mut join, Instr::Attempt, |g| {
            g.cx.body.attempts.push((g.cx.env.clone(), g.cx.body.answer));
            g.guarded_body(ty)
        })?;
        self.arm(&mut join, Instr::Else, |g| g.value(ty))?;
        self.end_join(join)
    }

    fn begin_try(&mut self, caught: impl IntoIterator<Item = u32>) {
        let body = &mut self.cx.body;
        body.caught.extend(caught);
        if !self.careless {
            body.resettable.clear();
            body.attempts.clear();
        }
        body.fenced = true;
    }

    /// Pushes the `int` that `write` pushes, or the payload if that raises `exception`, which carries one.
    pub(super) fn or_payload(&mut self, exception: u32, write: impl FnOnce(&mut Self) -> Made) -> Made {
        let mut join = self.begin_join();
        self.arm(&mut join, Instr::Try, |g| {
            g.begin_try([exception]);
            g.cx.body.floor = g.cx.env.len();
            write(g)
        })?;
        self.arm(&mut join, Instr::Catch(exception), |_| Some(()))?;
        self.end_join(join)
    }

    pub(super) fn try_catch(&mut self, ty: TypeId) -> Made {
        let all = 0..self.module.exceptions.len() as u32;
        let mut handled: Vec<u32> = all.clone().filter(|_| !self.one_in(3)).collect();
        self.rng.shuffle(&mut handled);
        let catches_all = handled.is_empty() || self.one_in(5);
        let mut join = self.begin_join();
        self.arm(&mut join, Instr::Try, |g| {
            g.begin_try(all.filter(|exception| catches_all || handled.contains(exception)));
            g.guarded_body(ty)
        })?;
        for exception in handled {
            let payload = self.module.exceptions[exception as usize].payload.clone();
            self.arm(&mut join, Instr::Catch(exception), |g| g.let_in(&payload, ty))?;
        }
        if catches_all {
            self.arm(&mut join, Instr::CatchAll, |g| g.value(ty))?;
        }
        self.end_join(join)
    }

    pub(super) fn letregion(&mut self, ty: TypeId) -> Made {
        self.in_region(|g, region| {
            let height = g.cx.env.len();
            while g.one_in(2) {
                g.tentatively(|g| g.borrow(region));
            }
            g.statement();
            g.statements();
            match g.rng.u32(..6) {
                0 => g.tentatively(|g| g.seal(region)),
                1 | 2 => g.tentatively(|g| g.reset_region(())),
                _ => None,
            };
            g.statements();
            g.finish_block(height, ty)
        })
    }

    fn in_region<T>(&mut self, write: impl FnOnce(&mut Self, Region) -> Option<T>) -> Option<T> {
        let Context { scope, sealed, body, .. } = self.cx.clone();
        self.emit(Instr::LetRegion)?;
        let region = self.bind_region();
        self.cx.body.resettable.push(region);
        let made = write(self, region)?;
        (self.cx.scope, self.cx.sealed, self.cx.body) = (scope, sealed, body);
        self.emit(Instr::End).map(|()| made)
    }

    /// Carries a value from one region into the next that has its level, and uses it there.
    pub(super) fn escape(&mut self, (): ()) -> Made {
        require(self.careless)?;
        let ty = self.in_region(|g, region| {
            let ty = g.random_type(2).filter(|&ty| g.mentions(ty, region))?;
            g.value(ty).map(|()| ty)
        })?;
        self.careless = false;
        self.in_region(|g, _| g.digest(ty))?;
        self.frame(TypeId::INT).map(drop)
    }

    pub(super) fn reset_region(&mut self, (): ()) -> Made {
        let region = self.pick_recent(&self.cx.body.resettable.clone())?;
        self.premise(!self.cx.pending.iter().any(|&ty| self.mentions(ty, region)))?;
        for position in 0..self.cx.env.len() {
            self.cx.env[position].usable &= !self.mentions(self.cx.env[position].ty, region);
        }
        self.emit(Instr::ResetRegion(region))
    }

    fn seal(&mut self, region: Region) -> Made {
        for position in 0..self.cx.env.len() {
            let Entry { ty, usable, .. } = self.cx.env[position];
            let inner = if let Type::Forall(_, _, body) = self.module.types[ty] { body } else { ty };
            let Some(function) = self.module.types.function(inner) else {
                self.cx.env[position].usable &= !self.mentions(ty, region);
                continue;
            };
            let mut interface = function.params.to_vec();
            let mut answers = vec![function.answer];
            while let Some(answer) = answers.pop().map(|answer| self.module.types[answer]) {
                interface.push(answer.ty);
                answers.extend(answer.control.iter().flat_map(|control| [control.context, control.result]));
            }
            self.premise(!usable || !interface.iter().any(|&ty| self.mentions(ty, region)))?;
        }
        self.emit(Instr::Seal(region))?;
        self.cx.sealed.push(region);
        Some(())
    }
}
