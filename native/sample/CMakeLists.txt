cmake_minimum_required(VERSION 3.18)
project(RidgelineSample LANGUAGES C)

add_library(nearest SHARED nearest.c)
target_compile_features(nearest PRIVATE c_std_11)
target_include_directories(nearest PRIVATE ../include)
configure_file(nearest.json nearest.json COPYONLY)
