// The module itself is written by scripts/build-report-page.ts, which `npm run build` runs.
export declare const PAGE_SCRIPT: string;
export declare const PAGE_STYLE: string;
