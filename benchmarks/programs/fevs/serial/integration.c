// The reference for ../integration.c on 4 ranks.
#include <math.h>
#include <stdio.h>

enum { INTERVALS = 3 };

static double f(double x) { return 4 / (1 + x * x); }

static double integrate(double a, double b, double tolerance) {
  double middle = (a + b) / 2, whole = (b - a) * (f(a) + f(b)) / 2;
  double halves = (b - a) * (f(a) + 2 * f(middle) + f(b)) / 4;
  if (fabs(halves - whole) < tolerance) return halves;
  return integrate(a, middle, tolerance / 2) + integrate(middle, b, tolerance / 2);
}

int main(void) {
  double total = 0;
  for (double i = 0; i < INTERVALS; i++) total += integrate(i / INTERVALS, (i + 1) / INTERVALS, 1e-5);
  printf("integral = %.6f\n", total);
  return 0;
}
