/** Takes over this thread's globals for one program, and loads the prelude. */
import process from "node:process";
import { fileURLToPath } from "node:url";
import { readSource } from "../../instrument/source.js";
import { installAsync } from "../async/install.js";
import { virtualProcess } from "../async/process-state.js";
import { jobs } from "../async/queues.js";
import { installFunctions, replaceBuiltIn } from "../calls/functions.js";
import { installMathCalls } from "../calls/math-calls.js";
import { PARAMETERS } from "../heap/argument-cell.js";
import { commitChanges, sharing, touch } from "../heap/base.js";
import { adoptBuiltIns } from "../heap/built-ins.js";
import { nativePrototypes, sampleError } from "../heap/kinds.js";
import {
  GENERATOR_STATE,
  generatorFunctionPrototype,
  generatorMethods,
  generatorPrototype,
} from "../language/generators.js";
import { shelf } from "../language/inherited-elements.js";
import { write } from "../language/writes.js";
import { ENTRIES } from "../lazy/hidden-keys.js";
import { Cell, UNSET } from "../machine/code.js";
import { inheritance, isArray, put } from "../machine/primordials.js";
import { direct } from "../machine/stand-in-table.js";
import { installDynamicCode } from "../modules/function-constructor.js";
import { instantiate } from "../modules/instance.js";
import * as intrinsics from "../modules/intrinsics.js";
import * as moduleGraph from "../modules/module-graph.js";
import { provide, records } from "../modules/records.js";
import { installCollections } from "../natives/collections.js";
import { installCrypto } from "../natives/crypto.js";
import { installDecks } from "../natives/decks.js";
import { installDefinitions } from "../natives/definitions.js";
import { installTruths } from "../natives/truths.js";
import { installEnvironment } from "../natives/environment.js";
import { installErrors } from "../natives/errors.js";
import { installImplicitUses } from "../natives/implicit.js";
import { installJson } from "../natives/json.js";
import { installLocks } from "../natives/locks.js";
import { moduleApi } from "../natives/node-modules.js";
import { installNumbers } from "../natives/numbers.js";
import { installObjects } from "../natives/objects.js";
import { installPatterns } from "../natives/patterns.js";
import { installProxies } from "../natives/proxies.js";
import { installRules, iteratorPrototypes } from "../natives/rules.js";
import { installStrings } from "../natives/strings.js";
import { installTwins } from "../natives/twins.js";
import { installUnknowns } from "../natives/unknowns.js";
import { installWebAssembly } from "../natives/web-assembly.js";
import type * as Twins from "../prelude/callbacks.js";
import type * as Loader from "../prelude/modules.js";
import { installSeeds } from "../seeded/seeds.js";
import { noteCaveat } from "../source/caveats.js";
import { refuse, traceErrors } from "../source/places.js";
import { hasProxy, lazyKeys } from "../text/keys.js";

/** The prelude's imports all come from here, whichever file it names. */
const PRELUDE_IMPORTS: Record<string, unknown> = {
  ...intrinsics,
  inheritance,
  isArray,
  // A list that is being filled may have joined the base heap (explore/world.ts).
  put: (list: unknown[], index: number, item: unknown) => put(write(list), index, item),
};

/** For a stand-in of a captured program that takes another number of jobs than what it stands for. */
function doubtOrder(message: string): void {
  if (jobs.length > 0) noteCaveat("captured", message);
}

/** A file of the prelude has nothing at its top level but functions. */
function loadPrelude<T>(name: string): T {
  const file = fileURLToPath(new URL(`../prelude/${name}.js`, import.meta.url));
  const instance = instantiate(file, { text: readSource(file), language: "javascript", goal: "module", given: [] });
  instance.link((local) => new Cell(PRELUDE_IMPORTS[local]));
  instance.hoist();
  instance.body();
  return Object.fromEntries(
    instance.compiled.exports.map(({ name: exported, local }) => [exported, instance.variables.get(local)!.value]),
  ) as T;
}

let installedLoader: typeof Loader | undefined;

/** Returns the prelude's module loader. The globals are taken over only once, however many programs follow. */
export function takeOverRealm(entryFile: string): typeof Loader {
  if (installedLoader && records.length > 0) throw new Error("a thread can check only one program at a time");
  return (installedLoader ??= sharing(() => install(entryFile)));
}

function install(entryFile: string): typeof Loader {
  traceErrors(false);
  installRules();
  installNumbers();
  installFunctions();
  installObjects();
  installProxies();
  installDefinitions();
  installLocks();
  installDynamicCode();
  const cryptoParts = installCrypto();
  installEnvironment(entryFile);
  const webAssemblyParts = installWebAssembly();
  const asyncParts = installAsync(instantiate, { ...PRELUDE_IMPORTS, ...moduleGraph });
  installMathCalls();
  installImplicitUses();
  installStrings();
  installPatterns();
  installJson();
  installCollections();
  installDecks();
  installTruths();
  installErrors();
  installUnknowns();
  for (const [name, method] of Object.entries(generatorMethods)) replaceBuiltIn(generatorPrototype, name, method);

  for (const prototype of iteratorPrototypes) nativePrototypes.set(prototype, true);
  for (const prototype of [Object.prototype, generatorPrototype, Object.getPrototypeOf(generatorPrototype) as object])
    nativePrototypes.set(prototype, false);
  // A real error has a kind of its own. Any other heir, such as the prototype of a subclass, hides nothing.
  nativePrototypes.set(Error.prototype, false);
  adoptBuiltIns([
    globalThis,
    asyncParts,
    cryptoParts,
    installSeeds(),
    webAssemblyParts,
    UNSET,
    GENERATOR_STATE,
    PARAMETERS,
    generatorFunctionPrototype,
    sampleError,
    shelf,
    lazyKeys,
    ENTRIES,
    hasProxy,
    iteratorPrototypes,
    direct(PRELUDE_IMPORTS),
  ]);

  installTwins(loadPrelude<typeof Twins>("callbacks"));
  const loader = loadPrelude<typeof Loader>("modules");
  provide("module", moduleApi(loader.createRequire));
  if ("getBuiltinModule" in process) {
    touch(virtualProcess);
    Object.assign(virtualProcess, { getBuiltinModule: loader.getBuiltinModule });
  }
  provide("tsjpf/internal", direct({ refuse, doubtOrder }));
  commitChanges();
  return loader;
}
