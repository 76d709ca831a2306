#include <stdio.h>
#include <stdlib.h>

#include "check.h"

static int checks;

void check(bool condition, const char *text, const char *file, int line) {
  checks++;
  if (condition) return;
  fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
  _Exit(1);
}

void check_error(seck_error *error, uint32_t code, const char *words, const char *file, int line) {
  const char *report = seck_error_report(error);
  check(seck_error_code(error) == code && strstr(report, words), error ? report : "no error", file, line);
  seck_error_free(error);
}

void check_value(seck_value *value, const char *expected, const char *file, int line) {
  seck_value *text;
  check_error(seck_value_format(value, &text), 0, "", file, line);
  check(strcmp(text->bytes, expected) == 0, text->bytes, file, line);
  seck_value_free(text);
  seck_value_free(value);
}

seck_module *load(const char *text) {
  seck_loader *loader = seck_loader_new();
  seck_module *module;
  OK(seck_loader_load(loader, text, strlen(text), &module));
  seck_loader_free(loader);
  return module;
}

seck_module *load_ml(const char *source) {
  seck_loader *loader = seck_loader_new();
  seck_module *module;
  OK(seck_loader_load_ml(loader, source, strlen(source), &module));
  seck_loader_free(loader);
  return module;
}

seck_instance *instantiate(seck_module *module, const seck_function *function) {
  seck_linker *linker = seck_linker_new();
  seck_instance *instance;
  if (function) OK(seck_linker_define(linker, function));
  OK(seck_linker_instantiate(linker, module, NULL, NULL, &instance));
  seck_linker_free(linker);
  seck_module_free(module);
  return instance;
}

void count_call(void *data) { ++*(int *)data; }

int main(void) {
  test_loading();
  test_values();
  test_host_functions();
  test_pauses();
  test_misuse();
  printf("%d checks passed\n", checks);
  return 0;
}
