// Binary exponential backoff, as in Hartmanns and Timmer (section 5.3). Hosts reach for the line in any order. Those that
// collide then draw their waits in one step, each from a window that doubles. The paper's sizes, as arguments, are
// [3,4,3], [4,8,7], [5,16,15] and [6,16,15].
//
//   tsjpf simulate samples/backoff.ts --args [6,16,15] --prob 'F {result}' --mean slots
import { choose, randomInt, reward } from "tsjpf";

/** Whether some host gets the line to itself before any has used up its retries. */
export default function contend(count = 3, widestWindow = 4, retries = 3): boolean {
  const hosts = Array.from({ length: count }, () => ({ wait: 0, collisions: 0 }));
  for (;;) {
    reward("slots");
    /** How many hosts are sending: none, one or several. */
    let sending = 0;
    let due = hosts.filter(({ wait }) => wait === 0);
    while (due.length > 0) {
      const next = choose(due);
      due = due.filter((host) => host !== next);
      sending = Math.min(sending + 1, 2);
    }
    if (sending === 1) return true;
    if (hosts.some(({ wait, collisions }) => wait === 0 && collisions === retries)) return false;
    for (const host of hosts)
      host.wait = host.wait > 0 ? host.wait - 1 : randomInt(Math.min(2 ** ++host.collisions, widestWindow));
  }
}
