/** Instrumented code and bytecode on disk, each under a digest. Any failure counts as a miss. */
import { Buffer, isAscii } from "node:buffer";
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import type * as System from "node:os";
import { join } from "node:path";
import { env, hrtime, pid, platform } from "node:process";
import { fileURLToPath } from "node:url";
import type { CompiledModule, CompileRequest } from "./compiled.js";
import { digest, DIGEST_LENGTH } from "./digest.js";
import { markUsed, pruneIfDue } from "./prune-cache.js";

/** Part of every key. It must change with the layout of a module's entry. */
const LAYOUT = "json, names, code";

const homedir = (): string => (createRequire(import.meta.url)("node:os") as typeof System).homedir();

export function cacheFolder(): string {
  if (env.TSJPF_CACHE_DIR) return env.TSJPF_CACHE_DIR;
  const userCache = platform === "win32" ? env.LOCALAPPDATA : env.XDG_CACHE_HOME;
  return join(userCache || join(homedir(), platform === "darwin" ? "Library/Caches" : ".cache"), "tsjpf");
}

/** The name of an entry. */
export const keyOf = (kind: "module" | "bytecode", ...parts: string[]): string => `${kind}-${digest(...parts)}`;

/** The path of an entry that the build made and that ships with the package. */
const shipped = (key: string): string => fileURLToPath(new URL(`../cache/${key}`, import.meta.url));

let knownTransformDigest: string | undefined;

/**
 * Output depends on the transform's own code and on its compiler, so the build's digest of both is part of every key.
 */
export const transformDigest = (): string =>
  (knownTransformDigest ??= readFileSync(new URL("transform.bundle.digest", import.meta.url), "latin1"));

export function cacheKey({ text, ...options }: CompileRequest): string {
  return keyOf("module", transformDigest(), LAYOUT, JSON.stringify(options), text);
}

/** An entry is a digest of its key and body, then the body. Those that ship with the package are not verified. */
export function readEntry(key: string): Buffer | undefined {
  return readOwn(key) ?? readIfThere(() => shipped(key))?.bytes.subarray(DIGEST_LENGTH);
}

function readOwn(key: string): Buffer | undefined {
  const entry = readIfThere(() => join(cacheFolder(), key));
  if (!entry) return undefined;
  const body = entry.bytes.subarray(DIGEST_LENGTH);
  if (entry.bytes.toString("latin1", 0, DIGEST_LENGTH) !== digest(key, body)) return undefined;
  markUsed(entry.file, entry.modified);
  return body;
}

function readIfThere(locate: () => string): { file: string; bytes: Buffer; modified: number } | undefined {
  try {
    const file = locate();
    const stats = statSync(file, { throwIfNoEntry: false });
    return stats && { file, bytes: readFileSync(file), modified: stats.mtimeMs };
  } catch {
    return undefined;
  }
}

export function writeEntry(key: string, body: Buffer): void {
  try {
    const folder = cacheFolder();
    const pendingFile = join(folder, `${key}.${pid}.${hrtime.bigint()}.tmp`);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    // Pruning goes with writing, so a warm run never pays for it.
    pruneIfDue(folder, shipped(""));
    try {
      writeFileSync(pendingFile, Buffer.concat([Buffer.from(digest(key, body)), body]));
      renameSync(pendingFile, join(folder, key));
    } finally {
      rmSync(pendingFile, { force: true });
    }
  } catch {
    // A cache that cannot be written costs time and nothing else.
  }
}

const textOf = (bytes: Buffer): string => bytes.toString(isAscii(bytes) ? "latin1" : "utf8");

/** A module's entry has a line of JSON, a line with its names, and then its code. */
export function readCached(key: string): CompiledModule | undefined {
  const body = readEntry(key);
  if (!body) return undefined;
  const first = body.indexOf("\n");
  const second = body.indexOf("\n", first + 1);
  return {
    ...(JSON.parse(textOf(body.subarray(0, first))) as CompiledModule),
    code: textOf(body.subarray(second + 1)),
    names: textOf(body.subarray(first + 1, second)),
  };
}

export function writeCached(key: string, { code, names, ...rest }: CompiledModule): void {
  writeEntry(key, Buffer.from(`${JSON.stringify(rest)}\n${names}\n${code}`));
}
