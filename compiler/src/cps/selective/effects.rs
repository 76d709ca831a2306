//! What evaluating an expression may do, apart from capturing.
//!
//! OCaml evaluates operands in another order than seck, so the translation names an operand first where that could be
//! seen. This analysis is what lets `fib (n - 1) + fib (n - 2)` stay as it is.

use hashbrown::HashMap;
use seck_spec::Prim;

use crate::cps::code::Effect;
use crate::meter;
use crate::typing::coverage::is_exhaustive;
use crate::typing::tree::{Case, Expr, ExprKind, External, Item, Pattern, Program, VarId};
use crate::typing::types::Head;

pub struct Effects<'t> {
    program: &'t Program,
    /// How many arguments each named function takes before it does anything, and what it then does.
    functions: HashMap<VarId, (usize, Effect)>,
    of_nodes: HashMap<*const Expr, Effect>,
    has_grown: bool,
}

const COMPARISONS: [&str; 9] =
    ["equal", "unequal", "same", "different", "less", "less_equal", "greater", "greater_equal", "compare"];
const HARMLESS: [&str; 6] = ["identity", "string_concat", "string_of_int", "string_len", "array_len", "bytes_len"];

impl<'t> Effects<'t> {
    /// A recursive call is first taken to do nothing, so this repeats until it learns no more.
    pub fn of(program: &'t Program) -> Effects<'t> {
        let mut effects = Effects { program, functions: HashMap::new(), of_nodes: HashMap::new(), has_grown: true };
        while std::mem::take(&mut effects.has_grown) {
            effects.items(&program.items);
        }
        effects
    }

    pub fn of_expr(&self, expr: &Expr) -> Effect {
        self.of_nodes[&std::ptr::from_ref(expr)]
    }

    fn items(&mut self, items: &[Item]) -> Effect {
        let mut effect = Effect::None;
        for item in items {
            effect = effect.max(match item {
                Item::Group(group) => self.items(&self.program.groups[*group]),
                Item::Export(..) => Effect::None,
                Item::Let(pattern, value) => self.binding(pattern, value),
                Item::Define(definition) => {
                    for (pattern, value) in &definition.bindings {
                        self.record(pattern, value, Effect::None);
                    }
                    let each = definition.bindings.iter().map(|(pattern, value)| self.binding(pattern, value));
                    each.fold(Effect::None, Effect::max)
                }
            });
        }
        effect
    }

    fn binding(&mut self, pattern: &Pattern, value: &Expr) -> Effect {
        let effect = self.visit(value);
        if let ExprKind::Fun(_, body) = &value.kind {
            self.record(pattern, value, self.of_expr(body));
        }
        effect.max(self.of_patterns(&[pattern]))
    }

    fn record(&mut self, name: &Pattern, value: &Expr, effect: Effect) {
        if let (Some(var), ExprKind::Fun(params, _)) = (name.as_variable(), &value.kind)
            && params.iter().all(|param| self.of_patterns(&[param]) == Effect::None)
        {
            let known = self.functions.entry(var).or_insert((params.len(), Effect::None));
            self.has_grown |= effect > known.1;
            known.1 = known.1.max(effect);
        }
    }

    fn visit(&mut self, expr: &Expr) -> Effect {
        meter::charge(8);
        let mut effect = Effect::None;
        if let ExprKind::Block(items, _) = &expr.kind {
            effect = self.items(items);
        }
        for part in expr.parts() {
            effect = effect.max(self.visit(part));
        }
        effect = if matches!(expr.kind, ExprKind::Fun(..)) { Effect::None } else { effect.max(self.own(expr)) };
        if self.of_nodes.insert(expr, effect).is_none() {
            meter::hold(32);
        }
        effect
    }

    /// That of the node alone.
    pub fn own(&self, expr: &Expr) -> Effect {
        let reads_if = |holds| if holds { Effect::Reads } else { Effect::None };
        let fields = |record: &Expr| {
            let data = self.program.types.data(record.ty).expect("a record has a declared type");
            &self.program.types.declarations[data as usize].variants[0].fields
        };
        match &expr.kind {
            ExprKind::Apply(function, args) => self.of_call(function, args.len()),
            ExprKind::Field(record, index) => reads_if(fields(record)[*index as usize].mutable),
            ExprKind::Record(..) => reads_if(fields(expr).iter().any(|field| field.mutable)),
            ExprKind::Array(_) => Effect::Reads,
            ExprKind::Match(_, cases, _) => self.of_cases(cases),
            ExprKind::SetField(..) | ExprKind::AssertionFailure | ExprKind::Reset(..) | ExprKind::Shift(..) => {
                Effect::Acts
            }
            _ => Effect::None,
        }
    }

    /// Of giving `count` arguments to `function`.
    pub fn of_call(&self, function: &Expr, count: usize) -> Effect {
        let (arity, effect) = match &function.without_notes().kind {
            ExprKind::Var(var, _) => self.functions.get(var).copied().unwrap_or((1, Effect::Acts)),
            ExprKind::External(External::Primitive(name), arity) => (*arity, self.of_primitive(name, function)),
            _ => (1, Effect::Acts),
        };
        match count.cmp(&arity) {
            std::cmp::Ordering::Less => Effect::None,
            std::cmp::Ordering::Equal => effect,
            std::cmp::Ordering::Greater => Effect::Acts,
        }
    }

    fn of_primitive(&self, name: &str, function: &Expr) -> Effect {
        let types = &self.program.types;
        let operand = types.arrow(function.ty).and_then(|[operand, ..]| types.head(operand));
        let is_plain = matches!(operand, Some(Head::Int | Head::Char | Head::Bool | Head::Float | Head::Str));
        let is_harmless = Prim::from_mnemonic(name).is_some_and(|prim| !matches!(prim, Prim::Div | Prim::Rem))
            || HARMLESS.contains(&name)
            || is_plain && COMPARISONS.contains(&name);
        if is_harmless { Effect::None } else { Effect::Acts }
    }

    /// Of choosing among cases, apart from their guards.
    pub fn of_cases(&self, cases: &[Case]) -> Effect {
        let unguarded: Vec<&Pattern> = cases.iter().filter(|it| it.guard.is_none()).map(|it| &it.pattern).collect();
        let reading = cases.iter().map(|case| self.of_reading(&case.pattern));
        reading.fold(self.of_patterns(&unguarded), Effect::max)
    }

    /// Of matching a value that one of these should match.
    pub fn of_patterns(&self, patterns: &[&Pattern]) -> Effect {
        let failing = if is_exhaustive(&self.program.types, patterns) { Effect::None } else { Effect::Acts };
        patterns.iter().map(|pattern| self.of_reading(pattern)).fold(failing, Effect::max)
    }

    fn of_reading(&self, pattern: &Pattern) -> Effect {
        let is_mutable = |part: &Pattern| match part {
            Pattern::Construct { data, variant, .. } => {
                let variants = &self.program.types.declarations[*data as usize].variants;
                variants[*variant as usize].fields.iter().any(|field| field.mutable)
            }
            _ => matches!(part, Pattern::Array(_)),
        };
        if pattern.contains(&|part| matches!(part, Pattern::Lazy(..))) {
            Effect::Acts
        } else if pattern.contains(&is_mutable) {
            Effect::Reads
        } else {
            Effect::None
        }
    }
}
