//! The types of polymorphic variants, as Rémy's rows.
//!
//! A row has a presence and a payload for each of its tags, and then the rest: a variable, `Closed`, or more tags. A
//! presence is a variable too until it is `Present` or `Absent`. So rows are generalised and copied like other types.
//!
//! | OCaml | `` `A `` | the rest |
//! |---|---|---|
//! | `` [ `A ] `` | present | closed |
//! | `` [> `A ] `` | present | a variable |
//! | `` [< `A ] `` | a variable | closed |
//!
//! A type may contain itself inside a row, and nowhere else.

use hashbrown::HashSet;

use super::types::{Clash, Head, Symbol, TypeId, Types};
use crate::meter;
use crate::syntax::ast::Name;

#[derive(Clone, Copy)]
pub struct Tag {
    pub name: Symbol,
    pub presence: TypeId,
    pub payload: TypeId,
}

/// All the tags of a row, in the order of their symbols.
pub struct Row {
    pub tags: Vec<Tag>,
    /// A variable, or [`TypeId::CLOSED`].
    pub rest: TypeId,
}

impl Row {
    pub fn tag(&self, name: Symbol) -> Option<Tag> {
        self.tags.binary_search_by_key(&name, |tag| tag.name).ok().map(|at| self.tags[at])
    }

    pub fn is_closed(&self) -> bool {
        self.rest == TypeId::CLOSED
    }

    /// Those that are not known to be absent.
    pub fn possible(&self) -> impl Iterator<Item = Tag> + Clone {
        self.tags.iter().copied().filter(|tag| tag.presence != TypeId::ABSENT)
    }

    fn lacking_in(&self, other: &Row) -> Vec<Tag> {
        self.tags.iter().copied().filter(|tag| other.tag(tag.name).is_none()).collect()
    }
}

impl Types {
    pub fn new_row(&mut self, tags: &[Tag], rest: TypeId) -> TypeId {
        self.account.add(48 + 4 * tags.len());
        self.tag_lists.push(tags.iter().map(|tag| tag.name).collect());
        let parts: Vec<TypeId> = tags.iter().flat_map(|tag| [tag.presence, tag.payload]).chain([rest]).collect();
        self.known(Head::Row(self.tag_lists.len() as u32 - 1), &parts)
    }

    /// Messages show a closed row with the tags of `ty` by this name.
    pub fn name_row(&mut self, ty: TypeId, name: Name) {
        let tags = self.row(ty).expect("it is a row").tags;
        self.row_names.insert(tags.iter().map(|tag| tag.name).collect(), name);
    }

    pub fn row(&self, ty: TypeId) -> Option<Row> {
        let mut tags = vec![];
        let mut rest = self.resolve(ty);
        while let Some(Head::Row(list)) = self.head(rest) {
            let parts = self.parts(rest);
            let tag = |(&name, pair): (&Symbol, &[TypeId])| Tag {
                name,
                presence: self.resolve(pair[0]),
                payload: self.resolve(pair[1]),
            };
            tags.extend(self.tag_lists[list as usize].iter().zip(parts.chunks(2)).map(tag));
            rest = self.resolve(parts[parts.len() - 1]);
        }
        meter::charge(4 * tags.len());
        tags.sort_by_key(|tag| tag.name);
        (rest != self.resolve(ty)).then_some(Row { tags, rest })
    }

    pub(super) fn unify_rows(&mut self, one: TypeId, other: TypeId, depth: usize) -> Result<(), Clash> {
        self.budget.charge(self.assumed.len() / 8);
        if self.assumed.contains(&(one, other)) {
            return Ok(());
        }
        self.assumed.push((one, other));
        let outcome = self.unify_tags(one, other, depth);
        self.assumed.pop();
        outcome.map(|()| self.merge(one, other))
    }

    fn unify_tags(&mut self, one: TypeId, other: TypeId, depth: usize) -> Result<(), Clash> {
        let [one, other] = [one, other].map(|ty| self.row(ty).expect("it is a row"));
        let only_in_one = one.lacking_in(&other);
        let only_in_other = other.lacking_in(&one);
        for (extra, without) in [(&only_in_one, &other), (&only_in_other, &one)] {
            for tag in extra.iter().filter(|_| without.is_closed()) {
                self.unify_within(tag.presence, TypeId::ABSENT, depth).map_err(|_| Clash::Tag(tag.name))?;
            }
        }
        let rest = match (self.level(one.rest), self.level(other.rest)) {
            (Some(_), Some(_)) if one.rest == other.rest && only_in_one.len() + only_in_other.len() > 0 => {
                return Err(Clash::Different);
            }
            (Some(_), Some(_)) if only_in_other.is_empty() => one.rest,
            (Some(_), Some(_)) if only_in_one.is_empty() => other.rest,
            (Some(level), Some(other_level)) => self.unknown(level.min(other_level)),
            _ => TypeId::CLOSED,
        };
        for (row, gained) in [(&one, &only_in_other), (&other, &only_in_one)] {
            if !row.is_closed() {
                let more = if gained.is_empty() { rest } else { self.new_row(gained, rest) };
                self.unify_within(row.rest, more, depth)?;
            }
        }
        for (tag, twin) in one.tags.iter().filter_map(|tag| Some((tag, other.tag(tag.name)?))) {
            self.unify_within(tag.presence, twin.presence, depth).map_err(|_| Clash::Tag(tag.name))?;
            if self.resolve(tag.presence) != TypeId::ABSENT {
                self.unify_within(tag.payload, twin.payload, depth)?;
            }
        }
        Ok(())
    }

    pub(super) fn occurs_outside_rows(&self, variable: TypeId, ty: TypeId) -> bool {
        let mut seen = HashSet::new();
        let mut pending = vec![ty];
        while let Some(next) = pending.pop() {
            meter::charge(4);
            let next = self.resolve(next);
            if seen.insert(next) && !matches!(self.head(next), Some(Head::Row(_))) {
                pending.extend(self.parts(next));
            }
        }
        seen.contains(&variable)
    }
}

/// The number that OCaml keeps for a tag, by which it orders them.
pub fn tag_order(name: &str) -> i64 {
    let hash = name.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(223).wrapping_add(byte.into()));
    i64::from((hash << 1) as i32 >> 1)
}
