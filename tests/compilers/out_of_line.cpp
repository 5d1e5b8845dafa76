// Two kernels that check_kernels must find fault with.
namespace aprelax::N_SAMPLE {

struct Pack {
  double lane;
};

[[gnu::noinline]] Pack square(const Pack& x) { return {x.lane * x.lane}; }
[[gnu::noinline]] double halve(const double* x) { return *x / 2; }

void square_rows(double** rows, int count, int cells) {
  for (int k = 0; k < count; ++k) {
    const Pack first = square({rows[k][0]});
    for (int c = 0; c < cells; ++c) rows[k][c] += first.lane;
  }
}

void halve_row(double* row, int cells) {
  for (int c = 0; c < cells; ++c) row[c] = halve(row + c);
}

}  // namespace aprelax::N_SAMPLE

int main() {}
