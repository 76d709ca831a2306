//! What each operation does to regions, given where its operands and its result are. Placing them is `operations`' job.

use hashbrown::HashSet;
use seck_spec::Access;

use super::signature::Annotated;
use super::store::{Atom, Id, Store};
use crate::ir::{Op, Role, Tables, Ty, Types};
use crate::meter;

/// The effects of a body, of which those on variables born before `boundary` belong in `targets`.
pub struct Observation {
    pub atoms: Vec<Atom>,
    pub boundary: Id,
    pub targets: Vec<Id>,
}

/// Where effects go in code that may capture a continuation.
#[derive(Clone)]
pub struct Answering {
    pub current: Annotated,
    /// The stated effects of the function or `shift0` body; a `reset0` has none but its answer's.
    pub own: Option<Id>,
}

impl Answering {
    /// The sets that an effect belongs in.
    pub fn effects(&self) -> Vec<Id> {
        [self.current.slots[0]].into_iter().chain(self.own).collect()
    }
}

/// What an import does to the regions of an argument of type `ty`, or of its result.
pub fn import_access(types: &Types, ty: Ty, is_result: bool) -> Access {
    let mut pending = vec![ty];
    let mut seen: HashSet<_> = HashSet::from([ty]);
    let mut access = Access::PUT | Access::GET;
    while let Some(part) = pending.pop() {
        if types.is_mutable(part) {
            access |= Access::INIT | Access::READ;
        }
        pending.extend(types.parts(part).into_iter().filter(|&inner| seen.insert(inner)));
    }
    access & if is_result { Access::PUT | Access::INIT } else { Access::GET | Access::READ }
}

/// The effects of `op` itself. Those of a function that it calls come with that function's answer.
pub fn of_operation(op: &Op, args: &[Annotated], result: &Annotated, tables: &Tables, store: &mut Store) -> Vec<Atom> {
    let types = &tables.types;
    let mut atoms = vec![];
    let mut touch = |slots: &[Id], access| atoms.extend(slots.iter().map(|&slot| store.access(slot, access)));
    match *op {
        Op::Builtin(builtin) => {
            for (value, role) in args.iter().zip(builtin.operands).chain([(result, &builtin.result)]) {
                if let Role::Object(access) = *role {
                    touch(value.place(), access);
                }
            }
        }
        Op::Make(_) | Op::Array if types.is_mutable(result.ty) => touch(result.place(), Access::INIT),
        // A constant is not allocated.
        Op::Make(_) | Op::Array if args.is_empty() => {}
        Op::Make(_) | Op::Array => touch(result.place(), Access::PUT),
        Op::Field(index) if types.is_mutable_field(args[0].ty, index) => touch(args[0].place(), Access::READ),
        Op::Field(_) | Op::Apply => touch(args[0].place(), Access::GET),
        Op::SetField(_) => touch(args[0].place(), Access::WRITE),
        Op::Borrow => {
            let lent = args[0].slots.iter().zip(&result.slots).filter(|(lender, view)| lender != view);
            lent.for_each(|(&lender, _)| touch(&[lender], Access::GET));
        }
        Op::Host(import) => {
            args.iter().for_each(|arg| touch(&arg.slots, import_access(types, arg.ty, false)));
            touch(&result.slots, import_access(types, result.ty, true));
            let declared = &tables.imports[import as usize];
            meter::charge(declared.raises.len());
            atoms.extend((!declared.capabilities.is_empty()).then_some(Atom::Import(import)));
            atoms.extend(declared.raises.iter().copied().map(Atom::Raise));
        }
        Op::Raise { exception, .. } => atoms.push(Atom::Raise(exception)),
        Op::Prim(_) | Op::Call(..) | Op::Detach | Op::Fail(_) | Op::Trap(_) => {}
        Op::Assign(_) | Op::Seal(_) | Op::Export(_) => {}
    }
    atoms
}
