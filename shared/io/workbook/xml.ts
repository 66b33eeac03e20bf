// Just enough to find what the spreadsheet library leaves out.
import type { Buffer } from "node:buffer";

export const STRIKE = /<(\w+:)?strike\b(?![^>]*val=["'](0|false))/;

export function textOf(part: Buffer | undefined): string {
  return part?.toString() ?? "";
}

export function elements(name: string): RegExp {
  return new RegExp(`<(?:\\w+:)?${name}(?=[\\s/>])[^>]*?(?:/>|>[^]*?</(?:\\w+:)?${name}>)`, "g");
}

export function attributeOf(element: string, name: string): string | undefined {
  return new RegExp(`[\\s:]${name}=["']([^"']*)`).exec(element)?.[1];
}
