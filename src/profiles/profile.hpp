#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "mesh/grid.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// A model's fields as functions of x: initial data, or an exact solution at one time.
class Profile {
 public:
  Profile() = default;
  virtual ~Profile() = default;
  Profile(const Profile&) = delete;
  Profile& operator=(const Profile&) = delete;

  /// Exact to round-off. out[field][0] belongs to cells.begin.
  virtual void cell_averages(const Grid& grid, Range cells, Rows out) const = 0;
  virtual void point_values(std::span<const double> x, Rows out) const = 0;
  /// For data on a mesh of their own: the points that stand for all their values.
  [[nodiscard]] virtual std::vector<double> landmarks() const { return {}; }
  /// About the averages on this mesh. Every rank finds the same, without communication.
  [[nodiscard]] virtual std::vector<std::string> warnings(const Grid& /*grid*/) const { return {}; }
  /// For data that the options do not spell out: tells whether they have changed.
  [[nodiscard]] virtual std::uint64_t checksum() const { return 0; }
};

using ProfilePtr = std::shared_ptr<const Profile>;
using State = std::vector<double>;

/// `left` for x <= jump, else `right`.
ProfilePtr riemann_profile(State left, State right, double jump);

/// mean + amplitude sin(wavenumber x)
ProfilePtr sine_profile(State mean, State amplitude, double wavenumber);

/// From `left` to `right` as tanh((x - centre) / width).
ProfilePtr front_profile(State left, State right, double centre, double width);

}  // namespace aprelax
