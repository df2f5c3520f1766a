// `dot_product` and `matmul`.
//
// provides: _FortranA*DotProduct* _FortranAMatmul*

#include "number.h"

// A row or a column.
typedef struct {
  const Descriptor *array;
  const char *first;
  long stride;
} Line;

static long load_integer(const Descriptor *d, const char *at) {
  return descriptor_load(at, d->element_bytes);
}

#define SUM_PRODUCTS(Total, load, product) \
  Total total = 0; \
  for (long i = 0; i < length; i++) { \
    Total x = load(a->array, a->first + i * a->stride), \
          y = load(b->array, b->first + i * b->stride); \
    total += product; \
  }

// Stores the sum of the products as a value of a type. As in flang, it is summed in double
// precision.
static void multiply(void *result, int type, size_t bytes, const Line *a, const Line *b,
                     long length, bool conjugates) {
  Category category = descriptor_category(type);
  if (category == INTEGER) {
    SUM_PRODUCTS(unsigned long, load_integer, x * y)
    descriptor_store(result, bytes, total);
  } else if (category == LOGICAL) {
    SUM_PRODUCTS(long, load_integer, x & y & 1)
    descriptor_store(result, bytes, total != 0);
  } else if (category == REAL) {
    SUM_PRODUCTS(double, load_real, x * y)
    if (type == TYPE_REAL4) *(float *)result = total; else *(double *)result = total;
  } else {
    SUM_PRODUCTS(_Complex double, load_complex, (conjugates ? ~x : x) * y)
    if (type == TYPE_COMPLEX4)
      *(_Complex float *)result = total;
    else
      *(_Complex double *)result = total;
  }
}

#define OPERANDS const Descriptor *a, const Descriptor *b

static void dot(void *result, int type, size_t bytes, OPERANDS) {
  descriptor_conform(a, b, "`dot_product`");
  Line left = {a, a->base, column_stride(a)}, right = {b, b->base, column_stride(b)};
  multiply(result, type, bytes, &left, &right, column_length(a), true);
}

#define DOT(name, Type, type) \
  Type _FortranADotProduct##name(OPERANDS, SOURCE) { \
    Type result; \
    dot(&result, type, sizeof result, a, b); \
    return result; \
  }

DOT(Integer1, signed char, TYPE_INTEGER1)
DOT(Integer2, short, TYPE_INTEGER2)
DOT(Integer4, int, TYPE_INTEGER4)
DOT(Integer8, long, TYPE_INTEGER8)
DOT(Real4, float, TYPE_REAL4)
DOT(Real8, double, TYPE_REAL8)
DOT(Logical, bool, TYPE_LOGICAL1)

void _FortranACppDotProductComplex4(void *result, OPERANDS, SOURCE) {
  dot(result, TYPE_COMPLEX4, 8, a, b);
}

void _FortranACppDotProductComplex8(void *result, OPERANDS, SOURCE) {
  dot(result, TYPE_COMPLEX8, 16, a, b);
}

static int kind_of(const Descriptor *d) {
  return d->element_bytes / (descriptor_category(d->type) == COMPLEX ? 2 : 1);
}

// Gives the result the type that a product of two elements has.
static void start_result(Descriptor *result, OPERANDS) {
  Category left = descriptor_category(a->type), right = descriptor_category(b->type);
  Category category = left > right ? left : right;
  int kind = greater(left == INTEGER && right != INTEGER ? 0 : kind_of(a),
                     right == INTEGER && left != INTEGER ? 0 : kind_of(b));
  size_t bytes = category == COMPLEX ? 2 * kind : kind;
  descriptor_start(result, descriptor_type(category, kind), bytes, a->rank + b->rank - 2, NULL);
}

static void matmul(Descriptor *result, OPERANDS, bool transposes) {
  const Dimension single = {1, 1, 0};
  Dimension rows = a->rank == 2 ? a->dimensions[transposes] : single;
  Dimension inner = a->dimensions[a->rank == 2 && !transposes];
  Dimension columns = b->rank == 2 ? b->dimensions[1] : single;
  if (inner.extent != column_length(b)) {
    CRASH("`matmul` is given %ld columns and %ld rows", inner.extent, column_length(b));
  }
  start_result(result, a, b);
  descriptor_allocate(result,
                      (long[]){a->rank == 2 ? rows.extent : columns.extent, columns.extent});
  char *at = result->base;
  for (long j = 0; j < columns.extent; j++) {
    for (long i = 0; i < rows.extent; i++, at += result->element_bytes) {
      Line row = {a, a->base + i * rows.stride, inner.stride};
      Line column = {b, b->base + j * columns.stride, column_stride(b)};
      multiply(at, result->type, result->element_bytes, &row, &column, inner.extent, false);
    }
  }
}

// There is an entry point for each pair of types.
#define PAIR(left, right) \
  void _FortranAMatmul##left##right(Descriptor *result, OPERANDS, SOURCE) { \
    matmul(result, a, b, false); \
  } \
  void _FortranAMatmulTranspose##left##right(Descriptor *result, OPERANDS, SOURCE) { \
    matmul(result, a, b, true); \
  }
#define WITH(left) \
  PAIR(left, Integer4) PAIR(left, Integer8) PAIR(left, Real4) PAIR(left, Real8) \
  PAIR(left, Complex4) PAIR(left, Complex8)

WITH(Integer4) WITH(Integer8) WITH(Real4) WITH(Real8) WITH(Complex4) WITH(Complex8)
PAIR(Integer1, Integer1) PAIR(Integer2, Integer2) PAIR(Logical1, Logical1) PAIR(Logical4, Logical4)
