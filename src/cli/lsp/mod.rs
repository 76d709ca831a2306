//! `seck lsp`: a language server on the standard streams.

mod analysis;
mod completion;
mod document;
mod highlight;
mod plugin;
mod program;
mod references;
mod requests;
mod symbols;
mod transport;
mod uris;
mod workspace;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::error::Error;
use std::path::PathBuf;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{PublishDiagnosticsParams, Uri};
use serde_json::{Value, json};

use self::document::Document;
use self::program::Findings;
use self::requests::Responder;
use super::folders::Includes;
use super::report::{eprint, usage};
use super::{Outcome, Status};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// How long the client must be silent before a changed document is checked. While keystrokes are coming, it would be wasted.
const QUIET: Duration = Duration::from_millis(20);

#[derive(clap::Args)]
#[command(after_help = "Example, as an editor starts it:\n  seck lsp")]
pub struct Lsp {
    /// Some editors add this; the standard streams are the only transport
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    includes: Includes,
    /// Check the files of tests with this mock of the host
    #[arg(long, value_name = "MOCK.ml")]
    imports: Option<PathBuf>,
}

impl Lsp {
    pub fn run(self) -> Outcome {
        self.includes.check().map_err(|problem| usage(&problem))?;
        if let Some(mock) = self.imports.as_ref().filter(|mock| !mock.is_file()) {
            return Err(usage(&format!("--imports needs a file, and {} is not one", mock.display())));
        }
        match serve(self.includes, self.imports)
            .map_err(|error| usage(&format!("the language server stopped: {error}")))?
        {
            true => Ok(()),
            // The status that the protocol asks for.
            false => Err(Status(1)),
        }
    }
}

/// Serves one client until it leaves, and says whether it asked for a shutdown first.
fn serve(includes: Includes, mock: Option<PathBuf>) -> Result<bool> {
    let (connection, writer) = transport::connect()?;
    let (id, client) = connection.initialize_start()?;
    let about = json!({ "name": "seck", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(id, json!({ "capabilities": requests::capabilities(), "serverInfo": about }))?;
    let formats = client.pointer("/capabilities/textDocument/hover/contentFormat").and_then(Value::as_array);
    let reads_markdown = formats.is_some_and(|formats| formats.contains(&json!("markdown")));

    let server = Server {
        connection,
        reads_markdown,
        includes,
        mock,
        documents: HashMap::new(),
        findings: BTreeMap::new(),
        changed: BTreeSet::new(),
    };
    let was_shut_down = server.run()?;
    writer.join().map_err(|_| "the thread that writes has panicked")??;
    Ok(was_shut_down)
}

struct Server {
    connection: Connection,
    reads_markdown: bool,
    includes: Includes,
    mock: Option<PathBuf>,
    documents: HashMap<String, Document>,
    /// What was last found in the program of each open document.
    findings: BTreeMap<String, Findings>,
    /// The documents whose findings are out of date, among them any that have been closed.
    changed: BTreeSet<String>,
}

impl Server {
    fn run(mut self) -> Result<bool> {
        let mut is_shut_down = false;
        while let Some(message) = self.next_message()? {
            match message {
                Message::Request(request) if is_shut_down => {
                    let code = ErrorCode::InvalidRequest as i32;
                    self.send(Response::new_err(request.id, code, "the server has been shut down".into()))?;
                }
                Message::Request(request) => {
                    self.publish_changes()?;
                    is_shut_down = request.method == request::Shutdown::METHOD;
                    self.send(Responder::new(&self.documents, &self.includes, self.reads_markdown).respond(request))?;
                }
                Message::Notification(note) if note.method == notification::Exit::METHOD => break,
                Message::Notification(note) => {
                    // A notification gets no reply, so the client's log is the only place to complain.
                    if let Err(error) = self.notice(note) {
                        eprint(&seck_spec::text::escape(&format!("ignored a notification: {error}")));
                    }
                }
                Message::Response(_) => {}
            }
        }
        Ok(is_shut_down)
    }

    /// None when the client has gone.
    fn next_message(&mut self) -> Result<Option<Message>> {
        if let Ok(message) = self.connection.receiver.recv_timeout(QUIET) {
            return Ok(Some(message));
        }
        self.publish_changes()?;
        Ok(self.connection.receiver.recv().ok())
    }

    fn send(&self, message: impl Into<Message>) -> Result<()> {
        Ok(self.connection.sender.send(message.into())?)
    }

    /// A file may be part of several programs, and shows what was found in any of them, once.
    fn publish(&self, uri: Uri) -> Result<()> {
        let mut diagnostics = Vec::new();
        for (file, diagnostic) in self.findings.values().flat_map(|findings| &findings.diagnostics) {
            if *file == uri && !diagnostics.contains(diagnostic) {
                diagnostics.push(diagnostic.clone());
            }
        }
        let version = self.documents.get(uri.as_str()).map(|document| document.version);
        let params = PublishDiagnosticsParams { uri, diagnostics, version };
        self.send(Notification::new(notification::PublishDiagnostics::METHOD.into(), params))
    }

    fn publish_changes(&mut self) -> Result<()> {
        let mut affected = BTreeSet::new();
        for uri in std::mem::take(&mut self.changed) {
            let before = self.findings.remove(&uri).unwrap_or_default();
            affected.extend(before.diagnostics.iter().map(|(file, _)| file.to_string()));
            if let Some(document) = self.documents.get(&uri) {
                let now = plugin::check(document, &self.documents, &self.includes, self.mock.as_deref());
                affected.extend(now.diagnostics.iter().map(|(file, _)| file.to_string()));
                self.findings.insert(uri.clone(), now);
            }
            affected.insert(uri);
        }
        affected.iter().try_for_each(|uri| self.publish(uri.parse()?))
    }

    /// Notes that the document at `uri` must be checked again, and so must each whose program may include it.
    fn mark_changed(&mut self, uri: &Uri) {
        let file_name = self.documents.get(uri.as_str()).map(|document| document.file_name().to_ascii_lowercase());
        let wants_it = |findings: &Findings| file_name.as_ref().is_some_and(|name| findings.wanted.contains(name));
        self.changed
            .extend(self.findings.iter().filter(|(_, findings)| wants_it(findings)).map(|(uri, _)| uri.clone()));
        self.changed.insert(uri.to_string());
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> Result<()> {
        match method.as_str() {
            notification::DidOpenTextDocument::METHOD => {
                let opened = serde_json::from_value::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document;
                let uri = opened.uri.clone();
                self.documents.insert(uri.to_string(), Document::open(opened));
                self.mark_changed(&uri);
            }
            notification::DidChangeTextDocument::METHOD => {
                let params: lsp_types::DidChangeTextDocumentParams = serde_json::from_value(params)?;
                let uri = params.text_document.uri.to_string();
                let document = self.documents.get_mut(&uri).ok_or_else(|| format!("{uri} is not open"))?;
                document.version = params.text_document.version;
                params.content_changes.into_iter().for_each(|change| document.edit(change.range, &change.text));
                self.mark_changed(&params.text_document.uri);
            }
            notification::DidCloseTextDocument::METHOD => {
                let uri = serde_json::from_value::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.mark_changed(&uri);
                self.documents.remove(uri.as_str());
            }
            _ => {}
        }
        Ok(())
    }
}
