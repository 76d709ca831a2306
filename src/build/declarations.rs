//! Declarations. They hold throughout the module, and can be made at any time.

use seck_spec::{Counts, GlobalRegion, Variant};

use super::{Binders, Builder, Constructor, Data, Effect, Exception, Import, Region, Type};

/// A field of a variant.
#[derive(Clone, Debug)]
pub struct Field {
    ty: Type,
    name: Option<String>,
    is_mutable: bool,
}

impl Field {
    /// An immutable field with no name.
    pub fn new(ty: Type) -> Field {
        Field { ty, name: None, is_mutable: false }
    }

    /// A variant names all of its fields or none.
    pub fn named(self, name: &str) -> Field {
        Field { name: Some(name.into()), ..self }
    }

    /// Only a type with one variant may have a mutable field.
    pub fn mutable(self) -> Field {
        Field { is_mutable: true, ..self }
    }
}

/// Adds `item` to `table`, and gives its number.
fn add<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

impl Builder {
    /// Declares a region that lives as long as the instance.
    pub fn global_region(&mut self, name: &str) -> Region {
        self.declare_region(name, false)
    }

    /// As [`Builder::global_region`], but the host cannot reach what is in it.
    pub fn private_region(&mut self, name: &str) -> Region {
        self.declare_region(name, true)
    }

    fn declare_region(&mut self, name: &str, private: bool) -> Region {
        let index = add(&mut self.module.regions, GlobalRegion { name: name.into(), private });
        Region(self.own(seck_spec::Region::Global(index)))
    }

    /// The effect of using a capability such as `stdout`, which is declared the first time.
    pub fn capability(&mut self, name: &str) -> Effect {
        let known = self.module.capabilities.iter().position(|known| known == name);
        let index = known.map_or_else(|| add(&mut self.module.capabilities, name.into()), |index| index as u32);
        Effect(self.own(seck_spec::Effect::Capability(index)))
    }

    /// Declares an exception.
    pub fn exception(&mut self, name: &str, payload: &[Type]) -> Exception {
        let exception = seck_spec::Exception { name: name.into(), payload: self.types(payload) };
        let index = add(&mut self.module.exceptions, exception);
        Exception(self.own(index))
    }

    /// Declares a value that the host supplies.
    pub fn import(&mut self, name: &str, ty: Type) -> Import {
        let import = seck_spec::Import { name: name.into(), ty: self.ty(ty) };
        let index = add(&mut self.module.imports, import);
        Import(self.own(index))
    }

    /// No parameters yet for a declared type, and the region by which its fields refer to the value's own place.
    pub fn data_binders(&self) -> (Binders, Region) {
        (Binders::after(Counts { regions: 1, ..Counts::NONE }), Region(self.own(seck_spec::Region::free(0))))
    }

    /// Declares a type, whose parameters come from [`Builder::data_binders`]. [`Builder::variant`] then adds to it.
    pub fn data(&mut self, name: &str, params: &Binders) -> Data {
        self.declare_data(name, params.counts(), false)
    }

    /// Declares a type whose values only the host makes. Its place is `heap`, and it takes no arguments.
    pub fn abstract_data(&mut self, name: &str) -> Data {
        self.declare_data(name, Counts::NONE, true)
    }

    fn declare_data(&mut self, name: &str, params: Counts, is_abstract: bool) -> Data {
        let data = seck_spec::Data { name: name.into(), params, variants: Vec::new(), is_abstract };
        let index = add(&mut self.module.data, data);
        Data(self.own(index))
    }

    /// Adds a variant to a declared type.
    pub fn variant(&mut self, data: Data, name: &str, fields: &[Field]) -> Constructor {
        let variant = Variant {
            name: name.into(),
            fields: fields.iter().map(|it| seck_spec::Field { ty: self.ty(it.ty), mutable: it.is_mutable }).collect(),
            field_names: fields.iter().filter_map(|field| field.name.clone()).collect(),
        };
        let data = self.open(data.0, u32::MAX);
        let variant = self.module.data.get_mut(data as usize).map_or(0, |it| add(&mut it.variants, variant));
        Constructor(self.own(seck_spec::Constructor { data, variant }))
    }
}
