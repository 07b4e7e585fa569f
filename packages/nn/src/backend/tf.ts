import { createRequire } from "node:module";
import type * as Core from "@tensorflow/tfjs-core";

// `require`, because importing a large CommonJS package makes Node scan all of it for its exports first, and because
// the backend must load without an `await` for `toTensors` to work with no setup.
export const require = createRequire(import.meta.url);

/**
 * The TensorFlow.js core API that Hopgraph runs on. It shares its engine with `@tensorflow/tfjs`, so either can be used.
 *
 * @example
 * const norm = tf.tidy(() => tf.norm(h));
 */
export const tf: typeof Core = require("@tensorflow/tfjs-core");

// The core package alone registers no gradients.
require("@tensorflow/tfjs-layers");
