export { TsnplanService, type TsnplanServiceProps } from "./service.ts";
export { TsnplanStack, type TsnplanStackProps } from "./stack.ts";
