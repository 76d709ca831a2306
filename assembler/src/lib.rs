//! The text form of etySECK bytecode: assembler, disassembler and formatter.
