double dot(double *a, double *b, int n) {
  double sum = 0;
  for (int i = 0; i < n && a[i] > 0; i++) {
    int next = i + 1;
    if (next == 6) break;
    sum += a[i] * b[next];
  }
  return sum;
}

struct Cell { int id; double values[4]; };

double fields(struct Cell *cells, unsigned i) {
  return cells[i].values[2] + cells->id + cells->values[3];
}
