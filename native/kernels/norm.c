// Layer norm and batch norm, with the ReLU and dropout that follow them.

#define NORM_EPSILON 1e-5f

typedef struct {
  int64_t rows, width, slice_rows;
  // `columns` has each column's mean and then each one's inverse deviation. Without it, each row is standardised.
  const float *x, *columns, *scale, *shift, *dy, *gate;
  bool activates, is_fixed;
  Mask mask;
  // Two rows for each slice, and then for all.
  float *sums, *out;
} Norm;

typedef struct {
  float mean, inverse;
} RowMoments;

static NOT_INLINED RowMoments row_moments(const float *x, int64_t width) {
  Floats sum = splat(0), squares = splat(0);
  for (int64_t j = 0; j < width; j += LANES) sum += load_some(x + j, width - j);
  const float mean = sum_of_lanes(sum) / width;
  for (int64_t j = 0; j < width; j += LANES) {
    Floats centred = zero_unless(lane_numbers() < (int32_t)(width - j), load_some(x + j, width - j) - mean);
    squares += centred * centred;
  }
  return (RowMoments){mean, 1 / __builtin_sqrtf(sum_of_lanes(squares) / width + NORM_EPSILON)};
}

INLINE RowMoments moments_of(const Norm *n, int64_t row) {
  return n->columns ? (RowMoments){0} : row_moments(n->x + row * n->width, n->width);
}

INLINE Floats inverse_at(const Norm *n, RowMoments own, int64_t j) {
  return n->columns ? load_some(n->columns + n->width + j, n->width - j) : splat(own.inverse);
}

INLINE Floats standardised(const Norm *n, RowMoments own, int64_t row, int64_t j) {
  Floats mean = n->columns ? load_some(n->columns + j, n->width - j) : splat(own.mean);
  return (load_some(n->x + row * n->width + j, n->width - j) - mean) * inverse_at(n, own, j);
}

static void normalise_task(const void *job, int64_t from, int64_t to, float *memory) {
  const Norm n = *(const Norm *)job;
  for (int64_t row = from; row < to; row++) {
    const RowMoments own = moments_of(&n, row);
    for (int64_t j = 0; j < n.width; j += LANES) {
      const int64_t at = row * n.width + j, left = n.width - j;
      Floats y = standardised(&n, own, row, j) * load_some(n.scale + j, left) + load_some(n.shift + j, left);
      store_some(n.out + at, left, n.activates ? where_positive(y, drop_out(y, at, n.mask)) : y);
    }
  }
}

static Norm norm_arguments(Call *call) {
  Norm n = {.rows = size_argument(call)};
  n.width = size_argument(call);
  n.activates = !is_absent(call);
  if (n.activates) n.mask = mask_argument(call);
  n.x = floats_argument(call, n.rows * n.width);
  n.columns = is_absent(call) ? NULL : floats_argument(call, 2 * n.width);
  n.scale = floats_argument(call, n.width);
  return n;
}

static double normalise(Call *call) {
  Norm n = norm_arguments(call);
  n.shift = floats_argument(call, n.width);
  n.out = floats_argument(call, n.rows * n.width);
  if (!call->failed) parallel_for(call, n.rows, 3 * n.width, normalise_task, &n);
  return NO_FAULT;
}

// The gradient before the activation.
INLINE Floats upstream_at(const Norm *n, int64_t row, int64_t j) {
  const int64_t at = row * n->width + j, left = n->width - j;
  Floats dy = load_some(n->dy + at, left);
  return n->activates ? where_positive(load_some(n->gate + at, left), dy * n->mask.scale) : dy;
}

// The column sums of `dy · x̂` and of `dy`. Without a `dy`, `x̂` takes its place.
static void norm_sums_task(const void *job, int64_t from, int64_t to, float *memory) {
  const Norm n = *(const Norm *)job;
  for (int64_t slice = from; slice < to; slice++) {
    float *sums = n.sums + 2 * slice * n.width;
    memset(sums, 0, 2 * sizeof(float) * n.width);
    for (int64_t row = slice * n.slice_rows; row < least(n.rows, (slice + 1) * n.slice_rows); row++) {
      const RowMoments own = moments_of(&n, row);
      for (int64_t j = 0; j < n.width; j += LANES) {
        const int64_t left = n.width - j;
        Floats unit = standardised(&n, own, row, j), dy = n.dy ? upstream_at(&n, row, j) : unit;
        store_some(sums + j, left, load_some(sums + j, left) + dy * unit);
        store_some(sums + n.width + j, left, load_some(sums + n.width + j, left) + dy);
      }
    }
  }
}

// It reads all of its inputs before it writes `out`.
static void norm_sums(Call *call, Norm n, float *out) {
  n.slice_rows = most(16 * SUMMED_ROWS, divide_up(n.rows, MOST_SUM_SLICES));
  int64_t slices = divide_up(n.rows, n.slice_rows);
  n.sums = call->failed ? NULL : scratch_memory(call, 2 * sizeof(float) * slices * n.width);
  if (call->failed) return;
  parallel_for(call, slices, 3 * n.slice_rows * n.width, norm_sums_task, &n);
  add_rows(call, n.sums, slices, 2 * n.width, out);
}

static double column_variance(Call *call) {
  Norm n = {.rows = size_argument(call)};
  n.width = size_argument(call);
  n.x = floats_argument(call, n.rows * n.width);
  const float *means = floats_argument(call, n.width);
  float *out = floats_argument(call, 2 * n.width);
  if (call->failed) return NO_FAULT;
  for (int64_t j = 0; j < n.width; j++) out[j] = means[j], out[n.width + j] = 1;
  n.columns = out;
  norm_sums(call, n, out);
  for (int64_t j = 0; j < 2 * n.width; j++) out[j] /= most(n.rows, 1);
  return NO_FAULT;
}

// With `g = dy · scale`, it is `(g - mean(g) - x̂ · mean(g · x̂)) / deviation`, with the means over what was standardised together.
static void norm_gradient_task(const void *job, int64_t from, int64_t to, float *memory) {
  const Norm n = *(const Norm *)job;
  const float share = 1.0f / (n.columns ? n.rows : n.width);
  for (int64_t row = from; row < to; row++) {
    const RowMoments own = moments_of(&n, row);
    Floats along = splat(0), total = splat(0);
    if (!n.columns) {
      for (int64_t j = 0; j < n.width; j += LANES) {
        Floats g = upstream_at(&n, row, j) * load_some(n.scale + j, n.width - j);
        along += g * standardised(&n, own, row, j);
        total += g;
      }
      along = splat(sum_of_lanes(along));
      total = splat(sum_of_lanes(total));
    }
    for (int64_t j = 0; j < n.width; j += LANES) {
      const int64_t left = n.width - j;
      Floats scale = load_some(n.scale + j, left), g = upstream_at(&n, row, j) * scale;
      if (n.columns) {
        along = scale * load_some(n.sums + j, left);
        total = scale * load_some(n.sums + n.width + j, left);
      }
      if (!n.is_fixed) g -= share * (total + along * standardised(&n, own, row, j));
      store_some(n.out + row * n.width + j, left, g * inverse_at(&n, own, j));
    }
  }
}

static double normalise_gradient(Call *call) {
  Norm n = norm_arguments(call);
  n.is_fixed = flag_argument(call);
  n.dy = floats_argument(call, n.rows * n.width);
  n.gate = floats_argument(call, n.rows * n.width);
  n.sums = floats_argument(call, 2 * n.width);
  n.out = floats_argument(call, n.rows * n.width);
  norm_sums(call, n, n.sums);
  if (!call->failed) parallel_for(call, n.rows, 4 * n.width, norm_gradient_task, &n);
  return NO_FAULT;
}
