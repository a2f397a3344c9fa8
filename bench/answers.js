// The answers of the benchmark's programs, worked out without the checker. Most are the chance of returning true.

const choose = (n, k) => (k === 0 ? 1 : (choose(n - 1, k - 1) * n) / k);
const binomial = (n, p) => Array.from({ length: n + 1 }, (_, k) => choose(n, k) * p ** k * (1 - p) ** (n - k));
const sum = (terms) => terms.reduce((total, term) => total + term, 0);

/** Along the two diagonals, the walk is two independent walks on a line. */
export const walk = (moves) => (choose(moves, moves / 2) / 2 ** moves) ** 2;

/** Member 0 is seen at the first hop, or as any other member would be at a later one. Runs are independent. */
export function crowds(runs, members) {
  const goesOn = (1 - 0.091) * 0.8;
  return sum(binomial(runs, 0.091 + (goesOn * 0.091) / (1 - goesOn) / members).slice(2));
}

/** The number of gates with two high inputs is hypergeometric. Given that number, faults are binomial. */
export function nand(wires, stages) {
  let chances = binomial(wires, 0.81 * 0.02 + 0.19 * 0.98);
  for (let unit = 0; unit < 2 * stages; unit++) {
    const next = chances.map(() => 0);
    chances.forEach((chance, high) => {
      for (let both = Math.max(0, 2 * high - wires); both <= high; both++) {
        const share = (chance * choose(high, both) * choose(wires - high, high - both)) / choose(wires, high);
        const others = binomial(wires - both, 0.98);
        binomial(both, 0.02).forEach((one, wrong) =>
          others.forEach((other, right) => (next[wrong + right] += share * one * other)),
        );
      }
    });
    chances = next;
  }
  return sum(chances.filter((_, high) => high / wires < 0.1));
}

/** The mean length of samples/backoff.ts over a million plain runs, which is good to about 0.005. */
export function slotsOfBackoff(hosts, widestWindow, retries) {
  const runs = 1e6;
  let slots = 0;
  for (let run = 0; run < runs; run++) {
    const states = Array.from({ length: hosts }, () => ({ sendsAt: 0, collisions: 0 }));
    for (let slot = 0; ; slot++) {
      slots++;
      const sending = states.filter(({ sendsAt }) => sendsAt === slot);
      if (sending.length === 1 || sending.some(({ collisions }) => collisions === retries)) break;
      for (const host of sending)
        host.sendsAt += 1 + Math.floor(Math.random() * Math.min(2 ** ++host.collisions, widestWindow));
    }
  }
  return slots / runs;
}

/** The best chance that gathering.ts brings `loads` of each kind home within so many moves, by dynamic programming. */
export function gathering(loads, moves) {
  const MAP = ["..H..", ".....", ".....", "..E.J", "..GE."].join("");
  const [HOME, GOLD, JEWEL, SIZE] = [2, 1, 2, loads + 1];
  const at = (cell, held, gold, jewels) => ((gold * SIZE + jewels) * 4 + held) * 25 + cell;
  const isNextTo = (one, other) => Math.abs((one % 5) - (other % 5)) + Math.abs(~~(one / 5) - ~~(other / 5)) === 1;
  const neighbours = [...MAP].map((_, cell) => [...MAP].map((_, other) => other).filter((to) => isNextTo(cell, to)));
  let chances = new Float64Array(100 * SIZE * SIZE).fill(1, 0, 100);
  for (let move = 0; move < moves; move++) {
    const later = chances;
    chances = later.map((_, index) => {
      const [cell, held, counts] = [index % 25, ~~(index / 25) % 4, ~~(index / 100)];
      const [gold, jewels] = [~~(counts / SIZE), counts % SIZE];
      const less = (count, kind) => Math.max(count - (held & kind ? 1 : 0), 0);
      const after = (to) => {
        if (MAP[to] === "H") return later[at(to, 0, less(gold, GOLD), less(jewels, JEWEL))];
        const arrived = later[at(to, held | ({ G: GOLD, J: JEWEL }[MAP[to]] ?? 0), gold, jewels)];
        return MAP[to] === "E" ? 0.9 * arrived + 0.1 * later[at(HOME, 0, gold, jewels)] : arrived;
      };
      return counts === 0 ? 1 : neighbours[cell].reduce((best, to) => Math.max(best, after(to)), 0);
    });
  }
  return chances[at(HOME, 0, loads, loads)];
}
