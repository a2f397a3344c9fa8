// Ten updates of an immutable.js Map. Is one of the four buckets still empty?
import { Map } from "immutable";

export default function emptyBucket(updates) {
  let counts = Map();
  for (let i = 0; i < updates; i++) counts = counts.update("abcd"[Math.floor(Math.random() * 4)], 0, (n) => n + 1);
  return counts.size < 4;
}
