// libstdc++'s headers leave their templates for `char` to the library. Included first, this lets a
// file of the runtime specialise and instantiate them.
#pragma once

#include <bits/c++config.h>

#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE 0
