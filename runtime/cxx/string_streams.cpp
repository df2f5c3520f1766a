// Streams over strings.
// provides: _Z*St7__cxx11*basic_*stringstreamIc* _Z*St7__cxx1115basic_stringbufIc*
// needs: cxx/streams.cpp

#include <istream>

#include "instantiate.h"

#include <sstream>

template class std::basic_stringbuf<char>;
template class std::basic_istringstream<char>;
template class std::basic_ostringstream<char>;
template class std::basic_stringstream<char>;
