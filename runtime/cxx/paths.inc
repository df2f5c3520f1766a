// `std::filesystem::path`, on a system without root names.

namespace std::filesystem {

// A path of one component has no list. The pointer to it then holds the component's type.
struct path::_List::_Impl {
  vector<_Cmpt> parts;
};

path::_List::_List() { type(_Type::_Filename); }
path::_List::_List(const _List &other) { *this = other; }
void path::_List::type(_Type tag) noexcept { _M_impl.reset((_Impl *)(uintptr_t)tag); }

void path::_List::_Impl_deleter::operator()(_Impl *list) const noexcept {
  if (((uintptr_t)list & 3) == 0) delete list;
}

path::_List &path::_List::operator=(const _List &other) {
  if (other.type() == _Type::_Multi) _M_impl.reset(new _Impl(*other._M_impl));
  else type(other.type());
  return *this;
}

const path::_Cmpt *path::_List::begin() const noexcept { return _M_impl->parts.data(); }
const path::_Cmpt *path::_List::end() const noexcept { return begin() + _M_impl->parts.size(); }

void path::_M_split_cmpts() {
  string_view text = _M_pathname;
  if (text.find('/') == text.npos) return _M_cmpts.type(_Type::_Filename);
  if (text.find_first_not_of('/') == text.npos) return _M_cmpts.type(_Type::_Root_dir);
  _M_cmpts._M_impl.reset(new _List::_Impl);
  auto &parts = _M_cmpts._M_impl->parts;
  if (text[0] == '/') parts.emplace_back("/", _Type::_Root_dir, 0);
  // A slash at the end is followed by an empty name.
  for (size_t start = 0, end = 0; end < text.size(); start = end) {
    start = min(text.find_first_not_of('/', start), text.size());
    end = min(text.find('/', start), text.size());
    parts.emplace_back(text.substr(start, end - start), _Type::_Filename, start);
  }
}

path &path::operator=(const path &other) { return *this = path(other); }
void path::_M_concat(string_view text) { *this = _M_pathname + string_type(text); }
path &path::operator+=(const path &other) { return *this += other.native(); }
void path::_M_append(string_view text) { *this /= path(text); }

path &path::operator/=(const path &other) {
  if (other.is_absolute()) return *this = other;
  return *this = _M_pathname + (has_filename() ? "/" : "") + other.native();
}

bool path::has_root_name() const noexcept { return false; }
bool path::has_root_directory() const noexcept { return c_str()[0] == '/'; }
bool path::has_root_path() const noexcept { return has_root_directory(); }
bool path::has_relative_path() const noexcept { return !relative_path().empty(); }
bool path::has_parent_path() const noexcept { return !parent_path().empty(); }
bool path::has_filename() const noexcept { return !empty() && _M_pathname.back() != '/'; }

path path::root_name() const { return {}; }
path path::root_directory() const { return has_root_directory() ? "/" : ""; }
path path::root_path() const { return root_directory(); }

path path::relative_path() const {
  return _M_pathname.substr(min(_M_pathname.find_first_not_of('/'), _M_pathname.size()));
}

path path::parent_path() const {
  if (_M_type() != _Type::_Multi) return has_root_directory() ? *this : path();
  const _Cmpt &parent = _M_cmpts.end()[-2];
  return _M_pathname.substr(0, parent._M_pos + parent.native().size());
}

// The last name, if there is one, and where its extension begins.
pair<const path::string_type *, size_t> path::_M_find_extension() const noexcept {
  if (!has_filename()) return {};
  const string_type &name = _M_type() == _Type::_Multi ? _M_cmpts.end()[-1].native() : native();
  size_t dot = name.rfind('.');
  return {&name, dot == 0 || name == ".." ? name.npos : dot};
}

path &path::remove_filename() { return *this = _M_pathname.substr(0, _M_pathname.rfind('/') + 1); }
path &path::replace_filename(const path &name) {
  return *this = path(*this).remove_filename() / name;
}

path &path::replace_extension(const path &ending) {
  string_type kept = _M_pathname.substr(0, _M_pathname.size() - extension().native().size());
  return *this = kept + (ending.empty() || ending.c_str()[0] == '.' ? "" : ".") + ending.native();
}

int path::compare(string_view text) const noexcept { return compare(path(text)); }

int path::compare(const path &other) const noexcept {
  if (is_absolute() != other.is_absolute()) return is_absolute() ? 1 : -1;
  auto mine = begin(), theirs = other.begin();
  if (is_absolute()) ++mine, ++theirs;
  for (; mine != end() && theirs != other.end(); ++mine, ++theirs)
    if (int order = mine->native().compare(theirs->native())) return order;
  return (mine != end()) - (theirs != other.end());
}

path path::lexically_normal() const {
  if (!has_relative_path()) return root_directory();
  vector<string_type> names;
  bool ends_in_slash = false;
  for (const path &part : relative_path()) {
    const string_type &name = part.native();
    ends_in_slash = true;
    if (name.empty() || name == ".") continue;
    bool goes_up = name == "..";
    if (goes_up && !names.empty() && names.back() != "..") names.pop_back();
    else if (!goes_up || !is_absolute()) names.push_back(name), ends_in_slash = false;
  }
  path normal = root_directory();
  for (const string_type &name : names) normal /= name;
  if (ends_in_slash && !names.empty() && names.back() != "..") normal /= "";
  return normal.empty() ? "." : normal;
}

path path::lexically_relative(const path &base) const {
  if (is_absolute() != base.is_absolute()) return {};
  auto [mine, theirs] = std::mismatch(begin(), end(), base.begin(), base.end());
  int levels = 0;
  for (; theirs != base.end(); ++theirs)
    levels += theirs->native() == ".." ? -1 : !theirs->empty() && theirs->native() != ".";
  if (levels < 0) return {};
  if (levels == 0 && (mine == end() || mine->empty())) return ".";
  path way;
  while (levels--) way /= "..";
  for (; mine != end(); ++mine) way /= *mine;
  return way;
}

path path::lexically_proximate(const path &base) const {
  path way = lexically_relative(base);
  return way.empty() ? *this : way;
}

} // namespace std::filesystem
