/**
 * Node's classes whose instances do nothing until they are used: streams, sockets, agents and asynchronous contexts.
 * Packages extend and construct these as they load. That works, and their methods refuse.
 */
import { createRequire } from "node:module";
import { modelAsyncParts } from "../async/install.js";
import { forward } from "../calls/functions.js";
import { delegate } from "../calls/prelude-parts.js";
import { forbid, type Reason, refuseFor } from "../calls/refusals.js";
import { callable, standInByRule } from "../calls/stand-ins.js";
import { nativePrototypes } from "../heap/kinds.js";
import { type AnyFunction, apply, construct, elementOf } from "../machine/primordials.js";
import { standIns } from "../machine/stand-in-table.js";

const requireNative = createRequire(import.meta.url);

type Class = AnyFunction & { prototype: Record<string, AnyFunction> };
type Exports = Record<string, Class>;

/** Lets the program construct a class. Its own methods refuse, but for those that `passive` matches. */
function admit(type: Class, reason: Reason, passive?: RegExp): void {
  callable(type);
  for (const [holder, path] of [
    [type, type.name],
    [type.prototype, `${type.name}.prototype`],
  ] as const) {
    for (const key of Reflect.ownKeys(holder)) {
      const value: unknown = Reflect.getOwnPropertyDescriptor(holder, key)!.value;
      const isKept = key === Symbol.hasInstance || (typeof key === "string" && passive?.test(key));
      if (!isKept && !standIns.has(value as object)) forbid(value, reason, `${path}.${String(key)}()`);
    }
  }
}

/** A stream with a `construct` step or a signal starts work as it is made. */
function guardConstructor(type: Class): void {
  const host = callable(type);
  standIns.set(type, function standIn(this: unknown, ...values: unknown[]): unknown {
    const target = new.target === standIn ? host : (new.target as AnyFunction | undefined);
    const made = (target ? target.prototype : this) as { _construct?: unknown } | undefined;
    const options = elementOf(values, 0) as { construct?: unknown; signal?: unknown } | undefined;
    if (made?._construct || options?.construct || options?.signal)
      refuseFor("async", "A stream with a signal or a construct() step");
    return target ? construct(host, values, target) : apply(host, this, values);
  });
}

/** Only a listener for these events starts or stops the flow of data. */
function modelListeners(prototype: Class["prototype"]): void {
  for (const name of ["addListener", "removeListener"]) {
    const twin = delegate("emitter", name);
    standIns.set(prototype[name], function standIn(this: unknown, ...values: unknown[]): unknown {
      const event = elementOf(values, 0);
      if (event === "data" || event === "readable") refuseFor("async", `A stream's ${event} event`);
      return forward(standIn, twin, this, values);
    });
  }
}

function admitStreams(exports: Exports): void {
  const { Stream, Readable, Writable, Duplex, Transform, PassThrough } = exports;
  const types = [Readable, Writable, Duplex, Transform, PassThrough];
  modelListeners(Readable.prototype);
  standIns.set(Stream, standInByRule(Stream, { writes: true }));
  forbid(Stream.prototype.pipe, "async", "Stream.prototype.pipe()");
  for (const type of types) guardConstructor(type);
  for (const type of types) admit(type, "async", /^isPaused$/);
  // Libraries build streams of their own on these, with all their state in ordinary properties.
  for (const type of [Stream, ...types]) nativePrototypes.set(type.prototype, false);
}

/** A socket reaches nothing until it connects, unless it is given a descriptor or a handle. */
function admitSocket(type: Class): void {
  const host = callable(type);
  standIns.set(type, function standIn(this: unknown, ...values: unknown[]): unknown {
    for (let i = 0; i < values.length; i++) {
      const options = values[i] as { fd?: unknown; handle?: unknown; signal?: unknown } | undefined;
      if (typeof options === "number" || options?.fd !== undefined || options?.handle || options?.signal)
        refuseFor("outside", "A socket with a descriptor, a handle or a signal");
    }
    const target = new.target === standIn ? host : (new.target as AnyFunction | undefined);
    return target ? construct(host, values, target) : apply(host, this, values);
  });
  admit(type, "outside");
}

function admitAgent({ Agent }: Exports): void {
  admit(Agent, "outside", /^(getName|destroy)$/);
}

/** With `run` and `enterWith` refused, there is no context that a resource would have to restore. */
function admitContexts({ AsyncLocalStorage, AsyncResource }: Exports): void {
  const runInScope = (work: unknown, receiver: unknown, ...values: unknown[]): unknown =>
    forward(runInScope, work, receiver, values);
  standIns.set(AsyncResource.prototype.runInAsyncScope, runInScope);
  admit(AsyncLocalStorage, "listener", /^(getStore|disable)$/);
  admit(AsyncResource, "listener", /^emitDestroy$/);
}

const ADMISSIONS = new Map<string, (exports: Exports) => void>([
  ["stream", admitStreams],
  ["net", ({ Socket }): void => admitSocket(Socket)],
  ["tls", ({ TLSSocket }): void => admitSocket(TLSSocket)],
  ["http", admitAgent],
  ["https", admitAgent],
  ["async_hooks", admitContexts],
]);

/** The module whose classes those of another extend. A hash is a stream too. */
const PARENTS = new Map([
  ["crypto", "stream"],
  ["net", "stream"],
  ["tls", "net"],
  ["https", "http"],
]);

/** Call this before the module's other functions are refused. */
export function admitInertClasses(name: string): void {
  const parent = PARENTS.get(name);
  if (parent) admitInertClasses(parent);
  const admission = ADMISSIONS.get(name);
  if (!admission) return;
  ADMISSIONS.delete(name);
  modelAsyncParts("events");
  admission(requireNative(`node:${name}`) as Exports);
}
