// From the matrices of Eigen and OpenCV, and from ROS's CameraInfo, to the numbers of affinery.h.
//
// Each is known by its members, so that this file need not include any of them.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "error.hpp"
#include "ranges.hpp"

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <type_traits>
#include <utility>
#include <vector>

namespace affinery::detail {

template <typename T, typename = void>
inline constexpr bool is_cv_mat = false;
template <typename T>
inline constexpr bool is_cv_mat<T, std::void_t<decltype(T::datastart), decltype(T::dims)>> = true;

template <typename T, typename = void>
inline constexpr bool is_cv_matx = false;
template <typename T>
inline constexpr bool is_cv_matx<T, std::void_t<decltype(T::val), decltype(T::channels)>> = true;

/// Its number of rows, or 0 for a plain range; and its entries, row by row.
template <typename Matrix>
std::pair<std::size_t, std::vector<double>> entries_of(const Matrix &matrix) {
    std::vector<double> entries;
    if constexpr (is_eigen_dense<Matrix>) {
        const auto plain = matrix.eval();
        for (int at = 0; at < plain.size(); ++at) {
            entries.push_back(double(plain(at / plain.cols(), at % plain.cols())));
        }
        return {std::size_t(plain.rows()), entries};
    } else if constexpr (is_cv_mat<Matrix>) {
        constexpr int cv_32fc1 = 5, cv_64fc1 = 6;
        if (!matrix.empty() &&
            (matrix.dims > 2 || (matrix.type() != cv_32fc1 && matrix.type() != cv_64fc1))) {
            refuse("a cv::Mat of a calibration must be of CV_32FC1 or CV_64FC1");
        }
        for (int row = 0; row < matrix.rows; ++row) {
            for (int column = 0; column < matrix.cols; ++column) {
                const void *entry = matrix.ptr(row, column);
                entries.push_back(matrix.type() == cv_64fc1
                                      ? *static_cast<const double *>(entry)
                                      : double(*static_cast<const float *>(entry)));
            }
        }
        return {std::size_t(matrix.rows), entries};
    } else if constexpr (is_cv_matx<Matrix>) {
        return {std::size_t(Matrix::rows), {std::begin(matrix.val), std::end(matrix.val)}};
    } else {
        return {0, std::vector<double>(std::begin(matrix), std::end(matrix))};
    }
}

template <typename T>
inline constexpr bool is_matrix = is_eigen_dense<T> || is_cv_mat<T> || is_cv_matx<T>;

/// The coefficients of a lens, in one row or one column.
template <typename Matrix>
std::vector<double> coefficients_of(const Matrix &matrix) {
    auto [rows, entries] = entries_of(matrix);
    if (rows > 1 && rows != entries.size()) {
        refuse("the distortion must be one row or one column of numbers");
    }
    return std::move(entries);
}

/// ROS 1 writes D, K and P in capitals, and ROS 2 in small letters.
template <typename T, typename = void>
inline constexpr bool has_capital_k = false;
template <typename T>
inline constexpr bool has_capital_k<T, std::void_t<decltype(T::K)>> = true;

/// The result borrows from the message.
template <typename Message>
affinery_camera_info c_camera_info(const Message &message) {
    auto info = blank<affinery_camera_info>();
    const auto take = [&](const auto &d, const auto &k, const auto &p) {
        check_count("numbers in K", std::size(info.k), std::size(k));
        check_count("numbers in P", std::size(info.p), std::size(p));
        info.d = std::data(d);
        info.d_count = std::size(d);
        std::copy(std::begin(k), std::end(k), info.k);
        std::copy(std::begin(p), std::end(p), info.p);
    };
    if constexpr (has_capital_k<Message>) {
        take(message.D, message.K, message.P);
    } else {
        take(message.d, message.k, message.p);
    }
    info.width = message.width;
    info.height = message.height;
    info.distortion_model = message.distortion_model.c_str();
    info.binning_x = message.binning_x;
    info.binning_y = message.binning_y;
    info.roi_x_offset = message.roi.x_offset;
    info.roi_y_offset = message.roi.y_offset;
    info.roi_width = message.roi.width;
    info.roi_height = message.roi.height;
    return info;
}

} // namespace affinery::detail
