/**
 * The source's names for the values in frames, closures and modules. A module's table is parsed when it is first asked
 * for.
 */
import type { CompiledModule, Names } from "../../instrument/compiled.js";
import type { Place } from "../../instrument/refusal.js";
import type { Code } from "../machine/code.js";
import { isChosen } from "../machine/frames.js";
import { type Script, scriptOfSite, scriptOfCode, scripts } from "./places.js";

export interface SourceVariable extends Place {
  readonly name: string;
}

/** Undefined stands for a value that the source does not name. */
type Variables = readonly (SourceVariable | undefined)[];

interface Table {
  readonly top: Variables;
  readonly captures: readonly Variables[];
  readonly sites: readonly { readonly saved: Variables; readonly mask: string }[];
}

const tables = new Map<Script, Table>();

function tableOf(script: Script | undefined): Table | undefined {
  if (!script?.file) return undefined;
  if (!tables.has(script)) {
    const { file } = script;
    const names = JSON.parse(script.compiled.names) as Names;
    const declared = new Map(names.variables.map(([id, name, line, column]) => [id, { name, file, line, column }]));
    const variables = (ids: readonly number[]): Variables => ids.map((id) => declared.get(id));
    const sites = names.functions.flatMap(([, ids, masks]) => {
      const saved = variables(ids);
      return masks.map((mask) => ({ saved, mask }));
    });
    tables.set(script, {
      top: variables(names.top),
      captures: names.functions.map(([captured]) => variables(captured)),
      sites,
    });
  }
  return tables.get(script);
}

export function frameVariables(site: number): Variables {
  const script = scriptOfSite(site);
  const found = tableOf(script)?.sites[site - script!.firstSite];
  return found ? found.saved.filter((_, index) => isChosen(found.mask, index)) : [];
}

export function capturedVariables(code: Code): Variables {
  const script = scriptOfCode(code);
  return tableOf(script)?.captures[code.id - script!.firstCode] ?? [];
}

export function moduleVariables(compiled: CompiledModule): SourceVariable[] {
  return (
    tableOf(scripts.find((script) => script.compiled === compiled))?.top.filter((variable) => variable !== undefined) ??
    []
  );
}
