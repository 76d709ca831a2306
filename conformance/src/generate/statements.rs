//! Code that leaves the stack and the answer as they were, and may add entries.

use seck_spec::{Effect, Instr, Prim, TypeId};

use super::context::Role;
use super::{Generator, Made, Production, require};

impl Generator {
    pub(super) fn statement(&mut self) {
        const PRODUCTIONS: &[Production<()>] = &[
            (14, Generator::define),
            (5, Generator::define_function),
            (7, |g, ()| g.open_entry(None).and_then(|ty| g.frame(ty)).map(drop)),
            (7, |g, ()| g.value(TypeId::INT).and_then(|()| g.frame(TypeId::INT)).map(drop)),
            (1, |g, ()| g.host().and_then(|ty| g.frame(ty)).map(drop)),
            (2, Generator::group),
            (5, Generator::assign),
            (8, Generator::store),
            (3, Generator::repeat),
            (2, |g, ()| g.branch(|g, _| g.nested_statements())),
            (2, Generator::rebind),
            (3, Generator::reset_region),
            (2, Generator::escape),
            (3, Generator::excursion),
            (2, Generator::scramble),
            (2, Generator::join_strings),
            (5, Generator::call_back),
            (2, |g, ()| g.host().and_then(|ty| g.eliminate(ty, None)).and_then(|ty| g.frame(ty)).map(drop)),
        ];
        self.choose(PRODUCTIONS, ());
    }

    pub(super) fn statements(&mut self) {
        for _ in 0..self.rng.u32(..3) {
            self.statement();
        }
    }

    /// Statements whose entries are removed again.
    pub(super) fn nested_statements(&mut self) -> Made {
        let height = self.cx.env.len();
        self.statement();
        self.statements();
        for position in height..self.cx.env.len() {
            self.tentatively(|g| g.print_entry(position));
        }
        self.deframe_to(height)
    }

    fn define(&mut self, (): ()) -> Made {
        let ty = self.random_type(2)?;
        self.value(ty)?;
        self.frame(ty).map(drop)
    }

    fn define_function(&mut self, (): ()) -> Made {
        let ty = if self.rng.bool() { self.function_type(1, vec![]) } else { self.polymorphic_type(1, vec![], None) }?;
        self.function(ty)?;
        self.frame(ty).map(drop)
    }

    pub(super) fn print_entry(&mut self, position: usize) -> Made {
        require(self.permits(Effect::Capability(0)) && !self.one_in(4))?;
        self.emit(Instr::Host(0))?;
        self.fetch(position).and_then(|ty| self.digest(ty))?;
        self.emit_all(&[Instr::App(1), Instr::Drop])
    }

    fn assign(&mut self, (): ()) -> Made {
        let lowest = if self.premise(false).is_some() { 0 } else { self.cx.body.base };
        let positions: Vec<usize> =
            (lowest..self.cx.env.len()).filter(|&at| self.cx.env[at].role == Role::Plain).collect();
        let position = self.pick_recent(&positions)?;
        self.assign_at(position)
    }

    fn assign_at(&mut self, position: usize) -> Made {
        self.fitting(&[self.cx.env[position].ty])?;
        self.cx.env[position].usable = true;
        self.emit(Instr::Assign(self.index_of(position)))
    }

    /// Removes entries, even those that the function captured, and adds others of the same types.
    pub(super) fn rebind(&mut self, (): ()) -> Made {
        let top = if self.cx.body.floor < self.cx.body.base { self.cx.body.base } else { self.cx.env.len() };
        let height = top.checked_sub(self.rng.usize(1..4)).filter(|&height| height >= self.cx.body.floor)?;
        let entries = self.cx.env[height..].to_vec();
        require(entries.iter().all(|entry| entry.role == Role::Plain))?;
        self.values(&entries.iter().rev().map(|entry| entry.ty).collect::<Vec<_>>())?;
        self.deframe_to(height)?;
        entries.iter().try_for_each(|entry| self.frame(entry.ty).map(drop))
    }

    fn repeat(&mut self, (): ()) -> Made {
        let rounds = self.rng.i64(0..5);
        self.emit_all(&[Instr::Int(rounds), Instr::Frame, Instr::While])?;
        let counter = self.bind(TypeId::INT, Role::Counter);
        let start = self.cx.env.clone();
        let arm = |g: &mut Self| {
            g.nested_statements()?;
            // What a reset made unusable has to be rebuilt before the next round.
            for (position, entry) in start.iter().enumerate() {
                if entry.usable && !g.cx.env[position].usable && g.premise(false).is_none() {
                    g.assign_at(position)?;
                }
            }
            let kept = start.iter().zip(&g.cx.env).all(|(then, now)| now.usable || !then.usable);
            g.cx.env = start.clone();
            g.premise(kept)
        };
        if self.one_in(5) {
            arm(self)?;
        }
        self.emit_all(&[Instr::Fetch(0), Instr::Int(0), Instr::Prim(Prim::Gt), Instr::Do])?;
        arm(self)?;
        self.emit_all(&[Instr::Fetch(0), Instr::Int(1), Instr::Prim(Prim::Sub), Instr::Assign(0), Instr::End])?;
        self.deframe_to(counter)
    }
}
