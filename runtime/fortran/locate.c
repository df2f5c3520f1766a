// `maxloc`, `minloc` and `findloc`, and the extremes of strings.
//
// provides: _FortranAMaxloc* _FortranAMinloc* _FortranAFindloc* _FortranAM*valCharacter

#include "number.h"

int _FortranACharacterCompareScalar1(const char *a, const char *b, size_t a_length,
                                     size_t b_length);

// It looks for `target`, or without one for an extreme: the greatest if `sign` is 1.
typedef struct {
  const Descriptor *array, *mask, *target;
  int sign;
  bool back;
} Search;

enum { UNORDERED = 2 };

// -1, 0, 1, or `UNORDERED`. The types may differ.
static int order(const Descriptor *left, const char *a, const Descriptor *right, const char *b) {
  Category category = descriptor_category(left->type);
  if (category == CHARACTER) {
    if (left->type != TYPE_CHARACTER1) __mpisv_unknown("wide characters are not supported");
    return _FortranACharacterCompareScalar1(a, b, left->element_bytes, right->element_bytes);
  } else if (category == LOGICAL) {
    return is_true(a) - is_true(b);
  } else if (category == INTEGER && descriptor_category(right->type) == INTEGER) {
    long x = descriptor_load(a, left->element_bytes), y = descriptor_load(b, right->element_bytes);
    return (x > y) - (x < y);
  }
  _Complex double x = load_complex(left, a), y = load_complex(right, b);
  return x == y ? 0 : __real__ x > __real__ y ? 1 : __real__ x < __real__ y ? -1 : UNORDERED;
}

// Looks at `count` places that are `step` apart, and returns which of them it is, or -1.
static long find(const Search *search, long first, long step, long count) {
  const Descriptor *array = search->array;
  const char *best = NULL;
  long found = -1;
  for (long i = 0; i < count; i++) {
    if (search->mask && !is_true(element(search->mask, first + i * step))) continue;
    const char *at = element(array, first + i * step);
    if (search->target) {
      if (order(array, at, search->target, search->target->base) != 0) continue;
      if (!search->back) return i;
    } else if (best) {
      int relation = order(array, at, array, best);
      bool is_better = relation == search->sign || (relation == 0 && search->back);
      // Any number is better than NaN.
      if (relation == UNORDERED && order(array, best, array, best) == UNORDERED) {
        is_better = search->back || order(array, at, array, at) == 0;
      }
      if (!is_better) continue;
    }
    best = at;
    found = i;
  }
  return found;
}

static void locate(Descriptor *result, int kind, Search search) {
  const Descriptor *array = search.array;
  descriptor_conform(array, search.mask, "a search");
  long rank = array->rank, place = find(&search, 0, 1, elements(array));
  descriptor_start(result, descriptor_type(INTEGER, kind), kind, 1, NULL);
  descriptor_allocate(result, &rank);
  for (int i = 0; i < rank; i++) {
    set_integer_at(result, i, place < 0 ? 0 : place % array->dimensions[i].extent + 1);
    if (place > 0) place /= array->dimensions[i].extent;
  }
}

static void locate_in_lines(Descriptor *result, int kind, int dim, Search search) {
  const Descriptor *array = search.array;
  int along = descriptor_dimension(array, dim);
  long extents[MOST_DIMENSIONS], step = 1, length = array->dimensions[along].extent;
  descriptor_conform(array, search.mask, "a search");
  for (int i = 0; i < array->rank - 1; i++) extents[i] = array->dimensions[i + (i >= along)].extent;
  for (int i = 0; i < along; i++) step *= extents[i];
  descriptor_start(result, descriptor_type(INTEGER, kind), kind, array->rank - 1, NULL);
  descriptor_allocate(result, extents);
  for (long i = 0, count = elements(result); i < count; i++) {
    set_integer_at(result, i, find(&search, i % step + i / step * step * length, step, length) + 1);
  }
}

#define ARRAY Descriptor *result, const Descriptor *array
#define OPTIONS SOURCE, const Descriptor *mask, bool back

void _FortranAFindloc(ARRAY, const Descriptor *target, int kind, OPTIONS) {
  locate(result, kind, (Search){array, mask, target, 0, back});
}

void _FortranAFindlocDim(ARRAY, const Descriptor *target, int kind, int dim, OPTIONS) {
  locate_in_lines(result, kind, dim, (Search){array, mask, target, 0, back});
}

#define OF_TYPE(name, sign) \
  void _FortranA##name(ARRAY, int kind, OPTIONS) { \
    locate(result, kind, (Search){array, mask, NULL, sign, back}); \
  }

#define EXTREMES(name, sign) \
  OF_TYPE(name##locInteger1, sign) OF_TYPE(name##locInteger2, sign) \
  OF_TYPE(name##locInteger4, sign) OF_TYPE(name##locInteger8, sign) \
  OF_TYPE(name##locReal4, sign) OF_TYPE(name##locReal8, sign) OF_TYPE(name##locCharacter, sign) \
  void _FortranA##name##locDim(ARRAY, int kind, int dim, OPTIONS) { \
    locate_in_lines(result, kind, dim, (Search){array, mask, NULL, sign, back}); \
  } \
  void _FortranA##name##valCharacter(ARRAY, SOURCE, const Descriptor *mask) { \
    long place = find(&(Search){array, mask, NULL, sign, false}, 0, 1, elements(array)); \
    descriptor_start_like(result, array, 0); \
    descriptor_allocate(result, NULL); \
    memset(result->base, sign > 0 ? 0 : 127, result->element_bytes); \
    if (place >= 0) memcpy(result->base, element(array, place), result->element_bytes); \
  }

EXTREMES(Max, 1)
EXTREMES(Min, -1)
