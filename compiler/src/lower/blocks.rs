//! Lowers definitions. A polymorphic one is a template, copied once the code after it has asked for its instances.

use hashbrown::HashMap;

use super::Lowering;
use super::instances::Template;
use crate::error::Result;
use crate::ir::{Expr, Function, Kind, Op, Stmt, Ty, Type, Var, VarRole};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::Name;
use crate::typing::tree::{self, Definition, Item, Pattern, Private, VarId};

impl<'t> Lowering<'t> {
    pub(super) fn block(
        &mut self,
        items: &'t [Item],
        result: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<(Vec<Stmt>, Expr)> {
        let mut statements = vec![];
        let mut gaps = vec![];
        let mut pending: Vec<&Item> = items.iter().rev().collect();
        while let Some(item) = pending.pop() {
            match item {
                Item::Group(group) => pending.extend(self.typed.groups[*group].iter().rev()),
                Item::Let(pattern, value) => {
                    let value = self.expr(value)?;
                    self.destructure(pattern, value, &mut statements)?;
                }
                Item::Define(definition) => {
                    let patterns = definition.bindings.iter().flat_map(|(pattern, _)| pattern.variables());
                    let bound: Vec<VarId> = patterns.map(|(id, _)| id).collect();
                    self.template_of.extend(bound.iter().map(|&id| (id, self.templates.len())));
                    self.templates.push(Template { definition, bound, instances: vec![], positions: HashMap::new() });
                    gaps.push(statements.len());
                }
                Item::Export(name, value) => self.export(name, value, &mut statements)?,
            }
        }
        let result = result(self)?;
        // A copy may ask for instances of earlier templates, so the last comes first.
        let mut runs = vec![];
        for gap in gaps.into_iter().rev() {
            runs.push(statements.split_off(gap));
            runs.push(self.copy_last_template()?);
        }
        statements.extend(runs.into_iter().rev().flatten());
        Ok((statements, result))
    }

    /// What `id` means at the types `args`.
    pub(super) fn variable(&mut self, id: VarId, args: Vec<Ty>) -> Var {
        let Some(&index) = self.template_of.get(&id) else { return self.vars[id as usize] };
        let instance = self.request(index, args);
        let template = &self.templates[index];
        meter::charge(template.bound.len() / 16);
        template.instances[instance].1
            [template.bound.iter().position(|&bound| bound == id).expect("its template binds it")]
    }

    fn request(&mut self, index: usize, args: Vec<Ty>) -> usize {
        if let Some(&known) = self.templates[index].positions.get(&args) {
            return known;
        }
        let vars = self.templates[index].bound.clone().into_iter().map(|id| self.declare(id, Ty::UNIT)).collect();
        let template = &mut self.templates[index];
        meter::hold(160 + 8 * args.len());
        template.positions.insert(args.clone(), template.instances.len());
        template.instances.push((args, vars));
        template.instances.len() - 1
    }

    fn copy_last_template(&mut self) -> Result<Vec<Stmt>> {
        let last = self.templates.len() - 1;
        let Template { definition, bound, instances, .. } = &self.templates[last];
        let is_shown = bound.iter().any(|id| self.shown.contains(id));
        let wanted = definition.always_compiled || is_shown;
        let solution = definition.variables.first().and_then(|first| self.typed.unused_instances.get(first));
        if instances.is_empty() && wanted && definition.scheme.constraints.is_empty() {
            let opaque = (0..definition.variables.len() as u32).map(|at| self.tables.types.intern(Type::Opaque(at)));
            let args = opaque.collect();
            self.request(last, args);
        } else if let Some(args) = solution.filter(|_| instances.is_empty() && is_shown) {
            let args = args.iter().map(|&arg| self.ty(arg, Span::NONE)).collect::<Result<_>>()?;
            self.request(last, args);
        }
        let Template { definition, bound, instances, .. } = self.templates.remove(last);
        for id in &bound {
            self.template_of.remove(id);
        }
        let mut statements = vec![];
        for (args, vars) in instances {
            self.substitution.extend(definition.variables.iter().copied().zip(args));
            let outer = std::mem::take(&mut self.converted);
            self.copy(definition, &bound, &vars, &mut statements)?;
            self.converted = outer;
        }
        Ok(statements)
    }

    fn copy(
        &mut self,
        definition: &'t Definition,
        bound: &[VarId],
        vars: &[Var],
        statements: &mut Vec<Stmt>,
    ) -> Result<()> {
        if definition.recursive {
            let values = definition.bindings.iter().map(|(_, value)| value);
            let members = bound.iter().copied().zip(vars.iter().copied()).zip(values).collect();
            statements.push(Stmt::Functions(self.group(members)?));
            return Ok(());
        }
        let (pattern, value) = &definition.bindings[0];
        let value = self.expr(value)?;
        let values = if pattern.as_variable().is_some() {
            vec![value]
        } else {
            self.destructure(pattern, value, statements)?;
            bound.iter().map(|&id| self.tables.read(self.vars[id as usize])).collect()
        };
        for (&var, value) in vars.iter().zip(values) {
            self.tables.vars[var.index()].ty = value.ty;
            statements.push(Stmt::Let(var, value));
        }
        Ok(())
    }

    fn group(&mut self, members: Vec<((VarId, Var), &'t tree::Expr)>) -> Result<Vec<Function>> {
        for &((id, var), value) in &members {
            self.vars[id as usize] = var;
            self.tables.vars[var.index()].ty = self.ty(value.ty, value.span)?;
        }
        let mut group = vec![];
        for ((_, var), value) in members {
            let Kind::Lambda(params, body) = self.expr(value)?.kind else { unreachable!("a member is a function") };
            group.push(Function { span: value.span, ..self.tables.function(var, params, *body) });
        }
        Ok(group)
    }

    /// The host gets a function that takes all its arguments at once.
    fn export(&mut self, name: &Name, value: &'t tree::Expr, statements: &mut Vec<Stmt>) -> Result<()> {
        let mut value = self.expr(value)?;
        let ty = value.ty;
        let span = value.span;
        let arity = self.tables.types.arrows(ty).count();
        if arity > 0 {
            let wrapper = self.tables.named(name.clone(), ty);
            self.tables.vars[wrapper.index()].role = VarRole::Exported;
            let function = self.tables.eta(ty, arity, |_, args, result| value.apply(args, result).at(span));
            statements.push(Stmt::Let(wrapper, function.at(span)));
            value = self.tables.read(wrapper);
        }
        statements.push(Stmt::Do(Expr::op(Op::Export(name.clone()), vec![value], Ty::UNIT).at(span)));
        Ok(())
    }

    /// After the seal, the functions of a `letfun` are reached through closures that are made before it.
    pub(super) fn private_state(&mut self, private: &'t Private) -> Result<Kind> {
        let mut statements = vec![];
        let mut sealed = vec![];
        let mut wrappers = vec![];
        for (id, value) in &private.cells {
            let value = self.expr(value)?;
            sealed.push(self.declare(*id, value.ty));
            statements.push(Stmt::Let(self.vars[*id as usize], value));
        }
        let members = private.functions.iter().map(|(id, value)| ((*id, self.declare(*id, Ty::UNIT)), value)).collect();
        let group = self.group(members)?;
        let arities: Vec<usize> = group.iter().map(|function| function.params.len()).collect();
        statements.push(Stmt::Functions(group));
        for ((id, value), arity) in private.functions.iter().zip(arities) {
            let function = self.tables.read(self.vars[*id as usize]);
            let ty = function.ty;
            let entry_type = self.tables.types.intern(Type::Entry(function.ty, arity));
            let entry = self.declare(*id, entry_type);
            let closure = self.tables.eta(entry_type, arity, |_, args, result| function.apply(args, result));
            statements.push(Stmt::Let(entry, closure.at(value.span)));
            sealed.push(entry);
            let wrapper = self.tables.eta(ty, arity, |tables, args, result| tables.read(entry).apply(args, result));
            wrappers.push(Stmt::Let(self.declare(*id, ty), wrapper));
        }
        statements.push(Stmt::Do(Expr::op(Op::Seal(private.cells.len()), self.tables.read_all(&sealed), Ty::UNIT)));
        Ok(Kind::Private(statements, Box::new(Expr::block(wrappers, self.expr(&private.body)?))))
    }

    /// Whether matching `pattern` can neither fail nor depend on when it is done.
    pub(super) fn is_projection(&self, pattern: &Pattern, may_read: bool) -> bool {
        !pattern.contains(&|part| match part {
            Pattern::Any | Pattern::Bind(..) | Pattern::Tuple(_) => false,
            Pattern::Construct { data, fields, .. } => {
                match &self.typed.types.declarations[*data as usize].variants[..] {
                    [only] => {
                        !may_read
                            && only
                                .fields
                                .iter()
                                .zip(fields)
                                .any(|(it, part)| it.mutable && !matches!(part, Pattern::Any))
                    }
                    _ => true,
                }
            }
            _ => true,
        })
    }

    /// Adds statements that bind the variables of `pattern`.
    pub(super) fn destructure(&mut self, pattern: &'t Pattern, value: Expr, statements: &mut Vec<Stmt>) -> Result<()> {
        match pattern {
            Pattern::Any => statements.push(Stmt::Do(value)),
            _ if !self.is_projection(pattern, true) => self.destructure_by_matching(pattern, value, statements)?,
            Pattern::Bind(id, ty, inner) if self.ty(*ty, value.span)? == value.ty => {
                let var = self.declare(*id, value.ty);
                statements.push(Stmt::Let(var, value));
                if !matches!(**inner, Pattern::Any) {
                    self.destructure(inner, self.tables.read(var), statements)?;
                }
            }
            Pattern::Bind(..) => self.destructure_by_matching(pattern, value, statements)?,
            _ => {
                let types = self.tables.types.fields(value.ty, 0);
                let whole = self.tables.bind(value, statements);
                for (index, part) in
                    pattern.parts().iter().enumerate().filter(|(_, part)| !matches!(part, Pattern::Any))
                {
                    self.destructure(part, self.tables.read(whole).field(index, types[index]), statements)?;
                }
            }
        }
        Ok(())
    }
}
