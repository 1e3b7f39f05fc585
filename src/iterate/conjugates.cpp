#include "iterate/conjugates.hpp"

#include "linalg/sets.hpp"

namespace bt {

std::vector<Index> conjugate_partners(std::span<const Complex> z) {
  const Index n = std::ssize(z);
  // Conjugates have one key, and keys differ by no more than the distance that matters.
  const auto key = [&](Index i) { return 0.4 * z[i].real() + 0.3 * std::abs(z[i].imag()); };
  const std::vector<Index> order = order_by(n, key);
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
