cmake_minimum_required(VERSION 3.18...4.0)
project(fstgrammar LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

option(FSTGRAMMAR_SANITIZE "Check memory accesses and undefined behaviour at run time" OFF)
if(FSTGRAMMAR_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Each .cpp file is one kernel and one extension module, so a command loads only what it uses.
file(GLOB kernels CONFIGURE_DEPENDS fstgrammar/_native/*.cpp)
foreach(source IN LISTS kernels)
  get_filename_component(kernel ${source} NAME_WE)
  nanobind_add_module(${kernel} NOMINSIZE NB_DOMAIN fstgrammar ${source})
  target_link_libraries(${kernel} PRIVATE Threads::Threads)
  if(NOT MSVC)
    # Fused multiply-add would make costs, and so ties, differ between processors.
    target_compile_options(${kernel} PRIVATE -Wall -Wextra -ffp-contract=off)
  endif()
  install(TARGETS ${kernel} LIBRARY DESTINATION fstgrammar/_native)
endforeach()

# The ready projects, for `fstc init --example`. An editable install finds them in the checkout.
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(DIRECTORY rules paradigms ngram DESTINATION fstgrammar/examples
          PATTERN build EXCLUDE PATTERN __pycache__ EXCLUDE)
endif()
