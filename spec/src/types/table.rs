//! The interning tables, and facts about each entry that are worked out once, when it is added.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::effects::normalise;
use super::{Answer, Args, Counts, Effect, Function, Region, Sort, Type, Var};

macro_rules! ids {
    ($($id:ident => $table:ident: $item:ty as $node:ident;)*) => {
        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
            pub struct $id(u32);

            impl Index<$id> for Types {
                type Output = $item;

                #[inline]
                fn index(&self, id: $id) -> &$item {
                    self.$table.items[id.0 as usize].borrow()
                }
            }

            impl From<$id> for Node {
                fn from(id: $id) -> Node {
                    Node::$node(id)
                }
            }
        )*

        /// An entry of any of the tables.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Node {
            $($node($id),)*
        }

        impl Types {
            #[inline]
            fn summary(&self, node: Node) -> &Summary {
                match node {
                    $(Node::$node(id) => &self.$table.summaries[id.0 as usize],)*
                }
            }

            /// Every entry, in no useful order.
            pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
                std::iter::empty()$(.chain((0..self.$table.items.len() as u32).map(|at| Node::$node($id(at)))))*
            }

            /// How many entries there are.
            pub fn count(&self) -> usize {
                0 $(+ self.$table.items.len())*
            }
        }
    };
}

ids! {
    TypeId => types: Type as Type;
    AnswerId => answers: Answer as Answer;
    EffectsId => effects: [Effect] as Effects;
    ArgsId => args: Args as Args;
}

impl TypeId {
    pub const INT: TypeId = TypeId(0);
    pub const BOOL: TypeId = TypeId(1);
    pub const UNIT: TypeId = TypeId(2);
    pub const FLOAT: TypeId = TypeId(3);
}

impl EffectsId {
    pub const NONE: EffectsId = EffectsId(0);
}

impl ArgsId {
    pub const NONE: ArgsId = ArgsId(0);
}

#[derive(Clone, Copy, Default)]
struct Summary {
    depth: u32,
    /// One more than the highest level that occurs.
    free: Counts,
    /// How many binders must be around the entry for its indices to mean something.
    loose: Counts,
}

impl Summary {
    fn note(&mut self, sort: Sort, var: Var) {
        let (slot, number) = match var {
            Var::Free(level) => (self.free.of_mut(sort), level),
            Var::Bound(index) => (self.loose.of_mut(sort), index),
        };
        *slot = (*slot).max(number.saturating_add(1));
    }

    fn note_region(&mut self, region: Region) {
        if let Region::Var(var) = region {
            self.note(Sort::Region, var);
        }
    }

    fn absorb(&mut self, part: &Summary) {
        self.depth = self.depth.max(part.depth);
        self.free = self.free.zip(part.free, u32::max);
        self.loose = self.loose.zip(part.loose, u32::max);
    }
}

#[derive(Clone)]
struct Table<T> {
    items: Vec<T>,
    summaries: Vec<Summary>,
    lookup: HashTable<u32>,
    /// Seeded at random, because the keys come from untrusted input.
    hasher: DefaultHashBuilder,
}

impl<T: Hash + Eq> Table<T> {
    fn new() -> Self {
        Table { items: Vec::new(), summaries: Vec::new(), lookup: HashTable::new(), hasher: Default::default() }
    }

    fn find(&self, item: &T) -> Result<u32, u64> {
        let hash = self.hasher.hash_one(item);
        self.lookup.find(hash, |&at| self.items[at as usize] == *item).copied().ok_or(hash)
    }

    fn insert(&mut self, hash: u64, item: T, summary: Summary) -> u32 {
        let at = self.items.len() as u32;
        self.items.push(item);
        self.summaries.push(summary);
        self.lookup.insert_unique(hash, at, |&at| self.hasher.hash_one(&self.items[at as usize]));
        at
    }
}

/// The types, answers, effect sets and argument lists of one module. An entry refers only to earlier ones.
#[derive(Clone)]
pub struct Types {
    types: Table<Type>,
    answers: Table<Answer>,
    effects: Table<Box<[Effect]>>,
    args: Table<Args>,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types { types: Table::new(), answers: Table::new(), effects: Table::new(), args: Table::new() };
        for scalar in [Type::Int, Type::Bool, Type::Unit, Type::Float] {
            types.intern(scalar);
        }
        types.intern_effects(Vec::new());
        types.intern_args(Args::default());
        types
    }
}

impl Types {
    /// A `forall` with no binders is its body.
    pub fn intern(&mut self, mut ty: Type) -> TypeId {
        match &mut ty {
            Type::Forall(_, Counts::NONE, body) => return *body,
            Type::Forall(place, binders, _) if binders.regions == 0 => *place = Region::Heap,
            _ => {}
        }
        TypeId(self.types.find(&ty).unwrap_or_else(|hash| {
            let mut summary = Summary::default();
            parts_of_type(&ty, |part| summary.absorb(self.summary(part)));
            match ty {
                Type::Var(var) => summary.note(Sort::Type, var),
                Type::Forall(_, binders, _) => summary.loose = summary.loose.minus(binders),
                _ => {}
            }
            summary.note_region(ty.place().unwrap_or(Region::Heap));
            summary.depth += 1;
            self.types.insert(hash, ty, summary)
        }))
    }

    pub fn intern_answer(&mut self, answer: Answer) -> AnswerId {
        AnswerId(self.answers.find(&answer).unwrap_or_else(|hash| {
            let mut summary = Summary::default();
            parts_of_answer(&answer, |part| summary.absorb(self.summary(part)));
            summary.depth += u32::from(answer.control.is_some());
            self.answers.insert(hash, answer, summary)
        }))
    }

    pub fn intern_effects(&mut self, effects: Vec<Effect>) -> EffectsId {
        let effects = normalise(effects);
        EffectsId(self.effects.find(&effects).unwrap_or_else(|hash| {
            let mut summary = Summary::default();
            for effect in &effects {
                match *effect {
                    Effect::Region(region, _) => summary.note_region(region),
                    Effect::Var(var) => summary.note(Sort::Effect, var),
                    Effect::Raise(_) | Effect::Capability(_) => {}
                }
            }
            self.effects.insert(hash, effects, summary)
        }))
    }

    pub fn intern_args(&mut self, args: Args) -> ArgsId {
        ArgsId(self.args.find(&args).unwrap_or_else(|hash| {
            let mut summary = Summary::default();
            parts_of_args(&args, |part| summary.absorb(self.summary(part)));
            args.regions.iter().for_each(|&region| summary.note_region(region));
            self.args.insert(hash, args, summary)
        }))
    }

    /// `ty ! {}`, with no control.
    pub fn pure(&mut self, ty: TypeId) -> AnswerId {
        self.intern_answer(Answer { ty, effects: EffectsId::NONE, control: None })
    }

    /// The variables that `binders` introduce where `outer` are already in scope.
    pub fn variables(&mut self, outer: Counts, binders: Counts) -> Args {
        let levels = |sort| (0..binders.of(sort)).map(move |at| Var::Free(outer.of(sort) + at));
        Args {
            types: levels(Sort::Type).map(|var| self.intern(Type::Var(var))).collect(),
            regions: levels(Sort::Region).map(Region::Var).collect(),
            effects: levels(Sort::Effect).map(|var| self.intern_effects(vec![Effect::Var(var)])).collect(),
        }
    }

    #[inline]
    pub fn function(&self, ty: TypeId) -> Option<&Function> {
        if let Type::Function(function) = &self[ty] { Some(function) } else { None }
    }

    /// How deeply the entry nests; `int` is 1.
    pub fn depth(&self, node: impl Into<Node>) -> u32 {
        self.summary(node.into()).depth
    }

    /// How many variables the code around the entry must bind.
    pub fn free(&self, node: impl Into<Node>) -> Counts {
        self.summary(node.into()).free
    }

    /// How many variables the `forall`s around the entry must bind.
    pub fn loose(&self, node: impl Into<Node>) -> Counts {
        self.summary(node.into()).loose
    }

    /// Whether the entry has no variables but those that it binds.
    pub fn is_closed(&self, node: impl Into<Node>) -> bool {
        let summary = self.summary(node.into());
        summary.free == Counts::NONE && summary.loose == Counts::NONE
    }

    /// Visits the entries that `node` refers to directly.
    pub fn parts(&self, node: Node, visit: impl FnMut(Node)) {
        match node {
            Node::Type(id) => parts_of_type(&self[id], visit),
            Node::Answer(id) => parts_of_answer(&self[id], visit),
            Node::Args(id) => parts_of_args(&self[id], visit),
            Node::Effects(_) => {}
        }
    }

    /// Visits the regions that `node` names directly.
    pub fn regions(&self, node: Node, mut visit: impl FnMut(Region)) {
        match node {
            Node::Type(id) => self[id].place().into_iter().for_each(visit),
            Node::Args(id) => self[id].regions.iter().copied().for_each(visit),
            Node::Effects(id) => self[id].iter().for_each(|effect| {
                if let Effect::Region(region, _) = effect {
                    visit(*region);
                }
            }),
            Node::Answer(_) => {}
        }
    }

    /// How many things `node` holds directly: what it costs to look at it once.
    pub fn width(&self, node: Node) -> usize {
        match node {
            Node::Type(id) => match &self[id] {
                Type::Tuple(_, items) | Type::Function(Function { params: items, .. }) => items.len(),
                Type::Forall(_, binders, _) => binders.total(),
                _ => 1,
            },
            Node::Args(id) => self[id].counts().total(),
            Node::Effects(id) => self[id].len(),
            Node::Answer(_) => 1,
        }
    }
}

fn parts_of_type(ty: &Type, mut visit: impl FnMut(Node)) {
    match ty {
        Type::Int | Type::Bool | Type::Unit | Type::Float | Type::Var(_) | Type::Bytes(_) | Type::String(_) => {}
        Type::Ref(_, inner) | Type::Array(_, inner) | Type::Forall(_, _, inner) => visit((*inner).into()),
        Type::Tuple(_, fields) => fields.iter().for_each(|&field| visit(field.into())),
        Type::Data(_, _, args) => visit((*args).into()),
        Type::Function(function) => {
            function.params.iter().for_each(|&param| visit(param.into()));
            visit(function.answer.into());
        }
    }
}

fn parts_of_answer(answer: &Answer, mut visit: impl FnMut(Node)) {
    visit(answer.ty.into());
    visit(answer.effects.into());
    if let Some(control) = answer.control {
        visit(control.context.into());
        visit(control.result.into());
    }
}

fn parts_of_args(args: &Args, mut visit: impl FnMut(Node)) {
    args.types.iter().for_each(|&ty| visit(ty.into()));
    args.effects.iter().for_each(|&effects| visit(effects.into()));
}
