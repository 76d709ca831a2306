//! The type of a polymorphic definition.

use super::types::TypeId;
use crate::control::constraints::Constraint;

/// What each use of a definition gets a copy of.
pub struct Scheme {
    pub variables: Vec<TypeId>,
    pub constraints: Vec<Constraint>,
    pub uses_control: bool,
}
