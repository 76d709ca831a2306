//! Labels and jumps.
//!
//! The state at a label is chosen when the pass comes to it. Each jump forwards has left room for the transfers that
//! bring its own state to that one, and each jump backwards finds the state already fixed.

use super::assembler::{Assembler, Gap};
use super::bindings::Bindings;
use super::compiler::Compiler;
use super::loops::head_state;
use super::target::{self, Cond, Mark};
use crate::translate::register_code::{Body, Op};
use crate::translate::terms;

/// Where the transfers of an edge can go.
#[derive(Clone, Copy)]
enum Room {
    /// Before its jump, or before the label that it falls into.
    Inline(Gap),
    /// A conditional jump goes to this mark, which is at the label itself if there are none.
    Detour(Mark),
    /// The interpreter comes this way, with every slot in the frame.
    Entry,
}

struct Edge {
    room: Room,
    bindings: Bindings,
    has_returned: bool,
}

pub struct Label {
    mark: Mark,
    line: usize,
    /// The last line that jumps back to it.
    loop_end: Option<usize>,
    /// Whether a jump back to it pays no fuel.
    is_free_loop: bool,
    edges: Vec<Edge>,
    state: Option<Bindings>,
}

pub struct Loop {
    pub last_line: usize,
    pub state: Bindings,
}

impl Label {
    pub fn all(body: &Body, asm: &mut Assembler) -> Vec<Label> {
        let unplaced =
            |mark| Label { mark, line: usize::MAX, loop_end: None, is_free_loop: false, edges: vec![], state: None };
        let mut labels: Vec<Label> = (0..body.labels).map(|_| unplaced(asm.new_mark())).collect();
        for (index, line) in body.code.iter().enumerate() {
            if let Op::Label(label) = line.op {
                labels[label as usize].line = index;
            }
            for label in line.op.labels() {
                let label = &mut labels[label as usize];
                if label.line < index {
                    label.loop_end = Some(index);
                    label.is_free_loop |= !matches!(line.op, Op::Jump { fuel: 1.., .. } | Op::Branch { fuel: 1.., .. });
                }
            }
        }
        labels
    }
}

impl Compiler<'_, '_> {
    fn add_edge(&mut self, to: terms::Label, room: Room) {
        let label = &mut self.labels[to as usize];
        let mut bindings = if let Room::Entry = room { Bindings::default() } else { self.bindings.clone() };
        bindings.keep(self.source.live(label.line));
        label.edges.push(Edge { room, bindings, has_returned: self.has_returned });
    }

    /// The interpreter goes on at `handler` when it has caught an exception.
    pub(super) fn may_catch_at(&mut self, handler: terms::Label) {
        // The head of a loop is an entry already.
        if self.labels[handler as usize].state.is_none() {
            self.add_edge(handler, Room::Entry);
        }
    }

    pub(super) fn jump(&mut self, to: terms::Label) {
        let label = &self.labels[to as usize];
        let mark = label.mark;
        match &label.state {
            Some(state) => self.bindings.transition(state, self.source.live(label.line)).emit(&mut self.unit.asm),
            None => {
                let gap = self.unit.asm.gap();
                self.add_edge(to, Room::Inline(gap));
            }
        }
        self.unit.asm.jump(mark);
    }

    /// The mark of a label that has been passed, if the present state is already the one that it has.
    fn ready_mark(&self, to: terms::Label) -> Option<Mark> {
        let label = &self.labels[to as usize];
        self.bindings.transition(label.state.as_ref()?, self.source.live(label.line)).is_empty().then_some(label.mark)
    }

    pub(super) fn jump_if(&mut self, cond: Cond, to: terms::Label, fuel: u32) {
        if fuel == 0 && self.labels[to as usize].state.is_none() {
            let detour = self.unit.asm.new_mark();
            self.unit.asm.jump_if(cond, detour);
            return self.add_edge(to, Room::Detour(detour));
        }
        if let Some(mark) = self.ready_mark(to).filter(|_| fuel == 0) {
            return self.unit.asm.jump_if(cond, mark);
        }
        let untaken = self.unit.asm.new_mark();
        self.unit.asm.jump_if(cond.opposite(), untaken);
        self.pay_and_jump(to, fuel);
        self.unit.asm.place(untaken);
    }

    pub(super) fn pay_and_jump(&mut self, to: terms::Label, fuel: u32) {
        if fuel == 0 {
            return self.jump(to);
        }
        // A round of a loop ends in one branch if the transfers can come first, and still leave what an exit needs.
        let label = &self.labels[to as usize];
        let live = self.source.live(label.line);
        let Some((state, after)) =
            label.state.as_ref().and_then(|state| Some((state, self.bindings.after_transition(state, live)?)))
        else {
            self.pay(fuel);
            return self.jump(to);
        };
        let mark = label.mark;
        self.bindings.transition(state, live).emit(&mut self.unit.asm);
        let before = std::mem::replace(&mut self.bindings, after);
        let exit = self.exit(fuel);
        self.bindings = before;
        let is_short = self.unit.asm.charge(fuel);
        self.unit.asm.jump_if(is_short.opposite(), mark);
        self.unit.asm.jump(exit);
    }

    pub(super) fn pay(&mut self, fuel: u32) {
        let exit = self.exit(fuel);
        let is_short = self.unit.asm.charge(fuel);
        self.unit.asm.jump_if(is_short, exit);
    }

    pub(super) fn arrive(&mut self, id: terms::Label) {
        if self.is_reached {
            let gap = self.unit.asm.gap();
            self.add_edge(id, Room::Inline(gap));
        }
        let label = &mut self.labels[id as usize];
        let edges = std::mem::take(&mut label.edges);
        let Label { mark, loop_end, is_free_loop, .. } = *label;
        let live = self.source.live(self.line);

        // A detour costs a jump, so the state suits a conditional jump if there is one.
        let leader = edges.iter().max_by_key(|edge| (matches!(edge.room, Room::Detour(_)), edge.bindings.0.len()));
        let ways = edges.iter().map(|edge| &edge.bindings);
        let mut state = leader.map(|leader| Bindings::merge(&leader.bindings, ways)).unwrap_or_default();
        if let Some(last_line) = loop_end {
            state = head_state(&self.source.body.code[self.line..=last_line], live, &state);
            self.loops.push(Loop { last_line, state: state.clone() });
            self.unit.asm.align(target::LOOP_ALIGNMENT);
        }
        for edge in &edges {
            let transition = edge.bindings.transition(&state, live);
            match edge.room {
                Room::Inline(gap) => self.unit.asm.fill(gap, |asm| transition.emit(asm)),
                Room::Detour(detour) if transition.is_empty() => self.unit.asm.place(detour),
                Room::Detour(detour) => self.unit.asm.aside(|asm| {
                    asm.place(detour);
                    transition.emit(asm);
                    asm.jump(mark);
                }),
                Room::Entry => {}
            }
        }
        self.unit.asm.place(mark);
        self.labels[id as usize].state = loop_end.map(|_| state.clone());
        self.bindings = state;
        self.has_returned = is_free_loop && self.source.has_call || edges.iter().any(|edge| edge.has_returned);
        self.is_reached = loop_end.is_some() || !edges.is_empty();
        if loop_end.is_some() || edges.iter().any(|edge| matches!(edge.room, Room::Entry)) {
            self.allow_entry(self.line);
        }
    }
}
