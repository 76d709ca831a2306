//! The functions that a host offers, and the making of instances.

use std::collections::BTreeMap;
use std::sync::Arc;

use seck_vm::{HostType, Machine};

use crate::convert::Sealed;
use crate::host::Function;
use crate::{AsyncHostFunction, BorrowingHostFunction, Caller, HostFunction};
use crate::{Budget, Code, Config, Diagnostic, Instance, IntoValue, Module, Result, Shape, Value};

/// The functions that a host offers. `T` is the host's state, of which each instance has its own.
pub struct Linker<T> {
    pub(crate) functions: BTreeMap<String, Arc<Function<T>>>,
    config: Config,
}

impl<T> Default for Linker<T> {
    fn default() -> Linker<T> {
        Linker { functions: BTreeMap::new(), config: Config::default() }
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
        self.define(name, Function::typed(owned(capabilities), function))
    }

    /// As [`Linker::func`], for a function whose parameters may be `&str` and `&[u8]`. Those are not copied: it reads
    /// them where they lie, and pays the same fuel.
    ///
    /// ```
    /// use seck::{Borrower, Linker, Module, Value};
    ///
    /// let module = Module::new(r#"import words: string -> int; fetch words; quote "one two three"; app"#)?;
    /// let mut linker = Linker::new();
    /// linker.borrowing_func("words", &[], |_: &mut Borrower<()>, text: &str| Ok(text.split(' ').count() as i64));
    /// assert_eq!(linker.instantiate(&module, ())?.final_stack()?, [Value::Int(3)]);
    /// # Ok::<(), seck::Error>(())
    /// ```
    pub fn borrowing_func<Params, R: IntoValue, F: BorrowingHostFunction<T, Params, R>>(
        &mut self,
        name: &str,
        capabilities: &[&str],
        function: F,
    ) -> &mut Linker<T> {
        self.define(name, Function::borrowing(owned(capabilities), function))
    }

    /// As [`Linker::func`], for a function that gives a future. The future cannot borrow from the [`Caller`]: take what it
    /// needs from the state first.
    ///
    /// Only an [async call](crate::Func::call_async) can wait for it. In any other, and under a callback, it fails without
    /// being run.
    pub fn async_func<Params, R: IntoValue, F: AsyncHostFunction<T, Params, R>>(
        &mut self,
        name: &str,
        capabilities: &[&str],
        function: F,
    ) -> &mut Linker<T> {
        self.func(name, capabilities, function.into_suspending(Sealed))
    }

    /// As [`Linker::func`], for a function that takes whatever the module passes. Its result is checked when it returns.
    pub fn dynamic_func(
        &mut self,
        name: &str,
        capabilities: &[&str],
        function: impl Fn(&mut Caller<'_, T>, Vec<Value>) -> Result<Value> + Send + Sync + 'static,
    ) -> &mut Linker<T> {
        let ty = HostType { params: None, result: Shape::Any, capabilities: owned(capabilities) };
        self.define(name, Function::dynamic(ty, Box::new(function)))
    }

    fn define(&mut self, name: &str, function: Function<T>) -> &mut Linker<T> {
        self.functions.insert(name.to_string(), Arc::new(function));
        self
    }

    /// Makes an instance and runs its main code.
    pub fn instantiate(&self, module: &Module, state: T) -> Result<Instance<T>> {
        let mut instance = self.link(module, state)?;
        instance.start().map(|()| instance)
    }

    /// As [`Linker::instantiate`], with main code that may call async host functions and must keep to `budget`.
    pub async fn instantiate_async(&self, module: &Module, state: T, budget: Budget) -> Result<Instance<T>> {
        let mut instance = self.link(module, state)?;
        instance.start_async(budget).await.map(|()| instance)
    }

    /// Makes an instance and runs nothing. Use this, then [`Instance::start`], to pause or interrupt the main code, or to
    /// keep the state if it traps.
    pub fn link(&self, module: &Module, state: T) -> Result<Instance<T>> {
        let imports = module.program.verified().module().imports.iter().enumerate();
        let functions = imports.map(|(index, import)| {
            let function = self.functions.get(&import.name).ok_or_else(|| self.unknown(&import.name))?;
            module.program.check_import(index, &function.ty)?;
            Ok(function.clone())
        });
        let functions = functions.collect::<Result<_>>()?;
        Ok(Instance::new(Machine::new(module.program.clone(), self.config.clone())?, functions, state))
    }

    fn unknown(&self, name: &str) -> Diagnostic {
        let offered: Vec<&str> = self.functions.keys().map(String::as_str).collect();
        let note =
            if offered.is_empty() { "it offers nothing".into() } else { format!("it offers {}", offered.join(", ")) };
        Diagnostic::new(Code::UnknownImport, format!("the module imports `{name}`, which the host does not offer"))
            .note(note)
    }
}

pub(crate) fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| name.to_string()).collect()
}
