//! Proves the types, stack and effects of an etySECK module.
