/**
 * Loads the program's modules, and sets up its runs.
 *
 * Modules run once, in order, ahead of the search, and what they leave behind becomes the base heap, which every state
 * shares. That stops at the first module that draws, throws, awaits, or makes a change that cannot be shared (see
 * `tryToCommit`). It and the modules after it run as part of the search. A package's `Math.random()` does not count as
 * a draw, but gives an unknown number, or else a fixed one (sampled-packages.ts).
 */
import { isProxy } from "node:util/types";
import type { Place } from "../../instrument/refusal.js";
import { resetClock } from "../async/clock.js";
import { entryModule } from "../async/entry-return.js";
import { forward } from "../calls/functions.js";
import { exportOf } from "../calls/prelude-parts.js";
import { Shortcut } from "../contract/plan.js";
import type { ProgramOptions } from "../contract/program.js";
import { adopt, base, type BaseObject, commitChanges, findAdded, HOST, withOriginalBuiltIns } from "../heap/base.js";
import { Cursor } from "../heap/cursor.js";
import { sameImages } from "../heap/image.js";
import { MOST_BITS, newOrigin, takes, unknown } from "../lazy/unknown.js";
import { Closure, type Code, defineSite, sites } from "../machine/code.js";
import { startAt } from "../machine/frames.js";
import { abandon, machine, type Scheduler } from "../machine/machine.js";
import { getOwnPropertyDescriptor, getPrototypeOf, globalObject, objectPrototype } from "../machine/primordials.js";
import { direct } from "../machine/stand-in-table.js";
import { isLoading, mainModule } from "../modules/intrinsics.js";
import { type ModuleRecord, records } from "../modules/records.js";
import { isProgramsCopy } from "../natives/node-modules.js";
import { iteratorPrototypes } from "../natives/rules.js";
import type * as Loader from "../prelude/modules.js";
import { SEEDED_BY_DATE } from "../seeded/packages.js";
import { declare, packageOf, requireDeclared } from "../seeded/recognising.js";
import { unknownDate } from "../seeded/seeds.js";
import { currentPlaces, isOwn, placeOfSite } from "../source/places.js";
import { Call } from "./call.js";
import { linkEntryModule } from "./entry-module.js";
import { EntryFinder, withEagerBytes } from "./entry.js";
import { Exports } from "./exports.js";
import { isKeptByPolyfill, shareWithPolyfills, standsFor } from "./polyfills.js";
import { takeOverRealm } from "./realm.js";
import { End, execute, rewind } from "./run.js";
import { watchLoadingPackages } from "./sampled-packages.js";

const { parse } = JSON;

export class LoadedProgram {
  readonly module: ModuleRecord;
  readonly exports: Exports;
  /** Whether every module is in the base heap. */
  readonly isLoaded: boolean;
  /** Whether some run has got past the last module, and whether it then found a function to call. */
  hasEntered = false;
  hasEntryFunction = false;
  private entryCode: Code | undefined;
  /** The site at which every run begins. */
  private readonly start: number;
  private readonly entry: EntryFinder;

  constructor(private readonly options: ProgramOptions) {
    const { plan, generators = [], isClockFixed } = options;
    machine.plan = {
      ...plan,
      ...(isClockFixed && { without: (plan.without ?? 0) | Shortcut.ClockSeeds }),
      ...(generators.length > 0 && { mixesBits: true }),
    };
    declare(generators);
    const loader = takeOverRealm(options.file);
    watchLoadingPackages();
    resetClock(options.clock);
    const linked = linkEntryModule(options);
    this.module = linked.module;
    const order = this.module.inOrder().map(({ id }) => id);
    const callEntry = this.makeEntryCall(options.call === undefined ? undefined : new Call(options.call, linked));
    adopt([order, direct({ callEntry })]);

    this.exports = new Exports(this.module);
    this.entry = new EntryFinder(this.module, linked.text, options);
    if (this.entry.isScript) mainModule.record = this.module;
    entryModule.isScript = this.entry.isScript;
    entryModule.isModule = this.module.isModule;

    const firstToAwait = order.findIndex((id) => records[id].awaits);
    const loaded = this.loadBaseModules(loader, firstToAwait < 0 ? order : order.slice(0, firstToAwait));
    this.isLoaded = loaded === order.length;
    if (this.isLoaded) requireDeclared(this.module.file);
    this.start = defineSite(() =>
      firstToAwait < 0
        ? forward(sites[this.start], loader.main, undefined, [order, loaded, callEntry])
        : forward(sites[this.start], exportOf("async-modules", "main"), undefined, [this.module.id, loaded, callEntry]),
    );
    this.entry.prepare(() => this.restart());
  }

  /** What a run calls after its last module. The arguments are parsed anew each time, since a run may change them. */
  private makeEntryCall(call: Call | undefined): () => unknown {
    const argumentText = JSON.stringify(this.options.args);
    const callEntry = (): unknown => {
      const { entry, args } = call?.invocation() ?? {
        entry: this.entry.find(),
        args: parse(argumentText) as unknown[],
      };
      this.hasEntered = true;
      this.hasEntryFunction = entry !== undefined;
      this.entryCode = entry && Closure.codeOf(entry);
      return entry && forward(callEntry, entry, undefined, args);
    };
    return callEntry;
  }

  /** Runs modules into the base heap until one cannot go there, and returns how many did. */
  private loadBaseModules(loader: typeof Loader, ids: readonly number[]): number {
    const { plan, interrupted } = this.options;
    const limit = Math.min(ids.length, plan.baseModules);
    machine.clocked = this.isClocked();
    for (; base.generation < limit; base.generation++) {
      const id = ids[base.generation];
      const commit = (): boolean => tryToCommit(() => loader.runModule(id), this.module, interrupted);
      // The trial run must get to see any random bytes that the top level makes.
      if (!(id === this.module.id && this.entry.isOpen ? withEagerBytes(commit) : commit())) break;
    }
    // A `require` may have brought in a module that calls `step()`.
    machine.clocked = this.isClocked();
    return base.generation;
  }

  private isClocked(): boolean {
    return this.options.plan.clocked ?? records.some(({ instance }) => instance?.compiled.clocked);
  }

  /** Sets the stack up for a run from the start. */
  restart(): void {
    startAt(this.start);
  }

  /** The first call in the entry function, for what has no better place. */
  placeOfEntry(): Place {
    return (
      (this.entryCode && placeOfSite(sites.indexOf(this.entryCode))[0]) ?? {
        file: this.module.file,
        line: 1,
        column: 1,
      }
    );
  }
}

/**
 * Runs one module, and keeps its changes in the base heap. They are taken back if it draws, chooses or throws, if it
 * replaces a built-in, which the checker uses too (but see polyfills.ts), or if it leaves an iterator behind.
 */
function tryToCommit(run: () => void, entry: ModuleRecord, interrupted: () => boolean): boolean {
  const scheduler: Scheduler = {
    gate: abandon,
    decide: abandon,
    random: abandon,
    unknownDraw: () => unknownDraw(entry),
    unknownDate: () => (takes(Shortcut.ClockSeeds) && isSeedingByDate() ? unknownDate() : undefined),
    deadlock: abandon,
    poll: () => void (interrupted() && abandon()),
  };
  machine.loadsBase = true;
  let end: End;
  try {
    end = execute(scheduler, run);
  } finally {
    machine.loadsBase = false;
  }
  if (end === End.Returned) shareWithPolyfills();
  if (end === End.Returned && !replacesBuiltIn()) {
    const added = findAdded();
    if (![...added].some((value) => isUntrackedIterator(value) && !isKeptByPolyfill(value))) {
      commitChanges(added);
      return true;
    }
  }
  rewind();
  return false;
}

/** What a package draws as it loads is mostly a seed or a name, which no run looks at. */
function unknownDraw(entry: ModuleRecord): object | undefined {
  const isPackage = (record: ModuleRecord): boolean => record !== entry && !isOwn(record) && isLoading(record);
  if (!takes(Shortcut.LoadingDraws) || !withOriginalBuiltIns(() => records.some(isPackage))) return undefined;
  machine.hasSeeds = true;
  const bounds = { low: 0, high: 1 - 2 ** -53, isInteger: false };
  return unknown({ ...bounds, bits: MOST_BITS, shortcuts: Shortcut.LoadingDraws, origin: newOrigin() });
}

/** A plain date would have the package load again for each other start of the clock that is tried. */
const isSeedingByDate = (): boolean =>
  withOriginalBuiltIns(() => SEEDED_BY_DATE.includes(packageOf(currentPlaces()[0]?.file ?? "")));

const ITERATOR_PROTOTYPES = new Set<unknown>([Cursor.prototype, ...iteratorPrototypes]);

/** An iterator changes as it is used, by a spread or by a paused generator's loop, and no write barrier sees that. */
function isUntrackedIterator(value: unknown): boolean {
  return (
    typeof value === "object" && value !== null && !isProxy(value) && ITERATOR_PROTOTYPES.has(getPrototypeOf(value))
  );
}

/** For each function that an object of the host's has lost: the property's name if it was an accessor, or else "". */
function missingFrom(entry: BaseObject): string[] {
  const now = entry.read();
  const isKept = (native: unknown): boolean => now.some((value) => value === native || standsFor(value, native));
  const propertyOf = ({ name }: { name: unknown }): string =>
    typeof name === "string" && ["get ", "set "].includes(name.slice(0, 4)) ? name.slice(4) : "";
  return withOriginalBuiltIns(() =>
    entry.original!.flatMap((value) => (typeof value === "function" && !isKept(value) ? propertyOf(value) : [])),
  );
}

/** Node makes some globals at their first use, and they then take the place of a getter and a setter. */
function isMadeByNode(name: string): boolean {
  const made: unknown = getOwnPropertyDescriptor(globalObject, name)?.value;
  return typeof made === "function" && !Closure.is(made);
}

/**
 * The checker shares the built-ins with the program. Adding to one is harmless, unless it is `Object.prototype`, but
 * replacing one of its functions is not.
 */
function replacesBuiltIn(): boolean {
  for (let i = 0; i < base.touchedCount; i++) {
    const entry = base.touched[i];
    if (entry.owner !== HOST || isProgramsCopy(entry.value)) continue;
    if (entry.value === objectPrototype && !sameImages(entry.read(), entry.original!)) return true;
    const missing = missingFrom(entry);
    for (let j = 0; j < missing.length; j++) if (entry.value !== globalObject || !isMadeByNode(missing[j])) return true;
  }
  return false;
}
