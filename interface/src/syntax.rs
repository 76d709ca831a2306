//! The items of an interface, as they are written. Every name is its token.

use crate::lexer::Token;

pub enum Item<'a> {
    /// Those that `and` joins.
    Types(Vec<Definition<'a>>),
    Exception(Token<'a>, Vec<Written<'a>>),
    /// With the name that it is imported under, which is without its quotes.
    External(Value<'a>, Token<'a>),
    Val(Value<'a>),
    /// `[@@@effects …]`.
    MainEffects(Vec<Token<'a>>),
}

pub struct Definition<'a> {
    pub name: Token<'a>,
    pub params: Vec<Token<'a>>,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    Abstract,
    Abbreviation(Written<'a>),
    Record(Fields<'a>),
    Variants(Vec<(Token<'a>, Fields<'a>)>),
}

#[derive(Default)]
pub struct Fields<'a> {
    pub types: Vec<Written<'a>>,
    /// Empty, except in a record.
    pub names: Vec<Token<'a>>,
}

pub enum Written<'a> {
    Variable(Token<'a>),
    Tuple(Vec<Written<'a>>),
    Applied(Token<'a>, Vec<Written<'a>>),
}

/// What a `val` and an `external` have in common.
pub struct Value<'a> {
    pub name: Token<'a>,
    pub params: Vec<Written<'a>>,
    pub result: Written<'a>,
    /// The strings of `[@@effects]` or `[@@capability]`, without their quotes.
    pub effects: Option<Vec<Token<'a>>>,
    pub raises: Vec<Token<'a>>,
}
