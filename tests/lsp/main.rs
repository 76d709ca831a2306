//! `seck lsp`, driven over its standard streams as an editor drives it.

mod ml;
mod names;

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

const SECK: &str = "file:///project/a%20b.seck";

/// Frames its own messages, so that it shares no code with the server.
struct Client {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    requests: u64,
    capabilities: Value,
}

fn position(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

fn range(line: u32, from: u32, to: u32) -> Value {
    json!({ "start": position(line, from), "end": position(line, to) })
}

impl Client {
    fn start() -> Client {
        Client::start_with(&[])
    }

    fn start_with(flags: &[&str]) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_seck"));
        let mut server = command.arg("lsp").args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let mut client = Client { server, input, output, requests: 0, capabilities: Value::Null };
        let reply = client.request("initialize", json!({ "capabilities": {} }));
        for feature in ["hoverProvider", "definitionProvider", "documentFormattingProvider"] {
            assert_eq!(reply["result"]["capabilities"][feature], true);
        }
        client.capabilities = reply["result"]["capabilities"].clone();
        client.notify("initialized", json!({}));
        client
    }

    fn send(&mut self, message: Value) {
        let body = message.to_string();
        write!(self.input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let headers: Vec<String> =
            (&mut self.output).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let length =
            headers.iter().find_map(|line| line.strip_prefix("Content-Length: ")).expect("the server has gone");
        let mut body = vec![0; length.parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        self.send(json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": params }));
        let reply = self.receive();
        assert_eq!(reply["id"], self.requests, "{reply}");
        reply
    }

    /// Sends a notification about a document, and gives the diagnostics that come back.
    fn update(&mut self, event: &str, params: Value) -> Vec<Value> {
        let uri = params["textDocument"]["uri"].clone();
        self.notify(&format!("textDocument/{event}"), params);
        let message = self.receive();
        assert_eq!((&message["method"], &message["params"]["uri"]), (&json!("textDocument/publishDiagnostics"), &uri));
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        self.update("didOpen", json!({ "textDocument": { "uri": uri, "languageId": "", "version": 1, "text": text } }))
    }

    fn edit(&mut self, uri: &str, change: Value) -> Vec<Value> {
        self.update("didChange", json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [change] }))
    }

    /// Sends a notification about a document, and gives all the diagnostics that come back, by file.
    fn update_all(&mut self, event: &str, params: Value) -> BTreeMap<String, Vec<Value>> {
        self.notify(&format!("textDocument/{event}"), params);
        // The server publishes what is due before it answers a request.
        self.send(json!({ "jsonrpc": "2.0", "id": "last", "method": "seck/nothing" }));
        let messages = std::iter::repeat_with(|| self.receive()).take_while(|message| message["id"] != "last");
        messages
            .map(|message| {
                let params = &message["params"];
                (params["uri"].as_str().unwrap().to_string(), params["diagnostics"].as_array().unwrap().clone())
            })
            .collect()
    }

    fn open_all(&mut self, uri: &str, text: &str) -> BTreeMap<String, Vec<Value>> {
        let document = json!({ "uri": uri, "languageId": "", "version": 1, "text": text });
        self.update_all("didOpen", json!({ "textDocument": document }))
    }

    fn close_all(&mut self, uri: &str) -> BTreeMap<String, Vec<Value>> {
        self.update_all("didClose", json!({ "textDocument": { "uri": uri } }))
    }

    fn ask(&mut self, question: &str, line: u32, character: u32) -> Value {
        let params = json!({ "textDocument": { "uri": SECK }, "position": position(line, character) });
        self.request(&format!("textDocument/{question}"), params)["result"].clone()
    }

    /// Opens `text` without its `$`, asks about that place, and gives the whole reply.
    fn ask_at(&mut self, uri: &str, question: &str, text: &str, mut params: Value) -> Value {
        let (before, after) = text.split_once('$').unwrap();
        self.open_all(uri, &format!("{before}{after}"));
        let (line, last) = before.split('\n').enumerate().last().unwrap();
        params["textDocument"] = json!({ "uri": uri });
        params["position"] = position(line as u32, last.encode_utf16().count() as u32);
        self.request(&format!("textDocument/{question}"), params)
    }

    fn hover(&mut self, line: u32, character: u32) -> String {
        self.ask("hover", line, character)["contents"]["value"].as_str().unwrap_or_default().into()
    }

    fn format(&mut self) -> Value {
        let params = json!({ "textDocument": { "uri": SECK }, "options": { "tabSize": 2, "insertSpaces": true } });
        self.request("textDocument/formatting", params)["result"].clone()
    }

    fn exit(mut self) -> bool {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().success()
    }

    fn finish(mut self) {
        assert_eq!(self.request("shutdown", Value::Null).get("error"), None);
        assert!(self.exit());
    }
}

#[test]
fn diagnostics_follow_edits_in_utf16_columns() {
    let mut client = Client::start();
    let found = client.open(SECK, "// ρ\r\nquote \"😀\"; quote 1; ad\r\nqoute 2");
    assert_eq!(found.len(), 2);
    assert_eq!((&found[0]["code"], &found[0]["range"]), (&json!("E0104"), &range(1, 21, 23)));
    assert!(found[0]["message"].as_str().unwrap().contains("did you mean `add`?"));

    let rest = json!({ "start": position(1, 23), "end": position(9, 0) });
    let found = client.edit(SECK, json!({ "range": rest, "text": "d" }));
    assert_eq!((found.len(), &found[0]["code"], &found[0]["range"]), (1, &json!("E0302"), &range(1, 21, 24)));
    assert_eq!(found[0]["relatedInformation"][0]["location"]["range"], range(1, 0, 10));

    assert_eq!(client.edit(SECK, json!({ "range": range(1, 6, 10), "text": "2" })), [] as [Value; 0]);
    assert_eq!(client.edit(SECK, json!({ "text": "drop" })).len(), 1);
    assert!(client.update("didClose", json!({ "textDocument": { "uri": SECK } })).is_empty());
    client.finish();
}

#[test]
fn ml_is_checked_too() {
    let (mut client, uri) = (Client::start(), "file:///project/plugin.ml");
    let found = client.open(uri, "let one = 1\r\nlet _ = (\"😀\", one + true)\r\n");
    assert_eq!((&found[0]["code"], &found[0]["range"]), (&json!("E0401"), &range(1, 21, 25)));
    assert!(client.edit(uri, json!({ "range": range(1, 21, 25), "text": "2" })).is_empty());
    client.finish();
}

#[test]
fn hover_shows_what_the_verifier_knows() {
    let mut client = Client::start();
    client.open(SECK, "quote true; let flag\nquote 1; ref r1\nfetch flag; add\ndrop\n\n");
    let after =
        "after this, with the top last:\nstack        ref(r1, int)\nenvironment  flag: bool\neffects      init(r1)";
    assert_eq!(client.hover(1, 14), after);
    assert!(client.hover(2, 13).starts_with("before this, with the top last:\nstack        ref(r1, int), bool\n"));
    assert_eq!([client.hover(4, 0), client.hover(99, 99)], ["", ""]);
    assert!(client.hover(3, 1).starts_with("drop\n"), "no state is known after the error");
    client.finish();
}

#[test]
fn names_lead_to_their_definitions() {
    let mut client = Client::start();
    client.open(SECK, "func f<ρ>(n: int) -> t {\n  fetch n; ref ρ; let n; fetch n; fetch f; typo\n}\ndata t = A");
    for (line, character, defined) in [
        (1, 8, range(0, 10, 11)),
        (1, 15, range(0, 7, 8)),
        (1, 31, range(1, 22, 23)),
        (1, 40, range(0, 5, 6)),
        (0, 21, range(3, 5, 6)),
    ] {
        assert_eq!(client.ask("definition", line, character), json!({ "uri": SECK, "range": defined }));
    }
    assert_eq!(client.ask("definition", 1, 3), Value::Null);
    client.finish();
}

#[test]
fn formatting_settles_and_keeps_line_ends() {
    let mut client = Client::start();
    client.open(SECK, "{\r\nquote  1 // é\r\n}");
    let edits = client.format();
    assert_eq!(edits[0]["newText"], "{\r\n  quote 1  // é\r\n}\r\n");
    client.edit(SECK, json!({ "range": edits[0]["range"], "text": edits[0]["newText"] }));
    assert_eq!(client.format(), json!([]));
    client.edit(SECK, json!({ "text": "cond {" }));
    assert_eq!(client.format(), Value::Null);
    client.finish();
}

#[test]
fn mistakes_of_the_client_are_survived() {
    let mut client = Client::start();
    assert_eq!(client.request("textDocument/codeLens", json!({}))["error"]["code"], -32601);
    assert_eq!(client.request("textDocument/hover", json!({ "position": 1 }))["error"]["code"], -32602);
    client.notify("textDocument/didOpen", json!({}));
    assert_eq!(client.ask("hover", 0, 0), Value::Null);
    client.open(SECK, "quote \"😀\"");
    let backwards_and_inside_a_character = json!({ "start": position(0, 8), "end": position(0, 2) });
    assert!(client.edit(SECK, json!({ "range": backwards_and_inside_a_character, "text": "x" })).is_empty());
    assert!(!client.exit());
}

#[test]
fn formatting_keeps_comments_that_end_in_a_lone_carriage_return() {
    let mut client = Client::start();
    client.open(SECK, "// one\rquote  1 // two\rquote 2 // three\r");
    assert_eq!(client.format()[0]["newText"], "// one\rquote 1  // two\rquote 2  // three\r");
}

#[test]
fn queued_keystrokes_are_checked_once() {
    let mut client = Client::start();
    client.open(SECK, "");
    let keystroke = |version: u32| {
        let params = json!({ "textDocument": { "uri": SECK, "version": version }, "contentChanges": [{ "text": "" }] });
        let body = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params }).to_string();
        format!("Content-Length: {}\r\n\r\n{body}", body.len())
    };
    client.input.write_all((2..=21).map(keystroke).collect::<String>().as_bytes()).unwrap();
    // A busy machine may let the server catch up once or twice.
    assert!((0..3).any(|_| client.receive()["params"]["version"] == 21));
}

#[test]
fn a_malformed_message_gets_an_error_and_ends_nothing() {
    let mut client = Client::start();
    for (body, code) in [(&b"{not json"[..], -32700), (b"\xff\xfe", -32700), (b"[1]", -32600), (b"", -32700)] {
        write!(client.input, "Content-Length: {}\r\n\r\n", body.len()).unwrap();
        client.input.write_all(body).unwrap();
        assert_eq!(client.receive()["error"]["code"], code);
    }
    client.input.write_all(b"Content-Length: many\r\n\r\n{}").unwrap();
    assert_eq!(client.open(SECK, "add").len(), 1);
}

/// A folder whose name needs escaping, and its URI.
#[cfg(unix)]
fn project() -> (tempfile::TempDir, String) {
    let folder = tempfile::Builder::new().prefix("my é").tempdir().unwrap();
    let uri = format!("file://{}", folder.path().display()).replace("my é", "my%20%C3%A9");
    (folder, uri)
}

#[cfg(unix)]
#[test]
fn an_error_in_another_file_is_shown_there_and_in_the_open_one() {
    let (folder, root) = project();
    let [main, money] = ["main.ml", "money.ml"].map(|name| format!("{root}/{name}"));
    fs::write(folder.path().join("money.ml"), "\r\nlet answer = (* 😀 *) 1 + true").unwrap();
    let mut client = Client::start();

    let found = client.open_all(&main, "(* Moneybox *)\nlet () = print_int Money.answer");
    assert_eq!((found.len(), found[&main].len(), found[&money].len()), (2, 1, 1), "{found:?}");
    assert_eq!(found[&money][0]["range"], range(1, 26, 30));
    assert_eq!(found[&main][0]["range"], range(1, 19, 24));
    assert!(found[&main][0]["message"].as_str().unwrap().starts_with("money.ml has an error on line 2"));
    assert_eq!(
        found[&main][0]["relatedInformation"][0]["location"],
        json!({ "uri": money, "range": range(1, 26, 30) })
    );

    // The editor's text counts, and two programs that find one error show it once.
    let found = client.open_all(&money, "let answer = 1 + ()");
    assert_eq!((found[&main].len(), found[&money].len()), (1, 1), "{found:?}");
    assert_eq!(found[&money][0]["range"], range(0, 17, 19));
    let change =
        json!({ "textDocument": { "uri": money, "version": 2 }, "contentChanges": [{ "text": "let answer = 1" }] });
    let found = client.update_all("didChange", change);
    assert!(found[&main].is_empty() && found[&money].is_empty(), "{found:?}");

    // Closing it brings back what is saved, and closing the main file leaves nothing.
    let found = client.close_all(&money);
    assert_eq!((found[&main].len(), &found[&money][0]["range"]), (1, &range(1, 26, 30)));
    let found = client.close_all(&main);
    assert!(found[&main].is_empty() && found[&money].is_empty(), "{found:?}");
    client.finish();
}

#[cfg(unix)]
#[test]
fn a_file_may_be_unsaved_or_in_another_folder_or_an_interface() {
    let (folder, root) = project();
    let lib = folder.path().join("lib");
    fs::create_dir(&lib).unwrap();
    fs::write(lib.join("rate.ml"), "let first (x :: _) = x").unwrap();
    let [main, money, interface, rate] =
        ["main.ml", "money.ml", "money.mli", "lib/rate.ml"].map(|name| format!("{root}/{name}"));
    let mut client = Client::start_with(&["-I", lib.to_str().unwrap()]);

    assert_eq!(client.open_all(&main, "let () = print_int Money.answer")[&main][0]["code"], "E0402");
    let found = client.open_all(&money, "let answer = Rate.first [1]");
    assert!(found[&main].is_empty() && found[&money].is_empty(), "{found:?}");
    assert_eq!((found[&rate].len(), &found[&rate][0]["severity"]), (1, &json!(2)));

    let found = client.open_all(&interface, "val answer : int");
    assert!(found[&main].is_empty() && found[&interface].is_empty(), "{found:?}");
    client.close_all(&main);
    let found = client.open_all(&interface, "val answer : int\nval other : nothing");
    assert_eq!((found[&interface].len(), &found[&interface][0]["range"]["start"]["line"]), (1, &json!(1)));

    let misnamed = format!("{root}/my-money.mli");
    let found = client.open_all(&misnamed, "val answer : int");
    assert!(found[&misnamed][0]["message"].as_str().unwrap().contains("`my-money` cannot be the name of a module"));
    client.finish();
}

#[test]
fn an_interface_is_checked_and_a_missing_export_is_a_warning() {
    let shop = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/interface/shop.mli");
    let (mut client, uri) = (Client::start_with(&["--interface", shop]), "file:///project/plugin.ml");
    let found = client.open(uri, "let total _ = print_int 1; 0\nlet judge _ _ = Accept");
    assert_eq!((found.len(), &found[0]["severity"]), (1, &json!(1)), "{found:?}");
    assert!(
        found[0]["message"].as_str().unwrap().contains("`print_int`, which the interface does not offer"),
        "{found:?}"
    );
    let found = client.edit(uri, json!({ "text": "let total _ = 0" }));
    assert_eq!((found.len(), &found[0]["severity"]), (1, &json!(2)), "{found:?}");
    client.finish();
}

#[cfg(unix)]
#[test]
fn a_used_file_is_checked_too_and_hover_goes_past_every_error() {
    let (folder, root) = project();
    let [main, money] = ["main.seck", "money.seck"].map(|name| format!("{root}/{name}"));
    fs::write(folder.path().join("money.seck"), "export func cents() -> int { quote true }").unwrap();
    let mut client = Client::start();
    let text = "use money\nfunc a() -> int { add }\nfunc b() -> int { typo }\nfunc c() -> int { call money.cents }";
    let found = client.open_all(&main, text);
    assert_eq!((found[&main].len(), found[&money].len()), (3, 1), "{found:?}");
    let at = json!({ "textDocument": { "uri": main }, "position": position(3, 20) });
    let hover = client.request("textDocument/hover", at)["result"]["contents"]["value"].to_string();
    assert!(hover.contains("stack        int"), "{hover}");
}
