// Seeded formatting and scanning print what libstdc++ prints.
// native
#include <complex>
#include <cstdio>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <iterator>
#include <limits>
#include <random>
#include <regex>
#include <sstream>

using namespace std;

#ifndef SEED
#define SEED 1
#endif
static minstd_rand generator(SEED);
static unsigned below(unsigned bound) { return generator() % bound; }
template <class T> static T pick(initializer_list<T> choices) {
  return choices.begin()[below(choices.size())];
}

static void print_one(ostream &out) {
  const ios::fmtflags none{};
  ios::fmtflags flags = pick({ios::dec, ios::dec, ios::hex, ios::oct, none});
  flags |= pick({ios::left, ios::right, ios::internal, none});
  flags |= pick({ios::fixed, ios::scientific, ios::floatfield, none});
  for (auto flag : {ios::showbase, ios::showpos, ios::showpoint, ios::uppercase, ios::boolalpha})
    if (below(3) == 0) flags |= flag;
  out.flags(flags);
  out << setfill(pick({' ', ' ', '0', '*'})) << setprecision(pick({-1, 0, 2, 6, 17}));
  long whole = pick({0L, 1L, -1L, 42L, -70000L, numeric_limits<long>::min()});
  double real = pick({0.0, -0.0, 2.5, -1e-7, 123456789.125, 1e30, double(INFINITY), double(NAN)});
  out << '[' << setw(pick({0, 0, 3, 12, -2}));
  switch (below(13)) {
  case 0: out << short(whole); break;
  case 1: out << int(whole); break;
  case 2: out << whole; break;
  case 3: out << unsigned(whole); break;
  case 4: out << (unsigned long long)whole; break;
  case 5: out << bool(whole); break;
  case 6: out << float(real); break;
  case 7: out << real; break;
  case 8: out << (long double)real; break;
  case 9: out << "text"; break;
  case 10: out << string("string") << 'c'; break;
  case 11: out << complex<double>(real, 1); break;
  default: out << (void *)(whole & 0xff);
  }
  out << "] " << endl;
}

template <class T> static void scan(istream &in) {
  T value = T(7);
  in >> value;
  cout << value;
}

static void scan_one(istream &in) {
  in.flags(pick({ios::dec, ios::dec, ios::hex, ios::oct, ios::fmtflags{}}) |
           pick({ios::skipws, ios::skipws, ios::skipws | ios::boolalpha, ios::fmtflags{}}));
  string text = "old";
  char letters[6] = "old";
  switch (below(18)) {
  case 0: scan<short>(in); break;
  case 1: scan<int>(in); break;
  case 2: scan<unsigned>(in); break;
  case 3: scan<long>(in); break;
  case 4: scan<unsigned long>(in); break;
  case 5: scan<bool>(in); break;
  case 6: scan<float>(in); break;
  case 7: scan<double>(in); break;
  case 8: in >> setw(below(4)) >> text, cout << text; break;
  case 9: in >> setw(5) >> letters, cout << letters; break;
  case 10: getline(in, text, pick({'\n', ' '})), cout << text; break;
  case 11: in.getline(letters, 1 + below(6)), cout << letters << in.gcount(); break;
  case 12: in.ignore(below(5)), cout << in.gcount(); break;
  case 13: in.ignore(below(9), ' '), cout << in.gcount(); break;
  case 14: cout << in.get() << ' ' << in.unget().peek(); break;
  case 15: in.read(letters, 3), cout << letters << in.gcount(); break;
  case 16: in.seekg(below(3)); break;
  default: in >> ws;
  }
  int state = in.rdstate();
  in.clear(), in.width(0);
  cout << ' ' << state << ' ' << in.tellg() << '\n';
}

static void files() {
  ofstream("notes.txt") << "one " << 2 << '\n' << 3.5 << endl;
  ofstream("notes.txt", ios::app) << "four\n";
  fstream both("notes.txt");
  string word;
  both >> word;
  both.seekp(both.tellg()) << "_2";
  both.seekg(0);
  fstream moved = std::move(both);
  cout << word << moved.rdbuf() << ifstream("notes.txt", ios::ate).tellg() << '\n';
  ifstream again("notes.txt"), missing("missing.txt");
  for (istream_iterator<string> next(again), end; next != end; ++next) cout << *next << '|';
  cout << missing.fail() << missing.is_open() << (ofstream() << 1).bad() << '\n';
  try {
    missing.exceptions(ios::failbit);
  } catch (const ios::failure &failure) {
    cout << failure.what() << '\n';
  }
  remove("notes.txt");
}

int main() {
  ostream direct(cout.rdbuf());
  for (int round = 0; round < 300; round++) {
    ostringstream text;
    print_one(direct), print_one(text);
    cout << text.str();
  }
  for (int round = 0; round < 150; round++) {
    string text;
    for (int words = 1 + below(4); words--;) {
      text += pick({"0", "12", "-7", "+3", "0x1F", "0x", "089", "99999", "4294967296", "-1", "1.5",
                    "99999999999999999999", ".5e2", "1e", "-.", "1e999", "true", "fals", "abc"});
      text += pick({" ", " ", "\n", ",", ""});
    }
    cout << quoted(text) << '\n';
    ofstream("words.txt") << text;
    istringstream string_in(text);
    ifstream file_in("words.txt");
    for (int step = 0; step < 4; step++) scan_one(string_in), scan_one(file_in);
  }
  remove("words.txt");
  files();

  cout << regex_replace("nx = 16", regex("([a-z]+) *= *(\\d+)"), "$2 $1");
  try {
    regex("[");
  } catch (const regex_error &error) {
    cout << error.code() << error.what() << '\n';
  }

  stringstream captured;
  auto *old = cout.rdbuf(captured.rdbuf());
  cout << 12 << " (1,2)";
  cout.rdbuf(old);
  int number, slot = ios::xalloc() + 20;
  complex<float> pair;
  captured >> number >> pair;
  captured.iword(slot) = 5;
  direct.copyfmt(captured);
  time_t day = 86400 * 365;
  cout << number << pair << direct.iword(slot) << put_time(gmtime(&day), "%F %T") << '\n';
}
