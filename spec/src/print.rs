//! Types and effects as text that the assembler reads back.

use hashbrown::{HashMap, HashSet};

use crate::{Access, AnswerId, ArgsId, Counts, Effect, EffectsId, Function, Module, Region, Sort, Type, TypeId, Var};

/// Distinct names for the variables in scope.
#[derive(Clone)]
pub struct Names {
    levels: [Vec<String>; 3],
    taken: HashSet<String>,
}

impl Names {
    pub fn new(module: &Module) -> Names {
        let regions = module.regions.iter().map(|region| region.name.clone());
        Names { levels: Default::default(), taken: regions.chain(["heap".to_string()]).collect() }
    }

    pub fn counts(&self) -> Counts {
        let [types, regions, effects] = [0, 1, 2].map(|sort| self.levels[sort].len() as u32);
        Counts { types, regions, effects }
    }

    /// Brings a variable into scope, as `wanted` if that is free, and gives its name with its sigil.
    pub fn bind(&mut self, sort: Sort, wanted: Option<&str>) -> &str {
        let level = self.levels[sort as usize].len();
        let (sigil, letters) = [("'", "abcd"), ("", "pqst"), ("!", "efgh")][sort as usize];
        let stem = wanted.filter(|name| name.len() < 200).unwrap_or(&letters[level % 4..][..1]);
        let mut name = format!("{sigil}{stem}");
        let mut suffix = level;
        while self.taken.contains(&name) {
            name = format!("{sigil}{stem}_{suffix}");
            // Strides over runs of taken names, which hostile input could make long.
            suffix += 1 + self.taken.len();
        }
        self.taken.insert(name.clone());
        self.levels[sort as usize].push(name);
        &self.levels[sort as usize][level]
    }

    /// Binds the variables of a function at `pc`, or of a `forall`, and gives them as a list.
    pub fn bind_all(&mut self, binders: Counts, module: &Module, pc: Option<u32>) -> String {
        let sorts = Sort::ALL.into_iter().flat_map(|sort| (0..binders.of(sort)).map(move |_| sort));
        let wanted = |nth: usize| pc.and_then(|pc| module.debug.name(pc, 1 + nth));
        sorts.enumerate().map(|(nth, sort)| self.bind(sort, wanted(nth)).to_string()).collect::<Vec<_>>().join(", ")
    }

    /// Ends the scope of all but the first `counts` variables.
    pub fn truncate(&mut self, counts: Counts) {
        for sort in Sort::ALL {
            let names = &mut self.levels[sort as usize];
            for name in names.drain((counts.of(sort) as usize).min(names.len())..) {
                self.taken.remove(&name);
            }
        }
    }
}

/// Writes types into a string, and stops when that is long enough: a type can be far bigger than its table.
pub struct Printer<'a> {
    module: &'a Module,
    names: &'a mut Names,
    aliases: Option<&'a HashMap<TypeId, String>>,
    /// The levels that the enclosing `forall`s were given, innermost binder last.
    bound: [Vec<u32>; 3],
    cap: usize,
    out: String,
}

impl<'a> Printer<'a> {
    /// A cap that suits a message.
    pub const BRIEF: usize = 400;

    pub fn new(module: &'a Module, names: &'a mut Names, cap: usize) -> Printer<'a> {
        Printer { module, names, aliases: None, bound: Default::default(), cap, out: String::new() }
    }

    /// Writes these types by name wherever they are part of another.
    pub fn with_aliases(self, aliases: &'a HashMap<TypeId, String>) -> Printer<'a> {
        Printer { aliases: Some(aliases), ..self }
    }

    /// What `write` writes, ending in `…` if it was cut short.
    pub fn print(mut self, write: impl FnOnce(&mut Self)) -> String {
        write(&mut self);
        if self.is_full() { self.out + "…" } else { self.out }
    }

    fn is_full(&self) -> bool {
        self.out.len() > self.cap
    }

    pub fn text(&mut self, text: &str) {
        if !self.is_full() {
            self.out.push_str(text);
        }
    }

    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, separator: &str, write: impl Fn(&mut Self, T)) {
        for (nth, item) in items.into_iter().enumerate() {
            if self.is_full() {
                return;
            }
            self.text(if nth > 0 { separator } else { "" });
            write(self, item);
        }
    }

    fn name(&mut self, name: Option<&String>) {
        self.text(name.filter(|name| crate::text::is_name(name)).map_or("?", String::as_str));
    }

    fn var(&mut self, sort: Sort, var: Var) {
        let level = match var {
            Var::Free(level) => Some(level),
            Var::Bound(index) => self.bound[sort as usize].iter().nth_back(index as usize).copied(),
        };
        let name = level.and_then(|level| self.names.levels[sort as usize].get(level as usize)).cloned();
        self.text(name.as_deref().unwrap_or("?"));
    }

    pub fn region(&mut self, region: Region) {
        match region {
            Region::Heap => self.text("heap"),
            Region::Global(index) => self.name(self.module.regions.get(index as usize).map(|region| &region.name)),
            Region::Var(var) => self.var(Sort::Region, var),
        }
    }

    /// ` @region`, or nothing for the heap.
    pub fn place(&mut self, place: Region) {
        if place != Region::Heap {
            self.text(" @");
            self.region(place);
        }
    }

    pub fn effect(&mut self, effect: Effect) {
        match effect {
            Effect::Region(region, access) => {
                let each = Access::NAMES.iter().filter(|(one, _)| access.contains(*one)).map(|(_, name)| *name);
                let names: Vec<&str> = if access.is_all() { vec!["all"] } else { each.collect() };
                self.list(names, ", ", |this, name| {
                    this.text(name);
                    this.text("(");
                    this.region(region);
                    this.text(")");
                });
            }
            Effect::Raise(index) => {
                self.text("raise(");
                self.name(self.module.exceptions.get(index as usize).map(|exception| &exception.name));
                self.text(")");
            }
            Effect::Capability(index) => self.name(self.module.capabilities.get(index as usize)),
            Effect::Var(var) => self.var(Sort::Effect, var),
        }
    }

    pub fn effects(&mut self, effects: EffectsId) {
        self.text("{");
        self.list(self.module.types[effects].iter().copied(), ", ", Self::effect);
        self.text("}");
    }

    pub fn ty(&mut self, id: TypeId) {
        match self.aliases.and_then(|aliases| aliases.get(&id)) {
            Some(alias) => self.text(alias),
            None => self.definition(id),
        }
    }

    /// As [`Printer::ty`], but never by its own alias.
    pub fn definition(&mut self, id: TypeId) {
        if self.is_full() {
            return;
        }
        let ty = &self.module.types[id];
        match ty {
            Type::Int => self.text("int"),
            Type::Bool => self.text("bool"),
            Type::Unit => self.text("unit"),
            Type::Float => self.text("float"),
            Type::Var(var) => self.var(Sort::Type, *var),
            Type::Ref(region, inner) => self.mutable("ref(", *region, Some(*inner)),
            Type::Array(region, inner) => self.mutable("array(", *region, Some(*inner)),
            Type::Bytes(region) => self.mutable("bytes(", *region, None),
            Type::String(place) => {
                self.text("string");
                self.place(*place);
            }
            Type::Tuple(place, fields) => {
                self.text("(");
                self.list(fields.iter().copied(), " * ", Self::operand);
                self.text(")");
                self.place(*place);
            }
            Type::Data(place, index, args) => {
                self.name(self.module.data.get(*index as usize).map(|data| &data.name));
                self.applied(*args, *place);
            }
            Type::Function(function) if function.place == Region::Heap => self.function(function),
            Type::Function(function) => {
                self.text("(");
                self.function(function);
                self.text(")");
                self.place(function.place);
            }
            Type::Forall(place, binders, body) => self.forall(*place, *binders, *body),
        }
    }

    /// What follows the name of a declared type or a constructor.
    pub fn applied(&mut self, args: ArgsId, place: Region) {
        if args != ArgsId::NONE {
            self.args(args);
        }
        self.place(place);
    }

    fn mutable(&mut self, opening: &str, region: Region, inner: Option<TypeId>) {
        self.text(opening);
        self.region(region);
        if let Some(inner) = inner {
            self.text(", ");
            self.ty(inner);
        }
        self.text(")");
    }

    /// A type that something follows, in parentheses if it would swallow that.
    fn operand(&mut self, id: TypeId) {
        let open_ended =
            matches!(self.module.types[id], Type::Forall(..) | Type::Function(Function { place: Region::Heap, .. }));
        self.text(if open_ended { "(" } else { "" });
        self.ty(id);
        self.text(if open_ended { ")" } else { "" });
    }

    fn function(&mut self, function: &Function) {
        if let [only] = *function.params {
            self.operand(only);
        } else {
            self.text("(");
            self.list(function.params.iter().copied(), ", ", Self::ty);
            self.text(")");
        }
        self.arrow(function.answer);
    }

    /// The arrow of a function type and all that follows it.
    pub fn arrow(&mut self, answer: AnswerId) {
        let effects = self.module.types[answer].effects;
        self.text(" -");
        if effects != EffectsId::NONE {
            self.effects(effects);
            self.text("-");
        }
        self.text("> ");
        self.operand(self.module.types[answer].ty);
        self.control(answer);
    }

    pub fn answer(&mut self, id: AnswerId) {
        let answer = self.module.types[id];
        if answer.effects == EffectsId::NONE && answer.control.is_none() {
            return self.ty(answer.ty);
        }
        self.operand(answer.ty);
        if answer.effects != EffectsId::NONE {
            self.text(" ! ");
            self.effects(answer.effects);
        }
        self.control(id);
    }

    fn control(&mut self, answer: AnswerId) {
        let Some(control) = self.module.types[answer].control.filter(|_| !self.is_full()) else { return };
        self.text(" [");
        self.answer(control.context);
        if control.result != control.context {
            self.text(" => ");
            self.answer(control.result);
        }
        self.text("]");
    }

    fn forall(&mut self, place: Region, binders: Counts, body: TypeId) {
        let outer = self.names.counts();
        let list = self.names.bind_all(binders, self.module, None);
        self.text("forall ");
        self.text(&list);
        // An unstated place is that of the function inside, as it is seen from out here.
        let implied = match self.module.types.function(body).map(|function| function.place) {
            Some(Region::Var(Var::Bound(index))) => {
                index.checked_sub(binders.regions).map_or(Region::Heap, |index| Region::Var(Var::Bound(index)))
            }
            other => other.unwrap_or(Region::Heap),
        };
        if binders.regions > 0 && place != implied {
            self.text(" @");
            self.region(place);
        }
        self.text(". ");
        self.under(outer, binders, |this| this.ty(body));
    }

    /// Writes with the latest `binders` of the names, which begin at `outer`, as those of a `forall`.
    fn under(&mut self, outer: Counts, binders: Counts, write: impl FnOnce(&mut Self)) {
        for sort in Sort::ALL {
            self.bound[sort as usize].extend((0..binders.of(sort)).rev().map(|nth| outer.of(sort) + nth));
        }
        write(self);
        for sort in Sort::ALL {
            let bound = &mut self.bound[sort as usize];
            bound.truncate(bound.len() - binders.of(sort) as usize);
        }
        self.names.truncate(outer);
    }

    /// The result of a function, or of a `forall` of one.
    pub fn result(&mut self, function: TypeId) {
        match self.module.types[function] {
            Type::Forall(_, binders, body) => {
                let outer = self.names.counts();
                self.names.bind_all(binders, self.module, None);
                self.under(outer, binders, |this| this.result(body));
            }
            Type::Function(Function { answer, .. }) => self.ty(self.module.types[answer].ty),
            _ => self.text("?"),
        }
    }

    pub fn args(&mut self, id: ArgsId) {
        let args = &self.module.types[id];
        self.text("(");
        self.list(args.types.iter().copied(), ", ", Self::ty);
        if !args.regions.is_empty() || !args.effects.is_empty() {
            self.text(if args.regions.is_empty() { ";" } else { "; " });
            self.list(args.regions.iter().copied(), ", ", Self::region);
        }
        if !args.effects.is_empty() {
            self.text("; ");
            self.list(args.effects.iter().copied(), ", ", Self::effects);
        }
        self.text(")");
    }
}
