// Runs a plugin of the rules service, which docs/embedding.md describes:
//
//   cc rules.c $(pkg-config --cflags --libs seck) -o rules
//   ./rules rules.mli bakery.ml

#include <seck.h>
#include <stdio.h>
#include <stdlib.h>

// Leaves the function with the error, if there is one.
#define TRY(call)                 \
  do {                            \
    seck_error *failure = (call); \
    if (failure) return failure;  \
  } while (0)

// What the plugin knows as the abstract type `conn`. It stands for a database with one key.
typedef struct {
  const char *key;
  const char *value;
} connection;

// Everything that has to be freed.
typedef struct {
  char *text;
  size_t length;
  seck_interface *contract;
  seck_loader *loader;
  seck_module *module;
  seck_linker *linker;
  seck_instance *instance;
} service;

static const seck_budget BUDGET = {.fuel = 1000000, .microseconds = 10000000};

// A plugin's strings are formatted, so that it cannot send commands to the terminal.
static seck_error *show(const char *what, const seck_value *value) {
  seck_value *text;
  TRY(seck_value_format(value, &text));
  printf("%s: %s\n", what, text->bytes);
  seck_value_free(text);
  return NULL;
}

static seck_error *kv_get(void *data, seck_caller *caller, const seck_value *arguments, size_t count) {
  (void)data, (void)count;
  void *found;
  TRY(seck_resource_data(arguments[0].resource, "conn", &found));
  const connection *conn = found;
  const seck_value *key = &arguments[1];
  if (key->length == strlen(conn->key) && memcmp(key->bytes, conn->key, key->length) == 0) {
    return seck_caller_return(caller, seck_string(conn->value));
  }
  return seck_error_raise("Missing", key, 1);
}

// Serves for both `kv_put` and `log`. `data` is its name.
static seck_error *echo(void *data, seck_caller *caller, const seck_value *arguments, size_t count) {
  (void)caller;
  return show(data, &arguments[count - 1]);
}

static seck_error *offer(seck_linker *linker) {
  const char *kv[] = {"kv", NULL};
  const char *log[] = {"log", NULL};
  const seck_kind kinds[] = {SECK_RESOURCE, SECK_STRING, SECK_STRING};
  TRY(seck_linker_define(linker, &(seck_function){"kv_get", kv, kinds, 2, kv_get, NULL, NULL}));
  TRY(seck_linker_define(linker, &(seck_function){"kv_put", kv, kinds, 3, echo, "  kv_put", NULL}));
  TRY(seck_linker_define(linker, &(seck_function){"log", log, &kinds[1], 1, echo, "  log", NULL}));
  return seck_linker_set_limit(linker, "memory", 16 << 20);
}

// Reads a file into `self->text`. One that is too long is cut to a length that the loader refuses.
static void read_file(service *self, const char *path) {
  enum { MOST = (32 << 20) + 1 };
  if (!self->text) self->text = malloc(MOST);
  FILE *file = self->text ? fopen(path, "rb") : NULL;
  if (file) self->length = fread(self->text, 1, MOST, file);
  if (!file || ferror(file)) {
    perror(path);
    exit(2);
  }
  fclose(file);
}

static seck_error *load(service *self, const char *interface_path, const char *plugin_path) {
  read_file(self, interface_path);
  TRY(seck_interface_parse(self->text, self->length, &self->contract));
  TRY(seck_loader_set_interface(self->loader, self->contract));
  TRY(seck_loader_set_atomic(self->loader, true));
  read_file(self, plugin_path);
  TRY(seck_loader_load_ml(self->loader, self->text, self->length, &self->module));
  TRY(offer(self->linker));
  return seck_linker_instantiate(self->linker, self->module, NULL, &BUDGET, &self->instance);
}

// Shows how a call ends. A plugin's failure is not the service's.
static seck_error *call(service *self, const char *what, const char *name, const seck_value *arguments, size_t count) {
  seck_value *result;
  seck_error *error = seck_instance_call(self->instance, name, arguments, count, &BUDGET, &result);
  if (error) {
    printf("%s: error %u\n", what, (unsigned)seck_error_code(error));
    seck_error_free(error);
    return NULL;
  }
  error = show(what, result);
  seck_value_free(result);
  return error;
}

static seck_error *judge(service *self, const char *customer, int64_t loaves) {
  seck_value fields[] = {
      seck_field("sku", seck_string("rye")),
      seck_field("qty", seck_int(loaves)),
      seck_field("cents", seck_int(450)),
  };
  seck_value item = seck_items(SECK_RECORD, fields, 3);
  seck_value order[] = {
      seck_field("customer", seck_string(customer)),
      seck_field("items", seck_items(SECK_LIST, &item, 1)),
  };
  connection conn = {"banned/mallory", "unpaid bills"};
  seck_resource *resource;
  TRY(seck_resource_new("conn", &conn, NULL, &resource));
  seck_value arguments[] = {seck_of_resource(resource), seck_items(SECK_RECORD, order, 2)};
  seck_error *error = call(self, customer, "judge", arguments, 2);
  // The plugin may have kept the connection, which is on this stack.
  seck_error_free(seck_resource_close(resource));
  seck_resource_free(resource);
  return error;
}

static seck_error *serve(service *self, const char *interface_path, const char *plugin_path) {
  TRY(load(self, interface_path, plugin_path));
  TRY(judge(self, "ada", 2));
  TRY(judge(self, "mallory", 2));
  TRY(judge(self, "ada", 3));
  TRY(judge(self, "ada", 4));
  return call(self, "saved", "save", NULL, 0);
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fputs("usage: rules INTERFACE.mli PLUGIN.ml\n", stderr);
    return 2;
  }
  service self = {.loader = seck_loader_new(), .linker = seck_linker_new()};
  seck_error *error = serve(&self, argv[1], argv[2]);
  int status = error != NULL;
  if (error) fprintf(stderr, "%s\n", seck_error_report(error));
  seck_error_free(error);
  seck_instance_free(self.instance);
  seck_linker_free(self.linker);
  seck_module_free(self.module);
  seck_loader_free(self.loader);
  seck_interface_free(self.contract);
  free(self.text);
  return status;
}
