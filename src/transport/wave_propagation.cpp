// Wave propagation (LeVeque 1997) for a gas on which nothing else acts. The jump at a face is split
// into the waves W of its mean state, of speeds lambda, and each adds to the HLL flux
//   |lambda| (1 - |lambda| dt/dx) phi W / 2,
// where phi is the monotonised central limiter of the upwind wave's ratio to this one. Each also
// takes back what HLL diffuses it beyond upwinding, as far as phi allows.
#include <cmath>
#include "formula/analysis.hpp"
#include "transport/hll_loops.hpp"

namespace aprelax {
namespace {

/// With B = J - middle, the rows hold B and B^2 of the jump, each wave's part in the telltale
/// field, and the speeds.
enum WaveRow { kOuter = 0, kImage = 3, kAmplitudes = 6, kMiddle = 9, kGap, kWeight };
}  // namespace

bool HllLoops::can_propagate() const { return waves_.telltale && waves_.is_symmetric; }

void HllLoops::propagate(const Sets& sets, Range faces, double mesh_ratio) const {
  if (!propagators_) propagators_ = {wave_splitter(), wave_corrector()};
  (*propagators_)[0].run(sets, {faces.begin - kMaxLanes, faces.end + 1});
  (*propagators_)[1].run(sets, faces, mesh_ratio);
}

Stencil HllLoops::wave_splitter() const {
  Stencil loop;
  const Values mean = traced::times(0.5, traced::mixed(1, loop.read_rows(kFields, count_, -1), 1,
                                                       loop.read_rows(kFields, count_)));
  const Entries offsets = offsets_at(loop, mean);
  const Values jump = jump_at(loop, 0);
  const Values outer = traced::applied(offsets, jump);
  const Values image = traced::applied(offsets, outer);
  for (int k = 0; k < count_; ++k) {
    loop.write(kLeft, kOuter + k, outer[k]);
    loop.write(kLeft, kImage + k, image[k]);
  }
  const Values speeds_there =
      at_face(loop, {waves_.middle, waves_.slow_gap, waves_.slow_weight}, mean, 0);
  for (int n = 0; n < 3; ++n) loop.write(kLeft, kMiddle + n, speeds_there[n]);
  const Traced gap = speeds_there[1];
  const Traced weight = speeds_there[2];
  const int k = waves_.telltale.value();
  const Traced slow = weight * (image[k] - gap * outer[k]);
  const Traced fast = weight * (image[k] + gap * outer[k]);
  loop.write(kLeft, kAmplitudes, slow);
  loop.write(kLeft, kAmplitudes + 1, jump[k] - (slow + fast));
  loop.write(kLeft, kAmplitudes + 2, fast);
  return loop;
}

Stencil HllLoops::wave_corrector() const {
  Stencil loop;
  const Traced slow = loop.read(kFaceSpeeds, 0);
  const Traced fast = loop.read(kFaceSpeeds, 1);
  const Traced per_width = 1 / (fast - slow + kTinyDivisor);
  const Traced gap = loop.read(kLeft, kGap);
  std::array<Traced, 3> factors;
  for (int wave = 0; wave < 3; ++wave) {
    const Traced middle = loop.read(kLeft, kMiddle);
    const Traced speed = wave == 0 ? middle - gap : wave == 1 ? middle : middle + gap;
    const auto amplitude = [&](Index shift) { return loop.read(kLeft, kAmplitudes + wave, shift); };
    const Traced ratio =
        if_less(0.0, speed, amplitude(-1), amplitude(+1)) / (amplitude(0) + kTinyDivisor);
    Traced half_phi = 0.25 * ratio + 0.25;
    if (wave == 1) half_phi = greater(half_phi, kContactRise * greater(ratio, 1.0));
    half_phi = greater(lesser(lesser(half_phi, ratio), 1.0), 0.0);
    const Traced sharpening = wave == 1 ? per_width : per_width * lesser(half_phi + half_phi, 1.0);
    factors.at(wave) = sharpening * excess_diffusion(slow, fast, speed) +
                       (abs(speed) - loop.number() * speed * speed) * half_phi;
  }
  const Traced weight = loop.read(kLeft, kWeight);
  const Traced on_image = weight * ((factors[0] + factors[2]) - (factors[1] + factors[1]));
  const Traced on_outer = weight * gap * (factors[2] - factors[0]);
  const Values low = low_flux(loop);
  const Values jump = jump_at(loop, 0);
  // A mean state may have no real waves.
  const Traced is_real = abs(on_image);
  for (int k = 0; k < count_; ++k) {
    const Traced high = low[k] + factors[1] * jump[k] + on_image * loop.read(kLeft, kImage + k) +
                        on_outer * loop.read(kLeft, kOuter + k);
    loop.write(kFluxes, count_ + k, loop.number() * if_less(is_real, INFINITY, high, low[k]));
  }
  return loop;
}

}  // namespace aprelax
