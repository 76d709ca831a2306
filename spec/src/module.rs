//! A module as it is written: nothing here has been verified.

use crate::{Args, ArgsId, Counts, DebugInfo, Instr, Meter, Region, Result, TypeId, Types};

#[derive(Clone, Default)]
pub struct Module {
    pub types: Types,
    pub regions: Vec<GlobalRegion>,
    pub capabilities: Vec<String>,
    pub data: Vec<Data>,
    pub exceptions: Vec<Exception>,
    pub imports: Vec<Import>,
    /// Literals, trap messages and the names of exports.
    pub strings: Vec<Box<[u8]>>,
    /// The main code, with every function inline.
    pub code: Vec<Instr>,
    pub debug: DebugInfo,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GlobalRegion {
    pub name: String,
    /// Whether the host is kept from reaching what is in it.
    pub private: bool,
}

/// A declared type. In its fields, region level 0 is the value's own place and the parameters follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Data {
    pub name: String,
    pub params: Counts,
    pub variants: Vec<Variant>,
    /// Whether only the host makes its values. It then has no parameters and no variants, and its place is `heap`.
    pub is_abstract: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub name: String,
    pub fields: Vec<Field>,
    /// Empty, or a distinct name for each field. The ML constructor `C of { … }` has one field with no name, whose
    /// type is a record with these names.
    pub field_names: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub ty: TypeId,
    pub mutable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exception {
    pub name: String,
    pub payload: Vec<TypeId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    pub name: String,
    pub ty: TypeId,
}

impl Data {
    /// The variables that its fields may use.
    pub fn scope(&self) -> Counts {
        self.params.plus(Counts { regions: 1, ..Counts::NONE })
    }

    /// Only a type with one variant may have mutable fields.
    pub fn is_mutable(&self) -> bool {
        matches!(&self.variants[..], [only] if only.fields.iter().any(|field| field.mutable))
    }
}

impl Variant {
    /// The types of its fields in a value at `place` with the arguments `args`.
    pub fn field_types(
        &self,
        types: &mut Types,
        place: Region,
        args: ArgsId,
        meter: &mut Meter,
    ) -> Result<Vec<TypeId>> {
        let mut args: Args = types[args].clone();
        meter.charge(args.counts().total() + self.fields.len())?;
        args.regions.insert(0, place);
        self.fields.iter().map(|field| types.replace(field.ty, Counts::NONE, &args, meter)).collect()
    }
}

impl Module {
    /// The size that the work of loading is measured against.
    pub fn items(&self) -> usize {
        self.code.len() + self.types.count()
    }
}
