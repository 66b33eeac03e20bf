import { expect, it } from "vitest";
import { compareSettings } from "../../../shared/engine/sync/settings.ts";

const running = { cycleNs: 1000, defaults: { rateMbps: 100, wireBytes: 100 }, deployment: { vlan: 7 } };

it.each([
  [{}, {}, true],
  [{ cycleNs: 2000 }, { cycleNs: 2000 }, false],
  [{ deployment: { streams: true } }, { deployment: { vlan: 7, streams: true } }, false],
  [{ defaults: { propagationNs: 5 } }, { defaults: { ...running.defaults, propagationNs: 5 } }, true],
  [{ defaults: { rateMbps: 10 } }, { defaults: { rateMbps: 10, wireBytes: 100 } }, false],
  [{ defaults: { payloadBytes: 50 } }, { defaults: { rateMbps: 100, payloadBytes: 50 } }, false],
  [{ defaults: { transmissionNs: 50 } }, { defaults: { rateMbps: 100, transmissionNs: 50 } }, false],
])("takes from a master with %j the settings %j, and keeps the rest", (master, settings, isSpellingOnly) => {
  expect(compareSettings(running, master)).toEqual({ settings, isSpellingOnly });
});
