//! Environments. A copy shares its entries with the original, so a call costs nothing for those that it does not touch.

use std::rc::Rc;

/// Positions count from the oldest entry. Those below `shared_len` are in `shared`, and are never changed.
#[derive(Clone)]
pub(super) struct Env<T> {
    shared: Option<Rc<Env<T>>>,
    shared_len: usize,
    own: Vec<T>,
}

impl<T: Copy> Env<T> {
    pub fn new() -> Env<T> {
        Env { shared: None, shared_len: 0, own: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.shared_len + self.own.len()
    }

    /// How many entries [`Env::copy`] has to copy.
    pub fn own_len(&self) -> usize {
        self.own.len()
    }

    pub fn at(&self, position: usize) -> Option<T> {
        let mut env = self;
        while position < env.shared_len {
            env = env.shared.as_deref()?;
        }
        env.own.get(position - env.shared_len).copied()
    }

    /// Entry `index`, counting from the newest.
    pub fn entry(&self, index: u32) -> Option<T> {
        self.at(self.len().checked_sub(index as usize + 1)?)
    }

    /// As [`Env::entry`], unless it belongs to an enclosing body.
    pub fn own_entry(&mut self, index: u32) -> Option<&mut T> {
        self.own.iter_mut().nth_back(index as usize)
    }

    pub fn push(&mut self, entry: T) {
        self.own.push(entry);
    }

    /// Keeps the oldest `len` entries, if there are that many.
    pub fn cut(&mut self, len: usize) -> Option<()> {
        (len <= self.len()).then(|| {
            self.own.truncate(len.saturating_sub(self.shared_len));
            self.shared_len = self.shared_len.min(len);
        })
    }

    pub fn pop(&mut self) -> Option<()> {
        self.cut(self.len().checked_sub(1)?)
    }

    /// The environment that a body inside this one starts from.
    pub fn copy(&self) -> Env<T> {
        if self.own.is_empty() {
            return self.clone();
        }
        Env { shared: Some(Rc::new(self.clone())), shared_len: self.len(), own: Vec::new() }
    }
}

/// A chain is as long as functions nest, which is too long to drop by recursion.
impl<T> Drop for Env<T> {
    fn drop(&mut self) {
        let mut next = self.shared.take();
        while let Some(mut env) = next.and_then(Rc::into_inner) {
            next = env.shared.take();
        }
    }
}
