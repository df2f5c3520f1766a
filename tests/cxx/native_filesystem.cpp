// Seeded paths come apart, and files come and go, as with libstdc++.
// native
#include <filesystem>
#include <fstream>
#include <iostream>
#include <random>

using namespace std;
namespace fs = filesystem;

#ifndef SEED
#define SEED 1
#endif
static minstd_rand generator(SEED);

static fs::path any_path() {
  const char *pieces[] = {"/", "/", "/", "a", "b.c", ".", "..", ".d"};
  string text;
  for (int count = generator() % 6; count--;) text += pieces[generator() % size(pieces)];
  // libstdc++ is not consistent about a root of several slashes.
  return text.rfind("//", 0) == 0 ? "a" + text : text;
}

int main() {
  for (int round = 0; round < 80; round++) {
    fs::path a = any_path(), b = any_path();
    cout << a << b << a / b << a.parent_path() << a.filename() << a.stem() << a.extension();
    cout << a.relative_path() << a.lexically_normal() << a.lexically_relative(b) << (a < b) << (a == b);
    cout << fs::path(a).replace_extension("x") << fs::path(a).replace_filename("y");
    for (const fs::path &part : a) cout << part;
    cout << '\n';
  }
  fs::path file = "out/deep/a.txt";
  cout << fs::exists("out") << fs::create_directories(file.parent_path()) << fs::create_directory("out");
  ofstream(file) << "12345";
  fs::copy_file(file, "out/b"), fs::rename("out/b", "out/c");
  cout << fs::file_size("out/c") << fs::is_directory("out") << fs::is_regular_file(file);
  cout << fs::relative(fs::absolute(file)) << fs::remove("out/c") << fs::remove("out/c") << '\n';
  try {
    cout << fs::file_size("out/c");
  } catch (const fs::filesystem_error &error) {
    cout << error.what() << error.path1() << (error.code() == errc::no_such_file_or_directory) << '\n';
  }
}
