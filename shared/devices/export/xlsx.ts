import { scheduleWorkbook } from "../../io/workbook/schedule.ts";
import { summarizePort } from "../gates/summary.ts";
import type { Exporter } from "./exporter.ts";

export const xlsxExporter: Exporter = {
  listsAreOptional: true,
  isForReading: true,
  write: async ({ deployed, lists }) => {
    const bytes = await scheduleWorkbook(deployed.schedule, lists.map(summarizePort));
    return [{ name: "schedule.xlsx", content: Buffer.from(bytes).toString("base64"), encoding: "base64" }];
  },
};
