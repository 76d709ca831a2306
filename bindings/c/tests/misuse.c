// A null, a wrong kind or a bad length is an error, and harms nothing.

#include "check.h"

#define REFUSED(call, words) FAILS(call, SECK_BAD_CALL, words)
#define NULL_REFUSED(call) REFUSED(call, "NULL")

static const char SAME[] = "export func same(n: int) -> int { fetch n }";

static void nulls_in_loading(void) {
  seck_loader *loader = seck_loader_new();
  seck_module *module = load(SAME);
  seck_module *loaded;
  seck_interface *contract;
  seck_value *value;
  NULL_REFUSED(seck_loader_set_limit(NULL, "width", 1));
  NULL_REFUSED(seck_loader_set_limit(loader, NULL, 1));
  NULL_REFUSED(seck_loader_set_file_name(NULL, "a"));
  NULL_REFUSED(seck_loader_set_file_name(loader, NULL));
  REFUSED(seck_loader_set_file_name(loader, "\xff"), "UTF-8");
  NULL_REFUSED(seck_loader_set_atomic(NULL, true));
  NULL_REFUSED(seck_loader_set_native(NULL, true));
  CHECK(!seck_module_is_native(NULL));
  NULL_REFUSED(seck_loader_set_interface(loader, NULL));
  NULL_REFUSED(seck_loader_add_source(NULL, "a.ml", "", 0));
  NULL_REFUSED(seck_loader_add_source(loader, "a.ml", NULL, 1));
  NULL_REFUSED(seck_loader_load(NULL, "", 0, &loaded));
  NULL_REFUSED(seck_loader_load(loader, NULL, 1, &loaded));
  NULL_REFUSED(seck_loader_load(loader, "", 0, NULL));
  NULL_REFUSED(seck_loader_load_ml(NULL, "", 0, &loaded));
  NULL_REFUSED(seck_loader_load_ml(loader, NULL, 1, &loaded));
  REFUSED(seck_loader_load(loader, SAME, SIZE_MAX, &loaded), "length");
  REFUSED(seck_loader_load_ml(loader, SAME, SIZE_MAX, &loaded), "length");
  NULL_REFUSED(seck_interface_parse(NULL, 1, &contract));
  NULL_REFUSED(seck_interface_parse("", 0, NULL));
  NULL_REFUSED(seck_module_check(NULL, &(seck_policy){0}));
  NULL_REFUSED(seck_module_check(module, NULL));
  NULL_REFUSED(seck_module_check_export(module, NULL, &(seck_policy){0}));
  NULL_REFUSED(seck_module_check_interface(module, NULL));
  NULL_REFUSED(seck_module_summary(NULL, &value));
  NULL_REFUSED(seck_module_warnings(NULL, &value));
  NULL_REFUSED(seck_module_to_binary(module, NULL));
  seck_module_free(module);
  seck_loader_free(loader);
}

HOST_FUNCTION(nothing) { return NULL; }

static void nulls_in_linking(void) {
  seck_linker *linker = seck_linker_new();
  seck_module *module = load(SAME);
  seck_instance *instance;
  int finalized = 0;
  const seck_kind unknown = 99;
  NULL_REFUSED(seck_linker_set_limit(NULL, "fuel", 1));
  NULL_REFUSED(seck_linker_define(linker, NULL));
  NULL_REFUSED(seck_linker_define(NULL, &(seck_function){"f", NULL, NULL, 0, nothing, &finalized, count_call}));
  NULL_REFUSED(seck_linker_define(linker, &(seck_function){NULL, NULL, NULL, 0, nothing, &finalized, count_call}));
  NULL_REFUSED(seck_linker_define(linker, &(seck_function){"f", NULL, NULL, 1, nothing, &finalized, count_call}));
  NULL_REFUSED(seck_linker_define(linker, &(seck_function){"f", NULL, NULL, 0, NULL, &finalized, count_call}));
  REFUSED(seck_linker_define(linker, &(seck_function){"f", NULL, &unknown, 1, nothing, &finalized, count_call}), "99");
  NULL_REFUSED(seck_linker_link(NULL, module, NULL, &instance));
  NULL_REFUSED(seck_linker_link(linker, NULL, NULL, &instance));
  NULL_REFUSED(seck_linker_instantiate(linker, module, NULL, NULL, NULL));
  seck_module_free(module);
  seck_linker_free(linker);
  CHECK(finalized == 0);
}

static void nulls_in_running(void) {
  seck_instance *instance = instantiate(load(SAME), NULL);
  seck_value one = seck_int(1);
  seck_value *value;
  seck_resource *resource;
  seck_interrupter *interrupter;
  const seck_value *field;
  void *data;
  NULL_REFUSED(seck_instance_start(NULL, NULL));
  NULL_REFUSED(seck_instance_call(NULL, "same", &one, 1, NULL, &value));
  NULL_REFUSED(seck_instance_call(instance, NULL, &one, 1, NULL, &value));
  NULL_REFUSED(seck_instance_call(instance, "same", NULL, 1, NULL, &value));
  NULL_REFUSED(seck_instance_call(instance, "same", &one, 1, NULL, NULL));
  NULL_REFUSED(seck_instance_call_handle(instance, NULL, &one, 1, NULL, &value));
  NULL_REFUSED(seck_instance_export(instance, NULL, &value));
  NULL_REFUSED(seck_instance_resume(NULL, &value));
  NULL_REFUSED(seck_instance_resume_with(NULL, one, &value));
  NULL_REFUSED(seck_instance_resume_with_error(NULL, seck_error_new("freed"), &value));
  NULL_REFUSED(seck_instance_resume_with_error(instance, NULL, &value));
  NULL_REFUSED(seck_instance_abandon(NULL));
  NULL_REFUSED(seck_instance_set_fuel(NULL, 1));
  NULL_REFUSED(seck_instance_collect(NULL));
  NULL_REFUSED(seck_instance_release(instance, NULL));
  NULL_REFUSED(seck_instance_status(instance, NULL));
  NULL_REFUSED(seck_instance_interrupter(NULL, &interrupter));
  NULL_REFUSED(seck_interrupter_interrupt(NULL));
  NULL_REFUSED(seck_caller_return(NULL, one));
  NULL_REFUSED(seck_caller_call(NULL, NULL, NULL, 0, &value));
  NULL_REFUSED(seck_caller_export(NULL, "same", &value));
  NULL_REFUSED(seck_caller_release(NULL, &one));
  NULL_REFUSED(seck_caller_charge(NULL, 1));
  NULL_REFUSED(seck_caller_suspend(NULL));
  NULL_REFUSED(seck_resource_new(NULL, NULL, NULL, &resource));
  NULL_REFUSED(seck_resource_data(NULL, "conn", &data));
  NULL_REFUSED(seck_resource_close(NULL));
  NULL_REFUSED(seck_value_field(NULL, "a", SECK_ANY, &field));
  NULL_REFUSED(seck_value_copy(NULL, &value));
  NULL_REFUSED(seck_value_format(&one, NULL));
  NULL_REFUSED(seck_error_new(NULL));
  NULL_REFUSED(seck_error_raise("Odd", NULL, 1));
  CHECK(!seck_caller_state(NULL) && !seck_interrupter_withdraw(NULL) && !seck_error_message(NULL)[0]);
  CHECK(!seck_error_frame(NULL, 0) && !seck_error_diagnostic(NULL, 0) && !seck_error_exception(NULL));
  seck_instance_free(instance);

  seck_error_free(NULL);
  seck_value_free(NULL);
  seck_loader_free(NULL);
  seck_interface_free(NULL);
  seck_module_free(NULL);
  seck_linker_free(NULL);
  seck_instance_free(NULL);
  seck_resource_free(NULL);
  seck_interrupter_free(NULL);
}

static void bad_values(void) {
  seck_instance *instance = instantiate(load(SAME), NULL);
  seck_value pair[] = {seck_int(1), seck_int(2)};
  seck_value endless = seck_items(SECK_LIST, &endless, 1);
  const struct {
    seck_value value;
    const char *words;
  } cases[] = {
      {seck_float(1), "expects `int`"},
      {seck_of_kind(SECK_ANY), "not a kind"},
      {{.kind = SECK_BOOL, .integer = 2}, "0 or 1"},
      {seck_string(NULL), "`bytes` is NULL"},
      {seck_bytes("a", SIZE_MAX), "length"},
      {seck_items(SECK_LIST, NULL, 1), "`items` is NULL"},
      {seck_items(SECK_TUPLE, pair, SIZE_MAX / 2), "length"},
      {seck_items(SECK_OPTION, pair, 2), "one item or none"},
      {seck_items(SECK_RECORD, pair, 2), "`label` is NULL"},
      {seck_variant(NULL, pair, 2), "`name` is NULL"},
      {seck_of_kind(SECK_HANDLE), "`handle` is NULL"},
      {seck_of_resource(NULL), "`resource` is NULL"},
      {endless, "contains itself"},
  };
  seck_value *result;
  for (size_t nth = 0; nth < sizeof cases / sizeof *cases; nth++) {
    result = pair;
    REFUSED(seck_instance_call(instance, "same", &cases[nth].value, 1, NULL, &result), cases[nth].words);
    CHECK(result == NULL);
  }
  REFUSED(seck_instance_call(instance, "same", pair, 2, NULL, &result), "takes 1 argument");
  REFUSED(seck_instance_call(instance, "same", pair, SIZE_MAX, NULL, &result), "length");
  REFUSED(seck_instance_call(instance, "other", pair, 1, NULL, &result), "exports nothing called");
  OK(seck_instance_call(instance, "same", pair, 1, NULL, &result));
  SHOWS(result, "1");
  seck_instance_free(instance);
}

void test_misuse(void) {
  nulls_in_loading();
  nulls_in_linking();
  nulls_in_running();
  bad_values();
}
