#include "study/mesh_comparison.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "harness/solve.hpp"

namespace aprelax::test {
namespace {

/// The exact cell averages on (0, 1) of a function with this integral.
MeshValues means_of(long double (*integral)(long double), Index cells) {
  return {cells, [=](Range wanted, Rows out) {
            const auto size = static_cast<long double>(cells);
            for (Index c = wanted.begin; c < wanted.end; ++c) {
              const auto left = static_cast<long double>(c);
              out[0][c - wanted.begin] =
                  static_cast<double>(size * (integral((left + 1) / size) - integral(left / size)));
            }
          }};
}

Norms mesh_difference(long double (*integral)(long double), Index one, Index other) {
  return compare_meshes(means_of(integral, one), means_of(integral, other), 1, 1, self()).norms;
}

}  // namespace

TEST(MeshComparison, IsExactForPolynomialsOfDegreeSixUpToTheEnds) {
  const auto integral = [](long double x) { return std::pow(2 * x - 0.7L, 7) + x * x; };
  for (const auto& [one, other] :
       {std::pair{7, 7}, {5, 7}, {9, 8}, {1, 11}, {100, 151}, {13, 1000}, {3, 400'001}}) {
    EXPECT_LT(mesh_difference(integral, one, other)[2], 1e-13) << one << ", " << other;
  }
}

TEST(MeshComparison, IsOfSeventhOrder) {
  const auto integral = [](long double x) { return std::sin(9 * x + 1); };
  const Norms coarse = mesh_difference(integral, 40, 60);
  const Norms fine = mesh_difference(integral, 80, 120);
  EXPECT_GT(std::log2(coarse[0] / fine[0]), 6.8);
  EXPECT_GT(std::log2(coarse[2] / fine[2]), 6.5);
}

TEST(MeshComparison, IsExactAtAJumpWhereTheFacesCoincide) {
  const auto integral = [](long double x) { return std::abs(x - 0.3712L); };
  EXPECT_LT(mesh_difference(integral, 10, 70)[2], 1e-15);
}

TEST(MeshComparison, TakesItsNormsOnTheCoarserMeshInPieces) {
  // The functions differ by x, on a domain of length 4.
  const MeshValues fine = means_of([](long double x) { return x * x; }, 300'007);
  const MeshValues coarse = means_of([](long double x) { return x * x / 2; }, 200'000);
  const Norms norms = compare_meshes(coarse, fine, 1, 4, self()).norms;
  EXPECT_NEAR(norms[0], 2, 1e-12);
  EXPECT_NEAR(norms[1], 2 / std::sqrt(3.0), 1e-10);
  EXPECT_NEAR(norms[2], 1 - 0.5 / 200'000, 1e-12);
}

}  // namespace aprelax::test
