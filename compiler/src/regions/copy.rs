//! The pass `copy`.
//!
//! Copies values from one region to another, where sharing them would tie a short-lived region to a
//! long-lived one: a small payload of an exception, a small key of a table, and the last state of a loop, unless that is
//! a tree. A copy loses sharing, so the rest is left to the collector.
//!
//! ```text
//! raise (Found name)        becomes        raise (Found (name ^ ""))
//! ```

use hashbrown::{HashMap, HashSet};

use super::copy_arrays::{copy_array, copy_bytes, marks};
use super::layout::Layouts;
use crate::ir::{Expr, Function, Kind, Op, Program, Role, Tables, Ty, Type, Var};
use crate::meter;
use crate::optimise::lift::into_groups;

/// The most parts of a payload or key that is copied.
const MOST_PARTS: usize = 32;

/// Which slots of a type are to be in new regions.
pub type Mask = Vec<bool>;

pub struct Copier<'a> {
    layouts: &'a Layouts,
    known: HashMap<(Ty, Mask), Var>,
    pub functions: Vec<Function>,
}

pub fn copy_stored_values(program: &mut Program) {
    let layouts = &Layouts::of(&program.tables.types);
    let mut copier = Copier::new(layouts);
    program.rewrite(&mut |expr, tables| match &mut expr.kind {
        Kind::Op(Op::Raise { is_settled: false, .. }, payload) => {
            payload.iter_mut().for_each(|value| copier.detach(value, tables));
        }
        Kind::Op(Op::Detach, value) => {
            *expr = value.remove(0);
            if is_bounded(expr.ty, layouts, &mut { MOST_PARTS }) {
                copier.detach(expr, tables);
            }
        }
        _ => {}
    });
    program.statements.splice(..0, into_groups(copier.functions));
}

/// Whether a value has at most `room` parts, however it was made. A copy of any other could lose much sharing.
fn is_bounded(ty: Ty, layouts: &Layouts, room: &mut usize) -> bool {
    *room = room.saturating_sub(1);
    *room > 0 && !layouts[ty].is_recursive && layouts[ty].parts.iter().all(|(part, _)| is_bounded(*part, layouts, room))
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
            _ if !is_bounded(value.ty, self.layouts, &mut { MOST_PARTS }) => {}
            _ => {
                let count = self.layouts[value.ty].sorts.len();
                let mask = self.possible(value.ty, vec![true; count], &vec![false; count], tables);
                *value = self.copy(value.take(), mask, tables);
            }
        }
    }

    /// The part of `mask` that can be copied: nothing in a function or a tree, nor in a structure of any size that is not itself
    /// copied. A mutable value can be only if its slot is `unaliased` and it is not one of many, other than a matrix's rows.
    pub fn possible(&self, ty: Ty, mut mask: Mask, unaliased: &[bool], tables: &Tables) -> Mask {
        let mut before = None;
        while before.replace(mask.clone()).as_ref() != Some(&mask) {
            let mut pending = vec![(ty, (0..mask.len()).collect::<Vec<usize>>(), true)];
            let mut seen = HashSet::new();
            while let Some((ty, slots, is_single)) = pending.pop() {
                let layout = &self.layouts[ty];
                let is_mutable = tables.types.is_mutable(ty);
                let repeats = layout.is_recursive || matches!(tables.types[ty], Type::Array(_));
                meter::charge(8 + slots.len() / 2);
                let is_new = seen.insert((ty, slots.clone(), is_single));
                let is_alone =
                    is_single && is_new && !layout.is_recursive && slots.first().is_some_and(|&place| unaliased[place]);
                let is_inner_node =
                    |(part, own): &&(Ty, Vec<u16>)| self.layouts[*part].is_recursive && own.first() == Some(&0);
                let is_tree = layout.is_recursive && layout.parts.iter().filter(is_inner_node).count() > 1;
                if tables.types.is_function(ty)
                    || is_tree
                    || is_mutable && !is_alone
                    || (repeats || is_mutable) && !mask[slots[0]]
                {
                    slots.into_iter().for_each(|slot| mask[slot] = false);
                } else if is_new {
                    let parts = (0..layout.parts.len()).map(|index| self.layouts.part(ty, &slots, index));
                    let is_matrix = matches!(tables.types[ty], Type::Array(row) if marks(row, &tables.types).is_some());
                    pending.extend(parts.map(|(part, slots)| (part, slots, is_single && (!repeats || is_matrix))));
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
        let function = tables.var("copy", function_type);
        let param = tables.var("", ty);
        self.known.insert((ty, mask.clone()), function);
        if let Type::Array(_) | Type::Bytes = tables.types[ty] {
            let body = self.copy_elements(tables.read(param), &mask, tables);
            self.functions.push(tables.function(function, vec![param], body));
            return function;
        }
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

    fn copy_elements(&mut self, original: Expr, mask: &Mask, tables: &mut Tables) -> Expr {
        if original.ty == Ty::BYTES {
            return copy_bytes(original, tables);
        }
        let (element, mask) = self.layouts.part(original.ty, mask, 0);
        let copies_rows = tables.types.is_mutable(element) && mask[0];
        copy_array(original, copies_rows, tables, |value, tables| self.copy(value, mask.clone(), tables))
    }
}
