// A call from JavaScript. A kernel reads its arguments in order, sizes first, and says how long each array must be, so
// every bound is checked before any loop runs. After a bad argument, `failed` is set and an error is pending.
#pragma once
#include <node_api.h>
#include <stdbool.h>
#include <stdint.h>

#define MOST_ARGUMENTS 24

// What each JavaScript thread that loads the addon has of its own.
typedef struct {
  float *task_memory;
  void *scratch;
  size_t scratch_bytes;
  bool is_sampling;
} Instance;

typedef struct {
  napi_env env;
  Instance *instance;
  const char *name;
  napi_value arguments[MOST_ARGUMENTS];
  int next;
  bool failed;
} Call;

// It returns a number to JavaScript: unless it says otherwise, NO_FAULT or the position of an index that is out of range.
typedef struct {
  const char *name;
  double (*run)(Call *call);
} Kernel;

#define NO_FAULT (-1)

// Throws a RangeError about the last argument that was read, unless `holds`.
void require(Call *call, bool holds, const char *problem);

double number_argument(Call *call);
// A whole number from 0 to 2^31 - 1, so the product of two cannot overflow.
int64_t size_argument(Call *call);
bool flag_argument(Call *call);
// Whether the next argument is undefined, in which case it is passed over.
bool is_absent(Call *call);
// Reads some numeric properties of an object.
void fields_argument(Call *call, int count, const char *const *names, double *values);

// Typed arrays of at least `length` elements.
float *floats_argument(Call *call, int64_t length);
int32_t *ints_argument(Call *call, int64_t length);
uint8_t *bytes_argument(Call *call, int64_t length);

// Memory that lasts until the call ends, or until this is called again. NULL, with an error pending, if there is none.
void *scratch_memory(Call *call, int64_t bytes);

static inline void *cache_aligned(void *memory) { return (void *)(((uintptr_t)memory + 63) & ~(uintptr_t)63); }

// What Node calls for every kernel, which is its `data`.
napi_value call_kernel(napi_env env, napi_callback_info info);
