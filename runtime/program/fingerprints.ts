/**
 * Tells apart results that print alike, by all that they hold: private members, hidden properties, the variables of
 * closures and the entries of weak maps. A function, a class or a symbol that outlives the run is known by its
 * identity. The order of keys and entries does not count, and neither does sharing.
 */
import { isProxy } from "node:util/types";
import { digest } from "../../instrument/digest.js";
import { base, HOST, lastingEntryOf } from "../heap/base.js";
import { readDead, wrongGuess } from "../heap/dead.js";
import { ARRAY, CELL, isCell, kindOf, nativePrototypes, TYPED_ARRAY, weakEntries } from "../heap/kinds.js";
import { privatesOf } from "../heap/privates.js";
import { isDraw, isLazy } from "../lazy/draw.js";
import { keyOf } from "../lazy/summary.js";
import { Closure } from "../machine/code.js";
import { isObject } from "../machine/primordials.js";
import { noteCaveat } from "../source/caveats.js";

/** Longer texts are replaced by their digest. */
const LONGEST = 200;

function doubt(what: string): void {
  noteCaveat(
    "look-alike",
    `A result holds ${what}, so results that differ may count as one. Return the data that tells them apart`,
    () => undefined,
  );
}

/** Must be used with the original built-ins. */
export class Fingerprints {
  /** For the functions, prototypes, symbols and cells of the base heap: a number that is the same in every thread. */
  private readonly identities = new Map<unknown, number>();
  /** A class may keep its instances' state in these, as compiled private members do. */
  private readonly weakMaps: object[] = [];
  private scanned = 0;
  private runsWeakMaps = new Set<object>();
  private done = new Map<object, string>();
  private path = new Map<object, number>();

  of(result: unknown): string {
    this.scanBase();
    this.runsWeakMaps = new Set();
    if (typeof result === "function" && !lastingEntryOf(result))
      doubt("a function that was made during the run, and is known only by its code and its variables");
    try {
      // A weak map that was made during the run may be found after the objects that are its keys.
      for (let known = 0; ; known = this.runsWeakMaps.size) {
        this.done = new Map();
        this.path = new Map();
        const text = this.describe(result, false);
        if (this.runsWeakMaps.size === known) return text;
      }
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      doubt("data that is nested too deeply to compare");
      return "";
    }
  }

  private scanBase(): void {
    for (; this.scanned < base.byId.length; this.scanned++) {
      const { value, owner, isShared, isOfRun } = base.byId[this.scanned];
      if (owner === HOST || isShared || isOfRun) continue;
      if (weakEntries.has(value)) this.weakMaps.push(value);
      if (!isObject(value) || (!isProxy(value) && (Closure.is(value) || isCell(value) || isPrototype(value))))
        this.identities.set(value, this.identities.size);
    }
  }

  /** `isHidden` says that the result's text does not show the value. */
  private describe(value: unknown, isHidden: boolean): string {
    if (typeof value === "string") return JSON.stringify(value);
    if (!isObject(value) && typeof value !== "symbol") return `${String(value)}${typeof value === "bigint" ? "n" : ""}`;
    if (isLazy(value)) {
      if (isHidden) doubt("a draw that nothing has looked at, out of sight");
      return isHidden && isDraw(value) ? keyOf(value) : "draw";
    }
    const entry = lastingEntryOf(value);
    if (this.identities.has(value) && !(entry!.touched && entry!.kind === CELL))
      return `#${this.identities.get(value)}`;
    if (typeof value === "symbol") {
      if (!entry && !isHidden && Symbol.keyFor(value) === undefined)
        doubt("a symbol that was made during the run, and is known only by its description");
      return `${Symbol.keyFor(value) === undefined ? "" : "for "}${value.toString()}`;
    }
    if (entry && (entry.owner === HOST || entry.isShared) && !isProxy(value)) return nameOfBuiltIn(value);
    if (this.path.has(value)) return `^${this.path.size - this.path.get(value)!}`;
    if (!this.done.has(value)) {
      this.path.set(value, this.path.size);
      const text = `(${this.contents(value, isHidden).join()})`;
      this.path.delete(value);
      this.done.set(value, text.length > LONGEST ? digest(text) : text);
    }
    return this.done.get(value)!;
  }

  private contents(object: object, isHidden: boolean): string[] {
    const hidden = (value: unknown): string => this.describe(value, true);
    const kind = kindOf(object);
    const inside: unknown[] = [];
    kind?.read?.(object as never, inside);
    if (Closure.is(object)) inside.push(Closure.codeOf(object)!.text(), ...Closure.capturedBy(object));
    else if (kind === TYPED_ARRAY) inside.push(Array.prototype.join.call(object));
    else inside.push(...(kind?.seeds?.(object as never) ?? []));
    if (kind?.sealed) return inside.map(hidden);
    if (!kind) doubt("a native object, whose state cannot be read in full");
    if (isProxy(object)) return [];
    if (weakEntries.has(object) && !base.byValue.has(object)) this.runsWeakMaps.add(object);

    const prototype = Object.getPrototypeOf(object) as object | null;
    return [
      hidden(prototype),
      ...this.properties(object, kind === TYPED_ARRAY ? (object as Uint8Array).length : 0, isHidden),
      ...(kind ? this.entries(object, inside, isHidden) : nativeStateOf(object).map(hidden)),
      ...this.properties(privatesOf(object) ?? {}, 0, true),
      ...(kind === ARRAY || prototype === Object.prototype ? [] : this.attachments(object)),
    ];
  }

  private entries(object: object, inside: readonly unknown[], isHidden: boolean): string[] {
    // Elsewhere a weak map counts through the keys that the result holds.
    if (weakEntries.has(object) && isHidden) return [];
    if (object instanceof Error) return [];
    if (object instanceof Set) return inside.map((item) => this.describe(item, isHidden)).sort();
    if (!(object instanceof Map) && !weakEntries.has(object)) return inside.map((part) => this.describe(part, true));
    const parts = inside.map((part) => this.describe(part, isHidden));
    return parts.flatMap((key, i) => (i % 2 === 0 ? `${key}>${parts[i + 1]}` : [])).sort();
  }

  private properties(object: object, skipped: number, isHidden: boolean): string[] {
    const isStack = (key: PropertyKey): boolean =>
      typeof object === "function"
        ? key === "arguments" || key === "caller"
        : key === "stack" && object instanceof Error;
    return Reflect.ownKeys(object)
      .slice(skipped)
      .filter((key) => !isStack(key))
      .map((key) => ({ key, name: this.describe(key, true) }))
      .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name))
      .map(({ key, name }) => {
        const { value, get, enumerable } = Object.getOwnPropertyDescriptor(object, key) as Record<string, unknown>;
        if (get === readDead) throw wrongGuess();
        const isOutOfSight = isHidden || !enumerable;
        const content = get ? `get ${this.describe(get, true)}` : this.describe(value, isOutOfSight);
        return `${name}${enumerable ? ":" : "."}${content}`;
      });
  }

  private attachments(object: object): string[] {
    return [...this.weakMaps, ...this.runsWeakMaps].flatMap((weakMap, i) => {
      const entries = weakEntries.get(weakMap)!;
      return entries.has(object) ? `${i}>${this.describe(entries.get(object), true)}` : [];
    });
  }
}

const isPrototype = (value: object): boolean => Object.hasOwn(value, "constructor");

function nameOfBuiltIn(value: object): string {
  const named: unknown =
    typeof value === "function" ? value : Object.getOwnPropertyDescriptor(value, "constructor")?.value;
  const name: unknown = isObject(named) ? Object.getOwnPropertyDescriptor(named, "name")?.value : undefined;
  return `${typeof value} ${typeof name === "string" ? name : ""}`;
}

/** What the getters of a native class give, as a URL's `href` does. */
function nativeStateOf(object: object): unknown[] {
  const state: unknown[] = object instanceof URLSearchParams ? [URLSearchParams.prototype.toString.call(object)] : [];
  for (
    let link = Object.getPrototypeOf(object) as object | null;
    link && !isProxy(link);
    link = Object.getPrototypeOf(link)
  ) {
    for (const { get } of nativePrototypes.get(link) ? Object.values(Object.getOwnPropertyDescriptors(link)) : []) {
      try {
        const part: unknown = get && !Closure.is(get) ? get.call(object) : undefined;
        if (!isObject(part)) state.push(part);
      } catch {
        // The object inherits the getter, but is no instance.
      }
    }
  }
  return state;
}
