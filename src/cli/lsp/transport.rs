//! Messages on the standard streams. They are read ahead, so that the server can tell when more are waiting, and one that
//! is malformed gets an error and ends nothing.

use std::io::{self, BufRead, Read, Write};
use std::thread::{self, JoinHandle};

use lsp_server::{Connection, ErrorCode, Message};
use serde_json::{Value, json};

/// Gives the server's end, and the thread that writes until that is dropped.
pub fn connect() -> io::Result<(Connection, JoinHandle<io::Result<()>>)> {
    let (server, Connection { sender, receiver }) = Connection::memory();
    thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = read_body(&mut input)? {
            match parse(&body) {
                Ok(message) => sender.send(message).map_err(io::Error::other)?,
                Err(refusal) => {
                    let text = refusal.to_string();
                    let mut out = io::stdout().lock();
                    write!(out, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| out.flush())?;
                }
            }
        }
        io::Result::Ok(())
    })?;
    let writer = thread::Builder::new()
        .spawn(move || receiver.iter().try_for_each(|message| message.write(&mut io::stdout().lock())))?;
    Ok((server, writer))
}

/// The body of the next message; none at the end of the input. Anything before its length is skipped, even on the same
/// line, which is where the body of a message with no length would be.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            return input.take(length).read_to_end(&mut body).map(|_| Some(body));
        }
    }
}

/// The message, or the response that refuses it.
fn parse(body: &[u8]) -> Result<Message, Value> {
    let refusal = |id: &Value, code: ErrorCode, message: String| json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } });
    let value: Value = serde_json::from_slice(body)
        .map_err(|error| refusal(&Value::Null, ErrorCode::ParseError, error.to_string()))?;
    let id = value["id"].clone();
    serde_json::from_value(value)
        .map_err(|_| refusal(&id, ErrorCode::InvalidRequest, "this is not a request or a notification".into()))
}
