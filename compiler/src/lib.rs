//! Compiles core ML to etySECK bytecode, with region inference.
