// Finds the structure, then tries the routes from the best down. It sees A only through a Store.
#pragma once

#include "reduce/routes.hpp"

namespace bt {

// What to drop freely: the aim, raised to cover the noise that the search measured.
Tolerance allowing_for(Tolerance tolerance, const Classification& classification);

// The start block of the two-sided routes, from that of start_block.
template <class S>
Matrix<S> two_sided_start(const Operator<S>& a, const Classification& classification,
                          ConstView<S> z);

template <class S>
class Router {
 public:
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;
  virtual ~Router() = default;

  // Nothing unless the structure is worthwhile, and its blocks stay near their bound. Call it once.
  // A matrix that lies wholly on a line or a circle takes steps of `width` columns.
  std::optional<Form> reduce_if(const std::function<bool(const Classification&)>& worthwhile,
                                Index width = 1);

 protected:
  Router(const Scaling& scaling, const Context& context);

  // A new copy of 2^-exponent A.
  virtual std::shared_ptr<Store<S>> load() const = 0;
  virtual Classification find() { return find_class(operator_, context_); }
  // Adds what the form needs of A itself.
  virtual Form kept(Form form) { return form; }

  // The structure, and in z its start block.
  Classification search(Matrix<S>& z);
  virtual std::optional<Form> held_route(const Classification& classification, ConstView<S> z);
  std::optional<Form> growing_route(const Classification& classification, ConstView<S> z,
                                    Index most, Index corner);

  // Of A with the caller's own entries.
  const Sketch& sketch();
  // Empty if the route dropped too much, or if its measured error exceeds the tolerance.
  std::optional<Form> finished(const Classification& classification, Reduction<S> reduction,
                               Index corner, Dropped& dropped);

  Scaling scaling_;
  const Context& context_;
  std::shared_ptr<Store<S>> work_;  // null, or as work() made it
  Operator<S> operator_;

 private:
  using Route = std::function<Attempt<S>(Similarity<S>&)>;

  // The working copy: 2^-exponent A - shift I. The shift is the mean eigenvalue, without which a
  // far-shifted matrix would lose its structure to cancellation.
  Store<S>& work();
  std::optional<Form> attempt(const Classification& classification, Tolerance tolerance,
                              Index corner, const Route& route);
  std::optional<Form> lines_route(const Classification& classification,
                                  const std::array<AffineMap, 2>& lines, ConstView<S> z);

  std::optional<Sketch> sketch_;
};

}  // namespace bt
