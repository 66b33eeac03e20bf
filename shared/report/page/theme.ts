import { byId } from "./dom.ts";

/** Follows the system until the reader presses the button. `onChange` is for what CSS cannot repaint. */
export function startTheme(onChange: () => void): void {
  const toggle = byId("theme", HTMLButtonElement);
  const { dataset } = document.documentElement;
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const isDark = (): boolean => (dataset.theme ? dataset.theme === "dark" : systemIsDark.matches);
  const update = (): void => {
    toggle.textContent = isDark() ? "Light theme" : "Dark theme";
    onChange();
  };
  toggle.addEventListener("click", () => {
    dataset.theme = isDark() ? "light" : "dark";
    update();
  });
  for (const query of [systemIsDark, matchMedia("print")]) query.addEventListener("change", update);
  update();
}

/** The current value of a colour in theme.css, in a form that a canvas takes. */
export function themeColour(probe: HTMLElement, name: string): string {
  probe.style.color = `var(--${name})`;
  return getComputedStyle(probe).color;
}
