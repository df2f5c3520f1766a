// The intrinsics on strings of the default kind.
//
// provides: _FortranACharacterCompareScalar1 _FortranAAdjust* _FortranATrim _FortranARepeat
// provides: _FortranAIndex* _FortranAScan* _FortranAVerify*

#include "descriptor.h"

static int compare_with_blanks(const unsigned char *text, size_t length) {
  for (size_t i = 0; i < length; i++) {
    if (text[i] != ' ') return text[i] < ' ' ? -1 : 1;
  }
  return 0;
}

int _FortranACharacterCompareScalar1(const unsigned char *a, const unsigned char *b,
                                     size_t a_length, size_t b_length) {
  size_t common = lesser(a_length, b_length);
  for (size_t i = 0; i < common; i++) {
    if (a[i] != b[i]) return a[i] < b[i] ? -1 : 1;
  }
  return compare_with_blanks(a + common, a_length - common) -
         compare_with_blanks(b + common, b_length - common);
}

static void require_default_kind(const Descriptor *string) {
  if (string->type != TYPE_CHARACTER1) __mpisv_unknown("wide characters are not supported");
}

static char *new_string(Descriptor *result, const Descriptor *mold, size_t length) {
  require_default_kind(mold);
  descriptor_start(result, TYPE_CHARACTER1, length, mold->rank, NULL);
  memcpy(result->dimensions, mold->dimensions, mold->rank * sizeof(Dimension));
  descriptor_allocate(result, NULL);
  return result->base;
}

void _FortranATrim(Descriptor *result, const Descriptor *string, SOURCE) {
  size_t length = trimmed_length(string->base, string->element_bytes);
  memcpy(new_string(result, string, length), string->base, length);
}

void _FortranARepeat(Descriptor *result, const Descriptor *string, long copies, SOURCE) {
  if (copies < 0) CRASH("`repeat` is asked for %ld copies", copies);
  size_t length = string->element_bytes;
  char *to = new_string(result, string, length * copies);
  for (long i = 0; i < copies; i++) memcpy(to + i * length, string->base, length);
}

void _FortranAAdjustl(Descriptor *result, const Descriptor *strings, SOURCE) {
  size_t length = strings->element_bytes;
  char *to = new_string(result, strings, length);
  for (long i = 0, count = elements(strings); i < count; i++, to += length) {
    const char *from = element(strings, i);
    size_t blanks = 0;
    while (blanks < length && from[blanks] == ' ') blanks++;
    assign_string(to, length, from + blanks, length - blanks);
  }
}

void _FortranAAdjustr(Descriptor *result, const Descriptor *strings, SOURCE) {
  size_t length = strings->element_bytes;
  char *to = new_string(result, strings, length);
  for (long i = 0, count = elements(strings); i < count; i++, to += length) {
    const char *from = element(strings, i);
    size_t kept = trimmed_length(from, length);
    memset(to, ' ', length - kept);
    memcpy(to + length - kept, from, kept);
  }
}

// Each returns a position from 1, or 0.
#define SEARCH const char *text, size_t length, const char *other, size_t other_length, bool back

size_t _FortranAIndex1(SEARCH) {
  for (size_t i = 0; i + other_length <= length; i++) {
    size_t start = back ? length - other_length - i : i, same = 0;
    while (same < other_length && text[start + same] == other[same]) same++;
    if (same == other_length) return start + 1;
  }
  return 0;
}

static size_t find_member(SEARCH, bool wanted) {
  for (size_t i = 0; i < length; i++) {
    size_t at = back ? length - 1 - i : i;
    bool is_member = false;
    for (size_t j = 0; j < other_length; j++) is_member |= text[at] == other[j];
    if (is_member == wanted) return at + 1;
  }
  return 0;
}

size_t _FortranAScan1(SEARCH) { return find_member(text, length, other, other_length, back, true); }
size_t _FortranAVerify1(SEARCH) {
  return find_member(text, length, other, other_length, back, false);
}

// The compiler calls these with scalars, where `back` may be absent.
#define WITH_DESCRIPTORS(name) \
  void _FortranA##name(Descriptor *result, const Descriptor *text, const Descriptor *other, \
                       const Descriptor *back, int kind, SOURCE) { \
    require_default_kind(text); \
    descriptor_start(result, descriptor_type(INTEGER, kind), kind, 0, NULL); \
    descriptor_allocate(result, NULL); \
    bool backwards = back && back->base && is_true(back->base); \
    set_integer_at(result, 0, _FortranA##name##1(text->base, text->element_bytes, other->base, \
                                                 other->element_bytes, backwards)); \
  }

WITH_DESCRIPTORS(Index)
WITH_DESCRIPTORS(Scan)
WITH_DESCRIPTORS(Verify)
