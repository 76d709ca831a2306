// Host functions: their results, failures, callbacks and lifetimes.

#include "check.h"

static const seck_kind INT[] = {SECK_INT};
static const seck_kind HANDLE[] = {SECK_HANDLE};

static const char ASKING[] =
    "exception Odd(int)\n import ask: int -{raise(Odd)}-> int\n"
    "export func bare(n: int) -{raise(Odd)}-> int { fetch ask; fetch n; app }";

static seck_error *call_int(seck_instance *instance, const char *name, int64_t n, seck_value **out) {
  seck_value argument = seck_int(n);
  return seck_instance_call(instance, name, &argument, 1, NULL, out);
}

HOST_FUNCTION(halve) {
  int64_t n = arguments[0].integer;
  if (n < 0) return seck_error_new("it is negative");
  if (n == 0) return seck_caller_return(caller, seck_string("zero"));
  if (n % 2) return seck_error_raise("Odd", arguments, 1);
  OK(seck_caller_charge(caller, 5000));
  return seck_caller_return(caller, seck_int(n / 2));
}

static void it_returns_fails_or_raises(void) {
  int finalized = 0;
  seck_instance *instance = instantiate(load(ASKING), &(seck_function){"ask", NULL, INT, 1, halve, &finalized, count_call});
  seck_value *result;
  FAILS(call_int(instance, "bare", -2, &result), SECK_HOST_FAILED, "it is negative");
  FAILS(call_int(instance, "bare", 0, &result), SECK_HOST_FAILED, "expects `int`");
  seck_error *error = call_int(instance, "bare", 7, &result);
  const seck_value *exception = seck_error_exception(error);
  CHECK(strcmp(exception->name, "Odd") == 0 && exception->count == 1 && exception->items[0].integer == 7);
  FAILS(error, SECK_UNCAUGHT_EXCEPTION, "Odd(7)");
  OK(call_int(instance, "bare", 8, &result));
  SHOWS(result, "4");
  seck_status status;
  OK(seck_instance_status(instance, &status));
  CHECK(status.fuel_used > 5000 && status.memory_used > 0 && finalized == 0);
  seck_instance_free(instance);
  CHECK(finalized == 1);
}

HOST_FUNCTION(note_state) {
  count_call(seck_caller_state(caller));
  return NULL;
}

static seck_error *start(const char *text, const seck_function *function, int *state) {
  seck_linker *linker = seck_linker_new();
  seck_module *module = load(text);
  seck_instance *instance;
  OK(seck_linker_define(linker, function));
  seck_error *error = seck_linker_instantiate(linker, module, state, NULL, &instance);
  seck_instance_free(instance);
  seck_module_free(module);
  seck_linker_free(linker);
  return error;
}

static void a_module_cannot_pass_what_c_does_not_expect(void) {
  int calls = 0;
  seck_function note = {"note", NULL, INT, 1, note_state, NULL, NULL};
  FAILS(start("import note: () -> unit\n fetch note; app 0", &note, &calls), SECK_HOST_FAILED, "is 0, and should be 1");
  FAILS(start("import note: bool -> unit\n fetch note; quote true; app", &note, &calls), SECK_HOST_FAILED, "a bool");
  FAILS(start("import other: int -> unit", &note, &calls), 502, "other");
  CHECK(calls == 0);
  OK(start("import note: int -> unit\n fetch note; quote 1; app", &note, &calls));
  note.parameter_count = 0;
  OK(start("import note: unit -> unit\n fetch note; quote (); app", &note, &calls));
  CHECK(calls == 2);
  note.capabilities = (const char *[]){"log", NULL};
  FAILS(start("import note: unit -> unit", &note, &calls), 503, "log");
}

HOST_FUNCTION(twice) {
  seck_value three = seck_int(3);
  seck_value *square;
  seck_value *once;
  seck_value *again;
  OK(seck_caller_export(caller, "square", &square));
  OK(seck_caller_call(caller, square, &three, 1, &once));
  OK(seck_caller_call(caller, &arguments[0], once, 1, &again));
  OK(seck_caller_return(caller, *again));
  seck_value_free(again);
  OK(seck_caller_release(caller, &arguments[0]));
  FAILS(seck_caller_call(caller, &arguments[0], once, 1, &again), SECK_BAD_CALL, "released");
  seck_value_free(square);
  seck_value_free(once);
  return NULL;
}

static void it_calls_back(void) {
  seck_instance *instance = instantiate(load("import twice: (int -> int) -> int\n"
                                             "export func square(n: int) -> int { fetch n; fetch n; mul }\n"
                                             "export func run() -> int { fetch twice; fetch square; app }"),
                                        &(seck_function){"twice", NULL, HANDLE, 1, twice, NULL, NULL});
  seck_value *result;
  OK(seck_instance_call(instance, "run", NULL, 0, NULL, &result));
  SHOWS(result, "81");
  seck_instance_free(instance);
}

typedef struct {
  seck_instance *instance;
  seck_caller *outer;
} meddling;

// It is called twice, the second time under a callback of the first.
HOST_FUNCTION(meddle) {
  meddling *self = data;
  seck_value *bare;
  seck_value *result;
  if (self->outer) {
    FAILS(seck_caller_charge(self->outer, 1), SECK_BAD_CALL, "middle of a callback");
    FAILS(call_int(self->instance, "bare", 1, &result), SECK_BAD_CALL, "middle of a call");
    seck_instance_free(self->instance);
    return seck_error_raise("Odd", arguments, 1);
  }
  self->outer = caller;
  OK(seck_caller_export(caller, "bare", &bare));
  seck_error *error = seck_caller_call(caller, bare, arguments, 1, &result);
  seck_value_free(bare);
  return error;
}

static void it_cannot_pull_the_instance_from_under_itself(void) {
  meddling self = {0};
  seck_value *result;
  self.instance = instantiate(load(ASKING), &(seck_function){"ask", NULL, INT, 1, meddle, &self, NULL});
  FAILS(call_int(self.instance, "bare", 5, &result), SECK_UNCAUGHT_EXCEPTION, "Odd(5)");
}

HOST_FUNCTION(wait_for_answer) { return seck_caller_suspend(caller); }

static void it_suspends(void) {
  seck_instance *instance = instantiate(load(ASKING), &(seck_function){"ask", NULL, INT, 1, wait_for_answer, NULL, NULL});
  seck_value *result;
  seck_status status;
  FAILS(seck_instance_resume_with_error(instance, seck_error_new("early"), &result), SECK_BAD_CALL, "suspended");
  FAILS(call_int(instance, "bare", 1, &result), SECK_SUSPENDED, "");
  OK(seck_instance_status(instance, &status));
  CHECK(status.is_paused && status.is_suspended);
  FAILS(seck_instance_resume_with(instance, seck_string(NULL), &result), SECK_BAD_CALL, "NULL");
  OK(seck_instance_resume_with(instance, seck_int(42), &result));
  SHOWS(result, "42");
  FAILS(call_int(instance, "bare", 1, &result), SECK_SUSPENDED, "");
  FAILS(seck_instance_resume_with_error(instance, seck_error_new("lost"), &result), SECK_HOST_FAILED, "lost");
  FAILS(call_int(instance, "bare", 1, &result), SECK_SUSPENDED, "");
  seck_instance_free(instance);
}

void test_host_functions(void) {
  it_returns_fails_or_raises();
  a_module_cannot_pass_what_c_does_not_expect();
  it_calls_back();
  it_cannot_pull_the_instance_from_under_itself();
  it_suspends();
}
