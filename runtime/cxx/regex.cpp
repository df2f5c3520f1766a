// What <regex> leaves to the library: its exception, and the order of characters in the "C" locale.
// provides: _Z*St11regex_error* _ZSt9use_facetINSt7__cxx117collateIcEEERKT_RKSt6locale
// needs: cxx/streams.cpp

#include <stdexcept>
#include <string>

namespace std {

// As in <regex>, which takes far longer to compile than this file.
struct regex_error : runtime_error {
  ~regex_error() noexcept override;
};
regex_error::~regex_error() noexcept {}

} // namespace std

// Has the virtual functions of `std::collate<char>`, in their order.
struct Collate {
  using Text = const char *;
  virtual ~Collate() = default;
  virtual int compare(Text a, Text a_end, Text b, Text b_end) const {
    int order = std::string(a, a_end).compare(std::string(b, b_end));
    return (order > 0) - (order < 0);
  }
  virtual std::string transform(Text start, Text end) const { return {start, end}; }
  virtual long hash(Text start, Text end) const { return std::hash<std::string>()({start, end}); }
};

const Collate &use_collate() __asm__("_ZSt9use_facetINSt7__cxx117collateIcEEERKT_RKSt6locale");
const Collate &use_collate() {
  [[clang::no_destroy]] static const Collate only;
  return only;
}
