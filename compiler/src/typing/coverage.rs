//! Finds values that no case of a match covers, and cases that are never reached (Maranget's usefulness).

use super::tree::Pattern;
use super::types::{EXN, Symbol, TypeId, Types};
use crate::meter::{self, Account};
use crate::syntax::ast::Literal;

/// The search can be exponential. When it has taken this many steps, it gives no warning and claims nothing.
const MAX_STEPS: usize = 200_000;

/// The patterns still to match, with the next one last.
type Row<'a> = Vec<&'a Pattern>;

/// What a pattern tests first.
#[derive(Clone, PartialEq)]
enum Test {
    Literal(Literal),
    Tuple(usize),
    Variant(u32, u32),
    Array(usize),
    /// With the number of its payloads, which is 0 or 1.
    Tag(Symbol, usize, Subject),
    Lazy,
}

/// The type that a tag is matched in. It is the same for all the tests of a column, though not always the same node.
#[derive(Clone, Copy)]
struct Subject(TypeId);

impl PartialEq for Subject {
    fn eq(&self, _: &Subject) -> bool {
        true
    }
}

struct Search<'a> {
    types: &'a Types,
    steps: usize,
}

pub fn is_exhaustive(types: &Types, patterns: &[&Pattern]) -> bool {
    let mut search = Search { types, steps: 0 };
    search.uncovered(patterns).is_none() && search.steps < MAX_STEPS
}

pub fn missing_case(types: &Types, patterns: &[&Pattern]) -> Option<String> {
    Search { types, steps: 0 }.uncovered(patterns)
}

/// Each row has a pattern, and perhaps a guard.
pub fn unused_rows(types: &Types, rows: &[(&Pattern, bool)]) -> Vec<usize> {
    let mut search = Search { types, steps: 0 };
    let mut earlier = vec![];
    let mut unused = vec![];
    for (index, &(pattern, guarded)) in rows.iter().enumerate() {
        let is_useful = search.useful(&earlier, vec![pattern]).is_some();
        if search.steps >= MAX_STEPS {
            break;
        }
        unused.extend((!is_useful).then_some(index));
        earlier.extend((!guarded).then(|| vec![pattern]));
    }
    unused
}

/// The tests that `pattern` may begin with, each with its parts. No test stands for a wildcard.
fn choices<'a>(pattern: &'a Pattern, found: &mut Vec<(Option<Test>, &'a [Pattern])>) {
    meter::charge(if matches!(pattern, Pattern::Range(..)) { 128 } else { 1 });
    let test = match pattern {
        Pattern::Any => None,
        Pattern::Bind(..) | Pattern::Or(_) => return pattern.parts().iter().for_each(|part| choices(part, found)),
        Pattern::Range(low, high) => {
            return found.extend((*low..=*high).map(|byte| (Some(Test::Literal(Literal::Char(byte))), &[][..])));
        }
        Pattern::Literal(literal) => Some(Test::Literal(literal.clone())),
        Pattern::Tuple(parts) => Some(Test::Tuple(parts.len())),
        Pattern::Construct { data, variant, .. } => Some(Test::Variant(*data, *variant)),
        Pattern::Array(parts) => Some(Test::Array(parts.len())),
        Pattern::Tag { name, row, payload } => Some(Test::Tag(*name, payload.iter().len(), Subject(*row))),
        Pattern::Lazy(..) => Some(Test::Lazy),
    };
    found.push((test, pattern.parts()));
}

fn first_choices<'a>(row: &Row<'a>) -> Vec<(Option<Test>, &'a [Pattern])> {
    let mut found = vec![];
    choices(row[row.len() - 1], &mut found);
    found
}

/// `row`, with its next pattern replaced by `count` parts.
fn descend<'a>(row: &Row<'a>, parts: &'a [Pattern], count: usize) -> Row<'a> {
    meter::charge(4 + 2 * (row.len() + count));
    let padded = (0..count).rev().map(|index| parts.get(index).unwrap_or(&Pattern::Any));
    row[..row.len() - 1].iter().copied().chain(padded).collect()
}

impl Search<'_> {
    fn uncovered(&mut self, patterns: &[&Pattern]) -> Option<String> {
        if patterns.iter().any(|pattern| matches!(pattern, Pattern::Any) || pattern.as_variable().is_some()) {
            return None;
        }
        let rows: Vec<Row> = patterns.iter().map(|&pattern| vec![pattern]).collect();
        let example = self.useful(&rows, vec![&Pattern::Any])?.pop()?;
        Some(example.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(&example).to_string())
    }

    fn spend(&mut self, steps: usize) {
        meter::charge(4 * steps);
        self.steps += steps;
    }

    fn width(&self, test: &Test) -> usize {
        match *test {
            Test::Literal(_) => 0,
            Test::Tuple(count) | Test::Array(count) | Test::Tag(_, count, _) => count,
            Test::Lazy => 1,
            Test::Variant(data, variant) => {
                self.types.declarations[data as usize].variants[variant as usize].fields.len()
            }
        }
    }

    /// Values that `row` matches and none of `rows` does, with the first last.
    fn useful(&mut self, rows: &[Row], row: Row) -> Option<Vec<String>> {
        self.spend(10 + rows.len() * (1 + row.len() / 8));
        let _rows = Account::of((rows.len() + 1) * (96 + 8 * row.len()));
        if row.is_empty() || self.steps >= MAX_STEPS {
            return (rows.is_empty() && self.steps < MAX_STEPS).then(Vec::new);
        }
        let heads: Vec<_> = rows.iter().map(first_choices).collect();
        self.spend(heads.iter().map(Vec::len).sum());
        let follow = |search: &mut Self, test: Option<&Test>, parts| {
            let count = test.map_or(0, |test| search.width(test));
            let mut kept = vec![];
            for (other, choices) in rows.iter().zip(&heads) {
                let passing = choices.iter().filter(|(own, _)| own.is_none() || own.as_ref() == test);
                kept.extend(passing.map(|(_, parts)| descend(other, parts, count)));
            }
            search.spend(rows.len() / 4);
            let mut values = search.useful(&kept, descend(&row, parts, count))?;
            let parts: Vec<String> = values.drain(values.len() - count..).rev().collect();
            values.extend(test.map(|test| search.show(test, &parts)));
            Some(values)
        };
        first_choices(&row).into_iter().find_map(|(test, parts)| {
            if test.is_some() {
                return follow(self, test.as_ref(), parts);
            }
            let used: Vec<&Test> = heads.iter().flatten().filter_map(|(test, _)| test.as_ref()).collect();
            let (all, finite) = used.first().map_or((vec![], false), |test| self.siblings(test, used.len()));
            self.spend(all.len() * used.len() / 256);
            meter::charge(all.len());
            match all.iter().find(|test| !used.contains(test)) {
                None if finite => all.iter().find_map(|test| follow(self, Some(test), &[])),
                missing => {
                    let example =
                        missing.map_or("_".into(), |test| self.show(test, &vec!["_".into(); self.width(test)]));
                    follow(self, None, &[]).map(|values| [values, vec![example]].concat())
                }
            }
        })
    }

    /// Tests on the same type as `test`, and whether they are all of them. If not, `used` cannot include them all.
    fn siblings(&self, test: &Test, used: usize) -> (Vec<Test>, bool) {
        let literals = |make: &dyn Fn(usize) -> Literal, count| (0..count).map(|at| Test::Literal(make(at))).collect();
        match test {
            Test::Tuple(_) | Test::Lazy => (vec![test.clone()], true),
            Test::Tag(.., subject) => {
                let row = self.types.row(subject.0).expect("a tag is matched in a row");
                let tests = row
                    .possible()
                    .map(|it| Test::Tag(it.name, usize::from(it.payload != TypeId::NO_PAYLOAD), *subject));
                (tests.collect(), row.is_closed())
            }
            Test::Variant(EXN, _) => (vec![], false),
            Test::Variant(data, _) => {
                let count = self.types.declarations[*data as usize].variants.len() as u32;
                ((0..count).map(|variant| Test::Variant(*data, variant)).collect(), true)
            }
            Test::Array(_) => ((0..=used).map(Test::Array).collect(), false),
            Test::Literal(Literal::Bool(_)) => (literals(&|at| Literal::Bool(at == 1), 2), true),
            Test::Literal(Literal::Char(_)) => (literals(&|at| Literal::Char(b'a'.wrapping_add(at as u8)), 256), true),
            Test::Literal(Literal::Int(_)) => (literals(&|at| Literal::Int(at as i64), used + 1), false),
            Test::Literal(_) => (vec![], false),
        }
    }

    fn show(&self, test: &Test, parts: &[String]) -> String {
        meter::charge(parts.iter().map(|part| 4 + part.len() / 16).sum());
        match test {
            Test::Literal(Literal::Bool(value)) => value.to_string(),
            Test::Literal(Literal::Int(value)) => value.to_string(),
            Test::Literal(Literal::Char(byte)) => format!("'{}'", byte.escape_ascii()),
            Test::Literal(_) => "_".into(),
            Test::Tuple(_) => format!("({})", parts.join(", ")),
            Test::Lazy => format!("(lazy {})", parts[0]),
            Test::Tag(name, 0, _) => format!("`{}", self.types.spelling(*name)),
            Test::Tag(name, ..) => format!("(`{} {})", self.types.spelling(*name), parts[0]),
            Test::Array(_) => format!("[|{}|]", parts.join("; ")),
            Test::Variant(data, variant) => {
                let declaration = &self.types.declarations[*data as usize];
                let variant = &declaration.variants[*variant as usize];
                match (&*variant.name, parts) {
                    _ if declaration.is_record => {
                        let fields =
                            variant.fields.iter().zip(parts).map(|(field, part)| format!("{} = {part}", field.name));
                        format!("{{{}}}", fields.collect::<Vec<_>>().join("; "))
                    }
                    ("::", [head, tail]) => format!("({head} :: {tail})"),
                    (name, []) => name.into(),
                    (name, [only]) => format!("({name} {only})"),
                    (name, _) => format!("({name} ({}))", parts.join(", ")),
                }
            }
        }
    }
}
