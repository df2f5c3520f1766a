// Run-time types, as section 2.9 of the Itanium C++ ABI lays them out, and the casts between them.
// provides: _ZTVN10__cxxabiv1* __dynamic_cast _Z*St9type_info* _ZTI? _ZTIP? _ZTIPK? _ZTID? _ZTIPD?
// provides: _ZTIPKD? _ZN5mpisv7catches*

#include "types.h"

using std::type_info;

// The compiler fills these in, and knows them by the names of their vtables.
namespace __cxxabiv1 {

struct Described : type_info {
  struct Base {
    const Described *type;
    // The low byte has these flags. The rest is an offset, into the vtable for a virtual base.
    long placement;
    enum { IS_VIRTUAL = 1, IS_PUBLIC = 2 };
  };
  virtual int base_count() const { return 0; }
  virtual Base base(int) const { return {}; }
};

// The compiler describes every fundamental type wherever this destructor is defined.
struct __fundamental_type_info : Described {
  ~__fundamental_type_info() override;
};
struct __array_type_info : Described {
  ~__array_type_info() override;
};
struct __enum_type_info : Described {
  ~__enum_type_info() override;
};
struct __function_type_info : Described {
  ~__function_type_info() override;
  bool __is_function_p() const override { return true; }
};
struct __class_type_info : Described {
  ~__class_type_info() override;
};
struct __si_class_type_info : Described {
  ~__si_class_type_info() override;
  int base_count() const override { return 1; }
  Base base(int) const override { return {only_base, Base::IS_PUBLIC}; }
  const Described *only_base;
};
struct __vmi_class_type_info : Described {
  ~__vmi_class_type_info() override;
  int base_count() const override { return count; }
  Base base(int index) const override { return bases[index]; }
  unsigned flags, count;
  Base bases[1];
};
struct __pointer_type_info : Described {
  ~__pointer_type_info() override;
  bool __is_pointer_p() const override { return true; }
  enum { CONST = 1, QUALIFIERS = 7, NOEXCEPT = 0x40 };
  unsigned flags;
  const Described *pointee;
};
struct __pointer_to_member_type_info : Described {
  ~__pointer_to_member_type_info() override;
};

__fundamental_type_info::~__fundamental_type_info() = default;
__array_type_info::~__array_type_info() = default;
__enum_type_info::~__enum_type_info() = default;
__function_type_info::~__function_type_info() = default;
__class_type_info::~__class_type_info() = default;
__si_class_type_info::~__si_class_type_info() = default;
__vmi_class_type_info::~__vmi_class_type_info() = default;
__pointer_type_info::~__pointer_type_info() = default;
__pointer_to_member_type_info::~__pointer_to_member_type_info() = default;

} // namespace __cxxabiv1

type_info::~type_info() = default;
bool type_info::__is_pointer_p() const { return false; }
bool type_info::__is_function_p() const { return false; }
bool type_info::__do_catch(const type_info *thrown, void **object, unsigned) const {
  return mpisv::catches(*this, *thrown, object);
}
bool type_info::__do_upcast(const __cxxabiv1::__class_type_info *base, void **object) const {
  return mpisv::catches(*base, *this, object);
}

namespace {

using __cxxabiv1::Described;
using Pointer = __cxxabiv1::__pointer_type_info;

// An object, or a base within one.
struct Part {
  const Described *type;
  char *address;
  bool is_public = true;

  // Visits this and each of its bases, once for each way to it.
  template <class Visit> void walk(const Visit &visit) const {
    visit(*this);
    for (int index = 0; index < type->base_count(); index++) {
      Described::Base base = type->base(index);
      long offset = address ? base.placement >> 8 : 0;
      if (address && base.placement & base.IS_VIRTUAL)
        offset = *(long *)(*(char **)address + offset);
      Part{base.type, address + offset, is_public && base.placement & base.IS_PUBLIC}.walk(visit);
    }
  }

  bool has_public(const type_info &wanted, const void *at) const {
    bool found = false;
    Part{type, address}.walk([&](const Part &part) {
      found |= part.is_public && part.address == at && *part.type == wanted;
    });
    return found;
  }
};

// Gathers parts, and tells whether they are all one.
struct Candidates {
  char *address = nullptr;
  bool is_found = false, is_ambiguous = false, is_public = false;

  void add(const Part &part) {
    is_ambiguous |= is_found && part.address != address;
    is_found = true, address = part.address, is_public |= part.is_public;
  }
};

bool to_public_base(const Described &type, const type_info &base, void **object) {
  Candidates bases;
  Part{&type, (char *)*object}.walk([&](const Part &part) {
    if (*part.type == base) bases.add(part);
  });
  if (!bases.is_public || bases.is_ambiguous) return false;
  *object = bases.address;
  return true;
}

// Qualifiers may be added, and below the first level only under `const`.
bool converts(const Pointer &from, const Pointer &to, void **value, bool is_outermost) {
  if (from.flags & ~to.flags & Pointer::QUALIFIERS || to.flags & ~from.flags & Pointer::NOEXCEPT)
    return false;
  if (*from.pointee == *to.pointee) return true;
  if (is_outermost && *to.pointee == typeid(void)) return !from.pointee->__is_function_p();
  if (from.pointee->__is_pointer_p() && to.pointee->__is_pointer_p())
    return to.flags & Pointer::CONST &&
           converts(*(const Pointer *)from.pointee, *(const Pointer *)to.pointee, value, false);
  return is_outermost && to_public_base(*from.pointee, *to.pointee, value);
}

} // namespace

bool mpisv::catches(const type_info &caught, const type_info &thrown, void **object) {
  if (!caught.__is_pointer_p()) return to_public_base((const Described &)thrown, caught, object);
  void *value = nullptr;
  if (thrown.__is_pointer_p()) {
    value = *(void **)*object;
    if (!converts((const Pointer &)thrown, (const Pointer &)caught, &value, true)) return false;
  } else if (thrown != typeid(nullptr)) {
    return false;
  }
  *object = value;
  return true;
}

extern "C" void *__dynamic_cast(char *source, const type_info *from, const type_info *to, long) {
  // Before a vtable's functions stand the way to the whole object, and its type.
  void **vtable = *(void ***)source;
  Part whole{(const Described *)vtable[-1], source + ((long *)vtable)[-2]};
  Candidates derived;
  whole.walk([&](const Part &part) {
    if (*part.type == *to && part.has_public(*from, source)) derived.add(part);
  });
  if (derived.is_found && !derived.is_ambiguous) return derived.address;
  void *across = whole.address;
  return whole.has_public(*from, source) && to_public_base(*whole.type, *to, &across) ? across
                                                                                      : nullptr;
}
