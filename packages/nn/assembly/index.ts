// SIMD kernels, in AssemblyScript. The module runs inside TensorFlow.js's heap, so it must have no static data and
// allocate nothing: every pointer is an address in that heap. Matrices are row-major 32-bit floats.

export { adam } from "./adam";
export { cosine } from "./cosine";
export { dropout } from "./dropout";
export { matMul, matMulScratchBytes } from "./matmul";
export { pairDots, weightedSum } from "./pairs";
export { addBias, columnSum, gatherRows, segmentMax, segmentSum } from "./rows";
export { sparseMatMul } from "./sparse";
export { sampleNonZeros, sparseGradMatMul } from "./sparse-grad-matmul";
