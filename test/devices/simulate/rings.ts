import fc from "fast-check";

export const pickOf = (items, pick) => items[pick % items.length];

/** Two rings of switches that one cable joins, with hosts on one or two switches, and cables of mixed rates. */
export const ringsArbitrary = fc
  .record({
    sizes: fc.tuple(fc.integer({ min: 2, max: 5 }), fc.integer({ min: 3, max: 4 })),
    homes: fc.array(fc.uniqueArray(fc.nat(20), { minLength: 1, maxLength: 2 }), { minLength: 4, maxLength: 4 }),
    slow: fc.nat(30),
    marginNs: fc.constantFrom(0, 100),
    waitQueues: fc.constantFrom(0, 2),
    flows: fc.array(
      fc.record({
        ends: fc.uniqueArray(fc.nat(3), { minLength: 2, maxLength: 3 }),
        redundancy: fc.constantFrom(1, 2, 2),
        frames: fc.constantFrom(1, 1, 3),
        payloadBytes: fc.integer({ min: 46, max: 600 }),
        periodNs: fc.constantFrom(250_000, 500_000),
      }),
      { minLength: 4, maxLength: 14, size: "max" },
    ),
  })
  .map(({ sizes, homes, slow, flows, ...settings }) => {
    const rings = sizes.map((size, ring) => Array.from({ length: size }, (_, index) => `${"ab"[ring]}${index}`));
    const switches = rings.flat();
    const cables = [
      ...rings.flatMap((ring) => ring.map((id, index) => [id, ring[(index + 1) % ring.length]])),
      ["a0", "b0"],
      ...homes.flatMap((picks, host) => {
        const ring = rings[host % 2];
        return [...new Set(picks.map((pick) => pickOf(ring, pick)))].map((id) => [`h${host}`, id]);
      }),
    ];
    return {
      version: 1,
      ...settings,
      defaults: { rateMbps: 1000, propagationNs: 50, processingNs: 1500 },
      nodes: [
        ...switches.map((id) => ({ id, kind: "switch" })),
        ...homes.map((_, host) => ({ id: `h${host}`, kind: "host" })),
      ],
      links: cables.map(([from, to], index) => ({
        id: `c${index}`,
        from,
        to,
        fromPort: `p${index}`,
        toPort: `p${index}`,
        ...(index === slow && { rateMbps: 100 }),
      })),
      flows: flows.map(({ ends: [source, ...listeners], ...flow }, index) => ({
        id: `f${index}`,
        source: `h${source}`,
        destinations: listeners.map((listener) => `h${listener}`),
        ...flow,
      })),
    };
  });
