// Functions of each element. A binary operation's number is its place in `BINARY_OPERATIONS` of `kernel-set.ts`.

typedef enum { ADD, SUBTRACT, MULTIPLY, DIVIDE, ELU_GRADIENT, SIGMOID_GRADIENT, BINARY_OPERATIONS } BinaryOperation;
typedef enum { COSINE, ELU, LOG1P, SIGMOID } UnaryOperation;

// One side of an operation on `[rows, width]`. Along an axis that it lacks, it is repeated.
typedef struct {
  const float *values;
  int64_t row_step;
  bool has_columns;
} Operand;

static Operand operand_argument(Call *call, int64_t rows, int64_t width) {
  int64_t own_rows = size_argument(call);
  require(call, own_rows == rows || own_rows == 1, "does not broadcast");
  int64_t own_width = size_argument(call);
  require(call, own_width == width || own_width == 1, "does not broadcast");
  return (Operand){floats_argument(call, own_rows * own_width), own_rows == 1 ? 0 : own_width, own_width != 1};
}

typedef struct {
  BinaryOperation operation;
  int64_t width;
  Operand a, b;
  float *out;
} Binary;

INLINE Floats combine(BinaryOperation operation, Floats a, Floats b) {
  switch (operation) {
    case ADD: return a + b;
    case SUBTRACT: return a - b;
    case MULTIPLY: return a * b;
    case DIVIDE: return a / b;
    // Of the function's output and the gradient of that.
    case ELU_GRADIENT: return choose(a >= 0.0f, b, b * (a + 1));
    default: return b * a * (1 - a);
  }
}

INLINE Floats operand_at(Operand x, int64_t row, int64_t column, int64_t count) {
  const float *values = x.values + row * x.row_step;
  return x.has_columns ? load_some(values + column, count) : splat(*values);
}

// The items are elements, so that one long row is shared out as well as many short ones.
static void binary_task(const void *job, int64_t from, int64_t to, float *memory) {
  const Binary b = *(const Binary *)job;
  for (int64_t row = from / b.width, j = from % b.width; row * b.width < to; row++, j = 0) {
    for (const int64_t end = least(b.width, to - row * b.width); j < end; j += LANES) {
      Floats x = combine(b.operation, operand_at(b.a, row, j, end - j), operand_at(b.b, row, j, end - j));
      store_some(b.out + row * b.width + j, end - j, x);
    }
  }
}

static double binary(Call *call) {
  Binary b;
  b.operation = size_argument(call);
  require(call, b.operation < BINARY_OPERATIONS, "is no operation");
  int64_t rows = size_argument(call);
  b.width = size_argument(call);
  b.a = operand_argument(call, rows, b.width);
  b.b = operand_argument(call, rows, b.width);
  b.out = floats_argument(call, rows * b.width);
  if (!call->failed) parallel_for(call, rows * b.width, 2, binary_task, &b);
  return NO_FAULT;
}

INLINE Floats magnitude(Floats x) { return (Floats)((Words)x & 0x7fffffffu); }

// cos(2π turns), to within 1e-6. The series in `z = turns²` is Taylor's, which converges fast on a quarter turn.
INLINE Floats cosine_of(Floats turns) {
  // From 2^23 on, every float is a whole number.
  Floats size = magnitude(turns);
  Floats half = magnitude(size - choose(size < 8388608.0f, (size + 8388608.0f) - 8388608.0f, size));
  Ints is_far = half > 0.25f;
  Floats quarter = choose(is_far, 0.5f - half, half), z = quarter * quarter;
  Floats sum = 1 + z * (-19.739208f + z * (64.93939f + z * (-85.45682f + z * (60.24464f + z * -26.426256f))));
  return choose(is_far, -sum, sum);
}

// log(1 + x) for x from 0 on. With 1 + x = 2^n m and m near 1, log m = 2 atanh(s) for s = (m - 1) / (m + 1).
INLINE Floats log1p_of(Floats x) {
  Floats sum = 1 + x;
  Ints n = ((Ints)sum - 0x3f3504f3) >> 23;
  Floats m = (Floats)((Words)sum - ((Words)n << 23));
  // Where n is 0, m - 1 would have lost the last digits of x.
  Floats s = choose(n == 0, x, m - 1) / (m + 1), z = s * s;
  Floats series = 2 + z * (2.0f / 3 + z * (2.0f / 5 + z * (2.0f / 7 + z * (2.0f / 9))));
  return choose(x < __builtin_inff(), __builtin_convertvector(n, Floats) * 0.69314718f + s * series, x);
}

INLINE Floats apply(UnaryOperation operation, float shift, Floats x) {
  switch (operation) {
    case COSINE: return cosine_of(x * 0.15915494f + shift);
    case ELU: return choose(x >= 0.0f, x, choose(x > -0.34f, small_expm1(x), exponential(x) - 1));
    case LOG1P: return log1p_of(zero_unless(~(x < 0.0f), x));
    default: return 1 / (1 + exponential(-x));
  }
}

typedef struct {
  UnaryOperation operation;
  float shift;
  const float *x;
  float *out;
} Unary;

static void unary_task(const void *job, int64_t from, int64_t to, float *memory) {
  const Unary u = *(const Unary *)job;
  for (int64_t at = from; at < to; at += LANES)
    store_some(u.out + at, to - at, apply(u.operation, u.shift, load_some(u.x + at, to - at)));
}

static double run_unary(Call *call, UnaryOperation operation) {
  Unary u = {operation};
  int64_t count = size_argument(call);
  if (operation == COSINE) u.shift = number_argument(call);
  u.x = floats_argument(call, count);
  u.out = floats_argument(call, count);
  if (!call->failed) parallel_for(call, count, 4, unary_task, &u);
  return NO_FAULT;
}

static double cosine(Call *call) { return run_unary(call, COSINE); }
static double elu(Call *call) { return run_unary(call, ELU); }
static double log1p_positive(Call *call) { return run_unary(call, LOG1P); }
static double sigmoid(Call *call) { return run_unary(call, SIGMOID); }
