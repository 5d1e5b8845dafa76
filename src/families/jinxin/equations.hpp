// The relaxation system of Jin and Xin (1995), with the sources of Filbet and Rambaud (2013):
//   u_t + v_x = 0,  v_t + a u_x = -R / eps,  R = (v - u^2) / D(u, v).
#pragma once

#include <array>
#include <type_traits>

#include "aprelax/model.hpp"

namespace aprelax {

/// This part does not depend on the choice of R.
class JinXinTransport {
 public:
  template <class T>
  using State = std::array<T, 2>;

  static constexpr const char* kName = "jinxin";
  static constexpr State<const char*> kFields{"u", "v"};
  static constexpr int kRelaxedFields = 1;
  static constexpr State<int> kMirrorSigns{+1, -1};
  /// The characteristic variables are w = -v - sqrt(a) u and z = v - sqrt(a) u.
  static constexpr State<int> kDirections{+1, -1};

  explicit JinXinTransport(double a) : speed_(sqrt(a)), u_per_sum_(-0.5 / speed_) {}

  [[nodiscard]] State<double> speeds() const { return {+speed_, -speed_}; }

  template <class T>
  [[nodiscard]] State<T> to_characteristic(const State<T>& fields) const {
    const auto& [u, v] = fields;
    return {-v - speed_ * u, v - speed_ * u};
  }

  template <class T>
  [[nodiscard]] State<T> to_fields(const State<T>& f) const {
    const auto& [w, z] = f;
    return {u_per_sum_ * (w + z), 0.5 * (z - w)};
  }

 private:
  double speed_;
  double u_per_sum_;
};

// Each of the built-in sources gives x / D.

struct ClassicSource {
  template <class T>
  static T divide(const T& x, const T& /*u*/, const T& /*v*/) {
    return x;
  }
};

struct NonlinearSource {
  template <class T>
  static T divide(const T& x, const T& u, const T& v) {
    return x / mul_add(v, v, mul_add(u, u, T(1.0)));
  }
};

struct SingularSource {
  template <class T>
  static T divide(const T& x, const T& u, const T& v) {
    return x / mul_add(v, v, u * u);
  }
};

template <class Source>
class JinXin : public JinXinTransport {
 public:
  using JinXinTransport::JinXinTransport;

  template <class T>
  static std::array<T, 1> equilibrium(const State<T>& fields) {
    return {fields[0] * fields[0]};
  }

  template <class T>
  static std::array<T, 1> source(const State<T>& fields) {
    const auto& [u, v] = fields;
    return {Source::divide(neg_mul_add(u, u, v), u, v)};
  }

  template <class T>
  requires std::is_same_v<Source, ClassicSource>
  static T rate(const State<T>& /*fields*/) { return 1.0; }

  /// v <- v - (deviation_weight + source_weight / D) (v - u^2)
  template <bool kWithSource, class T>
  void relax(State<T>& f, const T& deviation_weight, const T& source_weight) const {
    const auto [u, v] = to_fields(f);
    T weight = deviation_weight;
    if constexpr (kWithSource) weight = weight + Source::divide(source_weight, u, v);
    const T deviation = neg_mul_add(u, u, v);
    f = {mul_add(weight, deviation, f[0]), neg_mul_add(weight, deviation, f[1])};
  }
};

}  // namespace aprelax
