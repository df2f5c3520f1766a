// One row of a picture of the Mandelbrot set, as text.

enum { ROWS = 6, COLUMNS = 32 };

static void draw(int row, char *pixels) {
  static const char shades[] = " .,:-=+*%#";
  for (int column = 0; column < COLUMNS; column++) {
    double a = -2 + 2.6 * column / COLUMNS, b = -1 + 2.0 * row / ROWS, x = 0, y = 0;
    int steps = 0;
    for (; steps < 18 && x * x + y * y <= 4; steps++) {
      double next = x * x - y * y + a;
      y = 2 * x * y + b;
      x = next;
    }
    pixels[column] = shades[steps / 2];
  }
}
