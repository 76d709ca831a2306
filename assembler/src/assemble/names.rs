//! What names refer to.

use seck_spec::{Code, Constructor, Counts, Data, Diagnostic, Field, GlobalRegion, Region, Result, Sort};
use seck_spec::{Type, Var, Variant};

use super::Assembler;
use super::scope::NamedType;
use crate::bindings::{Binding, Bindings};
use crate::lexer::Kind;
use crate::occurrences::NameKind;

const STANDARD_CAPABILITIES: [&str; 7] = ["stdin", "stdout", "stderr", "args", "exit", "clock", "random"];

/// Each type that needs no declaration, with its empty and its full variant.
pub(super) const STANDARD_DATA: [(&str, [&str; 2]); 2] = [("list", ["Nil", "Cons"]), ("option", ["None", "Some"])];

/// How many names a suggestion is chosen from.
const MAX_CANDIDATES: usize = 2_000;

/// The value of a binding, and the token that made it.
fn found<T: Copy>(binding: Option<&Binding<T>>) -> Option<(T, Option<u32>)> {
    binding.map(|binding| (binding.value, binding.token))
}

fn is_region_constant(name: &str) -> bool {
    name.strip_prefix('r').is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = (name.chars().count() / 3).clamp(1, 3);
    let lower = name.to_lowercase();
    let close_in_length = |candidate: &&str| name.len() <= 40 && candidate.len().abs_diff(name.len()) <= 2 * allowed;
    let scored = (candidates.take(MAX_CANDIDATES).filter(close_in_length))
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
    scored.filter(|&(distance, _)| distance <= allowed).min_by_key(|&(distance, _)| distance).map(|(_, best)| best)
}

impl<'s> Assembler<'s> {
    pub(super) fn unknown<'a>(&self, what: &str, token: usize, known: impl Iterator<Item = &'a str>) -> Diagnostic {
        let error = self.error(Code::UnknownName, format!("unknown {what} {}", self.source.describe(token)), token);
        if self.is_blank(token) {
            self.note_choices(token, &Vec::from_iter(known));
            return error;
        }
        match nearest(self.source.text(token), known) {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None => error,
        }
    }

    /// Reports a name that is not found, with `advice` if no other is near it.
    fn report_unknown(&mut self, error: Diagnostic, advice: &str) {
        self.report(if error.help.is_some() { error } else { error.help(advice) });
    }

    /// Finds the name at `token` in a table of names of this `kind`.
    pub(super) fn resolve<T: Copy>(
        &mut self,
        token: usize,
        kind: NameKind,
        table: impl for<'a> Fn(&'a Self) -> &'a Bindings<'s, T>,
    ) -> Option<T> {
        let found = found(table(self).find(self.source.text(token)));
        self.note_use(token, kind, found.and_then(|(_, binder)| binder));
        found.map(|(value, _)| value)
    }

    /// Brings a region into scope, under the name at `token` if there is one.
    pub(super) fn bind_region(&mut self, token: Option<usize>) {
        self.scope.bind(Sort::Region, token.map_or("", |token| self.source.text(token)), token);
        token.into_iter().for_each(|token| self.note_binder(token, NameKind::Region));
    }

    /// Brings the next token into scope, and gives its sort.
    pub(super) fn binder(&mut self) -> Result<(Sort, usize)> {
        let sort = match self.peek() {
            Kind::TypeVariable => Sort::Type,
            Kind::Name => Sort::Region,
            Kind::EffectVariable => Sort::Effect,
            _ => return Err(self.unexpected("a binder such as `'a`, `r` or `!e`")),
        };
        self.scope.bind(sort, self.text(), Some(self.at));
        self.note_binder(self.at, if sort == Sort::Region { NameKind::Region } else { NameKind::Variable });
        Ok((sort, self.advance()))
    }

    /// The variables that have come into scope since `outer`.
    pub(super) fn bound_since(&self, outer: Counts) -> Result<Counts> {
        let binders = self.scope.counts.minus(outer);
        self.limits.check_width(binders.total())?;
        Ok(binders)
    }

    /// Takes a type variable or an effect variable. What stands in for an unknown one must not be a variable, since
    /// substitution trusts every level to be in scope.
    pub(super) fn variable(&mut self, what: &str) -> Option<Var> {
        let token = self.advance();
        let level = self.resolve(token, NameKind::Variable, |this| &this.scope.variables);
        if level.is_none() {
            let sigil = &self.source.text(token)[..1];
            let error = self.unknown(what, token, self.scope.variables.names().filter(|name| name.starts_with(sigil)));
            self.report_unknown(error, "bind it with `forall`, or between `<` and `>` in the header of a function");
        }
        level.map(Var::Free)
    }

    pub(super) fn region(&mut self) -> Result<Region> {
        let token = self.expect(Kind::Name, "a region")?;
        let name = self.source.text(token);
        if let Some(level) = self.resolve(token, NameKind::Region, |this| &this.scope.variables) {
            return Ok(Region::free(level));
        }
        if name == "heap" {
            return Ok(Region::Heap);
        }
        if is_region_constant(name) && self.scope.regions.find(name).is_none() {
            self.add_region(self.declared_name(token)?, None, false)?;
        }
        if let Some(index) = self.resolve(token, NameKind::Region, |this| &this.scope.regions) {
            return Ok(Region::Global(index));
        }
        let variables = self.scope.variables.names().filter(|name| !name.starts_with(['\'', '!']));
        let error = self.unknown("region", token, variables.chain(["heap"]).chain(self.scope.regions.names()));
        self.report_unknown(
            error,
            "a region is `heap`, a constant such as `r1`, a binder in scope or a declared region",
        );
        Ok(Region::Heap)
    }

    pub(super) fn add_region(&mut self, name: &'s str, token: Option<usize>, private: bool) -> Result<()> {
        self.scope.regions.bind(name, self.module.regions.len() as u32, token);
        self.module.regions.push(GlobalRegion { name: name.into(), private });
        self.limits.check_instructions(self.module.regions.len())
    }

    pub(super) fn place(&mut self) -> Result<Option<Region>> {
        self.eat(Kind::At).then(|| self.region()).transpose()
    }

    pub(super) fn place_or_heap(&mut self) -> Result<Region> {
        Ok(self.place()?.unwrap_or(Region::Heap))
    }

    pub(super) fn capability(&mut self, token: usize) -> u32 {
        let name = self.source.text(token);
        if STANDARD_CAPABILITIES.contains(&name) && self.scope.capabilities.find(name).is_none() {
            self.add_capability(name, None);
        }
        self.resolve(token, NameKind::Capability, |this| &this.scope.capabilities).unwrap_or_else(|| {
            let known = STANDARD_CAPABILITIES.into_iter().chain(self.scope.capabilities.names());
            let error = self.unknown("capability", token, known);
            self.report_unknown(error, "declare it with `capability`; an effect on a region is written like `read(r)`");
            0
        })
    }

    pub(super) fn add_capability(&mut self, name: &'s str, token: Option<usize>) {
        self.scope.capabilities.bind(name, self.module.capabilities.len() as u32, token);
        self.module.capabilities.push(name.into());
    }

    pub(super) fn exception(&mut self) -> Result<Option<u32>> {
        let token = self.expect(Kind::Name, "an exception")?;
        if self.is_qualifier() {
            return self.foreign_exception(token);
        }
        let index = self.resolve(token, NameKind::Exception, |this| &this.scope.exceptions);
        if index.is_none() {
            let error = self.unknown("exception", token, self.scope.exceptions.names());
            self.report_unknown(error, "declare it with `exception`, outside all blocks");
        }
        Ok(index)
    }

    pub(super) fn named_type(&mut self, token: usize) -> Result<NamedType> {
        let name = self.source.text(token);
        if let Some(alias) = self.resolve(token, NameKind::Type, |this| &this.scope.aliases) {
            return Ok(alias);
        }
        self.supply_standard_data(|data, _| data == name)?;
        if let Some(index) = self.resolve(token, NameKind::Type, |this| &this.scope.data) {
            return Ok(NamedType::Data(index));
        }
        let error = if self.scope.variables.find(name).or(self.scope.regions.find(name)).is_some() {
            self.unknown("type", token, [].into_iter())
                .help("this is a region: among arguments, regions come after a `;`, as in `(int; r)` or `(; r)`")
        } else {
            let built_in = seck_spec::text::BUILT_IN_TYPES.into_iter().chain(STANDARD_DATA.map(|(data, _)| data));
            self.unknown("type", token, built_in.chain(self.scope.aliases.names()).chain(self.scope.data.names()))
        };
        self.report_unknown(error, "declare it with `data` or `type`; an alias can use only the aliases above it");
        Ok(NamedType::Broken)
    }

    /// Declares the standard type that `wanted` picks by its name and variants, unless that name is taken.
    fn supply_standard_data(&mut self, wanted: impl Fn(&str, [&str; 2]) -> bool) -> Result<()> {
        let missing = |&(name, variants): &(&str, _)| wanted(name, variants) && self.scope.data.find(name).is_none();
        let Some((name, variants)) = STANDARD_DATA.into_iter().find(missing) else { return Ok(()) };
        let index = self.module.data.len() as u32;
        let params = Counts { types: 1, ..Counts::NONE };
        let args = self.module.types.variables(Counts::NONE, params);
        let mut fields = args.types.clone();
        if name == "list" {
            let args = self.intern_args(args)?;
            fields.push(self.intern(Type::Data(Region::free(0), index, args))?);
        }
        self.add_data(name, None, params);
        let fields = fields.into_iter().map(|ty| Field { ty, mutable: false }).collect();
        self.add_variant(index, variants[0], None, Vec::new());
        self.add_variant(index, variants[1], None, fields);
        Ok(())
    }

    pub(super) fn add_data(&mut self, name: &'s str, token: Option<usize>, params: Counts) {
        self.scope.data.bind(name, self.module.data.len() as u32, token);
        self.scope.variants.push(Bindings::default());
        self.module.data.push(Data { name: name.into(), params, variants: Vec::new(), is_abstract: false });
    }

    /// A variant of a standard type, which has no token, never hides one that the text declares.
    pub(super) fn add_variant(&mut self, data: u32, name: &'s str, token: Option<usize>, fields: Vec<Field>) {
        let variants = &mut self.module.data[data as usize].variants;
        let variant = variants.len() as u32;
        variants.push(Variant { name: name.into(), fields, field_names: Vec::new() });
        self.scope.variants[data as usize].bind(name, variant, token);
        if token.is_some() || self.scope.constructors.find(name).is_none() {
            self.scope.constructors.bind(name, Constructor { data, variant }, token);
        }
    }

    pub(super) fn constructor(&mut self) -> Result<Option<Constructor>> {
        let token = self.expect(Kind::Name, "a constructor")?;
        if self.is_qualifier() && self.is_foreign_constructor(token) {
            return self.foreign_constructor(token);
        }
        if self.eat(Kind::Dot) {
            return self.qualified_constructor(token);
        }
        let name = self.source.text(token);
        if self.scope.constructors.find(name).is_none() {
            self.supply_standard_data(|_, variants| variants.contains(&name))?;
        }
        let constructors = &self.scope.constructors;
        let other = constructors.find(name).and_then(|latest| constructors.shadowed(latest));
        if let Some(other) = other.filter(|other| other.token.is_some()) {
            let message = format!("more than one type has a constructor `{name}`");
            let help = format!("say which, as in `{}.{name}`", self.module.data[other.value.data as usize].name);
            self.note_use(token, NameKind::Constructor, None);
            self.report(self.error(Code::DuplicateName, message, token).help(help));
            return Ok(None);
        }
        let constructor = self.resolve(token, NameKind::Constructor, |this| &this.scope.constructors);
        if constructor.is_none() {
            let standard = STANDARD_DATA.into_iter().flat_map(|(_, variants)| variants);
            self.report(self.unknown("constructor", token, self.scope.constructors.names().chain(standard)));
        }
        Ok(constructor)
    }

    fn qualified_constructor(&mut self, owner: usize) -> Result<Option<Constructor>> {
        let token = self.expect(Kind::Name, "a constructor")?;
        let data = match self.named_type(owner)? {
            NamedType::Data(data) => data,
            NamedType::Broken => return Ok(None),
            NamedType::Alias { .. } => {
                return Err(self.error(Code::UnknownName, "an alias has no constructors; name the `data` type", owner));
            }
        };
        let variant = self.resolve(token, NameKind::Constructor, |this| &this.scope.variants[data as usize]);
        if variant.is_none() {
            self.report(self.unknown("constructor", token, self.scope.variants[data as usize].names()));
        }
        Ok(variant.map(|variant| Constructor { data, variant }))
    }
}
