//! What the generator knows of modules, and how it writes their types.
//!
//! An abstract type is a [`Head::Variable`]. As for any such type, some variable in scope always has a value of it.

use std::rc::Rc;

use super::{Binding, Generator};
use crate::labels::Label;
use crate::syntax::{self, Name, Path};
use crate::types::{Head, Instance, TAGS, Type};

/// Something with a name, other than a value.
#[derive(Clone)]
pub struct Declared {
    pub path: Path,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    /// What the name stands for.
    Type(Type),
    /// The payload.
    Exception(Type),
    /// Its members are beside it, under longer paths.
    Module,
    Signature(Rc<Specification>),
    Functor(Rc<Functor>),
}

/// The members of a module, by their paths from it.
#[derive(Clone, Default)]
pub struct Interface {
    pub values: Vec<Binding>,
    pub declared: Vec<Declared>,
}

/// A signature. It has one type, whose name is `type_name` and which its members know as `variable`.
#[derive(Clone)]
pub struct Specification {
    pub type_name: Name,
    pub variable: Head,
    pub members: Interface,
}

#[derive(Clone)]
pub struct Functor {
    pub parameter: Specification,
    pub result: Interface,
    /// The abstract types that each application makes anew.
    pub own_types: Vec<Head>,
    /// Whether an application, with its argument, defines any.
    pub makes_exceptions: bool,
}

impl Interface {
    /// As it is seen from outside a module called `module`.
    pub fn inside(mut self, module: Name) -> Interface {
        self.paths().for_each(|path| path.modules.insert(0, module));
        self
    }

    fn paths(&mut self) -> impl Iterator<Item = &mut Path> {
        let of_values = self.values.iter_mut().map(|value| &mut value.path);
        of_values.chain(self.declared.iter_mut().map(|declared| &mut declared.path))
    }

    /// The names of its own members.
    pub fn names(&self) -> Vec<Name> {
        let paths = self.values.iter().map(|value| &value.path).chain(self.declared.iter().map(|one| &one.path));
        paths.filter(|path| path.modules.is_empty()).map(|path| path.name).collect()
    }

    pub fn has_exceptions(&self) -> bool {
        self.declared.iter().any(|declared| matches!(declared.kind, Kind::Exception(_)))
    }

    /// The members of the module at `module`.
    pub fn of_module(&self, module: &Path) -> Interface {
        let prefix = [&module.modules[..], &[module.name]].concat();
        let mut inner = self.clone();
        inner.values.retain(|value| value.path.modules.starts_with(&prefix));
        inner.declared.retain(|declared| declared.path.modules.starts_with(&prefix));
        inner.paths().for_each(|path| drop(path.modules.drain(..prefix.len())));
        inner
    }

    /// Adds `later`, whose members hide those that have their names.
    pub fn extend(&mut self, later: Interface) {
        let names = later.names();
        self.values.retain(|value| !names.contains(&value.path.first()));
        self.declared.retain(|declared| !names.contains(&declared.path.first()));
        self.values.extend(later.values);
        self.declared.extend(later.declared);
    }

    pub fn substitute(&self, instance: &Instance) -> Interface {
        let value = |value: &Binding| Binding { ty: instance.apply(&value.ty), ..value.clone() };
        let declared = |one: &Declared| Declared { path: one.path.clone(), kind: one.kind.substitute(instance) };
        Interface {
            values: self.values.iter().map(value).collect(),
            declared: self.declared.iter().map(declared).collect(),
        }
    }
}

impl Kind {
    fn substitute(&self, instance: &Instance) -> Kind {
        let specification = |old: &Specification| Specification { members: old.members.substitute(instance), ..*old };
        match self {
            Kind::Type(ty) => Kind::Type(instance.apply(ty)),
            Kind::Exception(payload) => Kind::Exception(instance.apply(payload)),
            Kind::Module => Kind::Module,
            Kind::Signature(old) => Kind::Signature(Rc::new(specification(old))),
            Kind::Functor(old) => Kind::Functor(Rc::new(Functor {
                parameter: specification(&old.parameter),
                result: old.result.substitute(instance),
                own_types: old.own_types.clone(),
                makes_exceptions: old.makes_exceptions,
            })),
        }
    }
}

impl Specification {
    /// The members, if the type is `ty`.
    pub fn at(&self, ty: &Type) -> Interface {
        self.members.substitute(&Instance(vec![(self.variable, Some(ty.clone()))]))
    }

    /// The same, but that its members know the type as `variable`.
    pub fn with_variable(&self, variable: Head) -> Specification {
        Specification { variable, members: self.at(&Type::simple(variable)), ..*self }
    }

    pub fn written_as(&self, text: String) -> syntax::Signature {
        syntax::Signature { text: text.into(), names: self.members.names().into() }
    }
}

impl Generator {
    /// `ty` as it is written here, unless a part of it has no name.
    pub(super) fn type_text(&mut self, ty: &Type, generalised: &[Head]) -> Option<String> {
        let is_name = |declared: &&Declared| matches!(&declared.kind, Kind::Type(meaning) if meaning == ty);
        let names = self.context.declared.iter().filter(is_name).map(|declared| declared.path.spelled('t'));
        let name = self.pick_recent(names.collect());
        if name.is_some() && self.chance(40) {
            return name;
        }
        let Some(args) = ty.args.iter().map(|arg| self.type_text(arg, generalised)).collect::<Option<Vec<_>>>() else {
            return name;
        };
        let applied = |constructor: &str| format!("({}) {constructor}", args.join(", "));
        Some(match ty.head {
            Head::Int => "int".into(),
            Head::Float => "float".into(),
            Head::String => "string".into(),
            Head::Bool => "bool".into(),
            Head::Unit => "unit".into(),
            Head::Exception => "exn".into(),
            Head::Tuple => format!("({})", args.join(" * ")),
            Head::List => applied("list"),
            Head::Option => applied("option"),
            Head::Tree => applied("tree"),
            Head::Chain => applied("chain"),
            Head::Box => applied("box"),
            Head::Ref => applied("ref"),
            Head::Array => applied("array"),
            Head::Function if args.len() == 2 => format!("({} -> {})", args[0], args[1]),
            Head::Variant { .. } => {
                let mut payloads = args.iter();
                let case = |(tag, payload): (usize, Option<Type>)| match payload.and_then(|_| payloads.next()) {
                    Some(payload) => format!("{} of {payload}", TAGS[tag].0),
                    None => TAGS[tag].0.to_string(),
                };
                format!("[ {} ]", ty.cases().into_iter().map(case).collect::<Vec<_>>().join(" | "))
            }
            Head::Variable { id, .. } if generalised.contains(&ty.head) => format!("'a{id}"),
            Head::Variable { .. } | Head::Function | Head::Continuation | Head::Program => return name,
        })
    }

    /// The type of `binding`, with its labels.
    pub(super) fn binding_text(&mut self, binding: &Binding) -> Option<String> {
        let (params, result, answers) = binding.ty.uncurried(binding.labels.len());
        let mut text = answers.is_empty().then(String::new)?;
        for (label, param) in binding.labels.iter().zip(params) {
            let param = self.type_text(&param, &binding.generalised)?;
            text += &match label {
                Label::Positional => format!("{param} -> "),
                Label::Named(name) => format!("{name}:{param} -> "),
                Label::Optional(name) => format!("?{name}:{param} -> "),
            };
        }
        Some(text + &self.type_text(&result, &binding.generalised)?)
    }

    /// A type that can be written here, and how.
    pub(super) fn written_type(&mut self, depth: usize, must_compare: bool) -> (Type, String) {
        loop {
            let ty = self.any_type(depth);
            if let Some(text) = self.type_text(&ty, &[]).filter(|_| ty.is_comparable() || !must_compare) {
                return (ty, text);
            }
        }
    }
}
