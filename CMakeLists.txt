cmake_minimum_required(VERSION 3.18)
project(qiskit_spidernest LANGUAGES CXX)

option(SPIDERNEST_SANITIZE "Build with the address and undefined-behaviour sanitisers" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# Each folder of _native/ that has a bindings.cpp is one extension module, named _<folder>.
set(native ${CMAKE_CURRENT_SOURCE_DIR}/qiskit_spidernest/_native)
file(GLOB shared_sources CONFIGURE_DEPENDS ${native}/common/*.cpp)
file(GLOB bindings CONFIGURE_DEPENDS ${native}/*/bindings.cpp)

if(SPIDERNEST_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g -O1
                      -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
  set(keep_symbols NOSTRIP)
endif()

add_library(common STATIC ${shared_sources})
set_target_properties(common PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(common PUBLIC ${native})
target_compile_options(common PUBLIC $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-Wall -Wextra>)

foreach(binding ${bindings})
  get_filename_component(folder ${binding} DIRECTORY)
  get_filename_component(name ${folder} NAME)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  nanobind_add_module(_${name} NOMINSIZE NB_SUPPRESS_WARNINGS ${keep_symbols} ${sources})
  target_link_libraries(_${name} PRIVATE common)
  install(TARGETS _${name} LIBRARY DESTINATION qiskit_spidernest/_native)
endforeach()
