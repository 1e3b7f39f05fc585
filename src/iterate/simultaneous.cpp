#include "iterate/simultaneous.hpp"

#include <numeric>

#include "kernels/polynomial.hpp"

namespace bt {

using kernels::kPack;

void crowds(std::span<const Complex> all, std::span<const Complex> points,
            std::span<const Index> own, Crowd* result) {
  const Index count = std::ssize(points);
  for (Index first = 0; first < count; first += kPack) {
    kernels::Lanes z{};
    kernels::Lanes skip{};
    for (Index lane = 0; lane < kPack; ++lane) {
      z.set(lane, points[std::min(first + lane, count - 1)]);
      skip.set(lane, static_cast<double>(own[std::min(first + lane, count - 1)]));
    }
    kernels::Repulsion sums{};
    kernels::repulsion(all.data(), std::ssize(all), z, skip, sums);
    for (Index lane = 0; lane < std::min(kPack, count - first); ++lane) {
      result[first + lane] = {sums.sum[lane], std::sqrt(sums.squares[lane].real())};
    }
  }
}

Complex aberth_step(Complex newton, const Crowd& crowd, Index index, Index iteration) {
  const Complex step = newton / (1.0 - newton * crowd.sum);
  const double reach = max_part(newton) * crowd.nearness;
  if (is_finite(step) && (iteration % 8 != 0 || reach < 0.1)) return step;
  const Complex turn = std::polar(1.0, kGoldenAngle * static_cast<double>(index + iteration + 1));
  if (!is_finite(step) || (iteration == 0 && reach > 1e3)) return newton * (1.0 + 0.5 * turn);
  return step * (1.0 + 0.05 * turn);
}

std::vector<Index> conjugate_partners(std::span<const Complex> z) {
  const Index n = std::ssize(z);
  // Conjugates have one key, and keys differ by no more than the distance that matters.
  const auto key = [&](Index i) { return 0.4 * z[i].real() + 0.3 * std::abs(z[i].imag()); };
  std::vector<Index> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index i) { return std::pair(key(i), i); });
  std::vector<Index> partner(n, -1);
  for (Index a = 0; a < n; ++a) {
    const Index i = order[a];
    if (partner[i] >= 0) continue;
    Index best = i;
    double distance = 2 * std::abs(z[i].imag());
    for (Index b = a + 1; b < n && key(order[b]) - key(i) < distance; ++b) {
      const Index j = order[b];
      const double apart = max_part(z[j] - conj(z[i]));
      if (partner[j] < 0 && apart < distance &&
          std::signbit(z[i].imag()) != std::signbit(z[j].imag())) {
        best = j;
        distance = apart;
      }
    }
    partner[i] = best;
    partner[best] = i;
  }
  return partner;
}

}  // namespace bt
