// What exceptions need to know of run-time types.
#pragma once

#include <typeinfo>

namespace mpisv {

// Whether a handler for `caught` takes an object of type `thrown`. If so, `*object` becomes what
// the handler is given: the address of a base, or the value of a pointer.
bool catches(const std::type_info &caught, const std::type_info &thrown, void **object);

} // namespace mpisv
