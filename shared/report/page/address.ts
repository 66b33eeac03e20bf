import type { State } from "./state.ts";

/** Keeps the chosen flow in the address, as `#flow=ID`, so that a link can lead to it. */
export function startAddress(state: State): void {
  const idInAddress = (): string | null => new URLSearchParams(location.hash.slice(1)).get("flow");
  const follow = (): void => {
    const id = idInAddress();
    const flow = [...state.data.flows, ...state.data.rejections].find((candidate) => candidate.id === id);
    if (flow) state.choose({ flow });
  };
  follow();
  addEventListener("hashchange", follow);
  state.onChoice(() => {
    const id = state.choice.flow?.id ?? null;
    if (id === idInAddress()) return;
    try {
      history.replaceState(null, "", id === null ? "#" : `#${new URLSearchParams({ flow: id }).toString()}`);
    } catch {
      // Sandboxed previews refuse this, and the page works without it.
    }
  });
}
