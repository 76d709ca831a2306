//! The types that guide generation. Programs carry few annotations: the compiler has to infer most of this.

/// What every generated program starts with.
pub const DECLARATIONS: &str = "\
type 'a tree = Leaf | Tip of 'a | Node of 'a tree * 'a * 'a tree
type ('a, 'b) box = { item : 'a; mutable slot : 'b }
exception Items of int list * string
exception Action of (int -> int)
";

/// What those with polymorphic variants go on with.
pub const VARIANT_DECLARATIONS: &str = "type 'a chain = [ `Nil | `Cons of 'a * 'a chain ]\n";

/// The syntax of each tag, without a payload and with one. They are in OCaml's order, which is that of a hash of the name.
pub const TAGS: [(&str, &str); 7] = [
    ("`String", "`String $"),
    ("`Number", "`Number $"),
    ("`A", "`A $"),
    ("`b", "`b $"),
    ("`Zebra", "`Zebra $"),
    ("`Left_over", "`Left_over $"),
    ("`Pair", "`Pair $"),
];

pub const DIVISION_BY_ZERO: u8 = 1;
pub const INVALID_ARGUMENT: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Head {
    Int,
    Float,
    String,
    Bool,
    Unit,
    Exception,
    Tuple,
    List,
    Option,
    Tree,
    /// A recursive polymorphic variant, which is like a list.
    Chain,
    /// Each field has a bit for each of [`TAGS`]. The arguments are the payloads.
    Variant {
        tags: u8,
        with_payload: u8,
    },
    Box,
    Ref,
    Array,
    /// The arguments are the parameter, the result, then the answer type of each delimiter that a call needs, outermost
    /// first.
    Function,
    Continuation,
    /// The answer of the delimiter that the compiler puts around a program that uses `callcc`.
    Program,
    Variable {
        id: u32,
        comparable: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub head: Head,
    pub args: Vec<Type>,
}

pub const INT: Type = Type::simple(Head::Int);
pub const FLOAT: Type = Type::simple(Head::Float);
pub const STRING: Type = Type::simple(Head::String);
pub const BOOL: Type = Type::simple(Head::Bool);
pub const UNIT: Type = Type::simple(Head::Unit);
pub const EXCEPTION: Type = Type::simple(Head::Exception);
pub const PROGRAM: Type = Type::simple(Head::Program);

/// Tags rise in the order that `compare` gives.
#[derive(Clone, Copy, Debug)]
pub struct Constructor {
    /// The syntax, with `$` for each field.
    pub template: &'static str,
    pub tag: u8,
}

impl Head {
    pub fn of(self, args: impl Into<Vec<Type>>) -> Type {
        Type { head: self, args: args.into() }
    }
}

impl Type {
    pub const fn simple(head: Head) -> Type {
        Type { head, args: Vec::new() }
    }

    /// A function that does nothing until it has all of `params`.
    pub fn curried(params: &[Type], result: Type, answers: &[Type]) -> Type {
        let (last, others) = params.split_last().expect("a function has a parameter");
        let innermost = Head::Function.of([&[last.clone(), result], answers].concat());
        others.iter().rfold(innermost, |inner, param| Head::Function.of([param.clone(), inner]))
    }

    /// The first `count` parameters of a function, its result after those, and the answers that the last call needs.
    pub fn uncurried(&self, count: usize) -> (Vec<Type>, Type, Vec<Type>) {
        let mut params = vec![];
        let mut result = self;
        let mut answers = &[][..];
        for _ in 0..count {
            let arrow = result.arrow().expect("a function type");
            params.push(arrow.0.clone());
            (_, result, answers) = arrow;
        }
        (params, result.clone(), answers.to_vec())
    }

    /// The polymorphic variant with these cases, each an index into [`TAGS`] and perhaps a payload.
    pub fn variant(mut cases: Vec<(usize, Option<Type>)>) -> Type {
        cases.sort_by_key(|&(tag, _)| tag);
        let tags = cases.iter().map(|(tag, _)| 1 << tag).sum();
        let with_payload = cases.iter().map(|(tag, payload)| u8::from(payload.is_some()) << tag).sum();
        Head::Variant { tags, with_payload }.of(Vec::from_iter(cases.into_iter().filter_map(|(_, payload)| payload)))
    }

    /// The reverse of [`Type::variant`].
    pub fn cases(&self) -> Vec<(usize, Option<Type>)> {
        let Head::Variant { tags, with_payload } = self.head else { panic!("not a polymorphic variant") };
        let mut payloads = self.args.iter().cloned();
        let present = (0..TAGS.len()).filter(|tag| tags >> tag & 1 == 1);
        present.map(|tag| (tag, if with_payload >> tag & 1 == 1 { payloads.next() } else { None })).collect()
    }

    /// Whether the head of this or of any part of it passes `test`.
    pub fn has(&self, test: &impl Fn(Head) -> bool) -> bool {
        test(self.head) || self.args.iter().any(|arg| arg.has(test))
    }

    /// The parameter, result and answers of a function.
    pub fn arrow(&self) -> Option<(&Type, &Type, &[Type])> {
        (self.head == Head::Function).then(|| (&self.args[0], &self.args[1], &self.args[2..]))
    }

    pub fn is_comparable(&self) -> bool {
        match self.head {
            Head::Function | Head::Continuation | Head::Exception => false,
            Head::Variable { comparable, .. } => comparable,
            _ => self.args.iter().all(Type::is_comparable),
        }
    }

    pub fn size(&self) -> usize {
        1 + self.args.iter().map(Type::size).sum::<usize>()
    }

    /// Each constructor with its fields; the first is never recursive.
    pub fn constructors(&self) -> Vec<(Constructor, Vec<Type>)> {
        let element = || self.args[0].clone();
        let rows = match self.head {
            Head::Unit => vec![("()", vec![])],
            Head::Bool => vec![("false", vec![]), ("true", vec![])],
            Head::Tuple => vec![(if self.args.len() == 2 { "$, $" } else { "$, $, $" }, self.args.clone())],
            Head::List => vec![("[]", vec![]), ("$ :: $", vec![element(), self.clone()])],
            Head::Chain => vec![("`Nil", vec![]), ("`Cons ($, $)", vec![element(), self.clone()])],
            Head::Variant { .. } => return self.cases().into_iter().map(tagged).collect(),
            Head::Option => vec![("None", vec![]), ("Some $", vec![element()])],
            Head::Tree => vec![
                ("Leaf", vec![]),
                ("Tip $", vec![element()]),
                ("Node ($, $, $)", vec![self.clone(), element(), self.clone()]),
            ],
            Head::Exception => vec![
                ("Exit", vec![]),
                ("Division_by_zero", vec![]),
                ("Invalid_argument $", vec![STRING]),
                ("Items ($, $)", vec![Head::List.of([INT]), STRING]),
                ("Action $", vec![Type::curried(&[INT], INT, &[])]),
            ],
            _ => vec![],
        };
        rows.into_iter().zip(0..).map(|((template, fields), tag)| (Constructor { template, tag }, fields)).collect()
    }
}

/// In OCaml's order, all the tags without a payload come before those with one.
fn tagged((tag, payload): (usize, Option<Type>)) -> (Constructor, Vec<Type>) {
    match payload {
        None => (Constructor { template: TAGS[tag].0, tag: tag as u8 }, vec![]),
        Some(payload) => (Constructor { template: TAGS[tag].1, tag: (TAGS.len() + tag) as u8 }, vec![payload]),
    }
}

/// Types chosen, so far, for the variables of a polymorphic value.
#[derive(Clone)]
pub struct Instance(pub Vec<(Head, Option<Type>)>);

impl Instance {
    pub fn new(variables: &[Head]) -> Instance {
        Instance(variables.iter().map(|&variable| (variable, None)).collect())
    }

    /// This instance, extended so that it turns `general` into `wanted`.
    pub fn matching(&self, general: &Type, wanted: &Type) -> Option<Instance> {
        let mut extended = self.clone();
        extended.extend(general, wanted).then_some(extended)
    }

    fn extend(&mut self, general: &Type, wanted: &Type) -> bool {
        if let Some((_, chosen)) = self.0.iter_mut().find(|(variable, _)| *variable == general.head) {
            return (wanted.is_comparable() || !general.is_comparable())
                && chosen.get_or_insert_with(|| wanted.clone()) == wanted;
        }
        general.head == wanted.head
            && general.args.len() == wanted.args.len()
            && general.args.iter().zip(&wanted.args).all(|(general, wanted)| self.extend(general, wanted))
    }

    pub fn apply(&self, general: &Type) -> Type {
        match self.0.iter().find(|(variable, _)| *variable == general.head) {
            Some((_, Some(chosen))) => chosen.clone(),
            _ => general.head.of(general.args.iter().map(|arg| self.apply(arg)).collect::<Vec<_>>()),
        }
    }
}
