cmake_minimum_required(VERSION 3.26)
project(bbqp LANGUAGES C)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})

# A fused multiply-add rounds differently, and every kernel set must give the same search.
# MSVC fuses nothing unless it is told to, since its version of 2022.
if(NOT MSVC)
  add_compile_options(-ffp-contract=off -fno-trapping-math)
elseif(CMAKE_C_COMPILER_ID STREQUAL Clang)
  set(gnu_prefix /clang:) # with which clang-cl takes GCC's flags
  add_compile_options(/clang:-ffp-contract=off /clang:-fno-trapping-math /clang:-O3)
endif()

set(directives language_level=3 wraparound=False cdivision=True auto_pickle=False binding=False
    freethreading_compatible=True)
option(BBQP_SANITIZE "AddressSanitizer, UBSan and Cython's own checks; see .ci/sanitize" OFF)
if(BBQP_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -O1 -g -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
else()
  list(APPEND directives boundscheck=False initializedcheck=False)
endif()
list(JOIN directives "," directives)

if(SKBUILD_SABI_VERSION)
  set(stable_abi USE_SABI ${SKBUILD_SABI_VERSION})
endif()

# Each .pyx file becomes an extension module. Only those whose sources have changed are rebuilt.
file(GLOB modules RELATIVE ${PROJECT_SOURCE_DIR}/src CONFIGURE_DEPENDS
  src/bbqp/_core.pyx src/bbqp/_native/*.pyx)
file(GLOB_RECURSE cython_sources CONFIGURE_DEPENDS src/*.pyx src/*.pxd src/*.pxi)
foreach(module IN LISTS modules ITEMS bbqp/_native/_cyutility)
  cmake_path(GET module STEM name)
  cmake_path(GET module PARENT_PATH package)
  list(APPEND c_files ${PROJECT_BINARY_DIR}/${name}.c)
  python_add_library(${name} MODULE WITH_SOABI ${stable_abi} ${PROJECT_BINARY_DIR}/${name}.c)
  target_include_directories(${name} PRIVATE src/bbqp/_kernels)
  add_dependencies(${name} transpile)
  install(TARGETS ${name} DESTINATION ${package})
endforeach()
add_custom_command(OUTPUT transpiled BYPRODUCTS ${c_files} DEPENDS ${cython_sources}
  COMMAND ${Python_EXECUTABLE} ../transpile.py ${PROJECT_BINARY_DIR} ${directives} ${modules}
  COMMAND ${CMAKE_COMMAND} -E touch ${PROJECT_BINARY_DIR}/transpiled
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/src VERBATIM)
add_custom_target(transpile DEPENDS transpiled)
target_sources(_base PRIVATE src/bbqp/_kernels/dispatch.c)
if(NOT MSVC)
  target_compile_options(_cyutility PRIVATE -O1) # it has no hot loop, and compiles twice as fast
endif()

# One source, compiled once per instruction set. No other file gets these flags.
function(add_kernels name)
  list(TRANSFORM ARGN PREPEND "${gnu_prefix}")
  add_library(kernels_${name} OBJECT src/bbqp/_kernels/kernels.c)
  target_compile_definitions(kernels_${name} PRIVATE KERNEL_SET=${name})
  target_compile_options(kernels_${name} PRIVATE ${ARGN})
  target_link_libraries(_base PRIVATE kernels_${name})
endfunction()

# Ask the compiler: when cross-compiling, the host's processor is not the target's.
include(CheckSourceCompiles)
check_source_compiles(C "
  #if !(defined(__x86_64__) || defined(_M_X64)) || defined(_M_ARM64EC)
  #error
  #endif
  int main(void) { return 0; }" BBQP_X86_64)

set(BBQP_SIMDE "" CACHE PATH "SIMDe's headers, to emulate the AVX-512 kernels; see .ci/avx512")

add_kernels(baseline)
if(BBQP_SIMDE)
  target_compile_definitions(_base PRIVATE BBQP_SIMDE)
  add_kernels(avx512 -include immintrin.h -Werror=implicit-function-declaration -Wno-psabi)
  target_include_directories(kernels_avx512 PRIVATE .ci/simde ${BBQP_SIMDE})
elseif(BBQP_X86_64)
  target_compile_definitions(_base PRIVATE BBQP_X86_64)
  if(MSVC AND NOT gnu_prefix)
    add_kernels(avx2 /arch:AVX2)
    add_kernels(avx512 /arch:AVX512)
  else()
    if(CMAKE_C_COMPILER_ID STREQUAL GNU)
      # GCC would clear each accumulator with `rep stos`, which is slower than adding a short row.
      set(clearing -mstringop-strategy=vector_loop)
    endif()
    add_kernels(avx2 -mavx2 -mpopcnt ${clearing})
    add_kernels(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mpopcnt
      -mprefer-vector-width=512)
  endif()
endif()
