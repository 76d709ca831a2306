//! The imports that the engine is given when it is compared with the reference machine.

use seck_spec::Diagnostic;
use seck_vm::{Caller, Error, Handle, Host, HostType, Interrupter, Machine, Program, Value};

use crate::probes::{self, MOST_MOMENTS, Probe};
use crate::standard::{Halt, Shape, Standard, World};
use crate::{Held, Observed, Options};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Service {
    Standard(Standard),
    Join,
    CallBack,
    /// The export of the [`Peer`] that has this number.
    PassOn(usize),
}

/// Another instance, whose main code has finished.
pub(super) struct Peer {
    pub machine: Machine,
    pub services: Vec<Service>,
    /// How many have been passed on to it.
    pub calls: usize,
}

pub(super) struct TestHost<'a> {
    pub services: Vec<Service>,
    pub world: World<'a>,
    /// What the program has given to `exit`.
    pub status: Option<u8>,
    /// If there is one, the run is interrupted as each outermost host function returns.
    pub interrupter: Option<Interrupter>,
    /// The regions as they have been so far, if the run is probing.
    pub memory: Option<Vec<Vec<Held>>>,
    pub peer: Option<Peer>,
    is_recording: bool,
}

pub(super) fn observed(value: Value) -> Observed {
    match value {
        Value::Int(value) => Observed::Int(value),
        Value::Bool(value) => Observed::Bool(value),
        Value::Unit => Observed::Unit,
        Value::Float(value) => Observed::float(value),
        Value::Bytes(bytes) => Observed::String(bytes),
        _ => Observed::Other,
    }
}

pub(super) fn value(observed: Observed) -> Value {
    match observed {
        Observed::Int(value) => Value::Int(value),
        Observed::Bool(value) => Value::Bool(value),
        Observed::Float(bits) => Value::Float(f64::from_bits(bits)),
        Observed::String(bytes) => Value::Bytes(bytes),
        Observed::Unit | Observed::Other => Value::Unit,
    }
}

fn host_type(Standard { param, capability, result, .. }: Standard) -> HostType {
    let shape = |shape| match shape {
        Shape::Int => seck_vm::Shape::Int,
        Shape::Float => seck_vm::Shape::Float,
        Shape::Unit => seck_vm::Shape::Unit,
        Shape::String => seck_vm::Shape::Bytes,
    };
    HostType { params: Some(vec![shape(param)]), result: shape(result), capabilities: vec![capability.into()] }
}

impl TestHost<'_> {
    pub fn link(program: &Program, options: &Options, is_recording: bool) -> Result<Self, Diagnostic> {
        TestHost::link_beside(program, options, is_recording, None)
    }

    pub fn link_beside(
        program: &Program,
        options: &Options,
        is_recording: bool,
        peer: Option<Peer>,
    ) -> Result<Self, Diagnostic> {
        let module = program.verified().module();
        let offered = peer.as_ref().map_or(&[][..], |peer| peer.machine.program().verified().exports());
        let linked = |(index, import)| match Probe::of(module, import).filter(|_| options.probing) {
            Some(Probe::Join) => Ok(Service::Join),
            Some(Probe::CallBack) => Ok(Service::CallBack),
            None => {
                if let Some(export) = offered.iter().position(|export| export.name == import.name) {
                    return Ok(Service::PassOn(export));
                }
                let standard = Standard::of(import)?;
                program.check_import(index, &host_type(standard)).map(|()| Service::Standard(standard))
            }
        };
        Ok(TestHost {
            services: module.imports.iter().enumerate().map(linked).collect::<Result<_, _>>()?,
            world: World::new(options),
            status: None,
            interrupter: None,
            memory: options.probing.then(Vec::new),
            peer,
            is_recording,
        })
    }

    pub fn note_memory(&mut self, regions: Vec<u64>) {
        if let Some(moments) = self.memory.as_mut().filter(|moments| moments.len() < MOST_MOMENTS) {
            moments.push(regions.into_iter().map(|bytes| Held { bytes, is_exact: self.is_recording }).collect());
        }
    }

    fn standard(&mut self, standard: Standard, argument: Value) -> Result<Value, Error> {
        self.world.call(standard, observed(argument)).map(value).map_err(|halt| match halt {
            Halt::Exit(status) => {
                self.status = Some(status);
                Error::host("the program called `exit`")
            }
            Halt::Failed(message) => Error::host(message),
            Halt::Mistyped => Error::host("the argument has the wrong type"),
        })
    }

    fn pass_on(&mut self, export: usize, arguments: &[Value]) -> Result<Value, Error> {
        let mut peer = self.peer.take().ok_or_else(|| Error::host("there is no other instance"))?;
        peer.calls += 1;
        let name = peer.machine.program().verified().exports()[export].name.clone();
        std::mem::swap(&mut self.services, &mut peer.services);
        let result =
            peer.machine.export_handle(&name).and_then(|function| peer.machine.call(self, &function, arguments));
        std::mem::swap(&mut self.services, &mut peer.services);
        self.peer = Some(peer);
        result
    }

    fn call_back(&mut self, mut caller: Caller<'_>, function: &Handle, number: i64) -> Result<Value, Error> {
        let once = caller.call(self, function, &[Value::Int(number)]);
        once.and_then(|once| caller.call(self, function, &[once])).or_else(|error| match error.exception() {
            Some((_, [payload])) if number % 2 != 0 => Ok(payload.clone()),
            _ => Err(error),
        })
    }
}

impl Host for TestHost<'_> {
    fn call(&mut self, import: usize, caller: Caller<'_>, arguments: Vec<Value>) -> Result<Value, Error> {
        if self.memory.is_some() {
            self.note_memory(caller.region_bytes());
        }
        // An interruption would end a callback for good, so the host functions under this one make none.
        let interrupter = self.interrupter.take();
        let result = match (self.services[import], &arguments[..]) {
            (Service::Standard(standard), [argument]) => self.standard(standard, argument.clone()),
            (Service::Join, [Value::Bytes(left), Value::Int(number), Value::Bytes(right)]) => {
                Ok(Value::Bytes(probes::join(left, *number, right)))
            }
            (Service::CallBack, [Value::Handle(function), Value::Int(number)]) => {
                self.call_back(caller, function, *number)
            }
            (Service::PassOn(export), _) => self.pass_on(export, &arguments),
            _ => Err(Error::host("the arguments have the wrong types")),
        };
        self.interrupter = interrupter.inspect(Interrupter::interrupt);
        result
    }
}
