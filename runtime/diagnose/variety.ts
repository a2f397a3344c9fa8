/**
 * Finds what keeps states apart: the variables that hold the most different values in a sample of states. None of the
 * program's code runs.
 */
import { isMap, isSet, isTypedArray } from "node:util/types";
import type { Varying } from "../contract/program.js";
import { base } from "../heap/base.js";
import { isCell } from "../heap/kinds.js";
import { isComposite } from "../lazy/composite.js";
import { isDraw } from "../lazy/draw.js";
import { keyOf } from "../lazy/summary.js";
import { isObject } from "../machine/primordials.js";
import type { SourceVariable } from "../source/names.js";
import { isOwn } from "../source/places.js";
import { describeComposite } from "../text/descriptions.js";
import { isText } from "../text/parts.js";
import { type AccessPath, isData, partsOf, type Roots } from "./quantities.js";

const MOST_VALUES_PER_STATE = 20_000;
const MOST_LISTED = 3;
/** A variable is listed if it has at least this share of the values of the most varied one. */
const NOTABLE_SHARE = 1 / 3;
const LEAST_VALUES = 8;

type Kind = Varying["kind"];

function kindOf(value: unknown): Kind | undefined {
  if (typeof value === "string" || isText(value)) return "string";
  if (typeof value === "number" || typeof value === "bigint" || isDraw(value) || isComposite(value)) return "number";
  if (!isObject(value)) return undefined;
  if (isTypedArray(value) || (isData(value) && Array.isArray(value))) return "array";
  return isSet(value) ? "set" : isMap(value) ? "map" : "object";
}

/** What `partsOf` leaves out, since it has no name for it. */
function membersOf(object: object): unknown[] {
  if (isSet(object)) return [...Set.prototype.values.call(object)];
  return isMap(object) ? [...Map.prototype.keys.call(object)] : [];
}

export class Variety {
  private readonly variables = new Map<string, { root: SourceVariable; kind: Kind; values: Set<string> }>();
  /** Objects of the base heap outlive a state, and are told apart by their identity. */
  private readonly numbers = new Map<object, number>();
  private states = 0;

  add({ named, unnamed, changed }: Roots): void {
    this.states++;
    const contents = new Map<string, { root: SourceVariable; kind: Kind | undefined; text: string }>();
    const met = new Set<object>();
    let left = MOST_VALUES_PER_STATE;
    const read = (value: unknown, path: AccessPath): void => {
      const queue: [unknown, AccessPath][] = [[value, path]];
      for (const [part, at] of queue) {
        if (left-- <= 0) return;
        const { root } = at;
        const key = `${root.name} ${root.file}:${root.line}:${root.column}`;
        if (!contents.has(key)) contents.set(key, { root, kind: undefined, text: "" });
        const content = contents.get(key)!;
        content.text += `${this.textOf(part)},`;
        if (isObject(part) && (met.has(part) || (base.byValue.has(part) && !changed.has(part)))) continue;
        // Of the values that a call holds without a name, an array says most.
        if (!isCell(part) && (content.kind === undefined || (root.name === "" && kindOf(part) === "array")))
          content.kind = kindOf(part);
        if (!isData(part)) continue;
        met.add(part);
        for (const inner of partsOf(part, at, left)) queue.push(inner);
        for (const member of membersOf(part)) queue.push([member, at]);
      }
    };
    for (const [value, path] of [...named, ...unnamed]) read(value, path);
    for (const [key, { root, kind, text }] of contents) {
      if (kind && !this.variables.has(key)) this.variables.set(key, { root, kind, values: new Set() });
      this.variables.get(key)?.values.add(text);
    }
  }

  /** Most varied first, and the user's own before those of packages. */
  list(): Varying[] {
    const all = [...this.variables.values()]
      .map(({ root, kind, values }) => ({ ...root, kind, values: values.size, sampled: this.states }))
      .sort((one, other) => other.values - one.values);
    return all
      .filter(({ values }) => values >= Math.max(LEAST_VALUES, NOTABLE_SHARE * all[0].values))
      .sort((one, other) => Number(isOwn(other)) - Number(isOwn(one)))
      .slice(0, MOST_LISTED);
  }

  /** Tells a value from others, but for what it holds. */
  private textOf(value: unknown): string {
    if (isDraw(value)) return keyOf(value);
    if (isComposite(value)) return describeComposite(value);
    if (!isObject(value)) return String(value);
    // Its own `join` would draw any random bytes that it holds.
    if (isTypedArray(value)) return Array.prototype.join.call(value);
    if (!base.byValue.has(value)) return "{";
    if (!this.numbers.has(value)) this.numbers.set(value, this.numbers.size);
    return `#${this.numbers.get(value)}`;
  }
}
