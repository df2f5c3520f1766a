// The intrinsics that reduce an array to a value. None of them decides on an element.
//
// provides: _FortranA*Sum* _FortranAProduct* _FortranACppProduct* _FortranAM*val* _FortranAIAll*
// provides: _FortranAIAny* _FortranAIParity* _FortranAAll _FortranAAllDim _FortranAAny*
// provides: _FortranACount* _FortranAParity* _FortranANorm2*

#include <limits.h>

#include "descriptor.h"

// Stores the reduction of the elements that a mask chooses. The mask may be null.
typedef void Reducer(void *result, const Descriptor *array, const Descriptor *mask);

// Runs a statement for each chosen element `x`.
#define FOR_CHOSEN(Type, ...) \
  descriptor_conform(array, mask, "a reduction"); \
  long count = elements(array), length = column_length(array), stride = column_stride(array); \
  for (long first = 0; first < count; first += length) { \
    const char *column = element(array, first); \
    for (long i = 0; i < length; i++) { \
      if (mask && !is_true(element(mask, first + i))) continue; \
      Type x = *(const Type *)(column + i * stride); \
      __VA_ARGS__; \
    } \
  }

#define FOLD(name, Type, Total, start, step) \
  static void name(void *result, const Descriptor *array, const Descriptor *mask) { \
    Total total = start; \
    FOR_CHOSEN(Type, total = step) \
    *(Type *)result = total; \
  }

// NaN counts only if there is nothing else.
#define EXTREME(name, Type, none, pick) \
  static void name(void *result, const Descriptor *array, const Descriptor *mask) { \
    Type best = none; \
    bool any = false; \
    FOR_CHOSEN(Type, best = any ? pick(best, x) : x; any = true) \
    *(Type *)result = best; \
  }

#define WHOLE const Descriptor *array, SOURCE, int dim
#define REDUCE(reducer, result, mask) \
  if (dim != 0) descriptor_dimension(array, dim); \
  reducer(result, array, mask)

#define ENTRY(name, Type) \
  Type _FortranA##name(WHOLE, const Descriptor *mask) { \
    Type result; \
    REDUCE(name, &result, mask); \
    return result; \
  }

#define MAXIMUM __builtin_elementwise_max
#define MINIMUM __builtin_elementwise_min

#define FOLDED(name, Type, ...) FOLD(name, Type, __VA_ARGS__) ENTRY(name, Type)

#define INTEGERS(kind, Type, least, most) \
  FOLDED(SumInteger##kind, Type, unsigned long, 0, total + x) \
  FOLDED(ProductInteger##kind, Type, unsigned long, 1, total * x) \
  FOLDED(IAll##kind, Type, Type, -1, total & x) \
  FOLDED(IAny##kind, Type, Type, 0, total | x) \
  FOLDED(IParity##kind, Type, Type, 0, total ^ x) \
  FOLDED(MaxvalInteger##kind, Type, long, least, MAXIMUM(total, (long)x)) \
  FOLDED(MinvalInteger##kind, Type, long, most, MINIMUM(total, (long)x))

INTEGERS(1, signed char, SCHAR_MIN, SCHAR_MAX)
INTEGERS(2, short, SHRT_MIN, SHRT_MAX)
INTEGERS(4, int, INT_MIN, INT_MAX)
INTEGERS(8, long, LONG_MIN, LONG_MAX)

// Sums go from left to right, as in gfortran and in flang's optimised code.
#define FLOATS(kind, Type, most) \
  FOLD(SumReal##kind, Type, Type, 0, total + x) ENTRY(SumReal##kind, Type) \
  FOLD(ProductReal##kind, Type, Type, 1, total * x) ENTRY(ProductReal##kind, Type) \
  EXTREME(MaxvalReal##kind, Type, -most, MAXIMUM) ENTRY(MaxvalReal##kind, Type) \
  EXTREME(MinvalReal##kind, Type, most, MINIMUM) ENTRY(MinvalReal##kind, Type) \
  FOLD(SumComplex##kind, _Complex Type, _Complex Type, 0, total + x) \
  FOLD(ProductComplex##kind, _Complex Type, _Complex Type, 1, total * x) \
  void _FortranACppSumComplex##kind(void *result, WHOLE, const Descriptor *mask) { \
    REDUCE(SumComplex##kind, result, mask); \
  } \
  void _FortranACppProductComplex##kind(void *result, WHOLE, const Descriptor *mask) { \
    REDUCE(ProductComplex##kind, result, mask); \
  }

FLOATS(4, float, __FLT_MAX__)
FLOATS(8, double, __DBL_MAX__)
FLOATS(10, long double, __LDBL_MAX__)

// The squares of these types neither overflow nor vanish in the wider one.
#define NORM(kind, Type, Wide, root) \
  static void Norm##kind(void *result, const Descriptor *array, const Descriptor *mask) { \
    Wide total = 0; \
    FOR_CHOSEN(Type, total += (Wide)x * x) \
    *(Type *)result = root(total); \
  } \
  Type _FortranANorm2_##kind(WHOLE) { \
    Type result; \
    REDUCE(Norm##kind, &result, NULL); \
    return result; \
  }

NORM(4, float, double, __builtin_sqrt)
NORM(8, double, long double, __builtin_sqrtl)

#define LOGICALS(name, Result, start, step) \
  static void name(void *result, const Descriptor *array, const Descriptor *mask) { \
    long total = start; \
    FOR_CHOSEN(char, total = total step (x & 1)) \
    *(long *)result = total; \
  } \
  Result _FortranA##name(WHOLE) { \
    long result; \
    REDUCE(name, &result, NULL); \
    return result; \
  }

LOGICALS(All, bool, 1, &)
LOGICALS(Any, bool, 0, |)
LOGICALS(Parity, bool, 0, ^)
LOGICALS(Count, long, 0, +)

// Reduces each line along a dimension. The first bytes of an integer serve for a smaller kind.
static void reduce_lines(Descriptor *result, int type, size_t bytes, Reducer *reducer,
                         const Descriptor *array, int dim, const Descriptor *mask) {
  if (!reducer) __mpisv_unknown("a reduction with `dim` is not supported for this type");
  int along = descriptor_dimension(array, dim);
  Descriptor starts, mask_starts, line, mask_line;
  descriptor_conform(array, mask, "a reduction");
  descriptor_across(&starts, array, along);
  descriptor_start_like(&line, array, 1);
  line.dimensions[0] = array->dimensions[along];
  if (mask) {
    descriptor_across(&mask_starts, mask, along);
    descriptor_start_like(&mask_line, mask, mask->rank > 0);
    if (mask->rank) mask_line.dimensions[0] = mask->dimensions[along];
  }
  descriptor_start(result, type, bytes, starts.rank, NULL);
  memcpy(result->dimensions, starts.dimensions, starts.rank * sizeof(Dimension));
  descriptor_allocate(result, NULL);
  for (long i = 0, count = elements(result); i < count; i++) {
    _Complex long double value;
    line.base = element(&starts, i);
    if (mask) mask_line.base = element(&mask_starts, i);
    reducer(&value, &line, mask ? &mask_line : NULL);
    memcpy(result->base + i * bytes, &value, bytes);
  }
}

#define OF_INTEGERS(name) \
  [TYPE_INTEGER1] = name##1, [TYPE_INTEGER2] = name##2, [TYPE_INTEGER4] = name##4, \
  [TYPE_INTEGER8] = name##8
#define OF_REALS(name) [TYPE_REAL4] = name##4, [TYPE_REAL8] = name##8, [TYPE_REAL10] = name##10
#define OF_COMPLEX(name) \
  [TYPE_COMPLEX4] = name##4, [TYPE_COMPLEX8] = name##8, [TYPE_COMPLEX10] = name##10

#define LINES Descriptor *result, const Descriptor *array, int dim
#define BY_TYPE(name, ...) \
  void _FortranA##name##Dim(LINES, SOURCE, const Descriptor *mask) { \
    static Reducer *const reducers[TYPE_CHARACTER4 + 1] = {__VA_ARGS__}; \
    reduce_lines(result, array->type, array->element_bytes, reducers[array->type], array, dim, \
                 mask); \
  }

BY_TYPE(Sum, OF_INTEGERS(SumInteger), OF_REALS(SumReal), OF_COMPLEX(SumComplex))
BY_TYPE(Product, OF_INTEGERS(ProductInteger), OF_REALS(ProductReal), OF_COMPLEX(ProductComplex))
BY_TYPE(Maxval, OF_INTEGERS(MaxvalInteger), OF_REALS(MaxvalReal))
BY_TYPE(Minval, OF_INTEGERS(MinvalInteger), OF_REALS(MinvalReal))
BY_TYPE(IAll, OF_INTEGERS(IAll))
BY_TYPE(IAny, OF_INTEGERS(IAny))
BY_TYPE(IParity, OF_INTEGERS(IParity))

static void reduce_alike(LINES, Reducer *reducer) {
  reduce_lines(result, array->type, array->element_bytes, reducer, array, dim, NULL);
}

void _FortranAAllDim(LINES, SOURCE) { reduce_alike(result, array, dim, All); }
void _FortranAAnyDim(LINES, SOURCE) { reduce_alike(result, array, dim, Any); }
void _FortranAParityDim(LINES, SOURCE) { reduce_alike(result, array, dim, Parity); }

void _FortranANorm2Dim(LINES, SOURCE) {
  int type = array->type;
  reduce_alike(result, array, dim, type == TYPE_REAL4 ? Norm4 : type == TYPE_REAL8 ? Norm8 : NULL);
}

void _FortranACountDim(LINES, int kind, SOURCE) {
  reduce_lines(result, descriptor_type(INTEGER, kind), kind, Count, array, dim, NULL);
}
