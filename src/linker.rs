//! Host functions.

use std::collections::HashMap;
use std::sync::Arc;

use seck_vm::{Host, HostType, Machine};

use crate::convert::{Sealed, for_arities};
use crate::{
    Arguments, Code, Config, Diagnostic, FromValue, Handle, Instance, IntoValue, Module, Result, Shape, Value,
};

pub(crate) type Function<T> = Arc<dyn Fn(&mut Caller<'_, T>, Vec<Value>) -> Result<Value> + Send + Sync>;

/// The functions that a host offers. `T` is the host's state, of which each instance has its own.
pub struct Linker<T> {
    functions: HashMap<String, (HostType, Function<T>)>,
    config: Config,
}

/// A closure that takes a [`Caller`] and up to eight [`FromValue`]s, and gives a [`Result`] of an [`IntoValue`].
/// Only this crate implements it.
pub trait HostFunction<T, Params, R>: Send + Sync + 'static {
    #[doc(hidden)]
    fn shapes(_: Sealed) -> Vec<Shape>;
    #[doc(hidden)]
    fn call(&self, caller: &mut Caller<'_, T>, arguments: Vec<Value>) -> Result<R>;
}

macro_rules! host_function {
    ($($ty:ident $value:ident),*) => {
        impl<T, Closure, R, $($ty: FromValue),*> HostFunction<T, ($($ty,)*), R> for Closure
        where
            Closure: Fn(&mut Caller<'_, T>, $($ty),*) -> Result<R> + Send + Sync + 'static,
        {
            fn shapes(_: Sealed) -> Vec<Shape> {
                vec![$($ty::shape()),*]
            }

            #[allow(unused_mut, unused_variables)]
            fn call(&self, caller: &mut Caller<'_, T>, arguments: Vec<Value>) -> Result<R> {
                let mut arguments = arguments.into_iter();
                $(let $value = $ty::from_value(arguments.next().unwrap_or(Value::Unit))?;)*
                self(caller, $($value),*)
            }
        }
    };
}
for_arities!(host_function);

impl<T> Default for Linker<T> {
    fn default() -> Linker<T> {
        Linker { functions: HashMap::new(), config: Config::default() }
    }
}

impl<T> Linker<T> {
    /// With no functions, and the default [`Config`].
    pub fn new() -> Linker<T> {
        Linker::default()
    }

    /// Sets the fuel and memory of the instances that it makes.
    pub fn config(&mut self, config: Config) -> &mut Linker<T> {
        self.config = config;
        self
    }

    /// Offers `function` as the import `name`. A module must declare each of `capabilities` among the import's
    /// effects, and that is what a [`Policy`](crate::Policy) then sees: name one for anything that the function does.
    ///
    /// It may fail with [`Error::host`](crate::Error::host), or raise with [`Error::raise`](crate::Error::raise). With
    /// no parameters, it also serves for an import that takes `unit`.
    pub fn func<Params, R: IntoValue, F: HostFunction<T, Params, R>>(
        &mut self,
        name: &str,
        capabilities: &[&str],
        function: F,
    ) -> &mut Linker<T> {
        let function: Function<T> =
            Arc::new(move |caller, arguments| function.call(caller, arguments).map(R::into_value));
        self.define(name, capabilities, Some(F::shapes(Sealed)), R::shape(), function)
    }

    /// As [`Linker::func`], for a function that takes whatever the module passes. Its result is checked when it returns.
    pub fn dynamic_func(
        &mut self,
        name: &str,
        capabilities: &[&str],
        function: impl Fn(&mut Caller<'_, T>, Vec<Value>) -> Result<Value> + Send + Sync + 'static,
    ) -> &mut Linker<T> {
        self.define(name, capabilities, None, Shape::Any, Arc::new(function))
    }

    fn define(
        &mut self,
        name: &str,
        capabilities: &[&str],
        params: Option<Vec<Shape>>,
        result: Shape,
        function: Function<T>,
    ) -> &mut Linker<T> {
        let capabilities = capabilities.iter().map(|name| name.to_string()).collect();
        self.functions.insert(name.to_string(), (HostType { params, result, capabilities }, function));
        self
    }

    /// Makes an instance and runs its main code.
    pub fn instantiate(&self, module: &Module, state: T) -> Result<Instance<T>> {
        let mut instance = self.link(module, state)?;
        instance.start().map(|()| instance)
    }

    /// Makes an instance and runs nothing. Use this, then [`Instance::start`], to pause or interrupt the main code, or to
    /// keep the state if it traps.
    pub fn link(&self, module: &Module, state: T) -> Result<Instance<T>> {
        let imports = module.program.verified().module().imports.iter().enumerate();
        let functions = imports.map(|(index, import)| {
            let (ty, function) = self.functions.get(&import.name).ok_or_else(|| self.unknown(&import.name))?;
            module.program.check_import(index, ty)?;
            Ok(function.clone())
        });
        let functions = functions.collect::<Result<_>>()?;
        Ok(Instance::new(Machine::new(module.program.clone(), self.config.clone())?, functions, state))
    }

    fn unknown(&self, name: &str) -> Diagnostic {
        let mut offered: Vec<&str> = self.functions.keys().map(String::as_str).collect();
        offered.sort_unstable();
        let note =
            if offered.is_empty() { "it offers nothing".into() } else { format!("it offers {}", offered.join(", ")) };
        Diagnostic::new(Code::UnknownImport, format!("the module imports `{name}`, which the host does not offer"))
            .note(note)
    }
}

/// An instance's imports and state, while it runs.
pub(crate) struct Linked<'a, T> {
    pub functions: &'a [Function<T>],
    pub state: &'a mut T,
}

impl<T> Host for Linked<'_, T> {
    fn call(&mut self, import: usize, machine: seck_vm::Caller<'_>, arguments: Vec<Value>) -> Result<Value> {
        let host = Linked { functions: self.functions, state: &mut *self.state };
        self.functions[import](&mut Caller { machine, host }, arguments)
    }
}

/// What a running host function can reach: the host's state, and the instance that called it.
pub struct Caller<'a, T> {
    machine: seck_vm::Caller<'a>,
    host: Linked<'a, T>,
}

impl<T> Caller<'_, T> {
    /// The state that the instance was made with.
    pub fn state(&self) -> &T {
        self.host.state
    }

    /// The state that the instance was made with.
    pub fn state_mut(&mut self) -> &mut T {
        self.host.state
    }

    /// Calls back into the instance. The function may have only the effects that the running import declares.
    ///
    /// A callback cannot pause: running out of fuel, or an interruption, ends it with an error. An exception that
    /// leaves it is an error too; return that to raise it again in the caller.
    ///
    /// ```
    /// use seck::{Caller, Handle, Linker, Module};
    ///
    /// let module = Module::new(
    ///     "import twice: (int -> int, int) -> int
    ///      fetch twice; func (n: int) -> int { fetch n; fetch n; mul }; quote 3; app 2",
    /// )?;
    /// let mut linker = Linker::new();
    /// linker.func("twice", &[], |caller: &mut Caller<()>, f: Handle, n: i64| {
    ///     let once: i64 = caller.call(&f, n)?;
    ///     caller.call::<i64>(&f, once)
    /// });
    /// assert_eq!(linker.instantiate(&module, ())?.final_stack()?, [seck::Value::Int(81)]);
    /// # Ok::<(), seck::Error>(())
    /// ```
    pub fn call<R: FromValue>(&mut self, function: &Handle, arguments: impl Arguments) -> Result<R> {
        arguments.with_values(|values| self.call_handle(function, values)).and_then(R::from_value)
    }

    /// As [`Caller::call`], with dynamic values.
    pub fn call_handle(&mut self, function: &Handle, arguments: &[Value]) -> Result<Value> {
        self.machine.call(&mut self.host, function, arguments)
    }

    /// An export of the instance, to [call](Caller::call), once its main code has ended.
    pub fn export_handle(&mut self, name: &str) -> Result<Handle> {
        self.machine.export_handle(name)
    }

    /// As [`Instance::release`].
    pub fn release(&mut self, handle: &Handle) -> bool {
        self.machine.release(handle)
    }

    /// Charges for the host function's own work. What cannot be paid is a debt, and the run pauses at its next charge.
    pub fn charge(&mut self, fuel: u64) {
        self.machine.charge(fuel);
    }

    /// The fuel that is left.
    pub fn fuel(&self) -> u64 {
        self.machine.fuel()
    }
}
