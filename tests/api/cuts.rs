//! The structures of the ML library, when a call runs out of fuel and the host goes on to make another.

use seck::{Code, Linker, Value};

use crate::loader;

/// `source` exports `change` and `intact`. The first is cut at every amount of fuel that it can be.
fn survives_every_cut(source: &str) {
    let module = loader().load_ml(source).unwrap_or_else(|error| panic!("{error}"));
    for budget in 0.. {
        let mut instance = Linker::new().instantiate(&module, ()).unwrap();
        instance.set_fuel(budget);
        let outcome = instance.call("change", &[Value::Unit]);
        instance.set_fuel(10_000_000);
        assert_eq!(instance.call("intact", &[Value::Unit]).unwrap(), Value::Bool(true), "cut at {budget}");
        match outcome {
            Ok(_) => return assert!(budget > 20),
            Err(error) => assert_eq!(error.code(), Code::OutOfFuel),
        }
    }
}

const TABLE: &str = "
    let table = Hashtbl.create 1
    let () = for key = 1 to 16 do Hashtbl.add table (key, key) key done
    let has key = Hashtbl.find_opt table (key, key) = Some key
    let is_counted () = Hashtbl.length table = Hashtbl.fold (fun _ _ count -> count + 1) table 0
    let has_all first last = List.for_all has (List.init (last - first + 1) (( + ) first))
    let goes_on () =
      for key = 100 to 150 do Hashtbl.replace table (key, key) key done;
      has_all 100 150 && is_counted ()
";

#[test]
fn a_table_keeps_its_entries() {
    survives_every_cut(&format!(
        "{TABLE}
        let[@export] change () =
          Hashtbl.add table (17, 17) 17; Hashtbl.remove table (1, 1); Hashtbl.replace table (18, 18) 18
        let[@export] intact () = has_all 2 16 && is_counted () && goes_on () && has_all 2 16"
    ));
}

#[test]
fn a_table_is_cleared_whole_or_not_at_all() {
    survives_every_cut(&format!(
        "{TABLE}
        let[@export] change () = Hashtbl.clear table
        let[@export] intact () = (has_all 1 16 || Hashtbl.length table = 0) && is_counted () && goes_on ()"
    ));
}

#[test]
fn queues_keep_their_elements_in_order() {
    survives_every_cut(
        "let front = Queue.create () and back = Queue.create ()
        let () = for n = -1 to 2 do Queue.add n back done
        let () = for _ = 1 to 2 do ignore (Queue.take back) done; Queue.add 3 back; Queue.add 4 back
        let[@export] change () = Queue.add 5 back; Queue.add (Queue.peek back - 1) front; Queue.transfer back front
        let[@export] intact () =
          let all = List.of_seq (Seq.append (Queue.to_seq front) (Queue.to_seq back)) in
          List.mem all [ [ 1; 2; 3; 4 ]; [ 1; 2; 3; 4; 5 ]; [ 0; 1; 2; 3; 4; 5 ] ]",
    );
}

#[test]
fn stacks_and_buffers_keep_their_contents() {
    survives_every_cut(
        r#"let stack = Stack.create () and buffer = Buffer.create 2
        let () = for n = 1 to 4 do Stack.push n stack done; Buffer.add_string buffer "ab"
        let[@export] change () = Stack.push 5 stack; Buffer.add_char buffer 'c'; Buffer.add_string buffer "def"
        let[@export] intact () =
          List.mem (List.of_seq (Stack.to_seq stack)) [ [ 4; 3; 2; 1 ]; [ 5; 4; 3; 2; 1 ] ]
          && List.mem (Buffer.contents buffer) [ "ab"; "abc"; "abcdef" ]"#,
    );
}

#[test]
fn a_sort_loses_no_element() {
    for sort in ["sort", "stable_sort"] {
        survives_every_cut(&format!(
            "let array = Array.init 9 (fun n -> n * 4 mod 9)
            let[@export] change () = Array.{sort} compare array
            let[@export] intact () = List.for_all (fun n -> Array.mem n array) (List.init 9 Fun.id)"
        ));
    }
}

#[test]
fn a_lazy_value_is_computed_again() {
    survives_every_cut(
        "let cell = lazy (List.length (List.init 5 succ))
        let[@export] change () = ignore (Lazy.force cell)
        let[@export] intact () = Lazy.force cell = 5",
    );
}
