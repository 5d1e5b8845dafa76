#include "profiles/mapped_profile.hpp"

#include "profiles/quadrature.hpp"

namespace aprelax {
namespace {

struct ProfileMap {
  ProfilePtr profile;
  int inputs;
  StateFunction map;

  void point_values(std::span<const double> x, Rows out) const {
    const StateBuffer states(inputs, x);
    profile->point_values(x, states.rows());
    map(states, out);
  }
};

class MappedAverages final : public Profile {
 public:
  explicit MappedAverages(ProfileMap of) : of_(std::move(of)) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const override {
    const RowBuffer averages(of_.inputs, cells.size());
    of_.profile->cell_averages(grid, cells, averages.rows());
    of_.map(Centres(grid, cells).of(averages.rows()), out);
  }
  void point_values(std::span<const double> x, Rows out) const override {
    of_.point_values(x, out);
  }
  [[nodiscard]] std::uint64_t checksum() const override { return of_.profile->checksum(); }

 private:
  ProfileMap of_;
};

class MappedPoints final : public PointProfile {
 public:
  MappedPoints(ProfileMap of, int outputs, double precision)
      : PointProfile(outputs, precision), of_(std::move(of)) {}

  void point_values(std::span<const double> x, Rows out) const override {
    of_.point_values(x, out);
  }

 private:
  ProfileMap of_;
};

}  // namespace

ProfilePtr map_cell_averages(ProfilePtr profile, int inputs, StateFunction map) {
  return std::make_shared<MappedAverages>(ProfileMap{std::move(profile), inputs, std::move(map)});
}

ProfilePtr map_point_values(ProfilePtr profile, int inputs, int outputs, StateFunction map,
                            double precision) {
  return std::make_shared<MappedPoints>(ProfileMap{std::move(profile), inputs, std::move(map)},
                                        outputs, precision);
}

}  // namespace aprelax
