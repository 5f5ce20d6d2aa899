// Affinery for C++17: transforms points, directions, normals and tangents in bulk.
//
// It is header only, over the calls of affinery.h, and reports errors as affinery::Error.
// docs/c.md has examples. Include this file, and not its parts.
#pragma once

// MSVC keeps `__cplusplus` at its value of 1998, and stops at an `#error`. GCC and Clang would go
// on to hundreds of errors that hide this one, but they do stop at a file that is missing.
#if defined(_MSVC_LANG)
#if _MSVC_LANG < 201703L
#error "Affinery needs C++17 or later. Compile with /std:c++17."
#endif
#elif __cplusplus < 201703L
#include "Affinery needs C++17 or later. Compile with -std=c++17"
#endif

#include "affinery.h"
#include "parts/arguments.hpp"
#include "parts/bound_matrices.hpp"
#include "parts/camera.hpp"
#include "parts/error.hpp"
#include "parts/findings.hpp"
#include "parts/formats.hpp"
#include "parts/morph.hpp"
#include "parts/palette.hpp"
#include "parts/ranges.hpp"
#include "parts/trajectory.hpp"
#include "parts/transform.hpp"
#include "parts/winding.hpp"
