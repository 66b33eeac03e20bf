import type { Exporter } from "./exporter.ts";
import type { ExportFormat } from "./options.ts";

const LOADERS: Record<ExportFormat, () => Promise<Exporter>> = {
  csv: async () => (await import("./csv.ts")).csvExporter,
  "yang-json": async () => (await import("./yang.ts")).yangJsonExporter,
  "yang-xml": async () => (await import("./yang.ts")).yangXmlExporter,
  taprio: async () => (await import("./taprio.ts")).taprioExporter,
  tsnkit: async () => (await import("./tsnkit.ts")).tsnkitExporter,
  xlsx: async () => (await import("./xlsx.ts")).xlsxExporter,
};

export function loadExporter(format: ExportFormat): Promise<Exporter> {
  return LOADERS[format]();
}
