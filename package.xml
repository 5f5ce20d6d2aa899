<?xml version="1.0"?>
<package format="3">
  <name>affinery</name>
  <version>0.1.0</version>
  <description>Transforms, de-skews, crops and projects point clouds in bulk, for C and C++</description>
  <!-- The format demands an address. This one is reserved, and reaches nobody. -->
  <maintainer email="maintainers@affinery.invalid">The Affinery developers</maintainer>
  <license>MIT</license>
  <license>Apache-2.0</license>

  <!-- It also needs the cargo of Rust 1.90 or later, which is newer than what rosdep would install. -->
  <buildtool_depend>cmake</buildtool_depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
