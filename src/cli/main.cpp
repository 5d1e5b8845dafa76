#include "aprelax/aprelax.hpp"

int main(int argc, char** argv) { return aprelax::run_program(argc, argv); }
