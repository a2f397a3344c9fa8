/**
 * What the prelude needs of the runtime in order to run modules. It names a module by its number, which a state can
 * hold.
 */
import { isBuiltin as isNodeModule } from "node:module";
import { dirname, isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { setCell, write } from "../language/writes.js";
import { UNSET } from "../machine/code.js";
import { fail, machine } from "../machine/machine.js";
import { type AnyFunction, hasOwn, isObject, NativeArray } from "../machine/primordials.js";
import { refuse } from "../source/places.js";
import { asLoader, targetAsLoader } from "./as-loader.js";
import { locate, lookupFolders } from "./reading.js";
import { AssetRecord, loadGraph, type ModuleRecord, notExported, records, Status, Whole } from "./records.js";
import type { Target } from "./resolve.js";
import type { Unresolved } from "./unresolved.js";

export { invoke } from "../calls/functions.js";

export const isBuiltin = (name: string): boolean => asLoader(() => isNodeModule(name));

export const newArray = (length: number): unknown[] => new NativeArray<unknown>(length);

const moduleObjectOf = (record: ModuleRecord): { exports: unknown; loaded: boolean } =>
  record.holder.value as { exports: unknown; loaded: boolean };

/** The entry module, if it is run as `node` would run it and not imported for a function. */
export const mainModule: { record?: ModuleRecord } = {};
/** In the place of a module's `parent`, which programs use only to tell whether they were imported. */
export const IMPORTER = {};

export const requireMain = (): unknown => mainModule.record?.holder.value;
export const requireCache = (): never =>
  refuse(
    "require.cache would let a module run twice, and tsjpf keeps one copy of each",
    "Export a function that makes a fresh instance.",
  );

/** Whether a module is about to run and needs a `require` function made for it. */
export const wantsRequire = (id: number): boolean =>
  records[id].status.value !== Status.Started &&
  records[id].instance !== undefined &&
  !(records[id].isModule && records[id].given.size === 0);

/** Gets a module ready to run, and returns its body unless it has none or has been started already. */
export function begin(id: number, require: unknown): AnyFunction | undefined {
  const record = records[id];
  if (record.status.value === Status.Started) return undefined;
  return asLoader(() => {
    hoist(record);
    setCell(record.status, Status.Started);
    const { file } = record;
    const isMain = record === mainModule.record;
    const exports = record.value ? record.value() : {};
    const module = {
      id: isMain ? "." : file,
      path: dirname(file),
      filename: file,
      loaded: false,
      parent: isMain ? null : IMPORTER,
      exports,
      require,
    };
    const given: Record<string, unknown> = {
      exports: module.exports,
      require,
      module,
      __filename: file,
      __dirname: dirname(file),
    };
    setCell(record.holder, module);
    for (const [name, cell] of record.given) if (name in given) setCell(cell, given[name]);
    return record.instance?.body;
  });
}

/** In a cycle of imports, a module may call the functions of one that has yet to run. */
function hoist(record: ModuleRecord): void {
  if (record.status.value !== Status.New) return;
  setCell(record.status, Status.Hoisted);
  record.instance?.hoist();
  for (const dependency of record.dependencies) if (dependency.isModule) hoist(dependency);
}

export const receiverOf = (id: number): unknown =>
  records[id].isModule ? undefined : moduleObjectOf(records[id]).exports;

/** As in Node, a CommonJS module that throws is run afresh by the next `require`. */
export function forget(id: number): void {
  if (!records[id].isModule) setCell(records[id].status, Status.New);
}

function fieldsOf(record: ModuleRecord): Record<string, unknown> {
  const exports = record.holder.value && moduleObjectOf(record).exports;
  return (isObject(exports) ? exports : {}) as Record<string, unknown>;
}

/** The fields that an ES module sees if Node links it. A name that the scan finds is there even if it was never set. */
function scannedFieldsOf(record: ModuleRecord): Record<string, unknown> {
  const fields = fieldsOf(record);
  const names = asLoader(() => record.scannedNames());
  if (!names) return fields;
  const scanned = { __proto__: null } as Record<string, unknown>;
  for (let i = 0; i < names.length; i++) scanned[names[i]] = hasOwn(fields, names[i]) ? fields[names[i]] : undefined;
  return scanned;
}

/** A namespace with these values, and with the live bindings of `known`, which win. */
function namespaceWith(values: object, known: object): object {
  machine.mayBeIrregular = true;
  return asLoader(() => {
    const all = Object.entries({
      ...Object.getOwnPropertyDescriptors(values),
      ...Object.getOwnPropertyDescriptors(known),
    } as PropertyDescriptorMap);
    const sorted = Object.fromEntries(all.sort(([one], [other]) => (one < other ? -1 : 1)));
    return Object.freeze(Object.create(null, { ...sorted, [Symbol.toStringTag]: { value: "Module" } }) as object);
  });
}

/** Fills in what an ES module passes on by `export *` from modules without ES exports. */
function publishStars(record: ModuleRecord): void {
  if (record.instance!.compiled.starExports.length === 0) return;
  const sources = asLoader(() => record.commonSources());
  if (sources.length === 0) return;
  let fields: Record<string, unknown> = {};
  const visibleIn = asLoader(() => record.isLinkedByNode) ? scannedFieldsOf : fieldsOf;
  for (let i = 0; i < sources.length; i++) fields = { ...visibleIn(sources[i]), ...fields };
  delete fields.default;
  for (const [name, { cell, place }] of asLoader(() => [...record.published])) {
    if (cell.value !== UNSET) continue;
    if (name in fields || !place) setCell(cell, fields[name]);
    else fail(() => notExported(record.file, name, [...record.exportNames(), ...Object.keys(fields)], place));
  }
  const namespace = asLoader(() => record.namespaceCell());
  // Until now the cell holds the namespace from linking, which has only the names of ES modules.
  if (namespace.value === record.linkedNamespace) setCell(namespace, namespaceWith(fields, record.linkedNamespace!));
}

export const isLoading = (record: ModuleRecord): boolean =>
  record.status.value === Status.Started && !moduleObjectOf(record).loaded;

/** Hands what a module without ES exports has exported to those who import it. */
export function publish(id: number): void {
  const record = records[id];
  if (isLoading(record)) write(moduleObjectOf(record)).loaded = true;
  if (record.isModule) return publishStars(record);
  const { exports } = moduleObjectOf(record);
  const fields = fieldsOf(record);
  for (const [name, { cell, place }] of asLoader(() => [...record.published])) {
    if (cell.value !== UNSET) continue;
    if (name === Whole.Namespace) setCell(cell, namespaceWith({ ...fields, default: exports }, {}));
    else if (name === Whole.ScannedNamespace)
      setCell(cell, namespaceWith({ ...scannedFieldsOf(record), default: exports }, {}));
    else if (name === Whole.InteropNamespace)
      setCell(cell, fields.__esModule ? exports : namespaceWith({ ...fields, default: exports }, {}));
    else if (name === Whole.InteropDefault) setCell(cell, fields.__esModule ? fields.default : exports);
    else if (name === "default") setCell(cell, exports);
    else if (name in fields || !place) setCell(cell, fields[name]);
    else fail(() => notExported(record.file, name, Object.keys(fields), place));
  }
}

/** What `require` gives. An ES module may name that itself. */
export function exportsOf(id: number): unknown {
  const record = records[id];
  if (record instanceof AssetRecord) return asLoader(() => record.exported("default")).value;
  if (!record.isModule) return moduleObjectOf(record).exports;
  return asLoader(() =>
    record.exportNames().includes("module.exports") ? record.exported("module.exports")! : record.namespaceCell(),
  ).value;
}

/** What each `require` has resolved to, by requiring file and specifier. */
export const targets = new Map<string, Target | Unresolved>();

const targetOf = (specifier: string, from: string, paths?: readonly string[]): Target =>
  targetAsLoader(specifier, () => {
    if (paths) return locate(specifier, from, "require", paths);
    const key = `${from}\0${specifier}`;
    if (!targets.has(key)) targets.set(key, locate(specifier, from, "require"));
    return targets.get(key)!;
  });

/** The modules that a `require` must run, in order. The last is the one asked for. */
export function modulesFor(specifier: string, from: string): number[] {
  const target = targetOf(specifier, from);
  return asLoader(() => {
    const graph = loadGraph(target, []).inOrder();
    if (!graph.some(({ awaits }) => awaits)) return graph.map(({ id }) => id);
    throw Object.assign(
      new Error("require() cannot be used on an ESM graph with top-level await. Use import() instead."),
      { code: "ERR_REQUIRE_ASYNC_MODULE" },
    );
  });
}

export function pathOf(specifier: string, from: string, paths: readonly string[] | undefined): string {
  const target = targetOf(specifier, from, paths);
  return "file" in target ? target.file : specifier;
}

export const lookupPathsOf = (specifier: string, from: string): string[] | null =>
  asLoader(() => lookupFolders(specifier, from)?.slice() ?? null);

/** CommonJS's `module`, for the prelude to write to. */
export const moduleOf = (id: number): { loaded: boolean } => moduleObjectOf(records[id]);

export const fileOf = (id: number): string => records[id].file;

/** For `createRequire`, which takes a path or a URL. One that ends in a slash stands for a file in that folder. */
export function toPath(location: string | URL): string {
  const text = `${location as string}`;
  return asLoader(() => {
    const path = text.startsWith("file:") ? fileURLToPath(text) : text;
    if (isAbsolute(path)) return /[\\/]$/.test(path) ? `${path}noop.js` : path;
    throw Object.assign(new TypeError("The argument 'filename' must be a file URL or an absolute path"), {
      code: "ERR_INVALID_ARG_VALUE",
    });
  });
}
