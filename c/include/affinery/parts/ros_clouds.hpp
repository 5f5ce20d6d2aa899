// Where the fields of a PointCloud2 lie, and its points as records that the library takes.
//
// Nearly every driver writes such records itself, and then nothing is copied here.
#pragma once

#include "arguments.hpp"
#include "error.hpp"
#include "ranges.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace affinery::detail {

/// The constants of PointField. Only recent releases of ROS 2 have the last three.
enum class Datatype {
    Int8 = 1,
    Uint8,
    Int16,
    Uint16,
    Int32,
    Uint32,
    Float32,
    Float64,
    Int64,
    Uint64,
    Bool
};

/// Returns `use(number)` for a number of this type.
template <typename Use>
auto with_number_type(Datatype type, Use use) {
    switch (type) {
    case Datatype::Int8:
        return use(std::int8_t());
    case Datatype::Int16:
        return use(std::int16_t());
    case Datatype::Uint16:
        return use(std::uint16_t());
    case Datatype::Int32:
        return use(std::int32_t());
    case Datatype::Uint32:
        return use(std::uint32_t());
    case Datatype::Float32:
        return use(float());
    case Datatype::Float64:
        return use(double());
    case Datatype::Int64:
        return use(std::int64_t());
    case Datatype::Uint64:
        return use(std::uint64_t());
    default:
        return use(std::uint8_t());
    }
}

/// A name from a message, which may be shown in a terminal.
inline std::string quoted_name(std::string name) {
    std::replace_if(
        name.begin(), name.end(), [](char letter) { return letter < ' ' || letter > '~'; }, '?');
    return '"' + name + '"';
}

struct CloudField {
    std::size_t offset;
    Datatype type;
};

/// The three fields of a position or of a normal.
using CloudVector = std::array<CloudField, 3>;

/// A message whose fields all lie within its points, and whose points lie within its data.
template <typename Message>
class CheckedCloud {
public:
    explicit CheckedCloud(const Message &message)
        : message_(message), width_(message.width), height_(message.height),
          point_step_(message.point_step),
          // Some drivers leave it at 0 for a cloud of one row, where it means nothing.
          row_step_(message.height > 1 ? message.row_step : width_ * point_step_) {
        for (const auto &field : message.fields) {
            if (field.datatype < int(Datatype::Int8) || field.datatype > int(Datatype::Bool)) {
                refuse("the field " + quoted_name(field.name) + " has the unknown datatype " +
                       std::to_string(field.datatype));
            }
            const std::uint64_t size =
                with_number_type(Datatype(field.datatype), [](auto it) { return sizeof it; });
            const std::uint64_t end = field.offset + size * std::max<std::uint64_t>(field.count, 1);
            if (end > point_step_) {
                refuse("the field " + quoted_name(field.name) + " ends at byte " +
                       std::to_string(end) + " of a point, but the point_step is " +
                       std::to_string(point_step_));
            }
        }
        const std::uint64_t row = std::uint64_t(message.width) * message.point_step,
                            size = message.data.size();
        if (row == 0 || height_ == 0) {
            return;
        }
        if (height_ > 1 && row_step_ < row) {
            refuse("a row has " + std::to_string(row) +
                   " bytes of points, but the row_step is only " + std::to_string(row_step_));
        }
        if (row > size || std::uint64_t(height_ - 1) * row_step_ > size - row) {
            refuse("the message's data has " + std::to_string(size) +
                   " bytes, which is too few for " + std::to_string(height_) + " rows of " +
                   std::to_string(width_) + " points");
        }
    }

    std::size_t count() const { return width_ * height_; }
    std::size_t point_step() const { return point_step_; }

    /// The bytes before a point.
    std::size_t start_of(std::size_t point) const {
        return has_row_padding() ? point / width_ * row_step_ + point % width_ * point_step_
                                 : point * point_step_;
    }

    /// Whether its points follow each other, in the byte order of this machine.
    bool is_plain() const { return !has_row_padding() && !is_swapped(); }

    /// The one field of this name, which must be one number.
    std::optional<CloudField> find(const std::string &name) const {
        std::optional<CloudField> found;
        for (const auto &field : message_.fields) {
            if (field.name == name.c_str()) {
                if (found || field.count > 1) {
                    refuse("the field " + quoted_name(name) +
                           " must be one number, but the cloud has several");
                }
                found = CloudField{field.offset, Datatype(field.datatype)};
            }
        }
        return found;
    }

    CloudField get(const std::string &name) const {
        const auto found = find(name);
        if (!found) {
            std::string names;
            for (const auto &field : message_.fields) {
                names += " " + quoted_name(field.name);
            }
            refuse("the cloud has no field " + quoted_name(name) + "; its fields are:" + names);
        }
        return *found;
    }

    /// The floats `x`, `y` and `z` after this prefix.
    CloudVector vector(const std::string &prefix) const {
        const CloudVector parts{get(prefix + "x"), get(prefix + "y"), get(prefix + "z")};
        for (const CloudField &part : parts) {
            if (part.type != Datatype::Float32 && part.type != Datatype::Float64) {
                refuse("the fields " + prefix + "x, " + prefix + "y and " + prefix +
                       "z must be FLOAT32 or FLOAT64");
            }
        }
        return parts;
    }

    template <typename T>
    T read(std::size_t point, CloudField field) const {
        return with_number_type(field.type, [&](auto number) {
            copy_number(&message_.data[start_of(point) + field.offset], &number, sizeof number);
            return T(number);
        });
    }

    /// Into the data of a message that is laid out as this one.
    template <typename T>
    void write(std::uint8_t *data, std::size_t point, CloudField field, T value) const {
        with_number_type(field.type, [&](auto number) {
            number = decltype(number)(value);
            copy_number(&number, data + start_of(point) + field.offset, sizeof number);
        });
    }

private:
    bool has_row_padding() const { return row_step_ != width_ * point_step_; }

    bool is_swapped() const {
        const std::uint16_t one = 1;
        return bool(message_.is_bigendian) != (*reinterpret_cast<const unsigned char *>(&one) == 0);
    }

    void copy_number(const void *from, void *to, std::size_t size) const {
        std::memcpy(to, from, size);
        if (is_swapped()) {
            std::reverse(static_cast<unsigned char *>(to), static_cast<unsigned char *>(to) + size);
        }
    }

    const Message &message_;
    std::size_t width_, height_, point_step_, row_step_;
};

/// Whether x, y and z follow each other, and are all of this type.
inline bool is_packed(const CloudVector &vector, Datatype type) {
    const std::size_t size = type == Datatype::Float32 ? sizeof(float) : sizeof(double);
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if (vector[axis].type != type || vector[axis].offset != vector[0].offset + axis * size) {
            return false;
        }
    }
    return true;
}

/// The indices of the points that a crop has kept, or nothing for a call that keeps them all.
using KeptPoints = std::optional<std::vector<std::uint32_t>>;

/// Has `move(layout, records)` change the `vectors` of all points in `data`, in place. The first of
/// those is the position, and any second the normal. Points that it keeps go to the front of
/// `data`.
template <typename T, typename Message, typename Move>
KeptPoints move_in_place(const CheckedCloud<Message> &cloud,
                         const std::vector<CloudVector> &vectors, std::uint8_t *data, Move move) {
    const auto layout = [&](std::size_t stride, std::size_t position, std::size_t normal) {
        const VertexLayout<T> bare(stride, position);
        return vectors.size() > 1 ? bare.with_normal(normal) : bare;
    };
    constexpr Datatype type = sizeof(T) == sizeof(float) ? Datatype::Float32 : Datatype::Float64;
    const std::size_t count = cloud.count(), step = cloud.point_step();
    if (cloud.is_plain() && is_packed(vectors.front(), type) && is_packed(vectors.back(), type)) {
        return move(layout(step, vectors.front()[0].offset, vectors.back()[0].offset),
                    Strided{data, count * step, 1});
    }

    const std::size_t floats = 3 * vectors.size();
    std::vector<T> copy(count * floats);
    for (std::size_t point = 0; point < count; ++point) {
        for (std::size_t at = 0; at < floats; ++at) {
            copy[point * floats + at] = cloud.template read<T>(point, vectors[at / 3][at % 3]);
        }
    }
    KeptPoints kept = move(layout(floats * sizeof(T), 0, 3 * sizeof(T)),
                           Strided{copy.data(), copy.size(), sizeof(T)});
    for (std::size_t place = 0; place < (kept ? kept->size() : count); ++place) {
        const std::size_t point = kept ? (*kept)[place] : place;
        for (std::size_t at = 0; at < floats; ++at) {
            cloud.write(data, point, vectors[at / 3][at % 3], copy[place * floats + at]);
        }
        if (kept) {
            std::memmove(data + place * step, data + cloud.start_of(point), step);
        }
    }
    return kept;
}

/// Calls `use(stamps)` with a range of the stamps in this field of `data`, which is the cloud's or
/// a copy.
template <typename Message, typename Use>
auto with_stamps(const CheckedCloud<Message> &cloud, CloudField field, const std::uint8_t *data,
                 Use use) {
    return with_number_type(field.type, [&](auto number) {
        using Stored = decltype(number);
        // The library takes no stamps of 8 bits, nor signed ones of 16.
        using Stamp =
            std::conditional_t<sizeof(Stored) == 1 || std::is_same_v<Stored, std::int16_t>,
                               std::int32_t, Stored>;
        if (std::is_same_v<Stamp, Stored> && cloud.is_plain() && cloud.count() > 0) {
            return use(Strided{number_at<const Stamp>(data, field.offset), cloud.count(),
                               cloud.point_step()});
        }
        std::vector<Stamp> copy(cloud.count());
        for (std::size_t point = 0; point < copy.size(); ++point) {
            copy[point] = cloud.template read<Stamp>(point, field);
        }
        return use(Strided<const Stamp>{copy.data(), copy.size(), sizeof(Stamp)});
    });
}

} // namespace affinery::detail
