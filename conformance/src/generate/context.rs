//! What the typing rules carry from one instruction to the next, and the premises that are asked of it.

use seck_spec::{Access, AnswerId, Counts, Effect, EffectsId, Instr, Node, Region, TypeId, Var};

use super::{Generator, Made};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Plain,
    /// Bounds a loop or a recursion, so nothing else changes it.
    Counter,
    /// A member of a group that is being defined. Its first argument is one less than the counter at this position.
    Recursive(usize),
    /// Such a member, in the arm that ends the recursion.
    Hidden,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub ty: TypeId,
    pub usable: bool,
    pub role: Role,
}

#[derive(Clone, Default)]
pub(super) struct Context {
    pub env: Vec<Entry>,
    /// The types of the operands that wait on the stack.
    pub pending: Vec<TypeId>,
    pub scope: Counts,
    pub sealed: Vec<Region>,
    pub body: Body,
}

#[derive(Clone, Default)]
pub(super) struct Body {
    pub declared: Option<EffectsId>,
    pub answer: Option<AnswerId>,
    /// The place of the nearest enclosing function.
    pub closure: Option<Region>,
    /// The entries below this cannot be assigned.
    pub base: usize,
    /// The entries below this cannot be removed.
    pub floor: usize,
    pub masked: Vec<Region>,
    pub resettable: Vec<Region>,
    pub caught: Vec<u32>,
    /// Whether a `letregion`, a `try` or a κ is in the way of a capture.
    pub fenced: bool,
    /// The environment and answer at each `attempt` that a `fail` can reach.
    pub attempts: Vec<(Vec<Entry>, Option<AnswerId>)>,
}

impl Generator {
    pub(super) fn is_subtype(&mut self, sub: TypeId, sup: TypeId) -> bool {
        self.subtyping.types(&self.module.types, sub, sup, &mut self.meter) == Ok(true)
    }

    pub(super) fn is_subanswer(&mut self, sub: AnswerId, sup: AnswerId) -> bool {
        self.subtyping.answers(&self.module.types, sub, sup, &mut self.meter) == Ok(true)
    }

    pub(super) fn includes(&self, effects: EffectsId, effect: Effect) -> bool {
        effect.outside(&self.module.types[effects]).is_none()
    }

    pub(super) fn permits(&self, effect: Effect) -> bool {
        let body = &self.cx.body;
        let is_main = body.declared.is_none() && body.answer.is_none();
        match effect {
            Effect::Region(region, _) if body.masked.contains(&region) => true,
            Effect::Raise(exception) if body.caught.contains(&exception) => true,
            Effect::Raise(_) if is_main => self.reckless,
            _ => {
                let answered = body.answer.map(|answer| self.module.types[answer].effects);
                body.declared.into_iter().chain(answered).all(|effects| self.includes(effects, effect))
            }
        }
    }

    pub(super) fn perform(&mut self, effect: Effect) -> Made {
        self.premise(self.permits(effect))
    }

    pub(super) fn access(&mut self, region: Region, access: Access) -> Made {
        self.perform(Effect::Region(region, access))
    }

    pub(super) fn perform_all(&mut self, effects: EffectsId) -> Made {
        self.premise(self.module.types[effects].iter().all(|&effect| self.permits(effect)))
    }

    pub(super) fn regions(&self) -> impl Iterator<Item = Region> + use<> {
        let globals = (0..self.module.regions.len() as u32).map(Region::Global);
        [Region::Heap].into_iter().chain(globals).chain((0..self.cx.scope.regions).map(Region::free))
    }

    /// Every effect that is permitted here.
    pub(super) fn ambient(&self) -> Vec<Effect> {
        let permitted =
            |region| Access::all().iter().filter(|&one| self.permits(Effect::Region(region, one))).collect();
        let raises = (0..self.module.exceptions.len() as u32).map(Effect::Raise);
        let capabilities = (0..self.module.capabilities.len() as u32).map(Effect::Capability);
        let variables = (0..self.cx.scope.effects).map(|level| Effect::Var(Var::Free(level)));
        let others = raises.chain(capabilities).chain(variables).filter(|&effect| self.permits(effect));
        self.regions().map(|region| Effect::Region(region, permitted(region))).chain(others).collect()
    }

    /// Whether `region` occurs in `node`; sets of effects are searched only if `in_effects`.
    pub(super) fn occurs(&self, region: Region, node: Node, in_effects: bool) -> bool {
        let mut found = false;
        if in_effects || !matches!(node, Node::Effects(_)) {
            self.module.types.regions(node, |named| found |= named == region);
            self.module.types.parts(node, |part| found = found || self.occurs(region, part, in_effects));
        }
        found
    }

    pub(super) fn mentions(&self, ty: TypeId, region: Region) -> bool {
        self.occurs(region, ty.into(), true)
    }

    pub(super) fn names_sealed_region(&self, instr: Instr) -> bool {
        use Instr::*;
        self.cx.sealed.iter().any(|&sealed| {
            let names = |node: Node| self.occurs(sealed, node, false);
            match instr {
                String(_, region) | Tuple(_, region) | ResetRegion(region) | Seal(region) => region == sealed,
                Cast(ty) | Borrow(ty) | Make(ty, _) | ArrayOf(_, ty) => names(ty.into()),
                Fn(header) | Rfn(header) | Func(header) => names(header.ty.into()),
                Tapp(args) => names(args.into()),
                Answer(answer) | Reset0(answer) => names(answer.into()),
                Shift0(shift) | Shift0Scoped(shift) => names(shift.continuation.into()) || names(shift.answer.into()),
                _ => instr.allocates_in() == Some(sealed),
            }
        })
    }

    pub(super) fn index_of(&self, position: usize) -> u32 {
        (self.cx.env.len() - 1 - position) as u32
    }

    /// The positions of the entries that code may fetch and `wanted` accepts.
    pub(super) fn positions(&mut self, wanted: impl Fn(&mut Self, Entry) -> bool) -> Vec<usize> {
        let all = 0..self.cx.env.len();
        let offered = |&position: &usize| {
            let entry = self.cx.env[position];
            (entry.usable || self.careless) && entry.role != Role::Hidden && wanted(self, entry)
        };
        all.filter(offered).collect()
    }

    pub(super) fn fetch(&mut self, position: usize) -> Option<TypeId> {
        let entry = self.cx.env[position];
        self.premise(entry.usable)?;
        self.emit(Instr::Fetch(self.index_of(position))).map(|()| entry.ty)
    }

    /// Notes an entry that the code has added, and gives its position.
    pub(super) fn bind(&mut self, ty: TypeId, role: Role) -> usize {
        self.cx.env.push(Entry { ty, usable: true, role });
        self.cx.env.len() - 1
    }

    pub(super) fn frame(&mut self, ty: TypeId) -> Option<usize> {
        self.emit(Instr::Frame).map(|()| self.bind(ty, Role::Plain))
    }

    pub(super) fn deframe_to(&mut self, height: usize) -> Made {
        let count = self.cx.env.drain(height..).count();
        (0..count).try_for_each(|_| self.emit(Instr::Deframe))
    }

    /// Runs `write`, and then goes back to the context as it was.
    pub(super) fn apart<T>(&mut self, write: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let outer = self.cx.clone();
        let made = write(self);
        self.cx = outer;
        made
    }

    /// Begins a body that gives `answer`, in the current environment.
    pub(super) fn begin_body(&mut self, answer: AnswerId) {
        let answer = self.module.types[answer];
        let (height, closure) = (self.cx.env.len(), self.cx.body.closure);
        let (declared, answer) = (Some(answer.effects), answer.control.map(|control| control.result));
        self.cx.body = Body { declared, answer, closure, base: height, floor: height, ..Body::default() };
    }

    /// Brings into scope a region whose effects are masked.
    pub(super) fn bind_region(&mut self) -> Region {
        let region = Region::free(self.cx.scope.regions);
        self.cx.scope.regions += 1;
        self.cx.body.masked.push(region);
        self.cx.body.fenced = true;
        self.cx.body.attempts.clear();
        region
    }
}
