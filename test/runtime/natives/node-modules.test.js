import test from "ava";
import { assertDistribution } from "../../support/cli.js";
import { assertAsyncLikeNode } from "../support/async.js";
import { assertLikeNode, check } from "../support/check.js";

const TOSS = "(Math.random() < 0.5)";
const COIN = `export default () => ${TOSS};`;
const FAIR = { true: 0.5, false: 0.5 };
const PRELUDE = `
  import fs from "node:fs"; import files from "node:fs/promises"; import crypto from "node:crypto";
  import zlib from "node:zlib"; import util from "node:util"; import stream from "node:stream";
  import channels from "node:diagnostics_channel"; import hooks from "node:async_hooks"; import os from "node:os";
  import http from "node:http"; import https from "node:https"; import tls from "node:tls";
  const at = (name) => new URL(name, import.meta.url);
  const answer = (start) => new Promise((resolve) => start((...values) => resolve(values)));
  const shown = (values) => values.map((value) => (value instanceof Error ? value.message : String(value)));
  // It exports a function f that does nothing.
  const WASM = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 7, 5, 1, 1, 102, 0, 0, 10, 4, 1, 2, 0, 11]);`;

const modulesOf = (bodies) =>
  Object.fromEntries(
    Object.entries(bodies).map(([title, body]) => [title, `${PRELUDE} export async function main() { ${body} }`]),
  );
const checkBody = (body, options) =>
  check({ "main.mjs": `${PRELUDE} export default async () => { ${body} };`, "a.txt": "a" }, options);

test.serial("work on Node's other threads answers as in Node", async (t) => {
  const bodies = {
    "a promise": `return files.readFile(at(${TOSS} ? "a.txt" : "absent"), "utf8").catch((error) => error.message);`,
    "a bad argument": "return files.readFile({}).catch((error) => error.code);",
    "a callback": `return shown(await answer((done) => fs.readFile(at(${TOSS} ? "a.txt" : "absent"), done)));`,
    "a callback with no result": 'return shown(await answer((done) => fs.access(at("a.txt"), done)));',
    "a bad argument beside a callback": "try { fs.stat({}, () => {}); } catch (error) { return error.code; }",
    "a folder": 'return [(await files.readdir(at("."))).includes("a.txt"), (await files.stat(at("a.txt"))).size];',
    "jobs and ticks come first": `
      const log = [];
      const read = files.readFile(at("a.txt")).then(() => log.push("read"));
      process.nextTick(() => log.push("tick"));
      for (let i = 0; i < 9; i++) await 0;
      log.push("jobs");
      await read;
      return log.at(-1);`,
    "random bytes":
      "const [error, bytes] = await answer((done) => crypto.randomBytes(3, done)); return [error, bytes.length];",
    "a random integer": "return shown(await answer((done) => crypto.randomInt(4, 5, done)));",
    "a key": 'return (await util.promisify(crypto.pbkdf2)("a", "b", 1, 4, "sha1")).toString("hex");',
    "bad compressed data": 'return shown(await answer((done) => zlib.gunzip(Buffer.from("not gzip"), done)));',
    WebAssembly: "return Object.keys((await WebAssembly.instantiate(WASM)).instance.exports);",
    "bad WebAssembly": "return WebAssembly.compile(new Uint8Array(3)).catch((error) => error.name);",
  };
  const compared = await assertAsyncLikeNode(t, modulesOf(bodies), { files: { "a.txt": "a" } });
  t.is(compared, Object.keys(bodies).length);
});

test.serial("channels, streams and contexts that do no work are as in Node", async (t) => {
  const traced = (call) => `
    const log = [];
    const tracing = channels.tracingChannel("traced");
    const subscribers = Object.fromEntries(["start", "end", "asyncStart", "asyncEnd", "error"].map((event) =>
      [event, (context) => log.push([event, context.result, context.error])]));
    tracing.subscribe(subscribers);
    const work = () => { if (${TOSS}) throw "no"; return "yes"; };
    try { log.push(await ${call}); } catch (error) { log.push(error); }
    return [log, tracing.unsubscribe(subscribers), tracing.start.hasSubscribers];`;
  const bodies = {
    "a channel": `
      const log = [];
      const listen = (message, name) => log.push(message, name, ${TOSS});
      if (${TOSS}) channels.subscribe("news", listen);
      channels.channel("news").publish(1);
      return [log, channels.hasSubscribers("news"), channels.unsubscribe("news", listen)];`,
    traceSync: traced("tracing.traceSync(work)"),
    tracePromise: traced("tracing.tracePromise(async () => work())"),
    traceCallback: traced("answer((done) => tracing.traceCallback((next) => next(null, work()), 0, {}, null, done))"),
    "a stream as an emitter": `
      function Old() { stream.call(this); }
      util.inherits(Old, stream);
      const old = new Old();
      let heard;
      old.on("toss", () => (heard = ${TOSS})).emit("toss");
      return [heard, old instanceof stream];`,
    "a stream that is only made": `
      class Feed extends stream.Transform {}
      const feed = new Feed({ objectMode: true }).on("error", () => {});
      return [feed instanceof stream.Writable, feed.readableObjectMode, feed.listenerCount("error")];`,
    contexts: `return [new hooks.AsyncLocalStorage().getStore(), new hooks.AsyncResource("r").runInAsyncScope(() => 1)];`,
    agents: "return [new http.Agent({ keepAlive: true }).keepAlive, new https.Agent().protocol];",
    "the machine":
      "return [os.cpus().length, os.hostname(), process.getuid?.(), process.getBuiltinModule?.('os') === os];",
    "a probe of a socket": "return new tls.TLSSocket(new stream.PassThrough())._handle._parentWrap.constructor.name;",
    "a probe of fetch": 'new Response("").body.cancel().catch(() => {}); return typeof ReadableStream;',
    "a callback for output": 'return (await answer((done) => process.stderr.write("", done))).length;',
  };
  t.is(await assertAsyncLikeNode(t, modulesOf(bodies)), Object.keys(bodies).length);
});

test.serial("reads that are pending together may end in any order", async (t) => {
  const report = await checkBody(
    'return Promise.race([0, 1].map((index) => files.readFile(at("a.txt")).then(() => index)));',
  );
  t.deepEqual(report.outcomes.map(({ value, probability }) => [value, probability.lower, probability.upper]).sort(), [
    [0, 0, 1],
    [1, 0, 1],
  ]);
});

test.serial("a race between a read and a timer has a caveat", async (t) => {
  const read = `await files.readFile(at("a.txt")); return ${TOSS};`;
  t.deepEqual((await checkBody(read)).caveats, []);
  const { caveats } = await checkBody(`setTimeout(() => {}, 1).unref(); ${read}`);
  t.regex(caveats.find(({ kind }) => kind === "engine").message, /Other orders/);
});

for (const [body, message] of [
  ['new stream.PassThrough().write("a")', /Writable\.prototype\.write/],
  ['new stream.Readable().on("data", () => {})', /data event/],
  ["new stream.Readable({ construct() {} })", /construct/],
  ['crypto.createHash("md5").end("a")', /prototype\.end/],
  ["new tls.TLSSocket().connect()", /Socket\.prototype\.connect/],
  ["stream.Readable.from([1])", /Readable\.from/],
  ["new hooks.AsyncLocalStorage().run(1, () => {})", /AsyncLocalStorage\.prototype\.run/],
  ["new WebAssembly.Instance(new WebAssembly.Module(WASM)).exports.f()", /WebAssembly/],
  ["os.cpus()[0].times.idle", /processor/],
  ['await files.writeFile(at("b.txt"), "b")', /writeFile/],
  ['await files.readFile(at("b.txt"), { flag: "w+" })', /flag/],
  ["await new ReadableStream().cancel()", /Waiting for a stream/],
  ["new ReadableStream({ cancel() { throw new Error(); } }).cancel()", /has a source/],
])
  test.serial(`real use is refused: ${body}`, (t) => t.throwsAsync(checkBody(body), { message }));

test.serial("output by a file descriptor is silent", async (t) => {
  const body = `const [, count] = await answer((done) => fs.write(2, "é", done));
    return ${TOSS} ? count : fs.writeSync(1, "abc");`;
  assertDistribution(t, await checkBody(body), { 2: 0.5, 3: 0.5 });
});

test.serial("a package may patch fs and process, and lock a global", async (t) => {
  const patches = `
    const fs = require("fs");
    for (const owner of [fs, globalThis]) Object.defineProperty(owner, Symbol.for("queue"), { value: [] });
    const { closeSync } = fs, { cwd } = process;
    fs.closeSync = (fd) => closeSync(fd);
    process.cwd = () => cwd();
    globalThis.Headers;`;
  const files = { "patches.cjs": patches, "draws.cjs": "exports.id = Math.random();" };
  const first = await check({ "main.mjs": `import "./patches.cjs"; ${COIN}`, ...files });
  assertDistribution(t, first, FAIR);
  t.deepEqual(first.caveats, []);
  const later = await check({ "main.mjs": `import "./draws.cjs"; import "./patches.cjs"; ${COIN}`, ...files });
  assertDistribution(t, later, FAIR);
  t.regex(later.caveats[0].message, /locks a property/);
});

test.serial("revocable proxies are saved in states", async (t) => {
  const attempt = "const attempt = (work) => { try { return work(); } catch (error) { return error.name; } };";
  const report = await assertLikeNode(t, {
    "a draft": `${attempt} function main() {
      const state = { count: 0 };
      Object.assign(state, Proxy.revocable(state, { set: (target, key, value) => Reflect.set(target, key, value * 2) }));
      if (${TOSS}) state.proxy.count = 1;
      if (${TOSS}) state.revoke();
      if (${TOSS}) state.revoke();
      return [attempt(() => state.proxy.count), state.count, state.revoke.name, state.revoke.length];
    }`,
    "a function": `${attempt} function main() {
      const { proxy, revoke } = Proxy.revocable(() => 1, {});
      if (${TOSS}) revoke();
      return [${TOSS}, typeof proxy, attempt(proxy)];
    }`,
    "one that a module made": `${attempt} const { proxy, revoke } = Proxy.revocable({ a: 1 }, {});
    function main() { if (${TOSS}) revoke(); return [${TOSS}, attempt(() => proxy.a)]; }`,
  });
  t.deepEqual(report.unmerged, []);
});
