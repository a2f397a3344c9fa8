/** What only the engine knows of a live function: where it was written, and the variables that it closes over. */
import { type Debugger, type Runtime, Session } from "node:inspector";
import { runInThisContext } from "node:vm";

export type AnyFunction = (...values: never[]) => unknown;

/** Code as it runs, which is after a test runner has rewritten it. */
export interface Script {
  readonly url: string;
  readonly sourceMapUrl: string;
  readonly isModule: boolean;
  /** Whether it lies in a `node_modules` folder. */
  readonly isPackage: boolean;
  /** Of its text. A stack names scripts by it. */
  readonly hash: string;
  /** What the engine adds to the positions in `text`. */
  readonly startLine: number;
  readonly startColumn: number;
  readonly text: string;
  readonly lineStarts: readonly number[];
}

/** A copy of a scope's variables. Nothing tells whether two copies come from one scope. */
export type Variables = Readonly<Record<string, unknown>>;

/** A function whose source text is known, unlike a bound or a native one. */
export interface Written {
  readonly kind: "written";
  readonly script: Script;
  /** Where the function's text starts in the script's. */
  readonly offset: number;
  readonly text: string;
  /** Outermost first, without the global object. */
  readonly scopes: readonly { readonly values: Variables; readonly isTopLevel: boolean }[];
}

export type FunctionInternals =
  Written | { readonly kind: "bound"; readonly parts: readonly unknown[] } | { readonly kind: "native" };

export const UNINITIALISED = Symbol("uninitialised");

const MAILBOX = "tsjpf.mailbox";
const GROUP = "tsjpf";
const headers = new Map<string, Debugger.ScriptParsedEventDataType>();
const scripts = new Map<string, Script>();
const idsByHash = new Map<string, string>();
/** For each name of a file, the latest script at each URL. */
const idsByStem = new Map<string, Map<string, string>>();
const PACKAGE = /[\\/]node_modules[\\/]/;

/** A file's name without its extension, or its folder's if it is an index. */
const stemOf = (path: string): string =>
  path.replace(/([\\/]index)?(\.[cm]?[jt]sx?)?[\\/]?(\?.*)?$/, "").replace(/^.*[\\/#]/, "");

/** A connection to V8's inspector on the caller's own thread. It answers synchronously and opens no port. */
export class Inspector {
  private readonly session = new Session();
  /** Passes values between this code and the protocol, which knows them only by id. */
  private readonly mailbox: { value?: unknown } = {};
  private readonly mailboxId: string;
  /** The engine forgets a script that nothing refers to. */
  private readonly alive = new Set<string>();
  private isDebugging = false;

  constructor() {
    this.session.connect();
    // The protocol evaluates in the main context, and Jest runs this code in another.
    const main = runInThisContext("globalThis") as Record<symbol, unknown>;
    main[Symbol.for(MAILBOX)] = this.mailbox;
    try {
      this.mailboxId = this.ask<Runtime.EvaluateReturnType>("Runtime.evaluate", {
        expression: `globalThis[Symbol.for("${MAILBOX}")]`,
        objectGroup: GROUP,
      }).result.objectId!;
    } finally {
      delete main[Symbol.for(MAILBOX)];
    }
  }

  close(): void {
    this.session.disconnect();
  }

  look(value: AnyFunction): FunctionInternals {
    const slot = this.slotsOf(value);
    if (slot("TargetFunction")) {
      const [target, receiver, values] = ["TargetFunction", "BoundThis", "BoundArgs"].map((name) =>
        this.fetch(slot(name)!),
      );
      return { kind: "bound", parts: [target, receiver, ...Array.from(values as unknown[])] };
    }
    const location = slot("FunctionLocation")?.value as Debugger.Location | undefined;
    const script = location && slot("Scopes") && this.script(location.scriptId);
    if (!script) return { kind: "native" };

    const text = Function.prototype.toString.call(value);
    const line = location.lineNumber - script.startLine;
    // The engine points at the parameters, or at a class's constructor.
    const inside = script.lineStarts[line] + location.columnNumber! - (line === 0 ? script.startColumn : 0);
    const offset = script.text.lastIndexOf(text, inside);
    if (offset < 0) return { kind: "native" };
    const chain = Array.from(this.fetch(slot("Scopes")!) as { description: string; object: Variables }[]);
    const scopes = chain.filter(({ description }) => description !== "Global").reverse();
    // CommonJS and the runners wrap a module in a function without a name. Vitest adds a block.
    const isTopLevel = (depth: number): boolean =>
      /^(Module|Script)$/.test(scopes[depth].description) ||
      (!script.isModule && depth === 0 && /^(Closure|Block)$/.test(scopes[0].description)) ||
      (depth === 1 &&
        scopes[1].description === "Block" &&
        Object.keys(scopes[0].object).every((name) => name.startsWith("__vite_ssr_")));
    return {
      kind: "written",
      script,
      offset,
      text,
      scopes: scopes.map(({ object }, depth) => ({ values: readable(object), isTopLevel: isTopLevel(depth) })),
    };
  }

  /** The keys of a `WeakSet`, or the keys and values of a `WeakMap`. */
  entriesOf(collection: object): unknown[][] {
    const entries = this.fetch(this.slotsOf(collection)("Entries")!) as { key?: unknown; value: unknown }[];
    return Array.from(entries, (entry) => ("key" in entry ? [entry.key, entry.value] : [entry.value]));
  }

  /** In the order in which the object got them. A class and its parent may each have one of the same name. */
  privateFieldsOf(value: object): [name: string, value: unknown][] {
    const { privateProperties = [] } = this.propertiesOf(value) as {
      privateProperties?: { name: string; value?: Runtime.RemoteObject }[];
    };
    return privateProperties.flatMap((field) => (field.value ? [[field.name, this.fetch(field.value)]] : []));
  }

  /** Both are null once it is revoked. */
  partsOf(proxy: object): [target: unknown, handler: unknown] {
    const slot = this.slotsOf(proxy);
    return [this.fetch(slot("Target")!), this.fetch(slot("Handler")!)];
  }

  /** Undefined while it is pending. */
  outcomeOf(promise: object): { isRejected: boolean; value: unknown } | undefined {
    const slot = this.slotsOf(promise);
    const state: unknown = slot("PromiseState")!.value;
    return state === "pending"
      ? undefined
      : { isRejected: state === "rejected", value: this.fetch(slot("PromiseResult")!) };
  }

  /** The live objects that inherit from one. */
  heirsOf(prototype: object): object[] {
    const query = { prototypeObjectId: this.idOf(prototype), objectGroup: GROUP };
    return this.fetch(this.ask<Runtime.QueryObjectsReturnType>("Runtime.queryObjects", query).objects) as object[];
  }

  private idOf(value: object): string {
    this.mailbox.value = value;
    return this.call(this.mailboxId, "function () { return this.value; }").objectId!;
  }

  private propertiesOf(value: object): Runtime.GetPropertiesReturnType {
    return this.ask("Runtime.getProperties", { objectId: this.idOf(value), ownProperties: true });
  }

  private slotsOf(value: object): (name: string) => Runtime.RemoteObject | undefined {
    const { internalProperties = [] } = this.propertiesOf(value);
    return (name) => internalProperties.find((each) => each.name === `[[${name}]]`)?.value;
  }

  scriptWith(hash: string): Script | undefined {
    if (!idsByHash.has(hash)) this.listScripts();
    return idsByHash.has(hash) ? this.script(idsByHash.get(hash)!) : undefined;
  }

  /** The project's own scripts that an import may mean, going by its last part. */
  scriptsFor(specifier: string): Script[] {
    const stem = stemOf(specifier);
    if (!idsByStem.has(stem)) this.listScripts();
    const ids = idsByStem.get(stem) ?? idsByStem.set(stem, new Map()).get(stem)!;
    return [...ids.values()].flatMap((id) => this.script(id) ?? []);
  }

  private listScripts(): void {
    if (this.isDebugging) return;
    this.isDebugging = true;
    this.session.on("Debugger.scriptParsed", ({ params }) => {
      const { scriptId, hash, url } = params;
      this.alive.add(scriptId);
      headers.set(scriptId, params);
      idsByHash.set(hash, scriptId);
      if (url === "" || url.startsWith("node:") || PACKAGE.test(url)) return;
      idsByStem.set(stemOf(url), (idsByStem.get(stemOf(url)) ?? new Map<string, string>()).set(url, scriptId));
    });
    this.ask("Debugger.enable", {});
  }

  /** Undefined for Node's own code. */
  private script(scriptId: string): Script | undefined {
    if (scripts.has(scriptId) || headers.get(scriptId)?.url.startsWith("node:")) return scripts.get(scriptId);
    this.listScripts();
    const header = headers.get(scriptId);
    if (!header || !this.alive.has(scriptId) || header.url.startsWith("node:")) return undefined;
    const { url, sourceMapURL: sourceMapUrl = "", isModule = false, startLine, startColumn } = header;
    const text = this.ask<Debugger.GetScriptSourceReturnType>("Debugger.getScriptSource", { scriptId }).scriptSource;
    scripts.set(scriptId, {
      url,
      sourceMapUrl,
      isModule,
      isPackage: PACKAGE.test(url),
      hash: header.hash,
      startLine,
      startColumn,
      text,
      lineStarts: lineStartsOf(text),
    });
    return scripts.get(scriptId);
  }

  private fetch({ objectId, value, unserializableValue }: Runtime.RemoteObject): unknown {
    this.call(this.mailboxId, "function (value) { this.value = value; }", [{ objectId, value, unserializableValue }]);
    return this.mailbox.value;
  }

  private call(
    objectId: string,
    functionDeclaration: string,
    values: Runtime.CallArgument[] = [],
  ): Runtime.RemoteObject {
    const { result, exceptionDetails } = this.ask<Runtime.CallFunctionOnReturnType>("Runtime.callFunctionOn", {
      objectId,
      functionDeclaration,
      arguments: values,
    });
    if (exceptionDetails) throw new Error(`the inspector threw ${result.description}`);
    return result;
  }

  private ask<Answer>(method: string, parameters: object): Answer {
    let reply: { error: Error | null; answer: unknown } | undefined;
    this.session.post(method, parameters, (error, answer) => (reply = { error, answer }));
    if (!reply || reply.error) throw reply?.error ?? new Error(`the inspector did not answer ${method}`);
    return reply.answer as Answer;
  }
}

/** Newer engines throw for a variable that is still in its temporal dead zone. */
function readable(variables: Variables): Variables {
  const copy = Object.create(null) as Record<string, unknown>;
  for (const name of Object.keys(variables)) {
    try {
      copy[name] = variables[name];
    } catch {
      copy[name] = UNINITIALISED;
    }
  }
  return copy;
}

export function lineStartsOf(text: string): number[] {
  return [0, ...Array.from(text.matchAll(/\r\n|[\n\r\u2028\u2029]/g), (match) => match.index + match[0].length)];
}
