//! `seck run`.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use seck::{Collector, Config, Engine, Error, Instance, Loader, Module, Shape, Value};
use seck_spec::text::{excerpt, plural};
use seck_vm::Form;
use serde_json::{Map, Value as Json};

use super::engine::{EngineFlag, write_perf_map};
use super::harness::{Additions, import_to_mock, suggest_mock};
use super::input::{Input, Opened};
use super::named::Named;
use super::output::{Output, Results, Shown};
use super::policy::PolicyFlags;
use super::report::{Reporter, eprint};
use super::streams::{self, Exited, Streams};
use super::values::Misfit;
use super::{Outcome, Status, files, json, printed, profile, signals, values};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  seck run counter.seck                         print the final stack, top first
  seck run prog.ml -- one two                   pass arguments to the program
  seck run main.ml -I lib                       look in lib too for the files of modules
  seck run plugin.seckb --invoke add 2 3        call an export
  seck run plugin.ml --imports mock.ml --invoke price '{\"qty\": 3, \"cents\": 250}'
  seck run stranger.seckb --allow stdout --fuel 1000000 --max-memory 16MiB")]
pub struct Run {
    #[command(flatten)]
    input: Input,
    /// The program's arguments, or with --invoke the function's. Tuples, lists, options, records and variants are written in JSON
    #[arg(allow_negative_numbers = true)]
    arguments: Vec<OsString>,
    /// After the main code, call this export and print its result
    #[arg(long, value_name = "NAME")]
    invoke: Option<String>,
    /// Take the imports of an ML plugin from the functions of this ML file, and print the result as JSON
    #[arg(long, value_name = "MOCK.ml")]
    imports: Option<PathBuf>,
    /// Trap after this much fuel, which is about one to an instruction [default: no limit]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Trap on needing more memory than this
    #[arg(long, value_name = "BYTES", value_parser = values::size, default_value = "1GiB")]
    max_memory: usize,
    #[command(flatten)]
    policy: PolicyFlags,
    /// What runs the program. The choice changes only its speed
    #[arg(long, value_enum, default_value_t)]
    engine: EngineFlag,
    /// Write /tmp/perf-PID.map, so that `perf` can name the program's native functions
    #[arg(long)]
    perf_map: bool,
    /// Compile ML as it is written, with nothing inlined, folded or removed
    #[arg(long, conflicts_with = "imports")]
    as_written: bool,
    /// Free memory only when a region ends, so that the run never pauses
    #[arg(long)]
    no_collector: bool,
    /// Collect at every allocation and overwrite what is freed, to test the engine
    #[arg(long, conflicts_with = "no_collector")]
    stress_collector: bool,
    /// Report the engine, regions, values, memory, fuel and collections on standard error
    #[arg(long)]
    stats: bool,
    /// Draw memory over time, stacked by region
    #[arg(long, value_name = "OUT.svg")]
    profile: Option<PathBuf>,
    /// Overwrite memory as it is freed, so that a dangling read would show
    #[arg(long)]
    checked: bool,
    /// Print one JSON object, with the program's own output inside it
    #[arg(long)]
    json: bool,
}

impl Run {
    pub fn run(self) -> Outcome {
        let compile = if self.as_written { seck_compiler::compile_unoptimised } else { seck_compiler::compile_with };
        let mut opened = self.input.open_with(self.json, compile)?;
        if self.as_written && !opened.is_ml {
            return Err(opened.reporter.usage("`--as-written` is for ML, and this is not ML"));
        }
        let additions =
            Additions { mock: self.imports.as_deref(), is_unoptimised: self.as_written, ..Additions::default() };
        let mocked = additions.mock.map(|_| additions.compile(&self.input, &mut opened)).transpose()?;
        let Opened { module, is_ml, reporter, .. } = opened;
        let is_source = |path: &PathBuf| files::is_same_file(path, &self.input.file) || reporter.has_other_file(path);
        if self.profile.as_ref().is_some_and(is_source) {
            return Err(reporter.usage("the profile would overwrite the program"));
        }
        let loader = Loader::new()
            .engine(self.engine.into())
            .recording(self.stats || self.profile.is_some() || self.stress_collector)
            .checked(self.checked);
        let policy = self.policy.policy(&module, &reporter)?;
        let module = reporter.check(loader.load_decoded(module))?;
        reporter.check(policy.map_or(Ok(()), |policy| module.check(&policy)))?;
        // The policy is about the plugin, and not about what its mock does.
        let module = reporter.check(mocked.map_or(Ok(module), |mocked| loader.load_decoded(mocked.module)))?;
        let call = self.invoke.as_ref().map(|name| self.call(name, &module, &reporter)).transpose()?;
        if self.perf_map {
            write_perf_map(&module).map_err(|message| reporter.usage(&message))?;
        }
        let output = Output::new(self.json);
        let unmocked = import_to_mock(module.program().verified().module()).filter(|_| is_ml && !self.json);
        let linked = reporter.check(self.link(&module, output.clone()));
        let mut instance = linked.inspect_err(|_| unmocked.into_iter().for_each(suggest_mock))?;
        signals::finish_on_signal(output.clone());
        let mut results = instance.start().and_then(|()| match call {
            Some((name, arguments)) => Ok(vec![Shown {
                value: instance.call(name, &arguments)?,
                ty: module.result_type(name)?,
                named: Named::result_of(name, &module),
                is_json: self.imports.is_some(),
            }]),
            None if is_ml => Ok(Vec::new()),
            None => {
                let stack = instance.final_stack()?.into_iter().zip(module.summary().stack);
                Ok(stack.map(|(value, ty)| Shown { value, ty, named: None, is_json: false }).collect())
            }
        });
        if let Err(error) = output.lock().flush()
            && results.as_ref().map_or_else(|error| error.cause::<Exited>().is_some(), |_| true)
        {
            results = Err(Error::host(error));
        }
        let ended = self.report(results, module.engine(), &instance, &output, &reporter);
        if let Some((path, profile)) = self.profile.as_ref().zip(instance.profile()) {
            let written =
                files::replace(path, profile::draw(&profile, instance.collections(), reporter.name()).as_bytes());
            written.map_err(|error| super::report::usage(&format!("cannot write {}: {error}", path.display())))?;
        }
        ended
    }

    fn link(&self, module: &Module, output: Output) -> seck::Result<Instance<Streams>> {
        let mut config = Config::default();
        config.fuel = self.fuel.unwrap_or(u64::MAX);
        config.memory = self.max_memory;
        config.checked = self.checked;
        if self.no_collector {
            config.collector = Collector::Off;
        } else if self.stress_collector {
            config.collector = Collector::Stress;
        }
        let own = if self.invoke.is_some() { &[][..] } else { &self.arguments };
        let arguments = [self.input.file.as_os_str()].into_iter().chain(own.iter().map(OsString::as_os_str));
        let arguments = arguments.map(|argument| argument.as_encoded_bytes().to_vec()).collect();
        streams::linker().config(config).link(module, Streams::new(arguments, output, self.max_memory))
    }

    /// Reads the arguments of `--invoke`, before anything runs.
    fn call<'a>(&self, name: &'a str, module: &Module, reporter: &Reporter) -> Outcome<(&'a str, Vec<Value>)> {
        let shapes = module.parameters(name).map_err(|error| {
            let notes = error.diagnostics().iter().flat_map(|diagnostic| &diagnostic.notes);
            reporter.usage(&notes.fold(error.message().to_string(), |message, note| format!("{message}; {note}")))
        })?;
        let given = self.arguments.len();
        if given != shapes.len() && (given > 0 || shapes != [Shape::Unit]) {
            return Err(
                reporter.usage(&format!("`{name}` takes {}, and was given {given}", plural(shapes.len(), "argument")))
            );
        }
        let program = module.program();
        let types = program.function_type(name).into_iter().flat_map(|function| &function.params);
        let arguments = self.arguments.iter().zip(&shapes).zip(types).map(|((text, shape), &ty)| {
            values::argument(text, ty, program).map_err(|misfit| {
                let Misfit::Wrong { path, problem } = misfit else {
                    return reporter.usage(&format!("`{name}` takes a value that cannot be written on a command line"));
                };
                let wanted = match program.form(ty) {
                    Form::Variants(data, _) => program.verified().module().data[data as usize].name.clone(),
                    _ => shape.to_string(),
                };
                let place = if path.is_empty() { path } else { format!("at `{path}`, ") };
                let given = excerpt(&text.to_string_lossy());
                reporter.usage(&format!("`{name}` expects `{wanted}`, and `{given}` is not one: {place}{problem}"))
            })
        });
        Ok((name, arguments.collect::<Outcome<_>>()?))
    }

    fn report(
        &self,
        results: seck::Result<Results>,
        engine: Engine,
        instance: &Instance<Streams>,
        output: &Output,
        reporter: &Reporter,
    ) -> Outcome {
        let mut extra = Map::new();
        extra.insert("fuel".into(), instance.fuel_used().into());
        let collections = instance.collections();
        let stats = instance.stats().filter(|_| self.stats).map(|stats| {
            [
                ("most_regions", "most regions at once", stats.most_regions),
                ("regions_opened", "regions opened", stats.regions_opened),
                ("values_allocated", "values allocated", stats.values_allocated),
                ("peak_bytes", "peak memory (bytes)", stats.peak_bytes),
                ("final_bytes", "final memory (bytes)", stats.final_bytes),
                ("fuel", "fuel used", instance.fuel_used()),
                ("collections", "collections", collections.count),
                ("reclaimed_bytes", "reclaimed (bytes)", collections.reclaimed_bytes),
                ("total_pause_us", "all pauses (µs)", collections.total_pause.as_micros() as u64),
                ("longest_pause_us", "longest pause (µs)", collections.longest_pause.as_micros() as u64),
            ]
        });
        if let Some(stats) = stats {
            let figures = stats.iter().map(|&(key, _, value)| (key, Json::from(value)));
            extra.insert("stats".into(), figures.chain([("engine", engine.to_string().into())]).collect());
        }
        let ended = match results {
            Ok(results) => printed(output.lock().finish(Some(&results), &extra)),
            Err(error) => report_stop(&error, extra, output, reporter),
        };
        if let Some(stats) = stats.filter(|_| !self.json) {
            stats.iter().for_each(|(_, label, value)| eprint(&format!("{label:<22}{value:>14}")));
            eprint(&format!("{:<22}{engine:>14}", "engine"));
        }
        ended
    }
}

/// Reports a run that did not reach its end. `extra` goes into the JSON.
fn report_stop(error: &Error, mut extra: Map<String, Json>, output: &Output, reporter: &Reporter) -> Outcome {
    if let Some(&Exited(status)) = error.cause() {
        extra.insert("exit".into(), status.into());
        return printed(output.lock().finish(Some(&Vec::new()), &extra)).and(Err(Status(status)));
    }
    let status = match error.cause::<io::Error>() {
        Some(failure) if failure.kind() == io::ErrorKind::BrokenPipe => return Err(Status::QUIET),
        Some(failure) => {
            let message = format!("the program's input or output failed: {failure}");
            extra.insert("error".into(), json::usage(&message));
            super::report::usage(&message)
        }
        None => {
            extra.insert("error".into(), json::error(error));
            reporter.show(error);
            Status::TRAPPED
        }
    };
    // The failure has been reported, and its status matters more than another one here.
    let _ = output.lock().finish(None, &extra);
    Err(status)
}
