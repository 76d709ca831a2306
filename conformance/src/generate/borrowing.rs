//! Views of older data in the newest region.

use seck_spec::{Access, Instr, Region, Type, TypeId};

use super::{Generator, Made, require};

/// Bounds the pairs of types that are compared, since a declared type can contain ever larger ones.
const MOST_PAIRS: usize = 40;

impl Generator {
    /// Adds a view of a value, and often data that is built on it. The code is directly inside the `letregion` of `into`.
    pub(super) fn borrow(&mut self, into: Region) -> Made {
        let positions = self.positions(|g, entry| {
            matches!(g.module.types[entry.ty], Type::String(_) | Type::Tuple(..) | Type::Data(..)) || g.careless
        });
        let original = match self.pick_recent(&positions).filter(|_| !self.one_in(4)) {
            Some(position) => self.fetch(position)?,
            None => self.random_type(2).filter(|&ty| self.value(ty).is_some())?,
        };
        let moved: Vec<Region> = self.regions().filter(|_| !self.one_in(5)).collect();
        let view = self.moved(original, &moved, into);
        require(view != original)?;
        let mut lenders = Vec::new();
        let is_view = self.is_view(original, view, &mut Vec::new(), &mut lenders)?;
        self.premise(is_view)?;
        lenders.into_iter().try_for_each(|lender| self.access(lender, Access::GET))?;
        self.emit(Instr::Borrow(view))?;
        if !self.careless {
            self.cx.body.resettable.retain(|&region| region == into);
        }
        self.frame(view)?;
        self.tentatively(|g| g.introduce(view).and_then(|()| g.frame(view)));
        Some(())
    }

    /// `ty`, with `into` for the regions among `moved` that no function or mutable value plainly hides.
    fn moved(&mut self, ty: TypeId, moved: &[Region], into: Region) -> TypeId {
        let place = |region| if moved.contains(&region) { into } else { region };
        let changed = match self.module.types[ty].clone() {
            Type::String(region) => Type::String(place(region)),
            Type::Tuple(region, fields) => {
                Type::Tuple(place(region), fields.iter().map(|&field| self.moved(field, moved, into)).collect())
            }
            Type::Data(..) if self.is_abstract(ty) => return ty,
            Type::Data(region, data, args) => {
                let mut args = self.module.types[args].clone();
                args.types.iter_mut().for_each(|arg| *arg = self.moved(*arg, moved, into));
                args.regions.iter_mut().for_each(|arg| *arg = place(*arg));
                Type::Data(place(region), data, self.module.types.intern_args(args))
            }
            Type::Ref(region, content) if self.careless => Type::Ref(region, self.moved(content, moved, into)),
            _ => return ty,
        };
        self.intern(changed)
    }

    /// For a `view` that [`Generator::moved`] has made.
    fn is_view(
        &mut self,
        original: TypeId,
        view: TypeId,
        assumed: &mut Vec<(TypeId, TypeId)>,
        lenders: &mut Vec<Region>,
    ) -> Option<bool> {
        if original == view || assumed.contains(&(original, view)) {
            return Some(true);
        }
        require(assumed.len() < MOST_PAIRS)?;
        assumed.push((original, view));
        let types = &self.module.types;
        let effects = |ty| if let Type::Data(_, _, args) = types[ty] { Some(&types[args].effects) } else { None };
        if effects(original) != effects(view) {
            return Some(false);
        }
        let mut sides = Vec::new();
        for ty in [original, view] {
            sides.push(match self.module.types[ty].clone() {
                Type::String(place) => (vec![place], vec![]),
                Type::Tuple(place, fields) => (vec![place], fields.into()),
                Type::Data(place, data, args) if !self.module.data[data as usize].is_mutable() => {
                    let mut parts = self.module.types[args].types.clone();
                    for variant in 0..self.module.data[data as usize].variants.len() {
                        parts.extend(self.field_types(place, data, args, variant)?);
                    }
                    ([&[place][..], &self.module.types[args].regions].concat(), parts)
                }
                _ => return Some(false),
            });
        }
        let [(from, parts), (to, viewed)] = &sides[..] else { return None };
        lenders.extend(from.iter().zip(to).filter(|(from, to)| from != to).map(|(from, _)| from));
        parts
            .iter()
            .zip(viewed)
            .try_fold(true, |all, (&part, &view)| Some(all & self.is_view(part, view, assumed, lenders)?))
    }
}
