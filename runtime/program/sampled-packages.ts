/**
 * Some packages draw as they load, and at once look at the draw in a way that cannot be split: they spell out its
 * digits for a name, or probe its last bits. No run would get past the import. So the check begins again, and that
 * package gets fixed numbers while it loads. The report says so, and other numbers are tried afterwards
 * (api/examination/loading-samples.ts).
 */
import { adopt, withOriginalBuiltIns } from "../heap/base.js";
import { setCell } from "../language/writes.js";
import { Cell } from "../machine/code.js";
import { machine, restart } from "../machine/machine.js";
import { floor, imul } from "../machine/primordials.js";
import { recording, spoil } from "../machine/tracers.js";
import { isLoading } from "../modules/intrinsics.js";
import { type ModuleRecord, records } from "../modules/records.js";
import { packageOf } from "../seeded/recognising.js";
import { noteCaveat } from "../source/caveats.js";
import { currentPlaces } from "../source/places.js";

/** Which numbers the packages get. A search and a replay have sample 0. */
export const loadingSample = { index: 0 };

const VALUES = 2 ** 52;
/** Samples 1 and 2 lie this close to 0 and to 1, so that they fall on both sides of nearly any threshold. */
const EDGE = 2 ** -20;

function hash(value: number): number {
  const first = imul(value ^ (value >>> 16), 0x7feb352d);
  const second = imul(first ^ (first >>> 15), 0x846ca68b);
  return (second ^ (second >>> 16)) >>> 0;
}

/** Trails rely on the numbers of sample 0. */
function numberAt(position: number): number {
  const { index } = loadingSample;
  const high = hash(hash(index + 1) + position);
  const fair = high * 2 ** 20 + (hash(high) >>> 12);
  const small = floor(fair * EDGE);
  return (index === 1 ? small : index === 2 ? VALUES - 1 - small : fair) / VALUES;
}

/** Has the check begin again if a package is loading whose draws are not fixed yet. */
function sampleLoadingPackage(): void {
  const { sampledPackages } = machine.plan;
  const longer = withOriginalBuiltIns(() => {
    const name = records.filter(isLoading).reduce((outer, { file }) => packageOf(file) || outer, "");
    return name && sampledPackages && !sampledPackages.includes(name) ? [...sampledPackages, name] : undefined;
  });
  if (longer) restart({ sampledPackages: longer });
}

/** Whether a module has begun to run and has not got to its end. Unlike its status, this is never a tracer. */
const isUnfinished = ({ holder }: ModuleRecord): boolean => (holder.value as { loaded?: boolean })?.loaded === false;

function fixedDraws(names: readonly string[]): () => number | undefined {
  const position = new Cell(0);
  adopt(position);
  let modules: ModuleRecord[] = [];
  let linked = 0;
  return () => {
    if (linked !== records.length)
      modules = withOriginalBuiltIns(() => records.filter(({ file }) => names.includes(packageOf(file))));
    linked = records.length;
    for (let i = 0; i < modules.length; i++) {
      if (!isUnfinished(modules[i])) continue;
      if (recording.active) spoil();
      if (!isLoading(modules[i])) continue;
      const name = withOriginalBuiltIns(() => packageOf(modules[i].file));
      const message = `What ${name} draws as it loads cannot be split, so the answer is for one sample of that`;
      noteCaveat("loading", message, () => currentPlaces()[0]);
      setCell(position, (position.value as number) + 1);
      return numberAt(position.value as number);
    }
    return undefined;
  };
}

export function watchLoadingPackages(): void {
  const { sampledPackages } = machine.plan;
  machine.onUnsplit = sampleLoadingPackage;
  machine.fixedDraw = sampledPackages?.length ? fixedDraws(sampledPackages) : undefined;
}
