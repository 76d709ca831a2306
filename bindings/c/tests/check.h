// What the tests share. A check that fails ends the program.
#pragma once

#include <seck.h>

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define OK(call) check_error(call, 0, "", __FILE__, __LINE__)
// The call fails with this code, and its report has these words.
#define FAILS(call, code, words) check_error(call, code, words, __FILE__, __LINE__)
// The value is formatted as this text. This frees it.
#define SHOWS(value, text) check_value(value, text, __FILE__, __LINE__)

#define HOST_FUNCTION(name)                                                                       \
  static seck_error *name(__attribute__((unused)) void *data, __attribute__((unused)) seck_caller *caller, \
                          __attribute__((unused)) const seck_value *arguments, __attribute__((unused)) size_t count)

void check(bool condition, const char *text, const char *file, int line);
void check_error(seck_error *error, uint32_t code, const char *words, const char *file, int line);
void check_value(seck_value *value, const char *expected, const char *file, int line);

seck_module *load(const char *text);
seck_module *load_ml(const char *source);
// It frees the module. `function` may be NULL.
seck_instance *instantiate(seck_module *module, const seck_function *function);
// A finalizer whose data is an `int` that counts its calls.
void count_call(void *data);

void test_loading(void);
void test_values(void);
void test_host_functions(void);
void test_pauses(void);
void test_misuse(void);
