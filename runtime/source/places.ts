/** From stack frames and sites back to the source, and refusals that say where they arose. */
import type { CompiledModule } from "../../instrument/compiled.js";
import { type Place, Refusal } from "../../instrument/refusal.js";
import { Shortcut } from "../contract/plan.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import type { Code } from "../machine/code.js";
import { waitingSites } from "../machine/frames.js";
import { abandon, fail, giveUp, machine } from "../machine/machine.js";
import { NativeError, SafeMap, SafeWeakMap, uncurry } from "../machine/primordials.js";

export interface Script {
  /** Undefined for code that has no file of the user's: the prelude, an expression, `new Function`. */
  readonly file: string | undefined;
  readonly compiled: CompiledModule;
  readonly firstSite: number;
  readonly firstCode: number;
  lines?: string[];
  sites?: string[];
}

const PREFIX = "tsjpf:";
export const scripts: Script[] = [];

/** Returns the name under which the engine must compile the code. */
export function registerScript(script: Script): string {
  return PREFIX + (scripts.push(script) - 1);
}

function placeAt(file: string | undefined, position: string | undefined): Place[] {
  if (!file || !position) return [];
  const [line, column] = position.split(":").map(Number);
  return [{ file, line, column }];
}

export function scriptOfCall(call: NodeJS.CallSite): Script | undefined {
  const name = call.getFileName();
  return name?.startsWith(PREFIX) ? scripts[Number(name.slice(PREFIX.length))] : undefined;
}

function placeOfCall(call: NodeJS.CallSite): Place[] {
  const script = scriptOfCall(call);
  if (!script) return [];
  return placeAt(script.file, (script.lines ??= script.compiled.lines.split(","))[call.getLineNumber()! - 1]);
}

export const scriptOfSite = (site: number): Script | undefined =>
  scripts.findLast(({ firstSite }) => firstSite <= site);

export const scriptOfCode = ({ id }: Code): Script | undefined => scripts.findLast(({ firstCode }) => firstCode <= id);

export function placeOfSite(site: number): Place[] {
  const script = scriptOfSite(site);
  return script
    ? placeAt(script.file, (script.sites ??= script.compiled.sites.split(","))[site - script.firstSite])
    : [];
}

export const isOwn = ({ file }: Pick<Place, "file">): boolean => !/[\\/]node_modules[\\/]/.test(file);

/** The innermost place in the user's own code, or else the innermost of all. */
export const ownPlace = (places: readonly Place[]): Place | undefined => places.find(isOwn) ?? places[0];

/** The engine's stack, innermost first. */
export function currentCalls(): NodeJS.CallSite[] {
  return withOriginalBuiltIns(() => {
    const { prepareStackTrace, stackTraceLimit } = NativeError;
    const trace: { stack?: NodeJS.CallSite[] } = {};
    Object.assign(NativeError, {
      stackTraceLimit: 100,
      prepareStackTrace: (_: Error, calls: NodeJS.CallSite[]) => calls,
    });
    NativeError.captureStackTrace(trace);
    const running = trace.stack!;
    Object.assign(NativeError, { prepareStackTrace, stackTraceLimit });
    return running;
  });
}

/** Where the program is now, innermost first. */
export const currentPlaces = (): Place[] =>
  withOriginalBuiltIns(() => [...currentCalls().flatMap(placeOfCall), ...waitingSites(100).flatMap(placeOfSite)]);

/** A refusal that names the innermost place, and the innermost one in the user's own code if that is another. */
export function refusalAt(places: readonly Place[], message: string, hint: string, Kind = Refusal): Refusal {
  return withOriginalBuiltIns(
    () =>
      new Kind(
        message,
        hint,
        [...new Set([places[0], ownPlace(places)])].filter((place) => place !== undefined),
      ),
  );
}

/** Ends the check, from inside the running program. */
export function refuse(message: string, hint: string): never {
  fail(() => refusalAt(currentPlaces(), message, hint));
}

/** Ends one run. A search catches it and goes on with the others. Anywhere else it is a refusal like any other. */
export class UnsplitDraw extends Refusal {}

/** For a use of a draw that has no exact answer: the share of the runs that gets here stays unexplored. */
export function leaveUnexplored(message: string, hint: string): never {
  if (machine.loadsBase) abandon();
  // Text does not record what it was made from, so this may be a look at any of that.
  giveUp(machine.blurredShortcuts & ~Shortcut.LoadingDraws);
  machine.onUnsplit?.();
  giveUp(machine.blurredShortcuts);
  fail(() => refusalAt(currentPlaces(), message, hint, UnsplitDraw));
}

const origins = new SafeWeakMap<object, Place[]>();

/** The traces made without frames. Past a limit they are not listed, and any text without frames counts as one. */
const bareTraces = new SafeMap<string, true>();
const MOST_BARE_TRACES = 4096;
const includes = uncurry(String.prototype.includes);

export const lacksFrames = (text: string): boolean =>
  bareTraces.has(text) || (bareTraces.size >= MOST_BARE_TRACES && !includes(text, "\n    at "));

/** As `Error.stackTraceLimit` this acts as 0, and can be told from a 0 that the program has put there. */
export const NO_TRACES = -0;

/**
 * Gives errors a stack trace in source lines. A search takes none: a trace would cost time, and would tell
 * apart states that differ only in how they were resumed.
 */
export function traceErrors(on: boolean): void {
  bareTraces.clear();
  NativeError.stackTraceLimit = on ? 100 : NO_TRACES;
  NativeError.prepareStackTrace = (error, calls): string =>
    withOriginalBuiltIns(() => {
      const places = on ? calls.flatMap(placeOfCall) : [];
      if (places.length > 0) origins.set(error, places);
      const lines = places.slice(0, 10).map(({ file, line, column }) => `\n    at ${file}:${line}:${column}`);
      const heading = Error.prototype.toString.call(error);
      if (!on && bareTraces.size < MOST_BARE_TRACES) bareTraces.set(heading, true);
      return heading + lines.join("");
    });
}

/** Where an error was made, if errors were being traced then. */
export function originOf(error: Error): readonly Place[] | undefined {
  // The engine may put off the trace until it is first read.
  void Object.getOwnPropertyDescriptor(error, "stack")?.get?.call(error);
  return origins.get(error);
}
