//! What a [probing](crate::Options::probing) run does beyond the standard imports: it offers two imports that are harder
//! to call than any of those, and it calls the module's exports.

use seck_spec::{Access, Answer, Effect, Function, Import, Module, Region, Type, TypeId, Types, Var};

use crate::Observed;

/// The exception that a callback may raise. It carries one `int`.
pub(crate) const STOP: &str = "Stop";

/// How often each export is called. The second call sees what the first left behind.
pub(crate) const ROUNDS: usize = 2;

/// The most moments of one run at which memory is compared.
pub(crate) const MOST_MOMENTS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Probe {
    /// `forall r s t. (string @t, int, string @r) -> string @s` writes the number between the strings.
    Join,
    /// `forall r s. (int -> int @r, int) -> int` applies the function twice. If that raises [`STOP`], it gives the
    /// payload when the number was odd, and otherwise raises the exception again.
    CallBack,
}

impl Probe {
    pub const ALL: [Probe; 2] = [Probe::Join, Probe::CallBack];

    /// The position, among its region parameters, of the region of the result of [`Probe::Join`].
    pub const JOINED_IN: usize = 1;

    pub fn name(self) -> &'static str {
        match self {
            Probe::Join => "probe_join",
            Probe::CallBack => "probe_call_back",
        }
    }

    /// The probe that `import` asks for, if it has exactly that probe's type.
    pub fn of(module: &Module, import: &Import) -> Option<Probe> {
        let probe = Probe::ALL.into_iter().find(|probe| probe.name() == import.name)?;
        (probe.ty(module, &mut module.types.clone())? == import.ty).then_some(probe)
    }

    /// None if `module` lacks a declaration that the type names.
    pub fn ty(self, module: &Module, types: &mut Types) -> Option<TypeId> {
        let [r, s, t] = [0, 1, 2].map(|index| Region::Var(Var::Bound(index)));
        let function = match self {
            Probe::Join => {
                let [left, right, joined] = [t, r, s].map(|region| types.intern(Type::String(region)));
                let effects = [(r, Access::GET), (t, Access::GET), (s, Access::PUT)];
                let effects = effects.map(|(region, access)| Effect::Region(region, access));
                arrow(types, Region::Heap, &[left, TypeId::INT, right], &effects, joined)
            }
            Probe::CallBack => {
                let stdout = module.capabilities.iter().position(|name| name == "stdout")?;
                let mut effects = vec![Effect::Capability(stdout as u32), Effect::Raise(stop(module)?)];
                effects.extend([Region::Heap, r, s].map(|region| Effect::Region(region, Access::all())));
                let callback = arrow(types, r, &[TypeId::INT], &effects, TypeId::INT);
                arrow(types, Region::Heap, &[callback, TypeId::INT], &effects, TypeId::INT)
            }
        };
        Some(types.intern(Type::Forall(Region::Heap, types.loose(function), function)))
    }
}

fn arrow(types: &mut Types, place: Region, params: &[TypeId], effects: &[Effect], ty: TypeId) -> TypeId {
    let effects = types.intern_effects(effects.to_vec());
    let answer = types.intern_answer(Answer { ty, effects, control: None });
    types.intern(Type::Function(Function { place, params: params.into(), answer }))
}

/// The number of [`STOP`].
pub(crate) fn stop(module: &Module) -> Option<u32> {
    let found = module.exceptions.iter().position(|known| known.name == STOP && known.payload == [TypeId::INT]);
    found.map(|index| index as u32)
}

pub(crate) fn join(left: &[u8], number: i64, right: &[u8]) -> Vec<u8> {
    [left, number.to_string().as_bytes(), right].concat()
}

/// How a probing run calls an export.
pub(crate) struct Call<'a> {
    pub function: &'a Function,
    pub regions: usize,
    pub arguments: Vec<Observed>,
}

/// None unless `ty` is that of a function from scalars and strings to one of those, with no control annotation.
pub(crate) fn call_of(types: &Types, ty: TypeId, round: usize) -> Option<Call<'_>> {
    let (regions, stated) = match types[ty] {
        Type::Forall(_, binders, body) => (binders.regions as usize, body),
        _ => (0, ty),
    };
    let sample = |ty: TypeId, nth: usize| match types[ty] {
        Type::Int => Some(Observed::Int((3 * nth + round) as i64)),
        Type::Bool => Some(Observed::Bool((nth + round).is_multiple_of(2))),
        Type::Unit => Some(Observed::Unit),
        Type::Float => Some(Observed::float(nth as f64 + 0.5)),
        Type::String(_) => Some(Observed::String(format!("argument {nth}").into())),
        _ => None,
    };
    let function = types.function(stated)?;
    let answer = types[function.answer];
    sample(answer.ty, 0).filter(|_| answer.control.is_none())?;
    let arguments = function.params.iter().enumerate().map(|(nth, &ty)| sample(ty, nth)).collect::<Option<_>>()?;
    Some(Call { function, regions, arguments })
}
