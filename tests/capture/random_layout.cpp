#include "tests/capture/random_layout.hpp"

#include <algorithm>

#include "tests/support/shaders.hpp"

namespace weir::test {
namespace {

uint32_t alignUp(uint32_t value, uint32_t alignment) { return (value + alignment - 1) / alignment * alignment; }

/// A GLSL type. Its fields' names and offsets are relative to a variable of the type.
struct Type {
  std::string name;
  std::string arraySizes;
  uint32_t size = 0;
  uint32_t alignment = 4;
  uint32_t locations = 0;
  std::vector<Field> fields;

  std::string declare(const std::string& variable) const { return text(name, ' ', variable, arraySizes, ';'); }

  /// Packs `part` after what the type holds so far, and returns its offset.
  uint32_t append(const Type& part, const std::string& access) {
    const uint32_t offset = alignUp(size, part.alignment);
    for (const Field& field : part.fields) fields.push_back({access + field.name, field.scalar, offset + field.offset});
    size = offset + part.size;
    alignment = std::max(alignment, part.alignment);
    locations += part.locations;
    return offset;
  }
};

Type scalarType(Scalar scalar) {
  constexpr const char* kNames[] = {"float", "int", "uint", "double"};
  const uint32_t size = scalar == Scalar::Double ? 8 : 4;
  return {kNames[static_cast<int>(scalar)], "", size, size, 1, {{"", scalar, 0}}};
}

Type repeated(const Type& element, uint32_t count) {
  Type type;
  for (uint32_t i = 0; i < count; ++i) type.append(element, text('[', i, ']'));
  return type;
}

Type vectorType(Scalar scalar, uint32_t components) {
  constexpr const char* kNames[] = {"vec", "ivec", "uvec", "dvec"};
  Type type = repeated(scalarType(scalar), components);
  type.name = text(kNames[static_cast<int>(scalar)], components);
  type.locations = type.size > 16 ? 2 : 1;
  return type;
}

Type matrixType(Scalar scalar, uint32_t columns, uint32_t rows) {
  Type type = repeated(vectorType(scalar, rows), columns);
  type.name = text(scalar == Scalar::Double ? "dmat" : "mat", columns, 'x', rows);
  return type;
}

Type arrayType(const Type& element, uint32_t count) {
  Type type = repeated(element, count);
  type.name = element.name;
  type.arraySizes = text('[', count, ']', element.arraySizes);
  return type;
}

class LayoutBuilder {
 public:
  LayoutBuilder(Random& random, const LayoutRequest& request) : random_(random), request_(request) {
    contents_.resize(request.streams.size());
  }

  CaptureLayout build() {
    const auto buffers = static_cast<uint32_t>(contents_.size());
    if (buffers >= 2 && request_.streams[0] == request_.streams[1] && random_.oneIn(2)) addBlockArray();
    if (random_.oneIn(3)) addBuiltIns(random_.below(buffers));
    for (uint32_t buffer = 0; buffer < buffers; ++buffer) {
      const uint32_t share = (request_.maxLocations - nextLocation_) / (buffers - buffer);
      const uint32_t end = nextLocation_ + (random_.oneIn(4) ? 1 : share);
      while (nextLocation_ < end) addOutput(buffer, end - nextLocation_);
    }
    return finish();
  }

 private:
  Type randomType(int depth) {
    const Scalar scalar = random_.pick({Scalar::Float, Scalar::Float, Scalar::Int, Scalar::Uint, Scalar::Double});
    const uint32_t rows = random_.between(2, 4);
    switch (random_.below(depth > 0 ? 8 : 4)) {
      case 0: return scalarType(scalar);
      case 1: return matrixType(scalar == Scalar::Double ? scalar : Scalar::Float, random_.between(2, 4), rows);
      case 2:
      case 3: return vectorType(scalar, rows);
      case 4:
      case 5: return arrayType(randomType(depth - 1), rows - 1);
      default: return randomStruct(depth - 1);
    }
  }

  Type randomStruct(int depth) {
    Type type{.name = text("Struct", nextName_++)};
    std::string members;
    for (int i = random_.between(1, 3); i > 0; --i) {
      const Type member = randomType(depth);
      members += member.declare(text("field", i));
      type.append(member, text(".field", i));
    }
    type.size = alignUp(type.size, type.alignment);
    structs_ += text("struct ", type.name, " { ", members, " };\n");
    return type;
  }

  Type randomTypeWithin(uint32_t locations) {
    while (true) {
      const std::string before = structs_;
      Type type = randomType(2);
      if (type.locations <= locations) return type;
      structs_ = before;
    }
  }

  /// Returns the offset of `type`, which sometimes follows a hole.
  uint32_t place(Type& contents, const Type& type, const std::string& name) {
    if (random_.oneIn(4)) contents.size += 4 * random_.between(1, 3);
    return contents.append(type, name);
  }

  std::string qualifiers(uint32_t buffer) const {
    const std::string stream = request_.geometryShader ? text(", stream = ", request_.streams[buffer]) : "";
    return text("xfb_buffer = ", buffer, ", xfb_stride = STRIDE", buffer, stream);
  }

  void addOutput(uint32_t buffer, uint32_t locations) {
    const std::string name = text("output", nextName_++);
    outputs_ += text("layout(location = ", nextLocation_, ", ", qualifiers(buffer));
    if (locations >= 2 && random_.oneIn(3)) {
      outputs_ +=
          text(") out Block", name, " {\n", blockMembers(contents_[buffer], name, locations), "} ", name, ";\n");
      return;
    }
    const Type type = randomTypeWithin(locations);
    const bool captured = contents_[buffer].fields.empty() || !random_.oneIn(6);
    if (captured) outputs_ += text(", xfb_offset = ", place(contents_[buffer], type, name));
    outputs_ += text(") out ", type.declare(name), '\n');
    nextLocation_ += type.locations;
  }

  std::string blockMembers(Type& contents, const std::string& instance, uint32_t locations) {
    std::string members;
    for (int i = random_.between(1, 3); i > 0 && locations > 0; --i) {
      const Type type = randomTypeWithin(locations);
      const std::string name = text("member", i);
      if (members.empty() || !random_.oneIn(4)) {
        members += text("  layout(xfb_offset = ", place(contents, type, text(instance, '.', name)), ')');
      }
      members += text("  ", type.declare(name), '\n');
      locations -= type.locations;
      nextLocation_ += type.locations;
    }
    return members;
  }

  /// Element k goes to buffer k, at the same offsets.
  void addBlockArray() {
    Type element;
    const std::string members = blockMembers(element, "", 4);
    outputs_ += text("layout(location = 0, ", qualifiers(0), ") out Spread {\n", members, "} spread[2];\n");
    for (uint32_t buffer = 0; buffer < 2; ++buffer) contents_[buffer].append(element, text("spread[", buffer, ']'));
    nextLocation_ *= 2;
    hasBlockArray_ = true;
  }

  void addBuiltIns(uint32_t buffer) {
    if (request_.streams[buffer] != 0) return;
    outputs_ += text("layout(", qualifiers(buffer), ") out gl_PerVertex {\n");
    const auto add = [&](const Type& type, const char* name) {
      outputs_ += text("  layout(xfb_offset = ", place(contents_[buffer], type, name), ") ", type.declare(name), '\n');
    };
    const Type number = scalarType(Scalar::Float);
    add(vectorType(Scalar::Float, 4), "gl_Position");
    if (random_.oneIn(2)) {
      add(number, "gl_PointSize");
    } else {
      outputs_ += "  float gl_PointSize;\n";
    }
    if (random_.oneIn(2)) add(arrayType(number, random_.between(1, 5)), "gl_ClipDistance");
    if (random_.oneIn(2)) add(arrayType(number, random_.between(1, 3)), "gl_CullDistance");
    outputs_ += "};\n";
  }

  CaptureLayout finish() {
    CaptureLayout layout;
    for (size_t buffer = 0; buffer < contents_.size(); ++buffer) {
      const Type& contents = contents_[buffer];
      const uint32_t stride = alignUp(contents.size + random_.pick({0, 0, 4, 20}), contents.alignment);
      layout.buffers.push_back({request_.streams[buffer], stride, contents.fields});
    }
    if (hasBlockArray_) {
      const uint32_t stride = alignUp(std::max(layout.buffers[0].stride, layout.buffers[1].stride), 8);
      layout.buffers[0].stride = layout.buffers[1].stride = stride;
    }
    for (size_t buffer = 0; buffer < contents_.size(); ++buffer) {
      layout.declarations += text("#define STRIDE", buffer, ' ', layout.buffers[buffer].stride, '\n');
    }
    layout.declarations += structs_ + outputs_;
    return layout;
  }

  Random& random_;
  const LayoutRequest& request_;
  /// Each buffer's record, seen as a struct.
  std::vector<Type> contents_;
  std::string structs_;
  std::string outputs_;
  uint32_t nextLocation_ = 0;
  uint32_t nextName_ = 0;
  bool hasBlockArray_ = false;
};

}  // namespace

CaptureLayout randomLayout(Random& random, const LayoutRequest& request) {
  return LayoutBuilder(random, request).build();
}

}  // namespace weir::test
