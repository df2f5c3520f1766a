// The text of complex numbers and of dates.
// provides: _ZSt??I?cSt11char_traitsIcEE*St7complex* _Z*St8time_putIc*
// needs: cxx/streams.cpp cxx/string_streams.cpp

#include <locale>
#include <sstream>

#include "instantiate.h"

#include <complex>
#include <time.h>

namespace std {

#define COMPLEX(Part)                                                                              \
  template istream &operator>>(istream &, complex<Part> &);                                        \
  template ostream &operator<<(ostream &, const complex<Part> &);
COMPLEX(float)
COMPLEX(double)
COMPLEX(long double)

} // namespace std

// The headers have already declared these instances, so they are defined by their symbols.
using Output = std::ostreambuf_iterator<char>;

const void *use_time_put(const std::locale &only) __asm__(
    "_ZSt9use_facetISt8time_putIcSt19ostreambuf_iteratorIcSt11char_traitsIcEEEERKT_RKSt6locale");
Output put_time(const void *facet, Output out, std::ios_base &, char fill, const tm *date,
                const char *format, const char *end) __asm__(
    "_ZNKSt8time_putIcSt19ostreambuf_iteratorIcSt11char_traitsIcEEE"
    "3putES3_RSt8ios_basecPK2tmPKcSB_");

// `put` reads nothing of its facet.
const void *use_time_put(const std::locale &only) { return &only; }

Output put_time(const void *, Output out, std::ios_base &, char, const tm *date, const char *format,
                const char *end) {
  // No conversion is longer than 32 characters.
  std::string text(32 * (end - format) + 1, 0);
  size_t length = strftime(text.data(), text.size(), std::string(format, end).c_str(), date);
  return std::copy(text.data(), text.data() + length, out);
}
