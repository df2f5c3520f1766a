// Formatted input, and the reading of lines and words.

namespace {

// Looks at a stream's characters one by one.
struct Reader {
  std::streambuf &buffer;
  int next = buffer.sgetc();

  int take() { return std::__exchange(next, buffer.snextc()); }
  bool accept(int letter) { return next == letter && (take(), true); }
  bool is_digit() const { return '0' <= next && next <= '9'; }
  bool is_in_word() const { return next != EOF && !isspace(next); }

  ios_base::iostate state(bool has_succeeded) const {
    return (next == EOF ? ios_base::eofbit : ios_base::goodbit) |
           (has_succeeded ? ios_base::goodbit : ios_base::failbit);
  }
};

template <class Work> std::istream &input(std::istream &in, bool skips_space, Work work) {
  std::istream::sentry is_ready(in, !skips_space);
  return is_ready ? mpisv::guarded(in, [&] { return work(Reader{*in.rdbuf()}); }) : in;
}

// A number that is too large gives the nearest one, and a missing one gives 0.
template <class Integer>
ios_base::iostate scan_integer(Reader &reader, ios_base::fmtflags flags, Integer &result) {
  using limits = std::numeric_limits<Integer>;
  auto field = flags & ios_base::basefield;
  unsigned base = field == ios_base::oct ? 8 : field == ios_base::hex ? 16 : 10;
  bool is_negative = reader.accept('-'), has_digit = false, overflows = false;
  if (!is_negative) reader.accept('+');
  if ((!field || base == 16) && reader.accept('0')) {
    has_digit = !reader.accept('x') && !reader.accept('X');
    if (!field) base = has_digit ? 8 : 16;
  }
  unsigned long size = 0;
  for (;; reader.take(), has_digit = true) {
    int letter = reader.next | 0x20;
    unsigned digit = letter >= 'a' ? letter - 'a' + 10 : base;
    if (reader.is_digit()) digit = reader.next - '0';
    if (digit >= base) break;
    overflows |= __builtin_mul_overflow(size, base, &size);
    overflows |= __builtin_add_overflow(size, digit, &size);
  }
  bool reaches_down = is_negative && limits::is_signed;
  overflows |= size > (unsigned long)limits::max() + reaches_down;
  if (overflows) result = reaches_down ? limits::min() : limits::max();
  else result = is_negative ? -size : size;
  return reader.state(has_digit && !overflows);
}

template <class Integer> std::istream &read_integer(std::istream &in, Integer &result) {
  return input(in, true, [&](Reader reader) { return scan_integer(reader, in.flags(), result); });
}

// Takes what could begin a decimal number, and tells whether it is a whole one.
bool take_float(Reader &reader, std::string &text) {
  auto take_if = [&](bool is_wanted) { return is_wanted && (text += reader.take(), true); };
  auto take_sign = [&] { take_if(reader.next == '-' || reader.next == '+'); };
  auto take_digits = [&] {
    bool has_digit = reader.is_digit();
    while (take_if(reader.is_digit())) continue;
    return has_digit;
  };
  take_sign();
  bool has_digit = take_digits();
  if (take_if(reader.next == '.')) has_digit |= take_digits();
  if (!has_digit || !take_if(reader.next == 'e' || reader.next == 'E')) return has_digit;
  take_sign();
  return take_digits();
}

template <class Float>
std::istream &read_float(std::istream &in, Float &result, const char *format) {
  return input(in, true, [&](Reader reader) {
    std::string text;
    result = 0;
    if (!take_float(reader, text)) return reader.state(false);
    // Asking `errno` first keeps a number that is an input from being compared.
    int old_error = std::__exchange(errno, 0);
    sscanf(text.c_str(), format, &result);
    bool is_out_of_range = std::__exchange(errno, old_error) == ERANGE;
    if (!is_out_of_range || !__builtin_isinf(result)) return reader.state(true);
    result = result < 0 ? std::numeric_limits<Float>::lowest() : std::numeric_limits<Float>::max();
    return reader.state(false);
  });
}

// Takes up to `room` characters of a line, and then its end.
template <class Store>
ios_base::iostate take_line(Reader &reader, char end, size_t room, long &count, Store store) {
  int delimiter = (unsigned char)end;
  for (; size_t(count) < room && reader.next != EOF && reader.next != delimiter; count++)
    store(reader.take());
  if (reader.next != delimiter) return reader.state(reader.next == EOF && count > 0);
  reader.buffer.sbumpc(), count++;
  return ios_base::goodbit;
}

} // namespace

namespace std {

template <> istream &istream::operator>>(short &it) { return read_integer(*this, it); }
template <> istream &istream::operator>>(int &it) { return read_integer(*this, it); }

#define EXTRACT(Type, how)                                                                         \
  template <> template <> istream &istream::_M_extract(Type &it) { return how; }
EXTRACT(unsigned short, read_integer(*this, it))
EXTRACT(unsigned, read_integer(*this, it))
EXTRACT(long, read_integer(*this, it))
EXTRACT(unsigned long, read_integer(*this, it))
EXTRACT(long long, read_integer(*this, it))
EXTRACT(unsigned long long, read_integer(*this, it))
EXTRACT(float, read_float(*this, it, "%f"))
EXTRACT(double, read_float(*this, it, "%lf"))
EXTRACT(long double, read_float(*this, it, "%Lf"))

template <> template <> istream &istream::_M_extract(void *&it) {
  return input(*this, true, [&](Reader reader) {
    return scan_integer(reader, hex, reinterpret_cast<unsigned long &>(it));
  });
}

template <> template <> istream &istream::_M_extract(bool &it) {
  return input(*this, true, [&](Reader reader) {
    if (!(flags() & boolalpha)) {
      long number;
      iostate state = scan_integer(reader, flags(), number);
      it = number;
      return number == it ? state : state | failbit;
    }
    bool is_true = reader.next == 't';
    const char *rest = is_true ? "true" : "false";
    while (*rest && reader.accept(*rest)) rest++;
    it = is_true && !*rest;
    return *rest ? reader.state(false) : goodbit;
  });
}

template <> istream &operator>>(istream &in, string &word) {
  return input(in, true, [&](Reader reader) {
    size_t most = in.width() > 0 ? in.width() : word.max_size();
    for (word.clear(); word.size() < most && reader.is_in_word();) word += reader.take();
    in.width(0);
    return word.size() < most ? reader.state(!word.empty()) : ios_base::goodbit;
  });
}

void __istream_extract(istream &in, char *word, streamsize room) {
  input(in, true, [&](Reader reader) {
    streamsize most = (in.width() > 0 ? min(in.width(), room) : room) - 1, length = 0;
    while (length < most && reader.is_in_word()) word[length++] = reader.take();
    word[length] = 0, in.width(0);
    if (length < most) return reader.state(length > 0);
    return length > 0 ? ios_base::goodbit : ios_base::failbit;
  });
}

template <> istream &getline(istream &in, string &line, char end) {
  return input(in, false, [&](Reader reader) {
    long count = 0;
    line.clear();
    return take_line(reader, end, line.max_size(), count, [&](char next) { line += next; });
  });
}

template <> istream &istream::getline(char *line, streamsize size, char end) {
  _M_gcount = 0;
  if (size > 0) *line = 0;
  return input(*this, false, [&](Reader reader) {
    auto store = [&](char next) { *line++ = next, *line = 0; };
    return take_line(reader, end, max<streamsize>(size - 1, 0), _M_gcount, store);
  });
}

template <> istream &istream::ignore(streamsize most, int delimiter) {
  _M_gcount = 0;
  return input(*this, false, [&](Reader reader) {
    while (_M_gcount < most) {
      if (reader.next == EOF) return eofbit;
      _M_gcount++;
      if (reader.take() == delimiter) break;
    }
    return goodbit;
  });
}

template <> istream &istream::ignore(streamsize most) { return ignore(most, EOF); }

template <> streamsize __copy_streambufs_eof(streambuf *from, streambuf *to, bool &is_at_end) {
  Reader reader{*from};
  streamsize count = 0;
  for (; reader.next != EOF && to->sputc(reader.next) != EOF; count++) reader.take();
  is_at_end = reader.next == EOF;
  return count;
}

} // namespace std
