//! The seck engine: translator, interpreter, regions and continuations.
