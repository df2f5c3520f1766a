// Formatted output, through `printf`.

namespace {

using std::ios_base;

// The conversion of `printf` that a stream's flags ask for. It takes a width and a precision.
struct Conversion {
  char text[16], *end = text;
  int precision = -1;

  void add(bool is_wanted, char letter) {
    if (is_wanted) *end++ = letter;
  }

  template <class Number> Conversion(const ios_base &stream, Number, char padding) {
    auto flags = stream.flags(), base = flags & ios_base::basefield;
    auto notation = flags & ios_base::floatfield;
    bool is_upper = flags & ios_base::uppercase;
    add(true, '%'), add(padding, padding);
    if constexpr (std::is_floating_point_v<Number>) {
      add(flags & ios_base::showpos, '+'), add(flags & ios_base::showpoint, '#');
      add(true, '*'), add(true, '.'), add(true, '*'), add(sizeof(Number) > sizeof(double), 'L');
      const char *letters = notation == ios_base::fixed        ? "ff"
                            : notation == ios_base::scientific ? "eE"
                            : notation                         ? "aA"
                                                               : "gG";
      add(true, letters[is_upper]);
      if (*letters != 'a') precision = stream.precision() < 0 ? 6 : stream.precision();
    } else {
      const char *letters = base == ios_base::oct      ? "oo"
                            : base == ios_base::hex    ? "xX"
                            : std::is_signed_v<Number> ? "dd"
                                                       : "uu";
      add(flags & ios_base::showpos && *letters == 'd', '+');
      add(flags & ios_base::showbase && *letters != 'd' && *letters != 'u', '#');
      add(true, '*'), add(true, '.'), add(true, '*'), add(true, 'l'), add(true, letters[is_upper]);
    }
    *end = 0;
  }
};

// The C stream to print to, if `printf` can pad as the stream would. `padding` is its flag.
FILE *printable(std::ostream &out, bool is_integer, char &padding) {
  auto side = out.flags() & ios_base::adjustfield;
  padding = side == ios_base::left ? '-' : 0;
  if (out.width() > 0) {
    bool is_zeros = is_integer && side == ios_base::internal && out.fill() == '0';
    if (is_zeros) padding = '0';
    else if (side == ios_base::internal || out.fill() != ' ') return nullptr;
  }
  return mpisv::file_behind(out.rdbuf(), true);
}

int take_width(ios_base &stream) { return std::max<std::streamsize>(stream.width(0), 0); }

// `prefix` counts the characters that stand before internal padding.
ios_base::iostate write_padded(std::ostream &out, const char *text, long length, long prefix) {
  auto side = out.flags() & ios_base::adjustfield;
  long before = side == ios_base::left ? length : side == ios_base::internal ? prefix : 0;
  std::streambuf &buffer = *out.rdbuf();
  bool is_written = before == 0 || buffer.sputn(text, before) == before;
  for (long missing = take_width(out) - length; is_written && missing > 0; missing--)
    is_written = buffer.sputc(out.fill()) != EOF;
  long rest = length - before;
  is_written = is_written && (rest == 0 || buffer.sputn(text + before, rest) == rest);
  return is_written ? ios_base::goodbit : ios_base::badbit;
}

template <class Work> std::ostream &output(std::ostream &out, Work work) {
  std::ostream::sentry is_ready(out);
  return is_ready ? mpisv::guarded(out, work) : out;
}

template <class Number> std::ostream &print(std::ostream &out, Number number) {
  return output(out, [&] {
    char padding;
    if (FILE *file = printable(out, std::is_integral_v<Number>, padding)) {
      Conversion format(out, number, padding);
      fprintf(file, format.text, take_width(out), format.precision, number);
      return ios_base::goodbit;
    }
    Conversion format(out, number, 0);
    int length = snprintf(nullptr, 0, format.text, 0, format.precision, number);
    char *text = (char *)__builtin_alloca(length + 1);
    snprintf(text, length + 1, format.text, 0, format.precision, number);
    long prefix = 0;
    if ((out.flags() & ios_base::adjustfield) == ios_base::internal)
      prefix = strchr("+-", text[0]) ? 1 : text[0] == '0' && (text[1] | 0x20) == 'x' ? 2 : 0;
    return write_padded(out, text, length, prefix);
  });
}

} // namespace

namespace std {

template <> template <> ostream &ostream::_M_insert(long it) { return print(*this, it); }
template <> template <> ostream &ostream::_M_insert(long long it) { return print(*this, long(it)); }
template <> template <> ostream &ostream::_M_insert(unsigned long it) { return print(*this, it); }
template <> template <> ostream &ostream::_M_insert(double it) { return print(*this, it); }
template <> template <> ostream &ostream::_M_insert(long double it) { return print(*this, it); }
template <> template <> ostream &ostream::_M_insert(unsigned long long it) {
  return print(*this, (unsigned long)it);
}

template <> template <> ostream &ostream::_M_insert(bool it) {
  if (!(flags() & boolalpha)) return print(*this, long(it));
  return output(*this, [&] { return write_padded(*this, it ? "true" : "false", it ? 4 : 5, 0); });
}

template <> template <> ostream &ostream::_M_insert(const void *it) {
  fmtflags old = flags((flags() & ~(basefield | uppercase)) | hex | showbase);
  print(*this, (unsigned long)it);
  flags(old);
  return *this;
}

// The header's version takes the string's length, which would decide on every character.
template <> ostream &operator<<(ostream &out, const char *text) {
  if (!text) return out.setstate(ios_base::badbit), out;
  return output(out, [&] {
    char padding;
    FILE *file = printable(out, false, padding);
    if (!file) return write_padded(out, text, strlen(text), 0);
    fprintf(file, padding ? "%-*s" : "%*s", take_width(out), text);
    return ios_base::goodbit;
  });
}

} // namespace std
