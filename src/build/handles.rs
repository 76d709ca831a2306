//! What a builder gives out, to be passed back to it. All are small and `Copy`.

use seck_spec::{Access, AnswerId, TypeId};

use super::ANYONE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Owned<T> {
    pub owner: u64,
    pub value: T,
}

const fn shared<T>(value: T) -> Owned<T> {
    Owned { owner: ANYONE, value }
}

/// A type. Two of one builder are equal if they are the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(pub(super) Owned<TypeId>);

/// `heap`, a global region, or a region variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region(pub(super) Owned<seck_spec::Region>);

/// Accesses to a region, raising an exception, a capability, or an effect variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Effect(pub(super) Owned<seck_spec::Effect>);

/// What a computation gives and does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Answer(pub(super) Owned<AnswerId>);

/// A declared type, before it is given a place and arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Data(pub(super) Owned<u32>);

/// One variant of a declared type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor(pub(super) Owned<seck_spec::Constructor>);

/// A declared exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Exception(pub(super) Owned<u32>);

/// A value that the host supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Import(pub(super) Owned<u32>);

/// An entry of the environment: a variable, a parameter or a named function. It lasts until its block ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry(pub(super) Owned<u64>);

impl Type {
    /// A signed integer of 64 bits.
    pub const INT: Type = Type(shared(TypeId::INT));
    /// `true` or `false`.
    pub const BOOL: Type = Type(shared(TypeId::BOOL));
    /// The type of `()`.
    pub const UNIT: Type = Type(shared(TypeId::UNIT));
    /// An IEEE 754 double.
    pub const FLOAT: Type = Type(shared(TypeId::FLOAT));
}

impl Region {
    /// The region that lives as long as the instance.
    pub const HEAP: Region = Region(shared(seck_spec::Region::Heap));

    fn effect(self, access: Access) -> Effect {
        Effect(Owned { owner: self.0.owner, value: seck_spec::Effect::Region(self.0.value, access) })
    }

    /// Making a mutable value in it.
    pub fn init(self) -> Effect {
        self.effect(Access::INIT)
    }

    /// Reading a mutable value in it.
    pub fn read(self) -> Effect {
        self.effect(Access::READ)
    }

    /// Changing a mutable value in it.
    pub fn write(self) -> Effect {
        self.effect(Access::WRITE)
    }

    /// Making an immutable value in it.
    pub fn put(self) -> Effect {
        self.effect(Access::PUT)
    }

    /// Looking inside, or calling, an immutable value in it.
    pub fn get(self) -> Effect {
        self.effect(Access::GET)
    }

    /// All five accesses.
    pub fn all(self) -> Effect {
        self.effect(Access::all())
    }
}

impl Exception {
    /// The effect of raising it.
    pub fn raise(self) -> Effect {
        Effect(Owned { owner: self.0.owner, value: seck_spec::Effect::Raise(self.0.value) })
    }
}
