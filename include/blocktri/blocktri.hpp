// blocktri for C++17: a header-only wrapper over blocktri.h, which holds the contracts.
// Handles free themselves, and a failure throws blocktri::Error. S is double or blocktri::Complex.
#pragma once

#include <blocktri/cpp/form.hpp>
#include <blocktri/cpp/model.hpp>
#include <blocktri/cpp/roots.hpp>
