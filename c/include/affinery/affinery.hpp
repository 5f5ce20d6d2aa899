// Affinery for C++17: transforms points, directions, normals and tangents in bulk.
//
// It is header only, over the calls of affinery.h, and reports errors as affinery::Error.
// docs/c.md has examples. Include this file, and not its parts.
#pragma once

#include "affinery.h"
#include "parts/arguments.hpp"
#include "parts/camera.hpp"
#include "parts/choice.hpp"
#include "parts/error.hpp"
#include "parts/palette.hpp"
#include "parts/ranges.hpp"
#include "parts/trajectory.hpp"
#include "parts/transform.hpp"
