//! ML types as a graph, with unification and level-based generalisation.

use std::collections::HashMap;

use crate::meter::Budget;
use crate::meter::{self, Account};
use crate::syntax::ast::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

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
    Arrow,
    /// An index into the declarations.
    Data(u32),
    /// The annotation of code that captures no continuation.
    Pure,
    /// The annotation `[τ σ] τ' σ'`, of those four.
    Impure,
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
const MAX_DEPTH: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Name,
    pub params: Vec<TypeId>,
    /// A record has one, whose fields have names.
    pub variants: Vec<Variant>,
    pub is_record: bool,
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
}

/// What stands for each generic node in one instance of a type.
pub type Instance = HashMap<TypeId, TypeId>;

pub struct Types {
    nodes: Vec<Node>,
    visited: Vec<u32>,
    walks: u32,
    pub declarations: Vec<Declaration>,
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
}

/// The declaration of `exn`, whose variants are the exceptions.
pub const EXN: u32 = 0;

impl Types {
    pub fn new(budget: Budget) -> Types {
        use Head::*;
        let constants = [Int, Char, Bool, Unit, Float, Str, Pure, Data(EXN)];
        let nodes = constants.map(|head| Node::Known(head, Box::default())).to_vec();
        let exn = Declaration { name: "exn".into(), params: vec![], variants: vec![], is_record: false };
        Types { nodes, visited: vec![], walks: 0, declarations: vec![exn], budget, account: Account::default() }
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

    pub fn resolve(&self, mut ty: TypeId) -> TypeId {
        while let Node::Link(next) = self.nodes[ty.0 as usize] {
            meter::charge(1);
            ty = next;
        }
        ty
    }

    /// As [`Types::resolve`], and shortens the chain of links.
    fn compress(&mut self, mut ty: TypeId) -> TypeId {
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
        if let Node::Known(Head::Arrow, parts) = self.node(ty) { (**parts).try_into().ok() } else { None }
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

    fn unify_within(&mut self, one: TypeId, other: TypeId, depth: usize) -> Result<(), Clash> {
        meter::charge(1);
        let one = self.compress(one);
        let other = self.compress(other);
        if one == other || self.gives_up(depth) {
            return Ok(());
        }
        match (self.node(one), self.node(other)) {
            (&Node::Unknown { level }, _) => self.bind(one, level, other),
            (_, &Node::Unknown { level }) => self.bind(other, level, one),
            (Node::Known(head, parts), Node::Known(other_head, other_parts))
                if head == other_head && parts.len() == other_parts.len() =>
            {
                for (part, other_part) in parts.clone().into_iter().zip(other_parts.clone()) {
                    self.unify_within(part, other_part, depth - 1)?;
                }
                // So that a type which shares its parts is not walked as a tree.
                let one = self.resolve(one);
                let other = self.resolve(other);
                if one != other {
                    self.nodes[one.0.max(other.0) as usize] = Node::Link(TypeId(one.0.min(other.0)));
                }
                Ok(())
            }
            _ => Err(Clash::Different),
        }
    }

    /// Once the budget is spent the answers no longer matter: the next check of it ends the compilation.
    fn gives_up(&mut self, depth: usize) -> bool {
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
        if cyclic {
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

    /// `ty`, with the types of `instance` for its variables.
    pub fn substitute(&mut self, ty: TypeId, instance: &mut Instance) -> TypeId {
        if instance.is_empty() { ty } else { self.substitute_within(ty, instance, MAX_DEPTH) }
    }

    fn substitute_within(&mut self, ty: TypeId, instance: &mut Instance, depth: usize) -> TypeId {
        meter::charge(3);
        let ty = self.compress(ty);
        if let Some(&copy) = instance.get(&ty) {
            return copy;
        }
        let Some(head) = self.head(ty).filter(|_| !self.parts(ty).is_empty()) else { return ty };
        if self.gives_up(depth) {
            return TypeId::UNIT;
        }
        let mut parts = self.parts(ty).to_vec();
        let mut changed = false;
        for part in &mut parts {
            let copy = self.substitute_within(*part, instance, depth - 1);
            changed |= copy != self.resolve(*part);
            *part = copy;
        }
        let copy = if changed { self.known(head, &parts) } else { ty };
        instance.insert(ty, copy);
        copy
    }

    /// The types of a variant's fields in a value of the declared type `ty`.
    pub fn field_types(&mut self, ty: TypeId, data: u32, variant: u32) -> Vec<TypeId> {
        let declaration = &self.declarations[data as usize];
        meter::charge(4 * declaration.params.len() + declaration.variants[variant as usize].fields.len() / 2);
        let mut instance: Instance = declaration.params.iter().copied().zip(self.parts(ty).to_vec()).collect();
        let fields: Vec<TypeId> = declaration.variants[variant as usize].fields.iter().map(|field| field.ty).collect();
        fields.into_iter().map(|field| self.substitute(field, &mut instance)).collect()
    }
}
