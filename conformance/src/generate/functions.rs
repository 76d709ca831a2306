//! Functions, recursion, instantiation and calls.

use seck_spec::{Access, Control, Counts, Function, Instr, Prim, Region, Signature, Type, TypeId};

use super::context::Role;
use super::{Generator, Made, require};

impl Generator {
    /// The header of a function of the type `ty`, if one can be written.
    fn header(&mut self, ty: TypeId) -> Option<(Signature, Function)> {
        let (binders, stated) = match self.module.types[ty] {
            Type::Forall(_, binders, body) => {
                let variables = self.module.types.variables(self.cx.scope, binders);
                (binders, self.module.types.open(body, &variables, &mut self.meter).ok()?)
            }
            _ => (Counts::NONE, ty),
        };
        let function = self.module.types.function(stated)?.clone();
        require(binders.regions == 0 || self.module.types[ty].place() == Some(function.place))?;
        self.access(function.place, Access::PUT)?;
        Some((Signature::new(binders, stated), function))
    }

    pub(super) fn function(&mut self, ty: TypeId) -> Made {
        let (signature, function) = self.header(ty)?;
        let recursive = !self.is_spent() && function.params.first() == Some(&TypeId::INT) && self.one_in(3);
        self.emit(if recursive { Instr::Rfn(signature) } else { Instr::Fn(signature) })?;
        self.apart(|g| {
            let members = g.cx.env.len();
            if recursive {
                g.bind(signature.ty, Role::Hidden);
            }
            g.function_body(signature, &function, members)
        })?;
        self.emit(Instr::End)
    }

    pub(super) fn group(&mut self, (): ()) -> Made {
        let (place, members) = (self.immutable_place(), self.cx.env.len());
        let count = self.rng.u32(1..4);
        let types = (0..count).map(|_| self.polymorphic_type(1, vec![TypeId::INT], Some(place)));
        let types = types.collect::<Option<Vec<TypeId>>>()?;
        self.emit(Instr::Rec)?;
        types.iter().for_each(|&ty| _ = self.bind(ty, Role::Plain));
        for ty in types {
            let (signature, function) = self.header(ty)?;
            self.emit(Instr::Func(signature))?;
            self.apart(|g| g.function_body(signature, &function, members))?;
        }
        self.emit(Instr::End)
    }

    /// The entries from `members` up are those through which it may recur.
    fn function_body(&mut self, signature: Signature, function: &Function, members: usize) -> Made {
        let counter = self.cx.env.len();
        self.cx.scope = self.cx.scope.plus(signature.binders());
        self.begin_body(function.answer);
        (self.cx.body.floor, self.cx.body.closure) = (0, Some(function.place));
        function.params.iter().for_each(|&param| _ = self.bind(param, Role::Plain));
        if members == counter {
            return self.finish_body(function.answer);
        }
        self.cx.env[counter].role = Role::Counter;
        self.fetch(counter)?;
        self.emit_all(&[Instr::Int(3), Instr::Prim(Prim::BitAnd), Instr::Dup, Instr::Assign(self.index_of(counter))])?;
        self.emit_all(&[Instr::Int(0), Instr::Prim(Prim::Gt)])?;
        for (marker, role) in [(Instr::Cond, Role::Recursive(counter)), (Instr::Else, Role::Hidden)] {
            self.emit(marker)?;
            self.apart(|g| {
                g.cx.env[members..counter].iter_mut().for_each(|member| member.role = role);
                let result = g.module.types[function.answer].ty;
                let keeps_answer = g.module.types[function.answer].control.is_none_or(|c| c.context == c.result);
                let direct = role != Role::Hidden && keeps_answer && !g.one_in(3);
                let recurred =
                    g.tentatively(|g| require(direct).and_then(|()| g.recur_directly(members, counter, result)));
                recurred.or_else(|| g.finish_body(function.answer))
            })?;
        }
        self.emit(Instr::End)
    }

    /// A recursive call for certain, in tail position or not.
    fn recur_directly(&mut self, members: usize, counter: usize, result: TypeId) -> Made {
        let position = self.rng.usize(members..counter);
        let ty = self.fetch(position)?;
        let found = self.recur(ty, counter, Some(result))?;
        if self.rng.bool() { self.reach(found, result) } else { self.let_in(&[found], result) }
    }

    /// Calls the member on top with one less than the counter.
    pub(super) fn recur(&mut self, ty: TypeId, counter: usize, wanted: Option<TypeId>) -> Option<TypeId> {
        let function = if self.module.types.function(ty).is_some() { ty } else { self.instantiate(ty, wanted)? };
        self.fetch(counter)?;
        self.emit_all(&[Instr::Int(1), Instr::Prim(Prim::Sub)])?;
        self.call(function, 1)
    }

    pub(super) fn instantiate(&mut self, ty: TypeId, wanted: Option<TypeId>) -> Option<TypeId> {
        let Type::Forall(place, binders, body) = self.module.types[ty] else { return None };
        if binders.regions > 0 {
            self.access(place, Access::GET | Access::PUT)?;
        }
        let args = self.random_args(binders, 1, wanted)?;
        let instance = self.module.types.open(body, &args, &mut self.meter).ok()?;
        let args = self.module.types.intern_args(args);
        self.emit(Instr::Tapp(args)).map(|()| instance)
    }

    /// Calls the function that is under the first `given` of its arguments.
    pub(super) fn call(&mut self, ty: TypeId, given: usize) -> Option<TypeId> {
        let function = self.module.types.function(ty)?.clone();
        let answer = self.module.types[function.answer];
        if let Some(control) = answer.control.filter(|&control| given == 0 && !self.can_control(control))
            && let Some(result) = self.tentatively(|g| g.call_delimited(ty, control.result))
        {
            return Some(result);
        }
        let before = self.cx.body.answer;
        self.apply(ty, &function, given)?;
        self.holding(&[answer.ty], |g| g.change_answer(before)).map(|()| answer.ty)
    }

    /// As [`Generator::call`], but it leaves the answer as the call does.
    pub(super) fn apply(&mut self, ty: TypeId, function: &Function, given: usize) -> Made {
        let answer = self.module.types[function.answer];
        self.access(function.place, Access::GET)?;
        self.perform_all(answer.effects)?;
        self.holding(&[ty], |g| g.fitting(&function.params[given..]))?;
        answer.control.map_or(Some(()), |control| self.take_control(control))?;
        self.emit(Instr::App(function.params.len() as u32))
    }

    pub(super) fn apply_new(&mut self, ty: TypeId) -> Made {
        let (place, effects, params) = (self.immutable_place(), self.random_effects(), self.random_params(1)?);
        let control = self.fitting_control().filter(|_| !self.one_in(4));
        let answer = self.answer(ty, effects, control);
        let function = self.arrow(place, &params, answer);
        self.value(function)?;
        self.call(function, 0).map(drop)
    }

    /// Makes the value at the bottom of a recursion, so that an engine's stack has to grow, and a capture is long.
    pub(super) fn under_many_frames(&mut self, ty: TypeId) -> Made {
        let effects = self.module.types.intern_effects(self.ambient());
        let now = self.cx.body.answer.filter(|_| !self.cx.body.fenced);
        let answer = self.answer(ty, effects, now.map(|now| Control { context: now, result: now }));
        let stated = self.arrow(Region::Heap, &[TypeId::INT], answer);
        self.emit_all(&[Instr::Rfn(Signature::new(Counts::NONE, stated)), Instr::Fetch(0), Instr::Int(0)])?;
        self.emit_all(&[Instr::Prim(Prim::Gt), Instr::Cond, Instr::Fetch(1), Instr::Fetch(0), Instr::Int(1)])?;
        self.emit_all(&[Instr::Prim(Prim::Sub), Instr::App(1), Instr::Dup, Instr::Drop, Instr::Else])?;
        self.apart(|g| {
            g.bind(stated, Role::Hidden);
            g.begin_body(answer);
            g.bind(TypeId::INT, Role::Counter);
            (g.cx.body.floor, g.cx.body.closure) = (g.cx.env.len(), None);
            g.block(ty)
        })?;
        let frames = if self.one_in(4) { self.rng.i64(20..300) } else { self.rng.i64(0..20) };
        self.emit_all(&[Instr::End, Instr::End, Instr::Int(frames)])?;
        self.call(stated, 1).map(drop)
    }
}
