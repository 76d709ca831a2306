//! What a walk over the values of a type can meet. Each type is looked at once, however many others contain it.

use hashbrown::HashMap;

use super::graph;
use super::types::{Contents, Depth, Ty, Types};
use crate::meter;

impl Types {
    /// The variants of every type that `ty` contains must be complete.
    pub fn contents(&mut self, ty: Ty, depth: Depth) -> Contents {
        if !self.known_contents.contains_key(&(ty, depth)) {
            self.find_contents(ty, depth);
        }
        self.known_contents[&(ty, depth)]
    }

    fn walked_parts(&self, ty: Ty, depth: Depth) -> Vec<Ty> {
        let stops = self.is_function(ty) || depth == Depth::Immutable && self.is_mutable(ty);
        if stops { vec![] } else { self.parts(ty) }
    }

    /// The types under `root` whose contents are not known yet, and the edges between them.
    fn unknown_under(&self, root: Ty, depth: Depth) -> (Vec<Ty>, Vec<Vec<usize>>) {
        let mut nodes = vec![root];
        let mut numbers: HashMap<_, _> = HashMap::from([(root, 0)]);
        let mut edges = vec![];
        while let Some(&ty) = nodes.get(edges.len()) {
            let mut parts = self.walked_parts(ty, depth);
            parts.retain(|&part| !self.known_contents.contains_key(&(part, depth)));
            let number = |part| {
                *numbers.entry(part).or_insert_with(|| {
                    nodes.push(part);
                    nodes.len() - 1
                })
            };
            edges.push(parts.into_iter().map(number).collect());
        }
        (nodes, edges)
    }

    fn find_contents(&mut self, root: Ty, depth: Depth) {
        let (nodes, edges) = self.unknown_under(root, depth);
        meter::hold(32 * nodes.len());
        for component in graph::components(&edges) {
            let members: Vec<Ty> = component.iter().map(|&node| nodes[node]).collect();
            let mut contents = Contents {
                has_float: members.contains(&Ty::FLOAT),
                has_function: members.iter().any(|&member| self.is_function(member)),
                has_resource: members.iter().any(|&member| self.is_resource(member)),
                is_recursive: graph::is_cyclic(&component, &edges),
            };
            // Components come after those that they reach, so a part that is not known yet is a member.
            let parts = members.iter().flat_map(|&member| self.walked_parts(member, depth));
            for inner in parts.filter_map(|part| self.known_contents.get(&(part, depth))) {
                contents.has_float |= inner.has_float;
                contents.has_function |= inner.has_function;
                contents.has_resource |= inner.has_resource;
            }
            self.known_contents.extend(members.into_iter().map(|member| ((member, depth), contents)));
        }
    }
}
