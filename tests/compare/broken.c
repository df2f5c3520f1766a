// A reference for bad_input.c, which does not compile.
int main( {
