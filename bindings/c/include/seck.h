// The C interface of seck, a virtual machine for untrusted code. docs/c.md is its manual.
// This file is generated: `make header` writes it again.
//
// Errors. A function that returns `seck_error *` gives NULL on success. Any other result is yours to free, or to return
// from a host function. After a failure, a pointer that would have been left in `*out` is NULL.
//
// Ownership. A pointer that you pass is borrowed until the function returns, and nothing keeps it. The exceptions are
// `data`, `state`, and what a function says that it frees or takes. What is said to be yours, you free once, with the
// `_free` function of its type, in any order. Those functions accept NULL.
//
// A NULL, a wrong kind or type, and an impossible length are errors. The library cannot check these rules:
//
//   text       A `const char *` without a length is NULL, or ends with a NUL.
//   arrays     A pointer with a length is NULL, or leads to that many items.
//   objects    Any other pointer is NULL, or leads to a live object of its type. Only what is yours is freed, and once.
//              Nothing else uses a loader or a linker while it is being changed.
//   callbacks  A callback or a finalizer can run on any thread that uses its instance or frees its last holder. It returns:
//              no longjmp or C++ exception leaves it.

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// The code of a fault in seck itself.
#define SECK_INTERNAL_ERROR 1

// The code for any misuse of this interface, such as a NULL, a bad length or an argument of the wrong type.
#define SECK_BAD_CALL 504

// See `seck_error_exception`.
#define SECK_UNCAUGHT_EXCEPTION 703

// A pause, unless the fuel was that of a budget.
#define SECK_OUT_OF_FUEL 705

#define SECK_OUT_OF_MEMORY 706

// A pause. See `seck_interrupter_interrupt`.
#define SECK_INTERRUPTED 707

#define SECK_HOST_FAILED 708

#define SECK_TIMED_OUT 710

// A pause. See `seck_caller_suspend`.
#define SECK_SUSPENDED 711

// No bound, in a `seck_budget`.
#define SECK_UNLIMITED 18446744073709551615ull

// The instance that has called a host function. It lasts until that function returns.
typedef struct seck_caller seck_caller;

// Why something was refused or stopped. Free it with `seck_error_free`.
typedef struct seck_error seck_error;

// A value that stays in its instance. It belongs to the `seck_value` that it came in.
typedef struct seck_handle seck_handle;

// One module's memory, fuel and exports. It can move between threads. It runs one call at a time: using it during that,
// from another thread or from a host function, is an error.
typedef struct seck_instance seck_instance;

// The contract between a host and its plugins. Threads can share it.
typedef struct seck_interface seck_interface;

// Pauses the calls of one instance, from any thread. It may outlive the instance.
typedef struct seck_interrupter seck_interrupter;

// The host functions on offer, and the limits of new instances. Threads can share one while nothing changes it.
typedef struct seck_linker seck_linker;

// Settings for loading. Threads can share one while nothing changes it.
typedef struct seck_loader seck_loader;

// Verified code, ready to run. Threads can share it.
typedef struct seck_module seck_module;

// An object of yours that a module can keep and pass back, but not make or look into.
typedef struct seck_resource seck_resource;

// Says which members of a `seck_value` count. It is one of the constants from `SECK_UNIT` to `SECK_RESOURCE`.
typedef uint32_t seck_kind;

// A value that crosses between C and a module.
//
// You build one wherever you like, and the library copies it. One that the library gives you is read-only. In that, the
// members that its kind does not use are zero, except that `bytes`, `name` and `label` are "". A NUL follows `bytes`.
typedef struct seck_value {
  seck_kind kind;
  int64_t integer;
  double real;
  const char *bytes;
  size_t length;
  const struct seck_value *items;
  size_t count;
  // The constructor of a variant.
  const char *name;
  // The name of the field, if this is an item of a record.
  const char *label;
  const struct seck_handle *handle;
  const struct seck_resource *resource;
} seck_value;

// One of the problems that an error reports.
typedef struct seck_diagnostic {
  uint32_t code;
  const char *message;
  // Empty unless it is in another file than the main one.
  const char *file;
  // From 1, or 0 if it has no place in the source.
  uint32_t line;
  // In bytes, from 0.
  uint32_t column;
} seck_diagnostic;

// A call that was running.
typedef struct seck_frame {
  const char *function;
  // Empty if the module does not say.
  const char *file;
  // From 1, or 0 if the module does not say.
  uint32_t line;
  // In bytes, from 0.
  uint32_t column;
} seck_frame;

// Limits on one call, which cannot be resumed if it passes them. Set both members: zero allows nothing.
typedef struct seck_budget {
  // The call's own fuel. With `SECK_UNLIMITED` it draws on the instance's.
  uint64_t fuel;
  // The time that it may take, pauses included, or `SECK_UNLIMITED`.
  uint64_t microseconds;
} seck_budget;

// What an instance has used, and what it has left.
typedef struct seck_status {
  uint64_t fuel;
  uint64_t fuel_used;
  // The bytes that count against its limit.
  size_t memory_used;
  // Whether it has a call that can be resumed.
  bool is_paused;
  // Whether that call is waiting for the result of a host function.
  bool is_suspended;
} seck_status;

// The body of a host function. `caller` and `arguments` last until it returns.
//
// It gives its result to `seck_caller_return`, or else that is unit, and returns NULL. Or it returns an error, which the
// library takes.
typedef struct seck_error *(*seck_callback)(void *data,
                                            struct seck_caller *caller,
                                            const struct seck_value *arguments,
                                            size_t count);

// Frees the data that came with a host function or a resource.
typedef void (*seck_finalizer)(void *data);

// Describes a host function.
typedef struct seck_function {
  // The name that modules import it by.
  const char *name;
  // What an import of it must declare, and then NULL. It may itself be NULL. A policy sees only these, so name one for
  // anything that the function does.
  const char *const *capabilities;
  // The kind of each argument. A module that passes others traps, and `callback` does not run. With none, the function
  // also serves for an import that takes unit.
  const seck_kind *parameters;
  size_t parameter_count;
  seck_callback callback;
  // It is passed to `callback` and `finalizer`.
  void *data;
  // It may be NULL. It is called once, when no linker or instance has the function any more.
  seck_finalizer finalizer;
} seck_function;

// What a module may do. All zeros allow its own state and no capability.
typedef struct seck_policy {
  // Allows no capability, and no state that outlives a call.
  bool pure;
  // The capabilities that are allowed, and then NULL. It may itself be NULL.
  const char *const *capabilities;
  // The regions that may be read and not changed, and then NULL. It may itself be NULL.
  const char *const *read_only;
} seck_policy;

#define SECK_UNIT 0

// `integer`, which is 0 or 1.
#define SECK_BOOL 1

// `integer`.
#define SECK_INT 2

// `real`.
#define SECK_FLOAT 3

// `bytes` and `length`, for a string or bytes. It need not be UTF-8, and may hold a NUL.
#define SECK_STRING 4

// `items` and `count`.
#define SECK_TUPLE 5

// `items` and `count`, for a list or an array.
#define SECK_LIST 6

// `items` and `count`, which is 0 or 1.
#define SECK_OPTION 7

// `items` and `count`. Each item has a `label`, and they may be in any order.
#define SECK_RECORD 8

// `name`, `items` and `count`. If its fields have names, its one item is a record.
#define SECK_VARIANT 9

// `handle`, for a function, a cell or another value that stays in its instance.
#define SECK_HANDLE 10

// `resource`.
#define SECK_RESOURCE 11

// Stands for every kind, among the parameters of a host function.
#define SECK_ANY 12

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The state that the instance was made with, or NULL for NULL.
void *seck_caller_state(const struct seck_caller *caller);

// Sets the result of the host function to a copy of `value`. Its type is checked when the function returns.
struct seck_error *seck_caller_return(const struct seck_caller *caller, struct seck_value value);

// Calls back a function of the instance, which may have only the effects that the running import declares. A callback
// cannot pause. Return its error to raise an exception again. `*out` is yours.
struct seck_error *seck_caller_call(const struct seck_caller *caller,
                                    const struct seck_value *function,
                                    const struct seck_value *arguments,
                                    size_t count,
                                    struct seck_value **out);

// A handle to an export, to call back, once the main code has ended. `*out` is yours.
struct seck_error *seck_caller_export(const struct seck_caller *caller, const char *name, struct seck_value **out);

// As `seck_instance_release`.
struct seck_error *seck_caller_release(const struct seck_caller *caller, const struct seck_value *handle);

// Charges fuel for the host function's own work.
struct seck_error *seck_caller_charge(const struct seck_caller *caller, uint64_t fuel);

// An error for the host function to return, which pauses the call with `SECK_SUSPENDED` until
// `seck_instance_resume_with` gives it this function's result. Under a callback it is a failure. It is never NULL.
struct seck_error *seck_caller_suspend(const struct seck_caller *caller);

// An error for a host function to fail with. The module cannot catch it. The result is yours, and is never NULL.
struct seck_error *seck_error_new(const char *message);

// An error for a host function to raise one of the module's exceptions with. Its import must declare that it may.
// The result is yours, and is never NULL.
struct seck_error *seck_error_raise(const char *exception, const struct seck_value *payload, size_t count);

// The number of its stable code, such as 701 for E0701. It is 0 for NULL, which is no error.
uint32_t seck_error_code(const struct seck_error *error);

// One line about the first problem, or "" for NULL. It belongs to the error.
const char *seck_error_message(const struct seck_error *error);

// Every problem with its code, place and notes, and then the backtrace, or "" for NULL. It belongs to the error.
const char *seck_error_report(const struct seck_error *error);

// A problem, counting from 0, or NULL past the last. It belongs to the error.
const struct seck_diagnostic *seck_error_diagnostic(const struct seck_error *error, size_t nth);

// A call that was running, counting from 0 for the innermost, or NULL past the last. A deep backtrace has only its two
// ends. It belongs to the error.
const struct seck_frame *seck_error_frame(const struct seck_error *error, size_t nth);

// The exception that nothing caught, as a variant, or NULL if the error is another. It belongs to the error.
const struct seck_value *seck_error_exception(const struct seck_error *error);

void seck_error_free(struct seck_error *error);

// Runs the main code of an instance from `seck_linker_link`. It can pause like a call. `budget` may be NULL.
struct seck_error *seck_instance_start(struct seck_instance *instance, const struct seck_budget *budget);

// Calls an export, and abandons any call that is paused. `budget` may be NULL. `*out` is yours.
struct seck_error *seck_instance_call(struct seck_instance *instance,
                                      const char *name,
                                      const struct seck_value *arguments,
                                      size_t count,
                                      const struct seck_budget *budget,
                                      struct seck_value **out);

// As `seck_instance_call`, for a function that the module has handed over.
struct seck_error *seck_instance_call_handle(struct seck_instance *instance,
                                             const struct seck_value *function,
                                             const struct seck_value *arguments,
                                             size_t count,
                                             const struct seck_budget *budget,
                                             struct seck_value **out);

// A copy of an export, or a handle if it is a function or mutable. `*out` is yours.
struct seck_error *seck_instance_export(struct seck_instance *instance, const char *name, struct seck_value **out);

// Goes on with a call that ran out of the instance's fuel, or was interrupted. `*out` is yours.
struct seck_error *seck_instance_resume(struct seck_instance *instance, struct seck_value **out);

// Goes on with a suspended call, as if its host function had given `result`. `*out` is yours.
struct seck_error *seck_instance_resume_with(struct seck_instance *instance,
                                             struct seck_value result,
                                             struct seck_value **out);

// Goes on with a suspended call, as if its host function had returned `error`. It takes `error`, even if it fails.
// `*out` is yours.
struct seck_error *seck_instance_resume_with_error(struct seck_instance *instance,
                                                   struct seck_error *error,
                                                   struct seck_value **out);

// Ends the call that is paused, if there is one. An atomic call is undone.
struct seck_error *seck_instance_abandon(struct seck_instance *instance);

// Replaces the fuel that is left.
struct seck_error *seck_instance_set_fuel(struct seck_instance *instance, uint64_t fuel);

// Frees every value of the module's that can no longer be reached.
struct seck_error *seck_instance_collect(struct seck_instance *instance);

// Lets the collector have the value of a handle. Every handle to that value is then refused.
struct seck_error *seck_instance_release(struct seck_instance *instance, const struct seck_value *handle);

// Fills in `*out`.
struct seck_error *seck_instance_status(struct seck_instance *instance, struct seck_status *out);

// Gives the means to pause the instance. `*out` is yours.
struct seck_error *seck_instance_interrupter(struct seck_instance *instance, struct seck_interrupter **out);

// If one of its own host functions does this, the instance lasts until the call has returned.
void seck_instance_free(struct seck_instance *instance);

// The instance's current call, or else its next, pauses with `SECK_INTERRUPTED`. Unless `interrupter` is NULL, this
// cannot fail and only stores a word, so a signal handler may call it.
struct seck_error *seck_interrupter_interrupt(const struct seck_interrupter *interrupter);

// Takes back a request that has not yet stopped a call, and says whether there was one. It is false for NULL.
bool seck_interrupter_withdraw(const struct seck_interrupter *interrupter);

void seck_interrupter_free(struct seck_interrupter *interrupter);

// A linker with no functions and the default limits. It is yours.
struct seck_linker *seck_linker_new(void);

// Sets "fuel", "memory", "host_depth" or "resources" for the instances that it makes. spec/limits.md explains each.
struct seck_error *seck_linker_set_limit(struct seck_linker *linker, const char *name, uint64_t value);

// Offers a host function, in place of any of the same name. If this fails, the finalizer is not called.
struct seck_error *seck_linker_define(struct seck_linker *linker, const struct seck_function *function);

// Makes an instance and runs nothing: `seck_instance_start` comes next. `*out` is yours.
//
// `state` is for `seck_caller_state`. It may be NULL, and it stays yours.
struct seck_error *seck_linker_link(const struct seck_linker *linker,
                                    const struct seck_module *module,
                                    void *state,
                                    struct seck_instance **out);

// As `seck_linker_link`, and then runs the main code to its end. `budget` may be NULL.
struct seck_error *seck_linker_instantiate(const struct seck_linker *linker,
                                           const struct seck_module *module,
                                           void *state,
                                           const struct seck_budget *budget,
                                           struct seck_instance **out);

// Its instances go on working.
void seck_linker_free(struct seck_linker *linker);

// A loader with the default settings. It is yours.
struct seck_loader *seck_loader_new(void);

// Sets one of the limits on loading, by its name in spec/limits.md, such as "instructions".
struct seck_error *seck_loader_set_limit(struct seck_loader *loader, const char *name, uint64_t value);

// Names source text in backtraces.
struct seck_error *seck_loader_set_file_name(struct seck_loader *loader, const char *name);

// Makes every call happen wholly or not at all. What host functions have done is not undone.
struct seck_error *seck_loader_set_atomic(struct seck_loader *loader, bool atomic);

// Compiles modules to machine code, where the system allows it. By default they are interpreted.
struct seck_error *seck_loader_set_native(struct seck_loader *loader, bool native);

// Refuses every module that does not fit the interface, and compiles ML against it.
struct seck_error *seck_loader_set_interface(struct seck_loader *loader, const struct seck_interface *contract);

// Offers programs a further file, such as "money.ml" for the ML module `Money`, or "money.seck" for `use money`.
struct seck_error *seck_loader_add_source(struct seck_loader *loader,
                                          const char *name,
                                          const char *source,
                                          size_t length);

// Loads a binary module or .seck text, whichever `bytes` are. It verifies the module and runs none of it. `*out` is yours.
struct seck_error *seck_loader_load(const struct seck_loader *loader,
                                    const void *bytes,
                                    size_t length,
                                    struct seck_module **out);

// Compiles ML, and verifies the result like any other module. It reads no files. `*out` is yours.
struct seck_error *seck_loader_load_ml(const struct seck_loader *loader,
                                       const char *source,
                                       size_t length,
                                       struct seck_module **out);

void seck_loader_free(struct seck_loader *loader);

// Reads the text of an interface. `*out` is yours.
struct seck_error *seck_interface_parse(const char *source, size_t length, struct seck_interface **out);

void seck_interface_free(struct seck_interface *contract);

// Refuses the module if its main code, or any type at its boundary, has an effect that the policy forbids.
struct seck_error *seck_module_check(const struct seck_module *module, const struct seck_policy *policy);

// As `seck_module_check`, for one export. It does not look at the main code.
struct seck_error *seck_module_check_export(const struct seck_module *module,
                                            const char *name,
                                            const struct seck_policy *policy);

// Refuses the module unless it has the exports that the interface wants, and imports only what it offers.
struct seck_error *seck_module_check_interface(const struct seck_module *module, const struct seck_interface *contract);

// Whether any of it was compiled to machine code. It is false for NULL.
bool seck_module_is_native(const struct seck_module *module);

// Its imports, exports and effects, as a string. `*out` is yours.
struct seck_error *seck_module_summary(const struct seck_module *module, struct seck_value **out);

// The ML compiler's warnings, as a string with a line for each. `*out` is yours.
struct seck_error *seck_module_warnings(const struct seck_module *module, struct seck_value **out);

// The module as a .seckb file, in a string. `*out` is yours.
struct seck_error *seck_module_to_binary(const struct seck_module *module, struct seck_value **out);

// Its instances go on working.
void seck_module_free(struct seck_module *module);

// Frees a value that the library has made yours, with all its items. A handle in it is not released.
void seck_value_free(struct seck_value *value);

// Makes `data` a value of the abstract type `type_name`. `*out` is yours.
//
// If this succeeds, `finalizer`, which may be NULL, is called once: when the resource is closed, or else when no
// value, no instance and no `*out` holds it any more.
struct seck_error *seck_resource_new(const char *type_name,
                                     void *data,
                                     seck_finalizer finalizer,
                                     struct seck_resource **out);

// Gives its data, which still belongs to the resource. It fails if the resource has another type, or is closed.
struct seck_error *seck_resource_data(const struct seck_resource *resource, const char *type_name, void **out);

// Calls its finalizer now, unless it is closed already. Whoever still holds it finds it closed.
struct seck_error *seck_resource_close(const struct seck_resource *resource);

void seck_resource_free(struct seck_resource *resource);

// Finds the field of a record that is called `label`, and checks that it has this kind. `*out` belongs to `record`.
struct seck_error *seck_value_field(const struct seck_value *record,
                                    const char *label,
                                    seck_kind kind,
                                    const struct seck_value **out);

// Copies a value, as to keep an argument of a host function. `*out` is yours.
struct seck_error *seck_value_copy(const struct seck_value *value, struct seck_value **out);

// Writes a value as a string that is safe to print. `*out` is yours.
struct seck_error *seck_value_format(const struct seck_value *value, struct seck_value **out);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

// These build values. They copy and allocate nothing, so what they are given must last until the value has been used.

static inline seck_value seck_of_kind(seck_kind kind) {
  seck_value value = {kind, 0, 0.0, NULL, 0, NULL, 0, NULL, NULL, NULL, NULL};
  return value;
}

static inline seck_value seck_bool(bool truth) {
  seck_value value = seck_of_kind(SECK_BOOL);
  value.integer = truth;
  return value;
}

static inline seck_value seck_int(int64_t integer) {
  seck_value value = seck_of_kind(SECK_INT);
  value.integer = integer;
  return value;
}

static inline seck_value seck_float(double real) {
  seck_value value = seck_of_kind(SECK_FLOAT);
  value.real = real;
  return value;
}

static inline seck_value seck_bytes(const void *bytes, size_t length) {
  seck_value value = seck_of_kind(SECK_STRING);
  value.bytes = (const char *)bytes;
  value.length = length;
  return value;
}

// NULL makes a value that is refused.
static inline seck_value seck_string(const char *text) { return seck_bytes(text, text ? strlen(text) : 1); }

// A tuple, a list, an option or a record.
static inline seck_value seck_items(seck_kind kind, const seck_value *items, size_t count) {
  seck_value value = seck_of_kind(kind);
  value.items = items;
  value.count = count;
  return value;
}

// An item of a record.
static inline seck_value seck_field(const char *label, seck_value value) {
  value.label = label;
  return value;
}

static inline seck_value seck_variant(const char *name, const seck_value *items, size_t count) {
  seck_value value = seck_items(SECK_VARIANT, items, count);
  value.name = name;
  return value;
}

static inline seck_value seck_of_resource(const seck_resource *resource) {
  seck_value value = seck_of_kind(SECK_RESOURCE);
  value.resource = resource;
  return value;
}
