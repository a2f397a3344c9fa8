/**
 * Finds the file that an import names. In JavaScript, Node's answer comes first. In TypeScript, the project's own
 * sources come first, as the compiler finds them, and then Node's answer. Where neither finds a file, the search is as
 * lenient as a bundler's.
 */
import { isBuiltin } from "node:module";
import { dirname, extname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { ClassOptions, JsxOptions } from "../../instrument/compiled.js";
import { isAsset, rootOf } from "./bundled.js";
import { forgetFiles, isFile, isInstalled, packageOf } from "./files.js";
import {
  builtInNamed,
  fileOrFolder,
  fileTarget,
  isPath,
  type Search,
  searchAsNode,
  type Spellings,
  type Target,
} from "./node-search.js";
import { aliasesOf, beforeCompiling, compilerOptionsOf, forgetProjects } from "./tsconfig.js";
import { attempt, Unresolved } from "./unresolved.js";

export type { Target };
/** How the source asks for a module: by a declaration, by `import()` or by `require`. */
export type Style = "import" | "dynamic" | "require";

export const isTypeScript = (file: string): boolean => /\.([cm]?ts|tsx)$/i.test(file);
export const hasJsx = (file: string): boolean => /\.[jt]sx$/i.test(file);
const isDeclaration = (file: string): boolean => /\.d\.[cm]?ts$/.test(file);

/** Whether Node would take the file for an ES module even without `import` or `export` in it. */
export function isDeclaredModule(file: string): boolean {
  return /\.[cm][jt]s$/.test(file) ? extname(file).startsWith(".m") : packageOf(file)?.type === "module";
}

export function forgetConfigurations(): void {
  forgetFiles();
  forgetProjects();
}

export function classOptionsOf(file: string): ClassOptions {
  const options = compilerOptionsOf(file);
  const {
    experimentalDecorators = false,
    emitDecoratorMetadata = false,
    verbatimModuleSyntax = false,
    target = "esnext",
  } = options;
  const useDefineForClassFields = options.useDefineForClassFields ?? !/^es(\d|201\d|202[01])$/i.test(target);
  return { experimentalDecorators, emitDecoratorMetadata, useDefineForClassFields, verbatimModuleSyntax };
}

/** Names no package, so that JSX which only a framework's own compiler understands is refused when it runs. */
const NO_RUNTIME = "tsjpf/none";

export function jsxOptionsOf(file: string): JsxOptions {
  const { jsx, jsxFactory, jsxFragmentFactory: fragment, jsxImportSource = "react" } = compilerOptionsOf(file);
  if (jsx === "react" || (jsxFactory && !jsx?.startsWith("react-jsx")))
    return { importSource: jsxImportSource, factory: jsxFactory ?? "React.createElement", fragment };
  const isLeftToOthers = jsx === "preserve" && !/^(p?react|@emotion\/react)$/.test(jsxImportSource);
  return { importSource: isLeftToOthers ? NO_RUNTIME : jsxImportSource };
}

const SOURCE_EXTENSIONS = new Map([
  [".js", [".ts", ".tsx"]],
  [".jsx", [".tsx", ".ts"]],
  [".mjs", [".mts"]],
  [".cjs", [".cts"]],
]);

/** The TypeScript files that would compile to this one. */
const sourcesOf: Spellings = (path) =>
  (SOURCE_EXTENSIONS.get(extname(path)) ?? []).map((extension) => path.replace(/\.\w+$/, extension));

const TYPESCRIPT: Spellings = (path) => [
  ...sourcesOf(path),
  ...(/\.([cm]?[jt]sx?|json)$/.test(path) ? [path] : []),
  ...[".ts", ".tsx", ".js", ".jsx"].map((extension) => path + extension),
];

const LENIENT: Spellings = (path) => [
  path,
  ...sourcesOf(path),
  ...[".js", ".json", ".ts", ".tsx", ".jsx", ".mts", ".mjs", ".cts", ".cjs"].map((extension) => path + extension),
];

const NODE_FLAGS = `${process.env.NODE_OPTIONS ?? ""} ${process.execArgv.join(" ")}`;

/** Those of the running Node, besides `default` and the style of the import. */
const CONDITIONS = [
  "node",
  ...(/--no-addons\b/.test(NODE_FLAGS) ? [] : ["node-addons"]),
  ...(Reflect.get(process.features, "require_module") ? ["module-sync"] : []),
  ...Array.from(NODE_FLAGS.matchAll(/(?:^|\s)(?:-C|--conditions)(?:=|\s+)"?([^\s"]+)/g), ([, name]) => name),
];

const targetsNode = (file: string): boolean => compilerOptionsOf(file).module?.startsWith("node") ?? false;

/** Whether TypeScript turns this import into a call of `require`. */
export function compilesToRequire(from: string, style: Style): boolean {
  if (!isTypeScript(from) || style === "require" || isDeclaredModule(from)) return false;
  return (
    compilerOptionsOf(from).module === "commonjs" ||
    (style === "import" && (targetsNode(from) || from.endsWith(".cts")))
  );
}

/** Whether Node links the file's imports itself, with no compiler or bundler to rewrite them. */
export function isLinkedByNode(file: string, hasModuleSyntax: boolean): boolean {
  if (!isTypeScript(file)) return !hasJsx(file) && (isDeclaredModule(file) || !hasModuleSyntax);
  return isDeclaredModule(file) && targetsNode(file);
}

function searchFor(specifier: string, from: string, style: Search["style"], paths?: readonly string[]): Search {
  const search = { specifier, from, style, paths, conditions: [style, ...CONDITIONS] };
  if (!isTypeScript(from) || isPath(specifier)) return search;
  return {
    ...search,
    conditions: search.conditions.concat(compilerOptionsOf(from).customConditions ?? []),
    sources: (path) => [...beforeCompiling(path, from), path].flatMap((each) => [...sourcesOf(each), each]),
  };
}

/** Finds the file that a name stands for, seen from a folder. */
type Finder = (folder: string, name: string) => string | undefined;

const asCompiler: Finder = (folder, name) => fileOrFolder(folder, name, TYPESCRIPT);
const asBundler: Finder = (folder, name) => fileOrFolder(folder, name, LENIENT);
/** Where Node is to link the output, the compiler adds no extension and enters no folder. */
const byFullName: Finder = (_, path) => [...sourcesOf(path), path].find(isFile);

/** The file at a path or behind an alias. An alias of a declaration file only gives types to a package. */
function inProject({ specifier, from, paths }: Search, find: Finder): Target | undefined {
  if (paths) return undefined;
  const file = isPath(specifier)
    ? find(dirname(from), specifier)
    : aliasesOf(specifier, from)
        .map(({ path, isExact }) => (isExact && isFile(path) ? path : find("", path)))
        .find((each) => each !== undefined && !isDeclaration(each));
  return file === undefined ? undefined : fileTarget(file);
}

/** The project's own file that `paths` or `baseUrl` give the name of one of Node's modules. */
export const namesakeOf = (specifier: string, from: string): Target | undefined =>
  isTypeScript(from) && !specifier.startsWith("node:")
    ? inProject(searchFor(specifier, from, "import"), asCompiler)
    : undefined;

/** The module, or why Node finds none. `paths` is the option of `require.resolve`. */
export function locate(specifier: string, from: string, style: Style, paths?: readonly string[]): Target | Unresolved {
  const [, path, query] = /^([^?]*)\??(.*)$/s.exec(specifier)!;
  // To Node, a query on a script only makes another copy of it.
  const isScriptForNode = /\.([cm]?js|json)$/.test(path) && !isTypeScript(from) && !hasJsx(from);
  const isBundled = isAsset(path) || (/^(raw|url|inline|(shared)?worker)(&|$)/.test(query) && !isScriptForNode);
  const found = locateFile(isBundled ? path : specifier, from, style, paths);
  if (!isBundled) return found;
  if (!(found instanceof Unresolved)) return "file" in found && query ? { file: found.file, assetQuery: query } : found;
  const served = path.startsWith("/") && ["public", "."].map((each) => join(rootOf(from), each, path)).find(isFile);
  return served ? { ...fileTarget(served), assetQuery: query } : found;
}

function locateFile(specifier: string, from: string, style: Style, paths?: readonly string[]): Target | Unresolved {
  if (specifier === "tsjpf" || specifier === "tsjpf/internal" || isBuiltin(specifier)) return builtInNamed(specifier);
  const isBare = !isPath(specifier);
  const written = searchFor(specifier, from, style === "require" ? "require" : "import", paths);
  const search = isBare && compilesToRequire(from, style) ? searchFor(specifier, from, "require") : written;
  if (isTypeScript(from)) {
    const needsFullName = isBare && search.style === "import" && targetsNode(from);
    const source = inProject(search, needsFullName ? byFullName : asCompiler);
    if (source) return source;
  }

  const strict = attempt(() => searchAsNode(search));
  // Installed CommonJS is written for Node, and may well count on a `require` that fails.
  if (!(strict instanceof Unresolved) || (style === "require" && isInstalled(from) && !isTypeScript(from)))
    return strict;

  const lenient =
    (isBare ? inProject(written, asCompiler) : undefined) ??
    inProject(written, asBundler) ??
    attempt(() => searchAsNode({ ...written, lenient: LENIENT }));
  return lenient instanceof Unresolved ? strict : "file" in lenient ? { ...lenient, isLenient: true } : lenient;
}

export function resolve(specifier: string, from: string, style: Style): Target | undefined {
  const target = locate(specifier, from, style);
  return target instanceof Unresolved ? undefined : target;
}

/** `import.meta.resolve`. The URL need not name a file that exists. */
export function urlOf(specifier: string, from: string): string | Unresolved {
  const isLiteral = !isBuiltin(specifier) && (isPath(specifier) || !isTypeScript(from));
  const literal = isLiteral ? attempt(() => searchAsNode(searchFor(specifier, from, "import"))) : undefined;
  const target =
    literal && (!(literal instanceof Unresolved) || literal.url) ? literal : locate(specifier, from, "dynamic");
  if (target instanceof Unresolved) return target.url ?? target;
  return "file" in target ? pathToFileURL(target.file).href + (target.suffix ?? "") : `node:${target.builtIn}`;
}
