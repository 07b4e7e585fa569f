export * from "./attention.ts";
export * from "./elementwise.ts";
export * from "./norm.ts";
export * from "./products.ts";
export * from "./rows.ts";
export * from "./sampling.ts";
export * from "./segments.ts";
export * from "./training.ts";
