//! Calls that happen wholly or not at all.

use seck::{Budget, Caller, Code, Collector, Handle, Value};

use crate::*;

fn atomic_ml(source: &str) -> Module {
    loader().atomic(true).checked(true).load_ml(source).unwrap_or_else(|error| panic!("{error}"))
}

fn start(module: &Module, memory: usize, collector: Collector) -> Instance<()> {
    let linker = linker_with(|config| (config.memory, config.collector, config.checked) = (memory, collector, true));
    linker.instantiate(module, ()).unwrap()
}

fn state(instance: &mut Instance<()>) -> Value {
    instance.call("state", &[]).unwrap()
}

/// `source` exports `change` and `state`. The first is cut at every amount of fuel that it can be, in one instance, and
/// then ends as it does with no log and no cuts.
fn leaves_no_trace(source: &str) {
    let mut plain = Linker::new().instantiate(&ml(source), ()).unwrap();
    let before = state(&mut plain);
    let fuel_before = plain.fuel_used();
    plain.call("change", &[]).unwrap();
    let needed = plain.fuel_used() - fuel_before;
    let after = state(&mut plain);
    assert_ne!(before, after);

    let module = atomic_ml(source);
    for collector in [Collector::On, Collector::Stress] {
        let mut instance = start(&module, 64 << 20, collector);
        for fuel in 0..needed {
            assert_eq!(code(instance.call_with("change", &[], Budget::new().fuel(fuel))), Code::OutOfFuel);
            assert_eq!(state(&mut instance), before, "cut at {fuel}");
        }
        instance.call_with("change", &[], Budget::new().fuel(needed)).unwrap();
        assert_eq!(state(&mut instance), after);
    }
}

#[test]
fn every_cut_leaves_cells_fields_and_tables_as_they_were() {
    leaves_no_trace(
        "type account = { mutable cents : int; mutable notes : string list }
         let accounts = Hashtbl.create 1
         let () = for id = 1 to 2 do Hashtbl.add accounts id { cents = 10 * id; notes = [ string_of_int id ] } done
         let moves = ref 0
         let[@export] change () =
           let from = Hashtbl.find accounts 1 in
           from.cents <- from.cents - 5; from.notes <- [ string_of_int from.cents ];
           Hashtbl.replace accounts 3 { cents = 5; notes = [] }; Hashtbl.remove accounts 1; incr moves; incr moves
         let[@export] state () = (!moves, Hashtbl.fold (fun id a all -> (id, a.cents, a.notes) :: all) accounts [])",
    );
}

#[test]
fn every_cut_leaves_bytes_and_bulk_writes_as_they_were() {
    leaves_no_trace(
        r#"let text = Bytes.init 700 (fun n -> Char.chr (n mod 251)) and words = Array.init 150 (fun n -> [ n ])
         let[@export] change () =
           Bytes.set text 9 'a'; Bytes.fill text 3 13 'b'; Bytes.blit text 0 text 21 650; Bytes.blit_string "xyz" 0 text 697 3;
           words.(70) <- []; Array.fill words 1 2 []; Array.blit words 0 words 5 140; Bytes.set text 22 'c'
         let[@export] state () = (text, words)"#,
    );
}

const STORE: &str = "
    let cells = Array.init 2000 (fun n -> ref (string_of_int n))
    let count = ref 0
    let[@export] state () = (!count, Array.map ( ! ) cells)
    let fail () = ignore (1 / (!count - !count))
    let[@export] replace rounds =
      for round = 1 to rounds do Array.iteri (fun n _ -> cells.(n) := \"\"; cells.(n) <- ref (string_of_int round)) cells done;
      fail ()
    let[@export] thin () = Array.iteri (fun n _ -> if n mod 2 = 0 then cells.(n) <- ref (string_of_int (-n))) cells
    let[@export] hammer rounds = for _ = 1 to rounds do incr count; Array.fill cells 0 2000 cells.(0) done; fail ()
    let[@export] count_to n = for _ = 1 to n do incr count done; fail ()
    let local n = let scratch = Array.make n 0 in for i = 0 to n - 1 do scratch.(i) <- i done; scratch.(n - 1)
    let[@export] through_locals () =
      for round = 1 to 20 do count := local 3000 + local 5; cells.(round) <- ref (String.make 9000 'x') done;
      fail ()
    let[@export] raises () : unit = incr count; raise Not_found
";

#[test]
fn a_trap_is_undone_whatever_the_collector_and_the_regions_did_meanwhile() {
    let mut instance = start(&atomic_ml(STORE), 1 << 20, Collector::On);
    // Old objects and new ones now share pages, and the new go into holes.
    instance.call("thin", &[]).unwrap();
    instance.collect();
    let before = state(&mut instance);
    let collections = instance.collections().count;
    for (name, arguments) in
        [("replace", &[Value::Int(25)][..]), ("through_locals", &[]), ("replace", &[Value::Int(1)])]
    {
        assert_eq!(code(instance.call(name, arguments)), Code::DivisionByZero, "{name}");
        instance.collect();
        assert_eq!(state(&mut instance), before, "{name}");
    }
    assert!(instance.collections().count > collections + 3, "only the log held the old values");
    assert_eq!(code(instance.call("raises", &[])), Code::UncaughtException);
    assert_eq!(state(&mut instance), before);
}

#[test]
fn the_log_holds_each_word_once_and_counts_against_the_limit() {
    let mut instance = start(&atomic_ml(STORE), 400 << 10, Collector::On);
    let before = state(&mut instance);
    assert_eq!(code(instance.call("count_to", &[Value::Int(100_000)])), Code::DivisionByZero);
    assert_eq!(code(instance.call("hammer", &[Value::Int(200)])), Code::DivisionByZero);
    assert_eq!(state(&mut instance), before);

    let large = "let all = Array.make 60_000 1
        let[@export] fill () = Array.fill all 0 60_000 2
        let[@export] each () = for n = 0 to 59_999 do all.(n) <- 2 done
        let[@export] fresh () = let made = Array.make 30_000 0 in Array.fill made 0 30_000 1; all.(0) <- made.(7)
        let[@export] state () = Array.fold_left ( + ) 0 all";
    let mut instance = start(&atomic_ml(large), 1 << 20, Collector::On);
    let idle = instance.memory_used();
    for name in ["fill", "each"] {
        assert_eq!(code(instance.call(name, &[])), Code::OutOfMemory, "{name}");
        assert_eq!((state(&mut instance), instance.memory_used() <= idle), (Value::Int(60_000), true));
    }
    instance.call("fresh", &[]).unwrap();
}

#[test]
fn a_pause_keeps_the_log() {
    let mut instance = start(&atomic_ml(STORE), 4 << 20, Collector::On);
    let before = state(&mut instance);
    instance.set_fuel(5000);
    assert_eq!(code(instance.call("thin", &[])), Code::OutOfFuel);
    instance.collect();
    instance.add_fuel(5000);
    assert_eq!(code(instance.resume()), Code::OutOfFuel);
    instance.set_fuel(u64::MAX);
    assert_eq!(state(&mut instance), before);
}

const CALLBACKS: &str = r#"
    exception Stop
    import run: (() -{read(heap), write(heap), raise(Stop)}-> unit) -{read(heap), write(heap), raise(Stop)}-> unit
    import keep: ref(heap, int) -> unit
    quote 0; ref heap; let before
    quote 0; ref heap; let inside
    quote 0; ref heap; let after
    export func go(inner: int, outer: int) -{read(heap), write(heap), raise(Stop)}-> unit {
      fetch before; quote 1; set; drop
      fetch run
      func () -{read(heap), write(heap), raise(Stop)}-> unit {
        fetch inside; quote 2; set; drop
        fetch before; quote 5; set; drop
        fetch inner; quote 2; eq; cond { raise Stop }
        quote 1; fetch inner; div; drop; quote ()
      }
      app; drop
      fetch after; quote 3; set; drop
      quote 1; fetch outer; div; drop; quote ()
    }
    export func make() -{init(heap), write(heap)}-> unit {
      quote 8; ref heap; let made
      fetch made; quote 9; set; drop
      fetch before; quote 1; set; drop
      fetch keep; fetch made; app
      trap "late"
    }
    export func peek(cell: ref(heap, int)) -{read(heap)}-> int { fetch cell; get }
    export func state() -{read(heap)}-> (int * int * int) { fetch before; get; fetch inside; get; fetch after; get; tuple 3 }"#;

fn with_callbacks() -> Instance<Option<Handle>> {
    let mut linker = linker_with(|config| config.collector = Collector::Stress);
    linker.func("run", &[], |caller: &mut Caller<Option<Handle>>, function: Handle| {
        // It carries on, whatever has become of the callback.
        let _ = caller.call::<()>(&function, ());
        Ok(())
    });
    linker.func("keep", &[], |caller: &mut Caller<Option<Handle>>, cell: Handle| {
        *caller.state_mut() = Some(cell);
        Ok(())
    });
    linker.instantiate(&loader().atomic(true).load(CALLBACKS).unwrap_or_else(|error| panic!("{error}")), None).unwrap()
}

#[test]
fn a_callback_that_traps_is_undone_by_itself() {
    const TRAPS: i64 = 0;
    const RETURNS: i64 = 1;
    const RAISES: i64 = 2;
    for (inner, outer, expected) in [
        (RETURNS, RETURNS, (5, 2, 3)),
        (TRAPS, RETURNS, (1, 0, 3)),
        (RAISES, RETURNS, (5, 2, 3)),
        (RETURNS, TRAPS, (0, 0, 0)),
        (TRAPS, TRAPS, (0, 0, 0)),
    ] {
        let mut instance = with_callbacks();
        assert_eq!(instance.call("go", &[Value::Int(inner), Value::Int(outer)]).is_ok(), outer == RETURNS);
        let found = instance.func::<(), (i64, i64, i64)>("state").unwrap().call(&mut instance, ()).unwrap();
        assert_eq!(found, expected, "{inner} {outer}");
    }
}

/// `go` has state in a region of its own. Two callbacks, one inside the other, each change all of it, and then trap if
/// `outer` or `inner` is 0.
const LOCAL_STATE: &str = r#"
    import run: forall r. (() -{all(r), all(heap)}-> unit) @r -{all(r), all(heap)}-> unit
    quote 0; ref heap; let lasting
    export func go(inner: int, outer: int) -{all(heap)}-> (int * int * int * int) {
      letregion r {
        quote 0; ref r; let cell
        quote 600; quote 0; array_new r; let words
        quote 0; string_of_int r; ref r; let text
        func @r () -{all(r), all(heap)}-> unit {
          fetch lasting; fetch lasting; get; quote 1; add; set; drop
          fetch cell; fetch cell; get; quote 1; add; set; drop
          fetch words; quote 0; quote 600; fetch cell; get; array_fill; drop
          quote 0; let round
          while { fetch round; quote 300; lt } do {
            letregion young {
              quote 1; ref young; quote 2; set; drop
              fetch round; quote 9; mul; quote 1; add; quote 0; array_new young; quote 0; quote 7; array_set; drop
            }
            fetch text; fetch cell; get; quote 99; mul; string_of_int r; set; drop
            fetch round; quote 1; add; assign round
          }
          quote ()
        }; let change
        fetch run; tapp(; r)
        func @r () -{all(r), all(heap)}-> unit {
          fetch change; app 0; drop
          fetch run; tapp(; r)
          func @r () -{all(r), all(heap)}-> unit { fetch change; app 0; drop; quote 1; fetch inner; div; drop; quote () }
          app; drop
          quote 1; fetch outer; div; drop; quote ()
        }
        app; drop
        fetch lasting; get; fetch cell; get; fetch words; quote 599; array_get; fetch text; get; string_len; tuple 4
      }
    }"#;

#[test]
fn a_callback_that_traps_is_undone_in_the_regions_of_its_callers_too() {
    let module = Loader::new().atomic(true).checked(true).load(LOCAL_STATE).unwrap_or_else(|error| panic!("{error}"));
    for collector in [Collector::On, Collector::Stress] {
        let mut linker = linker_with(|config| (config.collector, config.checked) = (collector, true));
        linker.func("run", &[], |caller: &mut Caller<()>, function: Handle| {
            caller.call::<()>(&function, ()).or_else(|error| match error.code() {
                Code::DivisionByZero => Ok(()),
                _ => Err(error),
            })
        });
        for (inner, outer, expected) in
            [(1, 1, (2, 2, 2, 3)), (0, 1, (1, 1, 1, 2)), (1, 0, (0, 0, 0, 1)), (0, 0, (0, 0, 0, 1))]
        {
            let mut instance = linker.instantiate(&module, ()).unwrap();
            let go = instance.func::<(i64, i64), (i64, i64, i64, i64)>("go").unwrap();
            assert_eq!(go.call(&mut instance, (inner, outer)).unwrap(), expected, "{inner} {outer}");
        }
    }
}

#[test]
fn a_callback_that_runs_out_of_memory_is_not_undone_into_what_was_given_back() {
    let text = "import run: (() -{all(heap)}-> unit) -{all(heap)}-> unit
         quote 0; ref heap; let cell
         func nest(depth: int) -> int {
           fetch depth; quote 0; eq
           cond { quote 0 } else {
             letregion r { quote 0; ref r; dup; fetch nest; fetch depth; quote 1; sub; app; set; drop; get }
           }
         }
         export func go() -{all(heap)}-> int {
           fetch run
           func () -{all(heap)}-> unit {
             fetch cell; quote 1; set; drop; fetch nest; quote 10000; app; drop
             quote 1000000; quote 0; array_new heap; drop; quote ()
           }
           app; drop; fetch cell; get
         }";
    let mut linker = linker_with(|config| config.memory = 4 << 20);
    linker.func("run", &[], |caller: &mut Caller<()>, function: Handle| {
        assert_eq!(code(caller.call::<()>(&function, ())), Code::OutOfMemory);
        Ok(())
    });
    let mut instance = linker.instantiate(&Loader::new().atomic(true).load(text).unwrap(), ()).unwrap();
    assert_eq!(instance.call("go", &[]).unwrap(), Value::Int(0));
}

#[test]
fn what_a_failed_call_made_and_handed_over_stays_as_it_left_it() {
    let mut instance = with_callbacks();
    assert_eq!(code(instance.call("make", &[])), Code::ExplicitTrap);
    instance.collect();
    let cell = Value::Handle(instance.state().unwrap());
    assert_eq!(instance.call("peek", &[cell]).unwrap(), Value::Int(9));
    assert_eq!(instance.call("state", &[]).unwrap().to_string(), "(0, 0, 0)");
}

#[test]
fn a_panic_and_a_result_that_does_not_convert_are_undone() {
    let module = atomic_ml(
        r#"external hook : unit -> unit = "hook"
           let count = ref 0
           let[@export] hooked () = incr count; hook ()
           let[@export] garbled () = incr count; "\xff"
           let[@export] state () = !count"#,
    );
    let mut linker = Linker::new();
    linker.func("hook", &[], |_: &mut Caller<()>| -> Result<()> { std::panic::resume_unwind(Box::new(())) });
    let mut instance = linker.instantiate(&module, ()).unwrap();
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| instance.call("hooked", &[]))).is_err());
    assert_eq!(code(instance.func::<(), String>("garbled").unwrap().call(&mut instance, ())), Code::BadCall);
    assert_eq!(state(&mut instance), Value::Int(0));
}
