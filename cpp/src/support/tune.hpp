#pragma once
#include <cstdio>
#include <cstdlib>
namespace dimreg {
inline double tune(const char* n, double v) {
    const char* e = std::getenv(n);
    return e ? std::atof(e) : v;
}
} // namespace dimreg
