// Dot-product attention over the entries of a CSR matrix, whose own features add to the keys and the values. No row is made for
// an entry: `q · (z W) = (W q) · z` and `Σ α (z W) = (Σ α z) W`, so the projections are paid for once a row.

// The keys with the queries, or the values with the output's gradient.
typedef struct {
  // `[rows, width]`, `[columns, width]` and `[edge_width, width]`.
  const float *of_rows, *of_columns, *projection;
  // A number for each head of each entry, and for each head of each row `edge_width` numbers in both of the others.
  float *weights, *projected, *edge_sums;
  float *d_columns, *d_projection;
} Side;

typedef struct {
  int64_t rows, columns, entries, width, edge_width, heads, run;
  const int32_t *offsets, *index;
  const float *edges, *kept;
  Side keys, values;
  float *out, *d_edges;
} Attention;

// Sets the row's `weights` to `scale · own · (column + z W)`, and its `projected` to `W own`.
static void entry_dots(const Attention *a, const Side *s, int64_t row, float scale) {
  const int64_t run = a->run, size = a->edge_width, heads = a->heads, width = a->width;
  for (int64_t head = 0; head < heads; head++) {
    const float *own = s->of_rows + row * width + head * run, *columns = s->of_columns + head * run;
    float *projected = s->projected + (row * heads + head) * size;
    for (int64_t d = 0; d < size; d++) projected[d] = dot(s->projection + d * width + head * run, own, run);
    for (int64_t entry = a->offsets[row], end = a->offsets[row + 1]; entry < end; entry++) {
      const float *column = columns + a->index[entry] * width, *z = a->edges + entry * size;
      Floats sum = splat(0);
      for (int64_t j = 0; j < run; j += LANES) sum += load_some(own + j, run - j) * load_some(column + j, run - j);
      for (int64_t d = 0; d < size; d += LANES) sum += load_some(projected + d, size - d) * load_some(z + d, size - d);
      s->weights[entry * heads + head] = scale * sum_of_lanes(sum);
    }
  }
}

// Sets the row of `out`, if there is one, to `Σ weight · (column + z W)`, and its `edge_sums` to `Σ weight · z`.
static void entry_sums(const Attention *a, const Side *s, int64_t row, float *out) {
  const int64_t run = a->run, size = a->edge_width, heads = a->heads, width = a->width;
  const int64_t start = a->offsets[row], end = a->offsets[row + 1];
  for (int64_t head = 0; head < heads; head++) {
    const float *weights = s->weights + head;
    float *edge_sums = s->edge_sums + (row * heads + head) * size;
    for (int64_t d = 0; d < size; d += LANES) {
      Floats sum = splat(0);
      for (int64_t e = start; e < end; e++) sum += weights[e * heads] * load_some(a->edges + e * size + d, size - d);
      store_some(edge_sums + d, size - d, sum);
    }
    for (int64_t j = 0, at = head * run; out && j < run; j += LANES, at += LANES) {
      Floats sum = splat(0), of_edges = sum;
      for (int64_t e = start; e < end; e++) sum += weights[e * heads] * load_some(s->of_columns + a->index[e] * width + at, run - j);
      for (int64_t d = 0; d < size; d++) of_edges += edge_sums[d] * load_some(s->projection + d * width + at, run - j);
      store_some(out + row * width + at, run - j, sum + of_edges);
    }
  }
}

// Leaves the softmax of the row's scores in the keys' `weights`.
static void attend(const Attention *a, int64_t row) {
  entry_dots(a, &a->keys, row, 1 / __builtin_sqrtf(a->run));
  const int64_t heads = a->heads, count = (a->offsets[row + 1] - a->offsets[row]) * heads;
  float *x = a->keys.weights + a->offsets[row] * heads;
  for (int64_t head = 0; head < heads; head++) {
    float largest = -__builtin_inff();
    for (int64_t i = head; i < count; i += heads) largest = x[i] > largest ? x[i] : largest;
    for (int64_t i = head; i < count; i += heads) x[i] -= largest;
  }
  for (int64_t i = 0; i < count; i += LANES) store_some(x + i, count - i, exponential(load_some(x + i, count - i)));
  for (int64_t head = 0; head < heads; head++) {
    float sum = 0;
    for (int64_t i = head; i < count; i += heads) sum += x[i];
    sum = 1 / sum;
    for (int64_t i = head; i < count; i += heads) x[i] *= sum;
  }
}

static void attention_task(const void *job, int64_t from, int64_t to, float *memory) {
  const Attention *a = job;
  for (int64_t row = from; row < to; row++) {
    attend(a, row);
    for (int64_t i = a->offsets[row] * a->heads; i < a->offsets[row + 1] * a->heads; i++)
      a->values.weights[i] = a->keys.weights[i] * (a->kept ? a->kept[i] : 1);
    entry_sums(a, &a->values, row, a->out);
  }
}

// Leaves the scores' gradient in the keys' `weights`, and the attention after dropout in the values'.
static void row_gradients_task(const void *job, int64_t from, int64_t to, float *memory) {
  const Attention *a = job;
  const int64_t heads = a->heads, size = a->edge_width;
  const float scale = 1 / __builtin_sqrtf(a->run);
  float *of_keys = a->keys.weights, *of_values = a->values.weights;
  for (int64_t row = from; row < to; row++) {
    const int64_t start = a->offsets[row], end = a->offsets[row + 1];
    attend(a, row);
    entry_dots(a, &a->values, row, 1);
    for (int64_t head = 0; head < heads; head++) {
      float mean = 0;
      for (int64_t i = start * heads + head; i < end * heads; i += heads)
        mean += of_keys[i] * of_values[i] * (a->kept ? a->kept[i] : 1);
      for (int64_t i = start * heads + head; i < end * heads; i += heads) {
        const float attention = of_keys[i], kept = a->kept ? a->kept[i] : 1;
        of_keys[i] = scale * attention * (of_values[i] * kept - mean);
        of_values[i] = attention * kept;
      }
    }
    entry_sums(a, &a->keys, row, a->out);
    entry_sums(a, &a->values, row, NULL);
    for (int64_t entry = start; entry < end; entry++) {
      for (int64_t d = 0; d < size; d += LANES) {
        Floats sum = splat(0);
        for (int64_t head = 0, at = row * heads * size + d; head < heads; head++, at += size)
          sum += of_keys[entry * heads + head] * load_some(a->keys.projected + at, size - d) +
                 of_values[entry * heads + head] * load_some(a->values.projected + at, size - d);
        store_some(a->d_edges + entry * size + d, size - d, sum);
      }
    }
  }
}

// An item is one head of one side. It adds to columns that no other writes, in the order of the rows.
static void column_gradients_task(const void *job, int64_t from, int64_t to, float *memory) {
  const Attention a = *(const Attention *)job;
  for (int64_t item = from; item < to; item++) {
    const Side s = item < a.heads ? a.keys : a.values;
    const int64_t head = item % a.heads;
    for (int64_t row = 0; row < a.rows; row++) {
      const float *edge_sums = s.edge_sums + (row * a.heads + head) * a.edge_width;
      for (int64_t left = a.run, at = head * a.run; left > 0; left -= LANES, at += LANES) {
        const Floats own = load_some(s.of_rows + row * a.width + at, left);
        for (int64_t entry = a.offsets[row], end = a.offsets[row + 1]; entry < end; entry++) {
          float *sum = s.d_columns + a.index[entry] * a.width + at;
          store_some(sum, left, load_some(sum, left) + s.weights[entry * a.heads + head] * own);
        }
        for (int64_t d = 0; d < a.edge_width; d++) {
          float *sum = s.d_projection + d * a.width + at;
          store_some(sum, left, load_some(sum, left) + edge_sums[d] * own);
        }
      }
    }
  }
}

static Attention attention_arguments(Call *call) {
  Attention a = {0};
  a.rows = size_argument(call);
  a.columns = size_argument(call);
  a.entries = size_argument(call);
  a.width = size_argument(call);
  a.edge_width = size_argument(call);
  a.heads = heads_argument(call, a.width);
  require(call, a.heads <= a.width, "is more than the width");
  a.offsets = ints_argument(call, a.rows + 1);
  a.index = ints_argument(call, a.entries);
  a.keys.of_rows = floats_argument(call, a.rows * a.width);
  a.keys.of_columns = floats_argument(call, a.columns * a.width);
  a.values.of_columns = floats_argument(call, a.columns * a.width);
  a.edges = floats_argument(call, a.entries * a.edge_width);
  a.keys.projection = floats_argument(call, a.edge_width * a.width);
  a.values.projection = floats_argument(call, a.edge_width * a.width);
  a.kept = is_absent(call) ? NULL : floats_argument(call, a.entries * a.heads);
  return a;
}

// Checks the matrix and shares out working memory. Unless it returns a fault or fails, it then runs the task on every row.
static int64_t run_attention(Call *call, Attention *a, Task task) {
  int64_t fault = call->failed ? NO_FAULT : first_bad_row(a->offsets, a->index, a->rows, a->columns, a->entries);
  if (call->failed || fault != NO_FAULT) return fault;
  const double floats = 2.0 * a->heads * (a->entries + 2.0 * a->rows * a->edge_width);
  require(call, floats < 1e15, "needs more working memory than there is");
  float *memory = call->failed ? NULL : scratch_memory(call, sizeof(float) * (int64_t)floats);
  if (call->failed) return NO_FAULT;
  a->run = a->width / a->heads;
  for (int side = 0; side < 2; side++) {
    Side *s = side ? &a->values : &a->keys;
    s->weights = memory;
    s->projected = s->weights + a->entries * a->heads;
    s->edge_sums = s->projected + a->rows * a->heads * a->edge_width;
    memory = s->edge_sums + a->rows * a->heads * a->edge_width;
  }
  if (a->rows) parallel_for(call, a->rows, 4 * mean_cost(a->offsets, a->rows, a->width), task, a);
  return NO_FAULT;
}

static double attention(Call *call) {
  Attention a = attention_arguments(call);
  a.out = floats_argument(call, a.rows * a.width);
  return run_attention(call, &a, attention_task);
}

static double attention_gradient(Call *call) {
  Attention a = attention_arguments(call);
  a.values.of_rows = floats_argument(call, a.rows * a.width);
  a.out = floats_argument(call, a.rows * a.width);
  a.keys.d_columns = floats_argument(call, a.columns * a.width);
  a.values.d_columns = floats_argument(call, a.columns * a.width);
  a.d_edges = floats_argument(call, a.entries * a.edge_width);
  a.keys.d_projection = floats_argument(call, a.edge_width * a.width);
  a.values.d_projection = floats_argument(call, a.edge_width * a.width);
  int64_t fault = run_attention(call, &a, row_gradients_task);
  if (call->failed || fault != NO_FAULT) return fault;
  // The entries that belong to no row.
  const int64_t first = a.rows ? a.offsets[0] : 0, end = a.rows ? a.offsets[a.rows] : 0;
  memset(a.d_edges, 0, sizeof(float) * first * a.edge_width);
  memset(a.d_edges + end * a.edge_width, 0, sizeof(float) * (a.entries - end) * a.edge_width);
  for (int side = 0; side < 2; side++) {
    const Side *s = side ? &a.values : &a.keys;
    memset(s->d_columns, 0, sizeof(float) * a.columns * a.width);
    memset(s->d_projection, 0, sizeof(float) * a.edge_width * a.width);
  }
  parallel_for(call, 2 * a.heads, (a.entries + a.rows * a.edge_width) * a.run, column_gradients_task, &a);
  return NO_FAULT;
}
