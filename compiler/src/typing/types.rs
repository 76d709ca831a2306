//! ML types as a graph, with unification and level-based generalisation.

use std::rc::Rc;

use hashbrown::HashMap;

use crate::meter::Budget;
use crate::meter::{self, Account};
use crate::syntax::ast::{Label, Name, Variance};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

/// The name of a label or a tag, interned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u32);

/// How a function takes an argument. An optional one has an `option` as its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Positional,
    Labelled(Symbol),
    Optional(Symbol),
}

/// Control annotations are nodes of the same graph, so that they are unified and generalised like types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Int,
    Char,
    Bool,
    Unit,
    Float,
    Str,
    Bytes,
    Array,
    Tuple,
    /// Of a parameter, a result and an annotation.
    Arrow(Passing),
    /// An index into the declarations.
    Data(u32),
    /// The annotation of code that captures no continuation.
    Pure,
    /// The annotation `[τ σ] τ' σ'`, of those four and the handler. That is unknown, or pure, if the context has no `try`.
    Impure,
    /// A `try` in a context. Its parts are the type and the annotation that the context answers from its handlers on.
    Handler,
    /// A polymorphic variant, as `rows.rs` explains, with an index into the lists of tags. The next four are its parts.
    Row(u32),
    Present,
    Absent,
    NoPayload,
    Closed,
    /// A parameter of a declaration, while that is compared with another.
    Rigid(u32),
}

#[derive(Clone, Debug)]
pub enum Node {
    Unknown { level: u32 },
    Link(TypeId),
    Known(Head, Box<[TypeId]>),
}

/// The level of a variable that has been generalised.
pub const GENERIC: u32 = u32::MAX;

/// How deep unification and copying may recurse.
pub(super) const MAX_DEPTH: usize = 20_000;

#[derive(Clone, Debug, Default)]
pub struct Declaration {
    pub name: Name,
    /// Its own, and then the locally abstract types that are in scope where it is declared.
    pub params: Vec<TypeId>,
    /// A record has one, whose fields have names. An abstract type has none.
    pub variants: Vec<Variant>,
    pub is_record: bool,
    /// What its values really are, if a signature hides that or it is a private abbreviation.
    pub representation: Option<TypeId>,
    pub is_private: bool,
    /// For a private abbreviation, what a coercion makes of it.
    pub made_from: Option<TypeId>,
    /// What has been written of its own parameters.
    pub variances: Vec<Variance>,
    /// Whether it is at the top of a module of the library, where later passes may know it by its name.
    pub is_library: bool,
    /// Whether the library keeps its constructors or fields from programs.
    pub is_hidden: bool,
    /// Whether a program declares it with no parameters and no definition, so that nothing there can make one.
    pub is_undefined: bool,
    /// Whether it is such a type and crosses to the host, which makes its values.
    pub is_resource: bool,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub ty: TypeId,
    pub mutable: bool,
}

/// Why two types are not one.
#[derive(Clone, Copy, PartialEq)]
pub enum Clash {
    Different,
    Cyclic,
    /// One has a tag that the other does not allow.
    Tag(Symbol),
}

/// What stands for each generic node in one instance of a type.
pub type Instance = HashMap<TypeId, TypeId>;

pub struct Types {
    nodes: Vec<Node>,
    visited: Vec<u32>,
    walks: u32,
    pub declarations: Vec<Declaration>,
    symbols: HashMap<Name, Symbol>,
    spellings: Vec<Name>,
    pub(super) tag_lists: Vec<Rc<[Symbol]>>,
    /// The names that a program has given to lists of tags, for messages.
    pub(super) row_names: HashMap<Rc<[Symbol]>, Name>,
    /// The pairs of rows that are being unified, which are taken to be equal when they are met again.
    pub(super) assumed: Vec<(TypeId, TypeId)>,
    pub budget: Budget,
    pub account: Account,
}

impl TypeId {
    pub const INT: TypeId = TypeId(0);
    pub const CHAR: TypeId = TypeId(1);
    pub const BOOL: TypeId = TypeId(2);
    pub const UNIT: TypeId = TypeId(3);
    pub const FLOAT: TypeId = TypeId(4);
    pub const STRING: TypeId = TypeId(5);

    pub const PURE: TypeId = TypeId(6);
    pub const EXN: TypeId = TypeId(7);
    pub const PRESENT: TypeId = TypeId(8);
    pub const ABSENT: TypeId = TypeId(9);
    pub const NO_PAYLOAD: TypeId = TypeId(10);
    pub const CLOSED: TypeId = TypeId(11);
}

/// The declaration of `exn`, whose variants are the exceptions.
pub const EXN: u32 = 0;

impl Types {
    pub fn new(budget: Budget) -> Types {
        use Head::*;
        let constants = [Int, Char, Bool, Unit, Float, Str, Pure, Data(EXN), Present, Absent, NoPayload, Closed];
        let nodes = constants.map(|head| Node::Known(head, Box::default())).to_vec();
        Types {
            nodes,
            visited: vec![],
            walks: 0,
            declarations: vec![Declaration { name: "exn".into(), ..Declaration::default() }],
            symbols: HashMap::new(),
            spellings: vec![],
            tag_lists: vec![],
            row_names: HashMap::new(),
            assumed: vec![],
            budget,
            account: Account::default(),
        }
    }

    fn add(&mut self, node: Node) -> TypeId {
        self.budget.charge(4);
        self.account.add(if let Node::Known(_, parts) = &node { 72 + 4 * parts.len() } else { 56 });
        self.nodes.push(node);
        TypeId(self.nodes.len() as u32 - 1)
    }

    pub fn unknown(&mut self, level: u32) -> TypeId {
        self.add(Node::Unknown { level })
    }

    pub fn known(&mut self, head: Head, parts: &[TypeId]) -> TypeId {
        self.add(Node::Known(head, parts.into()))
    }

    /// Makes the abstract type `data`, which has no parameters, another name for `definition`, wherever it has been used.
    pub fn define(&mut self, data: u32, definition: TypeId) {
        meter::charge(self.nodes.len() / 4);
        for node in &mut self.nodes {
            if matches!(node, Node::Known(Head::Data(own), _) if *own == data) {
                *node = Node::Link(definition);
            }
        }
    }

    pub fn resolve(&self, mut ty: TypeId) -> TypeId {
        while let Node::Link(next) = self.nodes[ty.0 as usize] {
            meter::charge(1);
            ty = next;
        }
        ty
    }

    /// As [`Types::resolve`], and shortens the chain of links.
    pub(super) fn compress(&mut self, mut ty: TypeId) -> TypeId {
        let end = self.resolve(ty);
        while let Node::Link(next) = &mut self.nodes[ty.0 as usize] {
            ty = std::mem::replace(next, end);
        }
        end
    }

    /// Never a link.
    pub fn node(&self, ty: TypeId) -> &Node {
        &self.nodes[self.resolve(ty).0 as usize]
    }

    pub fn head(&self, ty: TypeId) -> Option<Head> {
        if let Node::Known(head, _) = self.node(ty) { Some(*head) } else { None }
    }

    pub fn parts(&self, ty: TypeId) -> &[TypeId] {
        if let Node::Known(_, parts) = self.node(ty) { parts } else { &[] }
    }

    pub fn level(&self, ty: TypeId) -> Option<u32> {
        if let Node::Unknown { level } = self.node(ty) { Some(*level) } else { None }
    }

    /// The parameter, result and annotation of a function type.
    pub fn arrow(&self, ty: TypeId) -> Option<[TypeId; 3]> {
        if let Node::Known(Head::Arrow(_), parts) = self.node(ty) { (**parts).try_into().ok() } else { None }
    }

    pub fn passing(&self, ty: TypeId) -> Option<Passing> {
        if let Some(Head::Arrow(passing)) = self.head(ty) { Some(passing) } else { None }
    }

    /// How a function type takes each of its arguments.
    pub fn passings(&self, ty: TypeId) -> impl Iterator<Item = Passing> {
        let rests = std::iter::successors(Some(ty), |&ty| Some(self.arrow(ty)?[1]));
        rests.inspect(|_| meter::charge(1)).map_while(|ty| self.passing(ty))
    }

    pub fn data(&self, ty: TypeId) -> Option<u32> {
        if let Some(Head::Data(data)) = self.head(ty) { Some(data) } else { None }
    }

    pub fn symbol(&mut self, name: &Name) -> Symbol {
        *self.symbols.entry(name.clone()).or_insert_with(|| {
            self.spellings.push(name.clone());
            Symbol(self.spellings.len() as u32 - 1)
        })
    }

    pub fn spelling(&self, symbol: Symbol) -> &Name {
        &self.spellings[symbol.0 as usize]
    }

    pub fn passing_of(&mut self, label: Option<&Label>) -> Passing {
        match label {
            None => Passing::Positional,
            Some(Label { name, is_optional: false }) => Passing::Labelled(self.symbol(name)),
            Some(Label { name, is_optional: true }) => Passing::Optional(self.symbol(name)),
        }
    }

    /// Visits each node under `roots` once.
    pub fn walk(&mut self, roots: &[TypeId], mut visit: impl FnMut(TypeId, &mut Node)) {
        self.walks += 1;
        self.visited.resize(self.nodes.len(), 0);
        let mut pending: Vec<TypeId> = roots.iter().rev().copied().collect();
        while let Some(next) = pending.pop() {
            let ty = self.compress(next);
            self.budget.charge(1);
            if std::mem::replace(&mut self.visited[ty.0 as usize], self.walks) != self.walks {
                visit(ty, &mut self.nodes[ty.0 as usize]);
                pending.extend(self.parts(ty).iter().rev());
            }
        }
    }

    pub fn unify(&mut self, one: TypeId, other: TypeId) -> Result<(), Clash> {
        self.unify_within(one, other, MAX_DEPTH)
    }

    pub(super) fn unify_within(&mut self, one: TypeId, other: TypeId, depth: usize) -> Result<(), Clash> {
        meter::charge(1);
        let one = self.compress(one);
        let other = self.compress(other);
        if one == other || self.gives_up(depth) {
            return Ok(());
        }
        match (self.node(one), self.node(other)) {
            (&Node::Unknown { level }, _) => self.bind(one, level, other),
            (_, &Node::Unknown { level }) => self.bind(other, level, one),
            (Node::Known(Head::Row(_), _), Node::Known(Head::Row(_), _)) => self.unify_rows(one, other, depth - 1),
            (Node::Known(head, parts), Node::Known(other_head, other_parts))
                if head == other_head && parts.len() == other_parts.len() =>
            {
                for (part, other_part) in parts.clone().into_iter().zip(other_parts.clone()) {
                    self.unify_within(part, other_part, depth - 1)?;
                }
                self.merge(one, other);
                Ok(())
            }
            _ => Err(Clash::Different),
        }
    }

    /// Makes two equal types one node, so that a type which shares its parts is not walked as a tree.
    pub(super) fn merge(&mut self, one: TypeId, other: TypeId) {
        let one = self.resolve(one);
        let other = self.resolve(other);
        if one != other {
            self.nodes[one.0.max(other.0) as usize] = Node::Link(TypeId(one.0.min(other.0)));
        }
    }

    /// Once the budget is spent the answers no longer matter: the next check of it ends the compilation.
    pub(super) fn gives_up(&mut self, depth: usize) -> bool {
        self.budget.charge(1);
        if depth == 0 {
            self.budget.exhaust();
        }
        self.budget.is_spent()
    }

    fn bind(&mut self, variable: TypeId, level: u32, ty: TypeId) -> Result<(), Clash> {
        let mut cyclic = false;
        self.walk(&[ty], |part, node| {
            cyclic |= part == variable;
            if let Node::Unknown { level: other } = node {
                *other = level.min(*other);
            }
        });
        if cyclic && self.occurs_outside_rows(variable, ty) {
            return Err(Clash::Cyclic);
        }
        self.nodes[variable.0 as usize] = Node::Link(ty);
        Ok(())
    }

    /// Keeps the variables under `roots` from being generalised at `level`.
    pub fn confine(&mut self, roots: &[TypeId], level: u32) {
        self.walk(roots, |_, node| {
            if let Node::Unknown { level: own } = node
                && *own != GENERIC
            {
                *own = level.min(*own);
            }
        });
    }

    /// Makes generic, and gives, the variables under `roots` that belong to a level deeper than `level`.
    pub fn generalise(&mut self, roots: &[TypeId], level: u32) -> Vec<TypeId> {
        let mut variables = vec![];
        self.walk(roots, |ty, node| {
            if let Node::Unknown { level: own } = node
                && *own > level
                && *own != GENERIC
            {
                *own = GENERIC;
                variables.push(ty);
            }
        });
        variables
    }

    /// Makes the node `placeholder`, which nothing has been unified with, stand for `ty`.
    pub(super) fn fill_in(&mut self, placeholder: TypeId, ty: TypeId) {
        self.nodes[placeholder.0 as usize] = Node::Link(ty);
    }
}
