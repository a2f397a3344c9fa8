/** Recognises the loggers of pino and winston whose lines go nowhere that the test could look. */
import { types } from "node:util";
import { memberOf } from "./globals.js";
import type { AnyFunction, Inspector, Script, Written } from "./inspector.js";
import { isMock } from "./mocks.js";

export interface Logger {
  readonly library: "pino" | "winston";
  /** The names of the methods that log. */
  readonly methods: readonly string[];
  /** Those of them that the test has replaced, as by spies. */
  readonly replaced: object;
  /** The names of its other members, but for `child`. */
  readonly others: readonly string[];
}

type Data = Record<PropertyKey, unknown>;

const PINO_STREAM = /^(?:SonicBoom|ThreadStream)$/;
const WINSTON_TRANSPORT = /^(?:Console|File)$/;

export function loggerOf(value: object, inspector: Inspector): Logger | undefined {
  const chain: Data[] = [];
  for (let link: unknown = value; link; link = Object.getPrototypeOf(link)) {
    if (types.isProxy(link)) return undefined;
    chain.push(link as Data);
  }
  const inherited = (key: string): unknown => chain.map((link) => memberOf(link, key)).find(Boolean);
  const isFrom = (library: string, member: unknown): boolean => {
    const written = typeof member === "function" && !isMock(member) && inspector.look(member as AnyFunction);
    return written !== false && written.kind === "written" && isIn(library, written.script);
  };
  const levels = inherited("levels") as Data | undefined;
  const library = levels && (["pino", "winston"] as const).find((name) => isFrom(name, inherited("child")));
  if (!library || isOutputWatched()) return undefined;
  if (library === "pino" ? !pinoOnlyPrints(chain) : !winstonOnlyPrints(value as Data)) return undefined;
  // Its other methods call this one.
  if (library === "winston" && !isFrom(library, inherited("log"))) return undefined;
  const methods =
    library === "pino" ? [...Object.keys(levels.values as Data), "silent"] : [...Object.keys(levels), "log"];
  const replaced = methods.filter((name) => inherited(name) && !isFrom(library, inherited(name)));
  const names = new Set(chain.slice(0, -1).flatMap(Object.getOwnPropertyNames));
  const others = [...names].filter((name) => !methods.includes(name) && name !== "child" && name !== "constructor");
  return { library, methods, others, replaced: Object.fromEntries(replaced.map((name) => [name, inherited(name)])) };
}

/** An expression for a logger's method that has been taken from it, as by a spy. Undefined for any other function. */
export function silentMethodFor({ script, text, scopes }: Written, inspector: Inspector): string | undefined {
  // This one works on its receiver alone, which is carried or refused in its own right.
  if (isIn("pino", script) && /^function (?:LOG|hookWrappedLog)\b/.test(text)) return "function () {}";
  const owner =
    isIn("winston", script) && /\.log\(level\b/.test(text) && scopes.findLast(({ values }) => values.logger);
  return owner && loggerOf(owner.values.logger as object, inspector) ? "function () { return this; }" : undefined;
}

const isIn = (library: string, { url }: Script): boolean =>
  url.replaceAll("\\", "/").includes(`/node_modules/${library}/`);

const isOutputWatched = (): boolean => [process.stdout.write, process.stderr.write, console.log].some(isMock);

function pinoOnlyPrints(chain: readonly Data[]): boolean {
  const key = chain.flatMap(Object.getOwnPropertySymbols).find(({ description }) => description === "pino.stream");
  const stream = key && (chain[0][key] as Data | undefined);
  if (!stream || isMock(stream.write)) return false;
  return (
    stream === (process.stdout as object) ||
    stream === (process.stderr as object) ||
    PINO_STREAM.test(stream.constructor.name)
  );
}

function winstonOnlyPrints(logger: Data): boolean {
  const transports = logger.transports as Data[];
  return (
    transports.every((each) => WINSTON_TRANSPORT.test(each.constructor.name) && !Object.hasOwn(each, "log")) &&
    (logger as unknown as NodeJS.EventEmitter).listenerCount("data") <= transports.length
  );
}
