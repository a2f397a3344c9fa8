/**
 * Turns a live function into a program: the code that it runs, with the values that it sees at this moment.
 *
 * A test hands over a closure, but the checker needs source text, which it instruments and runs in another thread.
 * Loading the test's file there would run the tests again. So the closure is serialised instead. V8's inspector shows
 * the variables that a function closes over (inspector.ts), and a scan of its text tells which of them it may use
 * (reading.ts). Those values are copied, and so is all that they reach, other functions included (heap.ts). Functions
 * that shared a variable must still share it, so their scopes are rebuilt as a tree (scopes.ts). The result is printed
 * as one CommonJS module that builds the same objects again (print.ts), and places in it are mapped back to the user's
 * files (origins.ts).
 *
 * To "carry" a value is to give it an expression in that module. Some values cannot be carried, such as a stream or
 * an iterator (obstacles.ts). The scan overestimates what is used, so most of those are no error yet: each is replaced
 * by an accessor that refuses the check if the program does touch it. So is a value that was drawn before the check
 * (drawn.ts), which is known from watching the test draw (watch.ts) and following those draws in its source (flow.ts).
 * Mocks, loggers, `expect` and the classes of `fetch` are not copied, but played by code of tsjpf's own (stand-ins/).
 */
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { cacheFolder } from "../../instrument/cache.js";
import type { Caveat, Place } from "../report/report.js";
import { CAPTURED_SUFFIX } from "../request/options.js";
import { Refusal } from "../request/refusal.js";
import { STANDARD_GLOBALS } from "./built-ins.js";
import { guardAgainstDrawn } from "./drawn.js";
import { changedBuiltIns } from "./globals.js";
import { Heap, Incomplete, TooLarge } from "./heap.js";
import { type AnyFunction, Inspector } from "./inspector.js";
import { cannotCarry, CHECK_A_FILE, Uncarriable } from "./obstacles.js";
import { Origins, placeIn } from "./origins.js";
import { onlyAsserts } from "./predicates.js";
import { Printer } from "./print.js";
import type { FunctionSource } from "./scopes.js";
import { callers } from "./watch.js";

export interface Captured {
  /** The program's name. It exists only in memory until it is saved. */
  readonly file: string;
  readonly text: string;
  readonly origins: Origins;
  /** Whether it brings along state that its functions may change. */
  readonly isStateful: boolean;
  /** Where the copy may not stand for every run of the test. */
  readonly caveats: readonly Caveat[];
}

const MOCKED_RANDOM =
  "The test has replaced Math.random, but the check explores every value that the real one can give. " +
  "Restore it before the assertion, or test the mocked values with an ordinary assertion";

const SILENT_LOGGER: Caveat = {
  kind: "engine",
  message: "A logger does nothing in the check: its formats, serializers and hooks do not run",
};

/** The program's default export calls `subject`, and it exports each predicate under its key. */
export function capture(
  subject: AnyFunction,
  values: readonly unknown[],
  predicates: ReadonlyMap<string, AnyFunction>,
): Captured {
  const inspector = new Inspector();
  try {
    const heap = new Heap(inspector);
    const entry = carryRoot(heap, subject, subject.name || "the function");
    const args = carryRoot(heap, values, "args");
    const tests = [...predicates].map(
      ([name, predicate]) =>
        [
          name,
          carryRoot(heap, predicate, predicate.name || "the predicate"),
          onlyAsserts(predicate, inspector),
        ] as const,
    );
    carrying("the globals", () => heap.finish());
    const caveats = [
      ...guardAgainstDrawn(heap, inspector, subject, values),
      ...changedBuiltIns(heap.freeNames, heap.builtIns(), heap.words(), heap.standIns.has("web"), inspector).map(
        (name): Caveat => ({
          kind: "captured",
          message:
            name === "Math.random" ? MOCKED_RANDOM : `The check uses Node's own ${name}, if any, and not the test's`,
        }),
      ),
      ...(heap.standIns.has("logger") ? [SILENT_LOGGER] : []),
    ];
    const printer = new Printer(heap);
    printer.printEntry(entry, args);
    for (const test of tests) printer.printPredicate(...test);

    const file = resolve(`function${CAPTURED_SUFFIX}`);
    const scopes = heap.root.all();
    const members = scopes.flatMap((scope) => scope.members);
    const first = members.findIndex(({ value }) => value === subject);
    const origins = new Origins(file, first < 0 ? printer.pieces : [printer.pieces[first], ...printer.pieces]);
    assertFaithful(heap, (user) => origins.of({ file, line: printer.pieces[members.indexOf(user)].first, column: 1 }));
    return {
      file,
      text: printer.text,
      origins,
      caveats,
      isStateful: heap.hasInstances || scopes.some((scope) => scope.assigned().length > 0),
    };
  } catch (error) {
    if (!(error instanceof Refusal) || error.places.length > 0) throw error;
    throw new Refusal(error.message, error.hint, placeOfAssertion(inspector));
  } finally {
    inspector.close();
  }
}

function placeOfAssertion(inspector: Inspector): Place[] {
  for (const { hash, position } of callers()) {
    const script = inspector.scriptWith(hash);
    if (script && !script.isPackage) return [placeIn(script, position)];
  }
  return [];
}

/** Throws a `Refusal` if some variable might mean something else in the copy than in the original. */
function assertFaithful(heap: Heap, placeOf: (user: FunctionSource) => Place): void {
  for (const scope of heap.root.all()) {
    const ambiguity = scope.findAmbiguity(heap.imported);
    if (ambiguity)
      throw new Refusal(cannotCarry(ambiguity.name, ambiguity.reason), ambiguity.reason.wayOut, [
        placeOf(ambiguity.user),
      ]);
  }
  for (const [name, carried] of heap.globals) {
    // A variable that cannot be carried becomes a global that refuses. It must not replace one that the checker needs.
    if (typeof carried !== "string" && !carried.type && STANDARD_GLOBALS.has(name))
      throw new Refusal(cannotCarry(name, carried.reason), carried.reason.wayOut);
  }
}

const carryRoot = (heap: Heap, value: unknown, name: string): string => carrying(name, () => heap.carry(value, name));

/** Carries what the check cannot do without, so any failure is a `Refusal` at once. */
function carrying<Value>(name: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    if (error instanceof Uncarriable)
      throw new Refusal(`Cannot carry ${name} into the checker. It is ${error.message}`, error.wayOut);
    if (error instanceof Incomplete) throw new Refusal(cannotCarry(error.path, error.reason), error.reason.wayOut);
    if (!(error instanceof TooLarge || error instanceof RangeError)) throw error;
    const where = error instanceof TooLarge ? `, at ${error.message.slice(0, 80)}` : "";
    throw new Refusal(`The function reaches more data than can be carried into the checker${where}`, CHECK_A_FILE);
  }
}

/** Writes the program where `tsjpf replay` can read it. It holds the test's values, so only its owner may. */
export function save({ text, origins }: Captured): string {
  const places = JSON.stringify(origins.pieces);
  const name = createHash("sha256").update(text).update(places).digest("hex").slice(0, 12) + CAPTURED_SUFFIX;
  const writeIn = (folder: string): string => {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const file = join(realpathSync(folder), name);
    writeFileSync(file, text, { mode: 0o600 });
    writeFileSync(`${file}.json`, places, { mode: 0o600 });
    return file;
  };
  try {
    return writeIn(cacheFolder());
  } catch {
    return writeIn(mkdtempSync(join(tmpdir(), "tsjpf-")));
  }
}
