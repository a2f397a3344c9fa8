/** Counts the ways to deal different items to some slots, each of which must get one from a set of its own. */

/** More combinations of slots that are still to be dealt are too much work. */
const MOST_COMBINATIONS = 2 ** 13;
const FEW_COMBINATIONS = 16;

function choose(n: number, k: number): bigint {
  let ways = 1n;
  for (let i = 0; i < k; i++) ways = (ways * BigInt(n - i)) / BigInt(i + 1);
  return ways;
}

function falling(n: number, k: number): bigint {
  let ways = 1n;
  for (let i = 0; i < k; i++) ways *= BigInt(n - i);
  return ways;
}

function tally<T>(items: readonly T[], keyOf: (item: T) => string): { item: T; count: number }[] {
  const groups = new Map<string, { item: T; count: number }>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, { item, count: 0 });
    groups.get(key)!.count++;
  }
  return [...groups.values()];
}

/**
 * The ways to deal if each set lacks at most one of the items, as when nobody may draw their own name. It is inclusion
 * and exclusion over the slots that get the item which they lack. Undefined for any other sets.
 */
function countNearlyFree(sets: readonly (readonly number[])[]): bigint | undefined {
  const items = [...new Set(sets.flat())];
  if (sets.some(({ length }) => length < items.length - 1)) return undefined;
  const lacking = sets.map((set) => new Set(set)).flatMap((set) => items.filter((item) => !set.has(item)));
  // The ways for each number of slots to get what they lack.
  let ways = [1n];
  for (const { count } of tally(lacking, String))
    ways = [...ways, 0n].map((without, slots, before) => without + (before[slots - 1] ?? 0n) * BigInt(count));
  const terms = ways.map((each, slots) => each * falling(items.length - slots, sets.length - slots));
  return terms.reduce((sum, term, slots) => (slots % 2 === 0 ? sum + term : sum - term), 0n);
}

/**
 * This is a permanent. Slots with the same set form a group, and so do items that are in the same sets. The groups of
 * items are dealt out in turn, and a table holds the ways to reach each count of slots per group that are still empty.
 */
export function countDeals(given: readonly (readonly number[])[]): bigint | undefined {
  const fixed = given.filter((items) => items.length === 1).map(([item]) => item);
  const taken = new Set(fixed);
  if (taken.size < fixed.length) return 0n;
  const sets = given.filter((items) => items.length !== 1).map((items) => items.filter((item) => !taken.has(item)));
  const groups = tally(sets, String).map(({ item, count }) => ({ items: new Set(item), count }));
  const strides = groups.map((_, at) => groups.slice(0, at).reduce((stride, { count }) => stride * (count + 1), 1));
  const full = groups.reduce((code, { count }, at) => code + count * strides[at], 0);
  if (full >= FEW_COMBINATIONS) {
    const count = countNearlyFree(sets);
    if (count !== undefined || full >= MOST_COMBINATIONS) return count;
  }

  const groupsWith = (item: number): number[] => groups.flatMap(({ items }, at) => (items.has(item) ? [at] : []));
  let table = new Map([[full, 1n]]);
  for (const { item: takers, count: supply } of tally([...new Set(sets.flat())].map(groupsWith), String)) {
    const next = new Map<number, bigint>();
    function deal(taker: number, empty: number, left: number, ways: bigint): void {
      if (taker === takers.length) return void next.set(empty, (next.get(empty) ?? 0n) + ways);
      const stride = strides[takers[taker]];
      const open = Math.floor(empty / stride) % (groups[takers[taker]].count + 1);
      for (let dealt = 0; dealt <= Math.min(open, left); dealt++)
        deal(taker + 1, empty - dealt * stride, left - dealt, ways * choose(open, dealt) * falling(left, dealt));
    }
    for (const [empty, ways] of table) deal(0, empty, supply, ways);
    table = next;
  }
  return table.get(0) ?? 0n;
}
