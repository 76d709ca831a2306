//! What cannot be brought about from safe code. The other tests are in `tests/api/native.rs` and `conformance`.
#![allow(unsafe_code)]

use std::sync::Arc;

use seck_spec::Limits;

use crate::{Caller, Config, Engine, Error, Host, Machine, Options, Program, Value};

struct NoImports;

impl Host for NoImports {
    fn call(&mut self, _: usize, _: Caller<'_>, _: Vec<Value>) -> Result<Value, Error> {
        unreachable!("the module has no imports")
    }
}

/// Has the system refuse to make memory executable for this thread, as a hardened one does.
fn forbid_executable_memory() {
    let instruction = |code: u32, k: u32, jf: u8| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let load = libc::BPF_LD | libc::BPF_W | libc::BPF_ABS;
    let third_argument = std::mem::offset_of!(libc::seccomp_data, args) as u32 + 16;
    let mut filter = [
        instruction(load, 0, 0),
        instruction(libc::BPF_JMP | libc::BPF_JEQ, libc::SYS_mprotect as u32, 3),
        instruction(load, third_argument, 0),
        instruction(libc::BPF_JMP | libc::BPF_JSET, libc::PROT_EXEC as u32, 1),
        instruction(libc::BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0),
        instruction(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: the system copies the filter, and it only makes one call fail.
    unsafe {
        assert_eq!(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1u64, 0u64, 0u64, 0u64), 0);
        assert_eq!(libc::prctl(libc::PR_SET_SECCOMP, u64::from(libc::SECCOMP_MODE_FILTER), &raw const program), 0);
    }
}

#[test]
fn a_module_is_interpreted_if_the_system_refuses_executable_memory() {
    let run = || {
        let text = "quote 0; let i; while { fetch i; quote 9; lt } do { fetch i; quote 1; add; assign i }; fetch i";
        let limits = Limits::default();
        let verified = seck_verifier::verify(seck_assembler::assemble(text, "", &limits).unwrap(), &limits).unwrap();
        let program =
            Arc::new(Program::new(verified, Options { engine: Engine::Native, ..Options::default() }).unwrap());
        let mut machine = Machine::new(program.clone(), Config::default()).unwrap();
        machine.start(&mut NoImports).unwrap();
        assert_eq!(machine.final_stack().unwrap(), [Value::Int(9)]);
        program.engine()
    };
    assert_eq!(run(), Engine::Native);
    let hardened = std::thread::spawn(move || {
        forbid_executable_memory();
        run()
    });
    assert_eq!(hardened.join().unwrap(), Engine::Interpreter);
}
