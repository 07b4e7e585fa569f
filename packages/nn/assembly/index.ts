// SIMD kernels, in AssemblyScript. The module runs inside TensorFlow.js's heap, so it must have no static data and
// allocate nothing: every pointer is an address in that heap. Matrices are row-major 32-bit floats.

export { adam } from "./adam";
export { dropout } from "./dropout";
export { matMul, matMulScratchBytes } from "./matmul";
export { addBias, columnSum, gatherRows, segmentSum } from "./rows";
export { sparseMatMul } from "./sparse";
