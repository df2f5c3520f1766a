// The "C" locale, which is the only one, and its classes of characters.

namespace std {

const locale::category locale::none, locale::ctype, locale::numeric, locale::collate, locale::time,
    locale::monetary, locale::messages, locale::all;

// How `locale::_Impl` begins. Inline code looks there for a facet, by the number of its `id`.
static struct {
  int references;
  const locale::facet **facets;
  size_t count;
} classic_facets;

locale::locale() noexcept : _M_impl((_Impl *)&classic_facets) {}
locale::locale(const locale &) noexcept : locale() {}
locale::~locale() noexcept {}

// An empty name asks the environment, which is empty.
locale::locale(const char *name) : locale() {
  if (*name && strcmp(name, "C") && strcmp(name, "POSIX"))
    __mpisv_unknown("a `std::locale` other than \"C\" is not supported");
}

const locale &locale::operator=(const locale &) noexcept { return *this; }
bool locale::operator==(const locale &) const noexcept { return true; }
string locale::name() const { return "C"; }
locale locale::global(const locale &old) { return old; }

const locale &locale::classic() {
  [[clang::no_destroy]] static const locale only;
  return only;
}

locale::facet::~facet() {}

const ctype_base::mask *ctype<char>::classic_table() noexcept { return *__ctype_b_loc(); }

ctype<char>::ctype(const mask *table, bool, size_t references)
    : facet(references), _M_table(table ? table : classic_table()), _M_widen_ok(0), _M_narrow(),
      _M_narrow_ok(0) {}
ctype<char>::~ctype() {}

// Without their tables, `widen` and `narrow` call the virtual functions.
void ctype<char>::_M_widen_init() const {}
void ctype<char>::_M_narrow_init() const {}

char ctype<char>::do_toupper(char letter) const { return ::toupper((unsigned char)letter); }
char ctype<char>::do_tolower(char letter) const { return ::tolower((unsigned char)letter); }

const char *ctype<char>::do_toupper(char *letter, const char *end) const {
  for (; letter != end; letter++) *letter = do_toupper(*letter);
  return end;
}

const char *ctype<char>::do_tolower(char *letter, const char *end) const {
  for (; letter != end; letter++) *letter = do_tolower(*letter);
  return end;
}

template <> bool has_facet<ctype<char>>(const locale &) noexcept { return true; }

template <> const ctype<char> &use_facet<ctype<char>>(const locale &) {
  [[clang::no_destroy]] static const ctype<char> only;
  return only;
}

locale::id ctype<char>::id;

size_t locale::id::_M_id() const noexcept {
  if (this != &std::ctype<char>::id) __mpisv_unknown("this facet of a locale is not supported");
  static const facet *only = &use_facet<std::ctype<char>>(classic());
  classic_facets = {1, &only, 1};
  return 0;
}

} // namespace std
