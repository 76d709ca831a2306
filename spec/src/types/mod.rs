//! Types, interned so that equality is a comparison of ids.
//!
//! Variables are locally nameless: one bound by a `forall` inside the type is an index, and one bound by the code
//! around the type is a level. Types that differ only in the names of their binders are therefore one type.

mod effects;
mod substitute;
mod subtype;
mod table;

pub use effects::{Access, Effect};
pub use subtype::Subtyping;
pub use table::{AnswerId, ArgsId, EffectsId, Node, TypeId, Types};

/// The three things that a variable can stand for. Each sort is numbered apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Type,
    Region,
    Effect,
}

impl Sort {
    pub const ALL: [Sort; 3] = [Sort::Type, Sort::Region, Sort::Effect];
}

/// A number of variables of each sort.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Counts {
    pub types: u32,
    pub regions: u32,
    pub effects: u32,
}

impl Counts {
    pub const NONE: Counts = Counts { types: 0, regions: 0, effects: 0 };

    pub fn of(self, sort: Sort) -> u32 {
        match sort {
            Sort::Type => self.types,
            Sort::Region => self.regions,
            Sort::Effect => self.effects,
        }
    }

    pub fn of_mut(&mut self, sort: Sort) -> &mut u32 {
        match sort {
            Sort::Type => &mut self.types,
            Sort::Region => &mut self.regions,
            Sort::Effect => &mut self.effects,
        }
    }

    pub fn total(self) -> usize {
        self.types as usize + self.regions as usize + self.effects as usize
    }

    pub fn plus(self, other: Counts) -> Counts {
        self.zip(other, u32::saturating_add)
    }

    pub fn minus(self, other: Counts) -> Counts {
        self.zip(other, u32::saturating_sub)
    }

    /// Whether no sort has more than in `other`.
    pub fn within(self, other: Counts) -> bool {
        self.minus(other) == Counts::NONE
    }

    fn zip(self, other: Counts, combine: fn(u32, u32) -> u32) -> Counts {
        Counts {
            types: combine(self.types, other.types),
            regions: combine(self.regions, other.regions),
            effects: combine(self.effects, other.effects),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    /// Bound by a function, `letregion` or declaration around the type; 0 is the outermost.
    Free(u32),
    /// Bound by a `forall` in the type; 0 is the first binder of the innermost.
    Bound(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Region {
    /// Lives as long as the instance, and needs no `put` or `get`.
    Heap,
    /// An index into [`Module::regions`](crate::Module::regions); lives as long as the instance.
    Global(u32),
    Var(Var),
}

impl Region {
    pub const fn free(level: u32) -> Region {
        Region::Var(Var::Free(level))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Bool,
    Unit,
    Float,
    Var(Var),
    Ref(Region, TypeId),
    Array(Region, TypeId),
    Bytes(Region),
    String(Region),
    Tuple(Region, Box<[TypeId]>),
    /// A declared type: its place, its index in [`Module::data`](crate::Module::data), and its arguments.
    Data(Region, u32, ArgsId),
    Function(Function),
    /// The place is outside the binders, and is `heap` unless there are region binders.
    Forall(Region, Counts, TypeId),
}

impl Type {
    /// The region that a value of this type lives in, if it is boxed.
    pub fn place(&self) -> Option<Region> {
        match self {
            Type::Int | Type::Bool | Type::Unit | Type::Float | Type::Var(_) => None,
            Type::Ref(place, _) | Type::Array(place, _) | Type::Bytes(place) | Type::String(place) => Some(*place),
            Type::Tuple(place, _) | Type::Data(place, ..) | Type::Forall(place, ..) => Some(*place),
            Type::Function(function) => Some(function.place),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    pub place: Region,
    pub params: Box<[TypeId]>,
    pub answer: AnswerId,
}

/// What a computation gives and does: `τ ! φ σ`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Answer {
    pub ty: TypeId,
    pub effects: EffectsId,
    pub control: Option<Control>,
}

/// `[context => result]`: given a delimited context that answers `context`, the whole answers `result`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Control {
    pub context: AnswerId,
    pub result: AnswerId,
}

/// What is put for the binders of a `forall` or a declared type.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Args {
    pub types: Vec<TypeId>,
    pub regions: Vec<Region>,
    pub effects: Vec<EffectsId>,
}

impl Args {
    pub fn counts(&self) -> Counts {
        Counts {
            types: self.types.len() as u32,
            regions: self.regions.len() as u32,
            effects: self.effects.len() as u32,
        }
    }
}
