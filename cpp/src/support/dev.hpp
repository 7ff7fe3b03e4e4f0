#pragma once
#include "support/number.hpp"
namespace dimreg { template <class R, class W> void dev_vectorised(const W& w) { with_avx512(w); } extern thread_local int dev_terms, dev_tail; }
#define vectorised dev_vectorised
