//! Types as text, with the names that variables and aliases have at some point of the code.

use hashbrown::{HashMap, HashSet};
use seck_spec::{Counts, Module, Names, Node, Printer, Region, Result, Sort, TypeId};

use super::aliases::reachable;
use seck_spec::{Code, Diagnostic};

pub struct Speller<'m> {
    module: &'m Module,
    names: Names,
    /// The variables in scope, by sort and level.
    variables: [Vec<String>; 3],
    aliases: HashMap<TypeId, String>,
    /// The longest text worth making.
    cap: usize,
}

impl<'m> Speller<'m> {
    pub fn new(module: &'m Module, aliased: &[TypeId], cap: usize) -> Speller<'m> {
        let taken: HashSet<&str> = module.data.iter().map(|data| data.name.as_str()).collect();
        let fresh = (1..).map(|number| format!("t{number}")).filter(|name| !taken.contains(name.as_str()));
        let aliases = aliased.iter().copied().zip(fresh).collect();
        Speller { module, names: Names::new(module), variables: Default::default(), aliases, cap }
    }

    pub fn counts(&self) -> Counts {
        self.names.counts()
    }

    pub fn bind(&mut self, sort: Sort, wanted: Option<&str>) -> String {
        let name = self.names.bind(sort, wanted).to_string();
        self.variables[sort as usize].push(name.clone());
        name
    }

    /// Binds variables under the names that `wanted` has for them, and gives the names.
    pub fn bind_all(&mut self, binders: Counts, wanted: impl Fn(usize) -> Option<&'m str>) -> Vec<String> {
        let sorts = Sort::ALL.into_iter().flat_map(|sort| (0..binders.of(sort)).map(move |_| sort));
        sorts.enumerate().map(|(nth, sort)| self.bind(sort, wanted(nth))).collect()
    }

    pub fn truncate(&mut self, counts: Counts) {
        self.names.truncate(counts);
        for sort in Sort::ALL {
            self.variables[sort as usize].truncate(counts.of(sort) as usize);
        }
    }

    /// The first `counts` variables as arguments or parameters, leaving out `skipped` regions.
    pub fn variable_list(&self, counts: Counts, skipped: usize) -> String {
        let mut sorts = Sort::ALL.map(|sort| {
            let names = self.variables[sort as usize].iter().map(String::as_str);
            let names = names.skip(if sort == Sort::Region { skipped } else { 0 }).take(counts.of(sort) as usize);
            names.collect::<Vec<_>>().join(", ")
        });
        sorts[1..].iter_mut().filter(|names| !names.is_empty()).for_each(|names| names.insert(0, ' '));
        let list = sorts.join(";");
        let list = list.trim_end_matches(';');
        if list.is_empty() { String::new() } else { format!("({list})") }
    }

    /// The alias of `ty` applied to the variables in scope, which is also how its declaration begins.
    pub fn alias(&self, ty: TypeId) -> String {
        self.aliases[&ty].clone() + &self.variable_list(self.module.types.free(ty), 0)
    }

    /// What `write` writes, which must lie within `roots`.
    pub fn spell(&mut self, roots: &[Node], write: impl FnOnce(&mut Printer)) -> Result<String> {
        let aliased = |node| match node {
            Node::Type(ty) if self.aliases.contains_key(&ty) => Some(ty),
            _ => None,
        };
        let roots = if self.aliases.is_empty() { &[] } else { roots };
        let mut used = HashMap::new();
        let mut length = 0;
        for ty in reachable(&self.module.types, roots, |node| aliased(node).is_some()).into_iter().filter_map(aliased) {
            let alias = self.alias(ty);
            length += alias.len();
            check_length(length, self.cap)?;
            used.insert(ty, alias);
        }
        let text = Printer::new(self.module, &mut self.names, self.cap).with_aliases(&used).print(write);
        check_length(text.len(), self.cap).map(|()| text)
    }

    pub fn ty(&mut self, ty: TypeId) -> Result<String> {
        self.spell(&[ty.into()], |printer| printer.ty(ty))
    }

    /// The parts of `node`, for a `write` that does not print it by its own alias.
    pub fn inside(&mut self, node: impl Into<Node>, write: impl FnOnce(&mut Printer)) -> Result<String> {
        let mut parts = Vec::new();
        self.module.types.parts(node.into(), |part| parts.push(part));
        self.spell(&parts, write)
    }

    pub fn region(&mut self, region: Region) -> Result<String> {
        self.spell(&[], |printer| printer.region(region))
    }

    pub fn place(&mut self, place: Region) -> Result<String> {
        self.spell(&[], |printer| printer.place(place))
    }
}

/// Longer text could not be assembled.
pub fn check_length(length: usize, cap: usize) -> Result<()> {
    if length <= cap {
        return Ok(());
    }
    Err(Diagnostic::new(Code::InputTooLarge, format!("the text of this module would be longer than {cap} bytes")))
}
