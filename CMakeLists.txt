cmake_minimum_required(VERSION 3.26)
project(bbqp LANGUAGES C)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(Cython MODULE REQUIRED)
include(UseCython)

if(NOT MSVC)
  # A fused multiply-add rounds differently, and every kernel set must give the same search.
  add_compile_options(-ffp-contract=off -fno-trapping-math)
endif()

# The directives are here because those in the header of _core.pyx cannot be overridden.
option(BBQP_SANITIZE "AddressSanitizer, UBSan and Cython's own checks; see .ci/sanitize" OFF)
if(BBQP_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -O1 -g -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
  set(cython_checks CYTHON_ARGS -X boundscheck=True,initializedcheck=True)
else()
  set(cython_checks CYTHON_ARGS -X boundscheck=False,initializedcheck=False)
endif()

cython_transpile(src/bbqp/_core.pyx LANGUAGE C ${cython_checks} OUTPUT_VARIABLE core_c)
if(SKBUILD_SABI_VERSION)
  set(stable_abi USE_SABI ${SKBUILD_SABI_VERSION})
endif()
python_add_library(_core MODULE WITH_SOABI ${stable_abi} ${core_c} src/bbqp/_kernels/dispatch.c)
target_include_directories(_core PRIVATE src/bbqp/_kernels)

# One source, compiled once per instruction set. No other file gets these flags.
function(add_kernels name)
  add_library(kernels_${name} OBJECT src/bbqp/_kernels/kernels.c)
  target_compile_definitions(kernels_${name} PRIVATE KERNEL_SET=${name})
  target_compile_options(kernels_${name} PRIVATE ${ARGN})
  target_link_libraries(_core PRIVATE kernels_${name})
endfunction()

# Ask the compiler: when cross-compiling, the host's processor is not the target's.
include(CheckSourceCompiles)
check_source_compiles(C "
  #if !(defined(__x86_64__) || defined(_M_X64)) || defined(_M_ARM64EC)
  #error
  #endif
  int main(void) { return 0; }" BBQP_X86_64)

add_kernels(baseline)
if(BBQP_X86_64)
  target_compile_definitions(_core PRIVATE BBQP_X86_64)
  if(MSVC)
    add_kernels(avx2 /arch:AVX2)
    add_kernels(avx512 /arch:AVX512)
  else()
    # GCC would clear each accumulator with `rep stos`, which takes longer than adding a short row.
    add_kernels(avx2 -mavx2 $<$<C_COMPILER_ID:GNU>:-mstringop-strategy=vector_loop>)
    add_kernels(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mprefer-vector-width=512)
  endif()
endif()

install(TARGETS _core DESTINATION bbqp)
