#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "equations/states.hpp"
#include "support/interface.hpp"

namespace aprelax {

/// A profile gives a model's fields as functions of x: initial data, or an exact solution.
class Profile : public Interface {
 public:
  /// Writes averages that are exact to round-off. out[field][0] belongs to cells.begin.
  virtual void cell_averages(const Grid& grid, Range cells, Rows out) const = 0;
  virtual void point_values(std::span<const double> x, Rows out) const = 0;
  /// Returns points that represent all values of data that come on a mesh of their own.
  [[nodiscard]] virtual std::vector<double> landmarks() const { return {}; }
  /// Returns warnings about the averages on this mesh. All ranks agree without communication.
  [[nodiscard]] virtual std::vector<std::string> warnings(const Grid& /*grid*/) const { return {}; }
  /// Returns a checksum of data that the options do not spell out, to detect a change.
  [[nodiscard]] virtual std::uint64_t checksum() const { return 0; }
};

using ProfilePtr = std::shared_ptr<const Profile>;
using State = std::vector<double>;
using CellAverages = std::function<void(const Grid& grid, Range cells, Rows out)>;
using PointValues = std::function<void(std::span<const double> x, Rows out)>;

/// A profile that is made from an `origin` has the warnings and the checksum of that.
ProfilePtr make_profile(CellAverages averages, PointValues values, ProfilePtr origin = nullptr);

/// These map the `inputs` rows of a profile to other rows, at each point or from each cell's own
/// average. The map may change its input.
PointValues map_point_values(const ProfilePtr& profile, int inputs, const StateFunction& map);
ProfilePtr map_cell_averages(const ProfilePtr& profile, int inputs, const StateFunction& map);

/// Returns the profile that is `left` for x <= jump, and `right` elsewhere.
ProfilePtr riemann_profile(const State& left, const State& right, double jump);

/// Returns the profile mean + amplitude sin(wavenumber x).
ProfilePtr sine_profile(const State& mean, State amplitude, double wavenumber);

/// Returns the profile that goes from `left` to `right` as tanh((x - centre) / width).
ProfilePtr front_profile(const State& left, const State& right, double centre, double width);

}  // namespace aprelax
