//! Prints annotated types. A place follows `@`, and the other slots of a declared type are in brackets.

use seck_spec::Access;

use super::Explainer;
use crate::ir::{Ty, Type};
use crate::meter;
use crate::regions::layout::Sort;
use crate::regions::store::{Atom, Id};
use crate::typing::print::variable_name;

/// How many nodes of one type are shown.
const MAX_NODES: usize = 80;

impl Explainer<'_> {
    pub(super) fn region(&self, id: Id) -> String {
        let id = self.regions.store.find(id);
        match self.binders.get(&id) {
            Some((name, _)) => name.clone(),
            None if self.is_placed || self.regions.store.birth(id) == 0 => "heap".into(),
            None => format!("?{id}"),
        }
    }

    fn effects(&self, id: Id) -> String {
        let store = &self.regions.store;
        let name = |id| self.binders.get(&store.find(id)).map(|(name, _)| name.clone());
        let mut parts: Vec<String> = name(id).into_iter().collect();
        for atom in store.contents(id, &|inner| name(inner).is_none()) {
            match atom {
                Atom::Region(region, access) => {
                    let region = self.region(region);
                    let shown = if region == "heap" { access - (Access::PUT | Access::GET) } else { access };
                    let words = Access::NAMES.iter().filter(|(one, _)| shown.contains(*one));
                    parts.extend(words.map(|(_, word)| format!("{word}({region})")));
                }
                Atom::Effect(inner) => parts.extend(name(inner)),
                Atom::Raise(exception) => {
                    parts.push(format!("raise({})", self.tables.exceptions[exception as usize].name))
                }
                Atom::Import(import) => {
                    parts.extend(self.tables.imports[import as usize].capabilities.iter().map(|it| it.to_string()))
                }
            }
        }
        meter::hold(parts.iter().map(String::len).sum());
        parts.sort();
        parts.dedup();
        format!("{{{}}}", parts.join(", "))
    }

    /// `[r1, {get(r2)}]`, or nothing.
    pub(super) fn arguments(&self, ids: &[Id]) -> String {
        let show = |&id: &Id| match self.regions.store.sort(id) {
            Sort::Region => self.region(id),
            Sort::Effect => self.effects(id),
        };
        if ids.is_empty() {
            String::new()
        } else {
            format!("[{}]", ids.iter().map(show).collect::<Vec<_>>().join(", "))
        }
    }

    pub(super) fn ty(&self, ty: Ty, slots: &[Id]) -> String {
        self.show(ty, Some(slots), &mut { MAX_NODES })
    }

    /// With no `slots`, it shows the ML type alone.
    fn show(&self, ty: Ty, slots: Option<&[Id]>, room: &mut usize) -> String {
        meter::charge(8);
        let Some(left) = room.checked_sub(1) else { return "…".into() };
        *room = left;
        let layouts = &self.regions.layouts;
        let mut parts = || -> Vec<String> {
            let part = |index: usize| match slots.map(|slots| layouts.part(ty, slots, index)) {
                Some((part, slots)) => self.show(part, Some(&slots), room),
                None => self.show(layouts[ty].parts[index].0, None, room),
            };
            (0..layouts[ty].parts.len()).map(part).collect()
        };
        let bare = match self.tables.types[ty] {
            Type::Int => "int".into(),
            Type::Bool => "bool".into(),
            Type::Unit => "unit".into(),
            Type::Float => "float".into(),
            Type::Str => "string".into(),
            Type::Bytes => "bytes".into(),
            Type::Opaque(index) => variable_name(index as usize),
            Type::Array(_) => format!("{} array", parts()[0]),
            Type::Tuple(_) => format!("({})", parts().join(" * ")),
            Type::Arrow(..) | Type::Entry(..) => format!("({})", parts().join(" -> ")),
            Type::Answer(..) => {
                let parts = parts();
                let effects = slots.map(|slots| format!(" ! {}", self.effects(slots[0])));
                let control =
                    if let [_, context, whole] = &parts[..] { format!(" [{context}] {whole}") } else { String::new() };
                return format!("{}{}{control}", parts[0], effects.unwrap_or_default());
            }
            Type::Data(data) => {
                let data = &self.tables.types.data[data as usize];
                let args: Vec<String> = data.args.iter().map(|&arg| self.show(arg, None, room)).collect();
                let others = self.arguments(slots.and_then(|slots| slots.get(1..)).unwrap_or_default());
                match &args[..] {
                    [] => format!("{}{others}", data.name),
                    [only] => format!("{only} {}{others}", data.name),
                    _ => format!("({}) {}{others}", args.join(", "), data.name),
                }
            }
        };
        match slots.and_then(<[Id]>::first) {
            Some(&place) => format!("{bare} @{}", self.region(place)),
            None => bare,
        }
    }
}
