#pragma once

// Include before Highway in every file of kernels, so that all are compiled for the same instruction sets. On x86-64
// those are AVX-512, AVX2 and the portable baseline; the SSE levels between would only lengthen the build.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)
