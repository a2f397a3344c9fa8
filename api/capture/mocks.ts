/**
 * Reads what a mock will answer. No library tells that without a call, so it is read from the library's own variables,
 * and a layout that is not known is refused. The mock itself is never called and never changed.
 */
import { inspect, types } from "node:util";
import type { AnyFunction, Inspector, Variables } from "./inspector.js";
import { oddMock } from "./obstacles.js";
import type { Answer, Library, Plan, Rule } from "./stand-ins/mock.js";
import { SPY } from "./watch.js";

export interface Mock {
  readonly library: Library;
  readonly plan: Plan;
  /** The arguments of the calls so far. */
  readonly calls: readonly unknown[][];
  /** The names of the properties that the library gave it. */
  readonly members: readonly string[];
  /** A plain function with its other properties. */
  readonly shell: object;
}

type Reading = Pick<Mock, "library" | "plan" | "calls">;
type Data = Record<string, unknown>;

const JEST_MEMBER = /^(?:mock(?:[A-Z]\w*)?|getMock\w+|withImplementation|whenCalledWith|_protoImpl)$/;
const FUNCTION_MEMBER = /^(?:name|length|prototype|arguments|caller)$/;
const UNKNOWN = oddMock("from a version of its library that tsjpf does not know");

/** The ways to hand a function to a mock, which keeps it without calling it. */
export const KEEPS_FUNCTION =
  /\.(?:fn|mockImplementation(?:Once)?|callsFake|stubGlobal)$|(?:mock\.method|sinon\.(?:fake|spy))$/;

/** Whether code may look at the calls that a mock has recorded. If it does so in another way, the mock refuses. */
export const readsCalls = (text: string): boolean =>
  /\.(?:mock|callCount|called(?:Once|Twice|Thrice)?|notCalled|toHaveBeen\w+)\b|\.args\s*(?:\[|\.length)/.test(text);

/** A mock of `node:test` is a Proxy. It is known by its handler, since to ask any other Proxy would run its traps. */
function contextOf(mock: object): Data | undefined {
  const handler = /\[Object: null prototype\] \{ apply: .*, construct: .*, get: \[Function: get\] \} \]$/;
  const shown = { showProxy: true, depth: 1, breakLength: Infinity, compact: true, customInspect: false };
  const context =
    types.isProxy(mock) && handler.test(inspect(mock, shown)) ? (mock as { mock?: Data }).mock : undefined;
  return context?.constructor?.name === "MockFunctionContext" ? context : undefined;
}

export function isMock(value: unknown): value is AnyFunction {
  if (typeof value !== "function") return false;
  if (types.isProxy(value)) return contextOf(value) !== undefined;
  return ["_isMockFunction", "isSinonProxy"].some((key) => Object.hasOwn(value, key));
}

/** The function that stands for no implementation in `node:test`. */
const isNodesDefault = (value: unknown): boolean =>
  typeof value === "function" && Function.prototype.toString.call(value) === "function() {}";

export class MockReader {
  constructor(private readonly inspector: Inspector) {}

  /** Throws `Uncarriable`. */
  read(mock: AnyFunction): Mock {
    const context = contextOf(mock);
    const data = mock as unknown as Data;
    const reading = context ? this.ofNode(context) : data.isSinonProxy ? this.ofSinon(data) : this.ofJestLike(data);
    const isMember = (key: string): boolean =>
      reading.library === "sinon"
        ? !FUNCTION_MEMBER.test(key) &&
          (!Object.keys(mock).includes(key) || /^(?:(?:first|last)Arg|callback)$/.test(key))
        : JEST_MEMBER.test(key);
    const keys = Object.getOwnPropertyNames(mock);
    const shell = Object.setPrototypeOf(function () {}, Object.getPrototypeOf(mock) as object) as AnyFunction;
    for (const key of keys.filter((each) => !isMember(each) && !/^(?:prototype|arguments|caller)$/.test(each)))
      Object.defineProperty(shell, key, Object.getOwnPropertyDescriptor(mock, key)!);
    shell.prototype = this.prototypeOf(mock.prototype);
    return { ...reading, members: context ? ["mock"] : keys.filter(isMember), shell };
  }

  /** Where it leads to a function of the library's, only what the test has added to it is kept. */
  private prototypeOf(prototype: unknown): unknown {
    if (typeof prototype !== "object" || prototype === null) return prototype;
    const makers = [prototype, Object.getPrototypeOf(prototype)].map((link) => (link as Data | null)?.constructor);
    // A function of Node's such as `fetch` has a prototype too, which holds nothing else.
    const isBare = Reflect.ownKeys(prototype).length === 1 && this.isNodes(makers[0]);
    if (!isBare && !makers.some((maker) => this.isLibrarys(maker) || isNodesDefault(maker))) return prototype;
    const added = Object.defineProperties({}, Object.getOwnPropertyDescriptors(prototype));
    Reflect.deleteProperty(added, "constructor");
    return added;
  }

  private isNodes(value: unknown): boolean {
    return typeof value === "function" && !isMock(value) && this.inspector.look(value as AnyFunction).kind === "native";
  }

  private isLibrarys(value: unknown): boolean {
    const written = typeof value === "function" && !isMock(value) && this.inspector.look(value as AnyFunction);
    return written !== false && written.kind === "written" && SPY.test(written.script.url);
  }

  /** All that a function closes over. */
  private variablesOf(value: unknown): Variables {
    const written = typeof value === "function" && this.inspector.look(value as AnyFunction);
    if (!written || written.kind !== "written") throw UNKNOWN;
    return Object.assign({}, ...written.scopes.map(({ values }) => values)) as Variables;
  }

  /** A library makes a small function for `mockReturnValue` and its like. */
  private answerOf(implementation: unknown): Answer | undefined {
    if (typeof implementation !== "function") return undefined;
    if (!this.isLibrarys(implementation)) return { kind: "call", value: implementation };
    const body = String(implementation)
      .replace(/\/\/.*|if \(new\.target\) \{[^}]*\}/g, "")
      .replace(/^(?:function\s*\w*\s*\(\)|\(\)\s*=>)|this\._environmentGlobal\.|\breturn\b|[\s{};]/g, "");
    if (body === "") return { kind: "return" };
    if (body === "this") return { kind: "this" };
    const [, verb, wrapped, name] =
      /^(?:Promise\.(?=re)|(?=throw))?(resolve|reject|throw)?\(?(getError\()?(value|val|obj)\)*$/.exec(body) ?? [];
    const variables = this.variablesOf(implementation);
    if (name) {
      const value = variables[name];
      return {
        kind: (verb ?? "return") as Answer["kind"],
        value: wrapped && !types.isNativeError(value) ? new Error(value as string) : value,
      };
    }
    if (body === "original.apply(this,arguments)") return this.answerOf(variables.original);
    // A fake of Sinon's wraps the function that it was given.
    if (body.endsWith("f&&f.apply(this,arguments)")) return this.answerOf(variables.f) ?? { kind: "return" };
    throw oddMock("with a kind of answer that tsjpf does not know");
  }

  private planOf(next: unknown, fallbacks: unknown[], constructs: boolean): Plan {
    if (!Array.isArray(next)) throw UNKNOWN;
    const otherwise = this.answerOf(fallbacks.find(Boolean));
    return { rules: [{ prefix: [], next: Array.from(next, (each) => this.answerOf(each)), otherwise }], constructs };
  }

  private ofJestLike(mock: Data): Reading {
    const { calls } = (mock.mock ?? {}) as { calls: unknown[][] };
    const { mocker, config, onceImplementations, implementation, state } = this.variablesOf(
      mock.mockImplementationOnce,
    );
    if (mocker) {
      const registry = (mocker as { _mockConfigRegistry?: WeakMap<object, Data> })._mockConfigRegistry;
      if (!registry) throw UNKNOWN;
      const { specificMockImpls = [], mockImpl } = registry.get(mock) ?? {};
      return { library: "jest", calls, plan: this.planOf(specificMockImpls, [mockImpl, mock._protoImpl], false) };
    }
    if (onceImplementations) {
      const original = (state as { getOriginal?(): unknown } | undefined)?.getOriginal;
      if (!original) throw UNKNOWN;
      return { library: "vitest", calls, plan: this.planOf(onceImplementations, [implementation, original()], false) };
    }
    const { onceMockImplementations, mockImplementation, mockOriginal } = (config ?? {}) as Data;
    // The methods of an automocked class's instance fall back on those of its prototype.
    const shared = (this.variablesOf(mock).prototypeConfig ?? {}) as Data;
    if ((shared.onceMockImplementations as unknown[] | undefined)?.length)
      throw oddMock("that shares answers for single calls with other instances");
    const fallbacks = [mockImplementation, shared.mockImplementation, mockOriginal];
    return { library: "vitest", calls, plan: this.planOf(onceMockImplementations, fallbacks, true) };
  }

  private ofNode(context: Data): Reading {
    const fields = Object.fromEntries(this.inspector.privateFieldsOf(context));
    const { "#mocks": once, "#implementation": implementation, "#restore": restore, "#times": times } = fields;
    if (!types.isMap(once) || typeof times !== "number") throw UNKNOWN;
    const calls = (context.calls as { arguments: unknown[] }[]).map((call) => call.arguments);
    // After so many calls it gives way to the original.
    const left = Number.isFinite(times) ? times - calls.length : 0;
    const next = Array.from({ length: left }, () => implementation);
    for (const [index, each] of once as Map<number, unknown>)
      if (index >= calls.length) next[index - calls.length] = each;
    const last = left > 0 ? (restore as Data).original : implementation;
    const own = (each: unknown): unknown => (isNodesDefault(each) ? undefined : each);
    return { library: "node", calls, plan: this.planOf(next.map(own), [own(last)], true) };
  }

  private ofSinon(mock: Data): Reading {
    const calls = mock.args as unknown[][];
    if (!Array.isArray(mock.behaviors)) {
      const plan = this.planOf([], [mock.func ?? this.variablesOf(mock).func], true);
      return { library: "sinon", calls, plan };
    }
    if (mock.expectationsMet ?? mock.minCalls) throw oddMock("with expectations");
    const ruleOf = (stub: Data): Rule => {
      const prefix = (stub.matchingArguments ?? []) as unknown[];
      if (!prefix.every((each) => isPlainData(each))) throw oddMock("that picks its answer with a matcher");
      const coming = (stub.behaviors as ({ isPresent(): unknown } | undefined)[]).slice(stub.callCount as number);
      return {
        prefix,
        next: Array.from(coming, (each) => (each?.isPresent() ? this.ofBehaviour(each, mock) : undefined)),
        otherwise: stub.defaultBehavior ? this.ofBehaviour(stub.defaultBehavior as Data, mock) : undefined,
      };
    };
    const rules = [mock, ...(mock.fakes as Data[])].map(ruleOf).sort((a, b) => a.prefix.length - b.prefix.length);
    return { library: "sinon", calls, plan: { rules, constructs: false } };
  }

  /** The cases are in the order in which Sinon tries them. */
  private ofBehaviour(behaviour: Data, stub: Data): Answer {
    const { exception, exceptionCreator, returnArgAt, fakeFn, returnValue, callArgAt } = behaviour;
    const rare = ["throwArgAt", "resolveArgAt", "resolveThis", "callsThroughWithNew", "promiseLibrary", "callArgProp"];
    const isSet = (key: string): boolean => behaviour[key] !== undefined && behaviour[key] !== false;
    if (
      [...rare, "callbackAsync"].some(isSet) ||
      (callArgAt as number) < -1 ||
      (exceptionCreator && !this.isLibrarys(exceptionCreator))
    )
      throw oddMock("with a kind of answer that tsjpf does not know");
    const answer = (kind: Answer["kind"], value?: unknown): Answer => ({
      kind,
      value,
      ...(typeof callArgAt === "number" && {
        callback: {
          index: callArgAt,
          receiver: behaviour.callbackContext,
          values: behaviour.callbackArguments as unknown[],
        },
      }),
    });
    if (exception || exceptionCreator) return answer("throw", exception ?? (exceptionCreator as () => Error)());
    if (typeof returnArgAt === "number") return answer("argument", returnArgAt);
    if (behaviour.returnThis) return answer("this");
    if (fakeFn) return answer("call", fakeFn);
    if (behaviour.resolve) return answer("resolve", returnValue);
    if (behaviour.reject) return answer("reject", returnValue);
    return behaviour.callsThrough ? answer("call", stub.wrappedMethod) : answer("return", returnValue);
  }
}

function isPlainData(value: unknown, depth = 0): boolean {
  if (typeof value !== "object" || value === null) return typeof value !== "function";
  const isPlain = Array.isArray(value) || Object.getPrototypeOf(Object.getPrototypeOf(value) ?? {}) === null;
  return isPlain && depth < 20 && Object.values(value).every((part) => isPlainData(part, depth + 1));
}
