//! Completion, references, renaming, the outline and the colours of `.seck` files.

use crate::*;

/// The labels that are offered at the `$` of `text`.
fn offered(client: &mut Client, text: &str) -> Vec<String> {
    let items = client.ask_at(SECK, "completion", text, json!({}))["result"].clone();
    items.as_array().into_iter().flatten().map(|item| item["label"].as_str().unwrap().to_string()).collect()
}

/// `text` after `edits`, which are within lines and in order.
fn edited(text: &str, edits: &Value) -> String {
    let mut lines: Vec<Vec<u16>> = text.split('\n').map(|line| line.encode_utf16().collect()).collect();
    for edit in edits.as_array().unwrap().iter().rev() {
        let number = |pointer| edit.pointer(pointer).unwrap().as_u64().unwrap() as usize;
        let columns = number("/range/start/character")..number("/range/end/character");
        lines[number("/range/start/line")].splice(columns, edit["newText"].as_str().unwrap().encode_utf16());
    }
    lines.iter().map(|line| String::from_utf16(line).unwrap()).collect::<Vec<_>>().join("\n")
}

/// `text` with the name at its `$` renamed, or the reason why not.
fn renamed(client: &mut Client, text: &str, name: &str) -> String {
    let reply = client.ask_at(SECK, "rename", text, json!({ "newName": name }));
    match reply["error"]["message"].as_str() {
        Some(reason) => reason.into(),
        None => edited(&text.replace('$', ""), &reply["result"]["changes"][SECK]),
    }
}

#[test]
fn an_instruction_is_offered_with_its_reference() {
    let mut client = Client::start();
    let reply = client.ask_at(SECK, "completion", "func f() -> int {\n  quote \"😀\"; arr$ay", json!({}));
    let items = reply["result"].as_array().unwrap();
    let item = items.iter().find(|item| item["label"] == "array_get").unwrap();
    assert_eq!((&item["detail"], &item["textEdit"]["range"]), (&json!("array(r, τ) int → τ"), &range(1, 14, 19)));
    assert!(item["documentation"].as_str().unwrap().contains("effects  read(r)\nfuel     1\nexample  quote 7"));
    let is_offered = |word: &str| items.iter().any(|item| item["label"] == word && item["documentation"].is_string());
    for doc in seck_spec::InstrDoc::all() {
        assert_eq!(is_offered(doc.name), doc.is_written_by_name(), "{}", doc.name);
    }
}

#[test]
fn completion_offers_what_fits_and_is_in_scope() {
    let mut client = Client::start();
    let declared = "\nregion vault; exception E; data t = A(x: int) | B; import out: int -> unit";
    for (text, expected) in [
        ("quote 1; let a; { quote 2; let gone }\nfunc f(n: int) -> int { fetch $ }", "n f a out"),
        ("quote 1; let a, a; assign a$; let later", "a"),
        ("letregion r { quote 1; ref $ }", "r heap vault"),
        ("quote \"\" @$", "heap vault"),
        ("func f<'a, r, !e>(x: '$) -> int { }", "'a"),
        ("func f<'a, r, !e>(x: int) -{!$}-> int { }", "!e"),
        ("raise $", "E"),
        ("case { t.$ }", "B A"),
        ("make $", "B A Nil Cons None Some"),
        ("field $", "x"),
        ("host $", "out"),
        ("quote 1; let $", ""),
        ("quote 1 // fetch $", ""),
        ("quote \"fetch $\"", ""),
    ] {
        assert_eq!(offered(&mut client, &format!("{text}{declared}")).join(" "), expected, "{text}");
    }
    assert!(offered(&mut client, "data t = A\nfunc f(x: $").ends_with(&["option".into(), "t".into()]));
    assert!(offered(&mut client, "import f: int -{$").join(" ").contains("random init read"));
    assert!(offered(&mut client, "use io, $").contains(&"vector".into()));
    assert_eq!(offered(&mut client, "use vector\ncast vector.$"), ["vector"]);

    let reply = client.ask_at(SECK, "completion", "use vector\ncall vector.le$", json!({}));
    let item = reply["result"].as_array().unwrap().iter().find(|item| item["label"] == "length").unwrap();
    assert_eq!(item["detail"], "export func length<'a, r>(vector: vector('a) @r) -{read(r)}-> int");
    assert!(!offered(&mut client, "use vector\ncall vector.$").contains(&"check".into()));
}

#[test]
fn hover_adds_the_reference_or_the_declaration() {
    let mut client = Client::start();
    client.open(SECK, "// Twice.\nfunc f(n: int) -{get(heap)}-> int { fetch n; dup; add }\nquote 1; call f");
    assert!(client.hover(1, 46).contains("\n\ndup\n\nCopies the top value.\n"));
    assert!(client.hover(2, 14).ends_with("\n\n// Twice.\nfunc f(n: int) -{get(heap)}-> int"));
    assert!(!client.hover(1, 18).contains("fuel"), "an effect is not the instruction of its name");
    client.open(SECK, "cond { neg");
    assert!(client.hover(0, 8).starts_with("neg\n"));
}

#[test]
fn references_follow_scopes() {
    let mut client = Client::start();
    let text = "quote 1; let x\n{ quote 2; let x; fetch x }\nfetch $x; assign x; typo";
    for (includes, expected) in [(true, 0), (false, 1)] {
        let reply = client.ask_at(SECK, "references", text, json!({ "context": { "includeDeclaration": includes } }));
        let found: Vec<_> = reply["result"].as_array().unwrap().iter().map(|it| it["range"].clone()).collect();
        assert_eq!(found, [range(0, 13, 14), range(2, 6, 7), range(2, 16, 17)][expected..]);
    }
}

#[test]
fn every_sort_of_name_can_be_renamed() {
    let mut client = Client::start();
    // Each `#` is the name, and each `x` a namesake that must stay.
    for text in [
        "quote \"😀\"; let #; { quote 2; let x; fetch x }; fetch #; // x",
        "export func #(n: int) -> int { fetch n; call # }\nfetch #; export x",
        "func f<#>(x: ref(#, int)) -{read(#)}-> int { fetch x; get }\nletregion x { }",
        "func f<'#, !x>(x: '#) -> '# { fetch x }\nimport g: forall 'x. 'x -> 'x",
        "import g: forall !#. unit -{!#}-> unit",
        "private region #, y; capability x; quote 1; ref #",
        "capability #; import x: unit -{#}-> unit",
        "exception #(int); func x() -{raise(#)}-> int { try { quote 1; raise # } catch #(x) { fetch x } }",
        "data #('a) @x = x | B(#('a) @x); make #.x(int)",
        "data t @# = A(string @#)",
        "data x = # | B; make x.#; case { # => { } _ => { } }",
        "type # = int; func x(n: #) -> # { fetch n }",
        "data a = A(mut #: int); data b = B(x: int)\nquote 1; make A; dup; quote 2; do set_field #; field #; make B; field x",
        "reset0 int { shift0_scoped x @#: int { quote \"\" @#; drop; quote 1 } }",
    ] {
        for (at, _) in text.match_indices('#') {
            let marked = format!("{}${}", &text[..at], &text[at..]).replace('#', "x");
            assert_eq!(renamed(&mut client, &marked, "né"), text.replace('#', "né"), "{marked}");
        }
    }
}

#[test]
fn a_rename_that_could_change_the_program_is_refused() {
    let mut client = Client::start();
    for (text, name, reason) in [
        ("quote 1; let $a; quote 2; let b; fetch a", "b", "would clash"),
        ("quote 1; let a; quote 2; let $b; fetch a", "a", "would clash"),
        ("letregion $r { quote 1; ref heap }", "heap", "would clash"),
        ("data $t = A", "int", "would clash"),
        ("export func $f() -> unit { quote () }; quote 1; export g", "g", "already has"),
        ("quote 1; let $a", "a b", "is not a name"),
        ("quote 1; let $a; cast 1 fetch a", "b", "may hide a use"),
        ("quote 1; let $a; { fetch a", "b", "may hide a use"),
        ("import $print: string -> unit", "b", "the host supplies"),
        ("use list; call list.$length", "b", "belongs to the library"),
        ("quote 1; ref $heap", "b", "is not declared"),
        ("data a = A($x: int); data b = B(x: int); field x", "y", "line 1 of a b.seck could mean"),
    ] {
        let said = renamed(&mut client, text, name);
        assert!(said.contains(reason), "{text}: {said}");
    }
    assert_eq!(client.ask_at(SECK, "prepareRename", "$nil", json!({}))["error"]["code"], -32803);
    assert_eq!(client.ask_at(SECK, "prepareRename", "let $ab", json!({}))["result"], range(0, 4, 6));
}

#[cfg(unix)]
#[test]
fn names_are_followed_across_files() {
    let (folder, root) = project();
    let [main, money, shop] = ["main", "money", "shop"].map(|name| format!("{root}/{name}.seck"));
    let declared =
        "data amount = Cents(count: int)\nexception Broke\nexport func zero() -> amount { quote 0; make Cents }";
    let user = "use money\ncall money.zero; field count; make money.amount.Cents; case { money.Cents => { } }";
    fs::write(folder.path().join("money.seck"), declared).unwrap();
    fs::write(folder.path().join("shop.seck"), user).unwrap();
    fs::write(folder.path().join("other.seck"), "data t = Cents(count: int); func zero() -> t { typo }").unwrap();
    let mut client = Client::start();

    for (text, defined) in [
        ("use $money", range(0, 0, 0)),
        ("use money; call money.$zero", range(2, 12, 16)),
        ("use money; cast money.$amount", range(0, 5, 11)),
        ("use money; raise money.$Broke", range(1, 10, 15)),
        ("use money; call money.zero; field $count", range(0, 20, 25)),
    ] {
        let found = client.ask_at(&main, "definition", text, json!({}))["result"].clone();
        assert_eq!(found, json!({ "uri": money, "range": defined }), "{text}");
    }
    let text = "use money; call money.zero; field count; make money.Cents";
    for name in ["zero", "count", "Cents"] {
        let reply = client.ask_at(&main, "rename", &text.replace(name, &format!("${name}")), json!({ "newName": "N" }));
        let changes = &reply["result"]["changes"];
        assert_eq!(changes.as_object().map(|files| files.len()), Some(3), "{reply}");
        for (uri, before) in [(&main, text), (&money, declared), (&shop, user)] {
            assert_eq!(edited(before, &changes[uri]), before.replace(name, "N"));
        }
    }
    client.open_all(&shop, "use money; { call money.zero");
    let reply = client.ask_at(&main, "rename", "use money; call money.$zero", json!({ "newName": "N" }));
    assert_eq!(reply["error"]["message"], "an error in shop.seck may hide a use of the name");
}

fn spelled(symbols: &Value) -> String {
    let each = symbols.as_array().unwrap().iter().map(|symbol| match symbol.get("children") {
        Some(children) => format!("{}({})", symbol["name"].as_str().unwrap(), spelled(children)),
        None => symbol["name"].as_str().unwrap().to_string(),
    });
    each.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_outline_nests_and_survives_errors() {
    let mut client = Client::start();
    let text = "$region a, b\ndata t('x) = A(n: int) | B\nquote 1; let top; quote 2; export two
export func f(p: int) -> int {\n  let local; typo\n  func g() -> int { }\n}\nfunc h() -> int {";
    let symbols = client.ask_at(SECK, "documentSymbol", text, json!({}))["result"].clone();
    assert_eq!(spelled(&symbols), "a b t(A(n) B) top two f(g) h");
    assert_eq!(symbols[5]["range"], json!({ "start": position(3, 0), "end": position(6, 1) }));
    assert_eq!(symbols[5]["detail"], "export func f(p: int) -> int");
    let deep = format!("${}", "func f() -> int {".repeat(200));
    let symbols = client.ask_at(SECK, "documentSymbol", &deep, json!({}))["result"].clone();
    assert_eq!(spelled(&symbols).matches('f').count(), 200);
}

#[test]
fn a_word_is_coloured_by_what_it_means() {
    let mut client = Client::start();
    let text = "$use list // 😀\nfunc add<get>(dup: int) -{get(get)}-> int {\n  quote '😀'; do call list.each; fetch dup; add; quote 'a' }";
    let reply = client.ask_at(SECK, "semanticTokens/full", text, json!({}));
    let classes = &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let data: Vec<usize> = serde_json::from_value(reply["result"]["data"].clone()).unwrap();
    let lines: Vec<Vec<u16>> = text[1..].lines().map(|line| line.encode_utf16().collect()).collect();
    let (mut line, mut column) = (0, 0);
    let found = data.chunks(5).map(|token| {
        line += token[0];
        column = token[1] + if token[0] == 0 { column } else { 0 };
        let word = String::from_utf16(&lines[line][column..column + token[2]]).unwrap();
        format!("{word}:{}{}", classes[token[3]].as_str().unwrap(), "!".repeat(token[4]))
    });
    let expected = "use:keyword list:namespace // 😀:comment func:keyword add:function! get:typeParameter! dup:parameter! \
        int:type get:keyword get:typeParameter int:type quote:keyword '😀':string do:keyword call:keyword list:namespace \
        each:function fetch:keyword dup:parameter add:keyword quote:keyword 'a':string";
    assert_eq!(found.collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn every_request_is_answered_while_a_program_is_typed() {
    let mut client = Client::start();
    let text = "use m\ndata t('a) @r = A(mut é: 'a)\nexport func f<r>(x: t(int) @r) -{get(r)}-> int { fetch x; field é }\n\
        private region v; try { quote 'c'; raise m.E } catch _ { rfn g() -> int { return } }; make m.t.A; fn(∀ρ. nil : int)";
    for (end, _) in text.char_indices() {
        client.open_all(SECK, &text[..end]);
        let (line, last) = text[..end].split('\n').enumerate().last().unwrap();
        let at = position(line as u32, last.encode_utf16().count() as u32);
        for question in ["completion", "documentSymbol", "semanticTokens/full", "hover", "references"] {
            let context = json!({ "includeDeclaration": true, "triggerKind": 1 });
            let params = json!({ "textDocument": { "uri": SECK }, "position": at, "context": context });
            assert_eq!(client.request(&format!("textDocument/{question}"), params).get("error"), None);
        }
    }
    client.finish();
}
