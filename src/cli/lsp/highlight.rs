//! Semantic tokens. No word of a `.seck` text is reserved, so only the assembler can say which are keywords.

use lsp_types::{Position, SemanticToken, SemanticTokenModifier, SemanticTokenType as Class, SemanticTokensLegend};
use seck_assembler::{Name, NameKind, Origin, Token, TokenKind};
use seck_spec::text::BUILT_IN_TYPES;
use seck_spec::{Access, InstrDoc};

use super::workspace::File;

const CLASSES: [Class; 14] = [
    Class::KEYWORD,
    Class::VARIABLE,
    Class::PARAMETER,
    Class::FUNCTION,
    Class::TYPE_PARAMETER,
    Class::INTERFACE,
    Class::EVENT,
    Class::TYPE,
    Class::ENUM_MEMBER,
    Class::PROPERTY,
    Class::NAMESPACE,
    Class::NUMBER,
    Class::STRING,
    Class::COMMENT,
];

/// The words of the grammar that are not instructions, types or literals.
const KEYWORDS: [&str; 10] =
    ["private", "region", "capability", "exception", "import", "data", "type", "mut", "forall", "all"];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend { token_types: CLASSES.into(), token_modifiers: vec![SemanticTokenModifier::DECLARATION] }
}

pub fn highlight(file: &File) -> Vec<SemanticToken> {
    let document = &file.document;
    let mut names = file.index.names.iter().peekable();
    let mut previous = Position::default();
    let classified = seck_assembler::tokens(document.text()).filter_map(|token| {
        let name = names.next_if(|name| name.bytes.start <= token.bytes.start);
        let class = name.map(class_of_name).or_else(|| class_of_token(&token, document.text()))?;
        let range = document.range_of(token.bytes);
        let from = std::mem::replace(&mut previous, range.start);
        Some(SemanticToken {
            delta_line: range.start.line - from.line,
            delta_start: range.start.character - if range.start.line == from.line { from.character } else { 0 },
            length: range.end.character - range.start.character,
            token_type: CLASSES.iter().position(|known| *known == class)? as u32,
            token_modifiers_bitset: name.is_some_and(|name| matches!(name.origin, Origin::Here(_))).into(),
        })
    });
    classified.collect()
}

fn class_of_name(name: &Name) -> Class {
    match name.kind {
        NameKind::Instruction => Class::KEYWORD,
        NameKind::Entry => Class::VARIABLE,
        NameKind::Parameter => Class::PARAMETER,
        NameKind::Function | NameKind::Import | NameKind::Export => Class::FUNCTION,
        NameKind::Region | NameKind::Variable => Class::TYPE_PARAMETER,
        NameKind::Capability => Class::INTERFACE,
        NameKind::Exception => Class::EVENT,
        NameKind::Type => Class::TYPE,
        NameKind::Constructor => Class::ENUM_MEMBER,
        NameKind::Field => Class::PROPERTY,
        NameKind::File => Class::NAMESPACE,
    }
}

/// For a token that names nothing, or that an error kept the assembler from reading.
fn class_of_token(token: &Token, text: &str) -> Option<Class> {
    let word = &text[token.bytes.clone()];
    let is_effect = || Access::NAMES.iter().any(|(_, name)| *name == word);
    Some(match token.kind {
        TokenKind::Comment => Class::COMMENT,
        TokenKind::Number => Class::NUMBER,
        TokenKind::String => Class::STRING,
        // A variable would be in the index, so this is a character such as `'a'`.
        TokenKind::Variable if word.ends_with('\'') => Class::STRING,
        TokenKind::Variable => Class::TYPE_PARAMETER,
        TokenKind::Name if matches!(word, "true" | "false" | "inf" | "nan") => Class::NUMBER,
        TokenKind::Name if KEYWORDS.contains(&word) || is_effect() => Class::KEYWORD,
        TokenKind::Name if BUILT_IN_TYPES.contains(&word) => Class::TYPE,
        TokenKind::Name if InstrDoc::named(word).any(InstrDoc::is_written_by_name) => Class::KEYWORD,
        _ => return None,
    })
}
