import * as exporter from "../devices/export/exporter.ts";
import { checkObject, checkText } from "../model/arguments.ts";

/** An exported file's content as it is to be written. */
export function bytesOf(file: exporter.ExportFile): Uint8Array {
  checkText(checkObject(file, "file").content, "file.content");
  return exporter.bytesOf(file);
}
