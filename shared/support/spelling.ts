import { distance } from "fastest-levenshtein";

/** The known name that `typed` most likely stands for: the same but for case, a unit, or a slip or two. */
export function closestName(typed: string, known: readonly string[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");
  const stem = (name: string): string => plain(name).replace(/(?<=...)([nuµm]s|[kmg]bps|bytes|seconds)$/, "");
  const word = typed.slice(0, 100);
  let best: string | undefined;
  let fewestSlips = Math.min(3, Math.ceil(word.length / 3)) + 1;
  for (const name of known) {
    const slips = Math.min(distance(plain(word), plain(name)), distance(stem(word), stem(name)) + 0.5);
    if (slips < Math.min(fewestSlips, name.length)) [best, fewestSlips] = [name, slips];
  }
  return best;
}
