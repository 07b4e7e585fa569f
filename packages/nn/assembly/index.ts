// SIMD kernels, in AssemblyScript. The module runs inside TensorFlow.js's heap, so it must have no static data and
// allocate nothing: every pointer is an address in that heap. `src/kernels/kernel-set.ts` describes them.

export { adam } from "./adam";
export { attention, attentionGradient } from "./attention";
export { cosine } from "./cosine";
export { dropout } from "./dropout";
export { binary, elu, sigmoid } from "./elementwise";
export { matMul, matMulScratchBytes } from "./matmul";
export { columnVariance, normalise, normaliseGradient } from "./norm";
export { pairDots, sumOfSquares, weightedSum } from "./pairs";
export { columnSum, copyBlock, gatherRows, segmentMax, segmentSum } from "./rows";
export { sparseMatMul } from "./sparse";
export { sampleNonZeros, sparseGradMatMul } from "./sparse-grad-matmul";
