// Fuel, memory, deadlines, interruption and threads.

#include <pthread.h>

#include "check.h"

static const char LOOPS[] =
    "export func count(n: int) -> int {\n"
    "  while { fetch n; quote 0; gt } do { fetch n; quote 1; sub; assign n }; quote 7\n"
    "}\n"
    "export func spin() -> unit { while { quote true } do { }; quote () }\n"
    "export func dive(n: int) -> int { fetch dive; fetch n; app; neg }";

static void fuel_pauses_and_budgets_end_a_call(void) {
  seck_instance *instance = instantiate(load(LOOPS), NULL);
  seck_value rounds = seck_int(10000);
  seck_value *result;
  int pauses = 0;
  OK(seck_instance_set_fuel(instance, 1000));
  seck_error *error = seck_instance_call(instance, "count", &rounds, 1, NULL, &result);
  for (; seck_error_code(error) == SECK_OUT_OF_FUEL; pauses++) {
    seck_error_free(error);
    OK(seck_instance_set_fuel(instance, 1000));
    error = seck_instance_resume(instance, &result);
  }
  OK(error);
  SHOWS(result, "7");
  CHECK(pauses >= 10);

  OK(seck_instance_set_fuel(instance, SECK_UNLIMITED));
  FAILS(seck_instance_call(instance, "spin", NULL, 0, &(seck_budget){0, SECK_UNLIMITED}, &result), SECK_OUT_OF_FUEL, "");
  FAILS(seck_instance_call(instance, "spin", NULL, 0, &(seck_budget){SECK_UNLIMITED, 1000}, &result), SECK_TIMED_OUT, "");
  FAILS(seck_instance_resume(instance, &result), SECK_BAD_CALL, "no paused call");
  seck_instance_free(instance);
}

static void the_main_code_pauses_and_memory_is_limited(void) {
  seck_linker *linker = seck_linker_new();
  seck_module *module = load(LOOPS);
  seck_instance *instance;
  seck_value *result;
  seck_value zero = seck_int(0);
  OK(seck_linker_set_limit(linker, "memory", 1 << 20));
  OK(seck_linker_set_limit(linker, "fuel", 0));
  FAILS(seck_linker_set_limit(linker, "time", 1), SECK_BAD_CALL, "time");
  OK(seck_linker_link(linker, module, NULL, &instance));
  FAILS(seck_instance_start(instance, NULL), SECK_OUT_OF_FUEL, "");
  OK(seck_instance_set_fuel(instance, SECK_UNLIMITED));
  OK(seck_instance_resume(instance, &result));
  SHOWS(result, "()");
  FAILS(seck_instance_call(instance, "dive", &zero, 1, NULL, &result), SECK_OUT_OF_MEMORY, "1048576");
  seck_instance_free(instance);
  seck_module_free(module);
  seck_linker_free(linker);
}

static void *spin(void *instance) {
  seck_value *result;
  return seck_instance_call(instance, "spin", NULL, 0, NULL, &result);
}

static void another_thread_interrupts(void) {
  seck_instance *instance = instantiate(load(LOOPS), NULL);
  seck_interrupter *interrupter;
  seck_status status;
  pthread_t thread;
  void *error;
  OK(seck_instance_interrupter(instance, &interrupter));
  CHECK(pthread_create(&thread, NULL, spin, instance) == 0);
  OK(seck_interrupter_interrupt(interrupter));
  CHECK(pthread_join(thread, &error) == 0);
  FAILS(error, SECK_INTERRUPTED, "");
  OK(seck_instance_status(instance, &status));
  CHECK(status.is_paused && !status.is_suspended);
  OK(seck_instance_abandon(instance));
  OK(seck_instance_status(instance, &status));
  CHECK(!status.is_paused && !seck_interrupter_withdraw(interrupter));

  seck_instance_free(instance);
  OK(seck_interrupter_interrupt(interrupter));
  CHECK(seck_interrupter_withdraw(interrupter));
  seck_interrupter_free(interrupter);
}

void test_pauses(void) {
  fuel_pauses_and_budgets_end_a_call();
  the_main_code_pauses_and_memory_is_limited();
  another_thread_interrupts();
}
