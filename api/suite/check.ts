/** `check()`, and the one way by which every assertion reaches the checker. */
import { existsSync, statSync } from "node:fs";
import { relative, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { capture, type Captured } from "../capture/index.js";
import type { AnyFunction } from "../capture/inspector.js";
import type { Caveat, PropertyKind, Report } from "../report/report.js";
import { PROPERTY_KINDS, type PropertyRequest } from "../request/options.js";
import { Refusal } from "../request/refusal.js";
import { caveatText } from "../text/caveat-text.js";
import { plainDisplay } from "../text/display.js";
import { refusalText } from "../text/error-text.js";
import { cover } from "./coverage.js";
import { runInTurn } from "./queue.js";
import { invalid, readOptions, RULES, type Settings, SWITCH } from "./settings.js";
import { testClock } from "./test-clock.js";

export interface Checked {
  readonly report: Report;
  readonly captured: Captured;
  readonly settings: Settings;
}

const CHECK_RULES: typeof RULES = { ...RULES, uniform: SWITCH };

/** `rules` and `run` are what a simulation does differently. */
export async function check(subject: unknown, options: unknown, rules = CHECK_RULES, run = runInTurn): Promise<Report> {
  const isFile = typeof subject === "string" || Object.prototype.toString.call(subject) === "[object URL]";
  const { settings, given } = readOptions(options, [...PROPERTY_KINDS, ...(isFile ? ["entry", "call"] : [])], rules);
  const predicates = new Map<string, AnyFunction>();
  const properties = Object.keys(given)
    .filter((key): key is PropertyKind => key !== "entry" && key !== "call" && !(key in settings))
    .flatMap((kind) =>
      [given[kind]].flat().map((property): PropertyRequest => {
        if (typeof property === "string") return { kind, text: property };
        if (isFile || kind !== "invariant" || typeof property !== "function")
          throw invalid(kind, "a string or an array of strings", property);
        const text = `predicate${predicates.size + 1}`;
        predicates.set(text, property as AnyFunction);
        return { kind, text };
      }),
    );
  if (!isFile) return (await checkFunction(subject, predicates, { ...settings, properties }, run)).report;

  const { entry, call } = given;
  if (settings.cover)
    throw new TypeError("The option cover runs the test's own function, so it needs one and not a file");
  if (entry !== undefined && typeof entry !== "string") throw invalid("entry", "the name of an export", entry);
  if (call !== undefined && (typeof call !== "string" || call.trim() === ""))
    throw invalid("call", 'an expression such as "roll(6)"', call);
  if (call !== undefined && (entry ?? settings.args) !== undefined)
    throw new TypeError("The option call has both the function and its arguments, so leave out entry and args");
  const file = fileOrPackage(String(subject));
  const args = jsonCopy(settings.args ?? []);
  return explained(async () => inCallersRealm(await run({ ...settings, file, entry, call, args, properties })), call);
}

/** A path is resolved now, since the working directory may change while the check waits for its turn. */
function fileOrPackage(name: string): string {
  if (name.startsWith("file:")) return fileURLToPath(name);
  return name.startsWith(".") || (existsSync(name) && statSync(name).isFile()) ? resolve(name) : name;
}

/** Captures before it returns, so that the check sees the values of the moment of the call. */
export function checkFunction(
  subject: unknown,
  predicates: ReadonlyMap<string, AnyFunction>,
  given: Settings,
  run = runInTurn,
): Promise<Checked> {
  const { args = [], cover: isCovering, ...settings } = given;
  if (typeof subject !== "function") throw invalid("What is checked", "a function such as () => roll()", subject);
  return explained(async () => {
    const captured = capture(subject as AnyFunction, args, predicates);
    const { file, text, origins } = captured;
    const report = await run({ ...settings, ...testClock(settings.now), file, text }).catch((error: unknown) => {
      throw error instanceof Refusal && error.places.length > 0 ? origins.inRefusal(error) : error;
    });
    const mapped = origins.inReport(report);
    const doubts = captured.caveats.map((caveat) => ({ ...caveat, file: caveat.file && relative(".", caveat.file) }));
    const caveats = [...mapped.caveats, ...doubts];
    caveats.filter(({ kind }) => kind === "captured" || kind === "look-alike").forEach(warn);
    const checked = { report: inCallersRealm({ ...mapped, caveats }), captured, settings: given };
    if (isCovering && report.violations.length === 0) await cover(subject as AnyFunction, checked);
    return checked;
  });
}

const warned = new Set<string>();

/** Emits a caveat as a warning, once, since nobody reads the report of a test that passes. */
function warn(caveat: Caveat): void {
  const text = caveatText(caveat);
  if (warned.size < warned.add(text).size) process.emitWarning(text, "TsjpfWarning");
}

/** A test runner shows only an error's message, so this puts a refusal's place and hint into the message. */
export async function explained<Value>(work: () => Promise<Value>, call?: string): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof Refusal
      ? new Refusal(refusalText(error, plainDisplay(call)), error.hint, error.places)
      : error;
  }
}

/**
 * Copies a report into the caller's realm. A thread's messages are made outside Jest's sandbox, so their prototypes
 * differ and they would equal none of the test's own objects.
 */
function inCallersRealm(report: Report): Report {
  return JSON.parse(JSON.stringify({ ...report, caveats: report.caveats.map(inCallersWords) })) as Report;
}

/** A caller has options where the command has flags. */
function inCallersWords(caveat: Caveat): Caveat {
  return caveat.kind === "clock" ? { ...caveat, message: caveat.message.replace(/--now$/, "the option now") } : caveat;
}

/** A program's arguments travel as JSON, which would silently change anything else. */
function jsonCopy(args: readonly unknown[]): unknown[] {
  return JSON.parse(
    JSON.stringify(args, function (this: Record<string, unknown>, key) {
      const value = this[key];
      const isPlain =
        typeof value === "object" &&
        (value === null || Array.isArray(value) || Object.getPrototypeOf(Object.getPrototypeOf(value) ?? {}) === null);
      if (
        isPlain ||
        typeof value === "string" ||
        typeof value === "boolean" ||
        (Number.isFinite(value) && !Object.is(value, -0))
      )
        return value;
      throw invalid("Each of a file's args", "JSON", value);
    }),
  ) as unknown[];
}
