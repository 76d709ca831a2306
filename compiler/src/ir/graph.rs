//! Strongly connected components, by Tarjan's algorithm with a stack of its own.

/// The components of the graph whose node `n` has the edges `edges[n]`. Each comes after those that it reaches.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const PLACED: usize = usize::MAX - 1;
    // The lowest position on `open` that each node is known to reach.
    let mut low = vec![UNSEEN; edges.len()];
    let mut open = vec![];
    let mut found = vec![];
    for root in 0..edges.len() {
        let mut path = Vec::from_iter((low[root] == UNSEEN).then_some((root, 0, 0)));
        while let Some((node, position, next)) = path.last_mut() {
            let node = *node;
            if low[node] == UNSEEN {
                *position = open.len();
                low[node] = open.len();
                open.push(node);
            }
            match edges[node].get(*next) {
                Some(&target) if low[target] == UNSEEN => path.push((target, 0, 0)),
                Some(&target) => (low[node], *next) = (low[node].min(low[target]), *next + 1),
                None => {
                    if low[node] == *position {
                        let mut component = open.split_off(*position);
                        component.iter().for_each(|&member| low[member] = PLACED);
                        component.sort_unstable();
                        found.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    found
}

/// Whether a component has an edge within it.
pub fn is_cyclic(component: &[usize], edges: &[Vec<usize>]) -> bool {
    component.len() > 1 || edges[component[0]].contains(&component[0])
}
