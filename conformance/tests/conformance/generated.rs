//! The generator, from fixed seeds. `examples/soak.rs` is its long mode.

use std::collections::BTreeSet;

use seck_conformance::properties::{Search, cut, meaning};
use seck_conformance::reference::Machine;
use seck_conformance::{Coverage, End, Options, generate, linking, shrink};
use seck_spec::{Instr, Limits, Module};
use seck_verifier::verify;

use crate::{Verdict, none_of};

pub fn generated_modules_and_near_misses_have_every_property() -> Verdict {
    let mut search = Search::default();
    (0..60).try_for_each(|seed| search.try_seed(seed).map_err(|finding| finding.shrunk().to_string()))?;
    let (well_typed, near_misses) = (search.well_typed, search.near_misses);
    assert!(well_typed.finished > well_typed.total() * 3 / 4, "too few run to their end: {well_typed:?}");
    assert!(near_misses.refused.min(near_misses.finished) > near_misses.total() / 10, "one-sided: {near_misses:?}");
    Ok(())
}

pub fn generated_exports_leave_no_trace_when_they_are_cut() -> Verdict {
    let mut search = Search::default();
    (0..60).try_for_each(|seed| search.try_cuts(seed).map_err(|finding| finding.shrunk().to_string()))?;
    assert!(search.cuts > 1000, "too few calls are cut: {}", search.cuts);
    Ok(())
}

pub fn crowded_modules_have_every_property() -> Verdict {
    let mut search = Search::default();
    (0..24).try_for_each(|seed| search.try_crowded(seed).map_err(|finding| finding.shrunk().to_string()))?;
    assert!(search.well_typed.finished > search.well_typed.total() / 2, "too few finish: {:?}", search.well_typed);
    Ok(())
}

pub fn generated_modules_run_every_instruction_and_risky_pair() -> Verdict {
    let mut coverage = Coverage::default();
    let options = Options { fuel: Some(5000), probing: true, ..Options::default() };
    let unreached = |coverage: &Coverage| -> Vec<String> {
        coverage.instructions().chain(coverage.pairs()).filter(|(_, count)| *count == 0).map(|(name, _)| name).collect()
    };
    for seed in 0..3000 {
        let verified = verify(generate::well_typed(seed), &Limits::default())?;
        Machine::new(&verified, &options)?.run(|machine| coverage.observe(machine));
        if unreached(&coverage).is_empty() {
            break;
        }
    }
    none_of("never runs", unreached(&coverage))
}

pub fn generated_modules_cross_the_boundary_in_every_way() -> Verdict {
    let options = Options { fuel: Some(5000), probing: true, ..Options::default() };
    let mut seen = BTreeSet::new();
    for seed in 0..300 {
        let verified = verify(generate::well_typed(seed), &Limits::default())?;
        let module = verified.module();
        let outcome = Machine::new(&verified, &options)?.run(|machine| match machine.next_instruction() {
            Some((_, Instr::Host(import))) => _ = seen.insert(module.imports[import as usize].name.clone()),
            Some((pc, Instr::Case)) => {
                if let Instr::Arm(arm) = module.code[pc as usize + 1]
                    && module.data[arm.data as usize].variants.len() > 24
                {
                    seen.insert("a wide case".into());
                }
            }
            _ => {}
        });
        let ending = |call: &End| if call.trap().is_some() { "an export that traps" } else { "an export that returns" };
        seen.extend(outcome.calls.iter().map(|call| ending(call).to_string()));
    }
    let wanted = ["probe_join", "probe_call_back", "a wide case", "an export that traps", "an export that returns"];
    none_of("never runs", wanted.into_iter().filter(|what| !seen.contains(*what)))
}

/// The search checks atomic calls too. This shows that it has something to find: the same cuts damage plain code.
pub fn generated_exports_are_damaged_by_cuts_unless_they_are_atomic() -> Verdict {
    let mut damaged = 0;
    for seed in 0..60 {
        damaged += u32::from(cut(&verify(generate::stateful(seed), &Limits::default())?, false).is_err());
    }
    assert!(damaged >= 15, "only {damaged} modules are damaged");
    Ok(())
}

pub fn linked_modules_behave_as_they_do_apart() -> Verdict {
    let seeds = std::env::var("SECK_LINK_SEEDS").map_or(Ok(150), |count| count.parse())?;
    let examine = |seed| linking::examine(seed).map_err(|fault| format!("seed {seed}: {fault}"));
    let verdicts: Vec<_> = (0..seeds).map(examine).collect::<Result<_, _>>()?;
    let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count() as u64;
    let [public, private] =
        [false, true].map(|has_private_regions| count(linking::Verdict::Alike { has_private_regions }));
    let refused = count(linking::Verdict::Refused);
    println!("of {seeds} seeds, {public} were alike, {private} more with private regions, and {refused} were refused");
    assert!(public + private > seeds / 6 && private > refused, "too few are compared");
    Ok(())
}

pub fn a_seed_always_gives_the_same_module() -> Verdict {
    let [first, again, other] = [7, 7, 8].map(|seed| meaning(&generate::mutant(&generate::well_typed(seed), 1)));
    assert!(first == again && first != other);
    Ok(())
}

pub fn shrinking_keeps_only_what_shows_the_fault() -> Verdict {
    let faulty =
        |module: &Module| module.code.contains(&Instr::While) && verify(module.clone(), &Limits::default()).is_ok();
    let candidates = (0..).map(generate::well_typed);
    let module = candidates.filter(|module| (150..300).contains(&module.code.len())).find(faulty).ok_or("no module")?;
    let shrunk = shrink(&module, faulty);
    assert!(faulty(&shrunk) && shrunk.code.len() < 20, "{:?}", shrunk.code);
    Ok(())
}
