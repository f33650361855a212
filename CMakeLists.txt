cmake_minimum_required(VERSION 3.20...4.0)
project(fstgrammar LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

if(CMAKE_CXX_BYTE_ORDER STREQUAL "BIG_ENDIAN")
  message(FATAL_ERROR "fstgrammar reads and writes its files only on little-endian processors")
endif()

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

option(FSTGRAMMAR_SANITIZE "Check memory accesses and undefined behaviour at run time" OFF)
if(FSTGRAMMAR_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Looking for warnings, and collecting its own garbage early, take an eighth of GCC's time.
option(FSTGRAMMAR_WARNINGS "Look for warnings, and stop at any" OFF)
if(FSTGRAMMAR_WARNINGS)
  set(diagnostics -Wall -Wextra -Werror)
else()
  set(diagnostics -w)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(--param=ggc-min-heapsize=524288)
endif()

# Each owner's folder is one extension module, so a command loads only what it uses. Its kernels
# are headers, and bindings.cpp is all that is compiled.
foreach(owner IN ITEMS core search algorithms parsing ngram rules learning spelling tagging pronunciation)
  nanobind_add_module(${owner} NOMINSIZE NB_DOMAIN fstgrammar fstgrammar/_native/${owner}/bindings.cpp)
  target_include_directories(${owner} PRIVATE fstgrammar/_native)
  target_link_libraries(${owner} PRIVATE Threads::Threads)
  # Fused multiply-add would make costs, and so ties, differ between processors.
  if(MSVC)
    target_compile_options(${owner} PRIVATE /fp:precise /utf-8 /permissive- /Zc:lambda)
  else()
    target_compile_options(${owner} PRIVATE -ffp-contract=off ${diagnostics})
  endif()
  # These follow pointers more than they loop over numbers, so -O3 only lengthens their build.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND owner MATCHES "core|algorithms|rules")
    target_compile_options(${owner} PRIVATE $<$<CONFIG:Release>:-O2>)
  endif()
  # A precompiled header is shared only among modules with the same definitions.
  set_target_properties(${owner} PROPERTIES DEFINE_SYMBOL "")
  if(owner STREQUAL "core")
    target_precompile_headers(core PRIVATE fstgrammar/_native/binding.hpp)
  else()
    target_precompile_headers(${owner} REUSE_FROM core)
  endif()
  install(TARGETS ${owner} LIBRARY DESTINATION fstgrammar/_native)
endforeach()

# nanobind's own sources compile in half the time as one file.
if(TARGET nanobind-static)
  set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(nanobind-static PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endif()

# The ready projects, for `fstc init --example`. An editable install finds them in the checkout.
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(DIRECTORY rules paradigms ngram DESTINATION fstgrammar/examples
          PATTERN build EXCLUDE PATTERN __pycache__ EXCLUDE)
endif()
