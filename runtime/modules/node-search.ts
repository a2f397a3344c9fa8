/**
 * Node's two searches for a module: `require` takes a specifier for a path, and `import` takes it for a URL.
 * Node's own functions will not do: they cannot search for an `import` from a given file, and never forget a result.
 */
import { createRequire, isBuiltin } from "node:module";
import { dirname, isAbsolute, join, resolve as resolvePath } from "node:path";
import { fileURLToPath, pathToFileURL, URL } from "node:url";
import { foldersAbove, isFile, isFolder, type Manifest, manifestIn, packageOf, realPathOf } from "./files.js";
import { exportedAs, importedAs } from "./package-maps.js";
import { Unresolved } from "./unresolved.js";

/**
 * `suffix` is the query and fragment of the URL by which a file was named. `assetQuery` tells a bundler what to make of
 * the file, such as "raw".
 */
export type Target =
  | { readonly builtIn: string }
  | {
      readonly file: string;
      readonly suffix?: string;
      readonly text?: string;
      readonly assetQuery?: string;
      /** Set if Node would not have found it. */
      readonly isLenient?: boolean;
    };

/** The files that a path may stand for, best first. */
export type Spellings = (path: string) => string[];

export interface Search {
  readonly specifier: string;
  readonly from: string;
  readonly style: "import" | "require";
  readonly conditions: readonly string[];
  /** The option of `require.resolve`: folders to search from, in the place of the file's own. */
  readonly paths?: readonly string[];
  /** Replaces Node's spellings, and applies even where Node wants the exact name. */
  readonly lenient?: Spellings;
  /** The sources of a file that the importer's own package.json names. They come before that file. */
  readonly sources?: Spellings;
}

const NODE: Spellings = (path) => [path, `${path}.js`, `${path}.json`, `${path}.node`];

export const isPath = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier);
export const builtInNamed = (specifier: string): Target => ({ builtIn: specifier.replace(/^node:/, "") });
export const fileTarget = (file: string): Target => ({ file: realPathOf(file) });

function notFound({ specifier, from, style }: Search, url?: URL): Unresolved {
  if (style === "require") return new Unresolved("MODULE_NOT_FOUND", `Cannot find module '${specifier}'`);
  const kind = url ? "module" : "package";
  return new Unresolved("ERR_MODULE_NOT_FOUND", `Cannot find ${kind} '${specifier}' imported from ${from}`, url?.href);
}

/** Only `import` heeds a slash at the end of `main`. */
function mainOf(folder: string, style: Search["style"] = "require"): string | undefined {
  const main = manifestIn(folder)?.main;
  if (typeof main !== "string" || main === "") return undefined;
  return style === "import" ? join(folder, main.replace(/(^|\/)\.\.?$/, "$&/")) : resolvePath(folder, main);
}

function inFolder(folder: string, spellings: Spellings, style?: Search["style"]): string | undefined {
  const indexIn = (path: string): string[] => spellings(join(path, "index")).filter((file) => !file.endsWith("index"));
  const main = mainOf(folder, style);
  return [...(main ? [...spellings(main), ...indexIn(main)] : []), ...indexIn(folder)].find(isFile);
}

/** A name that ends in "/", "." or ".." can only mean a folder. */
export function fileOrFolder(folder: string, name: string, spellings: Spellings): string | undefined {
  const path = resolvePath(folder, name);
  const file = /(^|[\\/])\.{0,2}$/.test(name) ? undefined : spellings(path).find(isFile);
  return file ?? inFolder(path, spellings);
}

function pathAt(url: URL): string {
  try {
    if (!/%2f|%5c/i.test(url.pathname)) return fileURLToPath(url);
  } catch (error) {
    throw new Unresolved((error as NodeJS.ErrnoException).code ?? "ERR_INVALID_URL", (error as Error).message);
  }
  throw new Unresolved("ERR_INVALID_MODULE_SPECIFIER", `${url.href} must not include an encoded "/" or "\\"`);
}

function atUrl(url: URL, search: Search, sources?: Spellings): Target {
  const { style, lenient } = search;
  const path = pathAt(url);
  const file = [...(sources?.(path) ?? []), path].find(isFile) ?? (lenient && fileOrFolder("", path, lenient));
  if (file) return { file: realPathOf(file), suffix: style === "import" ? url.search + url.hash : "" };
  if (style === "require" || !(url.pathname.endsWith("/") || isFolder(path))) throw notFound(search, url);
  throw new Unresolved("ERR_UNSUPPORTED_DIR_IMPORT", `Directory import '${path}' is not supported`, url.href);
}

/** Node 20 takes `"exports": false` for a map of nothing, and later versions overlook it. */
const hasExports = (manifest: Manifest | undefined): manifest is Manifest =>
  manifest?.exports != null &&
  (parseInt(process.versions.node) < 22 || /^(string|object)$/.test(typeof manifest.exports));

export function splitPackage(specifier: string): { name: string; subpath: string } {
  const [name] = /^(@[^/]*\/)?[^/]*/.exec(specifier)!;
  return { name, subpath: `.${specifier.slice(name.length)}` };
}

const isPackageName = (name: string): boolean => !/^\.|^@[^/]*$|[%\\]/.test(name);

/** A package with `exports` can import itself by its name. */
function inOwnPackage(specifier: string, search: Search): Target | undefined {
  const { name, subpath } = splitPackage(specifier);
  const own = packageOf(search.from);
  if (!hasExports(own) || own.name !== name) return undefined;
  return atUrl(exportedAs(subpath, own, search.conditions), search, search.sources);
}

/** The nearest folder of the package's name decides, even if it lacks what is asked for. */
function importPackage(specifier: string, from: string, search: Search): Target {
  if (isBuiltin(specifier)) return builtInNamed(specifier);
  const { name, subpath } = splitPackage(specifier);
  if (!isPackageName(name))
    throw new Unresolved("ERR_INVALID_MODULE_SPECIFIER", `"${specifier}" is not a valid package name`);
  const own = inOwnPackage(specifier, search);
  if (own) return own;
  const places = foldersAbove(from).map((folder) => join(folder, "node_modules", name));
  const folder = places.find(isFolder);
  if (folder) {
    const manifest = manifestIn(folder);
    if (hasExports(manifest)) return atUrl(exportedAs(subpath, manifest, search.conditions), search);
    if (subpath !== ".") return atUrl(new URL(subpath, pathToFileURL(join(folder, "package.json"))), search);
  }
  const loose = search.lenient && subpath === "." ? places.flatMap(search.lenient) : [];
  const file = folder ? inFolder(folder, search.lenient ?? NODE, "import") : loose.find(isFile);
  if (file) return fileTarget(file);
  throw notFound(search);
}

function inOwnImports(search: Search): Target {
  const own = packageOf(search.from);
  const target = importedAs(search.specifier, own, search.conditions);
  return typeof target === "string"
    ? importPackage(target, join(own!.folder, "package.json"), search)
    : atUrl(target, search, search.sources);
}

function forImport(search: Search): Target {
  const { specifier, from } = search;
  if (specifier.startsWith("#")) return inOwnImports(search);
  if (!isPath(specifier) && !URL.canParse(specifier)) return importPackage(specifier, from, search);
  const base = pathToFileURL(from).href;
  if (!URL.canParse(specifier, base)) throw notFound(search);
  const url = new URL(specifier, base);
  if (url.protocol === "file:") return atUrl(url, search);
  const code = url.protocol === "node:" ? "ERR_UNKNOWN_BUILTIN_MODULE" : "ERR_UNSUPPORTED_ESM_URL_SCHEME";
  throw new Unresolved(code, `Cannot load ${specifier}`, url.href);
}

/** `require.resolve.paths`: the folders in which `require` looks, with those of NODE_PATH. Null for a built-in. */
export const lookupFolders = (specifier: string, from: string): string[] | null =>
  createRequire(from).resolve.paths(specifier);

function foldersToRequireFrom({ specifier, from, paths }: Search): readonly string[] {
  if (isAbsolute(specifier)) return [""];
  if (isPath(specifier)) return paths ?? [dirname(from)];
  return (paths?.map((path) => resolvePath(path, "index")) ?? [from]).flatMap((file) =>
    lookupFolders(specifier, file)!,
  );
}

/** Goes on to the next folder unless this one has a package with `exports`, or with a `main` that is missing. */
function forRequire(search: Search): Target {
  const { specifier, from, conditions } = search;
  if (specifier.startsWith("#") && packageOf(from)?.imports != null) return inOwnImports(search);
  const { name, subpath } = splitPackage(specifier);
  const isPackage = !isPath(specifier) && isPackageName(name);
  const own = isPackage && inOwnPackage(specifier, search);
  if (own) return own;
  for (const folder of foldersToRequireFrom(search)) {
    if (isPackage && !isFolder(folder)) continue;
    const manifest = isPackage ? manifestIn(join(folder, name)) : undefined;
    if (hasExports(manifest)) return atUrl(exportedAs(subpath, manifest, conditions), search);
    const file = fileOrFolder(folder, specifier, search.lenient ?? NODE);
    if (file) return fileTarget(file);
    if (mainOf(resolvePath(folder, specifier))) break;
  }
  throw notFound(search);
}

/** Throws an `Unresolved` where Node throws. The specifier is not that of a built-in module. */
export const searchAsNode = (search: Search): Target =>
  search.style === "import" ? forImport(search) : forRequire(search);
