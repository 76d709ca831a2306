//! Names in scope.

use hashbrown::HashMap;

pub struct Binding<'s, T> {
    pub name: &'s str,
    pub value: T,
    /// The token that bound it, if any did.
    pub token: Option<u32>,
    shadows: Option<u32>,
}

/// A stack of bindings, of which the latest of each name is found in constant time.
pub struct Bindings<'s, T> {
    stack: Vec<Binding<'s, T>>,
    latest: HashMap<&'s str, u32>,
}

impl<T> Default for Bindings<'_, T> {
    fn default() -> Self {
        Bindings { stack: Vec::new(), latest: HashMap::new() }
    }
}

impl<'s, T> Bindings<'s, T> {
    /// Oldest first, the shadowed ones too.
    pub fn all(&self) -> &[Binding<'s, T>] {
        &self.stack
    }

    /// Newest first.
    pub fn names(&self) -> impl Iterator<Item = &'s str> {
        self.stack.iter().rev().map(|binding| binding.name)
    }

    pub fn bind(&mut self, name: &'s str, value: T, token: Option<usize>) {
        let shadows = self.latest.insert(name, self.stack.len() as u32);
        self.stack.push(Binding { name, value, token: token.map(|token| token as u32), shadows });
    }

    pub fn find(&self, name: &str) -> Option<&Binding<'s, T>> {
        self.latest.get(name).map(|&at| &self.stack[at as usize])
    }

    /// The binding that `binding` hides.
    pub fn shadowed(&self, binding: &Binding<'s, T>) -> Option<&Binding<'s, T>> {
        binding.shadows.map(|at| &self.stack[at as usize])
    }

    pub fn shrink_to_fit(&mut self) {
        self.stack.shrink_to_fit();
    }

    pub fn truncate(&mut self, length: usize) {
        for binding in self.stack.drain(length.min(self.stack.len())..).rev() {
            match binding.shadows {
                Some(shadowed) => self.latest.insert(binding.name, shadowed),
                None => self.latest.remove(binding.name),
            };
        }
    }
}
