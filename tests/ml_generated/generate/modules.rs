//! Structures, functors, and the items that define, open and include modules.

use std::rc::Rc;

use super::interfaces::{Declared, Functor, Interface, Kind};
use super::{Access, Binding, Generator};
use crate::syntax::{Expr, Form, Path, Pattern, unit};
use crate::types::{Head, Instance, Type};

/// How deeply structures nest.
const MAX_DEPTH: usize = 3;

/// A binding form, and all its parts but what follows it.
type Item = (Form, Vec<Expr>);

/// A structure that is being built.
#[derive(Default)]
pub struct Structure {
    items: Vec<Item>,
    exports: Interface,
}

/// A module expression.
pub struct Built {
    pub module: Expr,
    pub interface: Interface,
}

fn followed_by(items: Vec<Item>, last: Expr) -> Expr {
    items.into_iter().rfold(last, |rest, (form, parts)| form.of([parts, vec![rest]].concat()))
}

fn declaring(path: Path, kind: Kind) -> Interface {
    Interface { values: vec![], declared: vec![Declared { path, kind }] }
}

impl Generator {
    /// A whole program, which is a structure too.
    pub(super) fn program_with_modules(&mut self, count: usize) -> Expr {
        let mut structure = Structure::default();
        for _ in 0..count {
            let size = self.rng.usize(8..50);
            self.structure_item(&mut structure, size);
            let shown = self.guarded(Generator::show_latest);
            structure.items.push((Form::Sequence, vec![shown]));
        }
        followed_by(structure.items, unit())
    }

    /// A local module or a local `open`, and then an expression.
    pub(super) fn with_module(&mut self, ty: &Type, size: usize) -> Option<Expr> {
        let mut local = Structure::default();
        match self.rng.u32(..10) {
            0..4 => self.open(&mut local)?,
            4..6 => self.apply_functor(&mut local, size / 2)?,
            _ if self.context.depth >= MAX_DEPTH || size < 8 => return None,
            6 => self.define_functor(&mut local, size / 2),
            _ => {
                let built = self.module(size / 2);
                self.define_module(&mut local, built);
            }
        }
        Some(followed_by(local.items, self.expr(ty, size / 2)))
    }

    pub(super) fn structure(&mut self, fill: impl FnOnce(&mut Generator, &mut Structure)) -> Built {
        let mut structure = Structure::default();
        self.suspended(&[], |this| {
            this.context.depth += 1;
            fill(this, &mut structure);
        });
        let module = Form::Structure.of([followed_by(structure.items, Form::End.of([]))]);
        Built { module, interface: structure.exports }
    }

    pub(super) fn bring_into_scope(&mut self, members: Interface) {
        let mut scope = Interface {
            values: std::mem::take(&mut self.context.scope),
            declared: std::mem::take(&mut self.context.declared),
        };
        scope.extend(members);
        self.context.scope = scope.values;
        self.context.declared = scope.declared;
    }

    pub(super) fn add_item(&mut self, structure: &mut Structure, item: Item, members: Interface) {
        structure.items.push(item);
        structure.exports.extend(members.clone());
        self.bring_into_scope(members);
    }

    /// Adds an item, with any others that prepare for it or show it.
    pub(super) fn structure_item(&mut self, structure: &mut Structure, size: usize) {
        // The program's own items are more often modules than those of a structure are.
        let may_nest = self.context.depth < MAX_DEPTH && (self.context.depth == 0 || self.chance(40));
        loop {
            let added = match self.rng.u32(..100) {
                0..25 => self.define_value(structure, size),
                25..30 => self.define_state(structure),
                30..36 => {
                    let statement = self.guarded(|this| this.statement(size));
                    structure.items.push((Form::Sequence, vec![statement]));
                    Some(())
                }
                36..42 => self.define_exception(structure),
                42..47 => self.open(structure),
                47..53 => self.include(structure, size),
                53..56 => self.named_module().map(|built| self.define_module(structure, built)),
                _ if !may_nest => None,
                56..60 => {
                    self.define_signature(structure);
                    Some(())
                }
                60..72 => {
                    let built = self.module(size);
                    self.define_module(structure, built);
                    Some(())
                }
                72..82 => {
                    self.define_functor(structure, size);
                    Some(())
                }
                _ => self.apply_functor(structure, size),
            };
            if added.is_some() {
                return;
            }
        }
    }

    /// OCaml cannot learn outside a structure that a type which it left open there is abstract, or a functor's parameter.
    fn needs_annotation(&self, binding: &Binding) -> bool {
        self.context.depth > 0 && binding.ty.has(&|head| matches!(head, Head::Variable { .. }))
    }

    /// `value`, with its type written if it must be. None if it cannot be.
    pub(super) fn pinned(&mut self, value: Expr, binding: &Binding) -> Option<Expr> {
        if !self.needs_annotation(binding) || matches!(value.form, Form::Function(_) | Form::Labelled(_)) {
            return Some(value);
        }
        Some(Form::Typed(self.binding_text(binding)?.into()).of([value]))
    }

    fn define_value(&mut self, structure: &mut Structure, size: usize) -> Option<()> {
        let (item, values) = self.scoped(|this| {
            let known = this.context.scope.len();
            let (form, mut parts) = this.definition(size);
            let values = this.context.scope[known..].to_vec();
            match (&form, &values[..]) {
                (Form::Let(Pattern::Bind(_)), [binding]) => parts[0] = this.pinned(parts[0].clone(), binding)?,
                (Form::Let(_), _) if values.iter().any(|value| this.needs_annotation(value)) => return None,
                _ => {}
            }
            Some(((form, parts), values))
        })?;
        self.add_item(structure, item, Interface { values, declared: vec![] });
        Some(())
    }

    fn define_state(&mut self, structure: &mut Structure) -> Option<()> {
        let cell = Binding::plain(self.fresh(), Head::Ref.of([self.any_type(1)]));
        let value = self.introduce(&cell.ty, 3);
        let item = (Form::Let(Pattern::Bind(cell.path.name)), vec![self.pinned(value, &cell)?]);
        self.add_item(structure, item, Interface { values: vec![cell], declared: vec![] });
        Some(())
    }

    /// seck makes one exception for all the evaluations of a definition, so there must be only one.
    fn define_exception(&mut self, structure: &mut Structure) -> Option<()> {
        self.context.runs_once.then(|| {
            let name = self.fresh();
            let (payload, text) = self.written_type(1, false);
            self.exceptions_defined += 1;
            let item = (Form::Exception(name, text.into()), vec![]);
            self.add_item(structure, item, declaring(name.into(), Kind::Exception(payload)));
        })
    }

    fn define_signature(&mut self, structure: &mut Structure) {
        let name = self.fresh();
        let (specification, text) = self.specification();
        let item = (Form::Declaration(format!("module type S{} = {text}", name.0).into()), vec![]);
        self.add_item(structure, item, declaring(name.into(), Kind::Signature(Rc::new(specification))));
    }

    fn module(&mut self, size: usize) -> Built {
        if self.chance(50) {
            return self.sealed(size);
        }
        let count = self.rng.usize(2..6);
        self.structure(|this, structure| (0..count).for_each(|_| this.structure_item(structure, 2 * size / count)))
    }

    fn named_module(&mut self) -> Option<Built> {
        let modules = self.context.declared.iter().filter(|declared| matches!(declared.kind, Kind::Module));
        let path = self.pick_recent(modules.map(|declared| declared.path.clone()).collect())?;
        let scope = Interface { values: self.context.scope.clone(), declared: self.context.declared.clone() };
        Some(Built { interface: scope.of_module(&path), module: Form::ModuleName(path).of([]) })
    }

    /// Names a module, and shows some of its values.
    fn define_module(&mut self, structure: &mut Structure, Built { module, interface }: Built) {
        let name = self.fresh();
        let mut members = interface.inside(name);
        members.declared.push(Declared { path: name.into(), kind: Kind::Module });
        let shown = self.rng.choose_multiple(members.values.clone(), 3);
        self.add_item(structure, (Form::LetModule(name), vec![module]), members);
        for binding in shown {
            let statement = self.guarded(|this| this.show_binding(&binding));
            structure.items.push((Form::Sequence, vec![statement]));
        }
    }

    fn open(&mut self, structure: &mut Structure) -> Option<()> {
        let Built { module, interface } = self.named_module()?;
        structure.items.push((Form::Open { is_short: self.chance(50) }, vec![module]));
        self.bring_into_scope(interface);
        Some(())
    }

    fn include(&mut self, structure: &mut Structure, size: usize) -> Option<()> {
        let known_types = self.abstract_types.len();
        let Built { module, interface } = match self.chance(40) && self.context.depth < MAX_DEPTH {
            true => self.application(None, size)?,
            false => self.named_module()?,
        };
        // A structure may repeat the name of a value, and no other.
        let taken = structure.exports.names();
        if interface.declared.iter().any(|declared| taken.contains(&declared.path.first())) {
            self.abstract_types.truncate(known_types);
            return None;
        }
        self.add_item(structure, (Form::Include, vec![module]), interface.clone());
        // The values of a new abstract type have no longer paths, so one of each gets a name that nothing can hide.
        let new_types = self.abstract_types[known_types..].to_vec();
        for variable in new_types {
            let has_it = |value: &&Binding| value.ty.head == variable && value.access == Access::Free;
            if let Some(value) = interface.values.iter().find(has_it) {
                let copy = Binding::plain(self.fresh(), value.ty.clone());
                let item = (Form::Let(Pattern::Bind(copy.path.name)), vec![value.expr()]);
                self.add_item(structure, item, Interface { values: vec![copy], declared: vec![] });
            }
        }
        Some(())
    }

    /// Defines a functor, and usually applies it twice.
    fn define_functor(&mut self, structure: &mut Structure, size: usize) {
        let (parameter, text) = self.any_specification();
        let [name, argument] = [self.fresh(), self.fresh()];
        let known_types = self.abstract_types.len();
        let known_exceptions = self.exceptions_defined;
        let body = self.suspended(&[], |this| {
            let mut members = parameter.members.clone().inside(argument);
            members.declared.push(Declared { path: argument.into(), kind: Kind::Module });
            this.bring_into_scope(members);
            this.module(size)
        });
        let module = Form::Functor(argument, parameter.written_as(text)).of([body.module]);
        let functor = Functor {
            makes_exceptions: parameter.members.has_exceptions() || self.exceptions_defined > known_exceptions,
            own_types: self.abstract_types.split_off(known_types),
            parameter,
            result: body.interface,
        };
        let members = declaring(name.into(), Kind::Functor(Rc::new(functor)));
        self.add_item(structure, (Form::LetModule(name), vec![module]), members);
        if self.chance(60) {
            for _ in 0..2 {
                self.apply_functor(structure, size / 2);
            }
        }
    }

    fn apply_functor(&mut self, structure: &mut Structure, size: usize) -> Option<()> {
        if self.context.depth >= MAX_DEPTH {
            return None;
        }
        let built = self.application(Some(structure), size)?;
        self.define_module(structure, built);
        Some(())
    }

    /// A functor in scope, applied to a new structure. That may first be given a name in `structure`.
    fn application(&mut self, structure: Option<&mut Structure>, size: usize) -> Option<Built> {
        let functors = self.context.declared.iter().filter_map(|declared| match &declared.kind {
            Kind::Functor(functor) if self.context.runs_once || !functor.makes_exceptions => {
                Some((declared.path.clone(), functor.clone()))
            }
            _ => None,
        });
        let (path, functor) = self.pick_recent(functors.collect())?;
        self.exceptions_defined += usize::from(functor.makes_exceptions);
        let representation = self.representation(&functor.parameter);
        let known_types = self.abstract_types.len();
        let built = self.implementation(&functor.parameter, &representation, size);
        let argument = match structure {
            Some(structure) if self.chance(40) => {
                self.define_module(structure, built);
                let named = self.context.declared.last().expect("the module has just been declared");
                Form::ModuleName(named.path.clone()).of([])
            }
            _ => {
                self.abstract_types.truncate(known_types);
                built.module
            }
        };
        let mut instance = vec![(functor.parameter.variable, Some(representation.0))];
        for &own in &functor.own_types {
            let variable = self.variable_like(own);
            self.abstract_types.push(variable);
            instance.push((own, Some(Type::simple(variable))));
        }
        let module = Form::ApplyFunctor.of([Form::ModuleName(path).of([]), argument]);
        Some(Built { module, interface: functor.result.substitute(&Instance(instance)) })
    }
}
