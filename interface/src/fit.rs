//! Whether a type of the module is a type of the interface. Regions do not count, since the host copies values.
//!
//! A pair of types that is met again, as in a recursive type, fits unless some other pair fails. Nothing recurses.

use hashbrown::{HashMap, HashSet};
use seck_spec::text::plural;
use seck_spec::{Code, Counts, Data, Diagnostic, Meter, Module, Names, Printer, Result, Type, TypeId, Variant};
use seck_verifier::Verified;

use crate::types::{Fields, Head, Shape, Ty, Types};
use crate::{Interface, Signature};

/// What it costs to look at a pair of types.
const VISIT_COST: usize = 16;

/// The innermost place with a name that a type is in.
#[derive(Clone, Copy)]
enum Site<'a> {
    Whole,
    Parameter(usize),
    Result,
    Payload,
    /// With the name of the declared type.
    Field(&'a str, &'a str),
    Constructor(&'a str, &'a str),
}

/// The fields of one variant in the module.
struct Found<'a> {
    variant: &'a Variant,
    types: Vec<TypeId>,
}

pub struct Fitting<'a> {
    interface: &'a Interface,
    verified: &'a Verified,
    /// The two tables of types, which grow as declarations are applied to their arguments.
    wanted_types: Types,
    scratch: Module,
    pending: Vec<(Ty, TypeId, Site<'a>)>,
    seen: HashSet<(Ty, TypeId)>,
    pub meter: Meter,
}

fn unfit(problem: String) -> Diagnostic {
    Diagnostic::new(Code::InterfaceMismatch, problem)
}

impl Site<'_> {
    fn describe(self) -> String {
        match self {
            Site::Whole => "it".into(),
            Site::Parameter(index) => format!("parameter {}", index + 1),
            Site::Result => "the result".into(),
            Site::Payload => "the payload".into(),
            Site::Field(name, owner) => format!("the field `{name}` of `{owner}`"),
            Site::Constructor(name, owner) => format!("the constructor `{name}` of `{owner}`"),
        }
    }
}

impl<'a> Fitting<'a> {
    pub fn new(interface: &'a Interface, verified: &'a Verified) -> Fitting<'a> {
        let module = verified.module();
        let scratch = Module {
            types: module.types.clone(),
            regions: module.regions.clone(),
            capabilities: module.capabilities.clone(),
            data: module.data.clone(),
            exceptions: module.exceptions.clone(),
            ..Module::default()
        };
        let parts: usize = module.data.iter().flat_map(|data| &data.variants).map(|it| 1 + it.fields.len()).sum();
        Fitting {
            interface,
            verified,
            wanted_types: interface.types.clone(),
            scratch,
            pending: vec![],
            seen: HashSet::new(),
            meter: Meter::new(verified.limits(), module.items() + parts + interface.types.count()),
        }
    }

    /// An import or an export. A function of no parameters fits one that takes `unit`, as it does for the host.
    pub fn signature(&mut self, wanted: &Signature, stated: TypeId) -> Result<()> {
        if wanted.params.is_empty() {
            self.pending.push((wanted.result, stated, Site::Whole));
            return self.finish();
        }
        let types = &mut self.scratch.types;
        let mut body = stated;
        if let Type::Forall(_, binders, inner) = types[stated] {
            self.meter.charge(binders.total())?;
            let variables = types.variables(Counts::NONE, binders);
            body = types.open(inner, &variables, &mut self.meter)?;
        }
        let function = types.function(body).ok_or_else(|| unfit("it is not a function".into()))?;
        let answer = types[function.answer];
        if answer.control.is_some() {
            return Err(unfit("it has a control annotation".into()));
        }
        let params = if function.params.is_empty() { &[TypeId::UNIT] } else { &function.params[..] };
        if params.len() != wanted.params.len() {
            let taken = plural(function.params.len(), "parameter");
            return Err(unfit(format!("it takes {taken}, not {}", wanted.params.len())));
        }
        self.pending.push((wanted.result, answer.ty, Site::Result));
        let pairs = wanted.params.iter().zip(params).enumerate().rev();
        self.pending.extend(pairs.map(|(index, (&wanted, &found))| (wanted, found, Site::Parameter(index))));
        self.finish()
    }

    pub fn payload(&mut self, wanted: &[Ty], found: &[TypeId]) -> Result<()> {
        if wanted.len() != found.len() {
            return Err(unfit(format!("it carries {}, not {}", plural(found.len(), "value"), wanted.len())));
        }
        self.push_all(wanted, found, Site::Payload)?;
        self.finish()
    }

    fn push_all(&mut self, wanted: &[Ty], found: &[TypeId], site: Site<'a>) -> Result<()> {
        self.meter.charge(4 * wanted.len())?;
        self.pending.extend(wanted.iter().zip(found).rev().map(|(&wanted, &found)| (wanted, found, site)));
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        while let Some((wanted, found, site)) = self.pending.pop() {
            if !self.seen.insert((wanted, found)) {
                continue;
            }
            self.meter.charge(VISIT_COST)?;
            self.verified.limits().check_node(&self.scratch.types, found.into())?;
            if !self.same_form(wanted, found, site)? {
                let wanted = self.wanted_types.show(&self.interface.declarations, &[wanted], ", ");
                let found = self.show_found(found);
                return Err(unfit(format!("{} has `{found}` where the interface has `{wanted}`", site.describe())));
            }
        }
        Ok(())
    }

    fn show_found(&self, ty: TypeId) -> String {
        let mut names = Names::new(&self.scratch);
        names.bind_all(self.scratch.types.free(ty), &self.scratch, None);
        Printer::new(&self.scratch, &mut names, Printer::BRIEF).print(|out| out.ty(ty))
    }

    /// Compares the outermost parts, and leaves the others pending. A difference with a name is an error.
    fn same_form(&mut self, wanted: Ty, found: TypeId, site: Site<'a>) -> Result<bool> {
        let crate::types::Type { head, args } = self.wanted_types[wanted].clone();
        self.meter.charge(args.len())?;
        let parts = match (head, &self.scratch.types[found]) {
            (Head::Int | Head::Char, Type::Int)
            | (Head::Bool, Type::Bool)
            | (Head::Unit, Type::Unit)
            | (Head::Float, Type::Float)
            | (Head::String, Type::String(_))
            | (Head::Bytes, Type::Bytes(_)) => vec![],
            (Head::Array, Type::Array(_, element)) => vec![*element],
            (Head::Tuple, Type::Tuple(_, fields)) if fields.len() == args.len() => fields.to_vec(),
            (Head::List | Head::Option, _) => match self.element(head, found)? {
                Some(element) => vec![element],
                None => return Ok(false),
            },
            (Head::Declared(index), _) => return self.declared(index, &args, found, site),
            _ => return Ok(false),
        };
        self.push_all(&args, &parts, site).map(|()| true)
    }

    fn data(&self, ty: TypeId) -> Option<&'a Data> {
        let Type::Data(_, index, _) = self.scratch.types[ty] else { return None };
        Some(&self.verified.module().data[index as usize])
    }

    /// `variant` is one of those of `ty`.
    fn fields(&mut self, ty: TypeId, variant: &'a Variant) -> Result<Found<'a>> {
        let Type::Data(place, _, args) = self.scratch.types[ty] else { unreachable!("it has a variant") };
        Ok(Found { variant, types: variant.field_types(&mut self.scratch.types, place, args, &mut self.meter)? })
    }

    /// The fields of `ty`, if it has one variant.
    fn as_record(&mut self, ty: TypeId) -> Result<Option<Found<'a>>> {
        let Some([only]) = self.data(ty).map(|data| &data.variants[..]) else { return Ok(None) };
        self.fields(ty, only).map(Some)
    }

    /// What is in a list or an option. The engine knows these two by their exact form, order included.
    fn element(&mut self, head: Head, ty: TypeId) -> Result<Option<TypeId>> {
        let Some([empty, filled]) = self.data(ty).map(|data| &data.variants[..]) else { return Ok(None) };
        let fields = self.fields(ty, filled)?.types;
        Ok(match (head, empty.name.as_str(), &empty.fields[..], filled.name.as_str(), &fields[..]) {
            (Head::List, "Nil", [], "Cons", &[element, rest]) if rest == ty => Some(element),
            (Head::Option, "None", [], "Some", &[content]) => Some(content),
            _ => None,
        })
    }

    fn declared(&mut self, index: usize, args: &[Ty], found: TypeId, site: Site<'a>) -> Result<bool> {
        let declaration = &self.interface.declarations[index];
        let name = declaration.name.as_str();
        match (&declaration.shape, self.data(found)) {
            (Shape::Abbreviation(meaning), _) => {
                let meaning = self.wanted_types.substitute(*meaning, args, &mut self.meter)?;
                self.pending.push((meaning, found, site));
            }
            (Shape::Abstract, Some(data)) if data.name == name && !data.is_abstract => {
                return Err(unfit(format!("`{name}` is the host's abstract type, but the module defines it")));
            }
            (Shape::Abstract, Some(data)) if data.name == name => {}
            (Shape::Record(wanted), _) => {
                let Some(record) = self.as_record(found)? else { return Ok(false) };
                self.named_fields(name, wanted, args, record)?;
            }
            (Shape::Variants(variants), Some(data)) if !data.is_abstract => {
                let wanted_names = variants.iter().map(|(constructor, _)| constructor);
                let order = self.pair_up("constructor", name, wanted_names, data.variants.iter().map(|it| &it.name))?;
                for ((constructor, wanted), position) in variants.iter().zip(order).rev() {
                    let fields = self.fields(found, &data.variants[position])?;
                    self.constructor(constructor, name, wanted, args, fields)?;
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn constructor(
        &mut self,
        name: &'a str,
        owner: &'a str,
        wanted: &'a Fields,
        args: &[Ty],
        found: Found<'a>,
    ) -> Result<()> {
        if !wanted.names.is_empty() {
            // ML keeps the record of `C of { … }` apart, as the one field of `C`.
            let inner = match (&found.types[..], &found.variant.field_names[..], &found.variant.fields[..]) {
                (&[only], [], [field]) if !field.mutable => self.as_record(only)?,
                _ => None,
            };
            return self.named_fields(name, wanted, args, inner.unwrap_or(found));
        }
        let site = Site::Constructor(name, owner);
        if wanted.types.len() != found.types.len() {
            let has = plural(found.types.len(), "field");
            return Err(unfit(format!("{} has {has}, not {}", site.describe(), wanted.types.len())));
        }
        (0..wanted.types.len()).rev().try_for_each(|index| self.field(wanted.types[index], args, &found, index, site))
    }

    fn named_fields(&mut self, owner: &'a str, wanted: &'a Fields, args: &[Ty], found: Found<'a>) -> Result<()> {
        if found.variant.field_names.is_empty() && !found.types.is_empty() {
            return Err(unfit(format!("the fields of `{owner}` have no names in the module")).help(format!(
                "name them, as in `{}({}: …)`, or compile it again",
                found.variant.name, wanted.names[0]
            )));
        }
        let order = self.pair_up("field", owner, wanted.names.iter(), found.variant.field_names.iter())?;
        for ((name, &ty), position) in wanted.names.iter().zip(&wanted.types).zip(order).rev() {
            self.field(ty, args, &found, position, Site::Field(name, owner))?;
        }
        Ok(())
    }

    fn field(&mut self, wanted: Ty, args: &[Ty], found: &Found, position: usize, site: Site<'a>) -> Result<()> {
        if found.variant.fields[position].mutable {
            return Err(unfit(format!("{} is mutable, so the host cannot copy it", site.describe())));
        }
        let wanted = self.wanted_types.substitute(wanted, args, &mut self.meter)?;
        self.push_all(&[wanted], &found.types[position..=position], site)
    }

    /// For each wanted name, its position among those that are found. Each side's names are distinct.
    fn pair_up(
        &mut self,
        what: &str,
        owner: &str,
        wanted: impl ExactSizeIterator<Item = &'a String>,
        found: impl ExactSizeIterator<Item = &'a String>,
    ) -> Result<Vec<usize>> {
        self.meter.charge(8 * (wanted.len() + found.len()))?;
        let mut unpaired: HashMap<&String, usize> = found.zip(0..).collect();
        let mut order = vec![];
        let mut missing = None;
        for name in wanted {
            match unpaired.remove(name) {
                Some(position) => order.push(position),
                None => missing = missing.or(Some(name)),
            }
        }
        let extra = unpaired.into_iter().min_by_key(|&(_, position)| position).map(|(name, _)| name);
        Err(unfit(match (missing, extra) {
            (None, None) => return Ok(order),
            (Some(missing), None) => format!("`{owner}` lacks the {what} `{missing}`"),
            (None, Some(extra)) => format!("`{owner}` has a {what} `{extra}`, which the interface does not"),
            (Some(missing), Some(extra)) => format!("`{owner}` lacks the {what} `{missing}`, and has `{extra}`"),
        }))
    }
}
