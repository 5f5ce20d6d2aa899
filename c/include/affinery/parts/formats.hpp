// Vertices in packed formats, and vertices that are picked by indices.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "error.hpp"
#include "ranges.hpp"

#include <cstddef>
#include <string>
#include <type_traits>
#include <utility>

namespace affinery {

/// How each component of a vertex is stored, under the names that WebGPU has for it. affinery.h and
/// docs/formats.md describe each.
enum class VertexFormat : affinery_format {
    Float16 = AFFINERY_FLOAT16,
    Float32 = AFFINERY_FLOAT32,
    Float64 = AFFINERY_FLOAT64,
    Uint8 = AFFINERY_UINT8,
    Sint8 = AFFINERY_SINT8,
    Uint16 = AFFINERY_UINT16,
    Sint16 = AFFINERY_SINT16,
    Unorm8 = AFFINERY_UNORM8,
    Unorm16 = AFFINERY_UNORM16,
    Snorm8 = AFFINERY_SNORM8,
    Snorm16 = AFFINERY_SNORM16,
    Snorm10_10_10_2 = AFFINERY_SNORM10_10_10_2,
    Octahedral8 = AFFINERY_OCTAHEDRAL8,
    Octahedral16 = AFFINERY_OCTAHEDRAL16,
};

namespace detail {

/// A source or a destination in any format, as `affinery_attribute` takes it. `Void` is const for a
/// range that is.
template <typename Void>
struct Side {
    Void *first;
    VertexFormat format;
    std::size_t count;
    std::size_t stride;
    std::size_t plane_stride;
    std::size_t *clamped;
};

template <typename Item>
using VoidLike = std::conditional_t<std::is_const_v<Item>, const void, void>;

template <affinery_meaning Meaning, typename Range>
auto side_of(Range &range);

} // namespace detail

/// Vertices in a `VertexFormat`, as a source or as a destination. It borrows their bytes, which
/// need no alignment. The call decides whether a vertex has three components or four, and checks
/// that they lie within the range.
template <typename Void>
class Encoded {
public:
    /// A whole range. Each array, struct or `field` begins with one vertex. A container of plain
    /// numbers or bytes holds vertices with no gaps.
    template <typename Range>
    Encoded(Range &&range, VertexFormat format) : format_(format) {
        const auto items = items_in(range);
        using Item = detail::Plain<detail::ItemOf<Range>>;
        constexpr bool has_numbers = std::is_arithmetic_v<Item> || std::is_same_v<Item, std::byte>;
        if constexpr (has_numbers && !detail::is_strided<detail::Plain<Range>>) {
            extent_ = Extent::WholeBuffer;
            bytes_ = detail::contiguous(range).count * sizeof *items.first;
        } else {
            extent_ = Extent::Items;
            count_ = items.count;
            stride_ = items.stride;
            // A number in a `Strided` is only the first of its vertex.
            bytes_ = has_numbers ? std::size_t(-1) : sizeof *items.first;
        }
        first_ = items.first;
    }

    /// `count` vertices in a contiguous buffer, as an accessor of glTF describes them. The offset
    /// and the stride are in bytes, and a stride of 0 means that there are no gaps.
    template <typename Range>
    Encoded(Range &&buffer, std::size_t offset, std::size_t stride, std::size_t count,
            VertexFormat format)
        : format_(format), extent_(Extent::PartOfBuffer), count_(count), stride_(stride) {
        const auto items = items_in(buffer);
        const std::size_t bytes = detail::contiguous(buffer).count * sizeof *items.first;
        if (offset < bytes) {
            first_ = detail::number_at<unsigned char>(items.first, offset);
            bytes_ = bytes - offset;
        }
    }

    /// How many vertices did not fit the format, in the latest call that wrote through this object.
    std::size_t clamped() const { return clamped_; }

private:
    template <affinery_meaning Meaning, typename Range>
    friend auto detail::side_of(Range &range);

    /// What `bytes_` measures: all vertices, each item, or the buffer from the first vertex on.
    enum class Extent { WholeBuffer, Items, PartOfBuffer };

    template <typename Range>
    static auto items_in(Range &range) {
        static_assert(std::is_trivially_destructible_v<detail::ItemOf<Range>>,
                      "encoded vertices must lie in the items themselves");
        return detail::items_of(range);
    }

    /// The C calls trust the count of vertices, so it is checked here.
    std::size_t checked_count(std::size_t components) const {
        std::size_t size = 0;
        detail::throw_on_failure(affinery_format_size(affinery_format(format_), components, &size));
        const auto refuse = [&](const std::string &what) {
            detail::refuse("a vertex in this format has " + std::to_string(size) + " bytes, so " +
                           std::to_string(bytes_) + " bytes " + what);
        };
        if (extent_ == Extent::WholeBuffer) {
            if (bytes_ % size != 0) {
                refuse("end in the middle of one");
            }
            return bytes_ / size;
        }
        if (extent_ == Extent::Items && bytes_ < size) {
            refuse("in each item are too few");
        }
        const std::size_t step = stride_ == 0 ? size : stride_;
        if (extent_ == Extent::PartOfBuffer && count_ > 0 &&
            (bytes_ < size || (bytes_ - size) / step < count_ - 1)) {
            refuse("after the offset cannot hold " + std::to_string(count_) +
                   " vertices with a stride of " + std::to_string(step));
        }
        return count_;
    }

    Void *first_ = nullptr;
    VertexFormat format_;
    Extent extent_;
    std::size_t bytes_ = 0;
    std::size_t count_ = 0;
    std::size_t stride_ = 0;
    /// A const view may be a destination, as a const `Strided` may.
    mutable std::size_t clamped_ = 0;
};

template <typename Range>
Encoded(Range &&, VertexFormat) -> Encoded<detail::VoidLike<detail::ItemOf<Range>>>;
template <typename Range>
Encoded(Range &&, std::size_t, std::size_t, std::size_t, VertexFormat)
    -> Encoded<detail::VoidLike<detail::ItemOf<Range>>>;

/// A source whose vertices are those of another source at some indices, such as the corners of a
/// mesh's triangles. The indices are integers of 8, 16 or 32 bits with no gaps. It borrows them,
/// and also the other source unless that is a temporary.
template <typename Source>
class Indexed {
public:
    template <typename Indices>
    Indexed(Source &&source, const Indices &indices)
        : source_(std::forward<Source>(source)),
          indices_(detail::column_of(detail::contiguous(indices))) {}

    const detail::Plain<Source> &source() const { return source_; }

    /// The indices as affinery.h takes them.
    const detail::Numbers &c_indices() const { return indices_; }

private:
    Source source_;
    detail::Numbers indices_;
};

template <typename Source, typename Indices>
Indexed(Source &&, const Indices &) -> Indexed<Source>;

template <typename Rest, typename T>
class Morphed;

namespace detail {

template <typename T>
inline constexpr bool is_morphed = false;
template <typename Rest, typename T>
inline constexpr bool is_morphed<Morphed<Rest, T>> = true;

template <typename T>
inline constexpr bool is_encoded = false;
template <typename Void>
inline constexpr bool is_encoded<Encoded<Void>> = true;

template <typename T>
inline constexpr bool is_indexed_source = false;
template <typename Source>
inline constexpr bool is_indexed_source<Indexed<Source>> = true;

/// Whether only the calls on an `affinery_attribute` can take this range.
template <typename Range>
inline constexpr bool needs_attribute =
    is_encoded<Plain<Range>> || is_indexed_source<Plain<Range>> || is_morphed<Plain<Range>>;

template <affinery_meaning Meaning, typename Range>
auto side_of(Range &range) {
    static_assert(!is_indexed_source<Plain<Range>>, "only a source may have indices");
    static_assert(!is_morphed<Plain<Range>>,
                  "a blend is no destination, and no rest pose or target of another");
    if constexpr (is_encoded<Plain<Range>>) {
        using Void = std::remove_pointer_t<decltype(range.first_)>;
        const std::size_t count = range.checked_count(width_of(Meaning));
        return Side<Void>{range.first_, range.format_, count, range.stride_, 0, &range.clamped_};
    } else {
        const auto floats = vertices_of<Meaning>(range);
        using T = std::remove_pointer_t<decltype(floats.first)>;
        const auto format = for_precision<T>(VertexFormat::Float32, VertexFormat::Float64);
        return Side<VoidLike<T>>{floats.first,        format, floats.count, floats.stride,
                                 floats.plane_stride, nullptr};
    }
}

/// A source and its destination, with the count of vertices that the call finds in each.
struct Attribute {
    affinery_attribute fields;
    std::size_t read;
    std::size_t written;
};

/// An attribute that has no destination yet.
template <affinery_meaning Meaning, typename Source>
Attribute source_attribute_of(const Source &source) {
    if constexpr (is_indexed_source<Source>) {
        static_assert(!is_indexed_source<Plain<decltype(source.source())>>,
                      "a source may have only one list of indices");
        Attribute picked = source_attribute_of<Meaning>(source.source());
        picked.fields.indices = source.c_indices().first;
        picked.fields.index_type = source.c_indices().type;
        picked.fields.source_count = picked.read;
        picked.read = source.c_indices().count;
        return picked;
    } else if constexpr (is_morphed<Source>) {
        using Rest = Plain<decltype(source.rest())>;
        static_assert(!is_indexed_source<Rest> && !is_morphed<Rest>,
                      "a rest pose may be neither indexed nor a blend; give the blend to Indexed");
        Attribute blended = source_attribute_of<Meaning>(source.rest());
        source.set_targets(blended.fields);
        return blended;
    } else {
        // Homogeneous coordinates come from points of three components.
        const auto from =
            side_of<(Meaning == AFFINERY_HOMOGENEOUS ? AFFINERY_POINTS : Meaning)>(source);
        auto fields = blank<affinery_attribute>();
        fields.meaning = Meaning;
        fields.source = from.first;
        fields.source_format = affinery_format(from.format);
        fields.source_stride = from.stride;
        fields.source_plane_stride = from.plane_stride;
        return {fields, from.count, 0};
    }
}

template <affinery_meaning Meaning, typename Source, typename Destination>
Attribute attribute_of(const Source &source, Destination &destination) {
    Attribute attribute = source_attribute_of<Meaning>(source);
    constexpr bool widens = Meaning == AFFINERY_HOMOGENEOUS;
    const auto to = side_of<(widens ? AFFINERY_HOMOGENEOUS_XYZW : Meaning)>(destination);
    static_assert(std::is_same_v<decltype(to.first), void *>,
                  "a destination must not be const, nor be a view of a range that is");
    attribute.fields.destination = to.first;
    attribute.fields.destination_format = affinery_format(to.format);
    attribute.fields.destination_stride = to.stride;
    attribute.fields.destination_plane_stride = to.plane_stride;
    attribute.fields.clamped = to.clamped;
    attribute.written = to.count;
    return attribute;
}

} // namespace detail
} // namespace affinery
