// Loading, policies, interfaces and the parts of an error.

#include "check.h"

#define TEXT(array) array, sizeof array - 1

static void a_refusal_has_a_code_and_a_place(void) {
  seck_loader *loader = seck_loader_new();
  seck_module *module;
  seck_error *error = seck_loader_load(loader, TEXT("quote 1\nquote true; add"), &module);
  const seck_diagnostic *first = seck_error_diagnostic(error, 0);
  CHECK(module == NULL && first->code == 302 && first->line == 2 && first->column == 12);
  CHECK(strcmp(first->message, seck_error_message(error)) == 0);
  CHECK(!seck_error_diagnostic(error, 1) && !seck_error_frame(error, 0) && !seck_error_exception(error));
  FAILS(error, 302, "error[E0302]");

  OK(seck_loader_set_limit(loader, "instructions", 2));
  OK(seck_loader_set_limit(loader, "width", 10));
  FAILS(seck_loader_load(loader, TEXT("quote 1; quote 2; add"), &module), 602, "is 2");
  FAILS(seck_loader_set_limit(loader, "height", 2), SECK_BAD_CALL, "height");
  seck_loader_free(loader);
}

static void a_binary_loads_again(void) {
  seck_module *module = load("export func seven() -> int { quote 7 }");
  seck_value *binary;
  seck_value *value;
  OK(seck_module_to_binary(module, &binary));
  seck_module_free(module);

  seck_loader *loader = seck_loader_new();
  FAILS(seck_loader_load(loader, binary->bytes, binary->length - 1, &module), 203, "");
  OK(seck_loader_load(loader, binary->bytes, binary->length, &module));
  seck_value_free(binary);
  seck_loader_free(loader);
  OK(seck_module_summary(module, &value));
  CHECK(strstr(value->bytes, "export seven: () -> int") != NULL);
  seck_value_free(value);

  seck_instance *instance = instantiate(module, NULL);
  OK(seck_instance_call(instance, "seven", NULL, 0, NULL, &value));
  SHOWS(value, "7");
  seck_instance_free(instance);
}

static void policies_are_checked(void) {
  seck_module *module = load(
      "capability log\n import log: string -{log}-> unit\n quote 0; ref r0; let count\n"
      "export func peek() -{read(r0)}-> int { fetch count; get }\n"
      "export func poke(n: int) -{write(r0)}-> unit { fetch count; fetch n; set }");
  const char *log[] = {"log", NULL};
  const char *r0[] = {"r0", NULL};
  OK(seck_module_check(module, &(seck_policy){.capabilities = log}));
  FAILS(seck_module_check(module, &(seck_policy){0}), 501, "log");
  OK(seck_module_check_export(module, "peek", &(seck_policy){.pure = true, .read_only = r0}));
  FAILS(seck_module_check_export(module, "peek", &(seck_policy){.pure = true}), 501, "read(r0)");
  FAILS(seck_module_check_export(module, "poke", &(seck_policy){.read_only = r0}), 501, "write(r0)");
  FAILS(seck_module_check(module, &(seck_policy){.pure = true, .capabilities = log}), SECK_BAD_CALL, "pure");
  seck_module_free(module);
}

static void interfaces_are_checked(void) {
  seck_interface *contract;
  FAILS(seck_interface_parse(TEXT("val total :"), &contract), 102, "");
  OK(seck_interface_parse(TEXT("val total : int -> int"), &contract));
  seck_module *fitting = load("export func total(n: int) -> int { fetch n }");
  seck_module *other = load("export func sum(n: int) -> int { fetch n }");
  OK(seck_module_check_interface(fitting, contract));
  FAILS(seck_module_check_interface(other, contract), 510, "total");
  seck_module_free(fitting);
  seck_module_free(other);
  seck_interface_free(contract);
}

static void ml_has_files_warnings_and_backtraces(void) {
  seck_loader *loader = seck_loader_new();
  seck_module *module;
  seck_value *value;
  OK(seck_loader_set_file_name(loader, "plugin.ml"));
  OK(seck_loader_add_source(loader, "money.ml", TEXT("let first (x :: _) = x")));
  OK(seck_loader_load_ml(loader, TEXT("\nlet[@export] share n = 100 / Money.first [n]"), &module));
  seck_loader_free(loader);
  OK(seck_module_warnings(module, &value));
  CHECK(strstr(value->bytes, "line 1 of \"money.ml\"") != NULL);
  seck_value_free(value);
  seck_instance_free(instantiate(module, NULL));

  loader = seck_loader_new();
  OK(seck_loader_set_file_name(loader, "share.seck"));
  OK(seck_loader_load(loader, TEXT("\nexport func share(n: int) -> int { quote 100; fetch n; div }"), &module));
  seck_loader_free(loader);
  seck_instance *instance = instantiate(module, NULL);
  seck_value zero = seck_int(0);
  seck_error *error = seck_instance_call(instance, "share", &zero, 1, NULL, &value);
  seck_instance_free(instance);
  const seck_frame *frame = seck_error_frame(error, 0);
  CHECK(strcmp(frame->function, "share") == 0 && strcmp(frame->file, "share.seck") == 0 && frame->line == 2);
  FAILS(error, 701, "in share at share.seck:2");
}

static void both_engines_use_the_same_fuel(void) {
  const char text[] = "quote 9; let n; while { fetch n; quote 0; gt } do { fetch n; quote 1; sub; assign n }";
  seck_status status[2];
  for (int native = 0; native < 2; native++) {
    seck_loader *loader = seck_loader_new();
    seck_module *module;
    if (native) OK(seck_loader_set_native(loader, true));
    OK(seck_loader_load(loader, TEXT(text), &module));
    seck_loader_free(loader);
#ifdef __x86_64__
    CHECK(seck_module_is_native(module) == native);
#endif
    seck_instance *instance = instantiate(module, NULL);
    OK(seck_instance_status(instance, &status[native]));
    seck_instance_free(instance);
  }
  CHECK(status[0].fuel_used > 9 && status[0].fuel_used == status[1].fuel_used);
}

void test_loading(void) {
  both_engines_use_the_same_fuel();
  a_refusal_has_a_code_and_a_place();
  a_binary_loads_again();
  policies_are_checked();
  interfaces_are_checked();
  ml_has_files_warnings_and_backtraces();
}
