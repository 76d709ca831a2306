// Runs the grammar on VS Code's own engine, and compares what it finds with what the assembler finds.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import test from "node:test";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const read = (path) => fs.readFileSync(inProject(path), "utf8");
const seck = process.env.SECK ?? inProject("target/debug/seck");

await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const { path, scopeName } = require("./package.json").contributes.grammars[0];
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(read(`editors/vscode/${path}`)),
});
const grammar = await registry.loadGrammar(scopeName);

/** The innermost scope at a column. No rule reaches past the end of a line. */
function scopeAt(line, column) {
  const { tokens } = grammar.tokenizeLine(line, textmate.INITIAL);
  return tokens.find((token) => column < token.endIndex).scopes.at(-1);
}

/** The semantic tokens of each text, from `seck lsp`. */
function semanticTokens(texts) {
  const requests = texts.flatMap((text, id) => {
    const textDocument = { uri: `untitled:${id}`, languageId: "seck", version: 1, text };
    return [
      { method: "textDocument/didOpen", params: { textDocument } },
      { id, method: "textDocument/semanticTokens/full", params: { textDocument } },
      { method: "textDocument/didClose", params: { textDocument } },
    ];
  });
  const messages = [
    { id: "first", method: "initialize", params: { capabilities: {} } },
    { method: "initialized", params: {} },
    ...requests,
    { id: "last", method: "shutdown" },
    { method: "exit" },
  ];
  const bodies = messages.map((message) => JSON.stringify({ jsonrpc: "2.0", ...message }));
  const input = bodies.map((body) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`).join("");
  const output = execFileSync(seck, ["lsp"], { input, encoding: "utf8", maxBuffer: 1 << 26 });
  const replies = output.split(/Content-Length: \d+\r\n\r\n/).slice(1).map((body) => JSON.parse(body));
  const { tokenTypes } = replies[0].result.capabilities.semanticTokensProvider.legend;
  return texts.map((_, id) => {
    const { data } = replies.find((reply) => reply.id === id).result;
    const tokens = [];
    for (let at = 0, line = 0, column = 0; at < data.length; at += 5) {
      line += data[at];
      column = data[at + 1] + (data[at] === 0 ? column : 0);
      tokens.push({ line, column, length: data[at + 2], type: tokenTypes[data[at + 3]] });
    }
    return tokens;
  });
}

const CLASSES = { keyword: "keyword.", comment: "comment.", string: "string.", number: "constant." };

/** Both must take the same tokens for keywords, comments, strings and numbers, from end to end. */
function assertAgreement(texts, atLeast) {
  assert.ok(texts.length >= atLeast, `only ${texts.length} texts were found`);
  const disagreements = semanticTokens(texts).flatMap((tokens, id) => {
    const lines = texts[id].split("\n");
    assert.ok(tokens.length > 0, texts[id]);
    return tokens.flatMap(({ line, column, length, type }) => {
      const scopes = [column, column + length - 1].map((at) => scopeAt(lines[line], at));
      const agrees = (scope) => Object.entries(CLASSES).every(([name, start]) => (type === name) === scope.startsWith(start));
      return scopes.every(agrees) ? [] : [`${type} or ${scopes} at ${column}: ${lines[line]}`];
    });
  });
  assert.deepEqual(disagreements, []);
}

const filesIn = (folder, extension) =>
  fs.readdirSync(inProject(folder)).filter((name) => name.endsWith(extension)).map((name) => read(`${folder}/${name}`));

test("the example of every instruction", () => {
  const rows = read("spec/instructions.md").split("\n").filter((line) => line.startsWith("| `"));
  assertAgreement(rows.map((row) => row.split("|")[6].trim().slice(1, -1)), 100);
});

test("the examples and the library", () => {
  assertAgreement(["examples", "assembler/library"].flatMap((folder) => filesIn(folder, ".seck")), 10);
});

test("the code in the manual and the specification", () => {
  const pages = ["docs", "spec"].flatMap((folder) => filesIn(folder, ".md"));
  assertAgreement(pages.flatMap((page) => [...page.matchAll(/^```seck\n(.*?)^```/gms)].map((match) => match[1])), 20);
});

test("names that look like keywords, and literals that look like something else", () => {
  const texts = [
    "quote 1; let add, ρ'; fetch add; assign add // fetch",
    "func get<'a, !e>(drop: 'a, add': int) -{!e}-> 'a { fetch drop }",
    "region dup; quote 0x1f; ref r1; quote 2e-3; quote \"// \\\" \\x41\" @dup",
    "quote 'a'; quote '\"'; quote '\\''; quote '\\u{3b1}'; quote ' '; quote '/'",
    "data t = T(mut neg: int); quote 1; make T; case { T(swap) => { fetch swap } }",
  ];
  assertAgreement(texts, 5);
});

test("each sort of name has its scope", () => {
  const line = "use list; func f(n: int) -> int { call list.length @r; field x; make Some; quote \"\\n\" }";
  const expected = {
    list: "entity.name.namespace",
    "f(": "entity.name.function",
    "n:": "variable.parameter",
    int: "support.type",
    length: "entity.name.function",
    "r;": "entity.name.type.parameter",
    "x;": "variable.other.property",
    Some: "variable.other.enummember",
    "\\n": "constant.character.escape",
  };
  for (const [word, scope] of Object.entries(expected)) {
    assert.equal(scopeAt(line, line.indexOf(word)), `${scope}.seck`, word);
  }
});
