//! What a binding to another language needs, since it has no Rust types to go by.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use seck::types::Structure;
use seck::{AnyResource, Caller, Code, Handle, Interface, Limits, Linker, Value};

use crate::{code, instance, module};

#[test]
fn types_can_be_taken_apart() {
    let module = module(
        "data tree = Leaf | Node(left: tree, label: string, raw: bytes(heap))
         exception Lost(float)
         import visit: (int -> bool) -> unit
         export func same(tree: tree) -> tree { fetch tree }",
    );
    let Structure::Function(params, _) = module.export_type("same").unwrap().structure() else { panic!() };
    let Structure::Declared(name, variants) = params[0].structure() else { panic!() };
    assert_eq!((name.as_str(), variants[0].name.as_str()), ("tree", "Leaf"));
    assert_eq!(variants[1].field_names, ["left", "label", "raw"]);
    let fields: Vec<Structure> = variants[1].fields.iter().map(|field| field.structure()).collect();
    assert!(matches!(fields[..], [Structure::Declared(..), Structure::String, Structure::Bytes]));
    assert!(variants[1].fields[0] == params[0] && variants[1].fields[1] != params[0]);

    let (name, visit) = &module.import_types()[0];
    let Structure::Function(params, result) = visit.structure() else { panic!() };
    assert_eq!([name.clone(), params[0].to_string(), result.to_string()], ["visit", "int -> bool", "unit"]);
    assert_eq!(module.payload_types("Lost").unwrap()[0].to_string(), "float");
    assert!(module.payload_types("Found").is_none());
    assert_eq!(code(module.export_type("other")), Code::BadCall);
}

#[test]
fn a_watcher_can_interrupt_a_call_and_a_callback() {
    let module = module(
        "import apply: (() -> unit) -> unit
         export func spin() -> unit { while { quote true } do { }; quote () }
         export func nested() -> unit { fetch apply; fetch spin; app }",
    );
    let mut linker = Linker::new();
    linker.func("apply", &[], |caller: &mut Caller<()>, function: Handle| caller.call::<()>(&function, ()));
    let mut instance = linker.instantiate(&module, ()).unwrap();
    let looks = Arc::new(AtomicU32::new(0));
    let counted = looks.clone();
    let interrupter = instance.interrupter();
    instance.watch(move || {
        if counted.fetch_add(1, Ordering::Relaxed) % 3 == 2 {
            interrupter.interrupt();
        }
    });
    assert_eq!(code(instance.call("spin", &[])), Code::Interrupted);
    assert_eq!(code(instance.resume()), Code::Interrupted);
    assert_eq!(code(instance.call("nested", &[])), Code::Interrupted);
    assert_eq!(looks.load(Ordering::Relaxed), 9);
}

#[test]
fn handles_that_are_released_together_share_a_pin() {
    let mut instance = instance(
        "export func first() -> int { quote 1 }
         export func second() -> int { quote 2 }",
    );
    let mut pin = |name| match instance.export(name).unwrap() {
        Value::Handle(handle) => handle.pin().unwrap(),
        other => panic!("{other}"),
    };
    assert_eq!(pin("first"), pin("first"));
    assert_ne!(pin("first"), pin("second"));
}

#[test]
fn a_resource_is_shared_until_the_instance_lets_go() {
    let mut instance = instance("data conn\n export func ignore(conn: conn) -> unit { quote () }");
    let conn = AnyResource::new("conn", ());
    assert!(!conn.is_shared());
    instance.call("ignore", &[Value::Resource(conn.clone())]).unwrap();
    assert!(conn.is_shared());
    instance.collect();
    assert!(!conn.is_shared());
}

#[test]
fn limits_can_be_set_by_name() {
    let mut limits = Limits::default();
    let names = ["input_bytes", "instructions", "nesting", "type_depth", "types", "width", "work_per_item", "work"];
    names.into_iter().zip(1..).for_each(|(name, value)| limits.set(name, value).unwrap());
    let sizes = [limits.input_bytes, limits.instructions, limits.nesting, limits.type_depth, limits.types];
    assert_eq!((sizes, limits.width, limits.work_per_item, limits.work), ([1, 2, 3, 4, 5], 6, 7, 8));
    assert!(limits.set("height", 1).unwrap_err().message.contains("`height`"));
}

#[test]
fn an_interface_can_be_read_as_it_was_saved() {
    let utf16: Vec<u8> = "\u{feff}val total : int\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(Interface::from_bytes(&utf16).unwrap().to_string(), "val total : int\n");
    assert_eq!(code(Interface::from_bytes(b"%PDF-1.7")), Code::Encoding);
}
