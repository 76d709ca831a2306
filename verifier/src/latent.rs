//! The effects that functions inside a declared type have on its place and its region parameters.
//!
//! They occur in the declaration only as effects on variables, so a policy must be told what they become at each use.

use hashbrown::{HashMap, HashSet};
use seck_spec::{Access, Effect, Meter, Module, Node, Region, Result, Type, TypeId, Var};

/// A declared type, and one of its region levels.
type Parameter = (u32, u32);

pub struct Latent(HashMap<Parameter, Access>);

/// What a use of a declared type puts for each of its region levels.
fn arguments(module: &Module, ty: TypeId) -> Vec<(Parameter, Region)> {
    let Type::Data(place, data, args) = module.types[ty] else { return Vec::new() };
    (0..)
        .map(|level| (data, level))
        .zip([place].into_iter().chain(module.types[args].regions.iter().copied()))
        .collect()
}

impl Latent {
    pub fn of(module: &Module, meter: &mut Meter) -> Result<Latent> {
        // Accesses that are yet to be recorded, and for each parameter those that are passed as it.
        let mut pending: Vec<(Parameter, Access)> = Vec::new();
        let mut passed_as: HashMap<Parameter, Vec<Parameter>> = HashMap::new();
        for (index, data) in (0..).zip(&module.data) {
            let own = |region| if let Region::Var(Var::Free(level)) = region { Some((index, level)) } else { None };
            let fields = data.variants.iter().flat_map(|variant| &variant.fields);
            let (mut nodes, mut seen): (Vec<Node>, _) = (fields.map(|field| field.ty.into()).collect(), HashSet::new());
            while let Some(node) = nodes.pop() {
                if module.types.free(node).regions == 0 || !seen.insert(node) {
                    continue;
                }
                meter.charge(4 + module.types.width(node))?;
                module.types.parts(node, |part| nodes.push(part));
                match node {
                    Node::Effects(effects) => {
                        pending.extend(module.types[effects].iter().filter_map(|effect| match *effect {
                            Effect::Region(region, access) => Some((own(region)?, access)),
                            _ => None,
                        }))
                    }
                    Node::Type(ty) => {
                        for (parameter, region) in arguments(module, ty) {
                            meter.charge(8)?;
                            passed_as.entry(parameter).or_default().extend(own(region));
                        }
                    }
                    Node::Answer(_) | Node::Args(_) => {}
                }
            }
        }
        let mut accesses = HashMap::new();
        while let Some((parameter, access)) = pending.pop() {
            let known = accesses.entry(parameter).or_insert(Access::empty());
            if !known.contains(access) {
                *known |= access;
                pending.extend(passed_as.get(&parameter).into_iter().flatten().map(|&outer| (outer, access)));
            }
        }
        Ok(Latent(accesses))
    }

    /// The effects that the functions inside a `ty` have on its place and region arguments.
    pub fn effects(&self, module: &Module, ty: TypeId) -> impl Iterator<Item = Effect> {
        let arguments = if self.0.is_empty() { Vec::new() } else { arguments(module, ty) };
        arguments.into_iter().filter_map(|(parameter, region)| Some(Effect::Region(region, *self.0.get(&parameter)?)))
    }
}
