//! The etySECK conformance runner, reference machine and program generator.
