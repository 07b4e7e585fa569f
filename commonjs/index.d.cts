// @ts-ignore: "module": "node16" and "node18" refuse this line, as they predate Node's require() of ES modules.
export * from "../dist/index.js";
