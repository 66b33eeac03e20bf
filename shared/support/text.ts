/** An id in quotes, with control characters escaped so that it cannot steer a terminal. */
export function quote(id: string): string {
  return JSON.stringify(id);
}

/** For a message. An address takes no password, but a user may write one in, as in `ssh://user:secret@host`. */
export function withoutPassword(text: string): string {
  return text.replace(/(:\/\/[^:/\s]*:|^"?[\w.@+-]{1,100}:(?![/\\\s])).{0,500}@/s, "$1***@");
}

/** A time in the largest unit that it fills, without rounding: `41 µs`, `2.5 ms`. */
export function formatNs(ns: number): string {
  if (Math.abs(ns) >= 1e9 && ns % 1e6 === 0) return `${ns / 1e9} s`;
  if (Math.abs(ns) >= 1e6 && ns % 1e3 === 0) return `${ns / 1e6} ms`;
  return Math.abs(ns) >= 1e3 ? `${ns / 1e3} µs` : `${ns} ns`;
}

/** `id` tells parallel links apart. */
export function linkName(from: string, to: string, id?: string): string {
  return id === undefined ? `${from}→${to}` : `${from}→${to} (${id})`;
}

/** The first few ids, and a count of the rest. */
export function listIds(ids: readonly string[], most = 5): string {
  const shown = ids.slice(0, most).map(quote).join(", ");
  return ids.length > most ? `${shown} and ${ids.length - most} more` : shown;
}
