// All the kernels, compiled once for each instruction set with `KERNELS` as the name of their table.
// `packages/nn/src/kernels/kernel-set.ts` and `packages/engine/src/platform/native-addon.ts` describe their arguments.
#include "call.h"
#include "pool.h"
#include "simd.h"

// Each may use those before it.
#include "kernels/activation.c"
#include "kernels/rows.c"
#include "kernels/norm.c"
#include "kernels/matmul.c"
#include "kernels/sparse.c"
#include "kernels/stack-rows.c"
#include "kernels/affine-gradient.c"
#include "kernels/pairs.c"
#include "kernels/attention.c"
#include "kernels/segments.c"
#include "kernels/cross-entropy.c"
#include "kernels/adam.c"
#include "kernels/elementwise.c"
#include "kernels/sampling.c"

const Kernel KERNELS[] = {
    {"adam", adam},
    {"affineGradient", affine_gradient},
    {"attention", attention},
    {"attentionGradient", attention_gradient},
    {"binary", binary},
    {"columnSum", column_sum},
    {"columnVariance", column_variance},
    {"copyBlock", copy_block},
    {"cosine", cosine},
    {"crossEntropy", cross_entropy},
    {"dropout", dropout},
    {"elu", elu},
    {"gatherRows", gather_rows},
    {"log1pPositive", log1p_positive},
    {"matMul", mat_mul},
    {"normalise", normalise},
    {"normaliseGradient", normalise_gradient},
    {"pairDots", pair_dots},
    {"scatterRows", scatter_rows},
    {"segmentMax", segment_max},
    {"segmentSoftmax", segment_softmax},
    {"segmentSoftmaxGradient", softmax_gradient},
    {"segmentSum", segment_sum},
    {"sigmoid", sigmoid},
    {"sparseMatMul", sparse_mat_mul},
    {"stackRows", stack_rows},
    {"sumOfSquares", sum_of_squares},
    {"weightedSum", weighted_sum},

    {"drawUniformRows", draw_uniform_rows},
    {"gatherColumn", gather_column},
    {"numberVertices", number_vertices},
    {"sumColumn", sum_column},
    {0},
};
