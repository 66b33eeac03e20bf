import { type Chart, type Figure, formatValue, mean, type Sample } from "./chart.ts";
import { linearScale, logarithmicScale } from "./scale.ts";
import { COLOURS, element, FAINT_INK, GRID, INK, line, PANEL, text } from "./svg.ts";

const { left, right, top, bottom } = PANEL;
const LEGEND_LETTER_WIDTH = 5.7;
/** A narrower bar has no room for its value. */
const LABEL_WIDTH = 28;

export function renderFigure({ title, columns, charts }: Figure): string {
  const width = columns * PANEL.width;
  const height = Math.ceil(charts.length / columns) * PANEL.height;
  const panels = charts.map((chart, at) => {
    const transform = `translate(${(at % columns) * PANEL.width} ${Math.floor(at / columns) * PANEL.height})`;
    return `${element("g", { transform }, panelOf(chart))}\n`;
  });
  const style = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 11, fill: INK };
  const frame = { xmlns: "http://www.w3.org/2000/svg", viewBox: `0 0 ${width} ${height}`, width, height };
  // An opaque background keeps it legible on a dark page.
  const background = element("rect", { width, height, fill: "#fff" });
  return `${element("svg", { ...frame, ...style, role: "img", "aria-label": title }, [background, ...panels])}\n`;
}

function panelOf(chart: Chart): string[] {
  const sideLabel = chart.kind === "heat" ? chart.seriesLabel : chart.valueLabel;
  return [
    text(left, 24, chart.title, { "text-anchor": "start", "font-size": 13, "font-weight": "bold" }),
    text((left + right) / 2, bottom + 35, chart.stepLabel),
    text(-(top + bottom) / 2, 18, sideLabel, { transform: "rotate(-90)" }),
    ...(chart.kind === "heat" ? heatMap(chart) : seriesPlot(chart)),
  ];
}

function sideTick(y: number, label: string): string {
  return text(left - 6, y + 4, label, { "text-anchor": "end", fill: FAINT_INK });
}

function bottomTick(x: number, label: string | number): string {
  return text(x, bottom + 16, label, { fill: FAINT_INK });
}

function seriesPlot(chart: Chart): string[] {
  const values = chart.samples.flat(2);
  const scale = chart.isLogarithmic
    ? logarithmicScale(values)
    : linearScale(chart.kind === "bars" ? [0, ...values] : values);
  const yOf = (value: number): number => bottom - scale.share(value) * (bottom - top);
  const tickLabel = (tick: number): string =>
    tick.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 3 });
  return [
    ...legend(chart.series),
    ...scale.ticks.flatMap((tick) => [
      line(left, yOf(tick), right, yOf(tick), GRID),
      sideTick(yOf(tick), tickLabel(tick)),
    ]),
    ...(chart.kind === "bars" ? bars(chart, yOf) : lines(chart, yOf)),
    line(left, bottom, right, bottom, FAINT_INK),
  ];
}

function legend(series: readonly string[]): string[] {
  const widths = series.map((name) => 22 + LEGEND_LETTER_WIDTH * name.length);
  let x = Math.min(left, PANEL.width - widths.reduce((sum, width) => sum + width, 0));
  return series.flatMap((name, at) => {
    const key = element("rect", { x, y: 34, width: 9, height: 9, fill: COLOURS[at] });
    const label = text(x + 13, 42, name, { "text-anchor": "start" });
    x += widths[at];
    return [key, label];
  });
}

/** A line through the means, in a band from the least to the most. */
function lines({ steps, samples }: Chart, yOf: (value: number) => number): string[] {
  const scale = linearScale(steps.map(Number));
  const xOf = (step: string | number): number => left + scale.share(Number(step)) * (right - left);
  const drawn = samples.flatMap((series, at) => {
    const points = (pick: (sample: Sample) => number): string[] =>
      series.map((sample, step) => `${xOf(steps[step]).toFixed(1)},${yOf(pick(sample)).toFixed(1)}`);
    const band = [...points((sample) => Math.max(...sample)), ...points((sample) => Math.min(...sample)).reverse()];
    const dots = series.map((sample, step) =>
      element("circle", { cx: xOf(steps[step]), cy: yOf(mean(sample)), r: 2.8, fill: COLOURS[at] }),
    );
    return [
      element("polygon", { points: band.join(" "), fill: COLOURS[at], opacity: 0.14 }),
      element("polyline", { points: points(mean).join(" "), fill: "none", stroke: COLOURS[at], "stroke-width": 1.8 }),
      ...dots,
    ];
  });
  return [...scale.ticks.map((tick) => bottomTick(xOf(tick), formatValue(tick))), ...drawn];
}

/** A bar up to the mean, with a whisker from the least to the most. */
function bars({ steps, samples }: Chart, yOf: (value: number) => number): string[] {
  const groupWidth = (right - left) / steps.length;
  const width = Math.min(36, (0.86 * groupWidth) / samples.length);
  const isLabelled = width >= LABEL_WIDTH;
  return steps.flatMap((step, group) => {
    const middle = left + (group + 0.5) * groupWidth;
    const drawn = samples.flatMap((series, at) => {
      const sample = series[group];
      const x = middle + (at - (samples.length - 1) / 2) * width;
      const y = yOf(mean(sample));
      return [
        element("rect", { x: x - width / 2 + 0.5, y, width: width - 1, height: bottom - y, fill: COLOURS[at] }),
        line(x, yOf(Math.min(...sample)), x, yOf(Math.max(...sample)), INK),
        ...(isLabelled ? [text(x, yOf(Math.max(...sample)) - 4, formatValue(mean(sample)), { "font-size": 10 })] : []),
      ];
    });
    return [bottomTick(middle, step), ...drawn];
  });
}

/** A cell per series and step, darker where the mean is higher. */
function heatMap({ steps, series, samples, valueLabel }: Chart): string[] {
  const means = samples.map((row) => row.map(mean));
  const [least, most] = [Math.min(...means.flat()), Math.max(...means.flat())];
  const width = (right - left) / steps.length;
  const height = (bottom - top) / series.length;
  const cells = means.flatMap((row, rowAt) =>
    row.flatMap((value, at) => {
      const [x, y] = [left + at * width, top + rowAt * height];
      const depth = 0.08 + (0.92 * (value - least)) / (most - least || 1);
      return [
        element("rect", { x, y, width: width - 1, height: height - 1, fill: COLOURS[0], opacity: depth }),
        text(x + width / 2, y + height / 2 + 4, formatValue(value), { fill: depth > 0.7 ? "#fff" : INK }),
      ];
    }),
  );
  return [
    text(left, 42, valueLabel, { "text-anchor": "start" }),
    ...series.map((name, at) => sideTick(top + (at + 0.5) * height, name)),
    ...steps.map((step, at) => bottomTick(left + (at + 0.5) * width, step)),
    ...cells,
  ];
}
