//! Choosing the types that are worth a name: a type can be exponentially longer than its table.

use hashbrown::{HashMap, HashSet};
use seck_spec::{Instr, Limits, Module, Node, TypeId, Types};

/// A repeated type gets a name when it takes about this many characters.
const LONG: usize = 100;

/// About how many characters a name, an effect or the syntax of one type takes.
const WORD: usize = 6;

/// The entries that the text of `instr` spells out.
fn operands(types: &Types, instr: Instr, mut visit: impl FnMut(Node)) {
    match instr {
        Instr::Cast(ty) | Instr::Borrow(ty) | Instr::ArrayOf(_, ty) => visit(ty.into()),
        Instr::Tapp(args) => visit(args.into()),
        Instr::Answer(answer) | Instr::Reset0(answer) => visit(answer.into()),
        Instr::Make(ty, _) => types.parts(ty.into(), visit),
        Instr::Fn(signature) | Instr::Rfn(signature) | Instr::Func(signature) => {
            types.parts(signature.ty.into(), visit)
        }
        Instr::Shift0(shift) | Instr::Shift0Scoped(shift) => {
            visit(shift.answer.into());
            types.parts(shift.continuation.into(), visit);
        }
        _ => {}
    }
}

/// The entries that `roots` lead to, each after its parts. The parts of an entry are skipped if it is `opaque`.
pub fn reachable(types: &Types, roots: &[Node], opaque: impl Fn(Node) -> bool) -> Vec<Node> {
    let mut order = Vec::new();
    let mut seen = HashSet::new();
    let mut work: Vec<(Node, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
    while let Some((node, has_parts_done)) = work.pop() {
        if has_parts_done {
            order.push(node);
        } else if seen.insert(node) {
            work.push((node, true));
            if !opaque(node) {
                types.parts(node, |part| work.push((part, false)));
            }
        }
    }
    order
}

/// The types to name, each after those that it uses. An alias has a parameter for each level up to its highest.
pub fn choose(module: &Module, limits: &Limits) -> Vec<TypeId> {
    let types = &module.types;
    let fields = module.data.iter().flat_map(|data| &data.variants).flat_map(|variant| &variant.fields);
    let payloads = module.exceptions.iter().flat_map(|exception| exception.payload.iter().copied());
    let declared = fields.map(|field| field.ty).chain(payloads).chain(module.imports.iter().map(|import| import.ty));
    let mut roots: Vec<Node> = declared.map(Node::from).collect();
    let mut repeats: HashMap<Node, u8> = HashMap::new();
    let count = |repeats: &mut HashMap<Node, u8>, node: Node, times: u8| {
        let seen = repeats.entry(node).or_default();
        *seen = seen.saturating_add(times);
        *seen == times
    };
    roots.retain(|&root| count(&mut repeats, root, 1));
    for &instr in &module.code {
        operands(types, instr, |root| roots.extend(count(&mut repeats, root, 1).then_some(root)));
    }

    let nameable = |node: Node| match node {
        Node::Type(ty) if types.loose(ty).total() == 0 && types.free(ty).total() <= limits.width => Some(ty),
        _ => None,
    };
    let order = reachable(types, &roots, |_| false);
    for &node in order.iter().rev() {
        let times = if nameable(node).is_some() { 1 } else { repeats[&node] };
        types.parts(node, |part| _ = count(&mut repeats, part, times));
    }

    let mut lengths: HashMap<Node, usize> = HashMap::new();
    let mut chosen = Vec::new();
    for node in order {
        let mut length = WORD * if matches!(node, Node::Effects(_)) { 2 * types.width(node) } else { 1 };
        types.parts(node, |part| length = length.saturating_add(lengths[&part]));
        let by_name = WORD * (1 + types.free(node).total());
        if let Some(ty) = nameable(node).filter(|_| repeats[&node] > 1 && length > LONG + by_name) {
            chosen.push(ty);
            length = by_name;
        }
        lengths.insert(node, length);
    }
    chosen
}
