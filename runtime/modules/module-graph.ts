/** What the prelude needs in order to run modules that await, and to import them at run time. */
import type { Cell } from "../machine/code.js";
import { placeOfSite, refuse } from "../source/places.js";
import { asLoader, targetAsLoader } from "./as-loader.js";
import { locate } from "./reading.js";
import { byName, loadGraph, type ModuleRecord, records, Status } from "./records.js";

/** One module of a graph, in the order of evaluation. */
export interface ModuleStep {
  readonly id: number;
  readonly awaits: boolean;
  /**
   * The modules that must have ended first. An import of a finished cycle waits for the module at which that was
   * entered.
   */
  readonly needs: readonly number[];
}

/** The order of evaluation. Cycles are found by Tarjan's algorithm, as in ECMA-262's InnerModuleEvaluation. */
function stepsFrom(root: ModuleRecord): ModuleStep[] {
  const steps: ModuleStep[] = [];
  const open: ModuleRecord[] = [];
  const lowest = new Map<ModuleRecord, number>();
  const cycleRoots = new Map<ModuleRecord, ModuleRecord>();
  const visit = (record: ModuleRecord): void => {
    const index = open.push(record) - 1;
    lowest.set(record, index);
    const needs = [...new Set(record.dependencies)].map((dependency) => {
      if (!lowest.has(dependency)) visit(dependency);
      if (!cycleRoots.has(dependency)) lowest.set(record, Math.min(lowest.get(record)!, lowest.get(dependency)!));
      return (cycleRoots.get(dependency) ?? dependency).id;
    });
    steps.push({ id: record.id, awaits: record.awaits, needs });
    if (lowest.get(record) === index) for (const member of open.splice(index)) cycleRoots.set(member, record);
  };
  visit(root);
  return steps;
}

export const evaluationOrders = new Map<number, ModuleStep[]>();

/** Step `index` of evaluating a module, or undefined after the last. The list stays here, so that no state holds it. */
export function stepOf(id: number, index: number): ModuleStep | undefined {
  return asLoader(() => {
    if (!evaluationOrders.has(id)) evaluationOrders.set(id, stepsFrom(records[id]));
    return evaluationOrders.get(id)!.at(index);
  });
}

export const hasStarted = (id: number): boolean => records[id].status.value === Status.Started;

const fileAt = (site: number): string | undefined => placeOfSite(site).at(0)?.file;
const namespaceCell = (id: number, site: number): Cell =>
  records[id].namespaceFor(byName.get(fileAt(site)!), "dynamic");

/** Loads and links what an `import()` names. `site` is any site of the importing module. */
export function findImport(specifier: string, site: number): number {
  const from =
    asLoader(() => fileAt(site)) ?? refuse("This import() is in code that has no file", "Move it into a module.");
  if (asLoader(() => /^data:/i.test(specifier)))
    refuse(`import("${specifier}") names a module by its text`, "Import a file by its plain path.");
  const target = targetAsLoader(specifier, () => locate(specifier, from, "dynamic"));
  return asLoader(() => {
    const { id } = loadGraph(target, []);
    namespaceCell(id, site);
    return id;
  });
}

export const namespaceOf = (id: number, site: number): unknown => asLoader(() => namespaceCell(id, site)).value;
