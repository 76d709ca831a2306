//! What has been recorded of the names in a text, and the [`Index`] that is made from it.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;

use hashbrown::HashMap;

use crate::occurrences::{Binder, Choices, Index, Name, NameKind, Origin};
use crate::source::Source;

#[derive(Default)]
pub struct Notes {
    /// By token. An [`Origin::Bound`] holds a token too.
    pub names: BTreeMap<usize, (NameKind, Origin)>,
    /// The token that is being completed.
    pub blank: Option<usize>,
    /// What could stand there, each with the token that binds it.
    pub choices: OnceCell<Vec<(String, Option<u32>)>>,
    pub has_errors: bool,
}

/// From the token `first` through the token `last`.
pub fn bytes(source: &Source, first: usize, last: usize) -> Range<usize> {
    let last = last.clamp(first, source.tokens.len() - 1);
    source.tokens[first].start as usize..source.tokens[last].end as usize
}

impl Notes {
    pub fn into_index(self, source: &Source) -> Index {
        let places: HashMap<usize, (usize, NameKind)> =
            self.names.iter().enumerate().map(|(place, (&token, &(kind, _)))| (token, (place, kind))).collect();
        let names = self.names.into_iter().map(|(token, noted)| {
            let (kind, origin) = match noted {
                (kind, Origin::Bound(binder)) => {
                    places.get(&binder).map_or((kind, Origin::Unbound), |&(place, kind)| (kind, Origin::Bound(place)))
                }
                other => other,
            };
            Name { bytes: bytes(source, token, token), kind, origin }
        });
        Index { names: names.collect(), has_errors: self.has_errors }
    }

    pub fn into_choices(mut self, source: &Source, word: Range<usize>) -> Option<Choices> {
        let (kind, origin) = self.names.remove(&self.blank?)?;
        let (file, owner) = match origin {
            Origin::Here(_) => return None,
            Origin::OtherFile { file, owner } => (Some(file), owner),
            _ => (None, None),
        };
        let start = |token: u32| source.tokens[token as usize].start as usize;
        let names = self.choices.take().into_iter().flatten().map(|(name, token)| (name, token.map(start)));
        Some(Choices { word, kind, file, owner, names: names.collect() })
    }

    pub fn binder(&mut self, token: usize) -> Option<&mut Binder> {
        match self.names.get_mut(&token) {
            Some((_, Origin::Here(binder))) => Some(binder),
            _ => None,
        }
    }
}
