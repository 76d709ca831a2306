//! What the evaluator's names stand for. A module is the part of an environment that its structure has added.

use std::rc::Rc;

use crate::syntax::{Expr, Name, Path, Pattern};
use crate::value::Value;

#[derive(Clone)]
pub struct Env(Option<Rc<(Name, Meaning, Env)>>);

/// The members of a module, the latest first. Each is looked up in the environment beside it.
pub type Members = Rc<[(Name, Env)]>;

pub enum Meaning {
    Value(Value),
    /// Evaluated at each use, in the environment under this entry.
    Suspended(Expr),
    /// A member of a recursive group, whose environment ends `later` entries after this one.
    Recursive {
        function: Expr,
        later: usize,
    },
    /// What the name stands for in `home`. A structure exports what it includes, and not what it opens.
    Borrowed {
        home: Env,
        is_exported: bool,
    },
    /// Where a structure begins.
    Start,
}

pub enum Found {
    Value(Value),
    Code(Expr, Env),
}

/// Generated names are numbered after this one.
const NO_NAME: Name = Name(0);

impl Env {
    pub const EMPTY: Env = Env(None);

    pub fn with(&self, name: Name, meaning: Meaning) -> Env {
        Env(Some(Rc::new((name, meaning, self.clone()))))
    }

    pub fn look_up(&self, path: &Path) -> Found {
        let Some((&last, outer)) = path.modules.split_last() else { return self.look_up_name(path.name) };
        let module = self.value(&Path { modules: outer.to_vec(), name: last });
        let (_, home) = module.members().iter().find(|(name, _)| *name == path.name).expect("a member");
        home.look_up_name(path.name)
    }

    /// A module or an exception, which is never code.
    pub fn value(&self, path: &Path) -> Value {
        let Found::Value(value) = self.look_up(path) else { panic!("not yet a value") };
        value
    }

    fn look_up_name(&self, wanted: Name) -> Found {
        let mut passed = vec![self];
        loop {
            let (name, meaning, under) = &**passed[passed.len() - 1].0.as_ref().expect("a bound variable");
            match meaning {
                _ if *name != wanted => passed.push(under),
                Meaning::Value(value) => return Found::Value(value.clone()),
                Meaning::Suspended(expr) => return Found::Code(expr.clone(), under.clone()),
                Meaning::Recursive { function, later } => {
                    return Found::Code(function.clone(), passed[passed.len() - 1 - later].clone());
                }
                Meaning::Borrowed { home, .. } => return home.look_up_name(wanted),
                Meaning::Start => panic!("the start of a structure has no name"),
            }
        }
    }

    pub fn starting_structure(&self) -> Env {
        self.with(NO_NAME, Meaning::Start)
    }

    /// What the innermost structure exports.
    pub fn members(&self) -> Members {
        let mut members = vec![];
        let mut env = self;
        // A member of a recursive group is looked up from the end of its group.
        let mut group_end = self;
        loop {
            let (name, meaning, under) = &**env.0.as_ref().expect("a structure");
            if !matches!(meaning, Meaning::Recursive { later: 1.., .. }) {
                group_end = env;
            }
            match meaning {
                Meaning::Start => return members.into(),
                Meaning::Borrowed { is_exported: false, .. } => {}
                _ => members.push((*name, group_end.clone())),
            }
            env = under;
        }
    }

    pub fn with_members(&self, members: &Members, is_exported: bool) -> Env {
        let add = |env: Env, (name, home): &(Name, Env)| {
            env.with(*name, Meaning::Borrowed { home: home.clone(), is_exported })
        };
        members.iter().rev().fold(self.clone(), add)
    }

    pub fn matching(&self, pattern: &Pattern, value: &Value) -> Option<Env> {
        match (pattern, value) {
            (Pattern::Any, _) => Some(self.clone()),
            (Pattern::Bind(name), _) => Some(self.with(*name, Meaning::Value(value.clone()))),
            (Pattern::Int(n), _) => (value.int() == *n).then(|| self.clone()),
            (Pattern::Alias(inner, name), _) => self.matching(&Pattern::Bind(*name), value)?.matching(inner, value),
            (Pattern::Or(choices), _) => choices.iter().find_map(|choice| self.matching(choice, value)),
            (Pattern::Data(constructor, patterns), Value::Data(tag, fields)) if constructor.tag == *tag => patterns
                .iter()
                .zip(&**fields)
                .try_fold(self.clone(), |env, (pattern, field)| env.matching(pattern, field)),
            (Pattern::Exception(path, inner), Value::Exception(identity, payload))
                if self.value(path).int() == *identity =>
            {
                self.matching(inner, payload)
            }
            (Pattern::Data(..) | Pattern::Exception(..), _) => None,
        }
    }
}
