//! The region and effect variables of each type. An annotated type is a type and a list of variables, its **slots**,
//! so two are unified slot by slot. Slot 0 is the value's own place, or the effects of an answer.
//!
//! The parts of a type have slots of their own, except that a recursive type keeps its inner nodes in one region, and
//! that a type with too many slots shares them.

use std::ops::Index;

use hashbrown::HashMap;

use crate::ir::graph::{components, is_cyclic};
use crate::ir::{Ty, Type, Types, Variant};
use crate::meter;

const MAX_SLOTS: usize = 40;
/// For the types that the compiler itself puts around a function's parameters.
const MAX_CARRIER_SLOTS: usize = 800;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Sort {
    Region,
    Effect,
}

#[derive(Clone, Default)]
pub struct Layout {
    pub sorts: Vec<Sort>,
    /// For each of [`Types::parts`], its type and which slots are its own.
    pub parts: Vec<(Ty, Vec<u16>)>,
    pub is_recursive: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    None,
    /// Parts of the same type have the same slots.
    ByType,
    /// All the parts have one region and one effect.
    BySort,
}

#[derive(Default)]
pub struct Layouts(Vec<Layout>);

impl Index<Ty> for Layouts {
    type Output = Layout;

    fn index(&self, ty: Ty) -> &Layout {
        &self.0[ty.0 as usize]
    }
}

fn own_sort(types: &Types, ty: Ty) -> Option<Sort> {
    if matches!(types[ty], Type::Answer(..)) { Some(Sort::Effect) } else { types.is_boxed(ty).then_some(Sort::Region) }
}

impl Layouts {
    pub fn of(types: &Types) -> Layouts {
        let mut layouts = Layouts::default();
        layouts.extend(types);
        layouts
    }

    /// Lays out the types that have been made since the last call.
    pub fn extend(&mut self, types: &Types) {
        let first = self.0.len();
        let new_parts =
            |ty| types.parts(Ty(ty as u32)).iter().filter_map(|part| (part.0 as usize).checked_sub(first)).collect();
        let edges: Vec<Vec<usize>> = (first..types.count()).map(new_parts).collect();
        self.0.resize(types.count(), Layout::default());
        for component in components(&edges) {
            let members: Vec<Ty> = component.iter().map(|at| Ty((first + at) as u32)).collect();
            if own_sort(types, members[0]).is_none() {
                continue;
            }
            let is_recursive = is_cyclic(&component, &edges);
            let limit = match types[members[0]] {
                Type::Data(data) if types.data[data as usize].is_carrier => self.carrier_limit(types, members[0]),
                Type::Entry(..) => MAX_CARRIER_SLOTS,
                _ => MAX_SLOTS,
            };
            let sharings = [Sharing::None, Sharing::ByType, Sharing::BySort].into_iter().skip(is_recursive.into());
            let layouts = sharings.filter_map(|sharing| self.lay_out(types, &members, sharing, limit)).next();
            for (member, layout) in members.into_iter().zip(layouts.expect("sharing by sort takes at most five slots"))
            {
                self.0[member.0 as usize] = Layout { is_recursive, ..layout };
            }
        }
    }

    /// Only one variant is in use at a time, so many variants do not earn many slots.
    fn carrier_limit(&self, types: &Types, carrier: Ty) -> usize {
        let slots = |variant: &Variant| variant.fields.iter().map(|field| self[field.ty].sorts.len()).sum();
        let widest: usize = types.variants(carrier).iter().map(slots).max().unwrap_or(0);
        (MAX_SLOTS + 4 * widest).min(MAX_CARRIER_SLOTS)
    }

    /// The members, which are sorted, differ in slot 0 and have all the others in common.
    fn lay_out(&self, types: &Types, members: &[Ty], sharing: Sharing, limit: usize) -> Option<Vec<Layout>> {
        let mut sorts = vec![Sort::Region];
        let mut inner = HashMap::new();
        let mut by_sort = HashMap::new();
        let mut by_type: HashMap<Ty, Vec<u16>> = HashMap::new();
        let mut layouts = vec![];
        for &member in members {
            let mut parts = vec![];
            for part in types.parts(member) {
                let mut add = |sort| {
                    sorts.push(sort);
                    sorts.len() as u16 - 1
                };
                let own = &self[part].sorts;
                let slots = match (own_sort(types, part), sharing) {
                    _ if part == member => vec![0],
                    (Some(sort), _) if members.binary_search(&part).is_ok() => {
                        vec![*inner.entry(sort).or_insert_with(|| add(sort))]
                    }
                    (_, Sharing::None) => own.iter().copied().map(add).collect(),
                    (_, Sharing::ByType) => {
                        by_type.entry(part).or_insert_with(|| own.iter().copied().map(add).collect()).clone()
                    }
                    (_, Sharing::BySort) => {
                        own.iter().map(|&sort| *by_sort.entry(sort).or_insert_with(|| add(sort))).collect()
                    }
                };
                if sorts.len() > limit {
                    return None;
                }
                meter::hold(48 + 2 * slots.len());
                parts.push((part, slots));
            }
            layouts.push(Layout { parts, ..Layout::default() });
        }
        for (layout, &member) in layouts.iter_mut().zip(members) {
            layout.sorts = own_sort(types, member).into_iter().chain(sorts[1..].iter().copied()).collect();
            for (_, slots) in layout.parts.iter_mut().filter(|(part, _)| members.binary_search(part).is_ok()) {
                slots.extend(1..sorts.len() as u16);
            }
        }
        Some(layouts)
    }

    /// The type of a part of `ty`, and those of `slots` that are its own.
    pub fn part<T: Copy>(&self, ty: Ty, slots: &[T], index: usize) -> (Ty, Vec<T>) {
        meter::charge(2 + self[ty].parts[index].1.len() / 4);
        let (part, own) = &self[ty].parts[index];
        (*part, own.iter().map(|&at| slots[at as usize]).collect())
    }
}
