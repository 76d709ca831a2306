//! The type-directed translation. It prints the typed program, in which only code that may capture takes a continuation.
//!
//! | file | translates |
//! |---|---|
//! | `definitions` | items, with a copy of a definition for each list of shapes that it is used at |
//! | `expressions` | an expression whose value is wanted, and `branches` one that is given its continuation |
//! | `patterns`, `library`, `primitives`, `declarations` | patterns, the names of the library, its primitives, and declared types |

mod branches;
mod chain;
mod declarations;
mod definitions;
mod effects;
mod expressions;
mod library;
mod patterns;
mod primitives;
mod shapes;

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::layout::{Doc, NewLine, Page, Variable};
use crate::error::Result;
use crate::meter;
use crate::typing::tree::{Expr, ExprKind, Item, Pattern, Program, VarId};
use crate::typing::types::{Head, TypeId};
use chain::{Chain, Link};
use declarations::Declarations;
use effects::Effects;
use shapes::{Control, Shape};

/// The [meaning](Translator::meaning) of each variable of a definition.
type Arguments = Vec<Option<Shape>>;

/// A polymorphic definition, and the copies of it that have been asked for.
struct Template<'t> {
    variables: &'t [TypeId],
    bindings: Vec<(&'t Pattern, &'t Expr)>,
    is_recursive: bool,
    bound: Vec<VarId>,
    /// For each list of arguments, a variable for each of `bound`.
    instances: Vec<(Arguments, Vec<Variable>)>,
    /// The instance to show if nothing asks for one. Not every instance meets a definition's constraints.
    if_unused: Option<Arguments>,
    /// Where its copies go in the chain.
    link: usize,
}

struct Translator<'t> {
    typed: &'t Program,
    effects: &'t Effects<'t>,
    page: Page,
    declarations: Declarations<'t>,
    /// What each variable is in the copy that is being made.
    variables: HashMap<VarId, Variable>,
    /// The generalised annotations that are impure in that copy, and the generalised handlers that are present.
    instance: HashMap<TypeId, Option<Shape>>,
    /// What [`Translator::captures`] has found for that copy.
    capturing: HashMap<*const Expr, bool>,
    templates: Vec<Template<'t>>,
    /// The template of each polymorphic variable in scope, except while it is being copied.
    template_of: HashMap<VarId, usize>,
}

/// `typed` must have been inferred with its notes.
pub fn translate(typed: &Program) -> Result<String> {
    let effects = Effects::of(typed);
    let mut opened = HashSet::new();
    // A copy of a function of the library may look inside an abstract type. Then all the code for that type is copied.
    loop {
        let mut translator = Translator {
            typed,
            effects: &effects,
            page: Page::default(),
            declarations: Declarations::new(typed, &opened),
            variables: HashMap::new(),
            instance: HashMap::new(),
            capturing: HashMap::new(),
            templates: vec![],
            template_of: HashMap::new(),
        };
        let program = translator.program()?;
        let declarations = translator.declarations.text();
        if translator.declarations.opened.is_empty() {
            return Ok(declarations + &translator.page.render(program));
        }
        opened.extend(translator.declarations.opened);
    }
}

impl<'t> Translator<'t> {
    /// From the first item that captures, which only `callcc` allows, the rest is one expression.
    fn program(&mut self) -> Result<Doc> {
        let mut chain = Chain::default();
        self.block(&self.typed.items, &mut chain, |_, _| Ok(()))?;
        let is_item = |link: &&Link| matches!(link, Link::Definitions(_) | Link::Statement(_));
        let mut rest = Chain::at(chain.point);
        rest.links = chain.links.split_off(chain.links.iter().take_while(is_item).count());
        let unit = self.page.constant("()");
        if !rest.links.is_empty() {
            let end = self.page.give(unit.code, None, &rest.point);
            chain.links.push(Link::Statement(rest.close(&mut self.page, end)));
        }
        let mut items = vec![];
        for link in chain.links {
            match link {
                Link::Definitions(docs) => items.extend(docs),
                Link::Statement(code) => items.push(self.page.simple_definition(&unit, &[], code)),
                _ => unreachable!("the others are in the last item"),
            }
        }
        let lines: Vec<Doc> = items.iter().map(|item| self.page.all(&[item, &NewLine])).collect();
        Ok(self.page.join(&lines, &[&NewLine]))
    }

    /// The shape of an impure annotation, or of what a handler gives. Any other type has none.
    fn meaning(&self, ty: TypeId) -> Option<Shape> {
        meter::charge(4);
        let types = &self.typed.types;
        let parts = types.parts(ty);
        match types.head(ty) {
            None => self.instance.get(&types.resolve(ty)).cloned().flatten(),
            Some(Head::Handler) => Some(self.shape(parts[1])),
            Some(Head::Impure) => {
                meter::hold(48);
                let handler = self.meaning(parts[4]);
                Some(Shape(Some(Rc::new(Control {
                    context: self.shape(parts[1]),
                    whole: self.shape(parts[3]),
                    handler,
                }))))
            }
            Some(_) => None,
        }
    }

    fn shape(&self, annotation: TypeId) -> Shape {
        self.meaning(annotation).unwrap_or(Shape::PURE)
    }

    /// The type of the function at each of its first `count` arguments, and the shape of what it then does.
    fn arrows(&self, mut ty: TypeId, count: usize) -> Vec<(TypeId, Shape)> {
        let next = |_| {
            let [_, result, annotation] = self.typed.types.arrow(ty).expect("it takes so many arguments");
            (std::mem::replace(&mut ty, result), self.shape(annotation))
        };
        (0..count).map(next).collect()
    }

    /// Whether `expr` needs its continuation.
    fn captures(&mut self, expr: &Expr) -> bool {
        meter::charge(4);
        if let Some(&known) = self.capturing.get(&std::ptr::from_ref(expr)) {
            return known;
        }
        let own = match &expr.kind {
            ExprKind::Fun(..) => return false,
            ExprKind::Shift(..) => return true,
            ExprKind::Reset(_, annotation) => return !self.shape(*annotation).is_pure(),
            ExprKind::Unreachable { within, .. } => !self.shape(*within).is_pure(),
            ExprKind::Apply(function, args) => self.arrows(function.ty, args.len()).iter().any(|(_, it)| !it.is_pure()),
            ExprKind::Block(items, _) => {
                items.iter().any(|item| matches!(item, Item::Let(_, value) if self.captures(value)))
            }
            _ => false,
        };
        let found = own || expr.parts().into_iter().any(|part| self.captures(part));
        self.capturing.insert(expr, found);
        found
    }
}
