//! Each script is one test, on each machine. The other tests judge the suite, the specification and the generator.

mod completeness;
mod enumerated;
mod generated;
mod hosts;
mod policies;
mod runner;
mod specification;
mod work;

use std::fmt::Display;
use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Failed, Trial};
use seck_conformance::engine::Mode;
use seck_conformance::suite::{self, Case, Script, Subject};
use seck_spec::{Kind, Limits, binary};

type Verdict = Result<(), Failed>;

fn here(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn page(name: &str) -> std::io::Result<String> {
    std::fs::read_to_string(here("../spec").join(name))
}

/// Fails with a line for each of `items`, if there are any.
fn none_of(complaint: &str, items: impl IntoIterator<Item = impl Display>) -> Verdict {
    let lines: Vec<String> = items.into_iter().map(|item| format!("{item} {complaint}")).collect();
    if lines.is_empty() { Ok(()) } else { Err(lines.join("\n").into()) }
}

fn passes(scripts: &[Script], subject: &Subject) -> Verdict {
    let mut report = Vec::new();
    let counts = suite::run(scripts, subject, &Default::default(), &Default::default(), &mut report)?;
    if counts.failed == 0 && counts.passed > 0 { Ok(()) } else { Err(String::from_utf8_lossy(&report).into()) }
}

/// On the reference machine, on both engines in each mode, and with each optimisation left out in turn.
fn passes_everywhere(mut script: Script) -> Verdict {
    passes(std::slice::from_ref(&script), &Subject::Reference)?;
    // What is refused before any machine sees it need not be refused again.
    script.cases.retain(|case| matches!(case.expected.phase, None | Some(Kind::Trap | Kind::Policy)));
    let each_left_out = (0..5).map(|bit| Mode::with_optimisations(!(1 << bit)));
    let assorted = Mode::assorted(u64::MAX).into_iter().flat_map(|mode| [mode, mode.native()]);
    for mode in assorted.chain(each_left_out).filter(|_| !script.cases.is_empty()) {
        let in_mode = |failure: Failed| format!("{mode:?}\n{}", failure.message().unwrap_or_default());
        passes(std::slice::from_ref(&script), &Subject::Engine(mode)).map_err(in_mode)?;
    }
    Ok(())
}

/// Adds each case again as its binary, and as its disassembly.
fn with_translations(mut script: Script) -> Result<Script, Failed> {
    for case in script.cases.clone() {
        let module = case.module()?;
        let text = seck_assembler::disassemble(&module, &Limits::default())?;
        for (form, source) in [("asm", binary::encode(&module)), ("disasm", text.into_bytes())] {
            script.cases.push(Case { name: format!("{}, after {form}", case.name), source, ..case.clone() });
        }
    }
    Ok(script)
}

macro_rules! trials {
    ($($module:ident::$test:ident,)*) => {
        vec![$(Trial::test(concat!(stringify!($module), "::", stringify!($test)), $module::$test),)*]
    };
}

fn main() -> std::io::Result<()> {
    let mut trials = trials![
        completeness::every_instruction_runs,
        completeness::every_rule_accepts_and_every_premise_refuses,
        completeness::every_error_code_occurs,
        completeness::the_fixtures_have_every_instruction_and_section,
        enumerated::all_sequences_of_five_moves_over_three_entries,
        enumerated::all_primitives_alone_and_in_pairs_on_edge_operands,
        enumerated::all_kinds_of_constant_factor_and_divisor,
        enumerated::all_orders_of_strings_around_a_word_long,
        enumerated::all_ways_of_finding_an_arm,
        generated::generated_modules_and_near_misses_have_every_property,
        generated::generated_exports_leave_no_trace_when_they_are_cut,
        generated::crowded_modules_have_every_property,
        generated::generated_modules_run_every_instruction_and_risky_pair,
        generated::generated_modules_cross_the_boundary_in_every_way,
        generated::generated_exports_are_damaged_by_cuts_unless_they_are_atomic,
        generated::linked_modules_behave_as_they_do_apart,
        generated::a_seed_always_gives_the_same_module,
        generated::shrinking_keeps_only_what_shows_the_fault,
        hosts::a_call_with_the_wrong_argument_is_refused,
        hosts::the_host_cannot_call_a_function_that_captures,
        hosts::an_interruption_reaches_the_host_past_every_handler,
        hosts::callbacks_nest_no_deeper_than_the_limit,
        hosts::the_widest_import_has_room_at_every_depth,
        hosts::a_small_native_stack_is_enough,
        hosts::every_budget_stops_cleanly_and_leaves_no_region_open,
        policies::each_policy_bounds_each_access,
        policies::a_policy_sees_what_a_declared_type_does_to_its_regions,
        policies::a_policy_for_one_export_ignores_the_others,
        policies::a_refusal_points_into_the_export_that_it_names,
        runner::each_kind_of_assertion_can_fail,
        runner::a_filter_selects_by_name_or_file,
        runner::a_mistake_in_a_script_is_named_with_its_line,
        runner::a_directory_is_searched_and_a_script_names_files_beside_it,
        runner::the_export_has_both_twins_with_their_modules,
        runner::an_exported_module_is_refused_as_its_source_is,
        runner::a_configuration_shows_all_six_parts,
        specification::the_opcode_index_is_the_instruction_table,
        specification::every_instruction_has_a_transition,
        specification::every_instruction_has_a_typing_rule,
        specification::every_rule_is_in_the_proof_or_among_its_omissions,
        specification::the_table_of_limits_has_the_defaults,
        specification::every_code_is_explained_and_its_example_gives_it,
        work::each_kind_of_work_is_charged_as_recorded,
    ];
    for script in suite::find_scripts(&["suite", "core-cases", "fixtures"].map(here))? {
        let name = script.path.strip_prefix(here("")).unwrap_or(&script.path).display().to_string();
        let is_core = name.starts_with("core-cases");
        trials.push(Trial::test(name, move || {
            passes_everywhere(if is_core { with_translations(script)? } else { script })
        }));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}
