//! Copies immutable values from one region to another, where sharing them would tie a short-lived region to a
//! long-lived one: the payload of an exception, and the last state of a loop.

use std::collections::{HashMap, HashSet};

use super::layout::Layouts;
use crate::ir::{Expr, Function, Kind, Op, Program, Role, Tables, Ty, Type, Var};
use crate::optimise::into_groups;

/// Which slots of a type are to be in new regions.
pub type Mask = Vec<bool>;

pub struct Copier<'a> {
    layouts: &'a Layouts,
    known: HashMap<(Ty, Mask), Var>,
    pub functions: Vec<Function>,
}

pub fn copy_payloads(program: &mut Program, layouts: &Layouts) {
    let mut copier = Copier::new(layouts);
    let mut visit = |expr: &mut Expr| {
        if let Kind::Op(Op::Raise { is_settled: false, .. }, payload) = &mut expr.kind {
            payload.iter_mut().for_each(|value| copier.detach(value, &mut program.tables));
        }
    };
    program.statements.iter_mut().for_each(|statement| statement.each_part_mut(|part| part.rewrite(&mut visit)));
    program.statements.splice(..0, into_groups(copier.functions));
}

impl<'a> Copier<'a> {
    pub fn new(layouts: &'a Layouts) -> Copier<'a> {
        Copier { layouts, known: HashMap::new(), functions: vec![] }
    }

    /// Copies whatever `value` shares with other values. What it makes itself needs no copy.
    fn detach(&mut self, value: &mut Expr, tables: &mut Tables) {
        match &mut value.kind {
            Kind::Literal(_) => {}
            Kind::Op(Op::Builtin(builtin), _) if matches!(builtin.result, Role::Object(_)) => {}
            Kind::Op(Op::Make(_), fields) => fields.iter_mut().for_each(|field| self.detach(field, tables)),
            Kind::Block(_, result) => self.detach(result, tables),
            _ => {
                let mask = self.possible(value.ty, vec![true; self.layouts[value.ty].sorts.len()], tables);
                *value = self.copy(value.take(), mask, tables);
            }
        }
    }

    /// The part of `mask` that can be copied: nothing in a function or a mutable value, nor in a recursive structure
    /// that is not itself copied.
    pub fn possible(&self, ty: Ty, mut mask: Mask, tables: &Tables) -> Mask {
        let mut before = None;
        while before.replace(mask.clone()).as_ref() != Some(&mask) {
            let mut pending = vec![(ty, (0..mask.len()).collect::<Vec<usize>>())];
            let mut seen = HashSet::new();
            while let Some((ty, slots)) = pending.pop() {
                let layout = &self.layouts[ty];
                if tables.types.is_function(ty) || tables.types.is_mutable(ty) || layout.is_recursive && !mask[slots[0]]
                {
                    slots.into_iter().for_each(|slot| mask[slot] = false);
                } else if seen.insert((ty, slots.clone())) {
                    pending.extend((0..layout.parts.len()).map(|index| self.layouts.part(ty, &slots, index)));
                }
            }
        }
        mask
    }

    pub fn copy(&mut self, value: Expr, mask: Mask, tables: &mut Tables) -> Expr {
        let ty = value.ty;
        if !mask.contains(&true) {
            return value;
        } else if ty == Ty::STRING {
            return Expr::builtin("string_concat", [value, Expr::string("")], ty);
        }
        let function = self.known.get(&(ty, mask.clone())).copied().unwrap_or_else(|| self.define(ty, mask, tables));
        Expr::op(Op::Call(function, tables.types.pure(ty)), vec![value], ty)
    }

    fn define(&mut self, ty: Ty, mask: Mask, tables: &mut Tables) -> Var {
        let function_type = tables.types.function(&[ty], ty);
        let (function, param) = (tables.var("copy", function_type), tables.var("", ty));
        self.known.insert((ty, mask.clone()), function);
        let mut rebuild = |tables: &mut Tables, variant: u32, fields: Vec<Expr>| {
            let first = tables.types.first_field(ty, variant);
            let copy = |(index, field)| self.copy(field, self.layouts.part(ty, &mask, index).1, tables);
            Expr::op(Op::Make(variant), (first..).zip(fields).map(copy).collect(), ty)
        };
        let original = tables.read(param);
        let body = if matches!(tables.types[ty], Type::Tuple(_)) {
            rebuild(tables, 0, tables.fields_of(&original))
        } else {
            let variants = 0..tables.types.variants(ty).len() as u32;
            let arms =
                variants.map(|tag| tables.arm(ty, tag, |tables, fields| rebuild(tables, tag, tables.read_all(fields))));
            Expr::case(original, arms.collect(), None, ty)
        };
        self.functions.push(tables.function(function, vec![param], body));
        function
    }
}
