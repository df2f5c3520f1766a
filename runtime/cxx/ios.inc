// The state that all streams have.

namespace std {

const ios_base::fmtflags ios_base::boolalpha, ios_base::dec, ios_base::fixed, ios_base::hex,
    ios_base::internal, ios_base::left, ios_base::oct, ios_base::right, ios_base::scientific,
    ios_base::showbase, ios_base::showpoint, ios_base::showpos, ios_base::skipws, ios_base::unitbuf,
    ios_base::uppercase, ios_base::adjustfield, ios_base::basefield, ios_base::floatfield;
const ios_base::iostate ios_base::badbit, ios_base::eofbit, ios_base::failbit, ios_base::goodbit;
const ios_base::openmode ios_base::app, ios_base::ate, ios_base::binary, ios_base::in,
    ios_base::out, ios_base::trunc;
const ios_base::seekdir ios_base::beg, ios_base::cur, ios_base::end;

ios_base::ios_base() noexcept
    : _M_precision(), _M_width(), _M_flags(), _M_exception(), _M_streambuf_state(), _M_callbacks(),
      _M_word_size(_S_local_word_size), _M_word(_M_local_word) {}

ios_base::~ios_base() {
  _M_call_callbacks(erase_event);
  _M_dispose_callbacks();
  if (_M_word != _M_local_word) delete[] _M_word;
}

void ios_base::_M_init() noexcept { _M_precision = 6, _M_width = 0, _M_flags = skipws | dec; }

locale ios_base::imbue(const locale &only) noexcept {
  _M_call_callbacks(imbue_event);
  return only;
}

bool ios_base::sync_with_stdio(bool) { return true; }

// libstdc++ keeps the first four for itself.
int ios_base::xalloc() noexcept {
  static int next = 4;
  return next++;
}

ios_base::_Words &ios_base::_M_grow_words(int index, bool) {
  if (index < 0) {
    _M_streambuf_state |= badbit;
    return _M_word_zero = _Words();
  }
  _Words *words = new _Words[index + 1];
  memcpy(words, _M_word, _M_word_size * sizeof *words);
  if (_M_word != _M_local_word) delete[] _M_word;
  _M_word = words, _M_word_size = index + 1;
  return words[index];
}

void ios_base::register_callback(event_callback function, int index) {
  _M_callbacks = new _Callback_list(function, index, _M_callbacks);
}

void ios_base::_M_call_callbacks(event what) noexcept {
  for (auto *entry = _M_callbacks; entry; entry = entry->_M_next)
    entry->_M_fn(what, *this, entry->_M_index);
}

// `copyfmt` shares the tail of the list.
void ios_base::_M_dispose_callbacks() noexcept {
  while (_M_callbacks && _M_callbacks->_M_remove_reference() == 0)
    delete __exchange(_M_callbacks, _M_callbacks->_M_next);
  _M_callbacks = nullptr;
}

void ios_base::_M_swap(ios_base &other) noexcept {
  swap(_M_precision, other._M_precision), swap(_M_width, other._M_width);
  swap(_M_flags, other._M_flags), swap(_M_exception, other._M_exception);
  swap(_M_streambuf_state, other._M_streambuf_state), swap(_M_callbacks, other._M_callbacks);
  swap(_M_local_word, other._M_local_word);
  swap(_M_word, other._M_word), swap(_M_word_size, other._M_word_size);
  if (_M_word == other._M_local_word) _M_word = _M_local_word;
  if (other._M_word == _M_local_word) other._M_word = other._M_local_word;
}

void ios_base::_M_move(ios_base &from) noexcept {
  _M_swap(from);
  from._M_precision = _M_precision, from._M_width = _M_width, from._M_flags = _M_flags;
  from._M_exception = _M_exception, from._M_streambuf_state = _M_streambuf_state;
}

template <> void ios::_M_cache_locale(const locale &only) {
  _M_ctype = &use_facet<ctype<char>>(only);
}

} // namespace std
