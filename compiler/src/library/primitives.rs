//! OCaml's `%` primitives, which a program may name in an `external`.

/// For each module, its definitions that are primitives, as `primitive=name`.
const PRIMITIVES: [(&str, &str); 13] = [
    (
        "Stdlib",
        "raise=raise reraise=raise raise_notrace=raise_notrace equal== notequal=<> lessthan=< greaterthan=> \
         lessequal=<= greaterequal=>= compare=compare eq=== noteq=!= boolnot=not sequand=&& sequor=|| revapply=|> \
         apply=@@ negint=~- succint=succ predint=pred addint=+ subint=- mulint=* divint=/ modint=mod andint=land \
         orint=lor xorint=lxor lslint=lsl lsrint=lsr asrint=asr negfloat=~-. addfloat=+. subfloat=-. mulfloat=*. \
         divfloat=/. absfloat=abs_float floatofint=float_of_int intoffloat=int_of_float ignore=ignore field0=fst field0=! \
         field1=snd makemutable=ref setfield0=:= incr=incr decr=decr",
    ),
    ("Sys", "opaque=opaque_identity"),
    ("Lazy", "lazy_force=force"),
    (
        "Array",
        "array_length=length array_safe_get=get array_safe_set=set array_unsafe_get=unsafe_get \
         array_unsafe_set=unsafe_set",
    ),
    (
        "String",
        "string_length=length string_safe_get=get string_unsafe_get=unsafe_get \
         string_safe_get=get_uint8 string_unsafe_get=get_uint8 caml_string_get16=get_uint16_le \
         caml_string_get32=get_int32_le caml_string_get64=get_int64_le",
    ),
    (
        "Bytes",
        "bytes_length=length bytes_safe_get=get bytes_safe_set=set bytes_unsafe_get=unsafe_get \
         bytes_unsafe_set=unsafe_set bytes_safe_get=get_uint8 bytes_unsafe_get=get_uint8 \
         bytes_safe_set=set_uint8 bytes_unsafe_set=set_uint8 bytes_to_string=unsafe_to_string \
         bytes_of_string=unsafe_of_string caml_bytes_get16=get_uint16_le caml_bytes_get32=get_int32_le \
         caml_bytes_get64=get_int64_le caml_bytes_set16=set_uint16_le caml_bytes_set32=set_int32_le \
         caml_bytes_set64=set_int64_le",
    ),
    ("Int32", SIZED),
    ("Int64", SIZED),
    ("Nativeint", SIZED),
    ("Int", "bswap16=swap_16"),
    ("Int32", "bswap_int32=swap_bytes"),
    ("Int64", "bswap_int64=swap_bytes"),
    ("Nativeint", "bswap_native=swap_bytes"),
];

/// These begin with the name of their type, as `int32_add` does.
const SIZED: &str = "neg=neg add=add sub=sub mul=mul div=div mod=rem and=logand or=logor xor=logxor lsl=shift_left \
    asr=shift_right lsr=shift_right_logical of_int=of_int to_int=to_int of_int32=of_int32 to_int32=to_int32";

/// The definitions of the library that do what the primitive does, each with its module. There may be several, since
/// OCaml lets a primitive have any type that is stored alike: a byte may be a `char` or an `int`, for example.
pub fn definitions_of_primitive(primitive: &str) -> Vec<(&'static str, &'static str)> {
    // The unchecked accesses to several bytes are checked here.
    let primitive = primitive.strip_suffix('u').filter(|stem| stem.starts_with("caml_")).unwrap_or(primitive);
    let for_bytes = primitive.replace("string", "bytes");
    let mut found = vec![];
    for (module, table) in PRIMITIVES {
        let prefix = if table == SIZED { format!("{}_", module.to_lowercase()) } else { String::new() };
        let pairs = table.split(' ').filter_map(|pair| pair.split_once('='));
        let is_named = |name| [primitive, &for_bytes].iter().any(|it| it.strip_prefix(&prefix) == Some(name));
        found.extend(pairs.filter(|&(name, _)| is_named(name)).map(|(_, definition)| (module, definition)));
    }
    found
}
