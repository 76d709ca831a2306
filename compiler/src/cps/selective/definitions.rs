//! Translates definitions. A polymorphic one is a template, copied once the code after it has asked for its instances.

use super::chain::{Chain, Link};
use super::{Arguments, Template, Translator};
use crate::cps::code::{Binder, Code, fixity};
use crate::cps::layout::{Doc, Variable, is_word};
use crate::error::Result;
use crate::meter;
use crate::span::File;
use crate::syntax::ast::Literal;
use crate::typing::tree::{Expr, ExprKind, Item, Pattern, Private, VarId};
use crate::typing::types::{Head, TypeId};

impl<'t> Translator<'t> {
    /// A new variable for `id`, which is what `id` means from here on.
    pub(super) fn declare(&mut self, id: VarId) -> Variable {
        let name = &*self.typed.names[id as usize];
        // Of the operators, only those that keep their precedence when they are renamed.
        let is_kept = match fixity(name) {
            Some(_) => name.starts_with(['+', '-', '*', '/', '@', '^', '=', '<', '>', '$']) || name.starts_with("|>"),
            None => is_word(name) && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte)),
        };
        let variable = self.page.variable(if is_kept { name } else { "x" });
        self.variables.insert(id, variable);
        variable
    }

    /// Adds `items` to the chain, and then translates what follows them.
    pub(super) fn block<T>(
        &mut self,
        items: &'t [Item],
        chain: &mut Chain,
        result: impl FnOnce(&mut Self, &mut Chain) -> Result<T>,
    ) -> Result<T> {
        let outer = self.templates.len();
        items.iter().try_for_each(|item| self.item(item, false, chain))?;
        let result = result(self, chain)?;
        // A copy may ask for instances of earlier templates, so the last comes first.
        while self.templates.len() > outer {
            let template = self.templates.pop().expect("there is one");
            let link = template.link;
            chain.links[link] = Link::Definitions(self.copies(template)?);
        }
        Ok(result)
    }

    fn item(&mut self, item: &'t Item, is_in_group: bool, chain: &mut Chain) -> Result<()> {
        match item {
            Item::Export(..) => {}
            Item::Group(group) => self.typed.groups[*group].iter().try_for_each(|item| self.item(item, true, chain))?,
            Item::Let(pattern, value) if is_in_group && matches!(value.span.file, File::Library(_)) => {
                self.add_template(&[], vec![(pattern, value)], false, None, chain)
            }
            Item::Let(pattern, value) => self.binding(pattern, value, chain)?,
            Item::Define(definition) => {
                let variables = &definition.variables[..];
                let if_unused = match variables.first().and_then(|first| self.typed.unused_instances.get(first)) {
                    _ if !definition.bindings[0].1.span.is_in_program() => None,
                    Some(args) => Some(args.iter().map(|&arg| self.meaning(arg)).collect()),
                    None => definition.scheme.constraints.is_empty().then(|| vec![None; variables.len()]),
                };
                let bindings = definition.bindings.iter().map(|(pattern, value)| (pattern, value)).collect();
                self.add_template(variables, bindings, definition.recursive, if_unused, chain);
            }
        }
        Ok(())
    }

    fn binding(&mut self, pattern: &'t Pattern, value: &'t Expr, chain: &mut Chain) -> Result<()> {
        if pattern.as_variable().is_some() && matches!(value.kind, ExprKind::Fun(..)) {
            let (params, body) = self.right_side(value)?;
            let name = self.pattern(pattern)?;
            chain.links.push(Link::Definitions(vec![self.page.simple_definition(&name, &params, body)]));
            return Ok(());
        }
        let code = self.value(value, chain)?;
        let is_statement = matches!(pattern, Pattern::Any | Pattern::Literal(Literal::Unit));
        if is_statement && self.typed.types.head(value.ty) == Some(Head::Unit) {
            let unit = self.page.constant("()");
            chain.discard(&mut self.page, unit, code);
        } else {
            let binder = self.pattern(pattern)?;
            chain.bind(&mut self.page, binder, self.effects.of_patterns(&[pattern]), code);
        }
        Ok(())
    }

    fn add_template(
        &mut self,
        variables: &'t [TypeId],
        bindings: Vec<(&'t Pattern, &'t Expr)>,
        is_recursive: bool,
        if_unused: Option<Arguments>,
        chain: &mut Chain,
    ) {
        let bound: Vec<VarId> = bindings.iter().flat_map(|(pattern, _)| pattern.variables()).map(|it| it.0).collect();
        self.template_of.extend(bound.iter().map(|&id| (id, self.templates.len())));
        let link = chain.links.len();
        self.templates.push(Template { variables, bindings, is_recursive, bound, instances: vec![], if_unused, link });
        chain.links.push(Link::Definitions(vec![]));
    }

    /// What `id` means at the types `args`.
    pub(super) fn variable(&mut self, id: VarId, args: &[TypeId]) -> Variable {
        let Some(&index) = self.template_of.get(&id) else { return self.variables[&id] };
        let args: Arguments = args.iter().map(|&arg| self.meaning(arg)).collect();
        let template = &self.templates[index];
        meter::charge(template.bound.len() + template.instances.len() * args.len());
        let position = template.bound.iter().position(|&bound| bound == id).expect("its template binds it");
        if let Some((_, known)) = template.instances.iter().find(|(known, _)| *known == args) {
            return known[position];
        }
        let copies: Vec<Variable> = template.bound.clone().into_iter().map(|id| self.declare(id)).collect();
        let variable = copies[position];
        meter::hold(8 * args.len());
        self.templates[index].instances.push((args, copies));
        variable
    }

    fn copies(&mut self, mut template: Template<'t>) -> Result<Vec<Doc>> {
        for id in &template.bound {
            self.template_of.remove(id);
        }
        if let Some(args) = template.if_unused.take().filter(|_| template.instances.is_empty()) {
            template.instances.push((args, template.bound.iter().map(|&id| self.declare(id)).collect()));
        }
        let mut docs = vec![];
        for (args, copies) in template.instances {
            self.instance.extend(template.variables.iter().copied().zip(args));
            let outer = std::mem::take(&mut self.capturing);
            self.variables.extend(template.bound.iter().copied().zip(copies.iter().copied()));
            let equations = template.bindings.iter().map(|(pattern, value)| {
                let name = self.declared_pattern(pattern)?;
                self.equation(name, pattern.as_variable().is_some(), value)
            });
            let equations = equations.collect::<Result<Vec<Doc>>>()?;
            docs.push(self.page.definition(&equations, &copies, template.is_recursive));
            self.capturing = outer;
        }
        Ok(docs)
    }

    fn equation(&mut self, name: Code, takes_parameters: bool, value: &'t Expr) -> Result<Doc> {
        let (params, body) = if takes_parameters { self.right_side(value)? } else { (vec![], self.direct(value)?) };
        Ok(self.page.equation(name, &params, body))
    }

    /// The parameters of a definition, if it has any, and what follows them.
    fn right_side(&mut self, value: &'t Expr) -> Result<(Vec<Binder>, Code)> {
        match &value.kind {
            ExprKind::Fun(params, body) => self.function(params, body, value.ty),
            _ => Ok((vec![], self.direct(value)?)),
        }
    }

    /// `letfun` is `let rec`, after its cells.
    pub(super) fn private_state(&mut self, private: &'t Private, chain: &mut Chain) -> Result<Code> {
        for (id, value) in &private.cells {
            let value = self.direct(value)?;
            let cell = self.declare(*id);
            let cell = self.page.naming(cell);
            chain.links.push(Link::Definitions(vec![self.page.simple_definition(&cell, &[], value)]));
        }
        let names: Vec<Variable> = private.functions.iter().map(|(id, _)| self.declare(*id)).collect();
        let equations = private.functions.iter().zip(&names).map(|((_, value), &name)| {
            let name = self.page.naming(name).code;
            self.equation(name, true, value)
        });
        let equations = equations.collect::<Result<Vec<Doc>>>()?;
        chain.links.push(Link::Definitions(vec![self.page.definition(&equations, &names, true)]));
        self.direct(&private.body)
    }
}
