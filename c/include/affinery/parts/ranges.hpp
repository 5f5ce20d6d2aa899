// From the caller's containers to the pointers, strides and counts of affinery.h.
//
// Eigen's types are known by their members, so that this file need not include Eigen.
//
// A member of a packed record may lie at any address. So this file binds no reference to a member,
// and reads none through a pointer; it only works out addresses.
#pragma once

#include "../affinery.h"
#include "clouds.hpp"
#include "error.hpp"

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>

namespace affinery {

/// `count` items, each `stride` bytes after the one before. It borrows them. An item is a vector,
/// or the first of the numbers that follow each other for one vertex. A stride of 0 says that there
/// are no gaps between the vectors, or between the vertices.
template <typename Item>
struct Strided {
    Item *first;
    std::size_t count;
    std::size_t stride;
};

template <typename Item>
Strided(Item *, std::size_t, std::size_t) -> Strided<Item>;

/// One member of each struct in a contiguous range, as in `field(mesh, &Vertex::normal)`.
template <typename Range, typename Member, typename Struct>
auto field(Range &&records, Member Struct::*member) {
    auto *first = std::data(detail::container_of(records));
    const std::size_t count = std::size(detail::container_of(records));
    return Strided{count == 0 ? nullptr : &(first->*member), count, sizeof *first};
}

namespace detail {

template <typename T>
using Plain = std::remove_cv_t<std::remove_reference_t<T>>;

template <typename T>
inline constexpr bool is_strided = false;
template <typename Item>
inline constexpr bool is_strided<Strided<Item>> = true;

template <typename T, typename = void>
inline constexpr bool is_eigen_dense = false;
template <typename T>
inline constexpr bool is_eigen_dense<T, std::void_t<decltype(T::RowsAtCompileTime)>> = true;

template <typename T, typename = void>
inline constexpr bool has_x = false;
template <typename T>
inline constexpr bool has_x<T, std::enable_if_t<std::is_arithmetic_v<decltype(T::x)>>> = true;

/// A null pointer to the type of an item's numbers: that of itself, of its `x` or of its `[0]`.
template <typename Item>
auto *null_number() {
    static_assert(
        std::is_trivially_destructible_v<Item>,
        "an item must hold its numbers itself, as std::array does and std::vector does not");
    if constexpr (std::is_arithmetic_v<Item>) {
        return static_cast<Item *>(nullptr);
    } else if constexpr (has_x<std::remove_const_t<Item>>) {
        return std::add_pointer_t<decltype((std::declval<Item &>().x))>(nullptr);
    } else {
        return decltype(&std::declval<Item &>()[0])(nullptr);
    }
}

template <typename Item>
using NumberOf = std::remove_pointer_t<decltype(null_number<Item>())>;

inline std::size_t bytes_between(const void *first, const void *second) {
    return reinterpret_cast<std::uintptr_t>(second) - reinterpret_cast<std::uintptr_t>(first);
}

/// The number that lies `offset` bytes after `first`.
template <typename Number>
Number *number_at(const void *first, std::size_t offset) {
    return static_cast<Number *>(
        static_cast<void *>(static_cast<char *>(const_cast<void *>(first)) + offset));
}

/// A copy of a number that may have no alignment.
template <typename Number>
Number read_unaligned(const Number *number) {
    Number copy;
    std::memcpy(&copy, static_cast<const void *>(number), sizeof copy);
    return copy;
}

/// Returns `inspect(*item)`, which asks where the members lie. If the item is itself a misaligned
/// member of a packed record, an aligned copy stands in for it.
template <typename Item, typename Inspect>
auto with_aligned(Item *item, Inspect inspect) {
    if (reinterpret_cast<std::uintptr_t>(item) % alignof(Item) == 0) {
        return inspect(*item);
    }
    alignas(Item) unsigned char copy[sizeof(Item)];
    std::memcpy(copy, static_cast<const void *>(item), sizeof copy);
    return inspect(*number_at<Item>(copy, 0));
}

/// The first of `width` numbers in the first item, once it is sure that the item holds them.
template <typename Item>
NumberOf<Item> *first_of(const Strided<Item> &items, [[maybe_unused]] std::size_t width) {
    if (items.count == 0 || items.first == nullptr) {
        return nullptr;
    }
    if constexpr (std::is_arithmetic_v<Item>) {
        return items.first;
    } else {
        const std::size_t offset = with_aligned(items.first, [](Item &item) {
            if constexpr (has_x<std::remove_const_t<Item>>) {
                return bytes_between(std::addressof(item), &item.x);
            } else {
                return bytes_between(std::addressof(item), &item[0]);
            }
        });
        if (offset > sizeof(Item) || (sizeof(Item) - offset) / sizeof(NumberOf<Item>) < width) {
            refuse("each item of the range must hold " + std::to_string(width) + " numbers itself");
        }
        return number_at<NumberOf<Item>>(items.first, offset);
    }
}

template <typename Index>
std::size_t checked_stride(Index elements, std::size_t element_size) {
    if (elements <= 0) {
        refuse("the numbers of a matrix must ascend in memory; copy it with eval()");
    }
    return std::size_t(elements) * element_size;
}

/// The items of a contiguous range, of an Eigen vector or of a `Strided`.
template <typename Range>
auto items_of(Range &range) {
    if constexpr (is_strided<Plain<Range>>) {
        constexpr bool has_vectors = !std::is_arithmetic_v<Plain<decltype(*range.first)>>;
        // affinery.h would take a 0 for the size of the numbers that it reads, which may be less.
        return Strided{range.first, range.count,
                       has_vectors && range.stride == 0 ? sizeof *range.first : range.stride};
    } else if constexpr (is_eigen_dense<Plain<Range>>) {
        static_assert(Plain<Range>::IsVectorAtCompileTime,
                      "here a matrix has no order; pass affinery::Strided{data, count, stride}");
        return Strided{range.data(), std::size_t(range.size()),
                       checked_stride(range.innerStride(), sizeof *range.data())};
    } else {
        auto &items = container_of(range);
        return Strided{std::data(items), std::size_t(std::size(items)), sizeof *std::data(items)};
    }
}

/// One attribute, as affinery.h takes it. `T` is const for a range that is.
template <typename T>
struct Vertices {
    using Number = std::remove_const_t<T>;

    T *first;
    std::size_t count;
    std::size_t stride;
    std::size_t plane_stride;

    Number *writable() const {
        static_assert(!std::is_const_v<T>, "a destination must not be const");
        return first;
    }
};

/// Whether a matrix has a vertex in each column, as a 3×N has, and not in each row. Its type
/// decides if it can.
template <std::size_t Width, typename Matrix>
bool has_vertices_in_columns(const Matrix &matrix) {
    constexpr int width = int(Width), dynamic = -1;
    constexpr int fixed_rows = Matrix::RowsAtCompileTime, fixed_columns = Matrix::ColsAtCompileTime;
    if constexpr ((fixed_rows == width) != (fixed_columns == width)) {
        return fixed_rows == width;
    } else {
        const bool rows_fit = matrix.rows() == width, columns_fit = matrix.cols() == width;
        if (fixed_rows != dynamic || fixed_columns != dynamic || rows_fit == columns_fit) {
            const std::string number = std::to_string(width);
            refuse("this matrix of " + std::to_string(matrix.rows()) + " by " +
                   std::to_string(matrix.cols()) +
                   " does not say whether its vertices are columns or rows; pass a type that fixes "
                   "only one of them at " +
                   number + ", such as topRows<" + number + ">() or leftCols<" + number +
                   ">() of a dynamic matrix");
        }
        return rows_fit;
    }
}

template <std::size_t Width, typename Matrix>
auto vertices_of_matrix(Matrix &matrix) {
    using T = std::remove_pointer_t<decltype(matrix.data())>;
    const auto rows = std::size_t(matrix.rows()), columns = std::size_t(matrix.cols());
    if (rows * columns == 0) {
        return Vertices<T>{nullptr, 0, 0, 0};
    }
    const bool is_by_column = has_vertices_in_columns<Width>(matrix);
    const std::size_t count = is_by_column ? columns : rows;
    const auto to_vertex = is_by_column ? matrix.colStride() : matrix.rowStride();
    const auto to_component = is_by_column ? matrix.rowStride() : matrix.colStride();
    return Vertices<T>{matrix.data(), count, count == 1 ? 0 : checked_stride(to_vertex, sizeof(T)),
                       to_component == 1 ? 0 : checked_stride(to_component, sizeof(T))};
}

/// Takes the types of some members, and their addresses.
template <typename T, typename... Rest>
void check_adjacent(std::initializer_list<const void *> members) {
    static_assert((std::is_same_v<Plain<T>, Plain<Rest>> && ...),
                  "the members x, y, z and any w must have one type");
    std::size_t offset = 0;
    for (const void *member : members) {
        if (bytes_between(*members.begin(), member) != offset) {
            refuse("the members x, y, z and any w must follow each other in that order");
        }
        offset += sizeof(T);
    }
}

template <std::size_t Width, typename Item>
void check_order_of_members(const Item &item) {
    check_adjacent<decltype(item.x), decltype(item.y), decltype(item.z)>(
        {&item.x, &item.y, &item.z});
    if constexpr (Width == 4) {
        check_adjacent<decltype(item.z), decltype(item.w)>({&item.z, &item.w});
    }
}

/// The components of a vertex that a call with this meaning reads.
constexpr std::size_t width_of(affinery_meaning meaning) {
    return meaning == AFFINERY_TANGENTS || meaning == AFFINERY_HOMOGENEOUS_XYZW ? 4 : 3;
}

/// The vertices of any range, for a call that takes `Meaning`.
template <affinery_meaning Meaning, typename Range>
auto vertices_of(Range &range) {
    constexpr std::size_t width = width_of(Meaning);
    if constexpr (is_eigen_dense<Plain<Range>>) {
        return vertices_of_matrix<width>(range);
    } else {
        const auto items = items_of(range);
        using Item = std::remove_pointer_t<decltype(items.first)>;
        using T = NumberOf<Item>;
        if constexpr (std::is_arithmetic_v<Item> && !is_strided<Plain<Range>>) {
            if (items.count % width != 0) {
                refuse(std::to_string(items.count) +
                       " numbers end in the middle of a vertex; give a multiple of " +
                       std::to_string(width));
            }
            return Vertices<T>{items.first, items.count / width, 0, 0};
        } else {
            static_assert(
                std::is_arithmetic_v<Item> || sizeof(Item) >= width * sizeof(T),
                "an item needs 3 numbers, or for a tangent 4, as for homogeneous coordinates");
            static_assert(
                Meaning == AFFINERY_POINTS || sizeof(Item) <= 4 * sizeof(T),
                "x, y and z of so large a struct are its position; name the member, as in "
                "affinery::field(range, &Vertex::normal)");
            if constexpr (has_x<std::remove_const_t<Item>>) {
                if (items.count > 0 && items.first != nullptr) {
                    with_aligned(items.first, check_order_of_members<width, Item>);
                }
            }
            return Vertices<T>{first_of(items, width), items.count, items.stride, 0};
        }
    }
}

/// The items of a range that has no gaps.
template <typename Range>
auto contiguous(Range &range) {
    const auto items = items_of(range);
    if (items.count > 1 && items.stride != sizeof *items.first) {
        refuse("this argument must have no gaps between its items");
    }
    return items;
}

template <typename Item, typename = void>
inline constexpr bool is_indexed = false;
template <typename Item>
inline constexpr bool is_indexed<Item, std::void_t<decltype(&std::declval<Item &>()[0])>> = true;

/// Whether an item is seen to be made of floats of another precision than `T`.
template <typename T, typename Item>
constexpr bool has_other_floats() {
    if constexpr (std::is_arithmetic_v<Item> || has_x<Item> || is_indexed<Item>) {
        return std::is_floating_point_v<NumberOf<Item>> && sizeof(NumberOf<Item>) != sizeof(T);
    } else {
        return false;
    }
}

/// Whole records of `stride` bytes with attributes of `T`, in a range of structs, of numbers or of
/// bytes.
template <typename T, typename Range>
auto records_of(Range &range, std::size_t stride) {
    const auto items = contiguous(range);
    using Item = std::remove_pointer_t<decltype(items.first)>;
    static_assert(std::is_trivially_destructible_v<Item>, "records are copied as bytes");
    static_assert(!has_other_floats<T, std::remove_const_t<Item>>(),
                  "the VertexLayout must have the precision of the records");
    const std::size_t bytes = items.count * sizeof(Item);
    if (stride == 0 || stride % sizeof(Item) != 0 || bytes % stride != 0) {
        refuse(std::to_string(items.count) + " items of " + std::to_string(sizeof(Item)) +
               " bytes are no whole records with a stride of " + std::to_string(stride));
    }
    return Strided{items.first, bytes / stride, stride};
}

template <typename Number>
constexpr affinery_type type_of() {
    constexpr std::size_t size = sizeof(Number);
    if constexpr (std::is_floating_point_v<Number>) {
        static_assert(size <= 8, "a long double is not supported");
        return size == 4 ? AFFINERY_F32 : AFFINERY_F64;
    } else if constexpr (std::is_signed_v<Number>) {
        static_assert(size >= 4, "integers of 8 or 16 bits must be unsigned");
        return size == 4 ? AFFINERY_I32 : AFFINERY_I64;
    } else {
        return size == 1   ? AFFINERY_U8
               : size == 2 ? AFFINERY_U16
               : size == 4 ? AFFINERY_U32
                           : AFFINERY_U64;
    }
}

/// Joints, weights, indices or stamps, as affinery.h takes them.
struct Numbers {
    const void *first;
    affinery_type type;
    std::size_t stride;
    /// That of the vertices.
    std::size_t count;
};

template <typename Range>
using ItemOf = std::remove_pointer_t<decltype(items_of(std::declval<Range &>()).first)>;

/// `width` numbers for each vertex: in each item, or one after the other in a range of numbers.
template <typename Range>
Numbers numbers_of(const Range &range, std::size_t width) {
    using Item = ItemOf<const Range>;
    constexpr affinery_type type = type_of<NumberOf<Item>>();
    if constexpr (std::is_arithmetic_v<Item> && !is_strided<Range>) {
        if (width > 1) {
            const auto items = contiguous(range);
            check_count("numbers in the last vertex", width, (items.count + width - 1) % width + 1);
            return {items.first, type, 0, items.count / width};
        }
    }
    const auto items = items_of(range);
    return {first_of(items, width), type, items.stride, items.count};
}

/// The joints of each vertex, where each item holds those of one vertex.
template <typename Joints, typename Weights>
constexpr std::size_t influences_of() {
    using Joint = ItemOf<const Joints>;
    using Weight = ItemOf<const Weights>;
    static_assert(!std::is_arithmetic_v<Joint> && !std::is_arithmetic_v<Weight>,
                  "for plain numbers, pass the count of joints of each vertex too");
    static_assert(
        alignof(Joint) <= alignof(NumberOf<Joint>) && alignof(Weight) <= alignof(NumberOf<Weight>),
        "an aligned vector may end in padding, so pass the count of joints of each vertex too");
    constexpr std::size_t influences = sizeof(Joint) / sizeof(NumberOf<Joint>);
    static_assert(influences == sizeof(Weight) / sizeof(NumberOf<Weight>),
                  "each joint needs a weight");
    return influences;
}

/// One number for each vertex.
template <typename Range>
Numbers column_of(const Range &range) {
    static_assert(std::is_arithmetic_v<ItemOf<const Range>>,
                  "each item must be one number; name the member, as in affinery::field(range, "
                  "&Point::time)");
    return numbers_of(range, 1);
}

} // namespace detail
} // namespace affinery
