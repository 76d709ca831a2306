//! The names that are in scope.

use seck_spec::{AnswerId, Constructor, Counts, Sort};

use crate::bindings::Bindings;

#[derive(Clone, Copy)]
pub enum NamedType {
    Data(u32),
    /// Its parameters are the levels from `outer` upwards.
    Alias {
        outer: Counts,
        params: Counts,
        answer: AnswerId,
    },
    /// Has been reported, and takes any arguments without another error.
    Broken,
}

#[derive(Default)]
pub struct Scope<'s> {
    /// The level of each variable. Sigils keep the sorts apart.
    pub variables: Bindings<'s, u32>,
    pub counts: Counts,
    pub aliases: Bindings<'s, NamedType>,
    pub data: Bindings<'s, u32>,
    pub constructors: Bindings<'s, Constructor>,
    pub variants: Vec<Bindings<'s, u32>>,
    pub regions: Bindings<'s, u32>,
    pub capabilities: Bindings<'s, u32>,
    pub exceptions: Bindings<'s, u32>,
    pub imports: Bindings<'s, u32>,
}

/// The extent of a scope at some point, to go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    variables: usize,
    aliases: usize,
    pub counts: Counts,
}

impl<'s> Scope<'s> {
    pub fn mark(&self) -> Mark {
        Mark { variables: self.variables.all().len(), aliases: self.aliases.all().len(), counts: self.counts }
    }

    pub fn restore(&mut self, mark: Mark) {
        self.restore_variables(mark);
        self.aliases.truncate(mark.aliases);
    }

    /// A scope that has ended since the mark was made stays ended.
    pub fn restore_variables(&mut self, mark: Mark) {
        if mark.variables <= self.variables.all().len() {
            self.counts = mark.counts;
            self.variables.truncate(mark.variables);
        }
    }

    pub fn bind(&mut self, sort: Sort, name: &'s str, token: Option<usize>) {
        self.variables.bind(name, self.counts.of(sort), token);
        *self.counts.of_mut(sort) += 1;
    }
}
