import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { mock } from "node:test";
import test from "ava";
import { check, flip, randomInt, weighted } from "tsjpf";
import { assertAlways, assertProbability, assertUniform } from "tsjpf/assert";
import { folderWith } from "../../support/cli.js";

/** The function makes no draw and may change what it captures, so Node runs it after the check has copied that. */
async function agreesWithNode(t, subject) {
  const { outcomes, violations } = await check(subject);
  t.deepEqual([violations, outcomes.map(({ value }) => value)], [[], [await subject()]]);
}

const refuses = (t, subject, message) => t.throwsAsync(check(subject), { name: "Refusal", message });

test.serial("a mock goes on from where the test left it", async (t) => {
  const next = mock.fn(
    () => "original",
    () => "first three",
    { times: 3 },
  );
  next("early");
  next.mock.mockImplementationOnce(() => "once", 2);
  const service = {
    size: 3,
    read: mock.fn(),
    twice() {
      return 2 * this.size;
    },
  };
  mock.method(service, "twice");
  await agreesWithNode(t, () => [
    [next(1), next(2), next(3), service.read() ?? null, service.twice()],
    next.mock.calls.map((call) => call.arguments),
  ]);
  await refuses(
    t,
    () => next.mock.resetCalls(),
    /doubles\.test\.js:\d+.*uses next\.mock\.resetCalls, [^]*before the assertion/,
  );
});

test.serial("calls that nothing reads are no state, and the test's mock sees none", async (t) => {
  const log = mock.fn();
  const untilHeads = () => {
    while (flip()) log("tails");
    return randomInt(2);
  };
  const { complete } = await assertUniform(untilHeads, { outcomes: 2, maxStates: 50 });
  t.deepEqual([complete, log.mock.callCount()], [true, 0]);
  await refuses(t, () => log["mo" + "ck"].calls, /uses log\.mock, /);
});

test.serial("private members are copied, and no constructor runs again", async (t) => {
  const log = [];
  class Account {
    static #opened = 0;
    #balance = log.push("field");
    owner = "nobody";
    constructor({ balance }) {
      this.#balance = balance;
      Account.#opened++;
    }
    #add(amount) {
      return (this.#balance += amount);
    }
    pay() {
      return [this.#add(1), Account.#opened];
    }
  }
  class Savings extends Account {
    #balance = [7];
    #self = this;
    #closing = new Promise(() => {});
    pay() {
      return [super.pay(), this.#balance.push(8), this.#self === this, Object.keys(this)];
    }
    close() {
      return this.#closing.then(() => 1);
    }
  }
  class Overdrawn extends Error {
    #amount = 4;
    get amount() {
      return this.#amount;
    }
  }
  const [savings, error] = [new Savings({ balance: 3 }), new Overdrawn("no")];
  savings.pay();
  await agreesWithNode(t, () => [savings.pay(), new Savings({ balance: 0 }).pay(), log, error.amount, error.message]);
  await refuses(t, () => savings.close(), /uses savings\.#closing, [^]*Await it/);
});

test.serial("an arrow function in a field keeps its instance", async (t) => {
  class Counter {
    count = 0;
    #hidden = 10;
    #bump = () => ++this.#hidden;
    add = () => (this.count++, this.count);
    both = () => [this.#bump(), this.add()];
    constructor() {
      this.read = () => this.count;
    }
  }
  const [first, second] = [new Counter(), new (class extends Counter {})()];
  first.both();
  const [{ both }, spread] = [second, { ...first }];
  await agreesWithNode(t, () => [first.both(), both(), spread.add(), spread.count, first.read(), second.read()]);
  const clone = Object.assign(new Counter(), first);
  await refuses(t, () => clone.add(), /uses this, [^]*make the instance inside/);
});

test.serial("proxies, settled promises and functions that replace themselves are copied", async (t) => {
  const doubling = new Proxy({ n: 2 }, { get: (target, key) => 2 * target[key] });
  const [ready, broken] = [Promise.resolve({ n: 1 }), Promise.reject(new Error("no"))];
  broken.catch(() => {});
  function lazy() {
    // eslint-disable-next-line no-func-assign -- as Babel's helpers do
    lazy = () => "again";
    return "first";
  }
  await agreesWithNode(t, async () => [doubling.n, await ready, await broken.catch(String), lazy(), lazy()]);
});

test.serial("a predicate may assert", async (t) => {
  const isSmall = (n) => {
    assert.ok(n < 3);
  };
  const die = () => randomInt(4);
  await assertProbability(die, isSmall, { equals: 3 / 4 });
  await assertProbability(die, (n) => assert.notEqual(n, 0), { equals: 3 / 4 });
  const isMissing = (n) => {
    assert.ok(n < 4);
    return n.missing;
  };
  await t.throwsAsync(assertAlways(die, isMissing), { name: "AssertionError" });
});

test.serial("a stubbed fetch has Node's responses, headers and URLs", async (t) => {
  const real = globalThis.fetch;
  t.teardown(() => (globalThis.fetch = real));
  const replies = [new Response("büsy", { status: 503, headers: { "Retry-After": "2" } })];
  const url = new URL("stub://service/health?a=1");
  globalThis.fetch = async (to, init) => replies.pop() ?? Response.json([`${to}`, [...new Request(to, init).headers]]);
  await agreesWithNode(t, async () => {
    const first = await fetch(url);
    url.searchParams.set("b", "2");
    const headers = new Headers([
      ["B", " 1 "],
      ["a", "2"],
      ["b", "3"],
    ]);
    const second = await fetch(url, { method: "post", body: "text", headers });
    const bodies = [await first.clone().text(), (await first.arrayBuffer()).byteLength, await second.json()];
    return [bodies, await second.text().catch(({ name }) => name), first.ok, [...first.headers, ...second.headers]];
  });
  await refuses(t, () => new Response("text").body, /stream is not available/);
  const request = new Request(url);
  await refuses(t, () => request.url, /uses request, [^]*Make it inside/);
});

test.serial("a spy may stand for fetch, and files may be read", async (t) => {
  const file = new URL(import.meta.url);
  const spy = mock.method(globalThis, "fetch", async () => new Response(await readFile(file)));
  t.teardown(() => spy.mock.restore());
  await agreesWithNode(t, async () => (await (await fetch("stub://service")).text()).length);
});

test.serial("a logger that only prints is silent, and one whose lines are collected is refused", async (t) => {
  // All that tells a logger of pino's from any other object.
  const pino = `module.exports = (stream) => Object.assign(new (require("events"))(), {
    levels: { values: { warn: 40 } }, [Symbol("pino.stream")]: stream,
    child() {}, warn() { stream.write("line"); } });`;
  const make = createRequire(`${folderWith({ "node_modules/pino/index.js": pino })}/`)("pino");
  const [printing, collecting] = [make(process.stdout), make({ write() {} })];
  const logs = (logger) => {
    while (flip()) logger.child({}).warn("again");
  };
  const { complete, caveats } = await check(logs, { args: [printing], maxStates: 50 });
  t.like({ complete, caveats }, { complete: true, caveats: [{ kind: "engine" }] });
  await refuses(t, () => logs(collecting), /uses collecting, /);
});

test.serial("reading a body has a caveat if other jobs run meanwhile", async (t) => {
  const read = async (isRace) => Promise.race([new Response("read").text(), ...(isRace ? [read(false)] : [])]);
  t.deepEqual((await check(async () => new Response(`${flip()}`).json())).caveats, []);
  t.regex((await check(async () => (await read(true)) + flip())).caveats[0].message, /number of jobs in Node/);
});

test.serial("a mocked Math.random is not ignored in silence", async (t) => {
  const spy = mock.method(Math, "random", () => 0);
  const checked = check(() => flip());
  spy.mock.restore();
  const { caveats, outcomes } = await checked;
  t.is(outcomes.length, 2);
  t.regex(caveats[0].message, /has replaced Math\.random/);
});

test.serial("cover runs the function itself through each branch, however rare", async (t) => {
  const seen = [];
  const { random } = Math;
  const route = () => {
    if (Math.random() < 1e-9) seen.push("rare");
    else if (flip(1e-6)) seen.push("heads");
    else seen.push(weighted([1, 1e-6, 9]) === 1 ? "light" : "usual");
  };
  await check(route);
  t.deepEqual(seen, []);
  await check(route, { cover: true });
  t.deepEqual([seen.sort(), Math.random], [["heads", "light", "rare", "usual"], random]);
});
