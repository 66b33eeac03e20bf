const handedOver = new WeakSet<object>();

/**
 * For the command, which drops what a reader has returned once it has passed it on. The library then spares that
 * document the check and the copy that a caller's own gets.
 */
export function handOver<Document extends object>(document: Document): Document {
  handedOver.add(document);
  return document;
}

/** A document that is checked, and that no caller can change. */
export function own<Document extends object>(document: Document, parse: (data: unknown) => Document): Document {
  return handedOver.has(document) ? document : parse(document);
}
