//! The questions that an editor can ask about a document.

use std::collections::HashMap;

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CompletionOptions, GotoDefinitionResponse, Hover, HoverContents, Location, MarkupContent, MarkupKind, OneOf,
    PrepareRenameResponse, Range, RenameOptions, SemanticTokens, SemanticTokensFullOptions, SemanticTokensOptions,
    ServerCapabilities, TextDocumentPositionParams, TextDocumentSyncKind, Uri, WorkspaceEdit,
};

use super::document::Document;
use super::workspace::{Place, Workspace};
use super::{analysis, completion, highlight, program, references, symbols};
use crate::cli::folders::Includes;

pub fn capabilities() -> ServerCapabilities {
    let tokens = SemanticTokensOptions {
        legend: highlight::legend(),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..SemanticTokensOptions::default()
    };
    let rename = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    let trigger_characters = Some(vec![".".into(), "@".into()]);
    ServerCapabilities {
        text_document_sync: Some(TextDocumentSyncKind::INCREMENTAL.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        completion_provider: Some(CompletionOptions { trigger_characters, ..CompletionOptions::default() }),
        document_symbol_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(tokens.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        ..ServerCapabilities::default()
    }
}

pub struct Responder<'a> {
    documents: &'a HashMap<String, Document>,
    includes: &'a Includes,
    reads_markdown: bool,
    workspace: Workspace<'a>,
}

impl<'a> Responder<'a> {
    pub fn new(documents: &'a HashMap<String, Document>, includes: &'a Includes, reads_markdown: bool) -> Self {
        Responder { documents, includes, reads_markdown, workspace: Workspace::new(documents, includes) }
    }

    pub fn respond(mut self, request: Request) -> Response {
        match request.method.as_str() {
            request::Shutdown::METHOD => Response::new_ok(request.id, ()),
            request::HoverRequest::METHOD => {
                reply::<request::HoverRequest>(request, |params| self.hover(&params.text_document_position_params))
            }
            request::GotoDefinition::METHOD => reply::<request::GotoDefinition>(request, |params| {
                let mut found = self.definitions(&params.text_document_position_params)?;
                if found.len() > 1 { Some(found.into()) } else { found.pop().map(GotoDefinitionResponse::Scalar) }
            }),
            request::References::METHOD => reply::<request::References>(request, |params| {
                let place = self.place(&params.text_document_position)?;
                let found = references::occurrences(&mut self.workspace, &place);
                let is_wanted = |place: &&Place| params.context.include_declaration || place.binder().is_none();
                Some(found.iter().filter(is_wanted).filter_map(Place::location).collect())
            }),
            request::PrepareRenameRequest::METHOD => reply_or_refuse::<request::PrepareRenameRequest>(request, |at| {
                let Some(place) = self.place(&at) else { return Ok(None) };
                references::renamable(&mut self.workspace, &place)?;
                Ok(place.location().map(|location| PrepareRenameResponse::Range(location.range)))
            }),
            request::Rename::METHOD => reply_or_refuse::<request::Rename>(request, |params| {
                let Some(place) = self.place(&params.text_document_position) else { return Ok(None) };
                let edits = references::rename(&mut self.workspace, &place, &params.new_name)?;
                Ok(Some(WorkspaceEdit::new(edits.into_iter().collect())))
            }),
            request::Completion::METHOD => reply::<request::Completion>(request, |params| {
                let at = params.text_document_position;
                let file = self.workspace.file(self.assembly(&at.text_document.uri)?);
                completion::complete(&mut self.workspace, &file, at.position).map(Into::into)
            }),
            request::DocumentSymbolRequest::METHOD => reply::<request::DocumentSymbolRequest>(request, |params| {
                Some(symbols::outline(&self.workspace.file(self.assembly(&params.text_document.uri)?)).into())
            }),
            request::SemanticTokensFullRequest::METHOD => {
                reply::<request::SemanticTokensFullRequest>(request, |params| {
                    let data = highlight::highlight(&self.workspace.file(self.assembly(&params.text_document.uri)?));
                    Some(SemanticTokens { result_id: None, data }.into())
                })
            }
            request::Formatting::METHOD => reply::<request::Formatting>(request, |params| {
                analysis::format(self.assembly(&params.text_document.uri)?)
            }),
            other => {
                Response::new_err(request.id, ErrorCode::MethodNotFound as i32, format!("seck does not offer {other}"))
            }
        }
    }

    /// An open `.seck` document.
    fn assembly(&self, uri: &Uri) -> Option<&'a Document> {
        self.documents.get(uri.as_str()).filter(|document| !document.is_ml)
    }

    fn place(&mut self, at: &TextDocumentPositionParams) -> Option<Place> {
        self.workspace.file(self.assembly(&at.text_document.uri)?).place_at(at.position)
    }

    fn definitions(&mut self, at: &TextDocumentPositionParams) -> Option<Vec<Location>> {
        let document = self.documents.get(at.text_document.uri.as_str())?;
        if document.is_ml {
            return Some(vec![program::inspect(document, at.position, self.documents, self.includes)?.definition?]);
        }
        let place = self.place(at)?;
        Some(references::definitions(&mut self.workspace, &place))
    }

    fn hover(&mut self, at: &TextDocumentPositionParams) -> Option<Hover> {
        let document = self.documents.get(at.text_document.uri.as_str())?;
        let (language, (text, range)): (_, (String, Range)) = match document.is_ml {
            true => ("ocaml", program::inspect(document, at.position, self.documents, self.includes)?.typed?),
            false => ("text", analysis::hover(&mut self.workspace, document, at.position)?),
        };
        let contents = if self.reads_markdown {
            // The text quotes the user's comments, which must not close the block.
            let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest.max(2) + 1);
            MarkupContent { kind: MarkupKind::Markdown, value: format!("{fence}{language}\n{text}\n{fence}") }
        } else {
            MarkupContent { kind: MarkupKind::PlainText, value: text }
        };
        Some(Hover { contents: HoverContents::Markup(contents), range: Some(range) })
    }
}

fn reply<R: request::Request>(request: Request, answer: impl FnOnce(R::Params) -> R::Result) -> Response {
    reply_or_refuse::<R>(request, |params| Ok(answer(params)))
}

/// An editor shows the reason for a refusal to its user.
fn reply_or_refuse<R: request::Request>(
    request: Request,
    answer: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Response {
    match serde_json::from_value(request.params).map(answer) {
        Ok(Ok(result)) => Response::new_ok(request.id, result),
        Ok(Err(reason)) => Response::new_err(request.id, ErrorCode::RequestFailed as i32, reason),
        Err(error) => Response::new_err(request.id, ErrorCode::InvalidParams as i32, error.to_string()),
    }
}
